"""The layouts, words and cells in which instruments, simulators and spreadsheets save tables."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import vnaformats as vf
from tests.support import codes, read_quietly

# Each of these says that S21 is -0.06 + 0.08j at 2 GHz: 0.1, or -20 dB, at this angle.
ANGLE = "126.869897646"
ADS = '"freq\nType : Real","S(2,1)\nType : Complex\nComplex Format : {}"\n2.000 GHz,{} \n'
LAYOUTS = {
    "blanks above commas": "! Stimulus(Hz)   S21(Real)   S21(Imag)  \n2e9, -0.06, 0.08\n",
    "commas above blanks": "#\n# f (MHz), real(s21), imag(s21)\n#\n2000 -0.06 0.08\n",
    "single blanks": "Freq GHz S21 Real S21 Imag\n2 -0.06 0.08\n",
    "part first": "Frequency / GHz   Re S21   Im S21\n----- -----\n2 -0.06 0.08\n",
    "aligned": f"Frequency / GHz    S2,1/abs,dB    S2,1/arg,degrees\n2   -20   {ANGLE}\n",
    "Qucs": '"frequency";"r S[2,1]";"i S[2,1]"\n2e+09;-0.06;0.08\n',
    "braces": " f (GHz), Re{S[2][1]}, Im{S[2][1]}\n 2, -0.06, +0.08\n",
    "underscore": "Frequenz (GHz);S2_1 re;S2_1 im\n2;-0,06;0,08\n",
    "accents": "Fréquence (GHz);S₂₁ re;S₂₁ im\n2;-0,06;0,08\n",
    "snake case": "frequency_hz,s21_real,s21_imag\n2e9,-0.06,0.08\n",
    "hyphens": "Freq-GHz,S21-Real,S21 - Imag\n2,-0.06,0.08\n",
    "only a unit": "GHz,S21R,S21I\n2,-0.06,0.08\n",
    "scikit-rf": f"Freq(Hz),s_db 21,s_deg 21\n2e9,-20,{ANGLE}\n",
    "Xyce": "Index  FREQ  SR(2,1)  SI(2,1)\n0  2e9  -0.06  0.08\n",
    "pandas": ",Frequency (GHz),S21\n0,2.0,(-0.06+0.08j)\n",
    "j first": "Freq (GHz);S21\n2;-0,06 + j0,08\n",
    "LTspice": f"Freq.\tS21(v1)\n2e9\t(-2.0e+01dB,{ANGLE}\xb0)\n",
    "LTspice, Cartesian": "Freq.\tS21(v1)\n2e9\t-0.06,0.08\n",
    "ADS": f"freq\tS(2,1)\n2.000 GHz\t0.100 / {ANGLE}\n",
    "ADS, dB": ADS.format("dB/Deg", f"-20 / {ANGLE}"),
    "ADS, Cartesian": ADS.format("Real/Imag", "-0.06 + j0.08"),
    "units in cells": f"Freq,S21 mag,S21 phase\n2000 MHz,-20 dB,{ANGLE}\xb0\n",
    "milliunits": "Freq (GHz),S21 re (mU),S21 im (mU)\n2,-60,80\n",
    "row of units": f"Freq,S21 mag,S21 phase,T\nGHz,dB,deg,K\n2,-20,{ANGLE},296\n",
    "unit alone": "Freq S21_re S21_im\n[GHz]\n2 -0.06 0.08\n",
    "unit in a comment": "# Frequency in GHz\nf,S21 re,S21 im\n2,-0.06,0.08\n",
    "each line in one cell": '"Freq (GHz),S21 re,S21 im"\r\n"2,-0.06,0.08"\r\n',
    "merged cells": "Freq,S21,\nGHz,re,im\n2,-0.06,0.08\n",
    "parameter above": ",S21,\nFreq (GHz),re,im\n2,-0.06,0.08\n",
    "parameter as a setting": "PARAMETER:\t -S21-\nPNT\tFREQ\tREAL\tIMAG\n#\tGHz\tUNITS\tUNITS\n"
    "1\t2.0\t-60.0E-03\t80.0E-03\n",
    "unit as a setting": "! DATA Freq,S21 re,S21 im\n! FREQ UNIT MHz\n2000,-0.06,0.08\n",
    "numbered traces": f"!PARAMETER:,S11,S21\nPNT,FREQ1.GHZ,SWR1,FREQ2.GHZ,LOGMAG2,PHASE2.DEG\n"
    f"1,2,1.5,2,-20,{ANGLE}\n",
    "a trace for each part": f"freq[Hz];Trc1_S21[dB];Trc2_S21[\xb0]\n2e9;-20;{ANGLE}\n",
    "a table for each part": '#"Frequency / GHz"\t"S2,1 [Real Part]"\n#---\n2\t-0.06\n'
    '#"Frequency / GHz"\t"S2,1 [Imaginary Part]"\n#---\n2\t0.08\n',
    "phase beside its magnitude": f"Freq (GHz),S21 (dB),Phase (deg)\n2,-20,{ANGLE}\n",
    "text first": "Cable,Freq (GHz),S21 re,S21 im\nblue one,2,-0.06,0.08\n",
    "frequency last": "S21 im\tS21 re\tf/GHz\n0.08\t-0.06\t2\n",
    "numbers above": "Start,Stop\n1,3\nFreq (GHz),S21 re,S21 im\n2,-0.06,0.08\n",
    "German": f"Frequenz [GHz];S21 Betrag [dB];S21 Phase [Grad]\n2;-20;{ANGLE}\n",
    "French": "Fréquence (GHz);S21 partie réelle;S21 partie imaginaire\n2;-0,06;0,08\n",
    "source of data": f"f (GHz)\t|S(2,1)| : LPF\tAng(S(2,1)) (Deg) : LPF\n2\t0.1\t{ANGLE}\n",
    "parameter in a cell": "f (GHz),parameter,re,im\n2,S21,-0.06,0.08\n",
    "parameter as a label": f"trace,f (GHz),dB,phase (deg)\nS21,2,-20,{ANGLE}\n",
    "heading over two cells": "f (GHz),S21 (re/im)\n2,-0.06,0.08\n",
    "merged heading": f"f (GHz);S21 (dB/deg);;T\n2;-20;{ANGLE};296\n",
    "units between blanks": f"freq S21\n2.0 GHz 0.1 / {ANGLE}\n",
    "ngspice": "Index  frequency  s_2_1\n------\n0\t2.0e+09\t-6.0e-02,\t8.0e-02\t\n",
    "complex frequency": "f (Hz),S21\n2e9+0i,-0.06+0.08i\n",
    "output and input": "Freq [GHz],re(S(RF_out,RF_in)),im(S(RF_out,RF_in))\n2,-0.06,0.08\n",
    "option line above": "! MHz S RI R 50\nFreq,S21 re,S21 im\n2000,-0.06,0.08\n",
    "grouped by points": "Freq (Hz);S21 re;S21 im\n2.000.000.000;-0,06;0,08\n",
    "grouped by commas": 'Freq (Hz),S21 re,S21 im\n"2,000,000,000.0",-0.06,0.08\n',
    "grouped by blanks": "Freq (Hz)\tS21 re\tS21 im\n2 000 000 000\t-0,06\t0,08\n",
}


def read(text, **options):
    return read_quietly(text.encode(), **options)


def told(text, **options):
    """What `read` warns of, apart from the reference impedance."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        vf.read(text.encode(), assume="R 50", **options)
    return "\n".join(str(one.message) for one in caught)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_gives_its_value_and_is_found_in_a_folder(layout, tmp_path):
    data = read(LAYOUTS[layout])
    assert (data.frequency.tolist(), list(map(str, data.parameters))) == ([2e9], ["S[2,1]"])
    assert_allclose(data.data.values, [[-0.06 + 0.08j]], atol=1e-11)
    (tmp_path / "table.txt").write_bytes(LAYOUTS[layout].encode())
    assert [(one.format, one.ok) for one in vf.check_many(tmp_path)] == [("csv", True)]


