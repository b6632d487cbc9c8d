"""One table of comma-separated values (RFC 4180, UTF-8), safe to open in a spreadsheet."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import repeat

import numpy as np

from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.features import Feature
from vnaformats.formats.core.losses import correlates
from vnaformats.formats.csv_json.gathering import as_networks, gather
from vnaformats.formats.csv_json.numbers import dump_numbers
from vnaformats.formats.csv_json.polar_columns import PARTS, in_polar_form
from vnaformats.model.a4m.log import A4mLog
from vnaformats.model.arrays import Array
from vnaformats.model.base import Model
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import Sweep
from vnaformats.model.views.a4m import SPL_COLUMN
from vnaformats.model.views.data_sets import Content, DataSet, row_blocks
from vnaformats.model.views.table import Column, Names, Table

_CHUNK_CELLS = 1 << 18
_NOT_FINITE = (b"NaN", b"Inf", b"-Inf")
_USUAL_TABLES = ("data", "results", "curves")

# Matches where a spreadsheet could see the start of a formula. If its list separator is not a
# comma, it may also start a new cell inside a quoted field.
_FORMULA = re.compile(
    r"(?:^|(?<=[;\t\r\n]))(?=(?:[^\S\t\r\n]|[\"\0\ufeff])*[-=+@\uff1d\uff0b\uff0d\uff20])"
)
_NUMBER = re.compile(r" *[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def write(
    data: Model,
    job: Job,
    table: str | None,
    number_format: str,
    holds: frozenset[Feature],
    *,
    spl: str | float | None = None,
) -> Iterator[bytes]:
    form = number_format.upper()
    if form not in ("RI", *PARTS):
        raise ValueError(f"the number format must be RI, MA or DB, not {number_format!r}")
    contents = gather(data if form == "RI" else as_networks(data, job, holds), job, holds)
    contents = [Content(place, _with_spl(one, spl)) for place, one in contents]

    def blocks_of(chosen: list[Content]) -> Iterator[list[Column]]:
        for block in row_blocks(chosen, table, _USUAL_TABLES, job.dropped):
            yield block if form == "RI" else list(in_polar_form(block, form))

    # A log may not fit in memory, so the headings are taken from a few of its records.
    has_log = any(isinstance(one, A4mLog) for _, one in contents)
    blocks = list(blocks_of([Content(place, _shortened(one)) for place, one in contents]))
    if spl is not None and not any(one.name == SPL_COLUMN for block in blocks for one in block):
        raise ConversionError(
            "--spl (spl=) has nothing to apply to; it needs the curves of an A4M log, with an "
            "absolute, logarithmic curve on a channel that shows sound pressure level"
        )
    if not any(blocks):
        raise ConversionError("; ".join(["there are no values to write", *job.dropped[:3]]))
    for content in contents:
        _report_details(content.data, job)
    _report_port_order([one for _, one in contents if isinstance(one, Sweep)], job)
    arrays = [one.data for _, one in contents if isinstance(one, Sweep)]
    if not any(one[:1].size > 1 and correlates(one, across=False) for one in arrays):
        # With one parameter, the only correlation is that of its two parts, which has a column.
        job.dropped[:] = [what for what in job.dropped if what != Feature.CORRELATION.value]
    yield from csv_lines(blocks, job, blocks_of(contents) if has_log else None)


def _with_spl(data: DataSet, spl: str | float | None) -> DataSet:
    return data._with_spl(spl) if isinstance(data, A4mLog) else data


def _shortened(data: DataSet) -> DataSet:
    return data._examples() if isinstance(data, A4mLog) else data


def csv_lines(
    column_blocks: Iterable[list[Column]], job: Job, written: Iterable[list[Column]] | None = None
) -> Iterator[bytes]:
    """One row of headings, then the rows of each block. Columns that a block lacks stay empty.

    If `written` is given, it has the rows, and `column_blocks` only give the headings.
    """
    blocks = [_by_heading(block) for block in column_blocks]
    headings = list(dict.fromkeys(heading for block in blocks for heading in block))
    yield b",".join(_cells(np.array(headings, object), job)) + b"\r\n"
    step = max(32, _CHUNK_CELLS // len(headings))
    for block in blocks if written is None else map(_by_heading, written):
        for start in range(0, len(next(iter(block.values()))), step):
            cells = {name: _cells(one[start : start + step], job) for name, one in block.items()}
            rows = zip(*(cells.get(name, repeat(b"")) for name in headings), strict=False)
            yield b"\r\n".join(map(b",".join, rows)) + b"\r\n"


def _by_heading(block: list[Column]) -> dict[str, Array]:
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


def _cells(values: Array, job: Job) -> list[bytes]:
    if len(values) > 1 and not values.strides[0]:  # one value for all rows
        return _cells(values[:1], job) * len(values)
    if values.dtype.kind in "biuf":
        return dump_numbers(values, _NOT_FINITE)[1:-1].split(b",")
    cells = [_text_cell("" if one is None else str(one)) for one in values.tolist()]
    if any(marked for _, marked in cells):
        job.drop(
            "the exact form of text that looks like a formula (an apostrophe is put before it)"
        )
    return [cell for cell, _ in cells]


@lru_cache(1024)
def _text_cell(text: str) -> tuple[bytes, bool]:
    """The cell, and whether it had to be marked as text."""
    safe = text if _NUMBER.fullmatch(text) else _FORMULA.sub("'", text)
    cell = '"' + safe.replace('"', '""') + '"' if _NEEDS_QUOTES.search(safe) else safe
    return cell.encode(errors="backslashreplace"), safe != text


def _report_port_order(sweeps: list[Sweep], job: Job) -> None:
    """All members share the headings, which have the ports in the order of their first use."""
    ports = dict.fromkeys(port for sweep in sweeps for port in sweep.ports)
    places = {port: place for place, port in enumerate(ports)}
    if any(sorted(sweep.ports, key=places.__getitem__) != list(sweep.ports) for sweep in sweeps):
        job.drop("the order of the ports in some members (each value keeps its port labels)")


def _report_details(data: DataSet, job: Job) -> None:
    if isinstance(data, Table) and data.facts:
        job.drop("keywords and comments" if "keywords" in data.facts else "timestamps of the data")
    if isinstance(data, A4mLog) and data.records:
        job.drop("the tester's settings, such as gains and microphones (JSON keeps them)")
