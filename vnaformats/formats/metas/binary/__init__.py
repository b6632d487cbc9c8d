"""sdatb and vdatb, versions 1 to 5."""

import re
from functools import partial
from typing import Any

from vnaformats.formats.core.codec import Codec, Version
from vnaformats.formats.core.features import METAS, Feature
from vnaformats.formats.metas.binary.field_names import require_known_fields
from vnaformats.formats.metas.binary.reader import read
from vnaformats.formats.metas.binary.writer import write
from vnaformats.grammars.binary.metas import VERSIONS, Sdatb, Vdatb
from vnaformats.model.network import NetworkData, VnaData
from vnaformats.parsing.binary.binding import fields_present
from vnaformats.parsing.binary.patterns import start_pattern

require_known_fields()

# A version supports each of these features if its layout has the named field.
_FIELDS = {
    Feature.PORT_MODES: "mode",
    Feature.PORT_INDICES: "index",
    Feature.CONVERSIONS: "conversions",
    Feature.SPLIT_CONVERSIONS: "reference_receiver",
}


def _codec(grammar: Any, model: type) -> Codec:
    present = {version: fields_present(grammar, version=version) for version in VERSIONS}
    # Versions without a flat vector give much larger files, so they are chosen last and are
    # gzipped.
    large = [version for version in VERSIONS if "flat_vector" not in present[version]]
    holds: dict[Version, frozenset[Feature]] = {
        version: METAS - {one for one, field in _FIELDS.items() if field not in present[version]}
        for version in sorted(VERSIONS, key=large.__contains__)
    }
    signature = re.compile(start_pattern(grammar), re.DOTALL)
    return Codec(
        read=partial(read, grammar),
        write=write,
        takes=(model,),
        holds=holds,
        compressed=frozenset(large),
        confirm=lambda source: signature.match(source.head) is not None,
        waves="pseudo",
    )


SDATB = _codec(Sdatb, NetworkData)
VDATB = _codec(Vdatb, VnaData)
