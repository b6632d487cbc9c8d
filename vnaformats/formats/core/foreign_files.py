"""Refuses files that are not measurement data at all, and says what they are instead."""

import re
from collections.abc import Mapping
from functools import cache

from vnaformats.diagnostics import Location, Refusal
from vnaformats.grammars import foreign
from vnaformats.io import rules

_START = Location(offset=0)
_PLACEHOLDERS = {
    rules.LFS_POINTER: (foreign.LFS_POINTER, "a Git LFS pointer, not the data that it points to"),
    rules.WEB_PAGE: (foreign.WEB_PAGE, "a web page (HTML), not a data file"),
}


def refuse_placeholder(head: bytes) -> None:
    """Refuse what a failed checkout or download leaves in the place of the real file."""
    for rule, (pattern, what) in _PLACEHOLDERS.items():
        if re.match(pattern, head, re.DOTALL):
            raise Refusal(rule, f"this file is {what}", _START)


def refuse_certainly_foreign(head: bytes, extension: str) -> None:
    if extension == ".ts":
        _refuse_any({"TypeScript source code": foreign.TYPESCRIPT}, head)
    # Nearly all Touchstone files start with one of these characters, and none of the foreign files
    # does. Testing for them first avoids compiling the patterns.
    if not head.startswith((b"!", b"#", b"[")) and _any_certain().match(head):
        refuse_placeholder(head)
        _refuse_any(foreign.CERTAIN, head)


def refuse_likely_foreign(head: bytes, *, may_be_xml: bool) -> None:
    """Refuse a likely foreign file. Call this only if no format's signature was found."""
    other_xml = {} if may_be_xml else {"an XML document of another kind": foreign.XML}
    _refuse_any(foreign.LIKELY | other_xml, head)


def _refuse_any(patterns: Mapping[str, bytes], head: bytes) -> None:
    for what, pattern in patterns.items():
        if re.match(pattern, head, re.DOTALL):
            raise Refusal(rules.UNKNOWN_FORMAT, f"this file is {what}", _START)


@cache
def _any_certain() -> re.Pattern[bytes]:
    patterns = [foreign.LFS_POINTER, foreign.WEB_PAGE, *foreign.CERTAIN.values()]
    return re.compile(b"|".join(patterns), re.DOTALL)
