"""The text that each fix of a Touchstone file gives."""

import pytest

import vnaformats as vf
from tests.support import named

OPTIONS = "# GHz S RI R 50\n"
ROW = "1 0.1 0 0.9 0 0.8 0 0.2 0\n"
PORTS = "[Number of Ports] 2\n"
ORDER = "[Two-Port Data Order] 12_21\n"
COUNT = "[Number of Frequencies] 1\n"
VERSION_2 = f"[Version] 2.1\n{OPTIONS}{PORTS}{ORDER}{COUNT}[Network Data]\n{ROW}[End]\n"
NOISE = "0.5 0.7 0.6 69 0.38\n"


def fixed(text, name="a.ts", **options):
    return vf.fix(named(text, name), **options).content.decode()


def pairs(first, last):
    return "".join(f" {number}.0 0" for number in range(first, last + 1))


def test_rows_are_joined_and_their_comments_stay():
    split = "1 0.1 0 ! S11\n! between\n  0.9 0\t0.8 0\n0.2 0 ! S22\n2  0.1 0 0.9 0 0.8 0 0.2 0 \n"
    joined = "1 0.1 0  0.9 0\t0.8 0 0.2 0 ! S11 ! S22\n! between\n2  0.1 0 0.9 0 0.8 0 0.2 0 \n"
    assert fixed(OPTIONS + split + NOISE, "a.s2p") == OPTIONS + joined + NOISE


def test_matrix_rows_get_their_own_lines_of_four_pairs():
    rows = "".join(f"{pairs(k, k + 3)}\n{pairs(k + 4, k + 4)}\n" for k in range(1, 26, 5))
    assert fixed(f"{OPTIONS}7{pairs(1, 25)}\n", "a.s5p") == f"{OPTIONS}7{rows}"


@pytest.mark.parametrize(
    "faulty",
    [
        VERSION_2.replace(COUNT, ""),
        VERSION_2.replace(ROW, ROW.replace(" ", ";").replace(".", ",")),
        VERSION_2.replace(PORTS, "").replace("[Network Data]\n", ""),
        VERSION_2.replace(f"[Version] 2.1\n{OPTIONS}", f"{OPTIONS}[Version] 2.1\n"),
        VERSION_2.replace(COUNT, "").replace("[End]", f"{COUNT}[End]"),
        VERSION_2.replace("[Two-Port Data Order] 12_21", "  [Two-Port Order]S12_S21"),
        VERSION_2.replace("Number of", "Number_of").replace("0.", "0,"),
    ],
)
def test_keywords_are_restored(faulty):
    assert fixed(faulty) == VERSION_2


def test_keywords_of_noise_data_are_added():
    complete = VERSION_2.replace("[End]", f"[Noise Data]\n{NOISE}[End]")
    complete = complete.replace(COUNT, f"{COUNT}[Number of Noise Frequencies] 1\n")
    assert fixed(VERSION_2.replace("[End]", f"{NOISE}[End]")) == complete


def test_data_order_is_added_only_if_it_cannot_matter():
    assert not fixed(VERSION_2.replace(ORDER, ""))
    assert "Order] 21_12\n" in fixed(VERSION_2.replace(ORDER, "").replace("0.8", "0.9"))


def test_a_bare_r_is_removed_only_if_comments_give_the_reference():
    bare, impedances = f"# GHz S RI R\n{ROW}", "! Port Impedance 75 0 60 0\n"
    assert not fixed(bare)
    assert fixed(bare + impedances) == f"# GHz S RI\n{ROW}{impedances}"


def test_one_resistance_is_repeated_for_each_port_only_if_r_agrees():
    with_reference = VERSION_2.replace(COUNT, f"{COUNT}[Reference] 75.0 ! both\n")
    assert not fixed(with_reference)
    with_reference = with_reference.replace("R 50", "R 75")
    assert fixed(with_reference) == with_reference.replace("75.0", "75.0 75.0")


def test_resistances_move_to_the_end_of_the_option_line():
    assert fixed(f"# R 50 75 GHz S RI ! note\n{ROW}") == f"#  GHz S RI R 50 75 ! note\n{ROW}"


def test_in_version_2_resistances_get_their_keyword_and_r_keeps_the_first():
    right = VERSION_2.replace("[Network Data]", "[Reference] 50 75\n[Network Data]")
    assert fixed(VERSION_2.replace("R 50", "R 50 75")) == right


def test_text_after_the_end_becomes_a_comment_unless_it_may_be_data():
    assert fixed(VERSION_2 + "Saved on Monday\n") == VERSION_2 + "! Saved on Monday\n"
    assert not fixed(VERSION_2 + "Second run\n" + ROW)


@pytest.mark.parametrize(
    ("faulty", "line"),
    [
        ("! load\n1e9 -20 45\n", "! load\n# Hz S DB R 50\n"),
        ("# ! options\n1e9 -20 45\n", "# Hz S DB ! options\n"),
        ("# S R 75\n1e9 -20 45\n", "# Hz S DB R 75\n"),
        ("# Hertz S dBA R 50\n1e9 -20 45\n", "# Hz S DB R 50\n"),
    ],
)
def test_assumption_settles_a_doubt(faulty, line):
    assert not fixed(faulty, "a.s1p")
    assert fixed(faulty, "a.s1p", assume="Hz DB") == f"{line}1e9 -20 45\n"


def test_assumption_must_leave_no_guess():
    assert not fixed("1 0.5 45\n", "a.s1p", assume="R 75")


def test_assumption_never_overwrites_an_option_line_that_is_not_in_doubt():
    assert not fixed(OPTIONS + ROW, assume="Hz DB R 75")
    assert fixed("Title\n" + OPTIONS + ROW, assume="Hz DB R 75") == "! Title\n" + OPTIONS + ROW


def test_the_added_number_of_noise_frequencies_is_not_that_of_the_network():
    text = (
        "[Version] 2.0\n# GHz S RI R 50\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n"
        "[Number of Frequencies] 1\n[Network Data]\n3 .1 .2 .3 .4 .5 .6 .7 .8\n"
        "[Noise Data]\n1 1.1 0.4 -70 15\n2 1.2 0.3 -80 16\n[End]\n"
    )
    repair = vf.fix(named(text, "a.ts"), dry_run=True)
    assert b"[Number of Noise Frequencies] 2\n" in repair.content
    assert not repair.diagnostics
