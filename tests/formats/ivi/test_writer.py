"""Written files are inspected with plain h5py and h5dump, and read back."""

import io
import re
import shutil
import subprocess
from datetime import UTC, datetime

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import vnaformats as vf
from tests.formats.ivi.handmade import Handmade, add, assorted, explicit, implicit, span
from tests.support import random_network, read_quietly, same_bits, written
from vnaformats.model import ivi

needs_h5dump = pytest.mark.skipif(not shutil.which("h5dump"), reason="h5dump is not installed")


def opened(data, **options):
    return h5py.File(io.BytesIO(written(data, "ivi", **options)[0]))


def again(data):
    return vf.read(written(data, "ivi")[0], strict=True)


def file_of(*dependent):
    return ivi.IviFile([ivi.IviDataGroup({"T": ivi.IviTrace(dependent)})])


def dump(content, folder):
    (folder / "x.h5").write_bytes(content)
    done = subprocess.run(["h5dump", "x.h5"], cwd=folder, capture_output=True, check=True)
    return done.stdout.decode()


@needs_h5dump
@pytest.mark.parametrize("library", ["earliest", "latest"])
def test_rewriting_changes_nothing_that_h5dump_shows(tmp_path, library):
    content, dropped = written(assorted(libver=library).read(), "ivi")
    assert dump(content, tmp_path) == dump(assorted().content, tmp_path)
    assert dropped == []
    assert content[8] <= 2  # the version of the superblock


def test_rewriting_keeps_links_references_and_storage(tmp_path):
    made = assorted()
    made.root["Away"] = h5py.ExternalLink("other.h5", "/x")
    made.root["Dangling"] = h5py.SoftLink("nowhere")
    made.root["Cycle"] = made.root["/"]
    made.root.create_dataset("Outside", (8,), "u1", external=[(tmp_path / "raw", 0, 8)])
    made.root.create_dataset("Scale", data=[1.0, 2.0], maxshape=(None,)).make_scale("x")
    made.root["Half"].dims[0].attach_scale(made.root["Scale"])
    with opened(made.read()) as file:
        assert file.get("Away", getlink=True).filename == "other.h5"
        assert file.get("Dangling", getlink=True).path == "nowhere"
        assert file["T/Dependent/1"].get("Domain", getlink=True).path == "/T/Independent/0"
        assert file["Cycle"] == file["/"]
        assert file["T/Dependent/2/0"] == file["T/Dependent/2/1"] == file["Half"]
        assert file["Half"].dims[0][0] == file["Scale"]
        assert (file["Half"].compression, file["Scale"].maxshape) == ("gzip", (None,))
        assert file["Outside"].external == [(str(tmp_path / "raw"), 0, 8)]
    assert not (tmp_path / "raw").exists()


def test_what_cannot_be_rewritten_is_reported():
    made = assorted()
    made.root.attrs["Region"] = made.root["Half"].regionref[:1]
    layout = h5py.VirtualLayout((1,), "u1")
    layout[:] = h5py.VirtualSource("other.h5", "x", (1,))
    made.root.create_virtual_dataset("Virtual", layout)
    dropped = written(made.read(), "ivi")[1]
    assert len(dropped) == 2
    assert re.search("/Virtual.*regions", " ".join(dropped))


def test_faults_that_reading_recovers_from_are_not_written():
    made = Handmade()
    made.root.attrs.update(Note=np.bytes_(b"23 \xb0C"), Project=7)
    made.trace["Dependent/0"] = [1, 2]
    unit = implicit(made.trace, "Dependent/1", "Pulse - Square", [1, 0, 1, 0], Count=2)
    unit.create_group("Unit").attrs["SIUnit"] = "dBm"
    content = written(read_quietly(made.content), "ivi")[0]
    assert vf.check(content).diagnostics == ()
    with h5py.File(io.BytesIO(content)) as file:
        assert (file.attrs["Note"], file.attrs["Project.unreadable"]) == ("23 \xb0C", 7)
        assert file["T/Dependent/1/Unit"].attrs["SIUnit"] == "dB(mW)"


def test_a_model_that_breaks_a_rule_is_refused():
    trace = ivi.IviTrace([[1, 2, 3]], [ivi.IviRange(0, 2)])
    with pytest.raises(vf.ConversionError, match="IVI025"):
        written(ivi.IviFile([ivi.IviDataGroup({"T": trace})]), "ivi")


