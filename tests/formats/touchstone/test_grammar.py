"""The published grammar is the parser: plain Lark agrees with it, and edits to it take effect."""

import os
import re
import shutil
import subprocess
import sys
from itertools import pairwise

import pytest
from lark import Lark

import vnaformats as vf
from tests.support import CORPUS, needs_corpus
from vnaformats.diagnostics.catalogue import all_rules
from vnaformats.formats.touchstone.rule_examples import MIXED, WITH_NOISE, with_line
from vnaformats.formats.touchstone.syntax import GRAMMAR
from vnaformats.parsing.text.compiled import definitions
from vnaformats.parsing.text.conventions import GRAMMARS, grammar_path


@pytest.fixture(scope="module")
def plain_lark():
    return Lark.open(str(grammar_path("touchstone")), parser="lalr", start="file")


@needs_corpus
def test_plain_lark_accepts_every_conforming_file_of_the_corpus(plain_lark):
    accepted = 0
    for path in sorted((CORPUS / "touchstone").glob("*/*")):
        report = vf.check(path)
        if report.ok and "TS034" not in {found.code for found in report.diagnostics}:
            accepted += bool(plain_lark.parse(path.read_bytes().decode("ascii")))
    assert accepted > 80


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", " ! note\n\n"])
@pytest.mark.parametrize("last", ["", "\n", "\n! the end", "  "])
def test_plain_lark_accepts_conforming_files_however_their_lines_end(plain_lark, line_end, last):
    examples = {rule.passing for code, rule in all_rules().items() if code.startswith("TS")}
    examples |= {with_line("[Reference]\n50\n 50", MIXED.replace(" C1", "\n C1"))}
    examples |= {with_line("[Begin Information]\n[A] 1\n[End Information]", WITH_NOISE)}
    for example in examples:
        content = (example.rstrip("\n") + last).replace("\n", line_end)
        assert vf.check(content.encode()).ok, content
        assert plain_lark.parse(content)


def test_no_message_shows_a_terminal_name():
    terminals = {name for name in definitions("touchstone") if name.isupper() and "_" in name}
    statement = "[Two-Port Data Order] 12_21"
    for first, second in pairwise(range(len(statement))):
        mismatch = GRAMMAR.classify(statement[:first] + "?" + statement[second:]).mismatch
        assert not terminals & set(re.findall(r"\w+", mismatch.message if mismatch else ""))


_WITH_EDITED_GRAMMAR = """
import io, pathlib, sys
import vnaformats.grammars
vnaformats.grammars.__file__ = sys.argv[1]
import vnaformats as vf
from tests.support import codes, run, written
content, _ = written(vf.NetworkData([1], [[[1, 2j], [3, 4]]], z_ref=[50, 75]), name="a.ts")
pathlib.Path(sys.argv[2]).write_bytes(content)
assert vf.read(content, format="touchstone").data.values.tolist() == [[[1, 2j], [3, 4]]]
assert "number_of_ports" in run("explain", sys.argv[2]).output
print(*sorted(codes(sys.stdin.read(), "a.ts")))
"""


def test_reader_checker_writer_and_explain_follow_an_edit(tmp_path):
    edits = {
        r"\[Number[ -]of[ -]Ports\]": r"\[Port[ -]Count\]",
        'RI: "RI"i': 'RI: "XY"i',
        "version _EOL option_line _EOL": "option_line _EOL version _EOL",
        "_setting: two_port_order _EOL\n    | number_of_frequencies": (
            "_setting: number_of_frequencies _EOL\n    | two_port_order"
        ),
    }
    shutil.copytree(GRAMMARS / "text", tmp_path / "text")
    grammar = tmp_path / "text" / "touchstone.lark"
    source = grammar.read_text("utf-8")
    for old, new in edits.items():
        assert old in source
        source = source.replace(old, new)
    grammar.write_text(source, "utf-8")
    command = [sys.executable, "-c", _WITH_EDITED_GRAMMAR, tmp_path / "x.py", tmp_path / "a.ts"]
    environment = os.environ | {"PYTHONPATH": str(GRAMMARS.parent)}
    unedited = MIXED.replace(" RI ", " XY ")
    done = subprocess.run(command, input=unedited, capture_output=True, text=True, env=environment)
    assert done.stderr == ""
    assert {"TS010", "TS018"} <= set(done.stdout.split())
    assert (tmp_path / "a.ts").read_text().splitlines()[:4] == [
        "# Hz S XY R 50",
        "[Version] 2.0",
        "[Port Count] 2",
        "[Number of Frequencies] 1",
    ]
