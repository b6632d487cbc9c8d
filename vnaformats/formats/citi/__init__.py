"""CITIfile: packages of arrays over independent variables, as analysers and ADS write them."""

from importlib import import_module

from vnaformats.formats.citi.reader import read_citi
from vnaformats.formats.citi.writer import write_citi
from vnaformats.formats.core.codec import Codec
from vnaformats.formats.core.features import Feature
from vnaformats.model.citi import CitiFile, CitiPackage
from vnaformats.model.collection import Collection
from vnaformats.model.network import NetworkData, VnaData

_HOLDS = frozenset(
    {
        Feature.UNCERTAINTY,
        Feature.OTHER_KINDS,
        Feature.PROPAGATION,
        Feature.COMMENTS,
        Feature.VARIABLES,
        Feature.PORT_NUMBERS,
        Feature.PORT_INDICES,
        Feature.PORT_MODES,
        Feature.UNEQUAL_REFERENCE,
        Feature.COMPLEX_REFERENCE,
        Feature.VARYING_REFERENCE,
        Feature.UNORDERED,
        Feature.WAVES,
        Feature.ASSUMED_REFERENCE,
        Feature.UNMEASURED,
    }
)

CITI = Codec(
    read=read_citi,
    write=write_citi,
    takes=(CitiFile, CitiPackage, NetworkData, VnaData, Collection),
    member_takes=(NetworkData, VnaData),
    holds={None: _HOLDS},
    also_reads=frozenset({Feature.NOISE, Feature.NOT_FINITE}),
    fixes=lambda: import_module(f"{__name__}.fixes").FIXES,
)
