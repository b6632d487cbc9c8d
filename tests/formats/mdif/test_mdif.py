"""MDIF, against numbers worked out by hand and against scikit-rf."""

import numpy as np
import pytest
from lark import Lark
from numpy.testing import assert_allclose

import vnaformats as vf
from tests.support import (
    CORPUS,
    codes,
    named,
    needs_corpus,
    random_network,
    read_quietly,
    run,
    same_bits,
    written,
)
from vnaformats.parsing.text.conventions import grammar_path

TWO_PORT = """VAR Vg(real) = -1.5
VAR state = "on"
BEGIN ACDATA
# MHz S RI R 75
% F n11x n11y n21x n21y n12x n12y n22x n22y
1100 11 1 21 2 12 3 22 4
END
"""
NOISE = "BEGIN NDATA\n# GHz S MA R 75\n% F nfmin n11x n11y rn\n2 0.8 0.6 40 0.2\nEND\n"
TYPED = """BEGIN SP1.SP
% freq(real) S[1,1](complex) S[1,2](complex) S[2,1](complex) S[2,2](complex)
% PortZ[1](complex) PortZ[2](complex) Sopt(complex) Rn(real) NFmin(real)
1e9 11 1 12 3 21 2 22 4
    25 0 60 5 0 0.5 12 1.5
END
"""
MATRIX = [[[11 + 1j, 12 + 3j], [21 + 2j, 22 + 4j]]]


def read(text, **options):
    return vf.read(text.encode(), **options)


def test_variables_name_the_member_and_column_names_give_the_order():
    ((name, network),) = read(TWO_PORT).items()
    assert name == "Vg=-1.5, state=on"
    assert network.data.values.tolist() == MATRIX
    assert (network.frequency.tolist(), network.z_ref.values.tolist()) == ([1.1e9], [75, 75])
    swapped = TWO_PORT.replace("n21x n21y n12x n12y", "n12x n12y n21x n21y")
    assert read(swapped)[0].data.values[0, 0, 1] == 21 + 2j


@pytest.mark.parametrize(
    "change",
    [
        str.lower,
        lambda text: text.replace("\n", "\r"),
        lambda text: "REM top\n" + text.replace("\n", " ! note\n\n  rem more\n  "),
        lambda text: text.replace("# MHz S RI R 75", "# AC ( MHZ S RI R 75 FC 1 0 )"),
        lambda text: text.replace("# MHz S RI R 75\n", "").replace("\n11", "\n#R 75 RI MHz S\n11"),
        lambda text: text.replace(" n12x", "\n\tn12x").replace(" 12 3", "\n\t12 3"),
        lambda text: text.replace("n21", "n2_1").replace("% F", "# Power(real) = 10\n%F"),
        lambda text: 'BEGIN DSCR(a.b)\n% T(string)\n"27"\nEND\n' + text.rstrip(),
    ],
)
def test_layouts_of_other_programs_conform(change):
    text = change(TWO_PORT)
    assert not codes(text)
    assert read(text)[0].data.values.tolist() == MATRIX
    assert Lark.open(str(grammar_path("mdif")), parser="lalr", start="file").parse(text)


def test_typed_columns_give_references_and_noise():
    network = read(TYPED)["SP1.SP"]
    assert network.data.values.tolist() == MATRIX
    assert network.z_ref.values.tolist() == [25, 60 + 5j]
    noise = network.noise
    assert (noise.nf_min, noise.rn, noise.gamma_angle, noise.z_ref) == (1.5, 12, 90, 25)


def test_a_noise_block_is_polar_and_normalised():
    noise = read(TWO_PORT + NOISE)[0].noise
    assert (noise.frequency, noise.gamma_magnitude, noise.gamma_angle) == (2e9, 0.6, 40)
    assert (noise.rn, noise.z_ref) == (15, 75)


@pytest.mark.parametrize(
    ("number_format", "numbers", "optimum"),
    [("RI", "0.3 -0.4", 0.3 - 0.4j), ("DB", "-20 90", 0.1j)],
)
def test_a_noise_block_has_its_own_number_format(number_format, numbers, optimum):
    text = TWO_PORT + NOISE.replace("MA", number_format).replace("0.6 40", numbers)
    assert_allclose(read(text)[0].noise.gamma_opt, [optimum], atol=1e-15)


def test_noise_that_can_only_be_polar_is_read_so_with_a_warning():
    with pytest.warns(vf.ConformanceWarning, match="MDF014"):
        noise = read(TWO_PORT + NOISE.replace("MA", "RI"))[0].noise
    assert (noise.gamma_magnitude, noise.gamma_angle) == (0.6, 40)


def test_noise_goes_to_the_network_with_its_variables():
    both = TWO_PORT + TWO_PORT.replace("-1.5", "0")
    bias = 'VAR state = "on"\nVAR Vg = {}\n'.format
    assert [bool(one.noise) for one in read(both + NOISE)] == [False, True]
    assert [bool(one.noise) for one in read(both + bias("-1.50") + NOISE)] == [True, False]
    assert [bool(one.noise) for one in read(both + "VAR Vg = 0\n" + NOISE)] == [False, True]
    assert codes(both + bias(3) + NOISE) == {"MDF023"}


