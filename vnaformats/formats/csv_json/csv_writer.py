"""One table of comma-separated values (RFC 4180, UTF-8), safe to open in a spreadsheet."""

from collections.abc import Iterator

from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.features import Feature
from vnaformats.formats.core.losses import correlates
from vnaformats.formats.csv_json.csv_cells import END_OF_ROW, by_heading, rows_of, text_cell
from vnaformats.formats.csv_json.curve_rows import CurveRows
from vnaformats.formats.csv_json.gathering import as_networks, gather
from vnaformats.formats.csv_json.polar_columns import PARTS, in_polar_form
from vnaformats.model.a4m.log import A4mLog
from vnaformats.model.base import Model
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import Sweep
from vnaformats.model.views.a4m import SPL_COLUMN
from vnaformats.model.views.data_sets import Content, DataSet, labelled_blocks, labelled_tables
from vnaformats.model.views.table import Column, Table

_USUAL_TABLES = ("data", "results", "curves")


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

    def tables_of(chosen: list[Content]) -> Iterator[tuple[list[Column], DataSet, str]]:
        return labelled_tables(chosen, table, _USUAL_TABLES, job.dropped)

    def blocks_of(labels: list[Column], one: DataSet, name: str) -> Iterator[list[Column]]:
        for block in labelled_blocks(labels, one, name):
            yield block if form == "RI" else list(in_polar_form(block, form))

    # A log may not fit in memory, so the headings are taken from a few of its records.
    has_log = any(isinstance(one, A4mLog) for _, one in contents)
    shortened = [Content(place, _shortened(one)) for place, one in contents]
    blocks = [block for one in tables_of(shortened) for block in blocks_of(*one)]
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
    if not has_log:
        yield from csv_lines(blocks, job)
        return
    yield _heading_row(headings := _headings(blocks), job)
    for labels, one, name in tables_of(contents):
        if isinstance(one, A4mLog) and name == "curves":
            yield from CurveRows(one, labels, headings, job)
        else:
            for block in blocks_of(labels, one, name):
                yield from rows_of(block, headings, job)


def _with_spl(data: DataSet, spl: str | float | None) -> DataSet:
    return data._with_spl(spl) if isinstance(data, A4mLog) else data


def _shortened(data: DataSet) -> DataSet:
    return data._examples() if isinstance(data, A4mLog) else data


def csv_lines(blocks: list[list[Column]], job: Job) -> Iterator[bytes]:
    """One row of headings, then the rows of each block."""
    headings = _headings(blocks)
    yield _heading_row(headings, job)
    for block in blocks:
        yield from rows_of(block, headings, job)


def _headings(blocks: list[list[Column]]) -> list[str]:
    return list(dict.fromkeys(heading for block in blocks for heading in by_heading(block)))


def _heading_row(headings: list[str], job: Job) -> bytes:
    return b",".join(text_cell(heading, job) for heading in headings) + END_OF_ROW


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
