"""IVI files, against what h5py finds in them and the formulas of the specification."""

import io
import math
from datetime import UTC, datetime, timedelta

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vnaformats as vf
from tests.properties.circuits import assert_close
from tests.strategies import complexes, generators, ivi_files, ivi_traces, networks, reals
from tests.support import written


def member(group, name, default=None):
    """The specification lets a value be an attribute or a dataset."""
    found = np.asarray(group.attrs.get(name, group.get(name, default)))
    return found["Real"] + 1j * found["Imaginary"] if "Real" in (found.dtype.names or ()) else found


def polynomial(function, x):
    return np.polynomial.polynomial.polyval(x, member(function, "Coeff").ravel())


def values_in(group):
    schema = np.asarray(group.attrs["IviSchema"]).astype(str).item()
    if schema == "IviRange":
        return member(group, "Start") + member(group, "Step", 1) * np.arange(member(group, "Count"))
    if schema == "IviConcatenation":
        return np.concatenate([values_in(group[name]) for name in sorted(group)])
    if schema == "IviImplicit":
        values = polynomial(group["Function"], values_in(group["Domain"]))
    else:
        values = member(group, "Data")[: member(group, "Count").item()]
    if "Scaling" in group:
        values = polynomial(group["Scaling"], values)
    if schema == "IviExplicit":
        values[member(group, "Invalid", np.zeros(0, int)).ravel()] = np.nan
    return values


@given(ivi_files(with_network=False), st.slices(6))
def test_values_are_what_the_stored_members_define(file, part):
    content = written(file, "ivi")[0]
    with h5py.File(io.BytesIO(content)) as stored:
        for group in vf.read(content).groups:
            for name, trace in group.traces.items():
                place = stored[f"{group.path}/{name}"]
                assert_close(trace.axes()[0], values_in(place["Independent/0"]))
                for number, data in enumerate(trace.dependent):
                    want = values_in(place[f"Dependent/{number}"])
                    assert_close(np.isnan(data.values) + 0, np.isnan(want) + 0)
                    assert_close(np.nan_to_num(data.values), np.nan_to_num(want))
                    assert_close(np.nan_to_num(data[part]), np.nan_to_num(want[part]))


@given(ivi_traces(having=["display_unit"], schemas=["explicit", "range", "implicit"]))
def test_the_display_unit_scales_the_values_in_si_units(trace):
    data = trace.dependent[0]
    offset, slope = data.unit_definition.display_scale.coefficients
    assert_close(data.display_values, offset + slope * data.values)
    assert_close(trace.to_dataframe()["dependent_0"], data.values)


@given(st.integers(0, 17), st.integers(1, 3), st.integers(1, 2), generators())
def test_a_digital_field_is_its_bits_with_the_lowest_first(first, samples, bits, rng):
    words = rng.integers(0, 2**24, 5)
    octets = ((words[:, None] >> [0, 8, 16]) & 255).astype(np.uint8)
    field = vf.IviSymbolField("Bus", first, first + samples * bits - 1, bits, "01XZ"[: 2**bits])
    digital = vf.IviDigital(octets.ravel(), [field], bytes_per_symbol=3)
    want = (words[:, None] >> (first + bits * np.arange(samples))) % 2**bits
    assert digital.values.tolist() == words.tolist()
    assert digital.field("Bus").tolist() == ((words >> first) % 2 ** (samples * bits)).tolist()
    assert digital.samples("Bus").tolist() == want.tolist()
    assert digital.states("Bus").tolist() == np.array([*"01XZ"])[want].tolist()


@given(st.integers(1, 4 * 10**9), st.integers(1, 999_999), st.sampled_from([1, -1]))
def test_a_timestamp_counts_from_1900_in_both_directions(seconds, microseconds, sign):
    moment = datetime(1900, 1, 1, tzinfo=UTC) + sign * timedelta(0, seconds, microseconds)
    stamp = vf.IviTimestamp.from_datetime(moment)
    assert stamp.s == sign * seconds
    assert abs(stamp.f * 10**6 - microseconds * 2**64) < 10**6
    assert stamp.to_datetime() == moment


