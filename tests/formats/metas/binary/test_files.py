import gzip
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose

import vnaformats as vf
from tests.formats.metas.binary.layouts import an_input, sdatb
from tests.formats.metas.binary.strategies import input_lists
from tests.support import (
    REAL_SDATB,
    needs_corpus,
    random_network,
    read_quietly,
    same_bits,
    with_one_input,
    written,
)

maps = st.builds(vf.FrequencyMap, *[st.floats(1, 1e9)] * 3)


@st.composite
def sweeps(draw, version, vna):
    modes, indices = ("sdc", 12) if version >= 3 else ("s", 0)
    port = st.builds(vf.Port, st.integers(1, 9), st.sampled_from(modes), st.integers(0, indices))
    ports = draw(st.lists(port, min_size=1, max_size=3, unique=True))
    count, points, inputs = len(ports), draw(st.integers(1, 3)), draw(input_lists)
    size = count + points * count**2
    values = draw(arrays(float, 2 * size)).view(complex)
    entries = st.sampled_from([0.0, 0.0, 1e-3]) | st.floats(-1, 1)
    jacobian = draw(arrays(float, (2 * size, len(inputs)), elements=entries))
    numbers = vf.UncertainArray(values, jacobian=jacobian, inputs=inputs)
    conversion = {
        4: maps.map(lambda one: vf.FrequencyConversion(one, one, one)),
        5: st.builds(vf.FrequencyConversion, maps, maps, maps),
    }.get(version, st.just(vf.FrequencyConversion()))
    network = vf.NetworkData(
        draw(arrays(float, points)),
        numbers[count:].reshape(points, count, count),
        ports=ports,
        z_ref=numbers[:count],
        conversions=[draw(conversion) for _ in ports],
    )
    return network.to_vna_data() if vna else network


def dependencies(array):
    entries = array.jacobian.tocoo()
    return {(r, array.inputs[c]): v for r, c, v in zip(*entries.coords, entries.data, strict=True)}


@pytest.mark.parametrize("format", ["sdatb", "vdatb"])
@pytest.mark.parametrize("version", [1, 2, 3, 4, 5])
@given(data=st.data())
def test_round_trip_is_bit_for_bit(format, version, data):
    before = data.draw(sweeps(version, format == "vdatb"))
    content, dropped = written(before, format, version=version)
    after = read_quietly(content, strict=True)
    assert (dropped, after.origin.version) == ([], version)
    assert (after.ports, after.conversions) == (before.ports, before.conversions)
    assert getattr(after, "parameters", None) == getattr(before, "parameters", None)
    assert same_bits(after.frequency, before.frequency)
    for part in ("data", "z_ref"):
        assert same_bits(getattr(after, part).values, getattr(before, part).values)
        assert dependencies(getattr(after, part)) == dependencies(getattr(before, part))
    assert version == 1 or written(after, format)[0] == content


def test_bytes_follow_the_specification():
    inputs = [vf.Input(b"\xab", "u", vf.Gamma(4, 3))]
    value = vf.UncertainArray([0.5 - 1j], jacobian=[[0], [0.25]], inputs=inputs)
    header = b"\x06%SDATA" + struct.pack("<3idi", 2, 1, 1, 1e9, 1)
    flat = struct.pack("<BB4d", 2, 4, 50, 0, 0.5, -1)
    flat += b"\x01\x02\x01\xab\x01u\x09" + struct.pack("<2d", 4, 3)
    flat += b"\0\0\0\x01\0" + struct.pack("<d", 0.25)
    assert written(vf.NetworkData([1e9], value), "sdatb")[0] == header + flat
    assert vf.read(header + flat).data.std.ravel().tolist() == [0, 0.25 * 6]


