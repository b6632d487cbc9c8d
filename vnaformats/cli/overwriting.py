"""Keeps `convert *.s2p` from taking the last file of the wildcard as its output."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from vnaformats.api.reading import detect, examine
from vnaformats.api.writing import Guard
from vnaformats.cli.output import note
from vnaformats.diagnostics import Findings, FormatError
from vnaformats.formats.core.detection import claimed_format
from vnaformats.formats.core.members import members_of
from vnaformats.formats.core.registry import Format, extension_of, format_of_name
from vnaformats.io.source import Readable

_WAY_OUT = (
    "To convert all these files, add a folder as the last argument, such as converted/. "
    "To replace that file, add --overwrite."
)


def wildcard_guard(
    sources: Sequence[str], target: Path, format: Format, *, format_was_given: bool
) -> Guard | None:
    """Raises ValueError if the target seems to be an input, or returns a check of the new content.

    The shell expands a wildcard before the program starts, so the file names are the only evidence.
    It must still be possible to replace the output of an earlier run.
    """
    if not target.is_file() or not target.stat().st_size:
        return None
    is_like_wildcard = _could_be_one_wildcard([*map(Path, sources), target])
    if format_was_given and format_of_name(target.name) != format:
        present = _format_in(target)
        if present != format.name and (present or is_like_wildcard):
            what = f"is a {present} file, not {format.name}" if present else "looks like an input"
            raise ValueError(f"{target} exists and {what}, so it was not replaced. {_WAY_OUT}")
    if not is_like_wildcard:
        return None

    def guard(content: bytes) -> None:
        if content == target.read_bytes():
            return
        is_earlier_output = len(sources) > 1 and _member_names(target) == _member_names(content)
        if not is_earlier_output and (format_was_given or len(sources) > 1):
            raise ValueError(f"{target} looks like an input, so it was not replaced. {_WAY_OUT}")
        if not is_earlier_output:
            _keep_a_copy(target)

    return guard


def _could_be_one_wildcard(paths: Sequence[Path]) -> bool:
    """Whether these are all the files of a folder, or all with one extension, in sorted order."""
    folder, names = paths[0].parent, [path.name for path in paths]
    is_sorted = names in (sorted(names), sorted(names, key=str.casefold))
    if not is_sorted or len(set(names)) < len(names) or any(p.parent != folder for p in paths):
        return False
    extensions = set(map(extension_of, names))
    beside = [path.name for path in folder.iterdir() if not path.name.startswith(".")]
    if len(extensions) == 1:
        return set(names) == {name for name in beside if extension_of(name) in extensions}
    # Two files of different formats are an ordinary conversion, even if the folder has no others.
    formats = set(map(format_of_name, names))
    return (len(formats) == 1 or None in formats or len(names) > 2) and set(names) == set(beside)


def _format_in(path: Path) -> str | None:
    try:
        return detect(path)
    except FormatError:
        claimed = claimed_format(path.name)
        return claimed.name if claimed else None


def _member_names(source: Readable) -> list[str] | None:
    _, model = examine(source, None, None, Findings())
    return None if model is None else [name for name, _ in members_of(model)]


def _keep_a_copy(target: Path) -> None:
    """`convert a.s2p b.s2p` may come from a wildcard. A backup lets the user undo that mistake."""
    copy = target.with_name(f"{target.name}.bak")
    if not copy.exists():
        shutil.copy2(target, copy)
        note(f"{target} may have been meant as an input, so its old content is kept in {copy}")
