"""Converts between the text of a row and its model, for both A4STAT.DBF and A4STAT.TXT."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from vnaformats.formats.a4m import rules
from vnaformats.formats.a4m.values import (
    Fault,
    check_reading,
    check_text,
    is_unused,
    time_faults,
    verdict_fault,
)
from vnaformats.formats.core.codec import Job
from vnaformats.grammars.binary import a4m_columns as grammar
from vnaformats.grammars.binary.a4m_codes import FIRST_YEAR
from vnaformats.model.a4m.table import A4mColumn, A4mTable, Row, timestamp_of

STANDARD = tuple(A4mColumn(column.name, column.width) for column in grammar.COLUMNS)
KINDS = {column.name: column.kind for column in grammar.COLUMNS}
_MEANINGS = {column.name: column.meaning for column in grammar.COLUMNS}
_VERDICTS = {flag: flag for flag in grammar.FLAGS.values()} | {"*": None, " ": ""}
_TIME_COLUMNS = {"hour": "HOUR", "minute": "MINUTE"}
_CONTROL = re.compile(r"[\0-\x1f]")


class Layout:
    """The columns of one file, and the place of each in a row."""

    def __init__(self, columns: Sequence[A4mColumn]) -> None:
        self.columns = tuple(columns)
        edges = list(accumulate((column.width for column in columns), initial=0))
        self.width = edges[-1]
        names = (column.name for column in columns)
        self.spans = dict(zip(names, pairwise(edges), strict=True))
        self._cells = [(name, KINDS.get(name), *span) for name, span in self.spans.items()]

    def decode(self, text: str, faults: list[Fault]) -> Row:
        row: Row = {}
        for name, kind, start, stop in self._cells:
            cell = text[start:stop]
            if kind == "verdict" and cell in _VERDICTS:
                row[name] = _VERDICTS[cell]
            else:
                row[name] = _cell(cell, kind, name, faults)
        if "DATE" in row and timestamp_of(row) is None:
            faults += _time_faults(row)
        return row

    def described(self, text: str) -> Iterator[tuple[str, int, int, str, str]]:
        """The name, start, stop, text and meaning of each cell."""
        for name, (start, stop) in self.spans.items():
            yield name, start, stop, text[start:stop], _MEANINGS.get(name, "")


def _cell(cell: str, kind: str | None, name: str, faults: list[Fault]) -> str | None:
    if kind == "code" and _is_binary_code(cell):
        return cell
    text = cell.lstrip(" \0").partition("\0")[0].rstrip(" ")
    if kind == "time":
        return _two_digits_each(cell, 6 if name == "DATE" else 2) or text
    if kind in (None, "text") or not text:
        return check_text(text, name, faults)
    if is_unused(text):
        return None
    if kind == "verdict" and text not in _VERDICTS:
        faults.append(verdict_fault(text, name))
    if kind == "reading":
        return check_reading(text.replace("\N{MINUS SIGN}", "-"), name, faults)
    return text


def _is_binary_code(cell: str) -> bool:
    """Whether an error code is stored as bytes instead of text.

    A cell that starts with '*' and has only '*' and NUL characters counts as text.
    """
    return re.fullmatch(grammar.BINARY_CODE, cell) is not None and bool(
        cell.strip("*\0") or cell[0] == "\0"
    )


def _two_digits_each(cell: str, width: int) -> str | None:
    """Pad each part of a date or time to two digits with zeros. Return None if it is invalid."""
    cell = cell if len(cell) == width else cell.strip().rjust(width)
    pairs = [cell[start : start + 2].strip(" \0") for start in range(0, len(cell), 2)]
    is_padded = len(cell) == width and all(pair.isdigit() for pair in pairs)
    return "".join(pair.zfill(2) for pair in pairs) if is_padded else None


def _time_faults(row: Row) -> list[Fault]:
    date = row["DATE"] or ""
    parts = {"day": date[:2], "month": date[2:4], "year": date[4:]}
    if len(date) == 8:
        parts = {"year": date[:4], "month": date[4:6], "day": date[6:]}
    parts |= {part: row[name] or "" for part, name in _TIME_COLUMNS.items() if name in row}
    faults = time_faults(parts)
    return [fault._replace(path=_TIME_COLUMNS.get(fault.path, "DATE")) for fault in faults]


def cells_of(table: A4mTable, columns: Sequence[A4mColumn], job: Job) -> Iterator[list[str]]:
    """The text of each cell, not yet padded. A text that is too long is shortened if possible."""
    if table.left_out:
        job.drop(f"rows that were deleted or could not be read ({table.left_out:,})")
    return ([_text(row.get(one.name), one, job) for one in columns] for row in table.rows)


def _text(value: object, column: A4mColumn, job: Job) -> str:
    kind = KINDS.get(column.name)
    if value is None:
        return "*" if kind in ("verdict", "code", "reading") and column.type in "CNF" else ""
    text = str(value)
    if _CONTROL.search(text) and not (kind == "code" and _is_binary_code(text)):
        job.drop("control characters (written as '?')")
        text = _CONTROL.sub("?", text)
    if len(text) <= column.width:
        return text
    if column.name == "DATE" and text.isascii() and text.isdigit() and len(text) == 8:
        is_in_century = FIRST_YEAR <= int(text[:4]) < FIRST_YEAR + 100
        return text[6:] + text[4:6] + text[2:4] if is_in_century else text
    return re.sub(r" (?=[A-Za-z])", "", text) if kind == "reading" else text


def other_names(table: A4mTable, columns: Sequence[A4mColumn]) -> list[str]:
    """The names of the table's columns that are not in `columns`."""
    is_of_lazy_log = not isinstance(table.rows, list)  # a lazy log has only the declared columns
    names = [column.name for column in table.columns] if is_of_lazy_log else table.names
    return [name for name in names if all(name != column.name for column in columns)]


def row_text(cells: Sequence[str], layout: Layout, job: Job) -> str:
    """Format one row, without its deletion flag, and check it by reading it back."""
    text = "".join(
        (cell.rjust if column.type in "NF" else cell.ljust)(column.width)[: column.width]
        for cell, column in zip(cells, layout.columns, strict=True)
    )
    faults: list[Fault] = []
    layout.decode(text, faults)
    for fault in faults:
        if fault.rule in (rules.TIME, rules.VERDICT):
            remedy = f"{fault.message} ({fault.path}); --force (force=True) writes it anyway"
            job.tolerate(f"a row that breaks {fault.rule.code}", remedy)
    return text
