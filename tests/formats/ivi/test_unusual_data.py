"""Data of unusual types, in unusual places, and joined from parts."""

import csv
import io

import h5py
import numpy as np
import pytest
from h5py import h5d, h5s, h5t

import vnaformats as vf
from tests.formats.ivi.handmade import TEXT, TIMESTAMP, Handmade, add, explicit, implicit, span
from tests.support import written


def exported(made):
    """The columns of the CSV export by their headings, and what was dropped."""
    content, dropped = written(made.read(), "csv")
    rows = list(csv.reader(io.StringIO(content.decode())))
    return {name: list(cells) for name, *cells in zip(*rows, strict=True)}, dropped


@pytest.mark.parametrize("is_joined", [False, True])
@pytest.mark.parametrize(
    "data",
    [
        np.array([(1.5, 4), (777.0, 777), (1.7, 6)], [("volts", "f8"), ("range", "i2")]),
        np.array(["low", "777", "high"], TEXT),
        np.array([(3_900_000_001, 0), (3_900_000_777, 0), (3_900_000_002, 0)], TIMESTAMP),
    ],
    ids=["records", "text", "timestamps"],
)
def test_an_invalid_point_is_blank_in_an_export(data, is_joined):
    made = Handmade()
    if is_joined:
        parts = add(made.trace, "Dependent/0", "IviConcatenation")
        explicit(parts, "0", data[:1])
        explicit(parts, "1", data[1:])["Invalid"] = np.uint64([0])
    else:
        explicit(made.trace, "Dependent/0", data)["Invalid"] = np.uint64([1])
    columns, _ = exported(made)
    assert columns.pop("dependent_0 valid") == ["1", "0", "1"]
    values = [cells for name, cells in columns.items() if name.startswith("dependent")]
    assert values
    assert all([cell in ("", "NaN") for cell in cells] == [False, True, False] for cells in values)


def test_count_and_invalid_refer_to_the_elements_of_an_array_datatype():
    made, numbers = Handmade(), np.arange(12.0).reshape(4, 3)
    group = add(made.trace, "Dependent/0", "IviExplicit", Count=np.uint64([3]))
    group.create_dataset("Data", (4,), np.dtype(("f8", (3,))))[...] = numbers
    group["Invalid"] = np.uint64([2, 0])
    want = np.where([[False], [True], [False]], numbers[:3], np.nan)
    for file in (made.read(), vf.read(written(made.read(), "ivi")[0])):
        data = file.groups[0].traces["T"].dependent[0]
        assert np.array_equal(data.values, want, equal_nan=True)
        assert np.array_equal(data[1:, 1], want[1:, 1], equal_nan=True)
        assert np.array_equal(data.valid, ~np.isnan(want))


def with_wide_integers(numbers, order, signed):
    made = Handmade()
    kind = getattr(h5t, f"STD_{'I' if signed else 'U'}64{order[0].upper()}E").copy()
    kind.set_size(16)
    kind.set_precision(128)
    group = add(made.trace, "Dependent/0", "IviExplicit")
    dataset = h5d.create(group.id, b"Data", kind, h5s.create_simple((len(numbers),)))
    raw = b"".join(one.to_bytes(16, order, signed=signed) for one in numbers)
    dataset.write(h5s.ALL, h5s.ALL, np.frombuffer(raw, "V16").copy(), kind)
    return made


@pytest.mark.parametrize("order", ["little", "big"])
@pytest.mark.parametrize(
    ("numbers", "signed", "are_exact"),
    [
        ([-(2**63), -7, 2**63 - 1], True, True),
        ([5, 2**64 - 1], False, True),
        ([-(2**100), -7, 2**63], True, False),
        ([5, 2**64], False, False),
    ],
)
def test_integers_of_128_bits(numbers, signed, are_exact, order):
    made = with_wide_integers(numbers, order, signed)
    assert made.dependent().values.tolist() == numbers
    assert bool(exported(made)[1]) != are_exact
    with h5py.File(io.BytesIO(written(made.read(), "ivi")[0])) as file:
        dataset, raw = file["T/Dependent/0/Data"].id, np.zeros(len(numbers), "V16")
        dataset.read(h5s.ALL, h5s.ALL, raw, dataset.get_type())
    assert [int.from_bytes(bytes(one), order, signed=signed) for one in raw] == numbers


def in_units(*units):
    made = Handmade()
    parts = add(made.trace, "Dependent/0", "IviConcatenation")
    for number, (si, display) in enumerate(units):
        shown = {"DisplayUnit": display} if display else {}
        add(explicit(parts, str(number), [number + 0.5]), "Unit", "IviUnit", SIUnit=si, **shown)
    return made


@pytest.mark.parametrize(
    "spellings", [("\u03a9", "\u2126"), ("\xb5V", "\u03bcV"), ("m\xb2\xb7s", "m^2*s")]
)
def test_parts_join_if_their_units_are_spelled_differently(spellings):
    assert in_units(*((one, None) for one in spellings)).dependent().values.tolist() == [0.5, 1.5]


def test_the_display_unit_is_the_unit_if_there_is_no_si_unit():
    assert "IVI031" in dict(in_units(("Undefined", "percent"), ("Undefined", "ppm")).faults())
    columns, dropped = exported(in_units(("Undefined", "percent"), ("Undefined", "percent")))
    assert (columns["dependent_0 (percent)"], dropped) == (["0.5", "1.5"], [])


def test_a_display_unit_beside_the_si_unit_is_reported_as_dropped():
    assert "display units" in exported(in_units(("V", None), ("V", "volts")))[1][0]


def test_joined_digital_parts_keep_the_fields_that_they_all_have():
    made, layout = Handmade(), [("Name", TEXT), ("FirstBit", "<u2"), ("LastBit", "<u2")]
    parts = add(made.trace, "Dependent/0", "IviConcatenation")
    segments = [([3, 4], [("Strobe", 0, 0), ("Address", 1, 7)]), ([9], [("Address", 2, 7)])]
    for number, (symbols, fields) in enumerate(segments):
        described = {"BytesPerSymbol": np.uint16(1), "SymbolFormat": np.array(fields, layout)}
        add(parts, str(number), "IviDigital", **described)["Data"] = np.uint8(symbols)
    columns, (loss,) = exported(made)
    assert columns["dependent_0 Address"] == ["1", "2", "2"]
    assert "'Strobe'" in loss


@pytest.mark.parametrize("axis", [0, 1, 2])
def test_the_frequency_may_be_on_any_axis(axis):
    made, s = Handmade(), np.arange(12).reshape(3, 2, 2) * (0.01 + 0.02j)
    explicit(made.trace, "Independent/0", [1.0, 2.5, 4.0], "GHz")
    explicit(made.trace, "Dependent/0", np.moveaxis(s, 0, axis), IndependentMap=[axis])
    network = made.read().to_network(z_ref=50)
    assert np.array_equal(network.s, s)
    assert network.frequency.tolist() == [1e9, 2.5e9, 4e9]


def sines(count):
    made = Handmade()
    span(made.trace, "Independent/0", 0.0, np.uint64(600), "s", Step=0.5)
    for number in range(count):
        sine = implicit(made.trace, f"Dependent/{number}", "Sine", [0.1, 1, 0, 0])
        span(sine, "Domain", 0.0, np.uint64(600), "s", Step=0.5)
    return made.content


def test_the_axis_and_the_domain_of_a_function_do_not_count_against_the_limit():
    limits = vf.Limits(values=1000)
    assert vf.check(sines(1), limits=limits).ok
    (found,) = vf.check(sines(2), limits=limits).diagnostics
    assert "together with the 600 before it" in found.message
