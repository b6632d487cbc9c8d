"""MDIF, in which ADS and AWR store a network for each value of some variables."""

from vnaformats.formats.core.codec import Codec
from vnaformats.formats.core.features import IRREGULAR, Feature
from vnaformats.formats.mdif.reader import read
from vnaformats.formats.mdif.writer import write
from vnaformats.model.collection import Collection
from vnaformats.model.network import NetworkData

_ONLY_READ = {
    Feature.OTHER_KINDS,
    Feature.ASSUMED_REFERENCE,
    Feature.PORT_NUMBERS,
    Feature.UNEQUAL_REFERENCE,
    Feature.COMPLEX_REFERENCE,
    Feature.VARYING_REFERENCE,
}

MDIF = Codec(
    read=read,
    write=write,
    takes=(Collection,),
    member_takes=(NetworkData,),
    holds={None: frozenset({Feature.COMMENTS, Feature.NOISE, Feature.VARIABLES})},
    also_reads=IRREGULAR | _ONLY_READ,
)
