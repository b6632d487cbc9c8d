"""The manual of a user's grammar has examples in that format, and legible diagrams."""

import re
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import lark

import vnaformats as vf
from tests.support import ROOT, run
from vnaformats.diagnostics.catalogue import all_rules
from vnaformats.generate.manual import document as doc
from vnaformats.generate.manual.general_examples import GENERAL_EXAMPLES
from vnaformats.generate.manual.text import engine_blocks


def manual_of(grammar, folder):
    assert run("docs", folder, "--markdown", "--grammar", grammar).exit_code == 0
    return {path.name: path.read_text("utf-8") for path in folder.glob("*.md")}


def test_the_examples_of_a_general_rule_break_and_keep_it(tmp_path):
    path = ROOT / "tests" / "plug_ins" / "acme.lark"
    pages, grammar = manual_of(path, tmp_path), vf.Grammar.load(path)
    assert re.search(r"\| ACME \d", pages["README.md"])
    assert not {"rules-cv.md", "rules-box.md"} & pages.keys()
    section = pages["rules-grm.md"].partition('id="grm005"')[2].partition("\n## ")[0]
    assert "'check --fix' cannot repair this." in section
    failing, passing = re.findall(r"(?s)```text\n(.*?)```", section)
    assert {found.code for found in grammar.check(failing.encode()).diagnostics} == {"GRM005"}
    assert not grammar.check(passing.encode()).diagnostics


def test_a_grammar_that_gives_no_file_still_has_a_manual(tmp_path):
    (grammar := tmp_path / "odd.lark").write_text("start: WORD\nWORD: /a(?=b)/\n")
    page = manual_of(grammar, tmp_path / "out")["README.md"]
    assert "WORD" in page
    assert "An example" not in page


def test_no_box_of_a_diagram_covers_another_or_leaves_the_picture():
    """The productions of Python are nested deeply, and so take several rows inside choices."""
    grammar = vf.Grammar.load(Path(lark.__file__).parent / "grammars" / "python.lark")
    diagrams = [one for one in engine_blocks(grammar._engine) if isinstance(one, doc.Diagram)]
    assert len(diagrams) > 100
    for diagram in diagrams:
        for drawing in ElementTree.fromstring(f"<both>{diagram.inline}</both>"):
            sizes = (
                [float(box.get(one)) for one in ("x", "y", "width", "height")]
                for box in drawing.iter("rect")
            )
            boxes = [(x, y, x + width, y + height) for x, y, width, height in sizes]
            assert all(box[3] <= float(drawing.get("height")) for box in boxes), diagram.name
            for a, b in combinations(boxes, 2):
                assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1], diagram.name


def test_each_general_rule_has_an_example_that_breaks_only_it(tmp_path):
    assert set(GENERAL_EXAMPLES) == {code for code in all_rules() if code.startswith("GRM")}
    for code, (text, (failing, passing)) in GENERAL_EXAMPLES.items():
        (tmp_path / f"{code}.lark").write_text(text)
        grammar = vf.Grammar.load(tmp_path / f"{code}.lark")
        assert {found.code for found in grammar.check(failing).diagnostics} == {code}
        assert not grammar.check(passing).diagnostics
