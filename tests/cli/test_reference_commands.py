"""`docs`, `formats` and `rules`."""

import json

import pytest
from click.testing import CliRunner

from vnaformats.cli.commands.docs import docs
from vnaformats.cli.commands.formats import formats
from vnaformats.cli.commands.rules import rules
from vnaformats.diagnostics.catalogue import all_rules
from vnaformats.formats.core.registry import FORMATS


def output(command, *arguments):
    result = CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0
    return result.output


def test_docs_writes_both_renderings(tmp_path):
    assert "index.html" in output(docs, tmp_path / "new" / "manual")
    names = {path.name for path in (tmp_path / "new" / "manual").iterdir()}
    assert {"README.md", "index.html", "style.css", "diagrams"} <= names


def test_docs_replaces_an_earlier_manual_and_nothing_else(tmp_path):
    output(docs, tmp_path, "--markdown")
    (tmp_path / "holds.md").rename(tmp_path / "earlier.md")
    (tmp_path / "notes.md").write_text("mine")
    output(docs, tmp_path, "--markdown")
    assert not (tmp_path / "earlier.md").exists()
    assert (tmp_path / "notes.md").read_text() == "mine"
    assert not list(tmp_path.glob("*.html"))


def test_docs_does_not_overwrite_a_readme(tmp_path):
    (tmp_path / "README.md").write_text("mine")
    with pytest.raises(ValueError, match="in the way"):
        output(docs, tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("command", [formats, rules])
def test_listings_fit_any_terminal(command):
    text = output(command)
    assert text.isascii()
    assert max(map(len, text.splitlines())) <= 80


def test_formats_tells_versions_apart_where_they_differ():
    lines = output(formats, "touchstone").splitlines()
    assert {"touchstone (1.0)", "| touchstone (1.1)", "| | touchstone (2.0, 2.1)"} <= set(lines)
    assert ". x x  a reference impedance that differs between ports" in lines
    assert ". . x  mixed-mode ports" in lines


def test_formats_as_json():
    records = {one["name"]: one for one in json.loads(output(formats, "--json"))}
    assert list(records) == list(FORMATS)
    converting = [one for one in records["sdatb"]["versions"] if "conversions" in one["holds"]]
    assert [one["version"] for one in converting] == [4, 5]
    assert records["zip"]["versions"] == [{"version": None, "holds": None}]
    assert records["csv"]["readable"] and not records["json"]["readable"]


def test_rules_lists_all_or_a_family():
    assert all_rules().keys() <= set(output(rules).split())
    codes = [one["code"] for one in json.loads(output(rules, "sdb", "--json"))]
    assert codes == [code for code in all_rules() if code.startswith("SDB")]


@pytest.mark.parametrize("word", ["TXT012", "txt012", "decimal-comma"])
def test_one_rule_in_full(word):
    rule, text = all_rules()["TXT012"], " ".join(output(rules, word).split())
    for part in (rule.reason, rule.advice, rule.clause, rule.failing, rule.passing):
        assert " ".join(part.split()) in text


def test_an_unknown_rule_gets_a_suggestion():
    with pytest.raises(ValueError, match="did you mean decimal-comma"):
        output(rules, "decimal-coma")