@given(networks(among=["unequal_reference"], points=5), st.sampled_from(["S", "Z", "Y"]))
def test_a_plain_trace_is_frequency_by_receiver_by_source(network, kind):
    data = vf.IviExplicit(network.s, unit={"S": None, "Z": "\N{OHM SIGN}", "Y": "S"}[kind])
    trace = vf.IviTrace([data], [vf.IviExplicit(network.f, unit="Hz")])
    found = trace.to_network(z_ref=network.z_ref.values)
    assert found.kind == kind
    assert vf.compare(found.replace(kind="S"), network, rtol=0).same


def turn(cycles, degrees):
    """The fraction of a period that has passed."""
    return (cycles + degrees / 360) % 1


# For one x at a time, with the coefficients in the order of the specification.
FORMULAS = {
    "Ellipse": lambda x, f, a, phi, off: (
        off + 2 * a * math.sqrt(turn(f * x, phi) * turn(-f * x, -phi))
    ),
    "Exponential": lambda x, k, x0, a, off: off + a * math.exp(k * (x - x0)),
    "HalfSine": lambda x, x0, y0, x1, y1: (
        y0 + (y1 - y0) * math.sin(math.pi / 2 * (x - x0) / (x1 - x0)) ** 2
    ),
    "Haversine": lambda x, f, a, phi: a * math.sin(math.pi * turn(f * x, -phi)) ** 2,
    "PulseGaussian": lambda x, a, d, sigma, off: off + a / math.exp((x - d) ** 2 / sigma**2),
    "PulseLorenz": lambda x, a, d, w, off: off + a * w**2 / (w**2 + 4 * (x - d) ** 2),
    "Sawtooth": lambda x, f, a, phi, off: off + a * (2 * turn(f * x, -phi) - 1),
    "Sinc": lambda x, x0, a, off, w: off + a * w * math.sin((x - x0) / w) / (x - x0),
    "Sine": lambda x, f, a, phi, off: off + a * math.sin(math.tau * f * x - math.radians(phi)),
    "Stairstep": lambda x, f, a, phi, off: off + a * (f * x + phi / 360 - turn(f * x, phi)),
    "Triangle": lambda x, f, a, phi, off: off + a * (1 - 4 * abs(turn(f * x, phi + 90) - 0.5)),
}


@pytest.mark.parametrize("name", FORMULAS)
def test_a_function_holds_for_coefficients_of_both_signs(name):
    rng, formula = np.random.default_rng(1), FORMULAS[name]
    for coefficients in reals(rng, (12, formula.__code__.co_argcount - 1), 1.2, 3.7):
        x = reals(rng, 40, 0.1, 4)
        assert_close(
            vf.IviFunction(name, coefficients)(x), [formula(one, *coefficients) for one in x]
        )


@given(generators(), st.slices(3), st.slices(4))
def test_count_and_invalid_points_go_by_row_and_column(rng, rows, columns):
    stored, invalid = complexes(rng, (4, 6)), [[0, 2], [2, 1], [1, 3]]
    axes = [vf.IviExplicit(reals(rng, 4)), vf.IviExplicit(reals(rng, 3))]
    data = vf.IviExplicit(stored, count=(3, 4), invalid=invalid)
    data.independent_map = (1, 0)
    file = vf.IviFile([vf.IviDataGroup({"Map": vf.IviTrace([data], axes)})])
    trace = vf.read(written(file, "ivi")[0]).groups[0].traces["Map"]
    want = stored[:3, :4]
    want[*np.transpose(invalid)] = np.nan
    np.testing.assert_array_equal(trace.dependent[0][rows, columns], want[rows, columns])
    assert [one.tolist() for one in trace.axes()] == [one.values.tolist() for one in axes[::-1]]
