import gzip
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.lark import from_lark
from lark import Lark

import vnaformats as vf
from tests.support import CORPUS, EXAMPLES, codes, named, needs_corpus, read_quietly, same_bits
from vnaformats.api.reading import examine
from vnaformats.diagnostics import Findings
from vnaformats.diagnostics.trace import ColumnNames
from vnaformats.formats.citi.rows import RowReader
from vnaformats.parsing.text.conventions import grammar_path
from vnaformats.parsing.text.lines import Text

CLEAN = (EXAMPLES / "attenuator.cti").read_text()


def facts(content):
    source = named(content, "")
    return [
        (
            (package.name, package.time, package.coverage_factor),
            [one.values.tolist() for one in package.variables],
            {name.upper(): values.tolist() for name, values in package.arrays.items()},
        )
        for package in read_quietly(source).packages
    ]


def one_array(rows, format="RI"):
    lines = "".join(f"{row}\n" for row in rows)
    return f"CITIFILE A.01.01\nVAR X MAG {len(rows)}\nDATA A {format}\nBEGIN\n{lines}END\n".encode()


def in_rows(change):
    return re.sub(r"(?m)^[-\d].*", lambda row: change(row[0]), CLEAN)


def each_line(change):
    return "".join(change(line) + "\n" for line in CLEAN.splitlines())


SAVED = {
    "byte-order mark": (CLEAN.encode("utf-8-sig"), {"TXT001"}),
    "UTF-16": (CLEAN.encode("utf-16"), {"TXT001"}),
    "Windows-1252": (CLEAN.replace("made-up", "23 \xb0C").encode("cp1252"), {"TXT002"}),
    "CR": (CLEAN.replace("\n", "\r"), set()),
    "CR LF": (CLEAN.replace("\n", "\r\n"), set()),
    "lower case": (CLEAN.lower().replace("name data", "name DATA"), {"CIT008"}),
    "tabs": (CLEAN.replace(" ", "\t"), set()),
    "no-break spaces": (each_line(lambda s: s.replace(" ", "\xa0") + "\xa0"), {"TXT002"}),
    "blank lines": (each_line(lambda line: f"  {line}\t\n"), set()),
    "no last newline": (CLEAN.rstrip(), set()),
    "Ctrl-Z": (CLEAN + "\x1a", {"TXT002"}),
    "title": ("Data of the CITIfile run\n2024-03-09\n\n" + CLEAN, {"CIT002"}),
    "Fortran": (in_rows(lambda row: row + "D+00"), {"TXT010"}),
    "Unicode minus": (in_rows(lambda row: row.replace("-", "\u2212")), {"TXT011"}),
    "quoted lines": (each_line(lambda line: f'"{line}"\t\t'), {"TXT003"}),
    "padding": (each_line(lambda line: line + ",,") + ",,\n", {"CIT007"}),
    "quoted cells": (in_rows(lambda row: '"' + row.replace(",", '","') + '"'), {"TXT003"}),
    "tab between": (in_rows(lambda row: row.replace(",", "\t")), {"CIT035"}),
    "decimal commas": (CLEAN.replace(".", ","), {"TXT012"}),
    "semicolons": (CLEAN.replace(",", ";").replace(".", ","), {"TXT012", "CIT035", "CIT037"}),
    "words in cells": (CLEAN.replace(" ", ";"), {"CIT017"}),
    "gzip": (gzip.compress(CLEAN.encode()), set()),
}


@pytest.mark.parametrize(("content", "expected"), SAVED.values(), ids=SAVED)
def test_file_as_people_save_it(content, expected):
    assert facts(content) == facts(CLEAN)
    assert codes(content) == expected


