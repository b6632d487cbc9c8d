"""The MDIF grammar, and what the names in it mean."""

from collections.abc import Collection
from functools import cache

from vnaformats.formats.core.option_line import MEANINGS
from vnaformats.grammars.meanings import require_meanings
from vnaformats.model.network import KINDS
from vnaformats.parsing.text.engine import Grammar

GRAMMAR = Grammar("mdif", looks_back=False)

MATRICES = {f"{kind}_MATRIX": kind for kind in KINDS}

_ROLES = ("FREQUENCY", "element_part", "element", "reference", "NF_MIN", "OPTIMUM", "RN")
_KNOWN_ALTERNATIVES: dict[str, Collection[str]] = {
    **MEANINGS,
    "matrix": MATRICES,
    "role": (*_ROLES, "OTHER_NAME"),
    "type": ("INTEGER", "REAL", "STRING", "COMPLEX"),
    "option_line": (*MEANINGS, "resistance", "conversion"),
}


@cache
def require_known_alternatives() -> None:
    """The grammar may have fewer alternatives than the code knows, but no others."""
    for production, known in _KNOWN_ALTERNATIVES.items():
        stated = GRAMMAR.alternatives(production)
        require_meanings(f"MDIF's {production}", stated, known, optional=known)
