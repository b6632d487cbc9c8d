"""Checks the text of an SI unit against its grammar."""

import unicodedata

from vnaformats.diagnostics import quoted
from vnaformats.diagnostics.rule import DECLARED
from vnaformats.formats.ivi import rules
from vnaformats.formats.ivi.functions import check_use
from vnaformats.model.ivi import IviUnit
from vnaformats.model.ivi.functions_and_units import UNDEFINED
from vnaformats.parsing.hdf5.walker import Walker
from vnaformats.parsing.text.compiled import definitions
from vnaformats.parsing.text.engine import Grammar
from vnaformats.parsing.text.nodes import Mismatch

UNITS = Grammar("units")

_LONGEST = 1000
_PLAIN_FORMS = {"SUPERSCRIPT": r"^\g<0>", "TIMES": "*", "OVER": "/", "BLANK": "*"}
_ALLOWED_FORMS = {"DBM": "dB(mW)", "EMPTY_DECIBEL": "dB"}


def check_unit(walker: Walker, unit: IviUnit, path: str) -> None:
    check_use(walker, unit.display_scale, "real", unit._at(path, "display_scale"))
    text, at = unit.si, unit._at(path, "si")
    parsed = UNITS.match(text, "unit") if len(text) <= _LONGEST else Mismatch(1, "it is too long")
    if isinstance(parsed, Mismatch):
        rest = text[parsed.column - 1 :]
        where = f"; the problem starts at {quoted(rest)}" if rest not in ("", text) else ""
        walker.report(rules.NOT_SI, f"{quoted(text)} is not an SI unit{where}", at)
        return
    for token in UNITS.dialects_in(parsed):
        dialect = definitions(UNITS.name)[token.name]
        rule, assumed = DECLARED[str(dialect.dialect)], None
        message = f"{quoted(text)} has {dialect.phrase}"
        if dialect.if_used.refuses:
            walker.refuse(rule, message, at)
            continue
        if rule is rules.FORBIDDEN_DECIBEL:
            unit.si = unit.si.replace(token.text, _ALLOWED_FORMS[token.name])
            assumed = f"read as {quoted(unit.si)}"
        walker.report(rule, message, at, assumed)


def meaning_of(unit: IviUnit | None) -> str:
    """The same text for each spelling of a unit. Without an SI unit, the display unit counts."""
    if unit is None:
        return "1"
    if unit.si == UNDEFINED and unit.display:
        scale = unit.display_scale
        scaled = f", scaled by {scale.name} {scale.coefficients.tolist()}" if scale else ""
        return unicodedata.normalize("NFKC", unit.display) + scaled
    text = unit.si
    for terminal, plain in _PLAIN_FORMS.items():
        text = UNITS.pattern(terminal).sub(plain, text)
    return unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")
