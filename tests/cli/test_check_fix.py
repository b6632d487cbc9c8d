"""`check --fix` and `--diff`."""

import json

import pytest

from tests.support import run

CLEAN = "! 23 degC\n# GHz S MA R 50\n1 0.5 45\n"
FAULTY = "! 23 °C\n# GHz S MAG R 50\n1 0.5 45\n"
UNORDERED = "0.5 0.5 45\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"a.s1p": FAULTY, "b.s1p": CLEAN}.items():
        (tmp_path / name).write_bytes(text.encode())
    return tmp_path


@pytest.mark.parametrize("jobs", [1, 2])
def test_folder_is_fixed(folder, jobs):
    result = run("check", ".", "--fix", "--jobs", jobs)
    assert (result.exit_code, (folder / "a.s1p").read_text()) == (0, CLEAN)
    assert "a.s1p:2:9: fixed TS021" in result.stdout
    assert result.stdout.endswith("Fixed 2 findings in 1 file.\n2 of 2 files conforming\n")


def test_what_remains_gives_the_exit_status(folder):
    (folder / "a.s1p").write_bytes((FAULTY + UNORDERED).encode())
    result = run("check", "a.s1p", "--fix", "--output-format", "json")
    (report,) = json.loads(result.stdout)
    codes = [[one["code"] for one in report[part]] for part in ("fixed", "diagnostics")]
    assert (result.exit_code, codes) == (1, [["TXT002", "TS021"], ["TS042"]])
    assert (folder / "a.s1p").read_text() == CLEAN + UNORDERED


@pytest.mark.parametrize("flags", [["--fix", "--diff"], ["--diff"]])
def test_diff_is_all_that_goes_to_standard_output(folder, flags):
    result = run("check", "a.s1p", "b.s1p", *flags)
    assert result.stdout == (
        "--- a.s1p\n+++ a.s1p\n@@ -1,3 +1,3 @@\n-! 23 °C\n-# GHz S MAG R 50\n"
        "+! 23 degC\n+# GHz S MA R 50\n 1 0.5 45\n"
    )
    assert (result.exit_code, (folder / "a.s1p").read_bytes()) == (1, FAULTY.encode())
    assert run("check", "b.s1p", *flags).exit_code == 0


def test_ignored_rule_is_not_fixed(folder):
    (folder / "vnaformats.toml").write_text('ignore = ["character-outside-ascii"]')
    assert run("check", "a.s1p", "--fix").exit_code == 0
    assert (folder / "a.s1p").read_bytes() == FAULTY.replace("MAG", "MA").encode()


def test_findings_and_rules_say_what_is_fixable(folder):
    assert "2 findings can be fixed with --fix" in run("check", "a.s1p").stdout
    (report,) = json.loads(run("check", "a.s1p", "--output-format", "json").stdout)
    assert [one["fixable"] for one in report["diagnostics"]] == [True, True]
    assert "'check --fix' does: Writes MA." in run("rules", "TS021").stdout
    assert "cannot repair" in run("rules", "TS042").stdout


def test_standard_input_can_only_be_compared():
    assert run("check", "-", "--fix", input=FAULTY).exit_code == 2
    assert "+# GHz S MA R 50" in run("check", "-", "--diff", input=FAULTY).stdout


def test_a_fixed_finding_names_no_python_argument(tmp_path):
    (path := tmp_path / "bare.s1p").write_text("1000000000 -20.5 45.0\n")
    printed = run("check", path, "--fix", "--assume", "Hz DB R 50").stdout
    assert "fixed TS025" in printed
    assert "assume=" not in printed
