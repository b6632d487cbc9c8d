"""The text that each fix of a covariance text file gives."""

import pytest

import vnaformats as vf
from tests.support import named

HEADER = "Ports\n1\nZr[1]re\tZr[1]im\n50\t0\n"
LABELS = "Freq\tS[1,1]re\tS[1,1]im\tCV[1,1]\tCV[2,2]\n"
ROWS = "1e9\t0.5\t0.25\t0.004\t0.009 % a  b\n2e9\t0.5\t0.25\t0.004\t0.016\n"
CLEAN = f"SDATCV\n{HEADER}{LABELS}{ROWS}"
KIT = (
    f"SCOLCV\n-----\nNumber\n1\nName\nOpen end\n{HEADER}-----\n"
    "Freq\t1:S[1,1]re\t1:S[1,1]im\n1e9\t1\t0\n"
)


def fixed(text, name="a.sdatcv"):
    return vf.fix(named(text, name)).content.decode()


@pytest.mark.parametrize(
    "faulty",
    [
        CLEAN.replace("\t", "  "),
        CLEAN.replace("\t", ";").replace(".", ","),
        CLEAN.replace("\t", ","),
        CLEAN.removeprefix("SDATCV\n").rstrip(),
    ],
)
def test_file_is_restored(faulty):
    assert fixed(faulty) == CLEAN


def test_dividers_are_added_and_a_name_keeps_its_space():
    assert fixed(KIT.replace("-----\n", "").replace("\t", " "), "a.scolcv") == KIT


def test_line_end_is_not_added_to_a_number_that_may_be_cut_off():
    assert not fixed(CLEAN[:-2])


def test_a_minus_sign_does_not_make_up_for_a_digit_that_was_cut_off():
    text = (
        "SDATCV\nPorts\n1\nZr[1]re\tZr[1]im\n75\t0\nFreq\tS[1,1]re\tS[1,1]im\n"
        "1\t0.125\t-0.431\n2\t0.135\t-0.442\n3\t0.145\t-0.45"
    )
    repair = vf.fix(named(text, "a.sdatcv"), dry_run=True)
    assert (list(repair.fixed), [found.code for found in repair.diagnostics]) == ([], ["CV006"])
