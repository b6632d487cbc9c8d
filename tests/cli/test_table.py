"""`vnaformats table`."""

import csv

import numpy as np
import pytest

import vnaformats as vf
from tests.support import EXAMPLES, random_network, run
from vnaformats.analysis.tables.digits import rounded


def rows_of(*arguments):
    result = run("table", *arguments, "-o", "-")
    rows = csv.DictReader(result.stdout.splitlines())
    return [{name: float(cell) for name, cell in row.items()} for row in rows]


@pytest.fixture
def load(tmp_path):
    data = vf.UncertainArray([0.2 + 0j, 0.5j], std=[[0.001, 0.002], [0.003, 0.004]])
    vf.write(vf.NetworkData([1e9, 2.5e9], data), tmp_path / "load.sdatb")
    return tmp_path / "load.sdatb"


@pytest.mark.parametrize(
    ("value", "uncertainty", "want"),
    [
        (-10.03456, 0.01234, ("-10.035", "0.012")),
        (1.23456, 0.0996, ("1.23", "0.10")),
        (12345.6, 234, ("12350", "230")),
        (-0.0001, 0.5, ("0.00", "0.50")),
        (0.123456789, 0, ("0.1234568", "0")),
        (-np.inf, np.nan, ("-inf", "nan")),
    ],
)
def test_rounding_as_on_a_certificate(value, uncertainty, want):
    assert rounded(value, uncertainty) == want


def test_the_printed_table(load):
    assert [line.split() for line in run("table", load).stdout.splitlines()[2:]] == [
        ["1", "-13.979", "0.087", "0.0", "1.1"],
        ["2.5", "-6.02", "0.14", "90.00", "0.69"],
    ]


def test_csv_has_all_digits_and_headings_with_unit_and_k(load):
    (row,) = rows_of(load, "-q", "dB,vswr", "-q", "imaginary", "-k", 3, "--band", ":2GHz")
    assert row == pytest.approx(
        {
            "frequency (Hz)": 1e9,
            "S[1,1] db (dB)": 20 * np.log10(0.2),
            "S[1,1] U_db (dB, k=3)": 3 * 20 / np.log(10) * 0.001 / 0.2,
            "S[1,1] vswr": 1.5,
            "S[1,1] U_vswr (k=3)": 3 * 2 / 0.8**2 * 0.001,
            "S[1,1] im": 0,
            "S[1,1] U_im (k=3)": 0.006,
        },
        rel=1e-12,
    )


def test_uncertainty_and_correlation_match_monte_carlo(tmp_path):
    network = random_network(inputs=2, z_ref=75)
    vf.write(network, tmp_path / "a.sdatb")
    row = rows_of(tmp_path / "a.sdatb", "-p", "S21", "-q", "magnitude,phase")[0]
    draws = network.data[0, 1, 0].sample(20_000, 0)
    size, phase = abs(draws), np.angle(draws, deg=True)
    got = [row[f"S[2,1] {name}"] for name in ("U_magnitude (k=2)", "U_phase (degree, k=2)")]
    assert got == pytest.approx([2 * size.std(), 2 * phase.std()], rel=0.02)
    assert row["S[2,1] correlation"] == pytest.approx(np.corrcoef(size, phase)[0, 1], abs=0.02)
    assert row["z_ref[1] re (ohm)"] == 75
    assert run("table", tmp_path / "a.sdatb").stdout.endswith("(ohm): 75, 75\n")


def test_another_kind_of_parameter_is_converted(load):
    row = rows_of(load, "-p", "Z11")[0]
    assert row["Z[1,1] re (ohm)"] == pytest.approx(75)
    assert row["Z[1,1] U_re (ohm, k=2)"] == pytest.approx(2 * 0.001 * 100 / 0.8**2)


def test_without_an_uncertainty_there_is_no_u_and_only_reflections_have_a_vswr():
    amplifier = EXAMPLES / "amplifier.s2p"
    assert list(rows_of(amplifier, "-q", "vswr")[0])[1:] == ["S[1,1] vswr", "S[2,2] vswr"]
    assert "No uncertainty" in run("table", amplifier).stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("-p S21 -q vswr", "only a reflection"),
        ("-p S31", "S[2,1]"),
        ("-q speed", "not one of"),
        ("-k nan", "positive number"),
        ("--band 1THz:", "band"),
    ],
)
def test_what_cannot_be_done_is_explained(arguments, words):
    result = run("table", EXAMPLES / "attenuator.sdatb", *arguments.split())
    assert (result.exit_code, words in result.stderr) == (2, True)
