"""Builds the packages of a CITIfile from its parsed lines."""

import re
from functools import cache

import numpy as np

from vnaformats.diagnostics import Findings, Refusal, quoted
from vnaformats.diagnostics.trace import ColumnNames
from vnaformats.formats.citi import data_rules, rules
from vnaformats.formats.citi.checks import check_package
from vnaformats.formats.citi.header import Header
from vnaformats.formats.citi.package_builder import COLUMNS, Values, assemble, segment_values
from vnaformats.formats.citi.rows import RowReader
from vnaformats.formats.citi.syntax import GRAMMAR, REVISIONS, require_known_alternatives
from vnaformats.formats.citi.tidying import tidied
from vnaformats.io.source import Source
from vnaformats.model.arrays import Floats
from vnaformats.model.citi import CitiFile, CitiPackage
from vnaformats.parsing.text import rules as text_rules
from vnaformats.parsing.text.documents import Document
from vnaformats.parsing.text.faults import Fault
from vnaformats.parsing.text.lines import Text
from vnaformats.parsing.text.nodes import Node, Statement

_OPENERS = ("begin", "values_begin", "segments_begin")
_CLOSERS = ("end", "values_end", "segments_end")
WRONG_CLOSERS = {f"wrong_{closer}": closer for closer in _CLOSERS}


def read_citi(source: Source, findings: Findings) -> CitiFile:
    require_known_alternatives()
    text = tidied(source.data, findings)
    _require_start(text)
    document = GRAMMAR.read(text, findings, _reworded)
    return _Reader(document, source, findings).read()


def _require_start(text: Text) -> None:
    """Refuse a file that has no CITIFILE line, or that has a list or block before it."""
    start = _start_of_package().search(text.data)
    if start is not None:
        above = [line for line in text.lines(0, start.start()) if line.text.strip()]
        if not any(GRAMMAR.classify(line.text.strip()).node.name in _OPENERS for line in above):
            return
    example = GRAMMAR.fill("package_start", {"REVISION": REVISIONS[-1]})
    message = f"expected a line such as {quoted(example)}"
    raise Refusal(rules.NO_PACKAGE, message, text.line_at(0).at())


@cache
def _start_of_package() -> re.Pattern[bytes]:
    return re.compile(rb"(?m)^[ \t]*(?:%b)" % GRAMMAR.byte_pattern("CITIFILE").pattern)


def _reworded(fault: Fault, document: Document) -> Fault | None:
    """Quote the lines in the messages, where that says more than the grammar's description."""
    found = quoted(fault.statement.line.text.strip()) if fault.statement else "the end of the file"
    if fault.name == "loose_rows" or (fault.name == "title" and not found.strip("',; \t")):
        return None  # these may be the empty rows of a spreadsheet; see `_loose_rows`
    if fault.kind == "dialect" and fault.name in WRONG_CLOSERS:
        wanted = GRAMMAR.title(WRONG_CLOSERS[fault.name])
        message = f"expected {wanted}, found {found}"
        return fault._replace(message=message, assumed=f"it is read as {wanted}")
    if fault.kind == "missing" and fault.name in _CLOSERS:
        return fault._replace(message=f"expected {GRAMMAR.title(fault.name)}, found {found}")
    if fault.kind == "misplaced" and fault.name == "unknown":
        return fault._replace(rule=data_rules.ROW_WIDTH, message=f"expected numbers, found {found}")
    if fault.kind == "dialect" and fault.name in ("title", "stray_keyword"):
        place = "above the first package" if fault.name == "title" else "outside any list or block"
        return fault._replace(message=f"{found} is {place}")
    return fault


