"""The manual of a user's grammar has examples in that format."""

import re

import vnaformats as vf
from tests.support import ROOT, run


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
