"""A4STAT.DBF: the table of results as a dBase file, whose header gives its layout."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import islice
from tempfile import SpooledTemporaryFile

from vnaformats.diagnostics import Findings, Location, Refusal, quoted
from vnaformats.formats.a4m import rules, table_rules
from vnaformats.formats.a4m.assembly import dbase_header
from vnaformats.formats.a4m.rows import KINDS, STANDARD, Layout, cells_of, other_names, row_text
from vnaformats.formats.a4m.values import Fault, text_of
from vnaformats.formats.core.codec import Job
from vnaformats.grammars.binary import dbase
from vnaformats.grammars.binary.a4m_codes import FIRST_YEAR
from vnaformats.io.source import Source
from vnaformats.model.a4m.table import A4mColumn, A4mTable, timestamp_of
from vnaformats.model.errors import ConversionError
from vnaformats.parsing.binary.compiler import Tree, compiled
from vnaformats.parsing.binary.patterns import start_pattern
from vnaformats.parsing.binary.walker import BinaryReader, TracedField

_PREAMBLE, _DESCRIPTOR = dbase.Preamble.sizeof(), dbase.ColumnDescriptor.sizeof()
_COLUMN = compiled(dbase.ColumnDescriptor)
_SIGNATURE = re.compile(start_pattern(dbase.Preamble, {"version": dbase.VERSION_BYTES}), re.DOTALL)
_LONGEST = 0xFFFF
_ROWS_AT_ONCE, _HELD_IN_MEMORY = 500, 1 << 22
# Any database may have columns such as TYPE, DATE or NUMBER. A file is detected as an A4M table
# only if it has several of the more specific names.
_TELLING = set(KINDS) - {"TYPE", "DATE", "HOUR", "MINUTE", "USER_ID", "NUMBER", "USER", "F"}
_TELLING_ENOUGH = 2


def confirm(source: Source) -> bool:
    if not _SIGNATURE.match(head := source.head):
        return False
    padded = head + bytes(_DESCRIPTOR)  # the last descriptor may be cut off
    descriptors = filter(None, (_COLUMN.read(padded, at) for at in _descriptors(head)))
    names = {text_of(descriptor["name"]).upper() for descriptor, _ in descriptors}
    return len(names & _TELLING) >= _TELLING_ENOUGH


def read(source: Source, findings: Findings) -> A4mTable:
    data = source.data
    header, layout = read_header(data, findings)
    encoding = dbase.CODE_PAGES.get(header["code_page"], "latin-1")
    table = A4mTable(columns=layout.columns)
    starts = _row_offsets(data, header, findings)
    for index, start in enumerate(starts):
        raw, path = data[start : start + header["row_length"]], f"rows[{index}]"
        flag, text = chr(raw[0]), _decoded(raw[1:], encoding)
        if findings.trace is not None:
            findings.trace.append(TracedField(start, start + 1, path, flag, "'*' if deleted."))
            findings.trace += [
                TracedField(start + 1 + first, start + 1 + stop, f"{path}.{name}", cell, meaning)
                for name, first, stop, cell, meaning in layout.described(text)
            ]
        if flag != dbase.LIVE:
            _leave_out(flag, Location(offset=start, path=path), findings)
            table.left_out += 1
            continue
        faults: list[Fault] = []
        table.rows.append(layout.decode(text, faults))
        for fault in faults:
            offset = start + 1 + layout.spans[fault.path][0]
            at = Location(offset=offset, path=f"{path}.{fault.path}")
            findings.report(fault.rule, fault.message, at, assumed=fault.assumed, topic=fault.path)
    end = starts.start + len(starts) * starts.step
    if findings.trace is not None and data.startswith(dbase.END_OF_FILE, end):
        mark = dbase.END_OF_FILE
        findings.trace.append(TracedField(end, end + len(mark), "end", mark, "Ends the table."))
    return table


def read_header(data: bytes, findings: Findings) -> tuple[Tree, Layout]:
    count = len(_descriptors(data))
    header, end = compiled(dbase.Header).read(data, column_count=count) or ({}, 0)
    if not header or findings.trace is not None:
        BinaryReader(data, findings, column_count=count).parse(dbase.Header, "header")

    def at(field: str) -> Location:
        walker = BinaryReader(data, Findings(), column_count=count)
        return walker.find(dbase.Header, field)._replace(path=f"header.{field}")

    columns: list[A4mColumn] = []
    for index, stored in enumerate(header["columns"]):
        name, kind = text_of(stored["name"]).upper(), stored["type"].decode("latin-1")
        column = A4mColumn(name, stored["width"], kind, stored["decimals"])
        if problem := _unusable(column, columns):
            raise Refusal(table_rules.COLUMN, problem, at(f"columns[{index}]"))
        columns.append(column)
    layout = Layout(columns)
    for field, needed, is_enough in (
        ("header_length", end, int.__ge__),
        ("row_length", layout.width + 1, int.__eq__),
    ):
        if not is_enough(header[field], needed):
            what = field.replace("_", " ")
            message = f"the {what} is {header[field]:,}, but the columns take {needed:,} bytes"
            raise Refusal(table_rules.HEADER, message, at(field))
    _compare_with_standard(columns, at("columns"), findings)
    return header, layout


def _descriptors(data: bytes) -> list[int]:
    """The offsets of the column descriptors, up to the terminator."""
    offsets = []
    for at in range(_PREAMBLE, min(len(data), _LONGEST), _DESCRIPTOR):
        if data.startswith(dbase.END_OF_HEADER, at):
            break
        offsets.append(at)
    return offsets


def _unusable(column: A4mColumn, earlier: Sequence[A4mColumn]) -> str | None:
    name = quoted(column.name)
    if not 0 < len(column.name) <= dbase.LONGEST_NAME + 1 or not column.name.isprintable():
        return f"a column cannot have the name {name}"
    if any(column.name == other.name for other in earlier):
        return f"two columns have the name {name}"
    if len(column.type) != 1 or column.type not in dbase.TEXT_TYPES:
        return f"the column {name} has the type {quoted(column.type)}, which is not stored as text"
    return f"the column {name} has no width" if column.width < 1 else None


def _compare_with_standard(columns: list[A4mColumn], at: Location, findings: Findings) -> None:
    widths = {column.name: column.width for column in columns}
    if not widths.keys() & KINDS.keys():
        raise Refusal(table_rules.COLUMN, "none of the columns belongs to an A4M table", at)
    differences = {
        "lacks": [one.name for one in STANDARD if one.name not in widths],
        "also has": [name for name in widths if name not in KINDS],
        "has other widths for": [
            one.name for one in STANDARD if widths.get(one.name, one.width) != one.width
        ],
    }
    if found := [
        f"{how} {quoted(' '.join(some), 80)}" for how, some in differences.items() if some
    ]:
        findings.report(table_rules.OTHER_LAYOUT, f"the table {' and '.join(found)}", at)


def _row_offsets(data: bytes, header: Tree, findings: Findings) -> range:
    """Find the complete rows in the file. After a crash, the count in the header is too low."""
    first, size, declared = header["header_length"], header["row_length"], header["row_count"]
    starts = range(first, len(data) - size + 1, size)
    flags = data[first : starts.stop : size] if starts else b""
    end_mark = flags.find(dbase.END_OF_FILE, declared)
    starts = starts if end_mark < 0 else starts[:end_mark]
    stop = first + len(starts) * size
    at = Location(offset=min(stop, len(data)), path=f"rows[{len(starts)}]")
    is_whole = stop == len(data) or data.startswith(dbase.END_OF_FILE, stop)
    if len(starts) < declared and not starts:
        raise Refusal(rules.NOTHING_READABLE, f"the file ends before row 1 of {declared:,}", at)
    if not is_whole and (stop > len(data) or data[stop:].strip(b"\0\r\n")):
        assumed = f"the {len(starts):,} complete rows were read"
        findings.report(rules.CUT_OFF, "the file ends inside a row", at, assumed=assumed)
    if len(starts) != declared and (is_whole or len(starts) + 1 != declared):
        message = f"the header declares {declared:,} rows, but the file has {len(starts):,}"
        findings.report(
            table_rules.ROW_COUNT, message, at, assumed="the rows in the file were read"
        )
    return starts


def _leave_out(flag: str, at: Location, findings: Findings) -> None:
    if flag == dbase.DELETED:
        findings.report(
            table_rules.DELETED_ROW, "a row is marked as deleted, so it is left out", at
        )
    else:
        message = f"a row starts with {quoted(flag)}, not a space or '*'"
        findings.report(table_rules.ROW_FLAG, message, at, assumed="it was skipped")


def _decoded(raw: bytes, encoding: str) -> str:
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError:
        return raw.decode("latin-1")


def write(table: A4mTable, job: Job) -> Iterator[bytes]:
    """Write the table in its own layout, or in the standard layout if it has none.

    Columns are added and widened as needed.
    """
    declared = table.columns or STANDARD
    columns = [*declared, *(A4mColumn(name, 1) for name in other_names(table, declared))]
    # The header depends on all the rows, so the rows are kept in a temporary file until the header
    # has been written.
    with SpooledTemporaryFile(_HELD_IN_MEMORY) as waiting:
        survey, rows = _Survey(columns), cells_of(table, columns, job)
        while batch := list(islice(rows, _ROWS_AT_ONCE)):
            survey.add(batch)
            waiting.write(json.dumps(batch).encode() + b"\n")
        _check_columns(survey.columns)
        layout, code_page = Layout(survey.columns), _code_page("".join(survey.characters), job)
        stated = {"row_count": len(table.rows), "code_page": code_page}
        yield dbase_header(layout.columns, survey.latest or datetime(FIRST_YEAR, 1, 1), stated)
        waiting.seek(0)
        for line in waiting:
            text = "".join(dbase.LIVE + row_text(cells, layout, job) for cells in json.loads(line))
            yield text.encode(dbase.CODE_PAGES[code_page], "replace")
    yield dbase.END_OF_FILE


class _Survey:
    """The widths and the characters that the rows need, and the time of the latest test.

    That time serves as the date of the last change, so that the output is repeatable.
    """

    def __init__(self, columns: list[A4mColumn]) -> None:
        self.columns, self.characters = columns, set[str]()
        self.latest: datetime | None = None

    def add(self, rows: list[list[str]]) -> None:
        for index, cells in enumerate(zip(*rows, strict=True)):
            width = max(self.columns[index].width, *map(len, cells))
            self.columns[index] = self.columns[index]._replace(width=width)
            self.characters.update("".join(cells))
        names = [column.name for column in self.columns]
        moments = [self.latest, *(timestamp_of(dict(zip(names, one, strict=True))) for one in rows)]
        known = (one for one in moments if one and 0 <= one.year - dbase.FIRST_YEAR < 256)
        self.latest = max(known, default=None)


def _check_columns(columns: list[A4mColumn]) -> None:
    for index, column in enumerate(columns):
        name, problem = column.name, _unusable(column, columns[:index])
        if len(name) > dbase.LONGEST_NAME or not name.isascii() or name != name.upper().strip():
            problem = (
                "a column name must have at most ten upper-case ASCII characters, not "
                f"{quoted(name)}"
            )
        elif column.width > dbase.WIDEST_COLUMN:
            problem = f"the column {quoted(name)} is wider than {dbase.WIDEST_COLUMN} characters"
        elif index == dbase.MOST_COLUMNS:
            problem = f"there are more than {dbase.MOST_COLUMNS} columns"
        if problem:
            raise ConversionError(f"dBase cannot hold this table: {problem}")


def _code_page(text: str, job: Job) -> int:
    """The first code page that has all the characters."""
    for code, encoding in dbase.CODE_PAGES.items():
        with suppress(UnicodeEncodeError):
            text.encode(encoding)
            return code
    job.drop("characters outside Windows-1252 (written as '?')")
    return next(iter(dbase.CODE_PAGES))
