"""Finds a format by its name or by the extension of a file, whether built in or a plug-in."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache

from vnaformats.formats.core import plug_ins
from vnaformats.formats.core.built_in import BUILT_IN
from vnaformats.formats.core.format import Format as Format

# Many kinds of file have these extensions, so they choose a format only for writing.
GENERIC_EXTENSIONS = frozenset({".xml", ".h5", ".dat", ".dbf", ".txt", ".csv", ".json"})

_LONGEST_EXTENSION = 16
_BY_NAME: dict[str, Format] = {one.name: one for one in BUILT_IN}
_BY_EXTENSION = {extension: one for one in BUILT_IN for extension in one.extensions}


class _AllFormats(Mapping[str, Format]):
    """The built-in formats, then the plug-ins. Asking for a built-in one loads no plug-in."""

    def __getitem__(self, name: str) -> Format:
        return _BY_NAME.get(name) or plug_ins.registered.get(name) or plug_ins.plug_ins()[name]

    def __iter__(self) -> Iterator[str]:
        yield from _BY_NAME
        yield from (one.name for one in plug_ins.plug_ins().values() if plug_ins.is_working(one))

    def __len__(self) -> int:
        return sum(1 for _ in self)


FORMATS: Mapping[str, Format] = _AllFormats()


def format_named(name: str) -> Format:
    if (found := FORMATS.get(name.lower())) is not None:
        return found
    reason = plug_ins.broken.get(name.lower())
    raise ValueError(reason or f"there is no format {name!r}; the formats are {', '.join(FORMATS)}")


@lru_cache(16)  # detection asks several times for each file
def extension_of(file_name: str) -> str:
    """The extension in lower case, ignoring a final `.gz`."""
    _, dot, extension = file_name.lower().removesuffix(".gz").rpartition(".")
    return dot + extension if dot and extension.isalnum() else ""


def split_extension(file_name: str) -> tuple[str, str]:
    """The name before its extension, and the extension as written, with any `.gz`."""
    length = len(extension_of(file_name))
    if file_name.lower().endswith(".gz"):
        length += len(".gz")
    cut = len(file_name) - (length if length <= _LONGEST_EXTENSION else 0)
    return file_name[:cut], file_name[cut:]


def format_of_name(file_name: str) -> Format | None:
    return format_of_extension(extension_of(file_name))


def format_of_extension(extension: str) -> Format | None:
    """A plug-in cannot take an extension away from a built-in format."""
    if (found := _BY_EXTENSION.get(_family_of(extension))) is not None or not extension:
        return found
    return next(
        (one for one in plug_ins.plug_ins().values() if has_extension(one, extension)), None
    )


def has_extension(format: Format, extension: str) -> bool:
    return extension in format.extensions or _family_of(extension) in format.extensions


@lru_cache(256)
def _family_of(extension: str) -> str:
    """In the extension of a format, N stands for the number of ports."""
    return re.sub(r"(?<=^\.[a-z])\d+(?=p$)", "N", extension)