@pytest.mark.parametrize(
    ("row", "value"),
    [
        ("0,5,0,25", 0.5 + 0.25j),
        ("0,5,-2", 0.5 - 2j),
        ("1,5E-3,2", 1.5e-3 + 2j),
        ("0,5, 2", 0.5 + 2j),
        ("3 ,0,5", 3 + 0.5j),
        ('"0,5","2"', 0.5 + 2j),
        ("0,5 3", 0.5 + 3j),
        ("50,0", 50),
    ],
)
def test_comma_with_one_meaning(row, value):
    assert read_quietly(one_array([row])).packages[0].arrays["A"].tolist() == [value]


@pytest.mark.parametrize(
    "rows", [["0,5,2"], ["1,250;2"], ["0,5,0,25", "0.5,2"], ["0,5;1", "0.5;2"]]
)
def test_comma_in_doubt_is_named(rows):
    with pytest.raises(vf.FormatError, match="decimal comma"):
        vf.read(one_array(rows))


@pytest.mark.parametrize("row", [",5 3", "1,,2", "1,2,3,4,5", "1 2 3", "1", "1,2x", "1,1e999"])
def test_bad_row_is_refused_at_its_line(row):
    with pytest.raises(vf.FormatError) as caught:
        vf.read(one_array(["1,2"] * 40_000 + [row, "3,4"]))
    assert [found.line for found in caught.value.diagnostics] == [40_005]


@pytest.mark.parametrize(
    ("format", "row", "value"),
    [
        ("MAGANGLE", "2, 90", 2j),
        ("MA", "2,180", -2),
        ("DBANGLE", "-20,-90", -0.1j),
        ("DBANGLE", "-inf,0", 0),
        ("MAG", "-1.5e-003", -1.5e-3),
    ],
)
def test_number_formats(format, row, value):
    array = read_quietly(one_array([row], format)).packages[0].arrays["A"]
    assert array[0] == pytest.approx(value, abs=1e-15)
    assert np.iscomplexobj(array) == (format != "MAG")


def test_last_variable_changes_fastest():
    text = "CITIFILE A.01.00\nVAR R MAG 2\nVAR freq MAG 3\nDATA A MAG\n"
    text += "VAR_LIST_BEGIN\n10\n20\nVAR_LIST_END\nSEG_LIST_BEGIN\nSEG 1 3 3\nSEG_LIST_END\n"
    text += "BEGIN\n11\n12\n13\n21\n22\n23\nEND\n"
    (package,) = vf.read(text.encode()).packages
    outer, inner = (one.values for one in package.variables)
    assert same_bits(package.arrays["A"], outer[:, None] + inner)


def test_segments_follow_on():
    text = b"CITIFILE A.01.00\nVAR FREQ MAG 5\nSEG_LIST_BEGIN\nSEG 1 2 2\nSEG 4 8 3\nSEG_LIST_END\n"
    assert read_quietly(text).packages[0].variables[0].values.tolist() == [1, 2, 4, 6, 8]


def test_arrays_without_a_variable_get_an_index():
    (package,) = read_quietly(one_array(["1,2", "3,4"]).replace(b"VAR X MAG 2\n", b"")).packages
    assert [(one.name, one.size, one.values) for one in package.variables] == [("INDEX", 2, None)]


def test_list_overrules_the_count_only_if_the_arrays_agree():
    miscounted = CLEAN.replace("MAG 3", "MAG 201")
    assert facts(miscounted) == facts(CLEAN)
    with pytest.raises(vf.FormatError, match="declares 3 values, but its list has 4"):
        vf.read(CLEAN.replace("3000000000 3", "3000000000 4").encode())


def test_segment_counts_are_held_against_the_limit():
    assert codes(CLEAN.replace("3000000000 3", "3000000000 1e15")) == {"GEN004"}
    assert codes(CLEAN * 2, limits=vf.Limits(values=6)) == set()
    assert codes(CLEAN * 2, limits=vf.Limits(values=5)) == {"GEN004"}


def test_declared_size_allocates_nothing():
    assert codes(one_array(["1,2"]).replace(b"MAG 1", b"MAG 1e15")) == {"CIT033"}


