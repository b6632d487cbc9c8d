"""The opening of a format's page: its specification, an annotated example and the common traps."""

import re
import tomllib
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Any

from vnaformats.explain.files import explanation
from vnaformats.explain.request import Request, Subject
from vnaformats.formats.core.codec import Version
from vnaformats.formats.core.registry import Format
from vnaformats.generate.manual import document as doc
from vnaformats.generate.manual.prose import prose
from vnaformats.generate.suite.valid import ValidFile, valid_files
from vnaformats.io.limits import Limits
from vnaformats.parsing.text.conventions import GRAMMARS

_MOST_LINES = 30
_WIDTH = 110
# The size of a gzip, ZIP or HDF5 file depends on the library's version, so the manual omits it.
_FILE_SIZE = re.compile(r"(?<=\)), [\d,]+ bytes.*")


@cache
def _by_format() -> dict[str, dict[str, Any]]:
    entries = tomllib.loads((GRAMMARS / "introductions.toml").read_text("utf-8"))["introduction"]
    return {name: entry for entry in entries for name in entry["formats"]}


def introduction_blocks(format: Format) -> Iterator[doc.Block]:
    entry = _by_format().get(format.name)
    if entry is None:
        yield doc.Paragraph(doc.Undescribed(f"the introduction to {format.name}"))
        return
    yield doc.Paragraph((doc.Strong("Specification:"), " ", prose(entry["specification"])))
    yield doc.Heading(2, "Examples" if "more_examples" in entry else "An example", "example")
    command = doc.Code("vnaformats explain")
    yield doc.Paragraph(("A small file, as ", command, " shows it:"))
    file = _sample(format, entry["example"])
    yield explained(file.name, file.content, format)
    for one in entry.get("more_examples", ()):
        file = _sample(format, one["sample"], one["version"])
        yield doc.Paragraph(f"A whole file of version {file.version}. {file.description}")
        yield doc.Listing(file.content.decode().rstrip())
    yield doc.Heading(2, "Common traps", "traps")
    yield doc.Bullets([doc.Item(prose(trap)) for trap in entry["traps"]])


def _sample(format: Format, name: str, version: Version = None) -> ValidFile:
    """The writer makes the example, so that it follows every change to the grammar."""
    return next(
        one
        for one in valid_files([format.name])
        if one.name.startswith(f"{name}.")
        and version in (None, one.version)
        and one.version not in format.codec.compressed
    )


def explained(name: str, content: bytes, format: Format) -> doc.Listing:
    subject = Subject(name, content, Limits()).checked(format)
    shown = islice(explanation(subject, Request(width=_WIDTH)), _MOST_LINES + 1)
    lines = [_FILE_SIZE.sub("", one.text).rstrip() for one in shown]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = ["[...]"]
    return doc.Listing("\n".join(lines))
