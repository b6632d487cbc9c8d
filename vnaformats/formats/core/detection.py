"""Detects the format of a file, first from its content and then from its name."""

import re
from collections.abc import Mapping
from functools import cache

from vnaformats.diagnostics import Location, Refusal, quoted
from vnaformats.formats.core.foreign_files import refuse_certainly_foreign, refuse_likely_foreign
from vnaformats.formats.core.registry import (
    FORMATS,
    GENERIC_EXTENSIONS,
    Format,
    extension_of,
    format_of_extension,
)
from vnaformats.grammars.signatures import BINARY, HINTS, SIGNATURES
from vnaformats.io import rules
from vnaformats.io.source import Source
from vnaformats.parsing.text.lines import decode, unmarked

# Most signatures are within this many bytes of the start, and searching further costs milliseconds.
_USUAL_REACH = 2048
_XML_FORMATS = ("sdatx", "vdatx", "dcc")


def claimed_format(file_name: str) -> Format | None:
    """The format that a name implies. A general extension such as .txt implies none."""
    extension = extension_of(file_name)
    return None if extension in GENERIC_EXTENSIONS else format_of_extension(extension)


def detect_format(source: Source) -> Format:
    """Raises Refusal if the file has no format that we read."""
    head, claimed = unmarked(source.head)[0], claimed_format(source.name)
    found = _by_signature(source, head, claimed) or claimed or _by_content(HINTS, source, head)
    if found is None:
        if not head:
            raise Refusal(rules.EMPTY, "the file is empty", Location(offset=0))
        start = quoted(decode(head[:24]))
        message = f"the file is not in a format that vnaformats reads; it starts with {start}"
        raise Refusal(rules.UNKNOWN_FORMAT, message, Location(offset=0))
    return found


def format_by_content(source: Source) -> Format | None:
    """Like `detect_format`, but a name alone is not enough."""
    head, claimed = unmarked(source.head)[0], claimed_format(source.name)
    return _by_signature(source, head, claimed) or _by_content(HINTS, source, head)


def _by_signature(source: Source, head: bytes, claimed: Format | None) -> Format | None:
    """Raises Refusal for a file that is known to be something else, such as a web page."""
    refuse_certainly_foreign(head, extension_of(source.name))
    if claimed and _is_named_truly(claimed, source, head):
        return claimed
    start = head[:_USUAL_REACH].rpartition(b"\n")[0] if len(head) > _USUAL_REACH else b""
    found = (start and _by_content(SIGNATURES, source, start)) or _by_content(
        SIGNATURES, source, head
    )
    if found is None:
        refuse_likely_foreign(head, may_be_xml=claimed is not None and claimed.name in _XML_FORMATS)
    return found


@cache
def _compiled(pattern: bytes) -> re.Pattern[bytes]:
    return re.compile(pattern)


def _is_named_truly(claimed: Format, source: Source, head: bytes) -> bool:
    """Whether the content confirms the name. A text signature inside a container does not."""
    match = _compiled(SIGNATURES[claimed.name]).search(head)
    is_there = match is not None and head.find(b"\0", 0, match.start()) < 0
    return is_there and _is_not_another_binary(claimed, source)


def has_signature(format: Format, source: Source) -> bool:
    """Whether the content has the signature of a format."""
    match = _compiled(SIGNATURES[format.name]).search(unmarked(source.head)[0])
    return match is not None and _is_not_another_binary(format, source)


def _is_not_another_binary(format: Format, source: Source) -> bool:
    """The binary formats share a signature, so the codec must confirm which one it is."""
    confirm = format.codec.confirm if SIGNATURES[format.name] == BINARY else None
    return confirm is None or confirm(source)


def _in_comment(match: re.Match[bytes]) -> bool:
    """Whether the signature is only mentioned in a comment, as in `! exported from <VnaData>`."""
    before = match.string[: max(match.end() - 6, 0)]
    mentioned = b"<" in match[0] or b"%PDF" in match[0]
    return mentioned and before.rpartition(b"\n")[2].startswith((b"!", b"% ", b"#", b"COMMENT"))


def _by_content(patterns: Mapping[str, bytes], source: Source, head: bytes) -> Format | None:
    """The format whose pattern occurs earliest in the file."""
    matches = {name: _compiled(pattern).search(head) for name, pattern in patterns.items()}
    starts = {
        name: match.start() for name, match in matches.items() if match and not _in_comment(match)
    }
    for name in sorted(starts, key=starts.__getitem__):
        confirm = FORMATS[name].codec.confirm
        if confirm is None or confirm(source):
            return FORMATS[name]
    return None
