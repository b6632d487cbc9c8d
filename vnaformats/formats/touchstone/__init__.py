"""Touchstone 1.0, 1.1, 2.0 and 2.1, and the style of the 2007 draft."""

from vnaformats.formats.core.codec import Codec
from vnaformats.formats.core.features import IRREGULAR, Feature
from vnaformats.formats.touchstone.reader import read
from vnaformats.formats.touchstone.versions import preferred_versions
from vnaformats.formats.touchstone.writer import write
from vnaformats.importing import imported
from vnaformats.model.network import NetworkData

_IN_COMMENTS = {Feature.PORT_NAMES, Feature.ASSUMED_REFERENCE, Feature.UNMEASURED}
_VERSION_1_0 = frozenset({Feature.OTHER_KINDS, Feature.NOISE, Feature.COMMENTS}) | _IN_COMMENTS
_VERSION_1_1 = _VERSION_1_0 | {Feature.UNEQUAL_REFERENCE}
_VERSION_2 = _VERSION_1_1 | {Feature.INFORMATION, Feature.PORT_MODES, Feature.PORT_TERMINALS}
_IN_COMMENTS_OF_OTHERS = {
    Feature.UNEQUAL_REFERENCE,
    Feature.COMPLEX_REFERENCE,
    Feature.VARYING_REFERENCE,
    Feature.WAVES,
    Feature.PROPAGATION,
    Feature.PORT_MODES,
    Feature.PORT_TERMINALS,
}

TOUCHSTONE = Codec(
    read=read,
    write=write,
    takes=(NetworkData,),
    holds={"1.0": _VERSION_1_0, "2.0": _VERSION_2, "2.1": _VERSION_2, "1.1": _VERSION_1_1},
    also_reads=IRREGULAR | _IN_COMMENTS_OF_OTHERS,
    prefer=preferred_versions,
    fixes=lambda: imported(f"{__name__}.fixes").FIXES,
)
