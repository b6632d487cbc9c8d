"""sdatb and vdatb, versions 1 to 5."""

from functools import partial

from vnaformats.formats.core.codec import Codec, Version
from vnaformats.formats.core.features import METAS, Feature
from vnaformats.formats.metas.binary.reader import read
from vnaformats.formats.metas.binary.writer import write
from vnaformats.grammars.binary.metas import Sdatb, Vdatb
from vnaformats.model.network import NetworkData, VnaData

_VERSION_4 = METAS - {Feature.SPLIT_CONVERSIONS}
_VERSION_3 = _VERSION_4 - {Feature.CONVERSIONS}
_VERSION_2 = _VERSION_3 - {Feature.PORT_MODES, Feature.PORT_INDICES}

# Version 1 holds what 2 does, but is larger and slower, so it comes last.
_HOLDS: dict[Version, frozenset[Feature]] = {
    2: _VERSION_2,
    3: _VERSION_3,
    4: _VERSION_4,
    5: METAS,
    1: _VERSION_2,
}
_codec = partial(
    Codec,
    write=write,
    holds=_HOLDS,
    compressed=frozenset({1}),
    grammar=("binary/metas.py",),
    waves="pseudo",
)

SDATB = _codec(read=partial(read, Sdatb), takes=(NetworkData,))
VDATB = _codec(read=partial(read, Vdatb), takes=(VnaData,))
