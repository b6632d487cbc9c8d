"""Tables as scripts and spreadsheets save them, and texts that only look like data."""

import io

import numpy as np
import pytest
from numpy.testing import assert_allclose

import vnaformats as vf
from tests.support import read_quietly

TABLE = "Freq (GHz),S11 re,S11 im\n1,0.1,0.2\n2,0.3,-0.4\n"
PROSE = "This is how the analyser in our laboratory saves its data.\n" * 8


def read(text, **options):
    return read_quietly(text.encode(), **options)


def findings(text):
    return {one.code: one for one in vf.check(text.encode()).diagnostics}


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
def test_complex_array_saved_by_numpy(delimiter):
    stream = io.StringIO()
    array = [[1e9, 0.1 + 0.2j], [2e9, -0.3 - 0.4j]]
    np.savetxt(stream, array, delimiter=delimiter, header=f"freq_hz{delimiter}s11")
    network = read(stream.getvalue())
    assert_allclose(network.frequency, [1e9, 2e9])
    assert_allclose(network["S11"].values, [0.1 + 0.2j, -0.3 - 0.4j])


def test_frequency_with_an_imaginary_part_is_refused():
    with pytest.raises(vf.FormatError, match="is not a frequency"):
        read("freq_hz,s11\n(1e9+2j),(0.1+0.2j)\n")


def test_unnamed_index_in_hertz_is_the_frequency_and_is_reported():
    text = ",s_db 11,s_deg 11\n1000000000.0,-20,90\n2000000000.0,-40,180\n"
    assert_allclose(read(text).frequency, [1e9, 2e9])
    assert_allclose(read(text)["S11"].values, [0.1j, -0.01], atol=1e-12)
    assert "no heading" in findings(text)["TAB005"].message


@pytest.mark.parametrize("index", [(0, 1), (1.5, 2.5), (2000000, 2000001), (3e9, 2e9)])
def test_any_other_unnamed_index_is_no_frequency(index):
    with pytest.raises(vf.FormatError, match="--columns"):
        read(",s11_re,s11_im\n{},0.1,0.2\n{},0.3,0.4\n".format(*index))


@pytest.mark.parametrize("mark", [" ± ", "+/-"])
@pytest.mark.parametrize(("comment", "k"), [("", 1), ("# Uncertainties with k=2\n", 2)])
def test_cells_with_uncertainties(mark, comment, k):
    text = f"{comment}Freq (GHz),S11 re,S11 im\n1,0.5{mark}0.01,-0.1{mark}0.03\n"
    in_columns = "Freq (GHz),S11 re,S11 im,S11 std_re,S11 std_im\n"
    expected = read(f"{in_columns}1,0.5,-0.1,{0.01 / k},{0.03 / k}\n")["S11"]
    assert_allclose(read(text)["S11"].values, [0.5 - 0.1j])
    assert_allclose(read(text)["S11"].std, expected.std)
    assert ("TAB020" in findings(text)) == (not comment)


@pytest.mark.parametrize(
    "text",
    ["Freq (GHz),S11\n1,0.5 ± 0.1\n", "Freq (GHz),S11 re,S11 im\n1,0.5 ± 0.1,0\n2,0.5,0\n"],
)
def test_uncertainty_is_neither_an_imaginary_part_nor_zero_where_it_is_missing(text):
    with pytest.raises(vf.FormatError):
        read(text)


def test_point_groups_hertz_beside_decimal_commas():
    text = "Frequenz [Hz];S11 re;S11 im\n900;0,11;0,21\n200.000;0,12;0,22\n"
    assert_allclose(read(text).frequency, [900, 2e5])
    assert "TAB015" in findings(text)
    for doubtful in (text.replace("Hz", "GHz"), text.replace("900", "900.5")):
        with pytest.raises(vf.FormatError, match="TXT012"):
            read(doubtful)


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_quoted_note_with_separators_and_line_breaks(end):
    text = 'Freq (GHz),S11 re,S11 im,Note\n1,0.1,0.2,"a, b\nc\nd, e"\n2,0.3,0.4,ok\n'
    text = text.replace("\n", end)
    assert_allclose(read(text)["S11"].values, [0.1 + 0.2j, 0.3 + 0.4j])
    with pytest.raises(vf.FormatError, match=":5:"):
        read(text.replace("0.3", "x"))


def test_stray_quotation_marks_swallow_no_row():
    text = 'Freq (GHz),S11 re,S11 im,Note\n1,0.1,0.2,"a\n2,0.3,0.4,b"\n'
    assert len(read(text).frequency) == 2


def test_five_bare_columns_are_no_touchstone_file():
    with pytest.raises(vf.FormatError, match=r"GEN001.*--columns"):
        read("1 0.1 0.2 0.3 0.4\n2 0.5 0.6 0.7 0.8\n")


def test_one_cell_is_counted_in_the_singular():
    with pytest.raises(vf.FormatError, match=r"has 1 cell\b"):
        read(TABLE + "3\n")


@pytest.mark.parametrize(
    "data", [TABLE, "SDATCV\nPorts\n1\n", "<SParamData>\n", "<digitalCalibrationCertificate>\n"]
)
def test_prose_that_quotes_data_is_passed_over_in_a_folder(tmp_path, data):
    (tmp_path / "report.txt").write_text(f"<!-- Draft -->\n{PROSE}{data}")
    (tmp_path / "data.txt").write_text(data)
    assert len(list(vf.check_many(tmp_path))) == 1


def test_comments_and_a_long_table_are_no_prose(tmp_path):
    (tmp_path / "a.txt").write_text(PROSE.replace("This", "# This") + TABLE)
    (tmp_path / "b.txt").write_text(PROSE + TABLE + "".join(f"{k},0,0\n" for k in range(3, 20)))
    assert len(list(vf.check_many(tmp_path))) == 2
