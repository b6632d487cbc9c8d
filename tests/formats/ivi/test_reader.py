"""Files made with plain h5py read as the specification says. Its worked examples come first."""

import pickle
import subprocess
import sys
from datetime import UTC, datetime
from fractions import Fraction

import h5py
import numpy as np
import pytest
from h5py import h5d, h5s, h5t
from numpy.testing import assert_allclose, assert_array_equal

import vnaformats as vf
from tests.formats.ivi.handmade import (
    TEXT,
    TIMESTAMP,
    Handmade,
    add,
    assorted,
    explicit,
    function,
    implicit,
    span,
    text,
)
from tests.support import read_quietly, written
from vnaformats.model.ivi import EvaluationError

FIRST = "/T/Dependent/0"


@pytest.fixture
def made():
    return Handmade()


def test_explicit_example_with_the_linear_example_as_scaling(made):
    data = explicit(made.root, FIRST, np.arange(20, dtype="<i4").reshape(1, 20), "Hz")
    function(data, "Scaling", "Linear", np.int32([[1000, 10]]))
    span(made.trace, "Independent/0", np.int32(0), np.int32(20), Step=np.int32(1))
    assert made.faults() == set()
    trace = made.read_trace()
    assert trace.dependent[0].values.tolist() == [list(range(1000, 1200, 10))]
    assert trace.dependent[0].unit == "Hz"
    assert trace.axis_map() == (1,)


def test_line_example(made):
    span(implicit(made.root, FIRST, "Polynomial", [3, 5], Count=-1), "Domain", 0, 11, Step=1)
    assert made.dependent().values.tolist() == [3 + 5 * x for x in range(11)]


def test_concatenation_example(made):
    joint = add(made.root, FIRST, "IviConcatenation")
    span(joint, "0", 1, 40, Step=1)
    span(joint, "1", 1, 50, Step=1)
    assert made.dependent().values.tolist() == [*range(1, 41), *range(1, 51)]


@pytest.mark.parametrize("link", [lambda group: group, lambda group: h5py.SoftLink(group.name)])
def test_circle_example(made, link):
    sine = implicit(made.trace, "Independent/0", "Sine", [1, 1, 0, 0])
    domain = span(sine, "Domain", 0, 360, Step=0.017453293)
    implicit(made.root, FIRST, "Sine", [1, 1, 90, 0])["Domain"] = link(domain)
    assert made.faults() == set()
    trace = made.read_trace()
    assert_allclose(trace.independent[0].values ** 2 + trace.dependent[0].values ** 2, 1)


def test_independent_map_example(made):
    span(made.trace, "Independent/0", 0, 1024)
    bias = add(made.trace, "Independent/1", "IviConcatenation")
    implicit(bias, "0", "Constant", [3], Count=256)
    implicit(bias, "1", "Constant", [5], Count=768)
    span(made.trace, "Independent/2", -128, 256)
    explicit(made.root, FIRST, np.zeros((1024, 256), "u1"), IndependentMap=[0, 0, 1])
    explicit(made.trace, "Dependent/1", np.zeros((256, 2), "u1"), IndependentMap=[-1, -5, 0])
    trace = made.read_trace()
    assert (trace.axis_map(0), trace.axis_map(1)) == ((0, 0, 1), (-1, -1, 0))
    assert trace.independent[1].values[254:258].tolist() == [3, 3, 5, 5]
    assert [axis.tolist() for axis in trace.axes(1)] == [list(range(-128, 128)), [0, 1]]


def test_invalid_example_with_a_count(made):
    data = explicit(made.root, FIRST, np.arange(64).reshape(8, 8), Count=np.uint64([6, 7]))
    data["Invalid"] = np.uint64([[6, 4], [1, 3], [5, 5]])
    data = made.dependent()
    assert data.values.shape == data.shape == (6, 7)
    assert np.argwhere(np.isnan(data.values)).tolist() == [[1, 3], [5, 5]]
    assert_array_equal(data.values[data.valid], data.data[:6, :7][data.valid])


@pytest.mark.parametrize("kind", ["<f8", ">f4", "<i2", "<f2"])
def test_complex_numbers_of_any_numeric_type(made, kind):
    explicit(made.root, FIRST, np.array([[(1, 3), (2, -5)]], [("r", kind), ("i", kind)]))
    assert made.dependent().values.tolist() == [[1 + 3j, 2 - 5j]]


