"""From the lines of a CITIfile to its packages."""

import re
from typing import Any

import numpy as np

from vnaformats.diagnostics import Findings, Refusal, quoted
from vnaformats.formats.citi import rules
from vnaformats.formats.citi.checks import check_package
from vnaformats.formats.citi.header import Header
from vnaformats.formats.citi.package_builder import WIDTHS, Values, assemble, segment_values
from vnaformats.formats.citi.rows import RowReader
from vnaformats.formats.citi.syntax import (
    ANNOTATIONS,
    GRAMMAR,
    cell_separator,
    production_of,
    trimmed,
    without_cells,
)
from vnaformats.io.source import Source
from vnaformats.model.arrays import Floats
from vnaformats.model.citi import CitiFile, CitiKeyword, CitiPackage
from vnaformats.parsing.text import rules as text_rules
from vnaformats.parsing.text.lines import Line, read_text

# Quotation marks after any keyword but these are part of its text, as in STDLABEL "Short".
_FREE_TEXT = rb"(?i)\A[ \t]*(?!(?:CITIFILE|VAR|DATA|SEG)[ \t])[a-z#!]"
_CLOSERS = {"begin": "end", "values_begin": "values_end", "segments_begin": "segments_end"}
_CLOSING_WORDS = {"end": "END", "values_end": "VAR_LIST_END", "segments_end": "SEG_LIST_END"}
_ENDS_ANY_BLOCK = {*_CLOSERS, *_CLOSING_WORDS, "package_start", "name", "variable", "data"}
_NO_START = "expected a line such as 'CITIFILE A.01.01'"


def read_citi(source: Source, findings: Findings) -> CitiFile:
    return _Reader(source, findings).read()


