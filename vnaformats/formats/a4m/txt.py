"""A4STAT.TXT: the rows of A4STAT.DBF without its header, as saved by the tester or an editor."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from vnaformats.diagnostics import Findings, Location, Refusal, quoted
from vnaformats.formats.a4m import dbf, rules, table_rules
from vnaformats.formats.a4m.rows import STANDARD, Layout, cells_of, other_names, row_text
from vnaformats.formats.a4m.txt_lines import Piece, Scanner
from vnaformats.formats.a4m.values import Fault
from vnaformats.formats.core.codec import Job
from vnaformats.grammars.binary import dbase
from vnaformats.grammars.binary.a4m_columns import ROW_START, VERDICT
from vnaformats.io.source import HEAD_BYTES, Source
from vnaformats.model.a4m.table import A4mColumn, A4mTable, timestamp_of
from vnaformats.model.errors import ConversionError
from vnaformats.parsing.binary.walker import TracedField
from vnaformats.parsing.text import rules as text_rules
from vnaformats.parsing.text.lines import decode, without_ctrl_z, without_encoding

_SAMPLED_LINES = 12
_LONGEST_SOURCE_LINE = 400
# In a real row, at least one of the first verdicts is '*' (not used).
_ROW_START = re.compile(rf"{ROW_START}(?={VERDICT}{{0,20}}\*){VERDICT}{{8}}")
_REPAIRS = {
    "quoted": (text_rules.QUOTED_CELLS, "a row is in quotation marks"),
    "padded": (table_rules.WHITE_SPACE, "white space follows the end of a row"),
    "trimmed": (table_rules.WHITE_SPACE, "the spaces at the end of a row are missing"),
    "tabs": (table_rules.WHITE_SPACE, "a row has tabs instead of spaces"),
}


def confirm(source: Source) -> bool:
    """Whether the file has a valid row, or a line that starts like a row of another layout."""
    head = _text_of(source.head, Findings())
    for start in _ROW_START.finditer(head, 0, _SAMPLED_LINES * _LONGEST_SOURCE_LINE):
        if timestamp_of(start.groupdict()):
            return True
    return " " in head and any(_score(scanner, head)[0] for scanner in _scanners(source, ()))


def read(source: Source, findings: Findings, columns: Sequence[A4mColumn] = ()) -> A4mTable:
    text = _text_of(source.data, findings)
    scanner = _scanner(text[:HEAD_BYTES], source, columns, findings)
    table = A4mTable(columns=scanner.layout.columns)
    places = _Places(text)
    for piece in scanner.pieces(text):
        if findings.trace is not None and piece.row is not None:
            findings.trace += _traced(piece, scanner, f"rows[{len(table.rows) + table.left_out}]")
        if piece.repair:
            findings.report(*_REPAIRS[piece.repair], places.at(piece), topic=piece.repair)
        if piece.row is None:
            is_last = piece.start + len(piece.text) == len(text)
            table.left_out += _skip(piece, scanner, places.at(piece), table, is_last, findings)
        elif scanner.flag_width and piece.text.lstrip('"').startswith(dbase.DELETED):
            message = "a row is marked as deleted, so it is left out"
            findings.report(table_rules.DELETED_ROW, message, places.at(piece))
            table.left_out += 1
        else:
            faults: list[Fault] = []
            table.rows.append(scanner.layout.decode(piece.row, faults))
            for rule, message, name, assumed, _ in faults:
                at = places.at(piece, scanner.flag_width + scanner.layout.spans[name][0])
                findings.report(rule, f"{message} ({name})", at, assumed=assumed, topic=name)
    return table


def _text_of(data: bytes, findings: Findings) -> str:
    text = decode(without_ctrl_z(without_encoding(data, findings)))
    for space in "\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}":
        if (first := text.find(space)) >= 0:
            at = _Places(text).at(Piece(first, "", None))
            findings.report(
                table_rules.WHITE_SPACE, "a no-break space is used instead of a space", at
            )
            text = text.replace(space, " ")
    return text


def _scanner(head: str, source: Source, given: Sequence[A4mColumn], findings: Findings) -> Scanner:
    """Choose the layout, with or without deletion flags, that gives the most valid rows."""
    scanners = _scanners(source, given)
    best = max(scanners, key=lambda scanner: _score(scanner, head))
    if _score(best, head) == (0, 0):
        longest = max(map(len, head.splitlines()[:_SAMPLED_LINES]), default=0)
        message = f"no line is a row of {scanners[-1].layout.width} characters"
        message += f"; the longest has {longest:,}"
        raise Refusal(table_rules.UNKNOWN_LAYOUT, message, Location(1, 1))
    if not given and best.layout.spans != Layout(STANDARD).spans:
        message = "the rows are not in the standard layout"
        assumed = "the columns were taken from the dBase file with the same name"
        findings.report(table_rules.OTHER_LAYOUT, message, Location(1, 1), assumed=assumed)
    return best


def _scanners(source: Source, given: Sequence[A4mColumn]) -> list[Scanner]:
    layouts = [Layout(given)] if given else [*_sibling_layouts(source), Layout(STANDARD)]
    return [Scanner(layout, flag_width) for layout in layouts for flag_width in (0, 1)]


def _score(scanner: Scanner, head: str) -> tuple[int, int]:
    """Count the valid rows among the first lines, and the rows with or without faults."""
    rows = [piece.row for piece in islice(scanner.pieces(head), _SAMPLED_LINES) if piece.row]
    return sum(map(scanner.is_sound, rows)), len(rows)


def _sibling_layouts(source: Source) -> list[Layout]:
    """The layout of the dBase file with the same name in the same folder, if there is one."""
    path = Path(source.name.removesuffix(".gz"))
    if source.depth or not path.name:
        return []
    for extension in (".DBF", ".dbf"):
        try:
            sibling = path.with_suffix(extension)
            if Path(source.name).is_file() and sibling.is_file():
                with sibling.open("rb") as file:
                    return [dbf.read_header(file.read(HEAD_BYTES), Findings())[1]]
        except (OSError, ValueError, Refusal):
            continue
    return []


def _skip(
    piece: Piece, scanner: Scanner, at: Location, table: A4mTable, is_last: bool, findings: Findings
) -> int:
    """Report a line that cannot be read as a row, and return the number of rows lost."""
    width, assumed = len(piece.text), "it was skipped"
    if is_last and width < scanner.width:
        message = f"the file ends after {width} of a row's {scanner.width} characters"
        findings.report(rules.CUT_OFF, message, at, assumed=assumed)
    elif not table.rows and not scanner.resembles_row(piece.text):
        message = f"{quoted(piece.text.strip())} comes before the first row, and is not a row"
        findings.report(table_rules.TITLE, message, at, assumed=assumed)
        return 0
    else:
        message = f"the line has {width:,} characters, where a row has {scanner.width}"
        if width == scanner.width:
            message = "the date and the verdicts are not at their expected positions in the line"
        findings.report(table_rules.ROW_WIDTH, message, at, assumed=assumed)
    return 1


def _traced(piece: Piece, scanner: Scanner, path: str) -> list[TracedField]:
    origin = piece.start + scanner.flag_width
    return [
        TracedField(origin + start, origin + stop, f"{path}.{name}", text, meaning)
        for name, start, stop, text, meaning in scanner.layout.described(piece.row or "")
    ]


class _Places:
    """Finds the line and column of each piece. Pieces must be passed in the order of the text."""

    def __init__(self, text: str) -> None:
        self._text, self._offset, self._line, self._line_start = text, 0, 1, 0

    def at(self, piece: Piece, position: int = 0) -> Location:
        passed = self._text[self._offset : piece.start]
        self._line += passed.count("\n") + passed.count("\r") - passed.count("\r\n")
        if (line_end := max(passed.rfind("\n"), passed.rfind("\r"))) >= 0:
            self._line_start = self._offset + line_end + 1
        self._offset, indent = piece.start, piece.start - self._line_start
        shown = None if indent else piece.text[:_LONGEST_SOURCE_LINE]
        return Location(self._line, indent + position + 1, shown)


def write(
    table: A4mTable, job: Job, *, flags: bool = False, line_end: str = "\r\n"
) -> Iterator[bytes]:
    """Write the table in the standard layout, because the file cannot declare any other."""
    if line_end not in ("\r\n", "\n", ""):
        raise ValueError(f"line_end must be '\\r\\n', '\\n' or '', not {line_end!r}")
    if not table.rows:
        raise ConversionError("there is no row to write; a4m-dbf can hold an empty table")
    layout = Layout(STANDARD)
    if others := other_names(table, STANDARD):
        job.drop(f"columns outside the standard layout ({' '.join(others)})")
    for cells in cells_of(table, STANDARD, job):
        for cell, column in zip(cells, STANDARD, strict=True):
            if len(cell) > column.width:
                what = f"text of more than {column.width} characters in {column.name}"
                job.alter(what, f"a4m-dbf can hold {quoted(cell)}")
        text = (dbase.LIVE if flags else "") + row_text(cells, layout, job) + line_end
        raw = text.encode("cp1252", "replace")
        if raw.count(b"?") > text.count("?"):
            job.drop("characters outside Windows-1252 (written as '?')")
        yield raw
