"""Makes the file names from a container safe for any file system."""

import re

from vnaformats.formats.core.registry import format_of_name, split_extension

_FORBIDDEN = frozenset('<>:"/\\|?*')
_DEVICE = re.compile(r"(?i)(?:con|conin\$|conout\$|prn|aux|nul|(?:com|lpt)[\d¹²³]) *(?:\.|\Z)")
_ROOTED = re.compile(r"[/\\]|[A-Za-z]:")
_LONGEST_NAME_BYTES = 200
_LONGEST_FOLDER_PATH = 150


def parts_of(name: str) -> list[str]:
    """Split a path into its folders and file name, at both kinds of slash."""
    return [part for part in re.split(r"[/\\]", name) if part not in ("", ".")] or [""]


def escapes(name: str) -> bool:
    """Whether the name, taken as a path, can lead out of the folder that it starts in."""
    return bool(_ROOTED.match(name)) or ".." in parts_of(name)


def bare_name(path: str) -> str:
    """The file name without its folders and without a known extension. `Load 2.4` stays whole."""
    name = parts_of(path)[-1]
    return split_extension(name)[0] if format_of_name(name) else name


def portable_name(name: str) -> str:
    """Return a name that is valid on Windows, macOS and Linux, and is not a hidden file."""
    name = "".join(c if c.isprintable() and c not in _FORBIDDEN else "_" for c in name)
    stem, extension = split_extension(name.lstrip(" ").rstrip(". "))
    stem = stem.encode()[:_LONGEST_NAME_BYTES].decode(errors="ignore")
    name = (stem + extension).rstrip(". ") or "attachment"
    return "_" + name if name.startswith(".") or _DEVICE.match(name) else name


def portable_path(name: str) -> list[str]:
    """Return the folders and the file name. Folders are dropped if they are unsafe or too long."""
    *folders, last = parts_of(name)
    if escapes(name) or len("/".join(folders)) > _LONGEST_FOLDER_PATH:
        folders = []
    return [portable_name(part) for part in (*folders, last)]
