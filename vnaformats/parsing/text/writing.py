"""Writes text by filling in the productions of a grammar, which give the order and the keywords.

The values of a production are a mapping from the names in its body to:

- for a terminal, its text, or True for its usual spelling;
- for a run such as ROWS, an iterator of bytes that ends with a line end;
- for a production, its own values, or True if it needs none;
- a list of those, if the name occurs several times; None or False, if it is left out.

An inlined production, one whose name starts with `_`, shares the values of the one around it
unless it is given its own. Keywords and separators that must be written need no value. "comments"
lists comments to go above a production.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import chain
from typing import Any

from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.text.conventions import COMMENT_MARK, LINE_END, is_run
from vnaformats.parsing.text.filling import Fill, Filler, Pending, next_value
from vnaformats.parsing.text.line_parser import LineParser
from vnaformats.parsing.text.parts import Part

Values = Mapping[str, Any]
_Fill = Fill["_Output"]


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


class Writer(Filler[_Output]):
    """Writes our own formats, whose code vouches for the values. Users get `building.py`."""

    def __init__(self, parser: LineParser) -> None:
        super().__init__(parser.grammar)
        self._parser = parser
        self._fixed_texts: dict[str, str] = {}  # of the statements that were written without values

    def pieces(self, production: str, values: Values, line_end: str) -> Iterator[bytes]:
        """Everything but the runs is filled in at once, so a mistake shows before any output."""
        output = _Output(line_end)
        self._write(production, values, output)
        output.flush()
        return chain.from_iterable(output.pieces)

    def _write(self, production: str, values: Values, output: _Output) -> None:
        pending: Pending = {}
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

    def _leaf(self, part: Part) -> _Fill:
        if part.kind == "production":
            return partial(self._production, part.text, part.text.startswith("_"))
        if part.kind == "text":
            return partial(_add_text, part.value)
        if part.kind == "pattern":
            raise GrammarError(f"{part.text} in {self._parser.name}.lark cannot be written")
        if part.text == LINE_END:
            return _end_line
        return partial(_run, part.text) if is_run(part.text) else self._terminal(part.text)

    def _terminal(self, name: str) -> _Fill:
        usual, pattern = self._parser.tables.spellings.get(name), self._parser.pattern

        def fill(output: _Output, pending: Pending) -> None:
            if name not in pending or (value := next_value(name, pending)) is True:
                text = usual or self._spelling(name)
            else:
                text = str(value)
                if not (isinstance(value, Unchecked) or pattern(name).fullmatch(text)):
                    raise GrammarError(f"{text[:60]!r} does not match {name}")
            output.texts.append(text)
            output.line_is_open = True

        return fill

    def _production(self, name: str, is_inlined: bool, output: _Output, pending: Pending) -> None:
        value = next_value(name, pending)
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


def _add_text(text: str, output: _Output, pending: Pending) -> None:
    output.texts.append(text)
    output.line_is_open = True


def _end_line(output: _Output, pending: Pending) -> None:
    if output.line_is_open:
        output.texts.append(output.line_end)
        output.line_is_open = False


def _run(name: str, output: _Output, pending: Pending) -> None:
    if (rows := next_value(name, pending)) is None:
        raise GrammarError(f"{name} needs a value")
    output.flush()
    output.pieces.append([rows] if isinstance(rows, bytes) else rows)
