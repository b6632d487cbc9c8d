"""Expected values are worked out by hand from the specification's rules."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import vnaformats as vf
from tests.support import codes, named, read_quietly


def version_2(ports, data, *keywords, option="# Hz S RI R 50", points=1):
    head = ["[Version] 2.1", option, f"[Number of Ports] {ports}"]
    counts = [f"[Number of Frequencies] {points}"]
    return "\n".join([*head, *counts, *keywords, "[Network Data]", data, "[End]", ""]).encode()


def pairs(*numbers):
    return " ".join(f"{number} 0" for number in numbers)


def version_1(ports, points=2):
    lines = ["# Hz S RI"]
    for point in range(1, points + 1):
        rows = [[10 * r + c for c in range(1, ports + 1)] for r in range(1, ports + 1)]
        if ports <= 2:
            rows = [np.transpose(rows).ravel()]
        parts = [pairs(*row[k : k + 4]) for row in rows for k in range(0, len(row), 4)]
        lines += [f"{point} {parts[0]}", *parts[1:]]
    return "\n".join([*lines, ""])


@pytest.mark.parametrize("points", [1, 3])
@pytest.mark.parametrize("ports", [1, 2, 3, 4, 5, 8, 9])
def test_port_count_and_order_come_from_the_layout(ports, points):
    data = vf.read(version_1(ports, points).encode(), strict=True)
    numbers = np.arange(1, ports + 1)
    assert_array_equal(data.data.values, [10 * numbers[:, None] + numbers] * points)


def test_three_one_port_lines_are_not_a_two_port_whatever_the_name():
    with pytest.warns(vf.ConformanceWarning, match="TS046"):
        assert vf.read(named(version_1(1, 3), "a.s2p")).data.shape == (3, 1, 1)


def test_first_line_of_a_four_port_is_not_a_two_port():
    cut = "\n".join(version_1(4).split("\n")[:2])
    with pytest.raises(vf.FormatError, match="4-port needs 33"):
        vf.read(named(cut, "a.s4p"))


@pytest.mark.parametrize(
    ("option", "row", "hertz", "value", "ohms"),
    [
        ("#", "1.1 2 90", 1_100_000_000, 2j, 50),
        ("# S R 100 MHz RI", "2 .5 -.25", 2e6, 0.5 - 0.25j, 100),
        ("#khz db", "+3 -20 180", 3e3, -0.1, 50),
    ],
)
def test_option_line(option, row, hertz, value, ohms):
    data = vf.read(f"{option}\n{row}\n".encode(), strict=True)
    assert (data.frequency[0], data.z_ref.values[0]) == (hertz, ohms)
    assert_allclose(data.data.values[0, 0, 0], value, atol=1e-15)


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("Z", [[10, 30], [20, 40]]),
        ("Y", [[0.1, 0.3], [0.2, 0.4]]),
        ("H", [[10, 3], [2, 0.4]]),
        ("G", [[0.1, 3], [2, 40]]),
    ],
)
def test_only_version_1_is_normalised(kind, expected):
    option, row = f"# Hz {kind} RI R 10", f"1 {pairs(1, 2, 3, 4)}"
    with pytest.warns(vf.ConformanceWarning, match="TS050"):
        assert_array_equal(vf.read(f"{option}\n{row}\n".encode()).data.values[0], expected)
    new = version_2(2, row, "[Two-Port Data Order] 21_12", option=option)
    assert_array_equal(vf.read(new).data.values[0], [[1, 3], [2, 4]])


@pytest.mark.parametrize(
    ("ports", "keywords", "numbers", "expected"),
    [
        (2, ["[Two-Port Data Order] 12_21"], (1, 2, 3, 4), [[1, 2], [3, 4]]),
        (2, ["[Two-Port Data Order] 21_12", "[Matrix Format] Lower"], (1, 2, 3), [[1, 2], [2, 3]]),
        (3, ["[Matrix Format] lower"], range(1, 7), [[1, 2, 4], [2, 3, 5], [4, 5, 6]]),
        (3, ["[Matrix Format] Upper"], range(1, 7), [[1, 2, 3], [2, 4, 5], [3, 5, 6]]),
    ],
)
def test_matrix_orders(ports, keywords, numbers, expected):
    data = vf.read(version_2(ports, f"1 {pairs(*numbers)}", *keywords), strict=True)
    assert_array_equal(data.data.values[0], expected)


def test_mixed_mode_keeps_file_order_and_terminals():
    keywords = ["[Reference]", "50 75 ! two", "75", "[Mixed-Mode Order] C2,3", "S1 d3,2"]
    data = vf.read(version_2(3, f"1 {pairs(*range(9))}", *keywords), strict=True)
    assert [(str(port), port.terminals) for port in data.ports] == [
        ("3c", (2, 3)),
        ("1", None),
        ("3d", (3, 2)),
    ]
    assert_array_equal(data.z_ref.values, [37.5, 50, 150])
    assert_array_equal(data.data.values.ravel(), range(9))


def test_noise_is_in_ohms_and_refers_to_the_option_line():
    row = f"2 {pairs(1, 2, 3, 4)}"
    keywords = ["[Two-Port Data Order] 21_12", "[Number of Noise Frequencies] 1"]
    new = version_2(2, f"{row}\n[Noise Data]\n2 .7 .5 90 19", *keywords, "[Reference] 75 25")
    for content in (f"# Hz S RI R 50\n{row}\n2 .7 .5 90 .38\n".encode(), new):
        noise = vf.read(content, strict=True).noise
        assert (noise.frequency[0], noise.nf_min[0], noise.rn[0], noise.z_ref) == (2, 0.7, 19, 50)
        assert_allclose(noise.gamma_opt, 0.5j, atol=1e-15)


def test_a_cut_network_line_is_not_noise():
    assert "TS040" in codes(f"# Hz S RI\n1 {pairs(1, 2, 3, 4)}\n2 1 0 2 0\n")


def test_draft_style():
    text = "[Version] 2.0\n#\n[Number_of_Ports] 2\n[Reference] 50\n25\n"
    text += f"22 {pairs(1, 2, 3, 4)}\n4 .7 .64 69 19\n"
    assert codes(text) == {"TS011", "TS032"}
    data = read_quietly(text.encode())
    assert_array_equal(data.z_ref.values, [50, 25])
    assert (data.data.values[0, 1, 0], data.noise.rn[0]) == (2, 19)


def test_information_and_comments_are_kept():
    block = ["[Begin Information]", "[Maker] A", "# 1 2 3", "[End Information] ! done"]
    data = vf.read(b"! top\n" + version_2(1, "1 1 0 ! row", *block), strict=True)
    assert data.information == ["[Maker] A", "# 1 2 3"]
    assert data.comments == ["top", "done", "row"]


def test_hash_comments_do_not_hide_the_option_line():
    data = read_quietly(b"#\n# made by hand\n#\n# MHz S RI R 75\n1 0.5 0.1\n")
    assert (data.frequency[0], data.z_ref.values[0]) == (1e6, 75)


def test_hfss_impedances_wrap_and_stick_to_their_word():
    block = "{0} " + pairs(1, 2, 3, 4) + "\n! Gamma ! 0 1\n! 0 2\n! Port Impedance4{0} 1\n! 60 -2\n"
    text = "# GHZ S RI\n! Port[2] = out:1\n" + block.format(1) + block.format(2)
    with pytest.warns(vf.ConformanceWarning, match="TS080"):
        data = vf.read(text.encode())
    assert_array_equal(data.z_ref.values, [[41 + 1j, 60 - 2j], [42 + 1j, 60 - 2j]])
    assert_array_equal(data.propagation, [[1j, 2j]] * 2)
    assert ([port.name for port in data.ports], data.comments) == ([None, "out:1"], [])


@pytest.mark.parametrize("comment", ["Port1::in", 'Touchstone port 1 = CST MWS port 1 ("in")'])
def test_other_port_names(comment):
    assert vf.read(f"! {comment}\n#\n1 1 0\n".encode()).ports[0].name == "in"


def test_independent_faults_are_all_reported_and_repeats_folded():
    rows = "\n".join(f"{point} 1D0 0" for point in range(1, 1001))
    content = version_2(1, rows, "  [Reference]50", "[Colour] red", points=1000)
    found = {one.code: one for one in vf.check(content).diagnostics}
    assert set(found) == {"TS014", "TS010", "TXT010"}
    assert (found["TXT010"].count, found["TXT010"].line, found["TXT010"].column) == (1000, 8, 3)


def test_a_huge_port_count_allocates_nothing():
    assert "TS040" in codes(version_2(10**17, "1 1 0"))


@pytest.mark.parametrize("row", ["1,000 1 0", "1,5 0.5 0", "1.5,0.5,0"])
def test_commas_in_doubt_are_named(row):
    with pytest.raises(vf.FormatError, match="comma"):
        vf.read(f"# Hz S RI\n{row}\n".encode())


@pytest.mark.parametrize(
    "comment",
    [
        "Port Impedance 75.5 \N{MINUS SIGN}1",
        "PORT\timpedance\t7.55D1\t-1",
        "Port\xa0Impedance\xa075,5 -1 ! ohm",
        "Port Impedance 75.5 -1\n! 2024",
    ],
)
def test_impedance_comments_as_people_save_them(comment):
    data = read_quietly(f"# GHz S RI\n1 1 0\n! {comment}\n".encode())
    assert data.z_ref.values.item() == 75.5 - 1j


@pytest.mark.parametrize("matrix", [False, True])
def test_both_routes_through_impedance_comments_agree(matrix):
    between = " 0 0 0 0" * matrix
    block = f"{{0}} {pairs(1, 2, 3, 4)}\n! Gamma 1 2{between} 3 4\n"
    block += f"! Port Impedance {{0}} 6{between} 7 8\n"
    text = "#\n" + block.format(1) + block.format(2)
    for ending in ("", "! the end\n", "!\n", "! 2024\n"):
        data = read_quietly((text + ending).encode())
        assert_array_equal(data.z_ref.values, [[1 + 6j, 7 + 8j], [2 + 6j, 7 + 8j]])
        assert_array_equal(data.propagation, [[1 + 2j, 3 + 4j]] * 2)
        assert len(data.comments) == bool(ending)


ROWS = f"1 {pairs(1, 2, 3, 4)}\n2 {pairs(1, 2, 3, 4)}\n"


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (f"#\n{ROWS}1 0.7 0.6 69 0.38\n2 0.7 0.6 69\n", "TS044"),
        (f"# MHz S RI R 75 Ohm\n#\n{ROWS}", "TS020"),
        (f"#\n{ROWS}1 0.7 0.6 69 0.38\n[End]\n", "TS019"),
        (f"[Versoin] 2.0\n# GHz Z RI R 50\n{ROWS}", "TS010"),
        (f"#\n{ROWS}! Port Impedance 50 0 50 0\n", "TS082"),
        (f"#\n[Begin Information]\n{ROWS}", "TS033"),
        (f"[Number of Ports] 1\n[Version] 2.0\n#\n[Number of Ports] 2\n{ROWS}", "TS017"),
        (f"[Version] 2.0\n#\n{ROWS}[Number of Ports] 2\n[Network Data]\n[End]\n", "TS004"),
        (f"[Version] 2.0\n75\n#\n[Number of Ports] 2\n{ROWS}", "TS00[14]"),
        (f"#\n[End]\n{ROWS}", "TS003"),
    ],
)
def test_what_could_mean_two_things_is_refused(text, code):
    with pytest.raises(vf.FormatError, match=code):
        vf.read(named(text, "a.s2p"))


def test_layout_outweighs_the_name_despite_a_repeated_frequency():
    rows = "".join(f"{point} 0.5 0\n" for point in [1, *range(1, 30)])
    assert read_quietly(named("#\n" + rows, "a.s2p")).data.shape == (30, 1, 1)


def test_a_cut_number_is_seen_past_comments():
    rows = "".join(f"{point} 0.5 -123.456 ! ok\n\n" for point in (1, 2, 3))
    assert codes(f"#\n{rows}4 0.5 -1") == {"TXT004"}


@pytest.mark.parametrize(
    "content",
    [
        version_2(1, "1 1 0", "[Begin Information]", '"Acme" Ltd', "[End Information]"),
        b"! from <VnaData> in %PDF-1.4\n# GHz S RI R 50\n# GHZ RI R 50.0\n1 1 0\n",
        b"# GHz S RI R 50\n1 1 0\n! Port impedance 50 ohm\n",
    ],
)
def test_harmless_text_is_not_flagged(content):
    assert codes(content, "a.dat") == set()


@pytest.mark.parametrize("tail", ["END\n", "\nPoints written: 2\n! done\n</pre>", "END\n[End]\n"])
def test_text_below_the_data_becomes_a_comment(tail):
    rows = "1 0.5 0\n2 0.4 0\n"
    head = version_2(1, "", points=2).decode().partition("\n\n")[0] if "[" in tail else "# Hz S RI"
    content = f"{head}\n{rows}{tail}".encode()
    assert codes(content) == {"TS006"}
    data = read_quietly(content)
    assert (data.frequency.tolist(), data.comments[0]) == ([1, 2], tail.strip().split("\n")[0])


@pytest.mark.parametrize("damage", ["l.0 0.5 0.1\n", "junk\n3 0.5 0.1\n", "3 0.5 x\n"])
def test_a_damaged_row_is_not_text_below_the_data(damage):
    with pytest.raises(vf.FormatError, match="TXT014"):
        vf.read(f"# Hz S RI\n0.5 0.5 0\n{damage}".encode())


@pytest.mark.parametrize("ports", [1, 2, 3])
def test_a_short_row_does_not_hide_frequencies_out_of_order(ports):
    lines = version_1(ports, 6).replace("\n5 ", "\n3 ").split("\n")
    lines[2] = lines[2].removesuffix(" 0")
    assert codes("\n".join(lines), f"a.s{ports}p") == {"TS040", "TS042"}
    assert codes(
        "\n".join(lines).replace("\n3 11", "\n5 11").replace("\n5 11", "\n3 11", 1), f"a.s{ports}p"
    ) == {"TS040"}


def test_a_file_that_a_spreadsheet_saved_with_semicolons():
    content = b"! a; b;;\r\n#;MHz;S;RI;R;75\r\n;;;\r\n1,5;0,25;-0,5;;\r\n2;0,5;1;;\r\n"
    assert codes(content, "a.s1p") == {"TS007", "TXT012"}
    data = read_quietly(named(content, "a.s1p"))
    assert (data.frequency[0], data.z_ref.values[0], data.comments) == (1.5e6, 75, ["a; b"])
    assert_array_equal(data.data.values.ravel(), [0.25 - 0.5j, 0.5 + 1j])


def test_one_decimal_point_makes_commas_ambiguous_however_much_later_they_come():
    rows = [f"{hertz} 0,125 -0,75\n" for hertz in range(2, 40_000)]
    with pytest.raises(vf.FormatError, match="decimal point"):
        read_quietly(named("".join(["# Hz S RI R 50\n1 0.125 -0.75\n", *rows]), "a.s1p"))


def test_many_numbers_of_sixteen_digits_are_each_the_nearest_double():
    parts = np.random.default_rng(1).uniform(0.9, 1, (2000, 2))
    rows = [f" {1e9 + k:.15e} {real:.15e} {imag:.15e}\n" for k, (real, imag) in enumerate(parts)]
    network = vf.read(named("".join(["# Hz S RI R 50\n", *rows]), "a.s1p"))
    assert network.s.ravel().tolist() == [complex(*map(float, row.split()[1:])) for row in rows]
