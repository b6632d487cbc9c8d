"""Columns as the cells and rows of a CSV file."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import repeat

from vnaformats.formats.core.codec import Job
from vnaformats.formats.csv_json.numbers import dump_numbers
from vnaformats.model.arrays import Array
from vnaformats.model.views.table import Column, Names

END_OF_ROW = b"\r\n"

_CHUNK_CELLS = 1 << 18
_NOT_FINITE = (b"NaN", b"Inf", b"-Inf")

# Matches where a spreadsheet could see the start of a formula. If its list separator is not a
# comma, it may also start a new cell inside a quoted field.
_FORMULA = re.compile(
    r"(?:^|(?<=[;\t\r\n]))(?=(?:[^\S\t\r\n]|[\"\0\ufeff])*[-=+@\uff1d\uff0b\uff0d\uff20])"
)
_NUMBER = re.compile(r" *[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def rows_of(block: list[Column], headings: list[str], job: Job) -> Iterator[bytes]:
    """The rows of a block, in pieces. Columns that it lacks stay empty."""
    columns, step = by_heading(block), max(32, _CHUNK_CELLS // len(headings))
    for start in range(0, len(next(iter(columns.values()))), step):
        cells = {name: cells_of(one[start : start + step], job) for name, one in columns.items()}
        rows = zip(*(cells.get(name, repeat(b"")) for name in headings), strict=False)
        yield END_OF_ROW.join(map(b",".join, rows)) + END_OF_ROW


def by_heading(block: list[Column]) -> dict[str, Array]:
    """Map each heading to its values. A complex column becomes two columns."""
    named, found = Names(), {}
    for column in block:
        values = column.values
        parts = (
            {" re": values.real, " im": values.imag} if values.dtype.kind == "c" else {"": values}
        )
        for suffix, part in parts.items():
            found[named(column._replace(name=column.name + suffix).heading)] = part
    return found


def cells_of(values: Array, job: Job) -> list[bytes]:
    if len(values) > 1 and not values.strides[0]:  # one value for all rows
        return cells_of(values[:1], job) * len(values)
    if values.dtype.kind in "biuf":
        return dump_numbers(values, _NOT_FINITE)[1:-1].split(b",")
    return [text_cell(one, job) for one in values.tolist()]


def text_cell(value: object, job: Job) -> bytes:
    cell, is_marked = _safe_cell("" if value is None else str(value))
    if is_marked:
        job.drop(
            "the exact form of text that looks like a formula (an apostrophe is put before it)"
        )
    return cell


@lru_cache(1024)
def _safe_cell(text: str) -> tuple[bytes, bool]:
    """The cell, and whether it had to be marked as text."""
    safe = text if _NUMBER.fullmatch(text) else _FORMULA.sub("'", text)
    cell = '"' + safe.replace('"', '""') + '"' if _NEEDS_QUOTES.search(safe) else safe
    return cell.encode(errors="backslashreplace"), safe != text
