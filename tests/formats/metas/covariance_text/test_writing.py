"""Writing keeps values exact, keeps the covariance sparse, and reports what is left out."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import vnaformats as vf
from tests.support import (
    EXAMPLES,
    REAL_SDATB,
    needs_corpus,
    random_network,
    read_quietly,
    same_bits,
    written,
)
from vnaformats.formats.core.features import Feature
from vnaformats.model.uncertainty.array import store_of

finite = st.floats(allow_nan=False, allow_infinity=False)
ports = st.builds(vf.Port, st.integers(0, 120), st.sampled_from("sdc"), st.integers(0, 12))


def stated_network(seed, ports=2):
    factor = np.random.default_rng(seed).normal(size=(3, 2 * ports**2, 9)) * 1e-3
    return random_network(ports, seed=seed, covariance=factor @ factor.swapaxes(1, 2))


def again(data, format, **options):
    content, dropped = written(data, format, **options)
    assert vf.check(content).ok
    return read_quietly(content), dropped


def joint(members):
    members = list(members)
    points = range(len(members[0].frequency))
    return np.array([vf.covariance(*(one.data[point] for one in members)) for point in points])


def assert_close(got, want):
    assert abs(got - want).max() <= 1e-12 * abs(want).max()


def one_port(entries):
    head = "SDATCV\nPorts\n1\nZr[1]re\tZr[1]im\n50\t0\nFreq\tS[1,1]re\tS[1,1]im\t"
    return read_quietly(f"{head}CV[1,1]\tCV[2,1]\tCV[2,2]\n1\t0\t0\t{entries}\n".encode())


def test_layout_is_that_of_the_specification():
    std = np.arange(1.0, 9).reshape(1, 2, 2, 2)
    data = vf.UncertainArray([[[11 + 1j, 12], [21, 22]]], std=std)
    content, dropped = written(vf.NetworkData([1e9], data, z_ref=[50, 75 - 1j]), "sdatcv")
    assert dropped == []
    assert content.decode().replace("\t", " ").split("\r\n") == [
        *("SDATCV", "Ports", "1 2", "Zr[1]re Zr[1]im Zr[2]re Zr[2]im", "50 0 75 -1"),
        "Freq S[1,1]re S[1,1]im S[2,1]re S[2,1]im S[1,2]re S[1,2]im S[2,2]re S[2,2]im "
        "CV[1,1] CV[2,2] CV[3,3] CV[4,4] CV[5,5] CV[6,6] CV[7,7] CV[8,8]",
        "1000000000.0 11.0 1.0 21.0 0.0 12.0 0.0 22.0 0.0 1.0 4.0 25.0 36.0 9.0 16.0 49.0 64.0",
        "",
    ]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*cv")), ids=lambda path: path.suffix)
def test_example_is_rewritten_unchanged(path):
    assert written(vf.read(path), name=path.name) == (path.read_bytes(), [])


@given(st.data(), st.sampled_from(["sdatcv", "vdatcv", "scolcv", "vcolcv"]))
def test_every_double_survives(data, format):
    listed = data.draw(st.lists(ports, min_size=1, max_size=2, unique=True))
    frequency = sorted(data.draw(st.sets(st.floats(0, 1e15), min_size=1, max_size=3)))
    count, width = len(listed), 2 * len(listed) ** 2
    values = data.draw(arrays(float, (len(frequency), count, 2 * count), elements=finite))
    halves = data.draw(arrays(float, (len(frequency), width, width), elements=st.floats(0, 1e300)))
    z_ref = data.draw(arrays(float, 2 * count, elements=finite)).view(complex)
    matrices = np.maximum(halves, halves.swapaxes(1, 2))
    network = vf.NetworkData(
        frequency, values.view(complex), ports=listed, z_ref=z_ref, covariance=matrices
    )
    got, dropped = again(network, format)
    got = got[0] if "col" in format else got
    got = got.to_network() if format[0] == "v" else got
    assert (got.ports, dropped) == (tuple(listed), [])
    assert same_bits(got.frequency, frequency)
    assert same_bits(got.data.values, values.view(complex))
    assert same_bits(got.z_ref.values, z_ref)
    assert same_bits(got.covariance_per_frequency(), matrices)


@given(st.lists(st.tuples(*[st.sampled_from("ab1"), ports] * 2, ports), min_size=1, max_size=3))
def test_every_kind_of_parameter_survives(fields):
    parameters = [vf.Parameter(*one) for one in fields]
    data = vf.VnaData([1.0], np.ones((1, len(fields))), parameters)
    got = again(vf.Collection({"a": data, "b": data}), "vcolcv")[0]["b"]
    assert list(map(str, got.parameters)) == list(map(str, parameters))


def test_joined_text_files_keep_every_number_and_stay_independent():
    members = [again(stated_network(seed, seed), "sdatcv")[0] for seed in (1, 2)]
    members.append(random_network())
    got, dropped = again(vf.Collection(zip("abc", members, strict=True)), "scolcv")
    assert dropped == []
    for one, other in zip(got, members, strict=True):
        assert same_bits(one.covariance_per_frequency(), other.covariance_per_frequency())
    assert store_of(got[0].data).entries.shape == (3, 3 + 36)
    assert not any("_factorised" in vars(store_of(one.data)) for one in members[:2])


def test_reordered_members_keep_their_correlation_exactly():
    kit = vf.read(EXAMPLES / "kit.scolcv")
    members = [kit["Short"], stated_network(1), vf.read(EXAMPLES / "kit.scolcv")["Open"]]
    got = again(vf.Collection(zip("abc", members, strict=True)), "vcolcv")[0]
    assert same_bits(joint([got[2], got[0]]), joint(kit))


def test_members_that_share_inputs_stay_correlated():
    shared = random_network(inputs=5)
    members = [shared.replace(data=shared.data[:, ::-1]), stated_network(1), shared]
    members = [vf.read(written(one, "sdatb")[0]) for one in members]
    got, dropped = again(vf.Collection(zip("abc", members, strict=True)), "scolcv")
    assert joint(members)[:, :8, 16:].all()
    assert_close(joint(got), joint(members))
    assert dropped == [Feature.FREQUENCY_CORRELATION.value, Feature.INPUTS.value]


def test_member_that_went_through_a_binary_file_stays_correlated_with_its_kit():
    kit = vf.read(EXAMPLES / "kit.scolcv")
    short = vf.read(written(kit["Short"], "sdatb")[0])
    got = again(vf.Collection({"Open": kit["Open"], "Short": short}), "scolcv")[0]
    assert_close(joint(got), joint(kit))
    assert same_bits(joint([got["Open"]]), joint([kit["Open"]]))


def test_correlation_between_members_at_different_frequencies_is_reported():
    one = stated_network(1)
    members = {"a": one, "b": one.replace(data=one.data[[1, 2, 0]])}
    assert written(vf.Collection(members), "scolcv")[1] == [Feature.FREQUENCY_CORRELATION.value]


@pytest.mark.parametrize("through", ["sdatcv", "sdatb"])
def test_variances_of_32_ports_stay_sparse(through):
    values = random_network(32, 2).data.values
    network = vf.NetworkData([1, 2], vf.UncertainArray(values, std=abs(values)))
    got = again(again(network, through)[0], "sdatcv")[0]
    assert store_of(got.data).entries.shape == (2, 2048)
    assert_close(got.data.std, network.data.std)


@pytest.mark.parametrize("network", [stated_network(1), random_network(inputs=9)])
@pytest.mark.parametrize(
    ("extent", "size", "loss"),
    [
        ("parameter", 2, "correlation between parameters"),
        ("diagonal", 1, Feature.CORRELATION.value),
    ],
)
def test_option_keeps_its_part_and_reports_the_rest(network, extent, size, loss):
    got, dropped = again(network, "sdatcv", covariance=extent)
    kept = np.kron(np.eye(8 // size), np.ones((size, size)))
    assert_close(got.covariance_per_frequency(), network.covariance_per_frequency() * kept)
    assert loss in dropped
    assert written(got, "sdatcv", covariance=extent)[1] == []


def test_unknown_option_value_is_refused():
    with pytest.raises(ValueError, match="'diagonal', not 'none'"):
        written(random_network(), "sdatcv", covariance="none")


@pytest.mark.parametrize(("format", "able"), [("scolcv", "scolb"), ("vcolcv", "vcolb")])
def test_different_grids_are_refused_even_by_force(format, able):
    members = {"a": random_network(), "b": random_network().replace(frequency=[1e9, 2.5e9, 3e9])}
    with pytest.raises(vf.ConversionError, match=f"'b' has other points; {able} can"):
        written(vf.Collection(members), format, force=True)


@pytest.mark.parametrize("listed", [[-1, 2], [1, 1]])
def test_ports_without_a_name_of_their_own_are_refused(listed):
    with pytest.raises(vf.ConversionError, match="port"):
        written(random_network().replace(ports=listed), "sdatcv")


def test_negative_eigenvalues_survive_in_text_and_are_reported_elsewhere():
    network = one_port("4\t7\t9")
    assert again(network, "vdatcv")[0].covariance_per_frequency().tolist() == [[[4, 7], [7, 9]]]
    assert written(network, "sdatb")[1] == [Feature.INDEFINITE_COVARIANCE.value]


@pytest.mark.parametrize("entries", ["-4.0\t0.0\t9.0", "nan\t0.0\t9.0"])
def test_entries_that_would_not_conform_need_force(entries):
    with pytest.raises(vf.ConversionError, match="force"):
        written(one_port(entries), "sdatcv")
    assert entries.encode() in written(one_port(entries), "sdatcv", force=True)[0]


def test_covariance_that_is_all_unknown_is_dropped():
    content, dropped = written(one_port("nan\tnan\tnan"), "sdatcv")
    assert b"CV[" not in content
    assert dropped == ["a covariance in which every entry is NaN"]


@given(st.text() | st.text('"% \t\r\nPorts-'), st.text() | st.just("a\rFreq\n1"))
def test_names_and_comments_stay_text(name, comment):
    member = random_network(1, comments=[comment])
    got, dropped = again(vf.Collection([(name, member), ("last", member)]), "scolcv")
    assert same_bits(got["last"].data.values, member.data.values)
    assert (got.names[0] == name) != any(re.match("the member name", one) for one in dropped)


@needs_corpus
def test_real_binary_file_keeps_its_covariance_per_frequency():
    network = vf.read(REAL_SDATB)
    got = again(network, "sdatcv")[0]
    want = network.covariance_per_frequency()
    assert_close(got.covariance_per_frequency(), want)
    assert_close(again(got, "sdatb")[0].covariance_per_frequency(), want)
