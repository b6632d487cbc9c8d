"""Tells the format of a file: from its content first, then from its name."""

import re
from collections.abc import Mapping

from vnaformats.diagnostics import Location, Refusal, quoted
from vnaformats.formats.core.registry import (
    FORMATS,
    GENERIC_EXTENSIONS,
    Format,
    extension_of,
    format_of_name,
)
from vnaformats.grammars.signatures import HINTS, SIGNATURES
from vnaformats.io import rules
from vnaformats.io.source import Source
from vnaformats.parsing.text.lines import decode, unmarked

# Most signatures are within so many bytes, and searching further costs milliseconds.
_USUAL_REACH = 2048


def claimed_format(file_name: str) -> Format | None:
    """The format that a name vouches for."""
    return None if extension_of(file_name) in GENERIC_EXTENSIONS else format_of_name(file_name)


def detect_format(source: Source) -> Format:
    head = unmarked(source.head)[0]
    claimed = claimed_format(source.name)
    if claimed and _is_named_truly(claimed, head):
        return claimed
    found = (
        _by_content(SIGNATURES, source, head[:_USUAL_REACH].rpartition(b"\n")[0])
        or _by_content(SIGNATURES, source, head)
        or claimed
        or _by_content(HINTS, source, head)
    )
    if found is None:
        if not head:
            raise Refusal(rules.EMPTY, "the file is empty", Location(offset=0))
        start = quoted(decode(head[:24]))
        message = f"this is no format that vnaformats reads; it starts {start}"
        raise Refusal(rules.UNKNOWN_FORMAT, message, Location(offset=0))
    return found


def _is_named_truly(claimed: Format, head: bytes) -> bool:
    """Whether the content bears out the name. A text signature inside a container does not."""
    match = re.search(SIGNATURES[claimed.name], head)
    return match is not None and b"\0" not in head[: match.start()]


def _in_comment(match: re.Match[bytes]) -> bool:
    """Whether this is a mere mention, as in `! exported from <VnaData>`."""
    before = match.string[: max(match.end() - 6, 0)]
    mentioned = b"<" in match[0] or b"%PDF" in match[0]
    return mentioned and before.rpartition(b"\n")[2].startswith((b"!", b"% ", b"#", b"COMMENT"))


def _by_content(patterns: Mapping[str, bytes], source: Source, head: bytes) -> Format | None:
    """Of the formats whose pattern is there, the one that shows itself earliest."""
    matches = {name: re.search(pattern, head) for name, pattern in patterns.items()}
    starts = {
        name: match.start() for name, match in matches.items() if match and not _in_comment(match)
    }
    for name in sorted(starts, key=starts.__getitem__):
        confirm = FORMATS[name].codec.confirm
        if confirm is None or confirm(source):
            return FORMATS[name]
    return None