def test_symbol_format_example(made):
    columns = [("Name", TEXT), *[(n, "<u2") for n in ("FirstBit", "LastBit", "BitsPerSample")]]
    fields = np.array(
        [[("Data", 0, 5, 2, "01Z"), ("Pad", 6, 7, 1, "0")]], [*columns, ("LogicStates", TEXT)]
    )
    group = add(made.root, FIRST, "IviDigital", BytesPerSymbol=np.uint8(1), SymbolFormat=fields)
    bits = h5d.create(group.id, b"Data", h5t.STD_B8LE, h5s.create_simple((2,)))
    bits.write(h5s.ALL, h5s.ALL, np.uint8([0b00_10_01_00, 0b01_00_11_10]), h5t.STD_B8LE)
    data = made.dependent()
    assert data.field("Data").tolist() == [0b100100, 0b001110]
    assert data.samples("Data").tolist() == [[0, 1, 2], [2, 3, 0]]
    assert ["".join(row) for row in data.states("Data")] == ["01Z", "Z?0"]
    assert data.field("Pad").tolist() == [0, 1]
    assert data.is_stored("logic_states")


def test_symbols_of_three_bytes(made):
    fields = np.array([("Mid", 4, 19)], [("Name", TEXT), ("FirstBit", "u1"), ("LastBit", "u1")])
    group = add(made.root, FIRST, "IviDigital", BytesPerSymbol=3, SymbolFormat=fields)
    group["Data"] = np.uint8([0x56, 0x34, 0x12, 0xEF, 0xCD, 0xAB])
    with pytest.warns(vf.ConformanceWarning, match="least significant"):
        data = made.dependent()
    assert data.values.tolist() == [0x123456, 0xABCDEF]
    assert data.field("Mid").tolist() == [0x2345, 0xBCDE]
    assert (data.fields[0].logic_states, data.is_stored("logic_states")) == ("01", False)


@pytest.mark.parametrize("form", ["attribute", "dataset", "group"])
def test_timestamp_example_in_each_form(made, form):
    data, stamp = explicit(made.root, FIRST, [1]), np.array((1370894136, 2**63), TIMESTAMP)
    if form == "group":
        add(data, "Timestamp", "IviTimestamp", s=stamp["s"])["f"] = stamp["f"]
    else:
        (data.attrs if form == "attribute" else data)["Timestamp"] = stamp
    assert ("IVI045", f"{FIRST}/Timestamp") in made.faults()
    read = read_quietly(made.content).groups[0].traces["T"].dependent[0].timestamp
    assert read.seconds == 1370894136 + Fraction(1, 2)
    assert read.to_datetime() == datetime(1943, 6, 11, 19, 55, 36, 500000, UTC)
    assert read.to_datetime(epoch=1970) == datetime(2013, 6, 10, 19, 55, 36, 500000, UTC)
    assert len(made.faults()) == 1


def test_defaults_can_be_told_from_stored_values(made):
    span(made.trace, "Dependent/0", 5, 2)
    span(made.trace, "Dependent/1", 5, 2, "1", Step=1.0)
    default, stored = made.read_trace().dependent
    assert (default.step, default.unit) == (stored.step, stored.unit) == (1.0, "1")
    for member in ("step", "Step", "unit"):
        assert (default.is_stored(member), stored.is_stored(member)) == (False, True)


def test_display_unit(made):
    unit = explicit(made.root, FIRST, [300.0], "K")["Unit"]
    text(unit, "DisplayUnit", "\N{DEGREE SIGN}F")
    function(unit, "DisplayScale", "Linear", [-459.67, 1.8])
    data = made.dependent()
    assert (data.values[0], data.unit_definition.display) == (300, "\N{DEGREE SIGN}F")
    assert_allclose(data.display_values, 80.33)