@pytest.mark.parametrize(
    "name",
    ["1/S11", "-S11", "S11^2", "conj(S11)", "dS11", "S11-S22", "S11 error", "S11 (ohm)", "S11*2"],
)
def test_what_is_derived_from_a_parameter_is_not_taken_for_it(name):
    with pytest.raises(vf.FormatError):
        read(f"Freq (GHz),re {name},im {name}\n1,0.1,0.2\n", format="csv")


@pytest.mark.parametrize("size", ["dB10(S11)", "S11 mag2", "S11 (dBm)", "S11 mag (%)", "S11 loss"])
def test_other_scales_are_not_taken_for_a_magnitude(size):
    with pytest.raises(vf.FormatError):
        read(f"Freq (GHz),{size},S11 deg\n1,0.1,20\n", format="csv")


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("rows", [2, 500])
@pytest.mark.parametrize("row", ["7,,0.3 0.4", "7,0.3 0.4,", "7,,0.4", ",0.3,0.4"])
def test_an_empty_cell_never_moves_a_number(row, rows, separator):
    lines = ["Freq (Hz),S11 re,S11 im", *(f"{k / rows},0.125,0.25" for k in range(rows)), row]
    with pytest.raises(vf.FormatError):
        read("\n".join(lines).replace(",", separator) + "\n")


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    separator=st.sampled_from([",", ", ", ";", "\t", "|"]),
    order=st.permutations(range(4)),
    notes=st.lists(
        st.sampled_from(["", "ok", "2 5", '5" cable', '"open', '"a, b; c"', "1.2.3", "#N/A"]),
        min_size=3,
        max_size=3,
    ),
)
def test_a_column_of_notes_changes_no_value(separator, order, notes):
    rows = [[str(k + 1), f"0.{k + 1}", f"-0.{k + 5}", note] for k, note in enumerate(notes)]
    rows.insert(0, ["Freq (Hz)", "S11 re", "S11 im", "Note"])
    text = "".join(separator.join(row[k] for k in order) + "\n" for row in rows)
    assert read(text).s.ravel().tolist() == [0.1 - 0.5j, 0.2 - 0.6j, 0.3 - 0.7j]


