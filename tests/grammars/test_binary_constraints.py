"""After an edit of a range in a binary grammar alone, the check follows it."""

import json
import os
import shutil
import subprocess
import sys

from tests.support import ROOT

_CHECK = """
import json
import vnaformats as vf
from vnaformats.formats.a4m import rules

examples = [rules.SMOOTHING.failing(), rules.SPL_SWITCH.failing(), rules.SCALE.passing()]
reports = [vf.check(file, format="a4m") for file in examples]
print(json.dumps([[one.code for one in report.diagnostics] for report in reports]))
"""


def test_the_codes_of_a_field_and_their_rule_come_from_the_grammar(tmp_path):
    package = tmp_path / "vnaformats"
    shutil.copytree(ROOT / "vnaformats", package)
    shutil.copytree(ROOT / "grammars", package / "grammars")
    grammar = package / "grammars" / "binary" / "a4m.py"
    source = grammar.read_text("utf-8")
    for old, new in [
        ("Codes(Int16ul, SMOOTHINGS,", "Codes(Int16ul, range(9),"),
        ('[0, 1], rule="A4M033"', '[0, 1], rule="A4M030"'),
        ('"gain"\n    / Int16ul', '"gain"\n    / Range(Int16ul, 99, rule="A4M018")'),
    ]:
        assert old in source, "the edit no longer fits the grammar"
        source = source.replace(old, new)
    grammar.write_text(source, "utf-8")
    done = subprocess.run(
        [sys.executable, "-P", "-c", _CHECK],
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert done.returncode == 0, done.stderr
    found = list(map(set, json.loads(done.stdout)))
    assert found == [{"A4M018"}, {"A4M018", "A4M030"}, {"A4M018"}]
