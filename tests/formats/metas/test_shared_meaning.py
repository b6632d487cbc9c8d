"""Details of the METAS formats in which a small slip would change a number or a verdict."""

import numpy as np

import vnaformats as vf
from tests.support import codes, named, with_one_input, written


def test_reference_impedances_follow_their_labels():
    text = (
        "SDATCV\nPorts\n1\t2\t3\n"
        "Zr[2]re\tZr[2]im\tZr[3]re\tZr[3]im\tZr[1]re\tZr[1]im\n20\t0\t30\t0\t10\t0\n"
    )
    labels = [f"S[{r},{s}]{part}" for s in "123" for r in "123" for part in ("re", "im")]
    text += "\t".join(["Freq", *labels]) + "\n" + "\t".join(["1e9", *"0" * 18]) + "\n"
    assert vf.read(named(text, "a.sdatcv")).z_ref.values.tolist() == [10, 20, 30]


def test_idof_of_five_samples_stands_for_four_degrees_of_freedom():
    data = vf.NetworkData([1e9], with_one_input(vf.StudentTFromSamples([1, 2, 3, 4, 5])))
    content, _ = written(data, "sdatx", idof=True)
    assert b"<IDof>0.25</IDof>" in content


def test_a_repeated_frequency_is_reported():
    content, _ = written(vf.NetworkData([1e9, 1e9], np.zeros((2, 1, 1))), "sdatb", force=True)
    assert codes(content, "a.sdatb")


def test_a_trapezium_may_be_a_rectangle():
    content, _ = written(vf.NetworkData([1e9], with_one_input(vf.Trapezoidal(0, 1, 1))), "sdatb")
    assert not codes(content, "a.sdatb")
