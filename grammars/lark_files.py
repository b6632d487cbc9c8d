"""What detection needs to know of the text grammars, without building a parser."""

import re
from functools import cache
from pathlib import Path

from vnaformats.grammars.meanings import GrammarError

_TERMINAL = re.compile(rb'\n([A-Z_]+)[-.\d]*: *(?:"([^"]+)"|/((?:[^/\\]|\\.)++)/)')


def keyword_of(grammar: str, terminal: str) -> bytes:
    """The pattern of the quoted text or regular expression that a terminal starts with."""
    if terminal.encode() not in _terminals_of(grammar):
        raise GrammarError(f"The grammar {grammar}.lark lacks the keyword {terminal}.")
    text, pattern = _terminals_of(grammar)[terminal.encode()]
    return re.escape(text) if text else b"(?:" + pattern + b")"


@cache
def _terminals_of(grammar: str) -> dict[bytes, tuple[bytes, bytes]]:
    source = (Path(__file__).with_name("text") / f"{grammar}.lark").read_bytes()
    return {name: (text, pattern) for name, text, pattern in _TERMINAL.findall(source)}
