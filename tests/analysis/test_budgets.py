"""Uncertainty budgets, from the library and from the command line."""

import json

import numpy as np
import pytest

import vnaformats as vf
from tests.support import EXAMPLES, REAL_SDATB, needs_corpus, random_network, run

INPUTS = [
    vf.Input(b"a", "Cable", vf.Normal(0, 3)),
    vf.Input(b"b", "Noise", vf.Normal(0, 6)),
    vf.Input(b"c", "Cable", vf.Normal(0, 2)),
    vf.Input(b"d", "Unused"),
]


def budget(*arguments):
    return run("budget", *arguments)


@pytest.fixture
def file(tmp_path):
    jacobian = np.zeros((16, 4))
    jacobian[12, :3], jacobian[13, 3] = [1e-3, 2e-3, -2e-3], 1e-3  # S21 at the second frequency
    values = np.tile([[0, 0.1], [0.5 + 0j, 0]], (2, 1, 1))
    data = vf.UncertainArray(values, jacobian=jacobian, inputs=INPUTS)
    vf.write(vf.NetworkData([1e9, 10e9], data), tmp_path / "a.sdatb")
    return tmp_path / "a.sdatb"


def test_inputs_are_grouped_by_description_largest_first():
    number = vf.UncertainArray(1.5, jacobian=[[1, 2, -2, 0]], inputs=INPUTS)
    result = vf.budget(number)
    assert (result.value, result.std) == (1.5, 13)
    assert result.contributions == (
        ("Noise", 12, pytest.approx(144 / 169), 1, b""),
        ("Cable", 5, pytest.approx(25 / 169), 2, b""),
    )
    singly = vf.budget(number, by="input").contributions
    assert [(one.id, one.std) for one in singly] == [(b"b", 12), (b"c", 4), (b"a", 3)]


def test_inputs_without_a_description_go_by_their_id():
    ids = [bytes(27) + b"1", bytes(27) + b"2", b"other"]
    number = vf.UncertainArray(0.0, jacobian=[[3, 4, 1]], inputs=map(vf.Input, ids))
    got = [(one.id, one.std) for one in vf.budget(number).contributions]
    assert got == [(bytes(18), 5), (b"other", 1)]


def test_the_first_part_of_a_description_names_the_source(tmp_path):
    inputs = [vf.Input(b"a", "Cable\tPort 1"), vf.Input(b"b", "Cable\tPort 2")]
    data = vf.UncertainArray([1 + 0j], jacobian=[[0.3, 0.4], [0, 0]], inputs=inputs)
    assert vf.budget(data.real).contributions == (("Cable", 0.5, 1, 2, b""),)
    vf.write(vf.NetworkData([1], data), tmp_path / "a.sdatb")
    assert "Cable / Port 2" in budget(tmp_path / "a.sdatb", "--by", "input").stdout


def test_the_expanded_uncertainty_is_shown(file):
    arguments = file, "-p", "S21", "-f", "10GHz", "-k", 3
    assert "U = 0.039 (k=3)" in budget(*arguments).stdout
    got = json.loads(budget(*arguments, "--json").stdout)
    assert got["expanded_uncertainty"] == pytest.approx(0.039)


def test_an_exact_number_has_an_empty_budget():
    assert vf.budget(vf.UncertainArray(2.0)) == vf.UncertaintyBudget(2, 0, ())


@pytest.mark.parametrize(("values", "words"), [(1j, "magnitude"), ([1, 2], "one number")])
def test_it_takes_one_real_number(values, words):
    with pytest.raises(ValueError, match=words):
        vf.budget(vf.UncertainArray(values, std=1))


@pytest.mark.parametrize(
    ("quantity", "value", "std", "first"),
    [
        ("real", 0.5, 0.013, "Noise"),
        ("imaginary", 0, 0.001, "Unused"),
        ("magnitude", 0.5, 0.013, "Noise"),
        ("dB", -6.0206, 8.685890 * 0.026, "Noise"),
        ("phase", 0, 57.29578 * 0.002, "Unused"),
    ],
)
def test_each_quantity(file, quantity, value, std, first):
    got = json.loads(budget(file, "-p", "S21", "-f", "10GHz", "-q", quantity, "--json").stdout)
    assert (got["value"], got["std"]) == pytest.approx((value, std))
    assert (got["parameter"], got["contributions"][0]["description"]) == ("S[2,1]", first)


@pytest.mark.parametrize("frequency", ["1e10", "10 GHz", "10000mhz", "10G"])
def test_an_exact_frequency(file, frequency):
    result = budget(file, "--parameter", "s[2, 1]", "--frequency", frequency)
    assert result.stdout.splitlines()[0] == "S[2,1], magnitude, at 10 GHz"


def test_the_nearest_frequency_is_said_to_be_that_and_the_rest_is_added_up(file):
    lines = budget(file, "-p", "S21", "-f", "7GHz", "--top", 1).stdout.splitlines()
    assert lines[0].endswith("at 10 GHz (the nearest to 7 GHz)")
    assert lines[-1].split() == ["5.000e-03", "14.79", "%", "2", "(1", "other)"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("-p S31 -f 1e9", "S[1,1], S[1,2]"),
        ("-f 1e9", "give --parameter"),
        ("-p S21", "give --frequency"),
        ("-p S21 -f nan", "not a frequency"),
        ("-p S11 -f 1e9 -q db", "is zero there"),
    ],
)
def test_what_cannot_be_done_is_explained(file, arguments, words):
    result = budget(file, *arguments.split())
    assert (result.exit_code, words in result.stderr) == (2, True)


def test_a_file_without_uncertainty():
    assert "no uncertainty" in budget(EXAMPLES / "amplifier.s2p", "-p", "S21", "-f", "1e9").stderr


def test_a_stated_covariance_is_one_contribution():
    result = budget(EXAMPLES / "attenuator.sdatcv", "-p", "S11", "-f", "1e9", "-q", "real")
    assert f"{8.736e-7**0.5:.3e}  100.00 %" in result.stdout
    assert "not the inputs" in result.stdout


@pytest.mark.parametrize(
    ("ports", "wanted", "name"),
    [
        ([vf.Port(1, "d"), vf.Port(1, "c")], "Scd11", "S[1c,1d]"),
        ([1, 11], "S11,1", "S[11,1]"),
        ([1, 11], "S111", "ambiguous"),
    ],
)
def test_names_of_parameters(tmp_path, ports, wanted, name):
    vf.write(random_network(points=1, inputs=1).replace(ports=ports), tmp_path / "a.sdatb")
    assert name in budget(tmp_path / "a.sdatb", "-p", wanted).output.splitlines()[0]


def test_descriptions_cannot_drive_the_terminal(tmp_path):
    data = vf.UncertainArray([1j], jacobian=[[1], [1]], inputs=[vf.Input(b"a", "\x1b[2J\n")])
    vf.write(vf.NetworkData([1], data), tmp_path / "a.sdatb")
    assert budget(tmp_path / "a.sdatb").stdout.count("  \\x1b[2J\\n\n") == 1


@needs_corpus
def test_a_real_file_without_descriptions():
    number = vf.read(REAL_SDATB).data[100, 1, 0].db
    parts = vf.budget(number).contributions
    assert 1 < len(parts) < 20
    assert sum(one.std**2 for one in parts) == pytest.approx(number.std**2)
