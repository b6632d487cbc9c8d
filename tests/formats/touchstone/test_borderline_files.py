"""Files that lie just on one side of a decision that the reader or the writer makes."""

import numpy as np
import pytest

import vnaformats as vf
from tests.support import codes, named, read_quietly, written


def version_2(ports, count, rows, *keywords):
    head = ["[Version] 2.0", "# Hz S RI R 50", f"[Number of Ports] {ports}", *keywords]
    return "\n".join([*head, f"[Number of Frequencies] {count}", "[Network Data]", rows, "[End]\n"])


def first_finding(text, name):
    return vf.check(named(text, name)).diagnostics[0]


def test_blocks_inside_a_line_are_read_only_if_their_frequencies_increase():
    rising, level = (version_2(1, 2, f"1 0.5 0 {second}\n0.25 0") for second in (2, 1))
    assert read_quietly(named(rising, "a.ts")).frequency.tolist() == [1, 2]
    with pytest.raises(vf.FormatError):
        read_quietly(named(level, "a.ts"))


def test_one_network_point_may_be_followed_by_noise():
    text = "# Hz S RI R 50\n2 0 0 1 0 1 0 0 0\n1 1 0.5 0 0.4\n"
    assert vf.read(named(text, "a.s2p")).noise.frequency.tolist() == [1]


def test_a_one_port_with_five_columns_keeps_its_first_three():
    data = read_quietly(named("# Hz S RI R 50\n1 0.5 0.25 7 8\n2 0.25 0.5 7 8\n", "a.s1p"))
    assert data.data.values.tolist() == [[[0.5 + 0.25j]], [[0.25 + 0.5j]]]


def test_a_misplaced_keyword_is_named():
    text = version_2(1, 1, "1 0.5 0").replace("[Number of Ports] 1\n", "")
    found = first_finding(text.replace("# Hz", "[Number of Ports] 1\n# Hz"), "a.ts")
    assert "[Number of Ports]" in found.message
    assert "option line" in found.message


def test_a_zero_in_the_second_column_does_not_make_a_one_path_measurement():
    assert not codes("# Hz S RI R 50\n1 0.1 0 0.9 0 0 0 0.2 0\n", "a.s2p")


def test_a_wrong_option_is_located():
    found = first_finding("  # Hz S XY R 50\n1 0.5 0\n", "a.s1p")
    assert (found.line, found.column, "'XY'" in found.message) == (1, 10, True)


def test_a_forced_write_replaces_a_reference_of_zero():
    data = vf.NetworkData([1e9], np.zeros((1, 1, 1)), z_ref=0)
    assert b"R 50" in written(data, name="a.s1p", force=True)[0]


@pytest.mark.parametrize(
    ("row", "unmeasured"),
    [
        ("0.{k} 0 1 0 0.2{k} 0 0.3{k} 0", []),  # a single 1 may be an ideal line
        ("0.{k} 0 1 0 1 0 0.3{k} 0", [(0, 1), (1, 0)]),
        ("0.{k} 0 1 0 1 0 0 0", []),  # beside another constant, the ones belong to a model
    ],
)
def test_ones_are_fillers_only_if_there_are_several_and_all_else_varies(row, unmeasured):
    text = "# Hz S RI R 50\n" + "".join(f"{k} {row.format(k=k)}\n" for k in (1, 2, 3))
    assert list(read_quietly(named(text, "a.s2p")).unmeasured) == unmeasured


@pytest.mark.parametrize(("filler", "count"), [("0", 0), ("1e-10", 3)])
def test_a_column_of_exact_zeros_in_a_three_port_is_no_filler(filler, count):
    rows = [f"{k} " + f"0.{k} 0 0.1{k} 0 {filler} 0\n" * 3 for k in (1, 2, 3)]
    data = read_quietly(named("# Hz S RI R 50\n" + "".join(rows), "a.s3p"))
    assert len(data.unmeasured) == count


def test_blocks_inside_a_line_need_increasing_frequencies_to_the_last():
    rising, falling = (version_2(1, 4, f"1 0.5 0 2\n0.5 0 3 0.5\n0 {f} 0.5 0") for f in (4, 2.5))
    assert read_quietly(named(rising, "a.ts")).frequency.tolist() == [1, 2, 3, 4]
    with pytest.raises(vf.FormatError):
        read_quietly(named(falling, "a.ts"))


@pytest.mark.parametrize("levels", [(-20, -10), (10, 20), (20, 10)])
def test_the_levels_of_a_power_sweep_are_not_judged_as_frequencies(levels):
    rows = "".join(f"{level} -12 35\n" for level in levels)
    assert codes("# dBm S DB R 50\n" + rows, "a.s1p") == {"TS036"}


def test_repeated_keywords_far_apart_have_their_own_line_numbers():
    remarks = "! a long remark\n" * 600
    keyword = f"{remarks}[Matrix Format] Full"
    text = version_2(1, 1, "1 0.5 0", keyword, keyword, keyword.replace("Full", "Lower"))
    found = first_finding(text, "a.ts")
    assert (found.code, found.line, found.count) == ("TS017", 3 + 3 * 601, 2)
    assert "line 604" in found.message


def test_port_data_may_have_any_finite_number():
    block = "{} 0.5 0\n! Gamma 2e300 1e300\n! Port Impedance 3e300\n! -1\n"
    data = read_quietly(named("# Hz S RI\n" + block.format(1) + block.format(2), "a.s1p"))
    assert data.propagation.tolist() == [[2e300 + 1e300j]] * 2
    assert data.z0.tolist() == [[3e300 - 1j]] * 2


def test_an_assumed_reference_stays_assumed_in_a_file_of_impedances():
    data = vf.NetworkData([1e9], [[[25 + 5j]]], kind="Z", z_ref_assumed=True)
    assert read_quietly(named(written(data, name="a.ts")[0], "a.ts")).z_ref_assumed