def test_a_port_index_too_large_to_name_is_refused():
    with pytest.raises(vf.ConversionError, match="IVI006"):
        written(random_network(1).replace(ports=[vf.Port(1, index=2**60)]), "ivi")


def test_an_array_that_hdf5_has_no_type_for_is_refused():
    with pytest.raises(vf.ConversionError, match="cannot hold the member 'Data'"):
        written(file_of(np.array(["2020"], "datetime64[s]")), "ivi")


def test_a_trace_can_move_to_another_file_with_its_links():
    trace = assorted().read_trace()
    moved = again(ivi.IviFile([ivi.IviDataGroup({"Other": trace}), ivi.IviDataGroup()]))
    assert same_bits(moved.groups[0].traces["Other"].dependent[1].values, trace.dependent[1].values)


def test_timestamps_are_attributes_of_a_committed_type_and_no_clock_is_written():
    file = file_of([1.0])
    file.groups[0].created = datetime(1970, 1, 1, 0, 0, 1, 250000, UTC)
    with opened(file) as stored:
        assert stored.attrs["Created"].tolist() == (2208988801, 2**62)
        assert stored.attrs.get_id("Created").get_type().committed()
        names = ["/"]
        stored.visit(names.append)
        assert {h5py.h5g.get_objinfo(stored[name].id).mtime for name in names} == {0}


def test_network_is_laid_out_as_the_specification_shows():
    network = random_network(ports=3, points=4, z_ref=[50, 75, 20 + 5j])
    with opened(network) as file:
        assert file.attrs["IviSchema"] == "IviDataGroup"
        data = file["S/Dependent/0/Data"]
        assert [data.id.get_type().get_member_name(n) for n in (0, 1)] == [b"r", b"i"]
        assert same_bits(data[...], network.data.values)
        assert same_bits(file["S/Independent/0/Data"][...], network.frequency)
        assert file["S/Independent/0/Unit"].attrs["SIUnit"] == "Hz"
        assert file["S/Network/ReferenceImpedance"][...].tolist() == [50, 75, 20 + 5j]
        assert file["S/Network/Ports"]["Number"].tolist() == [1, 2, 3]


def test_network_keeps_everything_but_its_uncertainty():
    shifted = vf.FrequencyConversion(source=vf.FrequencyMap(2, 3, 1e6))
    network = random_network(inputs=2).replace(
        kind="H",
        ports=[vf.Port(3, "d", 4, terminals=(1, 2), name="in \xb5"), vf.Port(3, "c")],
        z_ref=np.arange(1, 7).reshape(3, 2) + 1j,
        conversions=[shifted, vf.FrequencyConversion()],
        noise=vf.Noise([1e9], [0.5], [0.25], [30], [12], z_ref=75),
        propagation=np.ones((3, 2)) * 2j,
        comments=["", "a comment"],
        information=["[Key] value"],
    )
    content, dropped = written(network, "ivi")
    assert (dropped, vf.check(content).diagnostics) == (["uncertainty"], ())
    back = vf.read(content)._converted(lost := [])
    assert lost == []
    for name in ("kind", "conversions", "comments", "information"):
        assert getattr(back, name) == getattr(network, name)
    assert list(map(vars, back.ports)) == list(map(vars, network.ports))
    assert vars(back.noise) == vars(network.noise)
    for name in ("data", "z_ref", "propagation"):
        assert same_bits(getattr(back, name), getattr(network, name))


def test_waves_an_assumed_reference_and_fillers_are_kept():
    facts = {"waves": "power", "z_ref_assumed": True, "unmeasured": ((0, 1), (1, 1))}
    network = random_network(z_ref=50 - 10j).replace(**facts)
    with opened(network) as file:
        assert file["S/Network"].attrs["Waves"] == "power"
        assert file["S/Network/Unmeasured"][...].tolist() == [[0, 1], [1, 1]]
    for sweep, fillers in ((network, facts["unmeasured"]), (network.to_vna_data(), (2, 3))):
        with pytest.warns(vf.ConformanceWarning, match="IVI051"):
            back = again(sweep)._converted([])
        assert (back.waves, back.z_ref_assumed, back.unmeasured) == ("power", True, fillers)


