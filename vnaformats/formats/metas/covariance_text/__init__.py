"""The METAS covariance text formats: sdatcv, vdatcv, scolcv and vcolcv."""

from functools import partial

from vnaformats.formats.core.codec import Codec
from vnaformats.formats.core.features import IRREGULAR, Feature
from vnaformats.formats.metas.covariance_text.kinds import KINDS
from vnaformats.formats.metas.covariance_text.reader import read
from vnaformats.formats.metas.covariance_text.writer import write
from vnaformats.importing import imported
from vnaformats.model.collection import Collection

_HOLDS = frozenset(
    {
        Feature.UNCERTAINTY,
        Feature.CORRELATION,
        Feature.INDEFINITE_COVARIANCE,
        Feature.COMMENTS,
        Feature.PORT_NUMBERS,
        Feature.PORT_INDICES,
        Feature.PORT_MODES,
        Feature.UNEQUAL_REFERENCE,
        Feature.COMPLEX_REFERENCE,
    }
)


def _codec(name: str) -> Codec:
    kind = KINDS[name]
    return Codec(
        read=partial(read, kind),
        write=partial(write, kind),
        takes=(Collection if kind.is_collection else kind.model,),
        member_takes=(kind.model,) if kind.is_collection else (),
        holds={None: _HOLDS},
        also_reads=IRREGULAR,
        waves="pseudo",
        fixes=lambda: imported(f"{__name__}.fixes").fixes_for(name),
    )


SDATCV = _codec("sdatcv")
VDATCV = _codec("vdatcv")
SCOLCV = _codec("scolcv")
VCOLCV = _codec("vcolcv")
