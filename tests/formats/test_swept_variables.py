"""Swept variables in MDIF, CITI and the exports, on the command line and in xarray."""

import csv
import io
import json
import zipfile
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vnaformats as vf
from tests.support import random_network, read_quietly, run, same_bits, written

POINTS = list(product([0.5, -1.0], [3.0, 2.0, 7.5]))


def sweep(points=POINTS, **more):
    members = [
        (f"Vg={vg:g} V, Id={current:g} mA", random_network(seed=k))
        for k, (vg, current) in enumerate(points)
    ]
    variables = dict(zip(["Vg", "Id"], map(list, zip(*points, strict=True)), strict=True))
    units = {"Vg": "V", "Id": "mA"}
    return vf.Collection(members, variables=variables | more, variable_units=units)


SWEEPS = {
    "a grid": sweep(),
    "first variable fastest": sweep([point[::-1] for point in POINTS]),
    "a gap": sweep(POINTS[:-1]),
    "a repeated point": sweep([*POINTS[:2], POINTS[0]]),
    "one point": sweep(POINTS[:1]),
    "constant text": sweep(lot=["W 7"] * 6),
    "text that looks like numbers, and absent values": sweep(lot=["1", None, *"abcd"]),
}


def through(data, format):
    again = vf.read(written(data, format)[0])
    return again.to_network() if format == "citi" else again


@pytest.mark.parametrize("route", [["mdif"], ["citi"], ["mdif", "citi", "mdif"]])
@pytest.mark.parametrize("name", SWEEPS)
def test_variables_survive(name, route):
    data = SWEEPS[name]
    for format in route:
        data = through(data, format)
    assert data.variables == SWEEPS[name].variables
    assert data.variable_units == {"Vg": "V", "Id": "mA"}
    assert same_bits([one.s for one in data], [one.s for one in SWEEPS[name]])


@pytest.mark.parametrize("name", SWEEPS)
def test_citi_keeps_the_names_and_conforms(name):
    content, dropped = written(SWEEPS[name], "citi")
    assert (dropped, vf.check(content).diagnostics) == ([], ())
    assert vf.read(content).to_network().names == SWEEPS[name].names


_TEXTS = st.sampled_from(["name", "FREQ", "a b", "1", "x=1", "REM", "", '"', "µ!"]) | st.text(
    max_size=4
)
_VALUES = st.none() | st.floats(allow_nan=False) | st.sampled_from([0.0, 2.5]) | _TEXTS


@pytest.mark.parametrize("format", ["mdif", "citi"])
@given(
    variables=st.dictionaries(_TEXTS, st.tuples(st.floats(-9, 9), _VALUES), min_size=1, max_size=2),
    unit=st.sampled_from(["V", "µA", "m/s", "E", "deg C"]),
    names=st.tuples(_TEXTS, _TEXTS),
)
def test_any_variables_come_back_or_their_loss_is_named(format, variables, unit, names):
    members = [(name, random_network(1)) for name in names]
    data = vf.Collection(members, variables=variables, variable_units={min(variables): unit})
    content, dropped = written(data, format)
    again = vf.read(content).to_network() if format == "citi" else vf.read(content)
    if not any("swept variables" in loss for loss in dropped):
        assert (again.variables, again.variable_units) == (data.variables, data.variable_units)
    if not any("name" in loss for loss in dropped):
        assert ["".join(one.split()) for one in again.names] == ["".join(x.split()) for x in names]


def test_a_comparison_finds_other_values_of_a_variable():
    def biased(values, unit):
        return vf.Collection(
            sweep().items()[:2], variables={"I": values}, variable_units={"I": unit}
        )

    assert vf.compare(biased([2, 3], "mA"), biased([2000, 3000], "uA")).same
    assert not vf.compare(biased([2, 3], "mA"), biased([2, 3], "A")).same


def test_scikit_rf_finds_the_variables_of_a_citi_grid(tmp_path):
    citi = pytest.importorskip("skrf.io.citi")
    vf.write(sweep(), tmp_path / "a.cti")
    theirs = citi.Citi(str(tmp_path / "a.cti")).networks
    # It gives the wrong values to several variables, so only the order is compared for those.
    assert same_bits([one.s for one in theirs], [one.s for one in sweep()])
    vf.write(vf.Collection(sweep().items()[:3], variables={"Id": [3, 2, 7.5]}), tmp_path / "b.cti")
    theirs = citi.Citi(str(tmp_path / "b.cti")).networks
    assert [one.params for one in theirs] == [{"Id": 3}, {"Id": 2}, {"Id": 7.5}]


