"""Writes text by filling in the productions of a grammar, which give the order and the keywords.

The values of a production are a mapping from the names in its body to:

- for a terminal, its text, or True for its usual spelling;
- for a run such as ROWS, an iterator of bytes that ends with a line end;
- for a production, its own values, or True if it needs none;
- a list of those, if the name occurs several times; None or False, if it is left out.

An inlined production, one whose name starts with `_`, shares the values of the one around it
unless it is given its own. An optional or repeated part is written while values for it are left.
Of several alternatives, the one with the most values is taken, or else the first. Keywords and
separators that must be written need no value. "comments" lists comments to go above a production.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, lru_cache, partial
from itertools import chain
from typing import Any

from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.text.conventions import COMMENT_MARK, LINE_END, is_run
from vnaformats.parsing.text.definition import Definition
from vnaformats.parsing.text.line_parser import LineParser
from vnaformats.parsing.text.parts import Part

Values = Mapping[str, Any]
# The values that are still to be written. Each list is in reverse order, so that its end is next.
_Pending = dict[str, list[Any]]
_Fill = Callable[["_Output", _Pending], None]


class Unchecked(str):
    """The text of a terminal that is written without being compared with its pattern."""


class _Output:
    """The finished pieces, and the texts after the last run."""

    def __init__(self, line_end: str) -> None:
        self.line_end, self.line_is_open = line_end, False
        self.pieces: list[Iterable[bytes]] = []
        self.texts: list[str] = []

    def flush(self) -> None:
        self.pieces.append(["".join(self.texts).encode()])
        self.texts = []


class Writer:
    """Turns each production of a grammar, on first use, into a function that fills it in."""

    def __init__(self, parser: LineParser) -> None:
        self._parser = parser
        self._fill_of = cache(lambda production: self._compiled(self._body(production)))
        self._fixed_texts: dict[str, str] = {}  # of the statements that were written without values

    def pieces(self, production: str, values: Values, line_end: str) -> Iterator[bytes]:
        """Everything but the runs is filled in at once, so a mistake shows before any output."""
        output = _Output(line_end)
        self._write(production, values, output)
        output.flush()
        return chain.from_iterable(output.pieces)

    def _write(self, production: str, values: Values, output: _Output) -> None:
        pending: _Pending = {}
        for name, value in values.items():
            if not isinstance(value, list):
                if value is not None and value is not False:
                    pending[name] = [value]
            elif name == "comments":
                self._write_comments(value, output)
            elif value:
                pending[name] = value[::-1]
        self._fill_of(production)(output, pending)
        if pending:
            raise GrammarError(f"{production} has no place for {', '.join(pending)}")

    def _write_comments(self, comments: list[str], output: _Output) -> None:
        if comments:
            mark, line_end = self._spelling(COMMENT_MARK), output.line_end
            output.texts += [f"{mark} {comment}".rstrip() + line_end for comment in comments]

    def _body(self, production: str) -> Part:
        if production not in self._parser.definitions:
            raise GrammarError(f"{self._parser.name}.lark does not define {production}")
        return self._parser.definitions[production].part

    def _compiled(self, part: Part) -> _Fill:
        inner = list(map(self._compiled, part.parts))
        names = [names_with_values(one, self._parser.definitions) for one in part.parts]
        match part.kind:
            case "terminal" if part.text == LINE_END:
                return _end_line
            case "terminal":
                return partial(_run, part.text) if is_run(part.text) else self._terminal(part.text)
            case "text":
                return partial(_add_text, part.value)
            case "pattern":
                raise GrammarError(f"{part.text} in {self._parser.name}.lark cannot be written")
            case "production":
                return partial(self._production, part.text, part.text.startswith("_"))
            case "sequence" | "alias":
                return _sequence(part.parts, names, inner)
            case "choice":
                return _choice(names, inner)
        return _repetition(part, names[0], inner[0])

    def _terminal(self, name: str) -> _Fill:
        usual, pattern = self._parser.tables.spellings.get(name), self._parser.pattern

        def fill(output: _Output, pending: _Pending) -> None:
            if name not in pending or (value := _next_value(name, pending)) is True:
                text = usual or self._spelling(name)
            else:
                text = str(value)
                if not (isinstance(value, Unchecked) or pattern(name).fullmatch(text)):
                    raise GrammarError(f"{text[:60]!r} does not match {name}")
            output.texts.append(text)
            output.line_is_open = True

        return fill

    def _production(self, name: str, is_inlined: bool, output: _Output, pending: _Pending) -> None:
        value = _next_value(name, pending)
        if value is None and is_inlined:
            self._fill_of(name)(output, pending)
        elif value is not None and value is not True:
            self._write(name, value, output)
        elif name in self._fixed_texts:
            _add_text(self._fixed_texts[name], output, pending)
        else:
            start = len(output.texts)
            self._write(name, {}, output)
            if name in self._parser.tables.statements:
                self._fixed_texts[name] = "".join(output.texts[start:])

    def _spelling(self, terminal: str) -> str:
        if (spelling := self._parser.tables.spellings.get(terminal)) is None:
            raise GrammarError(f"{terminal} needs a value")
        return spelling


def names_with_values(part: Part, definitions: Mapping[str, Definition]) -> frozenset[str]:
    """The names whose values a part can use up: its own, and those of its inlined productions."""
    names = part.names()
    for name in names:
        if name.startswith("_") and not definitions[name].is_terminal:
            names += [one for one in definitions[name].part.names() if one not in names]
    return frozenset(names)


def _next_value(name: str, pending: _Pending) -> Any:
    if name not in pending:
        return None
    return pending[name].pop() if len(pending[name]) > 1 else pending.pop(name)[0]


def _add_text(text: str, output: _Output, pending: _Pending) -> None:
    output.texts.append(text)
    output.line_is_open = True


def _end_line(output: _Output, pending: _Pending) -> None:
    if output.line_is_open:
        output.texts.append(output.line_end)
        output.line_is_open = False


def _run(name: str, output: _Output, pending: _Pending) -> None:
    if (rows := _next_value(name, pending)) is None:
        raise GrammarError(f"{name} needs a value")
    output.flush()
    output.pieces.append([rows] if isinstance(rows, bytes) else rows)


def _least(repeat: Part) -> int:
    """How often a repeated part is written without values. An optional line end is written."""
    return repeat.least or int(repeat.parts[0].text == LINE_END)


def _sequence(parts: tuple[Part, ...], names: list[frozenset[str]], fills: list[_Fill]) -> _Fill:
    needs = [
        some if part.kind == "repeat" and not _least(part) else None
        for part, some in zip(parts, names, strict=True)
    ]
    steps = list(zip(needs, fills, strict=True))

    def fill(output: _Output, pending: _Pending) -> None:
        for names, step in steps:
            if names is None or not names.isdisjoint(pending):
                step(output, pending)

    return fill


def _choice(alternatives: list[frozenset[str]], fills: list[_Fill]) -> _Fill:
    @lru_cache(maxsize=256)
    def best(*names: str) -> _Fill:
        counts = [len(one.intersection(names)) for one in alternatives]
        return fills[counts.index(max(counts))]

    return lambda output, pending: best(*pending)(output, pending)


def _repetition(repeat: Part, names: frozenset[str], once: _Fill) -> _Fill:
    least, most = _least(repeat), repeat.most

    def fill(output: _Output, pending: _Pending) -> None:
        count = 0
        while count < least or (count != most and not names.isdisjoint(pending)):
            before = sum(map(len, pending.values()))
            once(output, pending)
            count += 1
            if count > least and sum(map(len, pending.values())) == before:
                break  # what is left has no place here, which the production reports

    return fill
