"""Tables and exports, against cells that are written and read here."""

import csv
import io
import json

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import vnaformats as vf
from tests.properties.circuits import assert_close
from tests.properties.numbers_as_text import (
    UNITS,
    line_of,
    number_formats,
    pairs_of,
    text_of,
    units,
)
from tests.strategies import REFERENCE_TRAITS, generators, networks, vna_data
from tests.support import named, run, written

PARTS = {"RI": ("re", "im"), "MA": ("magnitude", "phase"), "DB": ("db", "phase")}
EXPORTED = [*REFERENCE_TRAITS, "kind", "port_numbers", "mixed_mode", "propagation", "conversions"]
UNCERTAIN = networks(having=["uncertainty", "waves"], among=EXPORTED)


def spread_of(number, form):
    """The standard uncertainties of two quantities of each value, and their correlation.

    `form` is a number format, or a function that gives the two quantities on a last axis.
    """
    quantities = form if callable(form) else lambda values: pairs_of(values, form)
    values = number.values
    step = 1e-7 * abs(values)
    slopes = [
        (quantities(values + step * way) - quantities(values - step * way)) for way in (1, 1j)
    ]
    slopes = np.stack(slopes, -1) / (2 * step[:, None, None])
    covariance = slopes @ np.array([one.covariance() for one in number]) @ slopes.mT
    std = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
    return std, covariance[:, 0, 1] / std.prod(axis=1)


def elements(network):
    for i, j in np.ndindex(network.nports, network.nports):
        yield f"{network.kind}[{network.ports[i]},{network.ports[j]}]", network.data[:, i, j]


def columns_in(content):
    """The columns by their heading without its unit, and the units."""
    headings, *rows = csv.reader(io.StringIO(content.decode()))
    split = [heading.partition(" (") for heading in headings]
    columns = {name: [row[k] for row in rows] for k, (name, _, _) in enumerate(split)}
    columns.pop("waves", None)
    numbers = {name: np.array(cells, float) for name, cells in columns.items()}
    return numbers, {name: unit[:-1] for name, _, unit in split}


@given(
    networks(having=["uncertainty"], among=[*REFERENCE_TRAITS, "kind"], nports=st.integers(1, 2)),
    st.tuples(units, number_formats, st.sampled_from(["rad", "deg"]), st.sampled_from([2.5, None])),
    st.sampled_from([";", ",", "\t"]),
    generators(),
)
def test_columns_are_read_by_their_headings(network, form, separator, rng):
    unit, number_format, angle, factor = form
    columns = {}
    for place, (name, number) in enumerate(elements(network)):
        name, (std, correlation) = (
            name.translate(dict.fromkeys(b"[,]")),
            spread_of(number, number_format),
        )
        for k, part in enumerate(PARTS[number_format]):
            own = [angle] if part == "phase" else []
            scale = np.pi / 180 if own == ["rad"] else 1
            heading = f"{name} {part}" + (f" ({angle})" if own else "")
            columns[heading] = pairs_of(number.values, number_format)[:, k] * scale
            spread = f"{name} U_{part} (k={factor})" if factor else f"{name} std_{part}"
            columns[spread] = std[:, k] * scale * (factor or 1)
        columns[f"{name} correlation"] = correlation
        port = place % network.nports
        for k, part in enumerate(PARTS["RI"]):
            columns[f"PortZ[{port + 1}] {part}"] = pairs_of(network.z0[:, port], "RI")[:, k]
    names = list(rng.permutation(list(columns)))
    table = np.column_stack([network.f / UNITS[unit], *map(columns.get, names)])
    rows = [line_of(row, separator=separator) for row in table]
    rows = [row.replace(".", ",") for row in rows] if separator == ";" else rows
    heading = separator.join([f"Freq ({unit})", *names])
    found = vf.read(named(text_of([heading, *rows]), "device.csv"))
    assert_close(found.f, network.f)
    assert_close(found.z0[:, [found.ports.index(port) for port in network.ports]], network.z0)
    for name, number in elements(network):
        assert_close(found[name].values, number.values)
        for got, want in zip(found[name], number, strict=True):
            assert_close(got.covariance(), want.covariance(), 1e-6)


@given(UNCERTAIN, number_formats)
def test_the_csv_export_has_each_part_with_its_uncertainty(network, number_format):
    found, unit_of = columns_in(written(network, "csv", number_format=number_format)[0])
    assert_close(found["frequency"], network.f)
    diagonal_units = {
        "S": ["", ""],
        "Z": ["ohm"] * 2,
        "Y": ["S"] * 2,
        "H": ["ohm", "S"],
        "G": ["S", "ohm"],
    }
    every = list(elements(network))
    for name, number in every:
        std, correlation = spread_of(number, number_format)
        assert_close(found[f"{name} correlation"], correlation, 1e-5)
        for k, part in enumerate(PARTS[number_format]):
            assert_close(found[f"{name} {part}"], pairs_of(number.values, number_format)[:, k])
            assert_close(found[f"{name} std_{part}"], std[:, k], 1e-6)
    if number_format == "RI":
        assert [unit_of[f"{every[k][0]} re"] for k in (0, -1)] == diagonal_units[network.kind]
    for k, port in enumerate(network.ports):
        assert_close(found[f"z_ref[{port}] re"] + 1j * found[f"z_ref[{port}] im"], network.z0[:, k])
        if network.conversions[k] != vf.FrequencyConversion():
            for role, (times, over, offset) in network.conversions[k]._asdict().items():
                assert_close(found[f"{role}_frequency[{port}]"], network.f * times / over + offset)


