"""Touchstone in every version and form, against an independent writer and reader."""

import io
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skrf.io import Touchstone

import vnaformats as vf
from tests.properties.circuits import assert_close, assert_same_device
from tests.properties.numbers_as_text import (
    fixed,
    line_of,
    number_formats,
    pairs_of,
    text_of,
    units,
)
from tests.properties.touchstone_text import parsed, version_1, version_2
from tests.strategies import networks, reals
from tests.support import codes, named, written

IN_VERSION_1 = ["kind", "noise", "unequal_reference"]
SIZES = st.sampled_from([2, 2, 3, 1, 5])
OLD = networks(among=IN_VERSION_1, nports=SIZES)
NEW = networks(among=IN_VERSION_1, nports=SIZES) | networks(
    having=["mixed_mode"], among=["kind", "unequal_reference"]
).filter(lambda network: network.kind not in "GH")  # which mixed-mode data may not have


def labels(network):
    return [(str(port), port.terminals) for port in network.ports]


def read(lines, network, **options):
    return vf.read(named(text_of(lines), f"device.s{network.nports}p"), **options)


@given(OLD, units, number_formats)
def test_version_1_is_read(network, unit, number_format):
    found = read(version_1(network, unit, number_format), network, strict=True)
    assert_same_device(found, network)
    assert found.kind == network.kind


@pytest.mark.parametrize("kind", "YZGH")
@given(network=networks(among=["noise"], nports=2), ohms=st.permutations([1, 75]))
def test_one_ohm_at_one_port_does_not_stop_the_normalisation(kind, network, ohms):
    network = network.replace(kind=kind, z_ref=ohms)
    found = read(version_1(network, "GHz", "RI"), network)
    assert_close(found.data.values, network.data.values)


@given(NEW, units, number_formats, st.sampled_from(["21_12", "12_21"]), st.sampled_from("01"))
def test_version_2_is_read(network, unit, number_format, order, minor):
    lines = version_2(network, unit, number_format, order=order, version=f"2.{minor}")
    found = read(lines, network, strict=True)
    assert_same_device(found, network)
    assert (found.kind, labels(found)) == (network.kind, labels(network))


@given(NEW, st.sampled_from(["Lower", "Upper"]), st.sampled_from(["21_12", "12_21"]))
def test_half_a_matrix_is_mirrored(network, half, order):
    network = network.to_s()
    network = network.replace(data=(network.s + network.s.mT) / 2)
    assert_same_device(read(version_2(network, "MHz", "RI", half, order), network), network)


@given(OLD, units, number_formats)
def test_an_assumption_stands_for_the_option_line(network, unit, number_format):
    options, *rows = version_1(network, unit, number_format)
    assert_same_device(read(rows, network, assume=options[2:]), network)


@pytest.mark.parametrize("version", ["1.1", "2.0", "2.1", None])
@given(data=st.data(), unit=units, number_format=number_formats)
def test_what_is_written_means_the_same(version, data, unit, number_format):
    network = data.draw(OLD if version == "1.1" else NEW)
    options = {"version": version, "unit": unit, "number_format": number_format}
    content, _ = written(network, "touchstone", **options)
    found = parsed(content, network.nports)
    assert_same_device(found, network)
    assert labels(found) == labels(network)
    assert f"# {unit} {found.kind} {number_format} R ".encode() in content


@given(networks(among=["kind", "noise"], nports=SIZES), st.integers(3, 12), number_formats)
def test_precision_rounds_the_values_but_not_the_frequencies(network, digits, number_format):
    options = {"version": "2.0", "precision": digits, "number_format": number_format}
    found = parsed(written(network, "touchstone", **options)[0], network.nports)
    exact = pairs_of(network.data.values, number_format)
    rounded = np.vectorize(lambda number: float(f"{number:.{digits}g}"))(exact)
    got = pairs_of(found.data.values, number_format)
    assert_close(got[..., 0], rounded[..., 0])
    assert_close(np.exp(1j * np.deg2rad(got[..., 1])), np.exp(1j * np.deg2rad(rounded[..., 1])))
    assert found.f.tolist() == network.f.tolist()


