"""Traces laid out as other programs might write them. Every assumption or omission is reported."""

import io

import h5py
import numpy as np
import pytest

import vnaformats as vf
from tests.formats.ivi.handmade import Handmade, add, explicit, function, implicit, span
from tests.support import random_network, written
from vnaformats.model.ivi import axes as axes_module

MATRICES = np.arange(8).reshape(2, 2, 2) + 1j
INDEX, HERTZ = (1, None), (100, "MHz")


def matrices_over(*sets, **attributes):
    """Each set is the start and the unit of a range of two."""
    made = Handmade()
    for number, (start, unit) in enumerate(sets):
        span(made.trace, f"Independent/{number}", start, 2, unit)
    explicit(made.trace, "Dependent/0", MATRICES, **attributes)
    return made


@pytest.mark.parametrize("method", ["to_network", "to_vna_data"])
def test_fifty_ohms_are_assumed_with_a_warning_unless_the_caller_knows(method):
    file = matrices_over(HERTZ).read()
    for holder in (file, file.groups[0].traces["T"]):
        with pytest.warns(vf.LossWarning, match="50 ohm is assumed") as caught:
            assert getattr(holder, method)().z_ref.values.tolist() == [50, 50]
        assert [one.filename for one in caught] == [__file__]
        assert getattr(holder, method)(z_ref=75).z_ref.values.tolist() == [75, 75]


def test_an_axis_without_a_unit_is_taken_as_hertz_with_a_warning():
    trace = matrices_over(INDEX).read_trace()
    with pytest.warns(vf.LossWarning, match="Hz is assumed"):
        assert trace.to_network(z_ref=50).frequency.tolist() == [1, 2]
    trace.independent[0].unit = "GHz"
    assert trace.to_network(z_ref=50).frequency.tolist() == [1e9, 2e9]


def test_the_frequency_is_the_set_in_hertz():
    file = matrices_over(INDEX, HERTZ, IndependentMap=[0, 0]).read()
    with pytest.warns(vf.LossWarning, match="other than the frequency"):
        assert file.to_network(z_ref=50).frequency.tolist() == [100e6, 101e6]


def test_an_index_is_not_taken_for_the_frequency():
    shown_in_ghz = matrices_over(INDEX)
    add(shown_in_ghz.trace, "Independent/0/Unit", "IviUnit", SIUnit="1", DisplayUnit="GHz")
    two_candidates = matrices_over(INDEX, INDEX, IndependentMap=[0, 0])
    for made in (shown_in_ghz, two_candidates):
        with pytest.raises(vf.ConversionError, match="none of its axes is a frequency"):
            made.read().to_network(z_ref=50)


@pytest.mark.parametrize("other", [(3, "V"), (1, "K"), (3, None)])
def test_an_axis_of_another_quantity_is_not_taken_for_ports(other):
    with pytest.raises(vf.ConversionError, match="axis 2 is not a list of ports"):
        matrices_over(HERTZ, INDEX, other).read().to_network(z_ref=50)


def test_axes_that_count_the_ports_are_no_loss():
    network = matrices_over(HERTZ, INDEX, (0, "1")).read().to_network(z_ref=50)
    assert network.data.values.tolist() == MATRICES.tolist()
    assert not network.z_ref_assumed


def test_the_assumed_reference_is_in_the_summary_and_in_the_model():
    file = matrices_over(HERTZ).read()
    assert "50 ohm is assumed" in file.summary()["groups"][0]["traces"][0]["as_a_network"]
    with pytest.warns(vf.LossWarning):
        assert file.to_network().z_ref_assumed


@pytest.mark.parametrize(("name", "value"), [("Z0", 75.0), ("Setup", "75 \N{OHM SIGN} kit")])
def test_a_hint_of_another_reference_reaches_the_reader(name, value):
    made = matrices_over(HERTZ)
    add(made.trace, "Theirs", "IviVendorSpecific", IviVpp9Ident="KT", **{name: value})
    with pytest.warns(vf.ConformanceWarning, match=f"IVI050.*Theirs/{name}.*75"):
        made.read()


def test_data_beside_a_network_is_reported_as_dropped():
    made = matrices_over(HERTZ)
    span(made.root, "Temperature", 23, 1)
    made.root["Raw/Sweep"] = [1, 2]
    with pytest.warns(vf.ConformanceWarning, match="50 ohm is assumed"):
        dropped = " ".join(written(made.read(), "sdatb")[1])
    assert "outside the traces" in dropped
    assert "other members" in dropped


@pytest.mark.parametrize(("kind", "unit"), [("S", "dB"), ("Y", "mS"), ("Z", "S")])
def test_a_network_whose_unit_was_changed_is_refused(kind, unit):
    stream = io.BytesIO(written(random_network(kind=kind), "ivi")[0])
    with h5py.File(stream, "r+") as file:
        file[f"{kind}/Dependent/0/Unit"].attrs["SIUnit"] = unit
    with pytest.raises(vf.FormatError, match="IVI046"):
        vf.read(stream.getvalue())


def test_an_axis_may_be_a_column():
    made = Handmade()
    explicit(made.trace, "Independent/0", [[1], [2], [3]])
    explicit(made.trace, "Dependent/0", [[4], [5], [6]])
    assert [axis.tolist() for axis in made.read_trace().axes()] == [[1, 2, 3], [0]]


def test_two_flat_indices_into_a_row_are_ambiguous():
    made = Handmade()
    explicit(made.trace, "Dependent/0", [[4, 5, 6]])["Invalid"] = [0, 2]
    assert made.faults() == {("IVI028", "/T/Dependent/0/Invalid")}


def test_members_that_would_change_values_are_reported_wherever_they_stray():
    made = Handmade()
    explicit(made.trace, "Dependent/0", [1, 2])["Data"].attrs.update(Count=1, IndependentMap=[0])
    implicit(made.trace, "Dependent/1", "Constant", [1], Count=2)["Invalid"] = [0]
    add(made.trace, "Dependent/2", "IviConcatenation", Count=1)["0"] = [1, 2]
    function(made.trace, "Scaling", "Linear", [0, 2])
    strays = ["0/Data/Count", "0/Data/IndependentMap", "1/Invalid", "2/Count"]
    paths = ["/T/Scaling", *(f"/T/Dependent/{stray}" for stray in strays)]
    assert made.faults() == {("IVI018", path) for path in paths}


def test_mapping_the_axes_of_one_set_does_not_look_at_all_the_others(monkeypatch):
    trace, viewed = vf.IviTrace([np.zeros(1)] * 100, [np.zeros(1)]), []
    view_of = axes_module.view_of
    monkeypatch.setattr(axes_module, "view_of", lambda node: viewed.append(node) or view_of(node))
    assert trace.axis_map(57) == (0,)
    assert len(viewed) == 2
    assert trace.axis_map(-1) == (0,)