def test_independent_faults_are_all_reported():
    text = CLEAN.replace("S[2,1] RI", "S[2,1]").replace("0.0087", "0.0O87")
    text = text.replace("0.0098,0.0027\n", "").replace("03 09", "13 09")
    found = [(one.code, one.line) for one in vf.check(text.encode()).diagnostics]
    assert found == [("CIT041", 5), ("CIT006", 10), ("TXT014", 21), ("CIT033", 49)]


def test_cut_file_is_refused_or_warned_of():
    whole = (CLEAN * 2).encode()
    for length in range(len(CLEAN) - 60, len(whole) - 1):
        report = vf.check(whole[:length], format="citi")
        between_packages = whole[:length].rstrip() == CLEAN.rstrip().encode()
        settings = whole[len(CLEAN) : length].endswith((b"E1\n", b"FACTOR 2\n", b"30.5\n"))
        if not (between_packages or settings):
            assert not report.ok or "CIT016" in {one.code for one in report.diagnostics}, length


def test_changed_byte_gives_a_model_or_a_format_error():
    rng = np.random.default_rng(1)
    outcomes = set()
    for offset in range(len(CLEAN)):
        damaged = bytearray(CLEAN.encode())
        damaged[offset] = rng.choice([*b'\n ,;"#![]-.0eN\0\xff', rng.integers(256)])
        try:
            outcomes.add(type(read_quietly(damaged, format="citi")).__name__)
        except vf.FormatError:
            outcomes.add("refused")
    assert outcomes == {"CitiFile", "refused"}


def test_trace_covers_every_line_and_names_the_columns():
    findings = Findings(trace=[])
    examine(CLEAN.encode(), None, None, findings)
    spans = [one for one in findings.trace if not isinstance(one, ColumnNames)]
    lines = [number for one in spans for number in range(one.first, one.last + 1)]
    assert lines == list(range(1, CLEAN.count("\n") + 1))
    assert ColumnNames(20, ("S[1,1] real", "S[1,1] imaginary")) in findings.trace


def plain_lark(start):
    return Lark.open(str(grammar_path("citi")), parser="lalr", start=start)


@needs_corpus
def test_plain_lark_accepts_every_conforming_file_of_the_corpus():
    parser = plain_lark("file")
    paths = [path for path in (CORPUS / "citi").glob("*/*") if vf.check(path).ok]
    assert len(paths) > 10
    for path in paths:
        blocks = list(parser.parse(path.read_bytes().decode()).find_data("block"))
        assert len(blocks) == sum(len(one.arrays) for one in read_quietly(path).packages), path


@pytest.mark.parametrize("saved", ["CR LF", "tabs", "blank lines", "no last newline"])
def test_plain_lark_accepts_what_conforms(saved):
    assert len(list(plain_lark("file").parse(SAVED[saved][0]).find_data("block"))) == 8


TEXTS = {"TEXT": st.sampled_from([" x", ' "a b" 1'])}


@settings(max_examples=40)
@given(st.one_of(from_lark(plain_lark(one), explicit=TEXTS) for one in ("comment", "device")))
def test_generated_comment_or_setting_is_kept_and_changes_nothing(line):
    content = CLEAN.replace("NAME", f"{line}\nNAME")
    assert facts(content) == facts(CLEAN)
    *_, kept = read_quietly(content.encode()).packages[0].keywords
    assert " ".join(kept).upper().split() == line.upper().split()


FIELDS = {"FIELD": st.sampled_from(["0.5", "-2.5E-3", "+.25"]), "PADDING": st.just(" ;,")}


@given(from_lark(plain_lark("row"), explicit=FIELDS))
def test_generated_row_is_read_if_it_has_two_fields(row):
    fields = [float(word) for word in re.findall(r"[^,;\s]+", row)]
    if len(fields) == 2:
        assert read_quietly(one_array([row])).packages[0].arrays["A"][0] == complex(*fields)
    else:
        assert "CIT034" in codes(one_array([row]))


