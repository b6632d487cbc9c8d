"""Tables of network data: other programs' headings, and our own CSV."""

import numpy as np
import pytest
from lark import Lark
from numpy.testing import assert_allclose

import vnaformats as vf
from tests.support import (
    CORPUS,
    EXAMPLES,
    codes,
    needs_corpus,
    random_network,
    read_quietly,
    run,
    same_bits,
    written,
)
from vnaformats.parsing.text.conventions import grammar_path

# Each of these says that S21 is 0.1j at 2 GHz.
LAYOUTS = {
    "PNA": "!CSV A.01.01\n\nBEGIN CH1_DATA\nFreq(Hz),S21(DB),S21(DEG)\n2e9,-20,90\nEND\n",
    "R&S": "# Version 1.00\nfreq[Hz];re:Trc1_S21;im:Trc1_S21;\n2e9;0;0,1;\n",
    "R&S, older": "freq [GHz];reTrc1_S21;imTrc1_S21;\n2;0;0.1;\n",
    "HFSS": '"Freq [GHz]","im(S(2,1)) []","re(S(2,1)) []"\n2,0.1,0\n',
    "HFSS, names": '"Freq [GHz]","mag(S(P2,P1)) []","ang_rad(S(P2,P1)) [rad]"\n2,.1,1.5707963268\n',
    "HFSS, complex": '"Freq [GHz]","rect(S(2,1)) []"\n2,0+0.1i\n',
    "CST": '#"Frequency / GHz"\t"S2,1 [Re]"\t"S2,1 [Im]"\n#--------\n2\t0\t0.1\n',
    "Copper Mountain": "! CMT\n! Stimulus(Hz), S21(dB), S21(deg)\n2e9, -20, 90\n",
    "Palace": " f (GHz),  |S[2][1]| (dB),  arg(S[2][1]) (deg.)\n 2, -20, +90\n",
    "spaces": "freq [MHz] real(s21) imag(s21)\n2000 0 0.1\n",
    "two lines": "% FREQ     S21\n% GHz   Re.   Im.\n2   0   0.1\n",
    "VNA Tools": "%Frequency (Hz)\tS2,1 Mag \tS2,1 Phase (\xb0)\n2e9\t0.1\t90\n",
    "spreadsheet": '\ufeffFilter 7,,\n,,\n"Freq (GHz)","S21 re","S21 im"\n"2","0","0,1"\n,,\n',
    "unquoted commas": "Freq (GHz),S2,1 re,S2,1 im\n2,0,0.1",
}


def read(text, **options):
    return read_quietly(text.encode(), **options)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_headings_are_understood_from_their_words(layout):
    text = LAYOUTS[layout]
    data = read(text)
    assert (data.frequency.tolist(), list(map(str, data.parameters))) == ([2e9], ["S[2,1]"])
    assert_allclose(data.data.values, [[0.1j]], atol=1e-11)
    assert codes(text) == {"TAB006"}
    assert data.z_ref_assumed
    assert Lark.open(str(grammar_path("tables")), parser="lalr", start="file").parse(text)


def test_a_whole_matrix_in_any_order_is_a_network():
    headings = ",".join(f"S{k}({part})" for k in (22, 12, 21, 11) for part in ("REAL", "IMAG"))
    network = read(f"Freq(Hz),{headings}\n1,22,0,12,0,21,0,11,0\n")
    assert network.data.values.tolist() == [[[11, 12], [21, 22]]]


