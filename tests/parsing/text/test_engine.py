"""The text engine, on a toy grammar."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lark import Lark, UnexpectedInput

from vnaformats.diagnostics import Findings, Refusal
from vnaformats.diagnostics.catalogue import all_rules
from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.text import runs
from vnaformats.parsing.text.compiled import Compiled
from vnaformats.parsing.text.engine import Grammar
from vnaformats.parsing.text.lines import Text

all_rules()
TOY_PATH = Path(__file__).with_name("toy.lark")
TOY = Grammar(Compiled(TOY_PATH))
LARK = Lark.open(str(TOY_PATH), parser="lalr", start="file")
LINES = ["[Version] 2", "# MHz", "[Gain Range] 3 40", "[Begin]", "1 2", "3 4", "[End]"]


def read(lines, **options):
    findings = Findings()
    text = lines if isinstance(lines, str) else "".join(line + "\n" for line in lines)
    return TOY.read(Text(text.encode()), findings, **options), findings


def faults(lines):
    return [(one.kind, one.name, one.at.line) for one in read(lines)[0].faults]


def test_values_are_taken_by_name():
    document, findings = read(LINES)
    gain = document.tree.statement("gain")
    assert (gain["low"], gain["high"], document.tree["UNIT"]) == ("3", "40", "MHz")
    assert gain.at(gain.find("high"))[:2] == (3, 16)
    (block,) = document.tree.all("block")
    rows = block.statement("ROWS")
    assert document.text.data[rows.start : rows.stop] == b"1 2\n3 4\n"
    assert not findings.diagnostics()


def test_a_name_that_the_grammar_lacks_is_an_error():
    with pytest.raises(GrammarError, match="does not define UNITS"):
        read(LINES)[0].tree.get("UNITS")


def test_comments_indentation_and_a_last_line_without_its_end():
    text = "! a\n\n[Version] 2 ! b\r\n!\n  # Hz\n[Labels] \xb5 y ! c\n[Begin]\n 1\n! in rows\n[End]"
    document, findings = read(text)
    assert document.comments() == ["a", "b", "", "c"]
    unit = document.tree.statement("unit")
    assert document.comments(unit.start) == ["c"]
    assert document.comments(0, unit.start) == ["a", "b", ""]
    assert unit.at(unit.find("UNIT"))[:2] == (5, 5)
    assert not findings.diagnostics()


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (LINES[1:], [("missing", "version", 1)]),
        (["1 2"], [("missing", "unit", 1)]),
        (LINES[:-1], [("missing", "end", 6)]),
        ([*LINES[:-1], *LINES[3:]], [("missing", "end", 7)]),
        ([LINES[1], LINES[0], *LINES[2:]], [("misplaced", "version", 2)]),
        ([*LINES[:2], *LINES[3:], LINES[2]], [("misplaced", "gain", 7)]),
        ([*LINES[:3], *LINES[2:]], [("repeated", "gain", 4)]),
        ([LINES[0], *LINES], [("repeated", "version", 2)]),
        (["[Version] x", *LINES[1:]], [("malformed", "version", 1)]),
        ([*LINES[:3], "[Colour] red", *LINES[3:]], [("unknown", "", 4)]),
        (["A title", *LINES], [("dialect", "title", 1)]),
        ([*LINES[:2], "[gain-range]3 4", *LINES[3:]], [("dialect", "no_blank", 3)]),
        ([], [("missing", "unit", 1), ("missing", "ROWS", 1)]),
    ],
)
def test_each_fault_is_named_once(lines, expected):
    assert faults(lines) == expected


def test_one_fault_does_not_hide_the_next():
    lines = ["[Version] x", *LINES[1:], *LINES[3:] * 20, *LINES[3:-1]]
    assert faults(lines) == [("malformed", "version", 1), ("missing", "end", len(lines))]


def test_the_grammar_gives_rule_refusal_and_assumption():
    (found,) = read(["1 2"])[1].diagnostics()
    assert (found.code, found.assumed) == ("CV002", "read as Hz")
    assert found.message == "the unit line is missing"
    assert not read(["1 2"])[1].in_doubt
    assert read(LINES[:-1])[1].in_doubt


def test_a_misplaced_statement_takes_its_place_in_the_tree():
    document, findings = read([LINES[1], LINES[0], *LINES[2:]])
    assert [one.name for one in document.tree.statements()][:2] == ["version", "unit"]
    assert [one.name for one in document.statements][:2] == ["unit", "version"]
    assert findings.diagnostics()[0].message == "[Version] belongs above the unit line"


def test_a_format_may_revise_a_fault():
    assert not read(LINES[:-1], revise=lambda fault, document: None)[1].diagnostics()


def test_a_text_of_another_kind_is_given_up():
    with pytest.raises(Refusal, match="do not follow the format"):
        read(["?"] * 2000)


@given(st.lists(st.sampled_from([*LINES, "[Labels] a b", "! c", "", "?", "Title"]), max_size=10))
def test_it_agrees_with_lark_and_keeps_every_line(lines):
    document = read(lines)[0]
    try:
        accepted = bool(LARK.parse("".join(line + "\n" for line in lines)))
    except UnexpectedInput:
        accepted = False
    broken = [one for one in document.faults if one.kind not in ("dialect", "repeated")]
    assert not (accepted and broken)
    assert accepted or document.faults
    assert sorted(document.tree.statements(), key=lambda one: one.start) == document.statements


@given(st.lists(st.sampled_from(["1 2", " -3e5\t.5\r", "", "! x", "+ x", "x", " [End]", "/", ","])))
def test_a_run_ends_where_its_terminal_does(lines):
    data = "\n".join(one for line in lines for one in (line, "1 2", "3")).encode()
    pattern = TOY.byte_pattern("ROWS")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(runs, "_SHORT_BYTES", 0)
        patch.setattr(runs, "_FIRST_WINDOW_BYTES", 4)
        patch.setattr(runs, "_WINDOW_BYTES", 12)
        end = runs.end_of_run(
            runs.Run(pattern, takes_numeric_lines=True), Text(data, has_controls=False), 0
        )
    assert end == (found.end() if (found := pattern.match(data)) else 0)


def test_a_phrase_is_matched_alone():
    assert TOY.match("1-20", "range")["high"] == "20"
    assert TOY.match("1-", "range") == (3, "expected a whole number, found the end of the line")
    assert TOY.classify("[end] ! x").node.name == "end"


def test_the_writer_takes_order_and_keywords_from_the_grammar():
    values = {
        "block": [{"ROWS": iter([b"1 2\r\n"])}, {}],
        "labels": {"WORD": ["a", "b"]},
        "gain": {"high": {"COUNT": 9}, "low": {"COUNT": 1}, "comments": ["note"]},
        "unit": {"UNIT": "Hz"},
        "version": {"COUNT": 2},
    }
    assert b"".join(TOY.write({"keyword_file": values}, "\r\n")).decode().split("\r\n") == [
        *["[Version] 2", "# Hz", "! note", "[Gain Range] 1 9", "[Labels] a b"],
        *["[Begin]", "1 2", "[End]", "[Begin]", "[End]", ""],
    ]
    assert TOY.fill("end") == "[End]"


@pytest.mark.parametrize("values", [{}, {"COUNT": "x"}, {"COUNT": 1, "UNIT": "Hz"}])
def test_the_writer_refuses_values_that_do_not_fit(values):
    with pytest.raises(GrammarError):
        TOY.fill("version", values)
