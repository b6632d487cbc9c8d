"""Swept variables of a collection."""

import io
import pickle

import numpy as np
import pytest

import vnaformats as vf
from vnaformats.model.variables import Setting, tabulated


def swept():
    members = [(f"m{k}", vf.NetworkData([1e9], np.full((1, 1, 1), 0.1 * k))) for k in range(4)]
    variables = {"Vg": [-1, -1, 0, 0], "Id": [2, 0.1 + 0.2, 2, None], "lot": list("abab")}
    return vf.Collection(members, variables=variables, variable_units={"Id": "mA"})


@pytest.mark.parametrize(
    ("wanted", "names"),
    [
        ({"Vg": 0}, ["m2", "m3"]),
        ({"Vg": -1, "lot": "b"}, ["m1"]),
        ({"Id": 0.3}, ["m1"]),
        ({"Id": "300 uA"}, ["m1"]),
        ({"Id": "0.002A"}, ["m0", "m2"]),
        ({"Id": "2"}, ["m0", "m2"]),
        ({"Id": None}, ["m3"]),
        ({"Vg": 1}, []),
    ],
)
def test_where_picks_the_members_that_match(wanted, names):
    assert swept().where(**wanted).names == names


def test_where_keeps_the_variables_of_its_members():
    some = swept().where(Vg=0)
    assert some.variables == {"Vg": [0, 0], "Id": [2, None], "lot": ["a", "b"]}
    assert some.variable_units == {"Id": "mA"}


def test_an_unknown_variable_is_named():
    with pytest.raises(KeyError, match=r"Vd.*Vg"):
        swept().where(Vd=1)


def test_each_member_needs_a_value():
    with pytest.raises(ValueError, match="2 values"):
        vf.Collection(swept().items(), variables={"Vg": [1, 2]})


@pytest.mark.parametrize(
    ("texts", "values", "unit"),
    [
        (["1.1 mA", "700uA", "0"], [1.1, 0.7, 0], "mA"),
        (["-3 dBm", "2dBm"], [-3, 2], "dBm"),
        (["2 mm", "1 m"], [2, 1000], "mm"),
        (["1 V", "2 A"], ["1 V", "2 A"], None),
        (["1 mA", "2"], ["1 mA", "2"], None),
        (["25", "hot"], [25, "hot"], None),
    ],
)
def test_values_get_one_unit_or_become_text(texts, values, unit):
    variables, units = tabulated([{"x": Setting.parse(text)} for text in texts])
    assert (variables["x"], units.get("x")) == (values, unit)


def test_a_pickle_from_before_variables_has_none():
    old = swept()
    del old.variables, old.variable_units
    assert pickle.loads(pickle.dumps(old)).variables == {}


def test_a_format_without_variables_names_their_loss():
    with pytest.warns(vf.LossWarning, match="swept variables"):
        vf.write(swept(), io.BytesIO(), format="scolb")