def test_receivers_and_several_blocks():
    block = 'BEGIN CH1_DATA\nFreq(Hz),"B/R1,1"(REAL),"B/R1,1"(IMAG),"R2,1"(REAL),"R2,1"(IMAG)\n'
    both = read(block + "1,1,2,3,4\nEND\n" + block.replace("CH1", "CH2") + "1,5,6,7,8\nEND\n")
    assert both.names == ["CH1_DATA", "CH2_DATA"]
    assert list(map(str, both[1].parameters)) == ["S[2,1]", "a2,1"]
    assert both[1].data.values.tolist() == [[5 + 6j, 7 + 8j]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Freq (GHz),mag(S(1,1))\n1,0.5\n", "'mag(S(1,1))' has no phase"),
        ("Freq (GHz),S11 mag,S11 phase\n1,0.5,3\n", "degrees or radians"),
        ("Frequency, Formatted Data, Formatted Data\n1, 2, 0\n", "'Formatted Data' does not say"),
        ("! DATA Freq,S21\n! DATA UNIT dB\nBEGIN\n1,-3\nEND\n", "'S21' has only one real number"),
        ("Freq (Hz),re(S11*S22),im(S11*S22)\n1,2,3\n", "no heading names a parameter"),
        ("Freq (Hz),Z21 re,Z21 im\n1,2,3\n", "not a complete Z matrix"),
        ("Freq (Hz);S11 re;S11 im\n1,000;2;3\n", "could group thousands"),
        ("Freq (Hz),S11 re,S11 im\n1,0,5,0,25\n", "this row has 5 cells"),
        ("Freq (Hz),S11 re,S11 im\n1,,3\n2,4,5\n", "'S11 re' is empty"),
        ("Freq (Hz),S11 re,S11 im\n1,2,#N/A\n", "'#N/A' is not a number"),
    ],
)
def test_what_is_not_certain_is_refused_by_name(text, words):
    with pytest.raises(vf.FormatError) as error:
        read(text)
    assert words in str(error.value)


@pytest.mark.parametrize("cell", ["n/a", "#N/A", "NaN", "\uff11"])
@pytest.mark.parametrize("row", range(3))
def test_a_row_with_a_damaged_frequency_is_never_dropped_silently(row, cell):
    rows = [f"{cell if k == row else k + 1},0.5,0.25,50\n" for k in range(3)]
    with pytest.warns(vf.ConformanceWarning, match="TAB011"):
        vf.read("".join(["Freq (Hz),S11 re,S11 im,PortZ\n", *rows]).encode(), format="csv")


def test_assumptions_are_passed_on_and_can_be_settled():
    text = b"Freq,S11 mag,S11 phase\n1,2,90\n"
    with pytest.warns(vf.ConformanceWarning, match="(?s)TAB005.*TAB006"):
        vf.read(text, assume="MA")
    network = vf.read(text, assume="GHz MA R 75")
    assert (network.frequency, network.z_ref.values, network.z_ref_assumed) == (1e9, 75, False)


def test_headings_in_a_comment_count_only_without_an_option_line(tmp_path):
    headings, row = b"! freq, reS11, imS11\n", b"1 0.5 0.25\n"
    assert vf.detect(headings + b"# Hz S RI R 50\n" + row) == "touchstone"
    assert read_quietly(headings + row).s.ravel().tolist() == [0.5 + 0.25j]
    (tmp_path / "a.s1p").write_bytes(headings + row)
    assert vf.detect(tmp_path / "a.s1p") == "touchstone"


def test_polar_uncertainties_become_a_covariance():
    headings = "%Frequency (Hz)\tS1,1 Mag\tS1,1 u(Mag)\tS1,1 Phase (\xb0)\tS1,1 u(Phase) (\xb0)\n"
    network = read(headings + f"1\t0.5\t0.01\t90\t{np.rad2deg(0.04)}\n")
    assert_allclose(network.covariance_per_frequency(), [[[0.02**2, 0], [0, 0.01**2]]], atol=1e-18)
    assert not read(headings + "1\t0.5\tNaN\t90\tNaN\n").data.std.any()


def test_the_columns_of_sdatcv_without_its_header():
    text = "Freq, S[1,1]re, S[1,1]im, CV[1,1], CV[2,1], CV[1,2], CV[2,2]\n5, 0.1, 0.2, 4, 1, 1, 9\n"
    assert read(text).covariance_per_frequency().tolist() == [[[4, 1], [1, 9]]]
    assert codes(text) == {"TAB006"}
    assert "CV030" in codes(text.replace("1, 1, 9", "1, 2, 9"))


def own_covariances(sweep):
    """The 2 x 2 covariance of each value's two parts."""
    full = sweep.covariance_per_frequency()
    return [full[:, k : k + 2, k : k + 2] for k in range(0, full.shape[1], 2)]


@pytest.mark.parametrize("number_format", ["RI", "MA", "DB"])
def test_our_csv_reads_back_with_its_uncertainty(number_format):
    before = random_network(inputs=3, ports=2, z_ref=[50 + 5j, 75], waves="power")
    after = vf.read(written(before, "csv", number_format=number_format)[0])
    assert_allclose(
        after.data.values, before.data.values, rtol=0 if number_format == "RI" else 1e-13
    )
    assert_allclose(own_covariances(after), own_covariances(before), rtol=1e-9)
    assert (after.z_ref.values.tolist(), after.waves) == ([50 + 5j, 75], "power")


