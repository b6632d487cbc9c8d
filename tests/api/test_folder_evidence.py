"""In a folder, a file with a general name is claimed only if its content shows its format."""

import pytest

import vnaformats as vf

PROSE = "".join(f"Line {k} of a manual.\n" for k in range(8))
OURS = {
    "touchstone": [
        "! a\n# GHz S RI R 50\n1 0.1 0.2\n",
        "#Hz MA\n! a\n1 0.1 0.2\n",
        "A title\n# MHz S DB\n1 0.1 oops\n",
        "[Version] 2.0\n",
    ],
    "citi": ["CITIFILE A.01.01\nNAME x\n"],
    "mdif": ["VAR a = 1\nBEGIN ACDATA\n# GHz S MA R 50\n% F n11x n11y\n1 0.5\nEND\n"],
    "csv": ["Freq,S11 re,S11 im\n1,0.1\n", "# f S11_dB S11_phase\n1 -3 20\n"],
}
OTHERS = [
    "#\n# Pinned\n#\nnumpy==2.0\n",
    "! A comment\nvalue = 3\n",
    "1 2 3\n4 5 6\n",
    "# R G B\n1 2 3\n",
    "# Hz dB\n1 2\n",
    "# z y h\n1 2 3\n",
    "# S is for sorted\nabc\n",
    "[Version]\nSignature=x\n",
    "BEGIN DSCRDATA\n% INDEX C1\n0 1e-12\nEND\n",
    "begin document\n% a comment\n",
    "Freq (GHz),S11 (dB)\n1,-20\n",
    "Frequency, Formatted Data, Formatted Data\n1,2,0\n",
    "Freq (Hz),Re,Im\n1,2,3\n",
    "word,freq,h12,g11\nthe,100,2,3\n",
    "The frequency of S11 re and S11 im is\n1. high\n2. low\n",
    PROSE + "# GHz S RI R 50\n1 0.1 0.2\n",
    PROSE + "CITIFILE A.01.01\n",
]


def formats_found(folder, text):
    for name in ("a.txt", "b.dat", "c.csv"):
        (folder / name).write_text(text)
    return [report.format for report in vf.check_many(folder)]


@pytest.mark.parametrize(("format", "text"), [(k, text) for k in OURS for text in OURS[k]])
def test_our_files_are_claimed_even_with_faults(format, text, tmp_path):
    assert formats_found(tmp_path, text) == [format] * 3


def test_a_short_option_line_outranks_headings_in_a_comment():
    assert vf.detect(b"! freq reS11 imS11\n# MHz\n1 0.5 0.25\n") == "touchstone"
    assert vf.detect(b"freq S11_dB S11_deg\n# MHz dB deg\n1 -3 25\n") == "csv"


@pytest.mark.parametrize("text", OTHERS)
def test_other_files_are_passed_over(text, tmp_path):
    assert formats_found(tmp_path, text) == []