def test_a_row_may_lack_its_note_but_not_a_number():
    text = "Freq (Hz),S11 re,S11 im,Other\n1,0.1,0.2\n2,0.3,0.4,{}\n"
    assert read(text.format("mid band")).s.ravel().tolist() == [0.1 + 0.2j, 0.3 + 0.4j]
    assert "TAB010" in codes(text.format("23"))


@pytest.mark.parametrize("style", ["plain", "padded", "comma", "quoted", "text"])
def test_long_tables_agree_with_python_in_every_digit(style):
    numbers = np.random.default_rng(1).normal(size=(6000, 2)).tolist()
    row = {
        "plain": "{},{!r},{!r}\r\n",
        "padded": " {}, {!r}, {!r},\n",
        "comma": "{};{!r};{!r};\n",
        "quoted": '"{}","{!r}","{!r}"\n',
        "text": "{},{!r},{!r},ok\n",
    }[style]
    rows = "".join(row.format(k + 1, *pair) for k, pair in enumerate(numbers))
    text = "Freq (Hz),S11 re,S11 im" + (",Note\n" if style == "text" else "\n")
    text += rows.replace(".", ",") if style == "comma" else rows
    assert read(text).s.ravel().tolist() == [complex(*pair) for pair in numbers]
    (found,) = vf.check((text + text.splitlines()[1] + "\n").encode(), assume="R 50").diagnostics[
        :1
    ]
    assert found.line == 6002


@pytest.mark.parametrize(
    "rows", ["1.50;0,1;0,2", "1,500;0.1;0.2", "1.500.00;0,1;0,2", "1 50;0,1;0,2", "1;0,1;3 dB"]
)
def test_a_number_that_can_mean_two_things_is_refused(rows):
    with pytest.raises(vf.FormatError):
        read(f"Freq (Hz);S11 re;S11 im\n{rows}\n")


def test_one_number_with_two_groups_settles_the_others_of_its_column():
    text = "Freq (Hz);S11 re;S11 im\n900;0,1;0,2\n900.000;0,1;0,2\n1.100.000;0,1;0,2\n"
    assert read(text).frequency.tolist() == [900, 900_000, 1_100_000]


@pytest.mark.parametrize(("angles", "turn"), [((-170, 175), 360), ((-3.1, 3.12), 2 * np.pi)])
@pytest.mark.parametrize("direction", [1, -1])
def test_an_angle_that_wraps_around_shows_its_unit(angles, turn, direction):
    angles = angles[::direction]
    text = "Freq (Hz),S11 mag,S11 phase\n1,0.5,{}\n2,0.5,{}\n".format(*angles)
    assert_allclose(np.angle(read(text).s.ravel()), np.multiply(angles, 2 * np.pi / turn))
    assert "TAB009" in told(text)