@pytest.mark.parametrize("quantities", ["db,phase", "re,im", "vswr,magnitude,phase"])
def test_the_table_command_reads_back_with_its_coverage_factor(quantities, tmp_path):
    source, target = EXAMPLES / "attenuator.sdatb", tmp_path / "a.csv"
    assert run("table", source, "-q", quantities, "-k", "3", "-o", target).exit_code == 0
    assert_allclose(read_quietly(target).data.std, vf.read(source).data.std, rtol=1e-9)


def test_members_of_different_shapes_read_back():
    conversion = vf.FrequencyConversion(source=vf.FrequencyMap(2, 1, 1e6))
    members = {
        "# open, 1": random_network(1, conversions=[conversion]),
        "S11 freq": vf.NetworkData(
            [2, 1], np.arange(8).reshape(2, 2, 2), kind="Z", ports=["2c", "1d"]
        ),
        "3": vf.VnaData([1], [[1j, np.nan, 3]], ["b2/a1,1", "a1,2", "a1,2"]),
    }
    after = read_quietly(written(vf.Collection(members), "csv")[0])
    assert after.names == list(members)
    for one, other in zip(after, members.values(), strict=True):
        assert same_bits(one.data.values, other.data.values)
        assert (type(one), one.ports) == (type(other), other.ports)
    assert_allclose(after[0].conversions, [conversion], atol=1e-3)
    assert after[1].kind == "Z"


def test_the_export_of_a_citi_file_reads_back_with_its_uncertainty():
    citi = vf.read(EXAMPLES / "attenuator.cti")
    (after,) = read_quietly(written(citi, "csv")[0])
    before = citi.to_network()
    assert same_bits(after.data.values, before.data.values)
    assert_allclose(after.data.std, before.data.std)


@needs_corpus
def test_lark_alone_accepts_the_corpus():
    parser = Lark.open(str(grammar_path("tables")), parser="lalr", start="file")
    trees = [parser.parse(path.read_bytes().decode()) for path in CORPUS.glob("tables/*/*")]
    assert len(trees) > 10
    assert all(list(tree.find_data("headings")) for tree in trees)


@pytest.mark.parametrize(
    ("name", "assumed"), [("S11", "50 ohms assumed"), ("Sdd11", "100 ohms assumed")]
)
def test_the_assumed_reference_is_stated(name, assumed):
    (found,) = vf.check(f"Freq(Hz),{name}(REAL),{name}(IMAG)\n1000,0.5,0\n".encode()).diagnostics
    assert (found.code, found.assumed) == ("TAB006", assumed)


def test_a_cell_that_is_no_number_is_located_in_its_line():
    text = "Freq (Hz),S11 re,S11 im\n1e9,0.5,0\n2e9,0.5,oops\n"
    errors = [one for one in vf.check(text.encode(), format="csv").diagnostics if one.line == 3]
    assert [one.column for one in errors] == [9]


def test_blanks_separate_numbers_below_headings_with_tabs():
    text = "Freq (Hz)\tS11 re\tS11 im\n1e9\t0.5\t0.25\n2e9  0.125\t\t0.75\n"
    data = read_quietly(text.encode(), format="csv")
    assert data.s.ravel().tolist() == [0.5 + 0.25j, 0.125 + 0.75j]


@pytest.mark.parametrize(
    "headings", ["Freq,S11 re,S11 im\nGHz,-,-", "Freq [GHz],S11 re [-],S11 im (-)"]
)
def test_a_dash_stands_for_no_unit(headings):
    data = read_quietly(f"{headings}\n2,0.5,0.25\n".encode(), format="csv")
    assert (data.f.tolist(), data.s.ravel().tolist()) == ([2e9], [0.5 + 0.25j])


def test_a_minus_sign_before_a_parameter_is_not_taken_for_a_unit():
    with pytest.raises(vf.FormatError):
        read_quietly(b"Freq [GHz], - S11 re, - S11 im\n2,0.5,0.25\n", format="csv")


def test_headings_without_rows_are_refused_in_plain_words():
    with pytest.raises(vf.FormatError, match="expected rows of numbers here"):
        read_quietly(b"Freq [GHz],S11 re,S11 im\n")
