"""What `check --output-format html` puts into its page."""

import json

import pytest

from tests.explain.pages import MARKUP, Parsed
from tests.support import run

FILES = {
    "clean.s1p": "# Hz S RI R 50\n1 0.5 0.25\n",
    "comma.s1p": "# Hz S RI R 50\n1 0,5 0,25\n2 0,5 0,125\n",
    "word.s1p": "# Hz S RI R 50\n1 0.5 0.25\n2 oops 0.25\n",
    "active.s1p": "# Hz S RI R 50\n1 1.5 0.25\n",
    "notes.md": "Notes",
}


@pytest.fixture(autouse=True)
def archive(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)


def report(*arguments):
    result = run("check", *arguments, "--output-format", "html")
    return result.exit_code, Parsed(result.stdout).text


def test_page_says_what_the_terminal_says():
    status, text = report(".", "--physics")
    assert status == 1
    assert "The check failed 2 of 4 files conforming: 2 errors, 1 warning" in text
    for file in json.loads(run("check", ".", "--physics", "--output-format", "json").stdout):
        assert file["path"] in text
        for found in file["diagnostics"]:
            assert f"{found['severity']} {found['code']} {found['message']}" in text
            assert found["advice"] in text
    assert "line 3, column 3 2 oops 0.25" in text
    assert "1 file skipped" in text
    assert "Files without findings (1) clean.s1p" in text


def test_counts_by_rule_and_what_fix_would_mend(tmp_path):
    (tmp_path / "second.s1p").write_text("# Hz S RI R 50\n1 0,5 0\n")
    _, text = report(".")
    assert "error 2 5 can fix 2" in text
    assert "error 1 1 no fix" in text
    assert text.count("--fix can correct this:") == 2


def test_what_fix_has_mended(tmp_path):
    status, text = report("comma.s1p", "--fix")
    assert status == 0
    assert "The check passed 1 of 1 file conforming Fixed 1 finding in 1 file." in text
    assert "line 2, column 3 of the original 1 0,5 0,25 What --fix did:" in text
    assert "," not in (tmp_path / "comma.s1p").read_text()


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["active.s1p", "--physics"], 0, "The check passed"),
        (["active.s1p", "--physics", "--fail-on", "warning"], 1, "failed 1 of 1 file conforming"),
        (["word.s1p", "--fail-on", "never"], 0, "The setting fail-on"),
        (["word.s1p", "--ignore", "TXT014"], 0, "Files without findings (1)"),
        (["clean.s1p", "missing.s1p"], 2, "not checked The file could not be checked"),
        (["notes.md", "--only-data"], 0, "Nothing was checked"),
    ],
)
def test_verdict_follows_the_exit_status(arguments, status, words):
    got, text = report(*arguments)
    assert got == status
    assert words in text


def test_folder_without_data_does_not_pass(tmp_path):
    (tmp_path / "empty").mkdir()
    status, text = report("empty")
    assert status == 2
    assert "passed" not in text


def test_own_grammar_and_its_markup(tmp_path):
    (tmp_path / "g.lark").write_text('start: "<img>" "é"\n', "utf-8")
    (tmp_path / "a.g").write_text(f"<img>{MARKUP}")
    page = run("check", "a.g", "--grammar", "g.lark", "--output-format", "html").stdout
    assert page.isascii()
    assert "img" not in Parsed(page).tags
    assert f"line 1, column 6 <img>{MARKUP}" in Parsed(page).text


@pytest.mark.parametrize("choice", [("--ignore", "TXT"), ("--select", "TS042")])
@pytest.mark.parametrize("fixing", [(), ("--fix",)])
def test_page_says_that_rules_were_left_out(choice, fixing):
    _, text = report("comma.s1p", *choice, *fixing)
    assert "The check passed" in text
    assert "leaves out 1 finding under rules that were ignored or not selected: TXT012." in text
    assert "leaves out" not in report("comma.s1p")[1]