def test_power_in_citi_is_in_dbm_unless_the_file_says_otherwise():
    variables = [vf.CitiVariable("POWER", 2, [-10, 0]), vf.CitiVariable("FREQ", 1, [1e9])]
    data = vf.CitiPackage("DATA", variables, {"S[1,1]": [[0.1j], [0.2j]]}).to_network()
    assert (data.variables, data.variable_units) == ({"POWER": [-10, 0]}, {"POWER": "dBm"})
    data.variable_units.clear()
    assert through(data, "citi").variable_units == {}


@pytest.mark.parametrize("source", [None, "citi"])
@pytest.mark.parametrize("name", ["a grid", "a gap"])
def test_csv_has_a_column_for_each_variable(name, source):
    data = vf.read(written(SWEEPS[name], source)[0]) if source else SWEEPS[name]
    rows = list(csv.DictReader(io.StringIO(written(data, "csv")[0].decode())))
    points = [(float(row["Vg (V)"]), float(row["Id (mA)"])) for row in rows[::3]]
    assert points == POINTS[: len(SWEEPS[name])]


@pytest.mark.parametrize("name", SWEEPS)
def test_variables_come_back_from_csv_unless_text_looks_like_a_number(name):
    content, dropped = written(SWEEPS[name], "csv")
    again = vf.read(content)
    assert again.variable_units == SWEEPS[name].variable_units
    is_named = any("swept variables" in loss for loss in dropped)
    assert (again.variables != SWEEPS[name].variables) == is_named


def test_json_has_the_variables_of_each_item():
    item = json.loads(written(SWEEPS["constant text"], "json")[0])["items"][4]
    assert item["variables"] == {
        "Vg": {"value": -1, "unit": "V"},
        "Id": {"value": 2, "unit": "mA"},
        "lot": {"value": "W 7", "unit": None},
    }


@pytest.mark.parametrize("name", ["a.mdf", "a.cti"])
def test_member_picks_by_the_values_of_variables(name, tmp_path):
    vf.write(sweep(), source := tmp_path / name)
    run("convert", source, tmp_path / "one.s2p", "--member", "Id=2000uA,Vg=-1")
    assert same_bits(vf.read(tmp_path / "one.s2p").s, sweep()[4].s)
    run("convert", source, tmp_path / "some.mdf", "--member", "Id=7.5", "--band", "1GHz:2GHz")
    assert vf.read(tmp_path / "some.mdf").variables == {"Vg": [0.5, -1], "Id": [7.5, 7.5]}
    assert "0.5 V, -1 V" in run("info", source, "--member", "Vg=4").output


@pytest.mark.parametrize("name", ["a.mdf", "a.cti"])
@pytest.mark.parametrize("member", ["Id=2,Vg=-1", "5"])
def test_a_picked_member_keeps_its_variables_or_their_loss_is_named(name, member, tmp_path):
    vf.write(sweep(), source := tmp_path / name)
    with zipfile.ZipFile(archive := tmp_path / "a.zip", "w") as opened:
        opened.write(source, name)
    for one in (source, archive):
        assert "dropped" not in run("convert", one, tmp_path / "b.mdf", "--member", member).output
        assert vf.read(tmp_path / "b.mdf").variables == {"Vg": [-1], "Id": [2]}
        said = run("convert", one, tmp_path / "b.s2p", "--member", member).output
        assert all(words in said for words in ("swept variables", "Vg=-1 V", "Id=2 mA"))


def test_joined_sweeps_keep_their_variables(tmp_path):
    vf.write(sweep(POINTS[:2]), tmp_path / "a.mdf")
    vf.write(sweep(POINTS[3:]), tmp_path / "b.cti")
    run("convert", tmp_path / "a.mdf", tmp_path / "b.cti", tmp_path / "c.mdf")
    joined = vf.read(tmp_path / "c.mdf")
    assert joined.variables == sweep(POINTS[:2] + POINTS[3:]).variables


@pytest.mark.parametrize(
    ("unit", "spelt"), [("°C", "degC"), ("µm", "um"), ("kΩ", "kOhm"), ("mA/mm", "mA/mm")]
)
def test_a_number_stays_a_number_in_mdif_whatever_signs_its_unit_has(unit, spelt):
    data = vf.Collection(
        sweep().items()[:2], variables={"x": [-40, 85]}, variable_units={"x": unit}
    )
    again = through(data, "mdif")
    assert (again.variables, again.variable_units) == (data.variables, {"x": spelt})
    assert len(again.where(x=f"85 {unit}")) == 1


def test_a_citi_grid_shares_the_column_of_a_variable_with_other_members():
    grid = vf.read(written(sweep(POINTS[:3]), "citi")[0])
    table = written(vf.Collection({"a": sweep(POINTS[3:]), "b": grid}), "csv")[0]
    assert read_quietly(table).variables == sweep(POINTS[3:] + POINTS[:3]).variables