@pytest.mark.parametrize("angles", [(-40, -50), (-2, 2), (-100, -400)])
def test_other_angles_do_not(angles):
    assert "TAB003" in codes("Freq (Hz),S11 mag,S11 phase\n1,0.5,{}\n2,0.5,{}\n".format(*angles))


def test_a_phase_is_not_given_to_one_of_two_magnitudes():
    assert "TAB002" in codes("Freq (Hz),S21 dB,S11 dB,Phase (deg)\n1,-3,-20,45\n")


def test_the_angle_of_a_turntable_is_not_taken_for_a_phase():
    assert "TAB002" in codes("Freq (Hz),S21 dB,Angle (deg)\n1,-3,0\n1,-4,10\n")


def test_millihertz_is_read_as_written_and_reported():
    text = "Freq (mHz),S11 re,S11 im\n500,0.1,0.2\n"
    assert (read(text).frequency, read(text, assume="MHz").frequency) == (0.5, 5e8)
    assert "millihertz" in told(text)
    assert read(text.replace("mHz", "mhz")).frequency == 5e8


def test_references_in_headings_belong_to_their_ports():
    names = ["S1,1 Zr: 75 Ω", "S2,1", "S1,2", "S2,2 Zr: 25.5 Ω"]
    headings = "".join(f"\t{name} Re\t{name} Im" for name in names)
    network = read(f"%Frequency / Hz{headings}\n1" + "\t0.5" * 8 + "\n")
    assert (network.z_ref.values.tolist(), network.z_ref_assumed) == ([75, 25.5], False)


def test_named_ports_keep_clear_of_numbered_ones():
    data = read("f (Hz);S(1,1);S(out,1);SZmax(1),Zmin(1)\n1;1j;2j;3j\n")
    assert list(map(str, data.parameters)) == ["S[1,1]", "S[2,1]", "S[3,4]"]
    assert [port.name for port in data.ports] == [None, "out", "Zmax(1)", "Zmin(1)"]


@pytest.mark.parametrize(
    ("heading", "right", "wrong"),
    [
        ("S11 dB", -6.0206, -6.2),
        ("S11 VSWR", 3, 3.1),
        ("S11 phase", 53.13, 54),
        ("Freq (kHz)", 0.001, 0.002),
    ],
)
def test_a_column_that_repeats_a_value_is_checked_against_it(heading, right, wrong):
    text = f"Freq (Hz),S11 re,S11 im,{heading}\n1,0.3,0.4,{{}}\n"
    assert not told(text.format(right))
    assert heading in told(text.format(wrong))


def test_a_second_matrix_is_checked_against_the_first():
    impedance = 50 * (1.3 + 0.4j) / (0.7 - 0.4j)
    text = "Freq (Hz),S11,Z11\n1,0.3+0.4j,{}\n"
    assert not told(text.format(impedance))
    assert "Z11" in told(text.format(impedance + 1))


def test_measurements_that_are_not_read_are_named_and_labels_are_not():
    said = told("Index,Freq (Hz),S11 re,S11 im,Operator,Temp\n0,1,0.3,0.4,Kim,23.1\n")
    assert "the column 'Temp' is not read" in said
    other = "Freq (Hz),Gain,NF\n1,20,3\n"
    assert "from line 4" in told("Freq (Hz),S11 re,S11 im\n1,0.3,0.4\n" + other)


@pytest.mark.parametrize(
    ("word", "std"), [("uncertainty", 0.02), ("expanded uncertainty", 0.01), ("sigma", 0.02)]
)
def test_words_for_an_uncertainty(word, std):
    text = f"Freq (Hz),S11 re,S11 im,S11 re {word},S11 im {word}\n1,0.3,0.4,0.02,0.04\n"
    assert_allclose(read(text).data.std.ravel(), [std, 2 * std])
    assert ("TAB020" in codes(text)) == (word != "sigma")
    assert not vf.check(text.replace("0.04", "-0.04").encode()).ok


