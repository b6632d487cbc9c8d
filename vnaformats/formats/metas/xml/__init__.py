"""sdatx and vdatx: the METAS formats that hold the same as sdatb and vdatb, in XML."""

from collections.abc import Iterator
from functools import partial

from vnaformats.diagnostics import Findings
from vnaformats.formats.core.codec import Codec, Job
from vnaformats.formats.core.features import METAS
from vnaformats.io.source import Source
from vnaformats.model.network import NetworkData, Sweep, VnaData


def _read(name: str, source: Source, findings: Findings) -> Sweep | None:
    from vnaformats.formats.metas.xml.reader import read

    return read(name, source, findings)


def _write(name: str, data: Sweep, job: Job, *, idof: bool = False) -> Iterator[bytes]:
    from vnaformats.formats.metas.xml.writer import write

    if idof not in (True, False):
        raise ValueError(f"idof must be True or False, not {idof!r}")
    return write(name, data, job, idof=idof)


def _codec(name: str, model: type[Sweep]) -> Codec:
    return Codec(
        read=partial(_read, name),
        write=partial(_write, name),
        takes=(model,),
        holds={None: METAS},
        waves="pseudo",
    )


SDATX = _codec("sdatx", NetworkData)
VDATX = _codec("vdatx", VnaData)