def test_csv_names_the_change_of_a_name_that_ends_like_a_unit():
    data = vf.Collection(sweep().items()[:2], variables={"T(K)": [4, 77]})
    content, (loss,) = written(data, "csv")
    assert "'T(K)'" in loss
    assert vf.read(content).variable_units == {"T": "K"}


def test_nan_is_a_missing_value():
    data = vf.Collection(sweep().items()[:2], variables={"T": np.array([np.nan, 20])})
    assert data.variables == {"T": [None, 20]}
    with pytest.raises(TypeError, match="one value for 'T'"):
        data.where(T=[20, 30])


@pytest.mark.parametrize("name", ["a.mdf", "a.cti"])
def test_one_file_for_each_member_loses_the_variables(name, tmp_path):
    vf.write(sweep(), tmp_path / name)
    done = run("convert", tmp_path / name, f"{tmp_path}/each/", "--to", "touchstone")
    assert "swept variables" in done.output
    assert len(list(tmp_path.glob("each/**/*.s2p"))) == len(POINTS)


@pytest.mark.parametrize("name", ["a grid", "a gap", "constant text"])
def test_the_table_of_a_citi_file_is_read_with_its_variables(name):
    table = written(vf.read(written(SWEEPS[name], "citi")[0]), "csv")[0]
    assert read_quietly(table).variables == SWEEPS[name].variables


@pytest.mark.parametrize("name", ["a.mdf", "a.cti"])
def test_info_shows_the_variables(name, tmp_path):
    vf.write(sweep(), tmp_path / name)
    shown = " ".join(run("info", tmp_path / name).output.split())
    assert "name: Id" in shown
    assert "unit: mA" in shown


@pytest.mark.parametrize("name", ["a grid", "first variable fastest", "a gap", "constant text"])
def test_variables_are_dimensions_in_xarray(name):
    pytest.importorskip("xarray")
    data = SWEEPS[name]
    dataset = data.to_xarray()
    assert dataset.s.dims == (*data.variables, "frequency", "receiver", "source")
    assert dataset.Id.attrs == {"units": "mA"}
    for k, member in enumerate(data):
        at = {variable: values[k] for variable, values in data.variables.items()}
        assert same_bits(dataset.s.sel(at).values, member.s)
    assert np.isfinite(dataset.s.values).sum() == 12 * len(data)


def test_points_that_form_no_grid_lie_along_one_dimension():
    pytest.importorskip("xarray")
    dataset = SWEEPS["a repeated point"].to_xarray()
    assert (dataset.s.dims[0], dataset.Id.values.tolist()) == ("member", [3, 2, 3])
    assert SWEEPS["one point"].to_xarray().s.dims == ("frequency", "receiver", "source")


def test_members_that_differ_keep_their_own_frequencies_noise_and_marks():
    pytest.importorskip("xarray")
    noise = vf.Noise([5e9], [0.8], [0.6], [40], [15])
    other = random_network(points=2, z_ref_assumed=True, noise=noise)
    data = vf.Collection({"a": random_network(), "b": other}, variables={"T": [20, 80]})
    dataset = data.to_xarray()
    assert np.isnan(dataset.s.sel(T=80).values[:, 0, 0]).tolist() == [False, False, True]
    assert np.isnan(dataset.nf_min.values).tolist() == [[True], [False]]
    assert dataset.z_ref_assumed.values.tolist() == ["", "1"]


def test_where_refuses_a_unit_of_another_quantity():
    block = "BEGIN ACDATA\n# GHz S RI R 50\n% F n11x n11y\n1 0.1 0.2\nEND\n"
    sweep = vf.read(f"VAR I = 2 mA\n{block}VAR I = 8 mA\n{block}".encode())
    assert len(sweep.where(I="3 mA")) == 0
    with pytest.raises(ValueError, match="'I' is in mA, so it cannot be compared with '2 mV'"):
        sweep.where(I="2 mV")


@pytest.mark.parametrize("place", [1, 2, 3])
@pytest.mark.parametrize("variable", ["VAR b=2", "var b(real) = 2 ! late"])
def test_variable_below_begin_is_named_as_the_fault(place, variable):
    lines = ["BEGIN ACDATA", "# GHz S RI R 50", "% F n11x n11y", "1 0.1 0.2", "END"]
    lines.insert(place, variable)
    with pytest.raises(vf.FormatError, match=f":{place + 1}:1: error MDF001: .*below BEGIN"):
        vf.read("\n".join(lines).encode())
