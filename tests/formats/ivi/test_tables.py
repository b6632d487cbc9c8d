"""The table of functions and the grammar of units."""

import re

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis.extra.lark import from_lark
from hypothesis.strategies import just, sampled_from
from lark import Lark

from tests.formats.ivi.handmade import Handmade, explicit
from vnaformats.formats.ivi.units import UNITS
from vnaformats.grammars.hdf5 import functions
from vnaformats.model.ivi import IviFunction
from vnaformats.parsing.text.conventions import grammar_path
from vnaformats.parsing.text.nodes import Node


def test_each_function_of_the_table_is_evaluated_with_its_coefficients():
    table = list(functions.FUNCTIONS.values())
    assert sum(one.listed for one in table) == 34
    assert sum(one.required for one in table) == 10
    for one in table[1:]:
        coefficients = np.ones(len((one.coefficients or "a0").split()))
        assert IviFunction(one.name, coefficients)([2, 3], noise=True).shape == (2,)


def test_the_unit_grammar_has_no_conflicts():
    assert Lark.open(str(grammar_path("units")), parser="lalr", start="unit", strict=True).rules


# Where two terminals could merge into a third, the generator is given plain instances.
PLAIN = {
    "SYMBOL": sampled_from(["m", "kg", "\xb5s", "\u03a9", "mmHg", "min", "Pa"]),
    "REFERENCE": just("20 "),
    "BLANK": just(" "),
}


@given(from_lark(Lark.open(str(grammar_path("units")), start="unit"), start="unit", explicit=PLAIN))
def test_generated_units_parse(text):
    assume(not re.search(r"dB\(1-?\d", text))  # 12 is a reference there, and not 1 squared
    assert isinstance(UNITS.match(text, "unit"), Node)


@pytest.mark.parametrize(
    ("units", "codes"),
    [
        ("m;1;kg/m^3;\xb0C;\u2126;W/(m^2 sr);\xb5s^-1;V/cm;\xc5;log(mV);log();dB;dB(mW)", set()),
        ("dB(1 mW);dB(20);dB(1/m);V/Hz^(1/2);m\xb2;M\u03a9;Undefined;\u0127/(me*c0^2);t", set()),
        ("dB(1 / m);dB(1 * V);dB(1\xb7W);dB(1\xb2)", set()),
        ("MOHM;GY;hz;erg;G;Torr;atm;\xb5;$;%;kkg;m^;(m;;dBW;dBuV", {"IVI040"}),
        ("dBm;dB();dBm/Hz", {"IVI041"}),
    ],
)
def test_units_of_the_specification(units, codes):
    for unit in units.split(";"):
        made = Handmade()
        explicit(made.trace, "Dependent/0", [1], "1")["Unit"].attrs["SIUnit"] = unit
        assert {code for code, _ in made.faults()} == codes, unit
