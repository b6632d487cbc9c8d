"""The one form of a grammar, from which every use of it works."""

import re
import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

import vnaformats as vf
from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.text import compiled, conventions, runs
from vnaformats.parsing.text.compiled import Compiled
from vnaformats.parsing.text.engine import Grammar
from vnaformats.parsing.text.lines import Text
from vnaformats.parsing.text.phrases import Phrases


def grammar_of(folder, source, name="own"):
    (folder / f"{name}.lark").write_text(source, "utf-8")
    return Compiled(folder / f"{name}.lark")


@pytest.mark.parametrize(
    ("body", "usual"),
    [
        ("[A] B", "A? B"),
        ("A~0..1 (B)", "A? B"),
        ("((A B)) A", "A B A"),
        ("(A | (B | A B))", "A | B | A B"),
        ("[A | B]   A ~ 2..3 // a remark", "(A | B)? A~2..3"),
        ('A -> first\n  // between\n  | "a".."c" "x"i', 'A -> first | "a".."c" "x"i'),
    ],
)
def test_spellings_that_mean_the_same_give_one_form(body, usual, tmp_path):
    assert grammar_of(tmp_path, f'a: {body}\nA: "A"\nB: "B"').definitions["a"].body == usual


def test_an_imported_name_keeps_its_description_and_its_place(tmp_path):
    grammar_of(tmp_path, '\n// Dialect TS001, refused: a digit.\nDIGIT: "0".."9"\n', "other")
    source = "%import .other.DIGIT -> D\n// Pairs.\n// If missing: TS016.\na: two{D}\ntwo{x}: x x"
    found = grammar_of(tmp_path, source).definitions
    digit = found["D"]
    assert (digit.description, digit.if_used, digit.line) == ("a digit.", ("TS001", True, None), 3)
    assert digit.file.endswith("other.lark")
    assert (found["a"].description, list(found["a"].verdicts)) == ("Pairs.", ["missing"])
    assert found["two{D}"].body == "D D"


def test_what_is_stored_goes_stale_with_an_imported_grammar(tmp_path, monkeypatch):
    monkeypatch.setattr(compiled, "_STORED", tmp_path)
    grammar_of(tmp_path, 'X: "x"\n', "other")
    path = grammar_of(tmp_path, "%import .other.X\na: X\n").path
    Compiled(path, is_ours=True).store("tables")
    assert Compiled(path, is_ours=True).stored("tables")
    grammar_of(tmp_path, 'X: "y"\n', "other")
    assert Compiled(path, is_ours=True).tables.patterns["X"] == "y"


def test_phrases_read_square_brackets_as_optional(tmp_path, monkeypatch):
    shutil.copytree(conventions.GRAMMARS / "text", tmp_path / "text")
    source = conventions.grammar_path("touchstone_comments").read_text("utf-8")
    grammar_of(tmp_path / "text", re.sub(r"(?<= )(_[A-Z]+)\?", r"[\1]", source), "edited")
    usual = Phrases("touchstone_comments").pattern("port_data")
    monkeypatch.setattr(conventions, "GRAMMARS", tmp_path)
    assert Phrases("edited").pattern("port_data") == usual


def test_values_that_a_fixed_order_leaves_over_are_refused(tmp_path):
    grammar = Grammar(grammar_of(tmp_path, 'a: (_x | "-")* C\n_x: A? "." \nA: /a/\nC: /c/'))
    assert grammar.fill("a", {"A": ["a", "a"]}) == "a.a.c"
    with pytest.raises(GrammarError, match="no place for C"):
        grammar.fill("a", {"C": ["c", "c"]})


OPTIONAL = [f'("K{k}" _EOL)?' for k in range(30)]


@pytest.mark.parametrize(
    ("statement", "problem"),
    [
        (f"file: {' '.join(OPTIONAL)}", "50,000 forms"),
        ('file: ("a" | "b" | "c")~30', "50,000 forms"),
        ('file: "a"~-1', "cannot occur -1 times"),
        (f"%import .{'a' * 400}.X", ""),
        (f"// Size of COUNT: {'9' * 5000}.\nfile: COUNT+", "write this constraint like"),
        (f"// Range: 1 to {'9' * 5000}.\nfile: COUNT+", "write this constraint like"),
    ],
    ids=["optional", "choices", "negative", "import", "size", "range"],
)
def test_a_grammar_beyond_all_use_is_a_located_mistake(tmp_path, statement, problem):
    (tmp_path / "own.lark").write_text(f"%import vnaformats.common (_EOL, COUNT)\n{statement}\n")
    with pytest.raises(GrammarError, match=f"own.lark:2: .*{problem}"):
        vf.Grammar.load(tmp_path / "own.lark")


def test_many_optional_parts_can_each_have_a_production(tmp_path):
    lines = ["%import vnaformats.common (_EOL)", f"file: {' '.join(f'k{k}' for k in range(30))}"]
    lines += [f"k{k}: {part}" for k, part in enumerate(OPTIONAL)]
    (tmp_path / "own.lark").write_text("\n".join(lines))
    grammar = vf.Grammar.load(tmp_path / "own.lark")
    assert grammar.check(b"K3\nK27\n").ok
    assert not grammar.check(b"K27\nK3\n").ok


DECLARING = [
    (name, one.name)
    for name in ("touchstone", "citi", "covariance", "mdif", "tables")
    for one in Grammar(name).definitions.values()
    if one.declared("Goes on over") or one.declared("Goes on up to")
]
LINES = ["1 2", " -3e5\t.5\r", "", " \r", "! x", "% x", "+ x", "x", " [End]", "#", "/", ",", "-.z"]


@pytest.mark.parametrize(("name", "terminal"), DECLARING)
@given(st.lists(st.sampled_from(LINES), max_size=30))
def test_a_run_takes_the_lines_that_its_definition_declares(name, terminal, lines):
    grammar, data = Grammar(name), "\n".join(["1 2", *lines]).encode()
    run = runs.Run.of(grammar.byte_pattern(terminal), grammar.definitions[terminal])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(runs, "_SHORT_BYTES", 0)
        patch.setattr(runs, "_FIRST_WINDOW_BYTES", 4)
        patch.setattr(runs, "_WINDOW_BYTES", 6)
        end = runs.end_of_run(run, Text(data, has_controls=False), 0)
    assert end == run.pattern.match(data).end()