def test_groups_anywhere_and_parts_in_numeric_order(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w", userblock_size=512) as file:
        file["other/thing"] = np.zeros(200_000)
        for path in ("one", "deep/down/two"):
            trace = add(add(file, path, "IviDataGroup", Note=path), "run/T", "IviTrace")
            joint = add(trace, "Dependent/0", "IviConcatenation")
            for number in range(12):
                joint[str(number)] = number
    groups = vf.read(tmp_path / "a.h5", strict=True).groups
    assert [(g.path, g.note) for g in groups] == [
        ("/deep/down/two", "deep/down/two"),
        ("/one", "one"),
    ]
    assert groups[1].traces["run/T"].dependent[0].values.tolist() == list(range(12))


def test_noise_and_formulas_are_not_evaluated_unasked(made):
    implicit(made.root, FIRST, "NoiseGaussian", [1, 2], Count=5)
    formula = {"Expression": "1 / 0", "LanguageName": "python", "LanguageVersion": "3"}
    group = add(made.trace, "Dependent/1", "IviImplicit", Count=5)
    function(group, "Function", "Arbitrary", h5py.Empty("f8"), **formula)
    noise, arbitrary = made.read_trace().dependent
    with pytest.raises(EvaluationError, match="no generator"):
        _ = noise.values
    assert noise.evaluate(noise=True).shape == (5,)
    assert (arbitrary.function.expression, arbitrary.shape) == ("1 / 0", (5,))
    with pytest.raises(EvaluationError, match="never evaluated"):
        arbitrary.evaluate(noise=True)


def test_independent_faults_are_all_reported_with_their_paths(made):
    span(made.trace, "Dependent/0", 0, -3)
    add(made.trace, "Dependent/1", "IviExplicit")
    implicit(made.trace, "Dependent/2", "Sine", [1], Count=2)
    explicit(made.trace, "Dependent/3", [1], "Torr")
    add(made.trace, "Dependent/3/Theirs", "IviVendorSpecific", IviVpp9Ident="rs")
    assert made.faults() == {
        ("IVI006", "/T/Dependent/0/Count"),
        ("IVI003", "/T/Dependent/1"),
        ("IVI037", "/T/Dependent/2/Function/Coeff"),
        ("IVI040", "/T/Dependent/3/Unit/SIUnit"),
        ("IVI006", "/T/Dependent/3/Theirs/IviVpp9Ident"),
    }


@pytest.mark.parametrize(
    ("name", "link", "code"),
    [
        ("Scaling", h5py.SoftLink("/gone"), "IVI013"),
        ("Scaling", h5py.SoftLink("Scaling"), "IVI013"),
        ("Scaling", h5py.ExternalLink("other.h5", "/"), "IVI015"),
        ("Scaling", [0, 2], "IVI004"),
        ("Count", 1, "IVI004"),
        ("Invalid", [-1], "IVI006"),
        ("Invalid", [0.5], "IVI006"),
        ("Invalid", [[0, 0], [1, 1]], "IVI028"),
    ],
)
def test_an_optional_member_that_cannot_be_used_is_never_ignored(made, name, link, code):
    explicit(made.root, FIRST, [1, 2])[name] = link
    assert made.faults() == {(code, f"{FIRST}/{name}")}
    with pytest.raises(vf.FormatError):
        made.read()


def test_a_bad_trace_is_left_out_and_the_others_are_read(made):
    span(made.root, FIRST, 0, -3)
    explicit(add(made.root, "Good", "IviTrace"), "Dependent/0", [1.5])
    add(made.root, "Linked", "IviTrace")["Dependent"] = made.trace["Dependent"]
    with pytest.warns(vf.ConformanceWarning, match="IVI006.*left out"):
        file = made.read()
    (group,) = file.groups
    assert [data.values.tolist() for data in group.traces["Good"].dependent] == [[1.5]]
    assert (list(group.traces), list(group.unreadable)) == (["Good"], ["Linked", "T"])
    assert "trace 'T', which cannot be read" in written(file, "csv")[1]
    with pytest.raises(vf.ConversionError, match="IVI006"):
        written(file, "ivi")
    with pytest.raises(vf.FormatError):
        made.read(strict=True)


def test_a_version_without_a_point_is_refused(made):
    explicit(made.root, FIRST, [1], IviSchemaVersion="2")
    assert {code for code, _ in made.faults()} == {"IVI006", "IVI010"}


def test_text_is_no_preview_image(made):
    explicit(made.root, FIRST, [1])
    made.trace["PreviewImage"] = "a picture"
    assert made.faults() == {("IVI005", "/T/PreviewImage")}
    assert read_quietly(made.content).groups[0].traces["T"].preview_image is None


@pytest.mark.parametrize(
    ("points", "values"), [(6, [1, 2, 3, 4, 5, 6]), (2, [[1, 2, 3], [4, 5, 6]])]
)
def test_rows_of_equal_length_join_as_their_axis_requires(made, points, values):
    span(made.trace, "Independent/0", 0, points)
    joint = add(made.root, FIRST, "IviConcatenation")
    joint["0"], joint["1"] = [[1, 2, 3]], [[4, 5, 6]]
    assert made.faults() == ({("IVI032", FIRST)} if points == 6 else set())
    file = read_quietly(written(read_quietly(made.content), "ivi")[0])
    assert file.groups[0].traces["T"].dependent[0].values.tolist() == values


def test_an_axis_may_be_made_of_rows(made):
    joint = add(made.trace, "Independent/0", "IviConcatenation")
    joint["0"], joint["1"] = [[1, 2]], [[3, 4]]
    explicit(made.root, FIRST, [5, 6, 7, 8])
    assert read_quietly(made.content).groups[0].traces["T"].axes()[0].tolist() == [1, 2, 3, 4]


def test_timestamps_and_records_reach_a_table(made):
    explicit(made.trace, "Independent/0", np.array([(3_900_000_060, 2**63)], TIMESTAMP))
    explicit(made.root, FIRST, np.array([(296.5, 3)], [("T", "<f8"), ("Sensor", "u1")]))
    frame = made.read().to_dataframe().reset_index()
    names = ["independent_0", "independent_0 date", "dependent_0 T", "dependent_0 Sensor"]
    assert frame[names].values.tolist() == [[3900000060.5, "2023-08-02T21:21:00.5Z", 296.5, 3]]


def test_members_in_the_wrong_place_are_pointed_out(made):
    function(span(made.root, FIRST, 0, 2), "Scaling", "Linear", [0, 2])
    made.trace["Dependent"].attrs["IndependentMap"] = [0]
    paths = (f"{FIRST}/Scaling", "/T/Dependent/IndependentMap")
    assert made.faults() == {("IVI018", path) for path in paths}


def test_other_files_are_not_read(made, tmp_path):
    (raw := tmp_path / "raw").write_bytes(b"SECRET!!")
    with h5py.File(other := tmp_path / "other.h5", "w") as file:
        file["x"] = np.frombuffer(b"SECRET!!", "u1")
    explicit(made.root, FIRST, [1])
    made.root.create_dataset("Stored", (8,), "u1", external=[(raw, 0, 8)])
    layout = h5py.VirtualLayout((8,), "u1")
    layout[:] = h5py.VirtualSource(str(other), "x", (8,))
    made.root.create_virtual_dataset("Virtual", layout)
    made.root["Linked"] = h5py.ExternalLink(other, "/x")
    made.root["Through"] = h5py.SoftLink("/Linked/y")
    names = ("Stored", "Virtual", "Linked", "Through")
    assert made.faults() == {("IVI017", f"/{name}") for name in names}
    assert b"SECRET" not in pickle.dumps(made.read())


def test_a_cycle_of_hard_links_is_reported(made):
    joint = add(made.root, FIRST, "IviConcatenation")
    implicit(joint, "0", "Constant", [1])["Domain"] = joint
    assert made.faults() == {("IVI014", f"{FIRST}/0/Domain")}


def test_the_model_is_plain_data():
    made = assorted()
    made.root.attrs["Refers"] = made.trace.ref
    program = (
        "import pickle, sys; file = pickle.load(sys.stdin.buffer);"
        "print([d.values.tolist() for d in file.groups[0].traces['T'].dependent[::2]]);"
        "assert 'h5py' not in sys.modules"
    )
    pickled = pickle.dumps(made.read())
    done = subprocess.run(
        [sys.executable, "-c", program], input=pickled, capture_output=True, check=True
    )
    assert done.stdout.decode().strip() == str([[3.0, 5.0, 7.0, 9.0], [1j, 2 + 0j, 1j, 2 + 0j]])
