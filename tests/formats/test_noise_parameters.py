"""Noise parameters keep their reference and their unit in each format that holds them."""

import numpy as np
import pytest

import vnaformats as vf
from tests.support import named, read_quietly, written

THROUGH = "1 0 0 1 0 1 0 0 0\n2 0 0 1 0 1 0 0 0\n"


def amplifier(noise_reference=50.0):
    noise = vf.Noise([1e9, 2e9], [1, 1], [0.5, 0.5], [0, 0], [20, 20], z_ref=noise_reference)
    return vf.NetworkData([1e9, 2e9], np.full((2, 2, 2), 0.1), noise=noise)


def last_row(content):
    rows = [line for line in content.decode().splitlines() if line.lstrip()[:1].isdigit()]
    return [float(cell) for cell in rows[-1].split()]


def test_version_1_states_the_noise_resistance_in_units_of_r():
    text = f"# GHz S RI R 75\n{THROUGH}1 1 0.5 0 0.4\n2 1 0.5 0 0.2\n"
    assert vf.read(named(text, "a.s2p")).noise.rn.tolist() == [30, 15]


def test_version_1_refers_the_optimum_reflection_to_r():
    # A reflection of 0.5 at 25 ohms is 75 ohms, which reflects 0.2 at 50 ohms.
    content, _ = written(amplifier(25), name="a.s2p", version="1.0")
    assert last_row(content) == pytest.approx([2e9, 1, 0.2, 0, 20 / 50])


def test_noise_frequencies_are_written_in_the_unit_of_the_file():
    content, _ = written(amplifier(), name="a.ts", unit="GHz")
    assert last_row(content) == [2, 1, 0.5, 0, 20]


@pytest.mark.filterwarnings("ignore::vnaformats.ConformanceWarning")
def test_citi_noise_refers_to_the_first_port():
    arrays = dict.fromkeys(["S[1,1]", "S[1,2]", "S[2,1]", "S[2,2]", "NFmin", "Sopt", "Rn"], 0.5)
    arrays |= {"PortZ[1]": 25, "PortZ[2]": 75}
    lines = ["CITIFILE A.01.01", "NAME DATA", "VAR FREQ MAG 1"]
    lines += [*(f"DATA {name} RI" for name in arrays), "VAR_LIST_BEGIN", "1e9", "VAR_LIST_END"]
    lines += [f"BEGIN\n{value},0\nEND" for value in arrays.values()]
    assert read_quietly(named("\n".join(lines) + "\n", "a.cti")).to_network().noise.z_ref == 25


def test_leaving_out_a_row_that_is_not_finite_keeps_the_reference_of_the_others():
    network = amplifier(75.0).replace(z_ref=75)
    network.noise.nf_min[1] = np.nan
    content, dropped = written(network, "touchstone")
    assert last_row(content) == pytest.approx([1e9, 1, 0.5, 0, 20 / 75])
    assert "not finite" in dropped[0]


def test_merged_noise_is_referred_to_the_resistance_of_the_first_band():
    low, high = amplifier(), amplifier(75.0).replace(frequency=[3e9, 4e9])
    high.noise = vf.Noise([3e9], [1], [0], [0], [20], z_ref=75)
    noise = vf.merge([low, high]).noise
    assert (noise.z_ref, *noise.gamma_opt) == pytest.approx((50, 0.5, 0.5, 0.2))
