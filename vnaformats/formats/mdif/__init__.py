"""MDIF, in which ADS and AWR store a network for each value of some variables."""

from vnaformats.formats.core.codec import Codec
from vnaformats.formats.core.features import Feature
from vnaformats.formats.mdif.reader import read
from vnaformats.formats.mdif.writer import write
from vnaformats.model.collection import Collection
from vnaformats.model.network import NetworkData

MDIF = Codec(
    read=read,
    write=write,
    takes=(Collection,),
    member_takes=(NetworkData,),
    holds={None: frozenset({Feature.COMMENTS, Feature.NOISE, Feature.VARIABLES})},
)
