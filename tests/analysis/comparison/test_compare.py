"""`compare` and `vnaformats diff`."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import vnaformats as vf
from tests.support import CORPUS, EXAMPLES, needs_corpus, random_network, read_quietly, run, written
from vnaformats.model.ivi import IviDataGroup, IviFile, IviTrace

K = stats.chi2(2).ppf(0.95) ** 0.5
NETWORK = random_network()


def diff(*arguments):
    return run("diff", *arguments)


def shifted(network, by):
    values = network.data.values.copy()
    values[1, 1, 0] += by
    return network.replace(data=values)


def one_port(value, **uncertainty):
    return vf.NetworkData([1e9], vf.UncertainArray([complex(value)], **uncertainty))


@pytest.mark.parametrize(
    "format", ["touchstone", "citi", "ivi", "sdatb", "sdatx", "sdatcv", "vdatb", "scolb", "zip"]
)
def test_a_conversion_is_the_same(format):
    network = random_network(inputs=3)
    copy = vf.read(written(network, format, "a.s2p" * (format == "touchstone"))[0], format=format)
    result = vf.compare(network, copy)
    assert (result.same, result.compared, result.largest) == (True, 12, None)
    assert vf.compare(copy, shifted(network, 1e-6)).exceeding == 1


def test_the_largest_difference_and_the_tolerances():
    other = shifted(NETWORK, 3e-3 + 4e-3j)
    result = vf.compare(NETWORK, other)
    assert result.largest[:2] == (pytest.approx(5e-3), "S[2,1] at 2 GHz")
    assert (result.same, result.exceeding, result.normalized_error) == (False, 1, None)
    assert [vf.compare(NETWORK, other, atol=atol).same for atol in (4e-3, 6e-3)] == [False, True]
    assert [vf.compare(one_port(9), one_port(10), rtol=r).same for r in (0.09, 0.1)] == [
        False,
        True,
    ]
    assert str(pickle.loads(pickle.dumps(result))) == str(result)


def test_nan_equals_only_nan():
    assert vf.compare(one_port(np.nan), one_port(np.nan)).same
    assert vf.compare(one_port(np.inf), one_port(np.inf)).same
    assert not vf.compare(one_port(np.nan), one_port(1), atol=1e9).same
    assert not vf.compare(one_port(np.nan, std=1), one_port(1), within_uncertainty=True).same


@pytest.mark.parametrize(
    ("changes", "start"),
    [
        ({"ports": [2, 3]}, "ports: 1 2 in A, 2 3 in B"),
        ({"z_ref": [50, 75]}, "reference impedances: 1 of 2 differ, most at port 2: 50 in A, 75"),
        ({"z_ref": [[50, 50], [51, 50], [50, 50]]}, "reference impedances: 1 of 6"),
        ({"noise": vf.Noise([1], [1], [0.5], [0], [9])}, "noise parameters only in B"),
        ({"conversions": [vf.FrequencyConversion(source=vf.FrequencyMap(2))] * 2}, "the frequency"),
    ],
)
def test_what_differs_beside_the_values(changes, start):
    result = vf.compare(NETWORK, NETWORK.replace(**changes), atol=100)
    assert (result.same, result.compared, result.largest) == (False, 12, None)
    assert result.differences[0].startswith(start)


def test_other_kinds_are_compared_as_s():
    impedance = vf.NetworkData([1e9], [150], kind="Z")
    result = vf.compare(impedance, one_port(0.5))
    assert (result.differences, result.compared, result.exceeding) == (
        ["kind: Z in A, S in B"],
        1,
        0,
    )
    assert vf.compare(impedance.replace(data=[-50]), one_port(0.5)).compared == 0


def test_ports_are_matched_by_name():
    turned = NETWORK.replace(ports=[2, 1], data=NETWORK.data[:, ::-1, ::-1])
    assert vf.compare(NETWORK, turned).same
    part = vf.compare(NETWORK, vf.NetworkData(NETWORK.frequency, NETWORK.data[:, 1, 1], ports=[2]))
    assert (part.same, part.compared, part.exceeding) == (False, 3, 0)


def test_a_pair_the_other_way_round_differs():
    mixed = NETWORK.to_mixed_mode([(1, 2)])
    other = mixed.replace(ports=[replace(port, terminals=(2, 1)) for port in mixed.ports])
    assert vf.compare(mixed, other).differences[0].startswith("terminals of port 1d")


def test_sweeps_are_compared_where_they_meet():
    other = vf.NetworkData([3e9, 2.5e9, 1e9 + 1e-4], NETWORK.data[::-1])
    result = vf.compare(NETWORK, other)
    assert (result.compared, result.exceeding) == (8, 0)
    assert result.differences[0].endswith("2 in common")
    assert vf.compare(NETWORK, vf.NetworkData([], np.zeros((0, 2, 2)))).compared == 0
    near = NETWORK.replace(frequency=NETWORK.frequency + 1)
    assert [vf.compare(NETWORK, near, frequency_rtol=r).same for r in (0, 1e-8)] == [False, True]


def test_noise_is_compared_at_one_reference():
    amplifier = vf.read(EXAMPLES / "amplifier.s2p")
    assert vf.compare(amplifier, amplifier.replace(noise=amplifier.noise.referred_to(75))).same
    noisier = amplifier.replace(noise=replace(amplifier.noise, nf_min=[0.65, 1]))
    assert "most at 4 GHz: 0.92 in A, 1 in B" in vf.compare(amplifier, noisier).differences[0]


def test_the_normalised_error_allows_for_shared_inputs_and_for_the_ellipse():
    rng, inputs = np.random.default_rng(0), [vf.Input() for _ in range(5)]
    first, second = rng.normal(size=(2, 2, 4)) / 100
    a = one_port(0.5, jacobian=first, inputs=inputs[:4])
    b = one_port(0.48 + 0.01j, jacobian=second, inputs=inputs[1:])
    joint = np.pad(first, [(0, 0), (0, 1)]) - np.pad(second, [(0, 0), (1, 0)])
    gap = np.array([0.02, -0.01])
    want = np.sqrt(gap @ np.linalg.solve(joint @ joint.T, gap)) / K
    assert vf.compare(a, b).normalized_error.size == pytest.approx(want)


def test_a_shared_input_excuses_nothing():
    shared = {"jacobian": np.eye(2), "inputs": [vf.Input(), vf.Input()]}
    a, b = one_port(0.5, **shared), one_port(0.6, **shared)
    assert not vf.compare(a, b, within_uncertainty=True).same
    assert vf.compare(a, one_port(0.6, std=1), within_uncertainty=True).same


@pytest.mark.parametrize(("gap", "same"), [(0.12, True), (0.125, False)])
def test_within_uncertainty(gap, same):
    result = vf.compare(one_port(0, std=0.03), one_port(gap, std=0.04), within_uncertainty=True)
    assert (result.same, result.normalized_error.size) == (same, pytest.approx(gap / 0.05 / K))


def test_uncertainties_count_if_both_sides_have_them():
    assert not vf.compare(one_port(1, std=0.1), one_port(1, std=0.2)).same
    result = vf.compare(one_port(1, std=0.1), one_port(1))
    assert (result.same, result.notes) == (True, ["only A states an uncertainty"])


def test_members_are_matched_by_name():
    a = vf.Collection([("open", one_port(1)), ("load", one_port(0)), ("load", one_port(0.1))])
    b = vf.Collection({"load.s1p": one_port(0), "open": one_port(0.9), "short": one_port(-1)})
    result = vf.compare(a, b)
    assert [(one.name, one.same) for one in result.members] == [("open", False), ("load", True)]
    assert result.differences == ["only in A: load", "only in B: short"]


def test_citi_arrays_beside_the_network_are_compared():
    def citi(extra):
        variables = [vf.CitiVariable("FREQ", 2, [1, 2])]
        return vf.CitiFile([vf.CitiPackage("DATA", variables, {"S[1,1]": [1j, 0], "E": extra})])

    assert vf.compare(citi([1, 2]), citi([1, 2])).same
    (package,) = vf.compare(citi([1, 2]), citi([1, 5])).members
    assert package.largest == (3, "E[1] at FREQ = 2.0 Hz", 2, 5)


def test_citi_networks_keep_their_uncertainty_in_spite_of_keywords():
    citi = vf.read(EXAMPLES / "attenuator.cti")
    assert vf.compare(citi, citi).normalized_error.size == 0


def test_ivi_traces():
    def ivi(values, axis=(0.0, 0.5)):
        return IviFile([IviDataGroup({"scope": IviTrace([np.array(values)], [np.array(axis)])})])

    big = 2**62
    assert vf.compare(ivi([big, -big]), ivi([big, -big]), rtol=0).same
    assert vf.compare(ivi([big, 0]), ivi([big + 1, 0]), rtol=0).members[0].largest.size == 1
    assert (
        vf.compare(ivi(np.int8([100, 0])), ivi(np.int8([-100, 0]))).members[0].largest.size == 200
    )
    assert not vf.compare(ivi([1, 2]), ivi([1, 2], (0.0, 0.6)), atol=1).same
    assert not vf.compare(ivi([1, 2]), ivi([1, 2, 3], (0.0, 0.5, 1))).same
    assert vf.compare(ivi([1, 2]), NETWORK).differences[0].startswith("content")


def test_a4m_logs_and_tables():
    log = vf.read(EXAMPLES / "A4M_STAT.DAT")
    first, *others = log.records
    assert vf.compare(log, vf.read(EXAMPLES / "A4STAT.TXT")).same

    def changed(**changes):
        return vf.compare(log, vf.A4mLog([replace(first, **changes), *others]))

    channel, *rest = first.channels
    counts = channel.counts + (np.arange(first.points) == 3)
    curve = changed(channels=[replace(channel, counts=counts), *rest])
    assert (curve.exceeding, curve.largest.where) == (1, f"channel {channel.name}[0, 3]")
    assert changed(serial_number="x").differences[0].startswith("serial_number[0]")
    assert changed(end_frequency=123).differences[0].startswith("settings[0]")
    assert not vf.compare(log, vf.A4mLog(log.records[:-1])).same


def test_paths_stand_for_their_files():
    assert vf.compare(EXAMPLES / "amplifier.s2p", str(EXAMPLES / "amplifier.s2p")).same


def test_misuse_is_refused():
    with pytest.raises(TypeError, match="a model"):
        vf.compare([1], [1])
    with pytest.raises(ValueError, match="tolerance"):
        vf.compare(NETWORK, NETWORK, atol=np.nan)
    with pytest.raises(TypeError, match="same"):
        bool(vf.compare(NETWORK, NETWORK))


def test_exit_status_and_json(tmp_path):
    a, b, bad = (tmp_path / name for name in ("a.s2p", "b.sdatb", "bad.s2p"))
    vf.write(NETWORK, a, number_format="DB")
    vf.write(shifted(NETWORK, 0.01), b)
    bad.write_text("# GHz S RI R 50\n1 2 x\n")
    runs = [(a, a), (a, b, "--atol", 0.02), (a, b), (a, bad), (tmp_path / "none", a), ("-", "-")]
    assert [diff(*arguments).exit_code for arguments in runs] == [0, 0, 1, 2, 2, 2]
    assert "largest difference: 0.01 in S[2,1] at 2 GHz" in diff(a, b).stdout
    got = json.loads(diff(a, b, "--json").stdout)
    assert (got["same"], got["exceeding"], got["largest"]["size"]) == (
        False,
        1,
        pytest.approx(0.01),
    )
    vf.write(shifted(NETWORK, np.inf), b)
    assert json.loads(diff(a, b, "--json").stdout)["largest"]["size"] == "Infinity"


def test_a_member_against_a_single_file(tmp_path):
    kit, single = EXAMPLES / "kit.scolb", tmp_path / "short.sdatb"
    vf.write(vf.read(kit)["Short"], single)
    statuses = [
        diff(kit, single, "--member", name).exit_code for name in ("Short", "Open", "Match")
    ]
    assert statuses == [0, 1, 2]


def rounded(network, number_format, precision):
    options = {"number_format": number_format, "precision": precision}
    return vf.read(written(network, "touchstone", "a.s2p", **options)[0], format="touchstone")


@pytest.mark.parametrize("number_format", ["RI", "MA", "DB"])
def test_rounding_is_accepted_on_request_and_no_more(number_format):
    copy = rounded(NETWORK, number_format, 5)
    strict = vf.compare(NETWORK, copy)
    assert (strict.same, "only by the rounding" in strict.notes[0]) == (False, True)
    assert vf.compare(NETWORK, copy, within_rounding=True).same
    assert vf.compare(NETWORK, copy, within_uncertainty=True).same
    assert vf.compare(shifted(NETWORK, 2e-4), copy, within_rounding=True).exceeding == 1


@needs_corpus
def test_a_real_kit_agrees_with_its_touchstone_twin():
    folder = CORPUS / "verification"
    table = np.loadtxt(folder / "mismatch_female.csv", delimiter=",", skiprows=1)
    values, covariance = table[:, 1] + 1j * table[:, 2], table[:, 3:].reshape(-1, 2, 2)
    stated = vf.NetworkData(table[:, 0], values, covariance=covariance)
    twin = read_quietly(next(folder.glob("*.s1p")))
    assert vf.compare(stated, twin, within_uncertainty=True).same
    assert vf.compare(stated, twin, within_rounding=True).same


def test_the_definition_of_the_waves_counts_where_it_matters():
    def verdict(z_ref, other):
        a, b = (NETWORK.replace(z_ref=z_ref, waves=waves) for waves in ("power", other))
        return str(vf.compare(a, b)).splitlines()[-1]

    assert verdict(50 + 5j, "pseudo") == "different"
    assert verdict(50 + 5j, None) == "same, except for what was not compared"
    assert verdict(50 + 5j, "power") == verdict(50, "pseudo") == "same"


@pytest.mark.parametrize("mark", [{"z_ref_assumed": True}, {"unmeasured": [(0, 1)]}])
def test_what_one_side_only_assumes_is_not_called_the_same(mark):
    assert str(vf.compare(NETWORK, NETWORK.replace(**mark))).endswith("what was not compared")


def test_correlations_count_if_both_sides_state_them():
    plus, minus, none = (one_port(1, covariance=[[1, r], [r, 1]]) for r in (0.5, -0.5, 0))
    assert vf.compare(plus, minus).differences == ["the correlations within a frequency differ"]
    assert vf.compare(plus, none).same

    def drifting(sign):
        data = vf.UncertainArray([1j, 1j], jacobian=[[1], [0], [sign], [0]], inputs=[vf.Input()])
        return vf.NetworkData([1, 2], data)

    assert [vf.compare(drifting(1), drifting(sign)).same for sign in (1, -1)] == [True, False]


def test_nothing_is_not_the_same_as_nothing():
    empty = vf.NetworkData([], np.zeros((0, 1, 1)))
    for data in (empty, vf.Collection({})):
        assert vf.compare(data, data).verdict == "undecided"


def test_arrays_that_only_one_side_has_leave_the_verdict_open(tmp_path):
    arrays = {"S[1,1]": [0.5j], "E": [3.0]}
    package = vf.CitiPackage("DATA", [vf.CitiVariable("FREQ", 1, [1e9])], arrays)
    vf.write(vf.CitiFile([package]), tmp_path / "a.cti")
    vf.write(one_port(0.5j), tmp_path / "b.s1p")
    result = diff(tmp_path / "a.cti", tmp_path / "b.s1p")
    assert (result.exit_code, result.stdout.splitlines()[-1]) == (2, "undecided")


def test_noise_functions_are_not_the_same_for_lack_of_values():
    def noise(std):
        data = vf.IviImplicit(vf.IviFunction("NoiseGaussian", [7.0, std]), count=3)
        return IviFile([IviDataGroup({"T": IviTrace([data])})])

    assert not vf.compare(noise(1.0), noise(50.0)).same


def implicit(name="NoiseGaussian", coefficients=(7, 1), expression=None, **members):
    function = vf.IviFunction(name, coefficients, expression=expression)
    return vf.IviImplicit(function, **(members or {"count": 3}))


def ivi_file(data):
    return IviFile([IviDataGroup({"T": IviTrace([data])})])


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ({}, {"coefficients": (7, 1.001)}),
        ({}, {"coefficients": (8, 1)}),
        ({}, {"count": 4}),
        ({}, {"count": 3, "unit": "V"}),
        ({}, {"count": 3, "scaling": vf.IviFunction("Linear", [0, 2])}),
        ({"domain": [1.0, 2.0]}, {"domain": [1.0, 30.0]}),
        ({"name": "Arbitrary", "expression": "x"}, {"name": "Arbitrary", "expression": "2*x"}),
    ],
)
def test_functions_without_values_are_compared_by_their_definition(ours, theirs):
    a, b = ivi_file(implicit(**ours)), ivi_file(implicit(**theirs))
    assert vf.compare(a, read_quietly(written(a, "ivi", force=True)[0])).verdict == "same"
    assert vf.compare(a, b, atol=2).verdict == "different"


def test_a_difference_of_definitions_shows_both():
    result = vf.compare(ivi_file(implicit()), ivi_file(implicit(coefficients=(7.0, 50.0))))
    assert result.members[0].differences == [
        "dependent_0 definition: 'NoiseGaussian(7.0, 1.0) at 3 points' in A, "
        "'NoiseGaussian(7.0, 50.0) at 3 points' in B"
    ]


def test_noise_inside_a_concatenation_leaves_the_verdict_open():
    joined = ivi_file(vf.IviConcatenation([[1.0], implicit()]))
    assert vf.compare(joined, joined).verdict == "undecided"