@given(networks(having=["waves"], among=EXPORTED, points=3), number_formats)
def test_the_csv_export_gives_back_the_ports(network, number_format):
    found = vf.read(named(written(network, "csv", number_format=number_format)[0], "device.csv"))
    assert found.ports == network.ports
    assert_close(found.z0, network.z0)
    for got, want in zip(np.array(found.conversions), np.array(network.conversions), strict=True):
        assert_close(got[:, 0] / got[:, 1], want[:, 0] / want[:, 1])
        np.testing.assert_allclose(got[:, 2], want[:, 2], atol=1e-3)
    if network.propagation is not None:
        assert_close(found.propagation, network.propagation)


NOISE_COLUMNS = ("nf_min", "gamma_magnitude", "gamma_angle", "rn")


@given(networks(having=["noise"], among=["unequal_reference", "kind"]))
def test_every_view_of_the_noise_has_its_own_grid_and_reference(network):
    noise = network.noise
    table, _ = columns_in(written(network, "csv", table="noise")[0])
    for view in (table, network.to_dataframe("noise").reset_index(), network.to_xarray()):
        assert_close(view["noise_frequency"], noise.frequency)
        assert set(np.ravel(view["noise_z_ref"])) == {noise.z_ref}
        for name in NOISE_COLUMNS:
            assert_close(view[name], getattr(noise, name))
    exported = json.loads(written(network, "json")[0])["noise"]
    for name in ("frequency", "z_ref", *NOISE_COLUMNS):
        assert_close(exported[name], getattr(noise, name))


@given(UNCERTAIN | vna_data(having=["uncertainty"], among=EXPORTED))
def test_json_and_xarray_have_the_numbers_of_the_model(sweep):
    exported, labelled = json.loads(written(sweep, "json")[0]), sweep.to_xarray()
    name = sweep.kind.lower() if isinstance(sweep, vf.NetworkData) else "value"
    blocks = np.array([one.covariance() for one in sweep.data])
    std = np.sqrt(np.diagonal(blocks, axis1=1, axis2=2)).reshape(*sweep.data.shape, 2)
    mixed = np.diagonal(blocks[:, ::2, 1::2], axis1=1, axis2=2).reshape(sweep.data.shape)
    spreads = {"std_re": std[..., 0], "std_im": std[..., 1], "correlation": mixed / std.prod(-1)}
    for part, want in spreads.items():
        assert_close(exported["data"][part], want)
        assert_close(labelled[f"{name}_{part}"], want)
    assert_close(exported["covariance"], blocks)
    assert_close(labelled[name], sweep.data.values)
    assert_close(labelled["z_ref"], sweep.z_ref.values)
    for member in ("data", "z_ref"):
        parts = exported[member]
        assert_close(parts["re"] + 1j * np.array(parts["im"]), getattr(sweep, member).values)


def vswr_and_magnitude(values):
    return np.stack([(1 + abs(values)) / (1 - abs(values)), abs(values)], -1)


@given(
    networks(having=["uncertainty"], among=["port_numbers"], points=5), st.sampled_from([3, 1.5])
)
def test_the_table_command_expands_each_uncertainty(network, factor):
    band = f"{float(network.f[1]) / 1e6 - 1}MHz:{float(network.f[3]) / 1e9 + 0.001}GHz"
    options = ["-q", "db,phase,vswr,magnitude", "-k", factor, "--band", band, "-o", "-"]
    result = run("table", "-", *options, input=written(network, "sdatb")[0])
    found, _ = columns_in(result.stdout_bytes)
    assert_close(found["frequency"], network.f[1:4])
    for place, (name, number) in enumerate(elements(network)):
        number, is_reflection = number[1:4], place % (network.nports + 1) == 0
        forms = {("db", "phase"): lambda values: pairs_of(values, "DB")}
        assert (f"{name} vswr" in found) == is_reflection
        if is_reflection:
            forms["vswr", "magnitude"] = vswr_and_magnitude
        for parts, form in forms.items():
            for k, part in enumerate(parts):
                assert_close(found[f"{name} {part}"], form(number.values)[:, k])
                assert_close(
                    found[f"{name} U_{part}"], factor * spread_of(number, form)[0][:, k], 1e-6
                )


@given(networks(having=["uncertainty"], among=[], nports=1, points=3))
def test_a_printed_value_ends_at_the_second_digit_of_its_uncertainty(network):
    text = run("table", "-", "-q", "real,imaginary", input=written(network, "sdatb")[0]).stdout
    rows = np.array([line.split() for line in text.splitlines()[2:5]])
    exact = pairs_of(network.s.ravel(), "RI").ravel(), 2 * network.data.std.ravel()
    for cells, *numbers in zip(rows[:, 1:].reshape(-1, 2), *exact, strict=True):
        decimals = len(cells[1].partition(".")[2])
        assert len(cells[1].lstrip("0.")) == 2
        assert list(cells) == [f"{number:z.{decimals}f}" for number in numbers]