@pytest.mark.parametrize(
    ("above", "heading", "ohms"),
    [
        ("# Z0 = 75 ohm\n", "T", 75),
        ("Reference impedance (Ohm),75.5\n", "T", 75.5),
        ("# GHz S RI R 75\n", "T", 75),
        ("", "Z0", 25),
        ("# Z0 = 75\n", "Zo(1) []", 25),
        ("# Z0 = 75\n# Z0 = 60\n", "T", 50),
    ],
)
def test_an_impedance_beside_the_values_is_their_likely_reference(above, heading, ohms):
    text = f"{above}Freq (GHz),S11 re,S11 im,{heading}\n1,0.1,0.2,25\n2,0.3,0.4,25\n"
    assert read(text).z_ref.values.tolist() == [ohms]
    assert ("TAB006" if ohms == 50 else "TAB014") in codes(text)
    assert read(text, assume="R 93").z_ref.values.tolist() == [93]


def test_an_impedance_that_varies_is_not_taken_for_the_reference():
    text = "Freq (GHz),S11 re,S11 im,Z0\n1,0.1,0.2,48.1\n2,0.3,0.4,48.7\n"
    assert read(text).z_ref_assumed
    assert "'Z0' is not read" in told(text)


@pytest.mark.parametrize(
    ("above", "factor"), [("Expanded uncertainties (k = 3)", 3), ("Substrate with k=3", 2)]
)
def test_a_comment_on_uncertainty_gives_the_coverage_factor(above, factor):
    text = f"# {above}\nFreq (Hz),S11 re,S11 im,U(S11 re),U(S11 im)\n1,0.3,0.4,0.03,0.06\n"
    assert_allclose(read(text).data.std.ravel(), [0.03 / factor, 0.06 / factor])
    assert ("TAB020" in codes(text)) == (factor == 2)


@pytest.mark.parametrize(
    ("words", "std"), [("mag", 0.1 * 0.05 * np.log(10) / 20), ("lin mag", 0.05)]
)
def test_the_uncertainty_of_a_magnitude_has_its_scale(words, std):
    text = f"Freq (Hz),S11 dB,S11 u({words}),S11 deg,S11 u(phase)\n1,-20,0.05,0,2\n"
    assert_allclose(read(text).data.std.ravel(), [std, 0.1 * np.deg2rad(2)])
    assert ("TAB023" in codes(text)) == (words == "mag")


@pytest.mark.parametrize("row", ["#N/A,#N/A,#N/A", "#REF!,#DIV/0!,#N/A", "#####,0.5,#N/A"])
def test_a_row_of_error_marks_does_not_end_the_table(row):
    text = f"Freq (Hz),S11 re,S11 im\n1,0.1,0.2\n{row}\n3,0.3,0.4\n"
    assert read(text).frequency.tolist() == [1, 3]
    assert "TAB011" in told(text)


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("end", ["\n", "\r\n"])
@pytest.mark.parametrize("order", ["abfri", "fariB", "friab", "aBfrib"])
def test_columns_of_text_beside_many_rows(order, end, separator):
    names = {"f": "f (Hz)", "r": "S11 re", "i": "S11 im", "a": "lot", "b": "note", "B": "who"}
    rows = [
        {"f": k % 9000 + 1, "r": k / 8, "i": -k / 4, "a": "äb"[k // 9000], "b": "1.5 m" * (k % 2)}
        for k in range(18000)
    ]
    text = "".join(
        separator.join(str(row.get(k, "")) for k in order) + end for row in [names, *rows]
    )
    sweep = read(text)
    assert sweep.variables == {"lot": ["ä", "b"]}
    assert sweep[1].s.ravel().tolist() == [complex(k / 8, -k / 4) for k in range(9000, 18000)]


def test_a_comma_in_a_note_does_not_settle_the_decimal_mark():
    assert "TXT012" in codes("f (Hz);note;S11 re;S11 im\n1,500;a, b;1;2\n2,500;0,5 m;3;4\n")


@pytest.mark.parametrize("cell", ["1e300", "1.0D300", "1e300 GHz"])
def test_a_frequency_that_overflows_in_hertz_is_refused(cell):
    with pytest.raises(vf.FormatError, match=r":3:1: .* not finite"):
        read(f"Freq (GHz),S11 re,S11 im\n1,0.1,0.2\n{cell},0.3,0.4\n")
