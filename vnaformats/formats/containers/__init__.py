"""Files with other files inside: scolb, vcolb, ZIP, PDF and DCC. Each reads as a Collection."""

from functools import partial

from vnaformats.formats.containers.reader import read
from vnaformats.formats.containers.writer import write_collection, write_container
from vnaformats.formats.core.codec import Codec
from vnaformats.formats.core.features import EVERYTHING, Feature
from vnaformats.formats.core.registry import FORMATS
from vnaformats.grammars.containers import COLLECTION_MEMBERS
from vnaformats.io.source import Source
from vnaformats.model.collection import Collection

_codec = partial(Codec, takes=(Collection,))


def _binary_collection(name: str) -> Codec:
    """Make the codec for scolb or vcolb, with the versions and features of its members' format."""
    members = FORMATS[COLLECTION_MEMBERS[name]]

    def confirm(source: Source) -> bool:
        from vnaformats.formats.containers.archive import holds_only

        return holds_only(members.name, source)

    return _codec(
        read=partial(read, name),
        write=write_collection,
        member_takes=members.codec.takes,
        holds=members.codec.holds,
        waves=members.codec.waves,
        confirm=confirm,
    )


def _container(name: str) -> Codec:
    """Make the codec for ZIP, PDF or DCC. Any losses depend on the format of each member."""
    holds = EVERYTHING - {Feature.VARIABLES}
    return _codec(read=partial(read, name), write=write_container, holds={None: holds})


SCOLB = _binary_collection("scolb")
VCOLB = _binary_collection("vcolb")
ZIP = _container("zip")
PDF = _container("pdf")
DCC = _container("dcc")