NUMBERS = st.floats(allow_nan=False, allow_infinity=False).map(repr)
PAIRS = st.tuples(NUMBERS, st.sampled_from([",", " ,\t", ", "]), NUMBERS).map("".join)
BLANK_PAIRS = st.tuples(NUMBERS, st.sampled_from(["\t", "  "]), NUMBERS).map("".join)
SOUND = st.one_of(st.lists(rows, min_size=1) for rows in (PAIRS, BLANK_PAIRS, NUMBERS))
DAMAGED = st.text("015,, .-e", max_size=7)


@given(SOUND, st.lists(DAMAGED, max_size=2))
def test_bulk_rows_equal_rows_one_by_one(sound, damaged):
    text = Text("".join(f"{row}\n" for row in sound + damaged).encode())
    width = 2 if re.search(r"[,\s]", sound[0]) else 1
    fast, slow = Findings(), Findings()
    bulk = RowReader(text, fast).bulk(0, len(text.data), width)
    assert bulk is not None or damaged
    if bulk is not None:
        lines = [line._replace(text=line.text.rstrip()) for line in text.lines()]
        reader = RowReader(text, slow)
        single = [number for line in lines if line.text for number in reader.row(line, width)]
        assert same_bits(bulk, single)
        assert fast.in_doubt == slow.in_doubt


def test_pairs_without_commas_are_one_fault_with_a_count():
    content = one_array([" 1\t2", "3  4", "5\t6"])
    (found,) = vf.check(content).diagnostics
    assert (found.code, found.line, found.column, found.count) == ("CIT035", 5, 3, 3)
    assert read_quietly(content).packages[0].arrays["A"].tolist() == [1 + 2j, 3 + 4j, 5 + 6j]


def test_lists_that_have_changed_places_are_refused():
    content = (
        "CITIFILE A.01.01\nVAR POWER MAG 3\nVAR FREQ MAG 2\nDATA S RI\n"
        "VAR_LIST_BEGIN\n1e9\n2e9\nVAR_LIST_END\nVAR_LIST_BEGIN\n1\n2\n3\nVAR_LIST_END\n"
        "BEGIN\n" + "0.5,0\n" * 6 + "END\n"
    )
    with pytest.raises(vf.FormatError, match="CIT022"):
        vf.read(content.encode())


def test_files_with_byte_order_marks_can_be_joined():
    assert facts(CLEAN.encode("utf-8-sig") * 2) == facts(CLEAN) * 2


def with_second_array(name, line=""):
    header = f"CITIFILE A.01.01\n{line}\nVAR FREQ MAG 1\nDATA S RI\nDATA {name} RI\n"
    return (header + "BEGIN\n1,1\nEND\n" * 2).encode()


@pytest.mark.parametrize(
    "line",
    [
        "#PNA COVERAGEFACTOR=1",
        "# PNA COVERAGEFACTOR 1",
        "#PNA COVERAGE_FACTOR 1",
        "#PNA,COVERAGEFACTOR,1",
        '#PNA\t"COVERAGEFACTOR"\t"1"',
        "COVERAGE_FACTOR 1",
    ],
)
def test_misspelt_coverage_factor_is_not_passed_over_in_silence(line):
    with pytest.warns(vf.ConformanceWarning, match="CIT047.*assumed that the factor is 2"):
        vf.read(with_second_array("U", line))
    assert "CIT047" not in codes(with_second_array("A", line))
    assert "CIT047" not in codes(with_second_array("U", f"COMMENT {line}"))
    assert "CIT047" not in codes(with_second_array("U", f"{line}\n#PNA COVERAGEFACTOR 1"))


@pytest.mark.parametrize("name", ["PortZ{1}", "PORTZ[1,1]", "Port_Z[1]"])
def test_misspelt_reference_is_not_passed_over_in_silence(name):
    with pytest.warns(vf.ConformanceWarning, match="CIT045"):
        vf.read(with_second_array(name))


