"""`check` with vnaformats.toml, pyproject.toml, --select and --exclude."""

import json
import zipfile
from pathlib import Path

import pytest

from tests.support import run

GOOD = "# GHz S RI R 50\n1 0.5 0.1\n"
FORTRAN = "# GHz S RI R 50\n1 5D-1 0.1\n"  # TXT010, fortran-exponent
GAIN = "# GHz S RI R 50\n1 3.0 0.0\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"good.s1p": GOOD, "old/a.s1p": FORTRAN, "new/deep/b.s1p": FORTRAN}.items():
        put(name, text)


def put(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, "utf-8")


def faulty(*arguments):
    reports = json.loads(run("check", *arguments, "--output-format", "json").stdout)
    return sorted(Path(one["path"]).name for one in reports if one["diagnostics"])


@pytest.mark.parametrize(
    ("settings", "left"),
    [
        ("", ["a.s1p", "b.s1p"]),
        ('ignore = ["fortran-exponent"]', []),
        ('select = ["TS"]', []),
        ('select = ["ALL"]\nignore = ["txt"]', []),
        ('exclude = ["old"]', ["b.s1p"]),
        ('exclude = ["deep/"]', ["a.s1p"]),
        ('exclude = ["new/*.s1p"]', ["a.s1p"]),
        ('exclude = ["**/old/**"]', ["b.s1p"]),
        ('exclude = ["deep/b.s1p"]', ["a.s1p", "b.s1p"]),
        ('per-file-ignores = { "old/*" = ["TXT010"], "b.s1p" = ["TS"] }', ["b.s1p"]),
    ],
)
@pytest.mark.parametrize("name", ["vnaformats.toml", "pyproject.toml"])
def test_settings(name, settings, left, monkeypatch, tmp_path):
    put(name, "\N{BOM}" + "[tool.vnaformats]\n" * (name == "pyproject.toml") + settings)
    assert faulty(".") == left
    monkeypatch.chdir("old")
    assert faulty(tmp_path) == faulty("..") == left


def test_the_nearest_file_counts_and_a_foreign_pyproject_does_not():
    put("vnaformats.toml", 'ignore = ["TXT"]')
    put("old/pyproject.toml", "this is not even TOML")
    put("new/vnaformats.toml", "")
    assert faulty(".") == ["b.s1p"]
    assert faulty(".", "--isolated") == ["a.s1p", "b.s1p"]
    assert faulty(".", "--config", "vnaformats.toml") == []


def test_the_command_line_comes_first():
    put("vnaformats.toml", 'fail-on = "never"\nignore = ["TXT010"]\nexclude = ["old"]')
    assert faulty(".", "--select", "TXT") == ["b.s1p"]
    assert run("check", ".", "--select", "TXT").exit_code == 0
    assert run("check", ".", "--select", "TXT", "--fail-on", "error").exit_code == 1
    assert faulty(".", "--select", "TXT", "--exclude", "b.*") == []


def test_a_named_file_is_excluded_only_on_request():
    put("vnaformats.toml", 'exclude = ["old"]')
    assert run("check", "old/a.s1p").exit_code == 1
    assert run("check", "old/a.s1p", "--force-exclude").exit_code == 0


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ('fail_on = "note"', "Did you mean 'fail-on'"),
        ('fail-on = "all"', "error, warning, note, never"),
        ('ignore = ["fortran-exponents"]', "Did you mean 'fortran-exponent'"),
        ("exclude = [1]", "list of strings"),
        ("select = []", "nothing would be checked"),
        ("select = [", "vnaformats.toml"),
    ],
)
def test_a_wrong_setting_stops_the_check(settings, said):
    put("vnaformats.toml", settings)
    result = run("check", ".")
    assert (result.exit_code, said in result.stderr) == (2, True)


def test_a_selected_rule_runs_or_the_obstacle_is_shown():
    put("gain.s1p", GAIN)
    put("broken.s1p", GOOD + "2 x 0\n")
    put("page.s1p", "<html></html>")
    assert "PHY001" in run("check", "gain.s1p", "--select", "PHY").stdout
    assert run("check", "broken.s1p", "--select", "PHY").exit_code == 1
    assert run("check", "page.s1p", "--select", "TS").exit_code == 1
    assert run("check", "page.s1p", "--ignore", "web-page").exit_code == 0
    assert run("check", "good.s1p", "--select", "TS", "--ignore", "TS").exit_code == 2


def test_other_files_are_skipped_and_counted():
    put("lab/app.ts", "// counter\nexport class A {\n  #s = 1;\n}\n")
    put("lab/spec.ts", "describe('a', () => {});\n")
    put("lab/coil.sp", GOOD)
    put("lab/real.ts", GOOD)
    with zipfile.ZipFile("lab/photos.zip", "w") as archive:
        archive.writestr("notes.md", "nothing")
    assert run("check", "lab").stdout.splitlines()[-2].startswith("4 files skipped")
    assert f"skipped {Path('lab/photos.zip')}" in run("check", "lab", "-v").stdout
    converted = run("convert", "lab", "out", "--to", "citi")
    assert (converted.exit_code, converted.stdout.splitlines()[-1]) == (0, "1 of 1 file converted")
    assert "no data file" in run("check", "lab/photos.zip").stdout
