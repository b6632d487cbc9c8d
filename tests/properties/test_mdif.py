"""MDIF, against blocks that are written and read here."""

import re

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import vnaformats as vf
from tests.properties.circuits import assert_close, assert_same_device
from tests.properties.numbers_as_text import (
    UNITS,
    line_of,
    noise_numbers,
    normalisation,
    number_formats,
    pairs_of,
    text_of,
    units,
    values_of,
)
from tests.strategies import collections, generators, networks
from tests.support import named, written


def block(name, options, columns, rng):
    """A block with the frequency first, and its other columns in any order."""
    first, *others = columns
    names = [first, *rng.permutation(others)]
    rows = zip(*(columns[one] for one in names), strict=True)
    heading = [f"BEGIN {name}", *options, "% " + " ".join(names)]
    return [*heading, *(line_of(*row) for row in rows), "END"]


def acdata(network, unit, number_format, rng):
    resistances = network.z_ref.values.real
    pairs = pairs_of(network.data.values / normalisation(network.kind, resistances), number_format)
    columns = {"F": network.f / UNITS[unit]}
    for i, j, part in np.ndindex(pairs.shape[1:]):
        columns[f"n{i + 1}{j + 1}{'xy'[part]}"] = pairs[:, i, j, part]
    options = f"# {unit} {network.kind} {number_format} R {line_of(resistances[0])}"
    return block("ACDATA", [options], columns, rng)


def ndata(noise, unit, resistance, states_it, rng):
    rows = noise_numbers(noise, resistance) / [UNITS[unit], 1, 1, 1, resistance]
    options = f"# {unit} S MA" + (f" R {line_of(resistance)}" if states_it else "")
    columns = dict(zip(["F", "nfmin", "n11x", "n11y", "rn"], rows.T, strict=True))
    return block("NDATA", [options], columns, rng)


def read(lines):
    return vf.read(named(text_of(lines), "sweep.mdf"))


@given(collections(among=["kind", "noise"]), st.data(), generators())
def test_each_block_has_its_own_options_and_noise(sweep, data, rng):
    lines, biases = [], [-1.5, 2.25, 0.5][: len(sweep)]
    for bias, network in zip(biases, sweep, strict=True):
        lines += [f"VAR Vg(real) = {bias}"]
        lines += acdata(network, data.draw(units), data.draw(number_formats), rng)
        if network.noise:
            states_it = data.draw(st.booleans())
            resistance = network.noise.z_ref if states_it else network.z0[0, 0].real
            lines += ndata(network.noise, data.draw(units), resistance, states_it, rng)
    found = read(lines)
    assert found.names == [f"Vg={bias}" for bias in biases]
    for got, want in zip(found, sweep, strict=True):
        assert_same_device(got, want)


TYPED = ["kind", "complex_reference", "varying_reference", "port_numbers"]


@given(networks(having=["unequal_reference"], among=TYPED), generators())
def test_typed_columns_are_found_by_name(network, rng):
    columns, ports = {"freq(real)": network.f}, network.ports
    for i, j in np.ndindex(network.nports, network.nports):
        name = f"{network.kind}[{ports[i]},{ports[j]}](complex)"
        columns[name] = pairs_of(network.data.values[:, i, j], "RI")
        columns[f"PortZ[{ports[i]}](complex)"] = pairs_of(network.z0[:, i], "RI")
    (found,) = read(block("SP", [], columns, rng))
    order = [found.ports.index(port) for port in ports]
    assert found.kind == network.kind
    assert_close(found.data.values[:, order][:, :, order], network.data.values)
    assert_close(found.z0[:, order], network.z0)


@given(networks(having=["noise", "unequal_reference"], among=[]), generators())
def test_noise_columns_refer_to_the_first_port(amplifier, rng):
    noise = amplifier.noise
    network = amplifier.replace(frequency=noise.frequency, data=amplifier.s[[0] * len(noise.rn)])
    rows = noise_numbers(noise, network.z0[0, 0].real)
    columns = {"freq(real)": network.f, "NFmin(real)": rows[:, 1], "Rn(real)": rows[:, 4]}
    columns["Sopt(complex)"] = pairs_of(values_of(rows[:, 2:4], "MA"), "RI")
    for i, j in np.ndindex(2, 2):
        columns[f"S[{i + 1},{j + 1}](complex)"] = pairs_of(network.s[:, i, j], "RI")
        columns[f"PortZ[{i + 1}](complex)"] = pairs_of(network.z0[:, i], "RI")
    assert_same_device(read(block("SP", [], columns, rng))[0], network)


def parsed(content):
    found = []
    for name, options, body in re.findall(
        r"(?ms)^BEGIN (\w+).*?^#(.*?)\n(.*?)^END", content.decode()
    ):
        unit, kind, number_format, _, resistance = options.split()[:5]
        names = " ".join(re.findall("(?m)^%(.*)", body)).split()
        table = np.array(re.sub("[%!].*", "", body).split(), float).reshape(-1, len(names))
        columns, resistance = dict(zip(names, table.T, strict=True)), float(resistance)
        frequency = columns["F"] * UNITS[unit]
        if name == "NDATA":
            rest = [columns["nfmin"], columns["n11x"], columns["n11y"], columns["rn"] * resistance]
            found[-1].noise = vf.Noise(frequency, *rest, z_ref=resistance)
            continue
        ports = range(1, round((len(names) // 2) ** 0.5) + 1)
        pairs = [[[columns[f"n{i}{j}{part}"] for part in "xy"] for j in ports] for i in ports]
        values = values_of(np.moveaxis(pairs, -1, 0), number_format)
        found.append(vf.NetworkData(frequency, values, kind=kind, z_ref=resistance))
    return found


@given(collections(among=["kind", "noise", "comments"]))
def test_what_is_written_means_the_same(sweep):
    for got, want in zip(parsed(written(sweep, "mdif")[0]), sweep, strict=True):
        assert_same_device(got, want)


@given(collections(among=["noise"], swept=True))
def test_each_network_stays_with_its_variables(sweep):
    found = vf.read(written(sweep, "mdif")[0], format="mdif")
    for bias, want in zip(sweep.variables["Vg"], sweep, strict=True):
        (got,) = found.where(Vg=bias)
        assert_same_device(got, want)
