"""Constraints in the comments of a grammar, with either parser."""

import pytest

import vnaformats as vf
from vnaformats.parsing.text.compiled import Compiled
from vnaformats.parsing.text.engine import Grammar
from vnaformats.parsing.text.lines import Text

HEAD = "%import vnaformats.common (_EOL, _BLANK, ROWS, COUNT, NUMBER, WORD)\n"
BLOCKS = """
// Unique: WORD.
// Required: unit.
file: _EOL? total _EOL ((unit | gain) _EOL)* block+
// Counts: block.
// Range: at most 3.
total: "TOTAL" _BLANK COUNT
unit: "HZ"
// Range: above -1 and below 1; else TS015.
gain: "GAIN" (_BLANK NUMBER)+
// Size of labels: 2 times ports.
block: name _EOL ports _EOL labels _EOL table points _EOL
name: "NAME" _BLANK WORD
// Increasing: COUNT.
ports: "PORTS" (_BLANK COUNT)+
labels: "LABELS" (_BLANK LABEL)+
// Columns: frequency,
// value.
// Increasing: frequency.
// Range of value: 0 to 0.5.
table: ROWS
// The rows above. Counts: table.
points: "POINTS" _BLANK COUNT
LABEL: /[a-z]/
"""
FILE = """TOTAL 2
HZ
GAIN -0.99 0.99
NAME a
PORTS 1 3
LABELS a b c d
1 0
2 0.5
POINTS 2
NAME b
PORTS 7
LABELS a b
-5 0.25
POINTS 1
"""


@pytest.fixture(params=["", "// Parser: Earley.\n\n"], ids=["lines", "lark"])
def grammar(request, load):
    return load(request.param + HEAD + BLOCKS)


def test_each_breach_has_its_rule_and_its_place(grammar):
    assert not grammar.check(FILE.encode()).diagnostics
    for old, new, expected in [
        ("TOTAL 2", "TOTAL 3", ("GRM005", 1, 7)),
        ("HZ\n", "", ("GRM002", 1, 1)),
        ("-0.99", "-1", ("TS015", 3, 6)),
        (" 0.99", " 1.0", ("TS015", 3, 12)),
        ("NAME b", "NAME a", ("GRM007", 10, 6)),
        ("1 3", "3 3", ("GRM008", 5, 9)),
        ("a b c d", "a b c", ("GRM005", 6, 1)),
        ("2 0.5", "2 0.5001", ("GRM004", 8, 3)),
        ("2 0.5", "1 0.5", ("GRM008", 8, 1)),
        ("-5 0.25", "-5 0.25 1", ("GRM006", 13, 9)),
        ("POINTS 1", "POINTS 2", ("GRM005", 14, 8)),
    ]:
        found = grammar.check(FILE.replace(old, new).encode()).diagnostics
        assert [(one.code, one.line, one.column) for one in found] == [expected]


def test_samples_obey_the_constraints(grammar):
    for sample in grammar.samples(4, seed=2):
        tree = grammar.parse(sample)
        assert int(tree.find("total")["COUNT"]) == sample.count(b"NAME ") <= 3
        for block in tree.all("block"):
            frequency, value = block.find("table").numbers().T
            assert sorted(set(frequency)) == list(frequency)
            assert 0 <= min(value) <= max(value) <= 0.5
            assert int(block.find("points")["COUNT"]) == len(value)


@pytest.mark.parametrize(
    ("source", "good", "bad"),
    [
        (
            "file: (n _EOL t)+\n// Counts: t.\nn: /n/ COUNT\nt: ROWS",
            "n1\n1\nn2\n1\n2\n",
            "n2\n1\nn1\n1\n2\n",
        ),
        (
            "file: (n _EOL (w _EOL)*)+\n// Counts: w.\nn: COUNT\nw: /w/",
            "0\n2\nw\nw\n",
            "1\n1\nw\nw\n",
        ),
        ("file: n _EOL t\n// Counts: t.\nn: COUNT\nt: (w _EOL)+\nw: /w/", "2\nw\nw\n", "1\nw\nw\n"),
        ("file: n _EOL\n// Counts: WORD.\nn: COUNT (_BLANK WORD)*", "2 a b\n", "2 a\n"),
    ],
)
def test_a_count_applies_to_the_nearest_part(source, good, bad, load):
    grammar = load(HEAD + source)
    assert not grammar.check(good.encode()).diagnostics
    assert {one.code for one in grammar.check(bad.encode()).diagnostics} == {"GRM005"}
    assert not any(grammar.check(one).diagnostics for one in grammar.samples(5, seed=1))


@pytest.mark.parametrize(
    ("comment", "words"),
    [
        ("Range: 2 to 1.", "write this constraint like"),
        ("Range: one to two.", "write this constraint like"),
        ("Counts: tabel.", "no tabel"),
        ("Increasing: frequency.", "no part or column named frequency"),
        ("Range: 1 to 2; else ZZZ001.", "no rule ZZZ001"),
        ("Unique: _BLANK.", "needs a node for _BLANK"),
        ("If missing: whatever.", "write this like"),
        ('Separator: ";".', "above a terminal such as ROWS"),
        ("Range: 1 to 2.\n", "directly above its definition"),
    ],
)
def test_a_mistake_in_a_constraint_shows_at_load(comment, words, load):
    with pytest.raises(vf.GrammarError, match=rf"own\.lark:4: .*{words}"):
        load(f'{HEAD}file: a _EOL\n// A line.\n// {comment}\na: "A" _BLANK COUNT')


def test_a_grammar_without_a_valid_file_gives_no_sample(load):
    with pytest.raises(vf.GrammarError, match="no valid file"):
        load('start: "x" start').samples(1)


def test_a_remembered_header_hides_no_breach(tmp_path):
    """Our own formats remember the headers that were clean."""
    (tmp_path / "own.lark").write_text(HEAD + BLOCKS)
    grammar = Grammar(Compiled(tmp_path / "own.lark"))

    def kinds(text):
        return [one.kind for one in grammar.parse(Text(text.encode())).faults]

    assert kinds(FILE) == kinds(FILE) == []
    assert kinds(FILE.replace("NAME b", "NAME a")) == ["unique"]
    assert kinds(FILE.replace("2 0.5", "1 0.5")) == ["increasing"]


def test_a_range_may_have_only_whole_numbers(load):
    grammar = load(
        HEAD + "file: _EOL? gain _EOL\n// Range: whole, above -3 and at most 40.\n"
        'gain: "GAIN" (_BLANK NUMBER)+\n'
    )
    assert grammar.check(b"GAIN -2 2.0 4e1\n").ok
    for word in ("2.5", "-3", "41"):
        (found,) = grammar.check(f"GAIN 1 {word}\n".encode()).diagnostics
        assert (found.code, found.column) == ("GRM004", 8)
        assert found.message == f"gain is {word}, but must be whole, above -3 and at most 40"
    numbers = {float(word) for one in grammar.samples(10, seed=1) for word in one.split()[1:]}
    assert numbers <= set(range(-2, 41))