def test_rewriting_keeps_the_user_block_comments_and_fill_values():
    made = Handmade(userblock_size=1024)
    group = add(made.trace, "Dependent/0", "IviExplicit")
    group.create_dataset("Data", (2,), "<i2", fillvalue=-99)
    group.id.set_comment(b"Data", b"raw counts")
    made.root.id.set_comment(b"T", b"first shot")
    content, dropped = written(vf.read(b"Scope 1234" + made.content[10:]), "ivi")
    assert (content[:11], dropped) == (b"Scope 1234\0", [])
    with h5py.File(io.BytesIO(content)) as file:
        assert (file.userblock_size, file["T/Dependent/0/Data"].fillvalue) == (1024, -99)
        assert file.id.get_comment(b"T") == b"first shot"
        assert file.id.get_comment(b"T/Dependent/0/Data") == b"raw counts"


def test_vna_data_and_collections_keep_their_names():
    one, two = vf.Port(1), vf.Port(2, index=1)
    parameters = [vf.Parameter.s(two, one), vf.Parameter("a", one, "1", vf.Port(0), two)]
    ratios = vf.VnaData([1e9], [[1j, 2]], parameters)
    names = ["z/1", "Note", "a", "a", ""]
    file = again(vf.Collection(zip(names, [ratios, *[random_network()] * 4], strict=True)))
    assert file._converted([]).names == names
    assert file.to_vna_data("z_1").parameters == ratios.parameters
    with pytest.raises(vf.ConversionError, match="several networks"):
        file.to_network()


def test_a_foreign_trace_converts_and_says_what_is_assumed():
    made, values = Handmade(), random_network(points=91).data.values
    span(made.trace, "Independent/0", 100, 91, "MHz", Step=10)
    explicit(made.trace, "Dependent/0", values)
    explicit(add(made.root, "Scope", "IviTrace"), "Dependent/0", [1.0], "V")
    made.root.attrs["Note"] = "a note"
    file = made.read()
    network = file.to_network(z_ref=75)
    assert (network.frequency[-1], network.z_ref.values.tolist()) == (1e9, [75, 75])
    assert same_bits(network.data.values, values)
    with pytest.warns(vf.ConformanceWarning, match="50 ohm is assumed"):
        assert re.search("'Scope'.*notes", " ".join(written(file, "sdatb")[1]))
    with pytest.raises(vf.ConversionError, match="no frequency axis"):
        file.to_network("Scope")


@settings(max_examples=20)
@given(st.data(), st.integers(1, 3), st.integers(1, 4), st.sampled_from("SYZ"))
def test_networks_round_trip_bit_for_bit(data, ports, points, kind):
    frequency = data.draw(arrays.arrays(float, points))
    values = data.draw(arrays.arrays(complex, (points, ports, ports)))
    z_ref = data.draw(arrays.arrays(complex, st.sampled_from([(ports,), (points, ports)])))
    back = again(vf.NetworkData(frequency, values, z_ref=z_ref, kind=kind)).to_network()
    assert back.kind == kind
    assert same_bits(back.frequency, frequency)
    assert same_bits(back.data, values)
    assert same_bits(back.z_ref, z_ref)


numbers = st.floats(-1e6, 1e6)
functions = st.builds(
    ivi.IviFunction, st.just("Polynomial"), st.lists(numbers, min_size=1, max_size=3)
)
functions |= st.builds(
    ivi.IviFunction, st.sampled_from(["Sine", "Triangle"]), st.tuples(*[numbers] * 4)
)
stamps = st.builds(ivi.IviTimestamp, st.integers(-(2**63), 2**63 - 1), st.integers(0, 2**64 - 1))
samples = arrays.arrays(arrays.integer_dtypes() | arrays.floating_dtypes(), st.integers(0, 4))
data_sets = st.recursive(
    st.builds(ivi.IviExplicit, samples, scaling=st.none() | functions, timestamp=st.none() | stamps)
    | st.builds(ivi.IviRange, numbers, st.integers(1, 5), st.none() | numbers),
    lambda inner: (
        st.builds(ivi.IviImplicit, functions, inner)
        | st.builds(ivi.IviConcatenation, st.lists(inner, min_size=1, max_size=3))
    ),
    max_leaves=4,
)


@settings(max_examples=20)
@given(data_sets, st.text(st.characters(codec="utf-8", exclude_characters="\0")))
def test_data_round_trips_and_a_second_writing_is_identical(data, note):
    file = file_of(data)
    file.groups[0].note = note
    content = written(file, "ivi")[0]
    back = vf.read(content, strict=True)
    read = back.groups[0].traces["T"].dependent[0]
    assert same_bits(read.values, data.values)
    assert (read.shape, back.groups[0].note) == (data.values.shape, note)
    assert getattr(read, "timestamp", None) == getattr(data, "timestamp", None)
    assert written(vf.read(content), "ivi")[0] == written(back, "ivi")[0]
