"""Users' grammars that follow our conventions."""

import gzip
import re
from pathlib import Path

import numpy as np
import pytest

import vnaformats as vf
from tests.support import run

ACME_PATH = Path(__file__).with_name("acme.lark")
ACME = vf.Grammar.load(ACME_PATH)
SWEEP = "ACME 2\nPOINTS 3\n1e9 0.5 -0.25\n\n2e9 .125 +4\n3e9 -7 8.\n  END\n"
ROWS = [[1e9, 0.5, -0.25], [2e9, 0.125, 4], [3e9, -7, 8]]
COMMON = "%import vnaformats.common (_EOL, _BLANK, ROWS, COUNT, NUMBER, WORD, TEXT)\n"


def faults(grammar, text):
    return [(one.code, one.line, one.column) for one in grammar.check(text.encode()).diagnostics]


@pytest.mark.parametrize(
    "content",
    [
        SWEEP.encode(),
        SWEEP.rstrip().encode(),
        SWEEP.replace("\n", "\r\n").encode(),
        SWEEP.replace("\n", "\r").encode(),
        SWEEP.encode("utf-16"),
        SWEEP.encode("utf-8-sig"),
        gzip.compress(SWEEP.encode(), mtime=0),
    ],
)
def test_the_tree_has_values_rows_and_places(content):
    tree = ACME.parse(content)
    assert tree.find("table").numbers().tolist() == ROWS
    assert (tree.find("magic")["COUNT"], tree["end"]) == ("2", "END")
    assert tree.find("points").find("COUNT").at()[:2] == (2, 8)
    assert (tree.find("table").line.number, tree.find("end").at()[:2]) == (3, (7, 3))


def test_every_fault_is_found_in_one_run():
    text = "ACME 3\nPOINTS 9\n1 2 3\n4 5\nhello\n6 7 8 9\n1 2 z\n"
    assert faults(ACME, text) == [
        ("GRM004", 1, 6),
        ("GRM005", 2, 8),
        ("GRM006", 4, 4),
        ("GRM001", 5, 1),
        ("GRM006", 6, 7),
        ("TXT014", 7, 5),
        ("GRM002", 7, 6),
    ]
    with pytest.raises(vf.FormatError, match="magic is 3, but must be from 1 to 2"):
        ACME.parse(text.encode())


def test_comments_are_there_for_a_plug_in_to_keep(load):
    source = '_COMMENT_MARK: "!"\nfile: _EOL? name _EOL ROWS\nname: /"[^"]*"/'
    tree = load(COMMON + source).parse(b'! top\n"a!b" ! beside\n1 2 !in\n3 4\n! last')
    assert tree.comments() == ["top", "beside", "in", "last"]


def test_limits_apply():
    report = ACME.check(gzip.compress(SWEEP.encode()), limits=vf.Limits(expanded_bytes=9))
    assert [one.code for one in report.diagnostics] == ["GEN004"]


@pytest.mark.parametrize(
    ("run_name", "text", "expected"),
    [
        ("ROWS", "1.5, 2\n-3,4e1\n", [[1.5, 2], [-3, 40]]),
        ("ROWS", "1,2,3", [[1, 2, 3]]),
        ("COMMA_ROWS", "1,5\n2,5\n", [[1, 5], [2, 5]]),
        ("SEMICOLON_ROWS", "1; 5\n2;6\n", [[1, 5], [2, 6]]),
        (
            "COMPLEX_ROWS",
            " +1.0e-01-j2.0e-01\n7\n3+4j\n-j2\n",
            [[0.1 - 0.2j], [7], [3 + 4j], [-2j]],
        ),
        ("ROWS", "1 2 // a, b\n// 9 9\n3 4\n", [[1, 2], [3, 4]]),
    ],
)
def test_rows_of_each_kind(run_name, text, expected, load):
    source = f'%import vnaformats.common (_EOL, {run_name})\n_COMMENT_MARK: "//"\n'
    grammar = load(f"{source}file: _EOL? {run_name}")
    assert grammar.parse(text.encode()).numbers().tolist() == expected
    assert grammar.parse(grammar.build(np.array(expected))).numbers().tolist() == expected


@pytest.mark.parametrize(
    ("text", "code"),
    [("1,5\n2,5\n", "TXT012"), ("1.0,,3\n2,,4\n", "GRM006"), ("1.0,2,3\n4,,5 6\n", "GRM006")],
)
def test_a_comma_never_shifts_a_column_in_silence(text, code, load):
    assert [one[0] for one in faults(load(COMMON + "file: _EOL? ROWS"), text)] == [code]