class _Reader:
    def __init__(self, document: Document, source: Source, findings: Findings) -> None:
        self._document, self._findings, self._budget = document, findings, source.budget
        self._numbers = RowReader(document.text, findings)
        self._is_ended = document.text.data.endswith(b"\n")

    def read(self) -> CitiFile:
        sections = self._document.tree.all("package")
        packages = [
            self._package(one, is_first=one is sections[0], is_last=one is sections[-1])
            for one in sections
        ]
        self._numbers.finish()
        return CitiFile(filter(None, packages))

    def _package(self, section: Node, *, is_first: bool, is_last: bool) -> CitiPackage | None:
        start = section.statement("package_start") or section.statements()[0]
        self._header = Header(start, self._numbers, self._findings)
        for line in self._document.tree.children if is_first else ():
            if isinstance(line, Statement):
                self._header.enter(line)
        self._parts(section)
        draft, unterminated = self._header.draft, is_last and not self._is_ended
        package = assemble(draft, self._findings)
        check_package(draft, package, self._findings, unterminated=unterminated)
        return package

    def _parts(self, section: Node) -> None:
        for index, part in enumerate(section.children):
            if isinstance(part, Statement):
                self._statement(part)
            elif part.name == "block":
                self._block(part)
            elif part.name in ("value_list", "segment_list"):
                self._list(part)
            elif part.name == "loose_rows":
                self._loose_rows(part.statements()[0], section.children[index - 1])
            elif part.name == "late_header":
                self._parts(part)

    def _statement(self, statement: Statement) -> None:
        is_cut = statement is self._document.statements[-1] and not self._is_ended
        if is_cut and GRAMMAR.spelling("CITIFILE")[:-1].startswith(statement.text.upper()):
            self._findings.refuse(
                rules.NOT_CLOSED, "the file ends inside a keyword", statement.at()
            )
        else:
            self._header.enter(statement)

    def _loose_rows(self, rows: Statement, above: Node) -> None:
        lines = self._numbers.filled_lines(rows.start, rows.stop)
        if above.name == "unknown":
            self._header.keep_rows(above.children[0].text, list(lines))
        elif line := next(lines, None):
            message = f"{quoted(line.text.strip())} is outside any list or block"
            self._findings.refuse(rules.MISPLACED, message, line.at())

    def _block(self, section: Node) -> None:
        draft, at = self._header.draft, section.statements()[0].at()
        array = draft.arrays[len(draft.blocks)] if len(draft.blocks) < len(draft.arrays) else None
        if array is None:
            message = "this block has no matching DATA line"
            self._findings.refuse(data_rules.BLOCK_COUNT, message, at, topic="block")
        names = [f"{array.name} {part}" for part in COLUMNS.get(array.format, ())] if array else []
        draft.blocks.append(Values(self._rows(section, names), at))

    def _list(self, section: Node) -> None:
        draft, at = self._header.draft, section.statements()[0].at()
        unlisted = draft.variables[len(draft.lists) :]
        if not unlisted:
            self._findings.refuse(data_rules.EXTRA_LIST, "this list has no matching VAR line", at)
        if section.name == "value_list":
            values = Values(self._rows(section, [unlisted[0].name if unlisted else ""]), at)
        else:
            values = Values(self._segments(section), at, linear="further_segment" not in section)
        draft.lists.append(values)

    def _rows(self, section: Node, columns: list[str]) -> Floats | None:
        """The values of a list or block; None if they are in doubt or their columns are unknown."""
        pieces: list[Floats] = []
        for statement in section.statements():
            if statement.name not in ("ROWS", "unknown"):
                self._header.enter(statement)
            elif statement.name == "ROWS" and columns:
                if self._findings.trace is not None and not pieces:
                    names = tuple(map(str.strip, columns))
                    self._findings.trace.append(ColumnNames(statement.line.number, names))
                pieces += self._numbers.values(statement.start, statement.stop, len(columns))
        if not columns or not _is_sound(section):
            return None
        return np.concatenate(pieces or [np.empty(0)]).reshape(-1, len(columns))

    def _segments(self, section: Node) -> Floats | None:
        segments = []
        for statement in section.statements():
            if statement.name == "ROWS":
                self._loose_rows(statement, section)
            elif statement.name != "unknown":
                self._header.enter(statement)
            if statement.name == "segment" and not statement.mismatch:
                segments.append(self._segment(statement))
        sound = [one for one in segments if one is not None]
        if not sound or len(sound) < len(segments) or not _is_sound(section):
            return None
        return sound[0] if len(sound) == 1 else np.concatenate(sound)

    def _segment(self, segment: Statement) -> Floats | None:
        first, last, points = (
            segment.all(one)[0] for one in ("first_value", "last_value", "count")
        )
        start, stop = (self._numbers.number(end.text, segment.at(end)) for end in (first, last))
        at = segment.at(points)
        if (count := self._numbers.count(points.text, at)) is None:
            return None
        self._budget.spend("values", count, f"a segment of {count:,} points", at)
        if not np.isfinite(stop - start):
            self._findings.refuse(
                text_rules.NOT_A_NUMBER, "the span of the segment is not finite", segment.at()
            )
        elif count == 1 and start != stop:
            message, assumed = (
                "the segment has one point, but its start and stop differ",
                "the start is used",
            )
            self._findings.report(data_rules.ONE_POINT_SPAN, message, at, assumed=assumed)
        return segment_values(start, stop, count)


def _is_sound(section: Node) -> bool:
    """Whether a list or block is closed, and has no line that could not be read."""
    lines = section.statements()
    is_closed = any(line.name in _CLOSERS or line.name in WRONG_CLOSERS for line in lines)
    return is_closed and not any(line.mismatch or line.name == "unknown" for line in lines)
