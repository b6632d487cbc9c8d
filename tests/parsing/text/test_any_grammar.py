"""Grammars that know nothing of our conventions. Lark itself gives the expected results."""

import ast
import re
from pathlib import Path

import lark
import pytest
from lark.indenter import PythonIndenter

import vnaformats as vf
from tests.support import run

LARKS = Path(lark.__file__).with_name("grammars")
JSON = r"""
?start: value
?value: object | array | STRING | SIGNED_NUMBER -> number | "null" -> null
array: "[" [list{value}] "]"
object: "{" [list{pair}] "}"
pair: STRING ":" value
list{item}: item ("," item)*
%import common.ESCAPED_STRING -> STRING
%import common (SIGNED_NUMBER, WS)
%ignore WS
"""
PALINDROME = 'start: "a" start "a" | "b" start "b" | A | B\nA: /[a]/\nB: /[b]/'
PYTHON = 'def f(a, *b):  # µ\n    if a:\n        return {"k": [1.5,\n  b]}\n\nprint(f(0x1F)[1:])\n'


def shape(node):
    if isinstance(node, lark.Token):
        return node.type, str(node), node.line, node.column
    if isinstance(node, lark.Tree):
        return str(node.data), [shape(one) for one in node.children if one is not None]
    if node.is_token:
        return node.name, node.text, *node.at()[:2]
    return node.name, list(map(shape, node.children))


def assert_agrees(grammar, parser, text):
    try:
        expected = shape(parser.parse(text))
    except lark.LarkError:
        (found,) = grammar.check(text.encode()).diagnostics
        assert (found.code, bool(found.line and found.column)) == ("GRM001", True)
    else:
        assert shape(grammar.parse(text.encode())) == expected


def damaged(text):
    return [text, *(text[:at] + text[at + 2 :] for at in range(0, len(text), len(text) // 25 + 1))]


def test_the_grammar_of_lark_itself():
    grammar, parser = vf.Grammar.load(LARKS / "lark.lark"), lark.Lark.open(LARKS / "lark.lark")
    assert_agrees(grammar, parser, (LARKS / "common.lark").read_text())
    for text in damaged(JSON[:110]):
        assert_agrees(grammar, parser, text)
    assert all(parser.parse(one.decode()) for one in grammar.samples(3, seed=1))


def test_the_grammar_of_python():
    path = LARKS / "python.lark"
    parser = lark.Lark.open(path, parser="lalr", postlex=PythonIndenter(), start="file_input")
    grammar = vf.Grammar.load(path)
    for text in (*damaged(PYTHON), "if a:\n    b\n  c\n"):
        assert_agrees(grammar, parser, text)
    assert ast.dump(ast.parse(grammar.build(grammar.parse(PYTHON.encode())))) == ast.dump(
        ast.parse(PYTHON)
    )
    assert all(parser.parse(one.decode()) for one in grammar.samples(5, seed=1))


@pytest.mark.parametrize(
    ("source", "text"),
    [
        (JSON, '{"µ": [1, null,\n -2e3], "b": {}}'),
        (PALINDROME, "abbabba"),
        ("start: /x/~2..3", "xxx"),
    ],
)
def test_verdicts_trees_and_samples_are_those_of_lark(source, text, load):
    grammar, parser = load(source), lark.Lark(source)
    for changed in damaged(text):
        if not isinstance(_or_none(parser, changed), lark.Token):
            assert_agrees(grammar, parser, changed)
    assert all(parser.parse(one.decode()) is not None for one in grammar.samples(10, seed=1))


def _or_none(parser, text):
    try:
        return parser.parse(text)
    except lark.LarkError:
        return None


def test_a_fault_says_where_and_what_was_expected(load):
    (found,) = load(JSON).check(b'{"a": 1,\n  "b" 2}').diagnostics
    assert (found.line, found.column, found.message) == (2, 7, "expected ':', found '2}'")
    (found,) = load(JSON).check(b"[1").diagnostics
    assert found.message == "expected ',' or ']', found the end of the file"


def test_a_deep_tree_can_be_searched(load):
    assert load(JSON).parse(b"[" * 5000 + b"7" + b"]" * 5000)["SIGNED_NUMBER"] == "7"


def test_earley_is_held_to_a_limit(load):
    grammar = load('// Parser: Earley.\n\nstart: e\ne: e e | "x"')
    assert not grammar.check(b"x" * 8).diagnostics
    (found,) = grammar.check(b"x" * 5000, limits=vf.Limits(values=50_000)).diagnostics
    assert found.code == "GEN004"


def test_build_supplies_the_blanks_that_are_ignored(load):
    source = 'start: set+\nset: "set" CNAME [NUMBER] ";"\n%import common (CNAME, NUMBER, WS)\n'
    values = {"set": [{"CNAME": "a", "NUMBER": 1.5}, {"CNAME": "b"}]}
    assert load(source + "%ignore WS").build(values) == b"set a 1.5 ; set b ;"


def test_comments_that_only_resemble_constraints_are_prose(load):
    assert load('// Range: whatever you like.\nstart: "x"').parse(b"x").text == "x"


@pytest.mark.parametrize(
    ("source", "line", "words"),
    [
        ('start: a\n\na: ("x"\n', 3, "Unexpected end of the line"),
        ('start: a\n\na: "x" b\n', 3, "'b' used but not defined"),
        ('start: A\n\nA: "x" B\n', 3, "not defined: B"),
        ('start: a\na: "x"\na: "y"\n', 3, "more than once"),
        ("start: A\n\nA: /(x/\n", 3, "missing"),
        ('start: A\n\nA: "y" | /[x/\n', 3, "unterminated"),
        ("start: a\n\na: /(x/\n", 3, "missing"),
        ("start: A\nA: /x*/\n", 2, "no text at all"),
        ('start: "x"\n%import nowhere.X\n', 2, "no grammar nowhere"),
        ('start: "x"\n%import vnaformats.common (ROW)\n', 2, "has no ROW"),
        ('start: "x"\n%import .own.start -> b\n', 2, "circle"),
        ('start: "x"\n%ignore WS\n', 2, "WS"),
        ('start: "x"\n$\n', 2, "Unexpected"),
        ('start: t{"x"}\nt{a}: a t{t{a}}\n', 2, "without end"),
        ('A: "x"\n', 1, "no production"),
        ('start: a\n// If missing: ZZZ999.\na: "x"\n', 2, "no rule ZZZ999"),
    ],
)
def test_a_mistake_in_a_grammar_names_its_file_and_line(source, line, words, load):
    with pytest.raises(vf.GrammarError, match=rf"own\.lark:{line}: .*{words}"):
        load(source)


def test_explain_and_the_manual_need_no_description(load, tmp_path):
    load(JSON + 'TAG: "<script>"')
    (tmp_path / "a.txt").write_text('{\n"a": 1,\n"\x1b": 2\n}')
    shown = run("explain", "--grammar", tmp_path / "own.lark", tmp_path / "a.txt").output
    assert re.findall(r"\d  (\S+) +\|", shown) == ["object", "pair", "pair", "object"]
    assert "\x1b" not in shown
    assert run("docs", "--grammar", tmp_path / "own.lark", tmp_path / "m").exit_code == 0
    page = (tmp_path / "m" / "index.html").read_text()
    assert (page.count("<svg"), "&lt;script&gt;" in page, "Not described" in page) == (
        6,
        True,
        False,
    )
