"""The MDIF grammar, and what the names in it mean."""

from functools import cache

from vnaformats.formats.core.option_line import MEANINGS
from vnaformats.model.network import KINDS
from vnaformats.parsing.text.engine import Grammar
from vnaformats.parsing.text.meanings import require_children

GRAMMAR = Grammar("mdif", looks_back=False, decoded=("resistance",))

MATRICES = {f"{kind}_MATRIX": kind for kind in KINDS}

_ROLES = ("FREQUENCY", "element_part", "element", "reference", "NF_MIN", "OPTIMUM", "RN")


@cache
def require_known_alternatives() -> None:
    """The grammar may have fewer alternatives than the code knows, but no others."""
    for field, terminals in MEANINGS.items():
        require_children(GRAMMAR, field, terminals)
    require_children(GRAMMAR, "option_line", others=(*MEANINGS, "resistance", "conversion"))
    require_children(GRAMMAR, "column", ["role"], others=["type"])
    require_children(GRAMMAR, "role", (*_ROLES, "OTHER_NAME"))
    require_children(GRAMMAR, "type", ("INTEGER", "REAL", "STRING", "COMPLEX"))
    require_children(GRAMMAR, "matrix", MATRICES)
    ports = ("RECEIVER_DIGIT", "RECEIVER_NUMBER"), ("SOURCE_DIGIT", "SOURCE_NUMBER")
    require_children(GRAMMAR, "element", ["matrix"], *ports)
    require_children(GRAMMAR, "element_part", ("FIRST", "SECOND"), *ports)