def test_unusual_but_legal_files_are_rewritten_unchanged():
    backwards = (
        b"\x02\x01" + struct.pack("<d", 0.0) + b"\xff\xff\xff\xff\x0f" + struct.pack("<d", 2)
    )
    inputs = tuple(an_input(identity) for identity in (b"a", b"b", b"c"))
    content = sdatb(inputs=inputs, last_dependencies=backwards)
    data = vf.read(content, strict=True)
    assert data.data.jacobian.toarray().tolist() == [[0, 0, 0], [2, 0, 0]]
    assert written(data, "sdatb")[0] == content


@pytest.mark.parametrize(
    ("changes", "version"),
    [
        ({}, 2),
        ({"ports": [vf.Port(1, index=1)]}, 3),
        ({"conversions": [vf.FrequencyConversion(*[vf.FrequencyMap(2)] * 3)]}, 4),
        ({"conversions": [vf.FrequencyConversion(vf.FrequencyMap(2))]}, 5),
    ],
)
def test_default_is_the_lowest_version_that_loses_nothing(changes, version):
    content, dropped = written(random_network(1).replace(**changes), "sdatb")
    assert (vf.read(content).origin, dropped) == (("sdatb", version, 1), [])


@pytest.mark.parametrize("version", [1, 2])
def test_payload_1_keeps_the_covariance_and_reports_the_shapes(version):
    before = random_network(inputs=3)
    content, dropped = written(before, "sdatb", version=version, payload_version=1)
    after = vf.read(content)
    assert dropped == ["distributions of the inputs"]
    assert content.startswith(b"\x1f\x8b") == (version == 1)
    own = before.data.covariance()
    assert_allclose(vf.covariance(before.data, after.data), np.tile(own, (2, 2)), atol=1e-19)


def test_a_slice_is_written_without_the_inputs_it_does_not_use():
    values = vf.UncertainArray([1j, 2j], jacobian=np.eye(4), inputs=[vf.Input() for _ in range(4)])
    whole = vf.read(written(vf.NetworkData([1, 2], values), "sdatb")[0])
    part = whole.replace(frequency=[2], data=whole.data[1:])
    assert vf.read(written(part, "sdatb")[0]).data.inputs == values.inputs[2:]


def test_printed_codes_are_read_and_rewritten_as_the_real_ones():
    with pytest.warns(vf.ConformanceWarning, match="SDB005"):
        printed, used = an_input(b"a", 10, 0, 2, 5), b"\x01\0" + struct.pack("<d", 1)
        data = vf.read(sdatb(inputs=(printed,), last_dependencies=used))
    assert data.data.inputs[0].distribution == vf.StudentT(0, 2, 5)
    assert an_input(b"a", 11, 0, 2, 5) in written(data, "sdatb")[0]


def test_a_fault_has_its_offset_and_path():
    content = sdatb(inputs=(an_input(b"a"), an_input(b"b", 50)))
    (found,) = vf.check(gzip.compress(content)).diagnostics
    assert found.path == "flat_vector.inputs[1].distribution.type"
    assert content[found.offset] == 50


@needs_corpus
def test_real_file_survives_every_version_and_a_fresh_table():
    real = vf.read(REAL_SDATB, strict=True)
    rebuilt = vf.UncertainArray(
        real.data.values, jacobian=real.data.jacobian, inputs=real.data.inputs[:]
    )
    assert written(real.replace(data=rebuilt, z_ref=50), "sdatb")[0] == REAL_SDATB.read_bytes()
    old = vf.read(written(real, "sdatb", version=1, compress=False)[0])
    assert_allclose(old.data.std, real.data.std, rtol=1e-14)


@pytest.mark.parametrize("payload_version", [1, 2])
def test_an_edited_table_of_inputs_is_written_as_it_is_now(payload_version):
    content = written(random_network(inputs=2), "sdatb", payload_version=payload_version)[0]
    data = vf.read(content)
    data.data.inputs.descriptions[1], data.data.inputs.ids[0] = "Cable", b"new"
    after = vf.read(written(data, "sdatb")[0]).data.inputs
    assert (after[1].description, after[0].id) == ("Cable", b"new")


