"""Hands values out to the parts of a production. Both the writer and the builder work so.

An optional or repeated part is written while values for it are left. Of several alternatives, the
one with the most values is taken.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from typing import Any, Generic, TypeVar

from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.text.compiled import Compiled
from vnaformats.parsing.text.conventions import LINE_END
from vnaformats.parsing.text.definition import Definition
from vnaformats.parsing.text.parts import Part

Output = TypeVar("Output")
# The values that are still to be written. Each list is in reverse order, so that its end is next.
Pending = dict[str, list[Any]]
Fill = Callable[[Output, Pending], None]


class Filler(Generic[Output]):
    """Turns each production of a grammar, on first use, into a function that fills it in."""

    def __init__(self, grammar: Compiled) -> None:
        self._grammar = grammar
        self._fill_of = cache(lambda production: self._compiled(self._body(production)))

    def _leaf(self, part: Part) -> Fill[Output]:
        """The function that writes a name or a literal."""
        raise NotImplementedError

    def _rank(self, names: frozenset[str], given: tuple[str, ...]) -> tuple[int, ...]:
        """How well an alternative suits the values. Of equal ones, the first is taken."""
        return (len(names.intersection(given)),)

    def _body(self, production: str) -> Part:
        if production not in self._grammar.definitions:
            raise GrammarError(f"{self._grammar.path.name} does not define {production}")
        return self._grammar.definitions[production].part

    def _compiled(self, part: Part) -> Fill[Output]:
        if part.kind not in ("sequence", "alias", "choice", "repeat"):
            return self._leaf(part)
        fills = list(map(self._compiled, part.parts))
        names = [names_with_values(one, self._grammar.definitions) for one in part.parts]
        if part.kind == "choice":
            return self._choice(names, fills)
        if part.kind == "repeat":
            return _repetition(part, names[0], fills[0])
        return _sequence(part.parts, names, fills)

    def _choice(self, names: list[frozenset[str]], fills: list[Fill[Output]]) -> Fill[Output]:
        @lru_cache(maxsize=256)
        def best(*given: str) -> Fill[Output]:
            ranks = [self._rank(some, given) for some in names]
            return fills[ranks.index(max(ranks))]

        return lambda output, pending: best(*pending)(output, pending)


def names_with_values(part: Part, definitions: Mapping[str, Definition]) -> frozenset[str]:
    """The names whose values a part can use up: its own, and those of its inlined productions."""
    parts, names = [part], set()
    for body in parts:
        for one in body.walk():
            if one.kind == "production" and one.text[0] == "_" and one.text not in names:
                parts.append(definitions[one.text].part)
            if one.is_name or one.kind == "alias":
                names.add(one.text)
    return frozenset(names)


def next_value(name: str, pending: Pending) -> Any:
    if name not in pending:
        return None
    return pending[name].pop() if len(pending[name]) > 1 else pending.pop(name)[0]


def _least(repeat: Part) -> int:
    """How often a repeated part is written without values. An optional line end is written."""
    return repeat.least or int(repeat.parts[0].text == LINE_END)


def _sequence(
    parts: tuple[Part, ...], names: list[frozenset[str]], fills: list[Fill[Output]]
) -> Fill[Output]:
    needs = [
        some if part.kind == "repeat" and not _least(part) else None
        for part, some in zip(parts, names, strict=True)
    ]
    steps = list(zip(needs, fills, strict=True))

    def fill(output: Output, pending: Pending) -> None:
        for needed, step in steps:
            if needed is None or not needed.isdisjoint(pending):
                step(output, pending)

    return fill


def _repetition(repeat: Part, names: frozenset[str], once: Fill[Output]) -> Fill[Output]:
    least, most = _least(repeat), repeat.most

    def fill(output: Output, pending: Pending) -> None:
        for _ in range(least):
            once(output, pending)
        count = least
        while count != most and not names.isdisjoint(pending):
            before = sum(map(len, pending.values()))
            once(output, pending)
            count += 1
            if sum(map(len, pending.values())) == before:
                break  # what is left has no place here, which the production reports

    return fill