@given(networks(among=["noise"], nports=SIZES), units, number_formats)
def test_scikit_rf_reads_version_1(network, unit, number_format):
    options = {"version": "1.0", "unit": unit, "number_format": number_format}
    stream = io.StringIO(written(network, "touchstone", **options)[0].decode())
    stream.name = f"device.s{network.nports}p"
    theirs = Touchstone(stream)
    for got, want in zip(
        (theirs.f, theirs.s, theirs.z0), (network.f, network.s, network.z0), strict=True
    ):
        assert_close(got, want)


SOLVED = ["varying_reference", "complex_reference", "unequal_reference", "propagation"]


@given(networks(having=SOLVED, among=[], points=3), number_formats, st.booleans())
def test_a_solver_states_the_ports_after_each_block(network, number_format, as_matrices):
    options, *rows = version_1(network.replace(z_ref=50), "GHz", number_format)
    lines = ["! Data is not renormalized", options.partition(" R ")[0]]
    for block, gamma, z0 in zip(
        np.reshape(rows, (3, -1)), network.propagation, network.z0, strict=True
    ):
        gamma, z0 = (pairs_of(np.diag(one) if as_matrices else one, "RI") for one in (gamma, z0))
        lines += [*block, f"! Gamma ! {line_of(gamma)}", f"! Port Impedance {line_of(z0)}"]
    found = read(lines, network)
    assert_same_device(found, network.replace(waves="traveling"))
    assert_close(found.propagation, network.propagation)


@pytest.mark.parametrize("style", ["%+.6E", "%.15e", "% 14.9f", "%.4g", "%.17g"])
def test_a_long_file_is_read_as_float_reads_each_number(style):
    """Long runs of rows take other paths through the reader than short ones."""
    rng = np.random.default_rng(2)
    numbers = reals(rng, (1500, 8)) * 10.0 ** rng.integers(-4, 3, (1500, 8))
    rows = [f"{k + 1000} " + " ".join(style % one for one in row) for k, row in enumerate(numbers)]
    want = np.array([[float(word) for word in row.split()[1:]] for row in rows]).view(complex)
    found = vf.read(named(text_of(["# kHz S RI R 75", *rows]), "long.s2p"))
    assert found.s.mT.reshape(-1, 4).tolist() == want.tolist()
    assert found.f.tolist() == list(range(1_000_000, 2_500_000, 1000))


def without(pattern):
    return lambda text: re.sub(rf"(?m)^{pattern}.*\n", "", text)


DAMAGES = [
    without(r"\[Number of Noise"),
    without(r"\[Number of Freq"),
    lambda text: "Amplifier 7\n" + text,
    lambda text: "! 23 \N{DEGREE SIGN}C\n" + text,
    lambda text: text.replace(" MA ", " MAG "),
    lambda text: text.replace("[Ref", "  [Ref"),
    lambda text: text.replace("] 21_12", "] S21_S12").replace("] 12_21", "] S12_S21"),
    lambda text: re.sub(r"(?m)^[-\d].*", lambda row: row[0].replace(".", ","), text),
    lambda text: re.sub(r"(?m)^[-\d].*", lambda row: row[0].replace(" ", ";"), text),
    lambda text: "\N{BYTE ORDER MARK}" + text,
]


@given(NEW, units, st.sampled_from(["1", "21_12", "12_21"]))
def test_a_fixed_file_conforms_and_means_the_same(network, unit, form):
    if form == "1" and not any(port.terminals for port in network.ports):
        lines = version_1(network, unit, "MA")
    else:
        lines = version_2(network, unit, "MA", order="21_12" if form == "1" else form)
    name = f"device.s{network.nports}p"
    text, remarks = text_of(lines).decode(), codes(text_of(lines), name)
    for damaged in {damage(text) for damage in DAMAGES} - {text}:
        repaired = fixed(damaged.encode(), name)
        assert codes(repaired, name) == remarks
        assert_same_device(parsed(repaired, network.nports), network)


@given(OLD, units, number_formats)
def test_a_fix_writes_the_assumed_option_line(network, unit, number_format):
    options, *rows = version_1(network, unit, number_format)
    repaired = fixed(text_of(rows), f"device.s{network.nports}p", assume=options[2:])
    assert_same_device(parsed(repaired, network.nports), network)