def test_rows_of_unequal_length_are_no_array_unless_they_wrap(load):
    tree = load(COMMON + "file: _EOL? ROWS").parse(b"1 2\n3\n4 5\n6\n")
    assert tree.numbers(columns=3).tolist() == [[1, 2, 3], [4, 5, 6]]
    with pytest.raises(vf.FormatError, match="this row has 1 numbers"):
        tree.numbers()


LAYOUTS = [
    'file: _EOL? head _EOL (row _EOL)+\nhead: "H" _BLANK COUNT\nrow: NUMBER _BLANK NUMBER',
    'file: _EOL? head row+\nhead: "H" _BLANK COUNT _EOL\nrow: NUMBER _BLANK NUMBER _EOL',
    'file: [_EOL] head (row _EOL)~1..9\nhead: "H" COUNT _EOL\nrow: NUMBER NUMBER\n%ignore _BLANK',
    'file: _EOL? line{head} line{row}+\nline{x}: x _EOL\nhead: "H " COUNT\nrow: NUMBER " " NUMBER',
]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_way_to_write_a_line_gets_every_fault(layout, load):
    grammar = load(COMMON + layout)
    rows = grammar.parse(b"H 7\n1 -2\n3.5 4").all("row")
    assert [row.numbers().tolist() for row in rows] == [[[1, -2]], [[3.5, 4]]]
    assert rows[1].all("NUMBER")[1].at()[:2] == (3, 5)
    assert [line for _, line, _ in faults(grammar, "H x\n1 2\n3 y\n5 6\n7\n")] == [1, 3, 5]
    assert all(not grammar.check(one).diagnostics for one in grammar.samples(5, seed=1))


def test_what_lark_accepts_is_never_refused(load):
    """The lexer of an LALR parser takes the 1 of 1.5 for a COUNT here."""
    source = 'file: ((a | b) _EOL)+\na: WHOLE\nb: NUMBER "!"\nWHOLE.2: /[0-9]+/'
    assert load(COMMON + source).parse(b"1\n1.5!\n")["NUMBER"] == "1.5"


def test_deep_nesting_and_endless_faults_end(load):
    source = 'file: block+\nblock: open _EOL (block | item _EOL)* close _EOL\nopen: "{"\nclose: "}"'
    grammar = load(f'{COMMON}{source}\nitem: "x" COUNT')
    assert grammar.parse(b"{\n" * 3000 + b"x1\n" + b"}\n" * 3000)["COUNT"] == "1"
    assert [line for _, line, _ in faults(grammar, "{\nx\n{\nxy\n}\n}\n")] == [2, 4]
    assert faults(grammar, "}\n?\n{\nx1\n{\n" * 400)


def test_dialects_and_verdicts_are_obeyed(load):
    source = 'file: (a | b | c) _EOL\na: "A"\n// Dialect TS001: b.\nb: "B"\n'
    grammar = load(f'{COMMON}{source}// Dialect TS005, refused: c.\nc: "C"')
    with pytest.warns(vf.ConformanceWarning, match="TS001"):
        assert "b" in grammar.parse(b"B\n")
    with pytest.raises(vf.FormatError, match="TS005"):
        grammar.parse(b"C\n")
    assert set(grammar.samples(9, seed=1)) == {b"A\n"}


def test_a_required_statement_that_is_never_assumed_is_still_missed(load):
    grammar = load(COMMON + 'file: a _EOL b _EOL\na: "A"\n// Never assumed.\nb: "B"')
    assert faults(grammar, "A\n") == [("GRM002", 1, 2)]


@pytest.mark.parametrize(
    "values",
    [
        {"magic": 2, "table": ROWS},
        {"magic": "ACME 2", "points": "3", "table": ROWS, "end": "END"},
        {"magic": {"COUNT": "2"}, "points": {"COUNT": 3}, "table": {"ROWS": np.array(ROWS)}},
        {"magic": np.int64(2), "end": True, "table": {"ROWS": ROWS}},
        {
            "magic": ACME.parse(SWEEP.encode()).find("magic"),
            "table": {"real": [0.5, 0.125, -7], "frequency": [1e9, 2e9, 3e9]}
            | {"imaginary": [-0.25, 4, 8]},
        },
    ],
)
def test_build_takes_values_and_fills_in_the_count(values):
    lines = ACME.build(values).decode().splitlines()
    assert [*lines[:2], lines[-1]] == ["ACME 2", "POINTS 3", "END"]
    assert np.loadtxt(lines[2:-1]).tolist() == ROWS