@pytest.mark.parametrize(
    "rows", [["0,1;0,2", "0,5;"], ["0,5", "0,1;0,2"], ["0,1\t0,2", "0,5\t"], ["0,5;", "1,5;"]]
)
def test_lone_number_is_not_split_at_its_decimal_comma(rows):
    with pytest.raises(vf.FormatError, match="one number with a decimal comma"):
        vf.read(one_array(rows))


def test_whole_numbers_among_decimal_commas_are_a_pair_with_a_warning():
    with pytest.warns(vf.ConformanceWarning, match="'50,0' is either two numbers"):
        (package,) = vf.read(one_array(["0,5,0,25", "50,0"])).packages
    assert package.arrays["A"].tolist() == [0.5 + 0.25j, 50]


def test_empty_array_is_left_out_only_beside_a_complete_one():
    header = "CITIFILE A.01.01\nVAR FREQ MAG 1\nDATA Sopt RI\nDATA S RI\nBEGIN\nEND\nBEGIN\n"
    with pytest.warns(vf.ConformanceWarning, match="'Sopt' has no values"):
        (package,) = vf.read(f"{header}1,2\nEND\n".encode()).packages
    assert {name: one.tolist() for name, one in package.arrays.items()} == {"S": [1 + 2j]}
    assert codes(f"{header}END\n") == {"CIT033"}


@pytest.mark.parametrize("month", ["Mar", "MARCH", "3"])
def test_month_by_name(month):
    content = CLEAN.replace("2024 03 09", f"2024 {month} 09").encode()
    assert vf.read(content).packages[0].time.date().isoformat() == "2024-03-09"
    assert codes(content) == set()
    assert codes(CLEAN.replace("2024 03 09", "2024 Marx 09")) == {"CIT041"}


@pytest.mark.parametrize(("separator", "name"), [(";", "a1/b1,2"), (",", '"a1/b1,2"')])
def test_words_in_the_cells_of_a_spreadsheet(separator, name):
    rows = ["CITIFILE|A.01.01||", "VAR|FREQ|MAG|2", f"DATA|{name}|RI|", "SEG_LIST_BEGIN|||"]
    rows += ["SEG|1|3|2", "SEG_LIST_END|||", "BEGIN|||", "0.5|1||", "0.25|2||", "END|||"]
    (package,) = read_quietly("\n".join(rows).replace("|", separator).encode()).packages
    assert package.variables[0].values.tolist() == [1, 3]
    assert package.arrays["a1/b1,2"].tolist() == [0.5 + 1j, 0.25 + 2j]


@pytest.mark.parametrize(
    ("values", "words"),
    [("-20 -10", "power in dBm"), ("1e9 1e9", "power sweep"), ("1e18 2e18", "unit is probably")],
)
def test_doubtful_frequencies_reach_the_reader(values, words):
    content = f"CITIFILE A.01.01\nVAR FREQ MAG 2\nDATA S RI\nSEG_LIST_BEGIN\nSEG {values} 2\n"
    with pytest.warns(vf.ConformanceWarning, match=words):
        vf.read(f"{content}SEG_LIST_END\nBEGIN\n1,0\n1,0\nEND\n".encode())


def test_decibels_declared_as_magnitudes_reach_the_reader():
    with pytest.warns(vf.ConformanceWarning, match="negative magnitude -20"):
        vf.read(one_array(["-20,45"], "MAGANGLE"))


def test_rows_below_an_unknown_keyword_are_kept_as_comments():
    content = CLEAN.replace("NAME", "GAIN_LIST_BEGIN\n1 2\n3,4\nGAIN_LIST_END\nNAME")
    with pytest.warns(vf.ConformanceWarning, match="follow the unknown keyword 'GAIN_LIST_BEGIN'"):
        assert vf.read(content.encode()).packages[0].comments[-2:] == ["1 2", "3,4"]
    assert facts(content) == facts(CLEAN)
    assert "CIT011" in codes(CLEAN.replace("\nBEGIN", "\nBEGN", 1))