class _Reader:
    def __init__(self, source: Source, findings: Findings) -> None:
        self._findings, self._budget = findings, source.budget
        self._text = read_text(source.data, findings, literal=_FREE_TEXT)
        self._numbers = RowReader(self._text, findings)
        self._offset, self._line_number = 0, 1
        self._separator: str | None = None
        self._packages: list[CitiPackage] = []

    def read(self) -> CitiFile:
        self._header = self._first_header()
        while line := self._next_line():
            tree = self._parse(line)
            if tree is None:
                self._header.refused(line)
            else:
                self._statement(tree, line)
        self._finish_package(unterminated=not self._text.data.endswith(b"\n"))
        self._numbers.finish()
        return CitiFile(self._packages)

    def _next_line(self, stop: int | None = None) -> Line | None:
        """The next line that is not empty, among those that start before `stop`."""
        while self._offset < (len(self._text.data) if stop is None else stop):
            line = trimmed(self._text.line_at(self._offset, self._line_number), self._findings)
            self._offset, self._line_number = line.stop, line.number + 1
            if line.text.lstrip()[:8].upper() == "CITIFILE":
                self._separator = cell_separator(line.text)
            if self._separator:
                line = without_cells(line, self._separator, self._findings)
            if line.text:
                return line
        return None

    def _parse(self, line: Line) -> Any:
        tree: Any = GRAMMAR.parse(line, self._findings, rules.SYNTAX)
        if tree is not None and tree.data not in ("unknown", "device", "stray_numbers"):
            word = tree.children[0]
            if word != word.upper():
                message = f"{quoted(word)} is not in capitals"
                self._findings.report(rules.LETTER_CASE, message, line.at(word.column))
        return tree

    def _first_header(self) -> Header:
        """Start the first package. Whatever stands above it is kept as its comments."""
        if not re.search(rb"(?i)CITIFILE", self._text.data):
            raise Refusal(rules.NO_PACKAGE, _NO_START, self._text.line_at(0).at())
        above: list[CitiKeyword] = []
        titles = []
        while (line := self._next_line()) and (kind := production_of(line.text)) not in _CLOSERS:
            if kind == "package_start":
                break
            if kind == "comment":
                message = "a comment stands above the CITIFILE line"
                self._findings.report(rules.EARLY_COMMENT, message, line.at())
                mark, *text = self._parse(line).children
                above.append(CitiKeyword(mark.upper(), "".join(text).strip()))
            elif kind != "empty":
                titles.append(line)
                above.append(CitiKeyword("COMMENT", line.text.strip()))
        if line is None or kind != "package_start":
            at = titles[0].at() if titles else line.at() if line else self._text.end()
            raise Refusal(rules.NO_PACKAGE, _NO_START, at)
        for title in titles:
            message = f"{quoted(title.text.strip())} stands above the CITIFILE line"
            self._findings.report(rules.TITLE, message, title.at(), assumed="read as a comment")
        header = Header(self._parse(line), line, self._numbers, self._findings)
        header.draft.keywords += above
        return header

    def _statement(self, tree: Any, line: Line) -> None:
        header, kind = self._header, str(tree.data)
        if header.draft.blocks and kind in ("name", "data", "values_begin", "segments_begin"):
            message = f"{tree.children[0].upper()} follows the first block of data"
            self._findings.report(rules.LATE_HEADER, message, line.at())
        if kind == "package_start":
            self._finish_package(unterminated=False)
            self._header = Header(tree, line, self._numbers, self._findings)
        elif kind in ("name", "variable", "data"):
            getattr(header, kind)(tree, line)
        elif kind == "begin":
            self._block(line)
        elif kind in _CLOSERS:
            self._list(line, kind)
        elif kind == "unknown" and self._is_cut_start(line):
            self._findings.refuse(rules.NOT_CLOSED, "the file ends inside a keyword", line.at())
        elif kind in ANNOTATIONS:
            header.annotation(tree, line)
        elif kind != "empty":
            message = f"{quoted(line.text.strip())} stands outside any list or block"
            self._findings.refuse(rules.MISPLACED, message, line.at())
            self._pass_over_rows()

    def _pass_over_rows(self) -> None:
        """Skip the plain rows that follow a misplaced line: they are all one fault."""
        stop = self._numbers.stretch(self._offset)
        rest = self._text.data[self._offset : stop].decode("latin-1")
        if rows := GRAMMAR.pattern("ROWS").match(rest):
            self._offset += rows.end()
            self._line_number += rows[0].count("\n")

    def _is_cut_start(self, line: Line) -> bool:
        at_end = line.stop == len(self._text.data) and not self._text.data.endswith(b"\n")
        return at_end and "CITIFILE".startswith(line.text.strip().upper())

    def _finish_package(self, *, unterminated: bool) -> None:
        draft = self._header.draft
        package = assemble(draft, self._findings)
        check_package(draft, package, self._findings, unterminated=unterminated)
        if package is not None:
            self._packages.append(package)

    def _block(self, opening: Line) -> None:
        draft = self._header.draft
        index = len(draft.blocks)
        if index >= len(draft.arrays):
            message = "no DATA line is left for this block"
            self._findings.refuse(rules.BLOCK_COUNT, message, opening.at(), topic="block")
        format = draft.arrays[index].format if index < len(draft.arrays) else None
        numbers = self._rows(opening, "begin", WIDTHS[format] if format else None)
        draft.blocks.append(Values(numbers, opening.at()))

    def _list(self, opening: Line, kind: str) -> None:
        draft = self._header.draft
        if kind == "values_begin":
            values = Values(self._rows(opening, kind, 1), opening.at())
        else:
            values = self._segments(opening)
        if len(draft.lists) >= len(draft.variables):
            message = "no VAR line is left for this list"
            self._findings.refuse(rules.EXTRA_LIST, message, opening.at())
        draft.lists.append(values)

    def _rows(self, opening: Line, kind: str, width: int | None) -> Floats | None:
        """The values down to the closing keyword. Without a `width` they are only passed over."""
        pieces = [np.empty(0)]
        line = None
        while self._offset < len(self._text.data):
            stop = self._numbers.stretch(self._offset)
            if width and stop > self._offset:
                plain = self._numbers.bulk(self._offset, stop, self._line_number, width)
                if plain is not None:
                    pieces.append(plain[0])
                    self._offset, self._line_number = stop, plain[1]
                    continue
            numbers, line = self._one_by_one(max(stop, self._offset + 1), width)
            pieces.append(np.array(numbers, float))
            if line is not None:
                break
        closed = self._close(opening, kind, line)
        return np.concatenate(pieces).reshape(-1, width) if width and closed else None

    def _one_by_one(self, stop: int, width: int | None) -> tuple[list[float], Line | None]:
        """The numbers before `stop`, and the line that ends the block if it comes first."""
        numbers: list[float] = []
        while line := self._next_line(stop):
            numeric = line.text.lstrip()[0] in "0123456789+-."
            kind = None if numeric else production_of(line.text)
            if kind in _ENDS_ANY_BLOCK:
                return numbers, line
            if not self._is_aside(kind, line) and width:
                numbers += self._numbers.row(line, width)
        return numbers, None

    def _is_aside(self, kind: str | None, line: Line) -> bool:
        """Take a comment or an empty row that stands among values."""
        if kind in ("comment", "device"):
            message = "a comment stands among the values"
            self._findings.report(rules.COMMENT_IN_BLOCK, message, line.at())
            self._header.annotation(self._parse(line), line)
        elif kind == "empty":
            self._parse(line)
        return kind in ("comment", "device", "empty")

    def _segments(self, opening: Line) -> Values:
        segments: list[Floats | None] = []
        while line := self._next_line():
            kind = production_of(line.text)
            if kind in _ENDS_ANY_BLOCK:
                break
            if self._is_aside(kind, line):
                continue
            if segments and kind == "segment":
                message, assumed = "the list has a further segment", "its points follow on"
                self._findings.report(rules.SEVERAL_SEGMENTS, message, line.at(), assumed=assumed)
            segments.append(self._segment(line))
        sound = [one for one in segments if one is not None]
        if not self._close(opening, "segments_begin", line) or len(sound) < len(segments):
            return Values(None, opening.at())
        values = sound[0] if len(sound) == 1 else np.concatenate([np.empty(0), *sound])
        return Values(values, opening.at(), linear=len(sound) == 1)

    def _segment(self, line: Line) -> Floats | None:
        tree = self._parse(line)
        if tree is None:
            return None
        if tree.data != "segment":
            message = f"expected SEG with start, stop and count, found {quoted(line.text.strip())}"
            self._findings.refuse(rules.SYNTAX, message, line.at())
            return None
        *ends, points = tree.children[1:4]
        start, stop = (self._numbers.number(str(end), line.at(end.column)) for end in ends)
        at = line.at(points.column)
        if (count := self._numbers.count(str(points), at)) is None:
            return None
        self._budget.spend("values", count, f"a segment of {count:,} points", at)
        if not np.isfinite(stop - start):
            self._findings.refuse(text_rules.NOT_A_NUMBER, "the span is not finite", line.at())
        elif count == 1 and start != stop:
            message = "the segment has one point, but its ends differ"
            self._findings.report(rules.ONE_POINT_SPAN, message, at, assumed="the start is taken")
        return segment_values(start, stop, count)

    def _close(self, opening: Line, kind: str, line: Line | None) -> bool:
        """Whether `line` closes what `opening` began. If not, it is left to be read again."""
        found = production_of(line.text) if line else None
        wanted = _CLOSING_WORDS[_CLOSERS[kind]]
        if line and found in _CLOSING_WORDS:
            self._parse(line)
            if found != _CLOSERS[kind]:
                message = f"expected {wanted}, found {_CLOSING_WORDS[found]}"
                assumed = f"read as {wanted}"
                self._findings.report(rules.WRONG_END, message, line.at(), assumed=assumed)
            return True
        if line:
            self._offset, self._line_number = line.start, line.number
        what = quoted(line.text.strip()) if line else "the end of the file"
        message = f"expected {wanted} for what begins on line {opening.number}, found {what}"
        self._findings.refuse(rules.NOT_CLOSED, message, line.at() if line else self._text.end())
        return False
