"""A rule's two examples, cut down to where they differ: as text, an outline or a hex dump."""

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from vnaformats.diagnostics.rule import Rule, example_bytes
from vnaformats.generate.manual.outlines import outline_of

_BINARY = re.compile(rb"[\x00-\x08]")
_ROW_BYTES = 16
_MOST_LINES, _MOST_ROWS = 14, 8
_LONGEST_LINE = 200


class Excerpt(NamedTuple):
    """`lines` is empty if the caption says everything."""

    caption: str
    lines: str


class Pair(NamedTuple):
    failing: bytes
    passing: bytes


def excerpts(rule: Rule) -> tuple[Excerpt, ...]:
    """The failing example and the passing one, if the rule has them."""
    if not rule.passing:
        return ()
    return excerpts_of(Pair(example_bytes(rule.failing), example_bytes(rule.passing)))


def excerpts_of(pair: Pair) -> tuple[Excerpt, ...]:
    failing, passing = pair
    return _excerpt("Failing", failing, passing), _excerpt("Passing", passing, failing)


def _excerpt(verdict: str, content: bytes, other: bytes) -> Excerpt:
    if not content:
        return Excerpt(f"{verdict}: an empty file.", "")
    if other.startswith(content) and (lacking := len(other) - len(content)) and outline_of(other):
        return Excerpt(f"{verdict}: the other example without its last {lacking} bytes.", "")
    if outline := outline_of(content):
        lines = _lines("\n".join(outline.lines).encode(errors="backslashreplace"))
        return Excerpt(f"{verdict}, {outline.kind}:", "\n".join(lines))
    if _BINARY.search(content):
        pairs = enumerate(zip(content, other, strict=False))
        offset = next((at for at, (ours, theirs) in pairs if ours != theirs), 0)
        first = f", first differing at {offset:04X}" if offset else ""
        return Excerpt(f"{verdict}, {len(content)} bytes{first}:", _dump(content, other))
    lines, others = _lines(content), _lines(other)
    opcodes = SequenceMatcher(None, lines, others, autojunk=False).get_opcodes()
    changed = [
        number
        for kind, start, stop, _, _ in opcodes
        if kind != "equal"
        for number in range(start, max(stop, start + 1))
    ]
    ending = "" if content.endswith((b"\n", b"\r")) else ", with no line end after the last line"
    return Excerpt(f"{verdict}{ending}:", "\n".join(_folded(lines, changed, 2, _MOST_LINES)))


def _lines(content: bytes) -> list[str]:
    """The lines, with non-ASCII characters escaped: they often matter, and are hard to see."""
    text = content.decode(errors="backslashreplace").removesuffix("\n")
    escaped = re.sub(r"[^\t\n -~]", lambda found: ascii(found[0])[1:-1], text)
    return [
        line if len(line) <= _LONGEST_LINE else f"{line[:_LONGEST_LINE]} [...]"
        for line in escaped.split("\n")
    ]


def _dump(content: bytes, other: bytes) -> str:
    rows, changed = [], []
    for number, start in enumerate(range(0, len(content), _ROW_BYTES)):
        row = content[start : start + _ROW_BYTES]
        characters = re.sub(rb"[^ -~]", b".", row).decode()
        rows.append(f"{start:04X}  {row.hex(' ').upper():{3 * _ROW_BYTES}} {characters}".rstrip())
        if row != other[start : start + _ROW_BYTES]:
            changed.append(number)
    return "\n".join(_folded(rows, changed or [len(rows) - 1], 1, _MOST_ROWS))


def _folded(lines: Sequence[str], changed: Sequence[int], context: int, most: int) -> Iterator[str]:
    """A long example keeps only its first lines that differ, and some around them."""
    near = {k for at in changed or [0] for k in range(max(at - context, 0), at + context + 1)}
    kept = set(range(len(lines)) if len(lines) <= most else sorted(near)[:most])
    for number, line in enumerate(lines):
        if number in kept:
            yield line
        elif number == 0 or number - 1 in kept:
            yield "[...]"