def test_an_impossible_distribution_is_read_with_a_warning():
    with pytest.warns(vf.ConformanceWarning, match="MET007"):
        data = vf.read(sdatb(inputs=(an_input(b"a", 1, 0, -2),)))
    assert data.data.inputs[0].distribution == vf.Normal(0, -2)


def test_a_forced_version_4_keeps_the_frequency_of_the_test_receiver():
    first, *others = (vf.FrequencyMap(factor) for factor in (2, 3, 5))
    network = random_network(1).replace(conversions=[vf.FrequencyConversion(first, *others)])
    content, dropped = written(network, "sdatb", version=4, force=True)
    assert dropped
    assert list(vf.read(content).conversions) == [vf.FrequencyConversion(first, first, first)]


def test_degrees_of_freedom_beyond_32_bits_are_refused_by_name():
    data = vf.read(sdatb(inputs=(an_input(b"a", 10) + struct.pack("<i", 5),)))
    data.data.inputs.parameters[0, 0] = 2**31
    with pytest.raises(vf.ConversionError, match=r"ChiSquared.*cannot hold 2147483648"):
        written(data, "sdatb")


@pytest.mark.parametrize("magic", [b"%SDATA", b"%VDATA"])
@pytest.mark.parametrize(("version", "cause"), [(6, "from a newer VNA Tools"), (-3, "damaged")])
def test_an_unknown_version_is_named(magic, version, cause):
    (found,) = vf.check(b"\x06" + magic + struct.pack("<i", version) + bytes(40)).diagnostics
    assert (found.code, found.offset) == ("BIN002", 7)
    assert f"version {version} " in found.message
    assert found.message.endswith(f"probably {cause}")


def test_a_repeated_id_is_found_among_many_of_one_size():
    inputs = [vf.Input(b"%28d" % number) for number in range(1200)]
    value = vf.UncertainArray([1j], jacobian=np.ones((2, 1200)), inputs=inputs)
    content = written(vf.NetworkData([1e9], value), "sdatb")[0]
    assert vf.check(content).ok
    content = content.replace(inputs[3].id, inputs[1].id)
    (found,) = vf.check(content).diagnostics
    assert (found.code, found.path) == ("SDB004", "flat_vector.inputs[3]")


def version_1(*dependencies):
    """One port and one frequency. Each of the four real numbers has one dependency."""
    reals = [
        struct.pack("<idiii1sB1s2d", 1, 50, 4, 1, 1, identity, 1, text, idof, jacobi)
        for identity, text, idof, jacobi in dependencies
    ]
    head, one = b"\x06%SDATA" + struct.pack("<3idi", 1, 1, 1, 1e9, 1), struct.pack("<i", 1)
    return head + one + reals[0] + reals[1] + one + reals[2] + reals[3]


def test_version_1_joins_the_inputs_that_its_numbers_share():
    a, b = (b"a", b"x", 0.25), (b"b", b"y", 0)
    data = vf.read(version_1((*b, 1), (*a, 2), (*a, 3), (*b, 4)))
    assert list(data.data.inputs) == [
        vf.Input(b"b", "y"),
        vf.Input(b"a", "x", vf.StudentT(0, 1, 4)),
    ]
    assert data.data.jacobian.toarray().tolist() == [[0, 3], [4, 0]]
    for other in ((b"a", b"z", 0.25), (b"a", b"x", 0.5), (b"a", b"x", 0)):
        (found,) = vf.check(version_1((*b, 1), (*a, 2), (*other, 3), (*other, 4))).diagnostics
        assert (found.code, found.path, found.count) == ("SDB004", "data[0]", 1)


def test_the_old_payload_gives_a_mean_one_degree_of_freedom_fewer_than_its_samples():
    mean = with_one_input(vf.StudentTFromSamples((-3, 1, 2, 8)))
    content, _ = written(vf.NetworkData([1e9], mean), "sdatb", payload_version=1)
    assert vf.read(content).data.inputs[0].distribution.dof == pytest.approx(3)