def test_build_gives_a_parsed_file_back():
    assert ACME.build(ACME.parse(SWEEP.encode())) == SWEEP.encode()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"magic": None}, "in magic: COUNT needs a value"),
        ({"magic": 3}, "magic is 3, but must be from 1 to 2"),
        ({"magic": "1\nPOINTS 3"}, "does not match COUNT"),
        ({"points": 4}, "points is 4, but table has 3 rows"),
        ({"colour": "red"}, "no place for colour"),
        ({"table": [[1, 2]]}, "expected 3 numbers"),
        ({"table": [[1, 2, 3], [4]]}, "ROWS takes rows of real numbers"),
        ({"table": [[1, 2, 3j]]}, "ROWS takes rows of real numbers"),
        ({"table": [[1, 2, np.nan]]}, "TXT013"),
    ],
)
def test_build_refuses_by_name(change, message):
    with pytest.raises(vf.GrammarError, match=message):
        ACME.build({"magic": 1, "table": ROWS} | change)


def test_build_refuses_a_value_that_would_be_read_as_something_else(load):
    grammar = load(COMMON + 'file: (name _EOL)* (end _EOL)?\nname: WORD\nend: "END"')
    assert grammar.build({"name": ["a", "b"]}) == b"a\nb\n"
    with pytest.raises(vf.GrammarError, match="'END' would not be read back"):
        grammar.build({"name": ["a", "END"]})


def test_build_guesses_no_alternative(load):
    grammar = load(COMMON + 'file: unit _EOL value _EOL\nunit: "Hz" | "GHz"\nvalue: NUMBER')
    assert grammar.build({"unit": "GHz", "value": 0.1}) == b"GHz\n0.1\n"
    with pytest.raises(vf.GrammarError, match="unit needs a value"):
        grammar.build({"value": 1})


def test_samples_are_valid_varied_and_repeatable():
    samples = ACME.samples(20, seed=1)
    assert samples == ACME.samples(20, seed=1)
    assert len(set(samples)) == 20
    for sample in samples:
        magic, points, *rows, end = sample.decode().splitlines()
        assert (magic in ("ACME 1", "ACME 2"), points, end) == (True, f"POINTS {len(rows)}", "END")
        assert np.loadtxt(rows, ndmin=2).shape == (len(rows), 3)


def test_the_signature_is_the_first_keyword(load):
    signature = re.compile(ACME._engine.signature())
    assert signature.search(b"\n ACME x")
    assert not signature.search(b"! ACME 1")
    assert load(COMMON + 'file: (TEXT _EOL)* "ACME" _EOL')._engine.signature() is None


def test_explain_and_the_manual(tmp_path):
    (tmp_path / "a.acme").write_text(SWEEP.replace("POINTS 3", "POINTS 4"))
    shown = run("explain", "--grammar", ACME_PATH, tmp_path / "a.acme").output
    assert re.search(r"2 +points +\| POINTS 4.*GRM005.*5 +ROWS +\| 2e9", shown, re.S)
    assert run("docs", "--grammar", ACME_PATH, tmp_path / "manual").exit_code == 0
    manual = (tmp_path / "manual" / "index.html").read_text()
    assert (tmp_path / "manual" / "rules-grm.html").exists()
    for words in ("A sweep of the ACME 200.", "1 to 2", "frequency, real, imaginary", "<svg"):
        assert words in manual


COUNTED = """%import vnaformats.common (_EOL, ROWS, COUNT)
file: points _EOL table
// {}
points: "N=" COUNT
// Columns: {}.
table: ROWS
"""


@pytest.mark.parametrize(
    "comment", ["Count: table.", "counts: table", "Range : 1 to 9.", "Rnage: above 0."]
)
def test_a_misspelt_constraint_is_a_mistake(load, comment):
    with pytest.raises(vf.GrammarError, match=r"own\.lark:3: to make this a constraint"):
        load(COUNTED.format(comment, "f, level"))


def test_columns_have_different_names_and_no_masked_numbers(load):
    with pytest.raises(vf.GrammarError, match="same name"):
        load(COUNTED.format("Counts: table.", "f, f"))
    grammar = load(COUNTED.format("Count: how many rows follow.", "f, level"))
    masked = np.ma.masked_equal([[1.0, -999.0]], -999)
    for table in (masked, {"f": masked[:, 0], "level": masked[:, 1]}):
        with pytest.raises(vf.GrammarError, match="masked"):
            grammar.build({"points": 1, "table": table})
    with pytest.raises(vf.GrammarError, match="takes the columns f, level"):
        grammar.build({"points": 1, "table": {"f": [1], "levle": [2]}})
