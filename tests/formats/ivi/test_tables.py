"""The model, which cannot import the tables, agrees with them; and the unit grammar."""

import inspect

import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra.lark import from_lark
from hypothesis.strategies import just, sampled_from
from lark import Lark

from tests.formats.ivi.handmade import Handmade, explicit
from vnaformats.formats.ivi.units import UNITS
from vnaformats.grammars.hdf5 import functions, ivi, network
from vnaformats.model.ivi import IviFunction, IviSymbolField
from vnaformats.model.ivi.formulas import FORMULAS, NOISES
from vnaformats.model.ivi.network import DESCRIPTION, Beside
from vnaformats.model.ivi.view import VIEWS, Stored
from vnaformats.parsing.text.grammar import Parsed
from vnaformats.parsing.text.grammar_comments import grammar_path


@pytest.mark.parametrize("schema", [*ivi.SCHEMAS, network.NETWORK], ids=lambda one: one.name)
def test_views_have_the_members_and_defaults_of_their_tables(schema):
    view = (VIEWS | {DESCRIPTION: Beside})[schema.name]
    stored = {one.name: one for _, one in inspect.getmembers(view) if isinstance(one, Stored)}
    rows = {one.name: one for one in (ivi.SCHEMA_VERSION, *schema.members)}
    assert set(stored) - {"IndependentMap"} == set(rows) - {"Properties", "0, 1, ..."}
    for name, row in rows.items():
        if row.default not in (None, "0, 1, ..."):
            assert stored[name].default == row.default


def test_symbol_fields_have_the_defaults_of_their_table():
    defaults = [field.default for field in ivi.SYMBOL_FIELD.fields if not field.required]
    assert list(IviSymbolField._field_defaults.values()) == defaults


def test_each_function_of_the_table_is_evaluated_with_its_coefficients():
    assert sum(one.listed for one in functions.FUNCTIONS) == 34
    assert sum(one.required for one in functions.FUNCTIONS) == 10
    assert {one.name for one in functions.FUNCTIONS} == {"Arbitrary", *FORMULAS, *NOISES}
    for one in functions.FUNCTIONS[1:]:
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


@given(from_lark(UNITS.lark, start="unit", explicit=PLAIN))
def test_generated_units_parse(text):
    assert isinstance(UNITS.match(text), Parsed)


@pytest.mark.parametrize(
    ("units", "codes"),
    [
        ("m;1;kg/m^3;\xb0C;\u2126;W/(m^2 sr);\xb5s^-1;V/cm;\xc5;log(mV);log();dB;dB(mW)", set()),
        ("dB(1 mW);dB(20);dB(1/m);V/Hz^(1/2);m\xb2;M\u03a9;Undefined;\u0127/(me*c0^2);t", set()),
        ("MOHM;GY;hz;erg;G;Torr;atm;\xb5;$;%;kkg;m^;(m;;dBW;dBuV", {"IVI040"}),
        ("dBm;dB();dBm/Hz", {"IVI041"}),
    ],
)
def test_units_of_the_specification(units, codes):
    for unit in units.split(";"):
        made = Handmade()
        explicit(made.trace, "Dependent/0", [1], "1")["Unit"].attrs["SIUnit"] = unit
        assert {code for code, _ in made.faults()} == codes, unit
