"""IVI-6.4 files: HDF5 with schemas for traces. h5py is imported only to read or write one."""

from collections.abc import Iterable
from functools import partial

from vnaformats.diagnostics import Findings
from vnaformats.formats.core.codec import Codec, Job
from vnaformats.formats.core.features import EVERYTHING, IMPLIES, Feature
from vnaformats.io.source import Source
from vnaformats.model.collection import Collection
from vnaformats.model.ivi import IviFile
from vnaformats.model.network import NetworkData, VnaData

_UNCERTAINTY = {Feature.UNCERTAINTY, Feature.REFERENCE_UNCERTAINTY, *IMPLIES[Feature.UNCERTAINTY]}


def _read(source: Source, findings: Findings, *, lazy: bool = False) -> IviFile:
    from vnaformats.formats.ivi.reader import read

    return read(source, findings, lazy=lazy)


def _write(data: IviFile | NetworkData | VnaData | Collection, job: Job) -> Iterable[bytes]:
    from vnaformats.formats.ivi.writer import write

    return [write(data, job)]


IVI = Codec(
    read=_read,
    read_lazily=partial(_read, lazy=True),
    write=_write,
    takes=(IviFile, NetworkData, VnaData, Collection),
    member_takes=(NetworkData, VnaData),
    holds={None: EVERYTHING - _UNCERTAINTY - {Feature.VARIABLES}},
)
