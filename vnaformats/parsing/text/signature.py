"""The pattern by which the files of a grammar are recognised: its first keyword.

It reaches no further, so that a file with a fault after the keyword is recognised too.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from vnaformats.parsing.text.conventions import LINE_END, is_run
from vnaformats.parsing.text.parts import Part
from vnaformats.parsing.text.reading import Reader
from vnaformats.parsing.text.spelling import is_keyword, spelling_of

_FEWEST_FIXED_CHARACTERS = 3
_MOST_TOKENS = 4
_MOST_STEPS = 2000


def signature_of(reader: Reader) -> bytes | None:
    """None if a file can start with too little fixed text."""
    skipped = [reader.patterns[name] for name in reader.grammar.ignored]
    gap = f"(?:{'|'.join(skipped)})*+" if skipped else ""
    lead = f"(?:{reader.patterns[LINE_END]})?+" if LINE_END in reader.patterns else ""
    openings = []
    for tokens in _openings(reader):
        if tokens is None:
            return None
        openings.append(gap.join(f"(?:{pattern})" for pattern in tokens))
    pattern = rf"\A{lead}{gap}(?:{'|'.join(dict.fromkeys(openings))})".encode()
    try:
        return re.compile(pattern).pattern if openings else None
    except re.error:
        return None


def _openings(reader: Reader) -> Iterator[tuple[str, ...] | None]:
    """The patterns of the first tokens of each way to start, or None for one that is too vague."""
    start = Part("production", reader.start)
    ways: list[tuple[tuple[str, ...], int, tuple[Part, ...]]] = [((), 0, (start,))]
    for step, (tokens, fixed, parts) in enumerate(ways):
        if fixed >= _FEWEST_FIXED_CHARACTERS:
            yield tokens
            continue
        if not parts or len(tokens) == _MOST_TOKENS or step > _MOST_STEPS or is_run(parts[0].text):
            yield None
            return
        part, rest = parts[0], parts[1:]
        if part.is_name and reader.definitions[part.text].dialect:
            continue
        if part.text == LINE_END and not tokens:
            ways.append((tokens, fixed, rest))
        elif part.kind in ("terminal", "text", "pattern"):
            pattern = reader.patterns.get(part.text, "(?!)") if part.is_name else part.pattern
            letters = (spelling_of(pattern) or "").strip() if is_keyword(pattern) else ""
            ways.append(((*tokens, pattern), fixed + len(letters), rest))
        else:
            ways += [(tokens, fixed, (*first, *rest)) for first in _expansions(part, reader)]


def _expansions(part: Part, reader: Reader) -> list[tuple[Part, ...]]:
    if part.kind == "production":
        return [(reader.definitions[part.text].part,)]
    if part.kind == "choice":
        return [(one,) for one in part.parts]
    if part.kind != "repeat":
        return [part.parts]
    if part.parts[0].text == LINE_END or part.most == 0:
        return [part.parts] if part.least else [(), part.parts[: part.most]]
    further = part._replace(least=max(part.least - 1, 0), most=part.most and part.most - 1)
    once = (part.parts[0], further)
    return [once] if part.least else [(), once]