def test_noise_does_not_pass_a_network_that_is_not_read():
    assert "MDF023" in codes(TWO_PORT + "BEGIN ACDATA\n1 2 3\nEND\n" + NOISE)


@pytest.mark.parametrize("empty", [NOISE.replace("2 0.8 0.6 40 0.2\n", ""), "BEGIN NDATA\nEND\n"])
def test_a_noise_block_without_rows_means_no_noise(empty):
    data = read(TWO_PORT + empty + TWO_PORT.replace("-1.5", "0") + NOISE)
    assert [bool(one.noise) for one in data] == [False, True]


COMPACT = "VAR<> iPower(0)\nBEGIN<> WAVES\n% harm(1) a1(3)\n V V\nEND<>\n\n1\n1 0.1 0.2\n"


@pytest.mark.parametrize(
    ("text", "named_part"),
    [
        (TWO_PORT + "VAR Vg = 7\nBEGIN DC\n% Vd Id\n1 2\nEND\n", "Vg = 7, BEGIN DC"),
        (TWO_PORT + TWO_PORT.replace("1100 11 1 21 2 12 3 22 4\n", ""), "block"),
        (COMPACT + TWO_PORT, "iPower"),
        (TWO_PORT.replace("n22y", "n22y K").replace("22 4", "22 4 1.2"), "'K'"),
        (TWO_PORT.replace("n22y", "n22y PortZ[1] PortZ[2]").replace("22 4", "22 4 75 60"), "R 75"),
        (TWO_PORT + NOISE.replace(" rn", " rn Ga").replace("0.2", "0.2 14"), "'Ga'"),
        ("VAR Vg = 4\n" + TWO_PORT, "VAR Vg = 4"),
        (TYPED.replace("Sopt", "other"), "'Rn', 'NFmin'"),
    ],
)
def test_read_names_what_it_leaves_out(text, named_part):
    with pytest.warns(vf.ConformanceWarning, match=f"MDF022.*{named_part}.* not read"):
        assert read(text)[0].data.values.tolist() == MATRIX


def test_a_load_pull_file_is_refused_only_for_holding_no_network():
    assert codes("BEGIN HEADER\n% index(0) Z0(3)\n1 50 0\nEND\n" + COMPACT) == {"MDF021"}


def test_a_second_matrix_is_read_by_checking_it_against_the_first():
    text = "BEGIN SP\n% freq(real) S11(complex) Z11(complex) PortZ[1]\n1e9 0 0.5 15 20 25\nEND\n"
    assert read(text)[0].s.tolist() == [[[0.5j]]]
    with pytest.warns(vf.ConformanceWarning, match="'Z11' is not read"):
        read(text.replace("15 20", "15 -20"))


def test_columns_of_text_and_running_numbers_do_not_stop_the_network():
    text = (
        "BEGIN lot\n# Hz S RI R 50\n% index(0) freq wafer(string) S11\n"
        '1 5 "W 7!" 0.1\n 0.2 ! first\n2 6 "W 7!" 0.3 0.4\nEND\n'
    )
    data = read(text)
    assert (data[0].s.ravel().tolist(), data[0].comments) == ([0.1 + 0.2j, 0.3 + 0.4j], ["first"])
    assert data.variables == {"wafer": ["W 7!"]}
    with pytest.warns(vf.ConformanceWarning, match="'wafer' is not read"):
        assert read(text.replace('6 "W 7!"', "6 W8")).variables == {}


def test_real_and_complex_reference_columns_can_be_mixed():
    text = TYPED.replace("PortZ[1](complex)", "PortZ[1](real)").replace("25 0 ", "25 ")
    assert read(text)[0].z_ref.values.tolist() == [25, 60 + 5j]


def test_variables_are_read_with_their_units():
    block = TWO_PORT[TWO_PORT.index("BEGIN") :]
    text = f'VAR Ic = 2.0 mA\nVAR lot = "7"\n{block}VAR Ic=500uA\nVAR lot(string) = 8\n{block}'
    data = read(text)
    assert data.names == ["Ic=2.0 mA, lot=7", "Ic=500uA, lot=8"]
    assert data.variables == {"Ic": [2, 0.5], "lot": ["7", "8"]}
    assert data.variable_units == {"Ic": "mA"}
    content, dropped = written(data, "mdif")
    again = vf.read(content)
    assert (again.names, again.variables, dropped) == (data.names, data.variables, [])


def test_the_table_of_variables_counts_against_the_limit():
    text = "".join(TWO_PORT.replace("Vg", f"V{k}") for k in range(30))
    assert codes(text, limits=vf.Limits(values=900)) == {"GEN004"}


def test_variables_outrank_the_names_in_writing():
    members = {"Vg=1": random_network(1), "cold": random_network(1)}
    data = vf.Collection(members, variables={"Vg": [2, 3]}, variable_units={"Vg": "V"})
    content, dropped = written(data, "mdif")
    assert vf.read(content).names == ["Vg=2 V", "Vg=3 V"]
    assert "names of the members" in dropped[0]


