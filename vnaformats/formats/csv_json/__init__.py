"""Exports CSV and JSON for programs that know none of the other formats, and reads tables."""

from collections.abc import Iterable

from vnaformats.diagnostics import Findings
from vnaformats.formats.core.codec import Codec, Job, Survey
from vnaformats.formats.core.features import EVERYTHING, Feature
from vnaformats.importing import IMPORT_LOCK
from vnaformats.io.source import Source
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection
from vnaformats.model.network import NetworkData, VnaData

_JSON_HOLDS = EVERYTHING - {
    Feature.FREQUENCY_CORRELATION,
    Feature.INPUTS,
    Feature.DISTRIBUTIONS,
    Feature.DEGREES_OF_FREEDOM,
}
_CSV_HOLDS = _JSON_HOLDS - {
    Feature.CORRELATION,
    Feature.COMMENTS,
    Feature.INFORMATION,
    Feature.PORT_NAMES,
    Feature.PORT_TERMINALS,
    Feature.ASSUMED_REFERENCE,
    Feature.UNMEASURED,
}
_TAKES = (NetworkData, VnaData, Collection, Model)


def _read_table(source: Source, findings: Findings) -> Model | None:
    with IMPORT_LOCK:
        from vnaformats.formats.csv_json.reading.reader import read

    return read(source, findings)


def _survey(source: Source, is_thorough: bool) -> Survey:
    with IMPORT_LOCK:
        from vnaformats.formats.csv_json.reading.survey import survey

    return survey(source, is_thorough)


def _write_csv(
    data: Model,
    job: Job,
    *,
    table: str | None = None,
    number_format: str = "RI",
    spl: str | float | None = None,
) -> Iterable[bytes]:
    with IMPORT_LOCK:
        from vnaformats.formats.csv_json.csv_writer import write

    return write(data, job, table, number_format, _CSV_HOLDS, spl=spl)


def _write_json(data: Model, job: Job) -> Iterable[bytes]:
    with IMPORT_LOCK:
        from vnaformats.formats.csv_json.json_writer import write

    return write(data, job, _JSON_HOLDS)


CSV = Codec(
    read=_read_table,
    survey=_survey,
    write=_write_csv,
    takes=_TAKES,
    holds={None: _CSV_HOLDS},
    also_reads=frozenset(
        {Feature.CORRELATION, Feature.COMMENTS, Feature.PORT_NAMES, Feature.ASSUMED_REFERENCE}
    ),
    on_request={Feature.NOISE: "--table noise"},
)
JSON = Codec(read=None, write=_write_json, takes=_TAKES, holds={None: _JSON_HOLDS})