def test_decibels_and_degrees():
    text = "BEGIN ACDATA\n# Hz S DB R 50\n% F n11x n11y\n1 -20 90\nEND\n"
    assert_allclose(read(text)[0].data.values, [[[0.1j]]], atol=1e-16)


def test_impedances_are_taken_as_normalised_with_a_warning():
    with pytest.warns(vf.ConformanceWarning, match="MDF012"):
        network = read(TWO_PORT.replace(" S ", " Z "))[0]
    assert network.data.values[0, 0, 0] == 75 * (11 + 1j)


def test_a_missing_reference_is_marked_and_can_be_given():
    text = TWO_PORT.replace(" R 75", "")
    with pytest.warns(vf.ConformanceWarning, match="MDF011"):
        assert read(text)[0].z_ref_assumed
    assert read(text, assume="R 25")[0].z_ref.values.tolist() == [25, 25]


def test_untyped_columns_without_options_need_an_assumption():
    text = TWO_PORT.replace("# MHz S RI R 75\n", "")
    with pytest.raises(vf.FormatError, match="MDF010"):
        read(text)
    assert read(text, assume="kHz S RI R 50")[0].frequency == 1.1e6


def test_a_short_row_is_not_made_up_for_by_a_long_one():
    text = "BEGIN ACDATA\n# Hz S RI R 50\n% F n11x n11y\n1 0 0\n2 0\n3 0 0 0\nEND\n"
    assert [(one.code, one.line) for one in vf.check(text.encode()).diagnostics] == [("MDF030", 5)]


def test_part_of_a_matrix_is_vna_data():
    text = "BEGIN ACDATA\n# Hz S RI R 50\n% F n21x n21y\n1 3 4\nEND\n"
    assert read(text)[0]["S21"].values.tolist() == [3 + 4j]


@pytest.mark.parametrize("ports", [1, 2, 3, 11])
def test_scikit_rf_reads_what_is_written(ports, tmp_path):
    mdif = pytest.importorskip("skrf.io.mdif")
    members = {f"Vg={k}, state=a b": random_network(ports, seed=k, z_ref=75) for k in (1, 2)}
    vf.write(vf.Collection(members), path := tmp_path / "a.mdf")
    for ours, theirs in zip(members.values(), mdif.Mdif(str(path)).networks, strict=True):
        assert same_bits(theirs.s, ours.data.values)
        assert same_bits(theirs.f, ours.frequency)
        assert np.all(theirs.z0 == 75)
    assert theirs.params == {"Vg": 2, "state": "a b"}
    assert vf.read(path).names == list(members)


def test_scikit_rf_reads_the_noise_that_is_written(tmp_path):
    mdif = pytest.importorskip("skrf.io.mdif")
    noise = vf.Noise([1e9, 2e9], [0.8, 0.9], [0.6, 0.5], [40, 50], [15, 10])
    vf.write(vf.NetworkData([1e9, 2e9], np.full((2, 2, 2), 0.5), noise=noise), tmp_path / "a.mdf")
    (theirs,) = mdif.Mdif(str(tmp_path / "a.mdf")).networks
    assert_allclose(theirs.rn, [15, 10])
    assert_allclose(theirs.g_opt, noise.gamma_opt)


def test_names_stay_text():
    content, dropped = written(vf.Collection({'a="b"\n!': random_network(1)}), "mdif")
    assert vf.read(content).names == ["a:'b'\\n!"]
    assert "member name" in dropped[0]


def test_explain_names_the_columns(tmp_path):
    (tmp_path / "a.mdf").write_text(TWO_PORT)
    shown = " ".join(run("explain", tmp_path / "a.mdf").stdout.split())
    assert "S[1,1] imaginary, S[2,1] real" in shown


@needs_corpus
def test_lark_alone_accepts_the_corpus_and_rewriting_keeps_it():
    parser = Lark.open(str(grammar_path("mdif")), parser="lalr", start="file")
    paths = [path for path in sorted(CORPUS.glob("mdif/*/*")) if vf.check(path).ok]
    for path in paths:
        parser.parse(path.read_bytes().decode())
        before = read_quietly(path)
        after = read_quietly(named(written(before, "mdif")[0], "a.mdf"))
        assert after.names == before.names
        assert same_bits(after[0].s, before[0].s)
    assert len(paths) > 10


def test_noise_without_a_resistance_is_normalised_to_that_of_its_network():
    text = (
        "BEGIN ACDATA\n# GHz S RI R 25\n% F n11x n11y n21x n21y n12x n12y n22x n22y\n"
        "1 .1 .2 .3 .4 .5 .6 .7 .8\nEND\n"
        "BEGIN NDATA\n# GHz S MA\n% F nfmin n11x n11y rn\n1 1.1 0.4 -70 0.6\nEND\n"
    )
    noise = read_quietly(text.encode(), format="mdif")[0].noise
    assert (noise.z_ref, noise.rn[0]) == pytest.approx((25, 15))
