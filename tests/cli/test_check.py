import json
from xml.etree import ElementTree

import pytest

from tests.support import EXAMPLES, run

GOOD = "# GHz S RI R 50\n1 0.5 0.1\n"


@pytest.fixture
def archive(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "deep").mkdir()
    (tmp_path / "good.s1p").write_text(GOOD)
    (tmp_path / "notes.txt").write_text("Shopping list")
    (tmp_path / "deep" / "bad.s1p").write_text(GOOD + "2 0.5 \x1b[2J<x>\n")
    return tmp_path


def test_exit_status(archive):
    statuses = [run("check", path).exit_code for path in ("good.s1p", ".", "notes.txt", "gone.s1p")]
    assert statuses == [0, 1, 1, 2]
    (archive / "empty").mkdir()
    assert run("check", "empty").exit_code == 2


def test_text_shows_place_line_marker_and_advice(archive):
    lines = run("check", "deep/bad.s1p", "--select", "TXT014").stdout.splitlines()
    assert lines[0].startswith(r"deep/bad.s1p:3:7: error TXT014: '\x1b[2J<x>' is not a number")
    assert lines[1:3] == [r"     3 | 2 0.5 \x1b[2J<x>", "       |       ^^^^^^^^^^"]
    assert "help: Correct the number" in lines[3]


def test_binary_faults_show_offset_and_path():
    content = (EXAMPLES / "attenuator.sdatb").read_bytes()[:1500]
    assert "<stream>: byte 1" in run("check", "-", input=content).stdout.replace(
        "<stdin>", "<stream>"
    )
    assert "flat_vector.inputs[" in run("check", "-", input=content).stdout


@pytest.mark.parametrize("style", ["text", "concise", "json", "sarif", "junit"])
def test_escape_sequences_never_get_through(archive, style):
    assert "\x1b" not in run("check", ".", "--output-format", style).output


def test_json(archive):
    good, bad = json.loads(run("check", ".", "--output-format", "json").stdout)
    assert good == {"path": "good.s1p", "format": "touchstone", "ok": True, "diagnostics": []}
    assert [(one["code"], one["line"]) for one in bad["diagnostics"]] == [
        ("TXT002", 3),
        ("TXT014", 3),
    ]


def test_sarif(archive):
    (log,) = json.loads(run("check", ".", "--output-format", "sarif").stdout)["runs"]
    assert [rule["id"] for rule in log["tool"]["driver"]["rules"]] == ["TXT002", "TXT014"]
    assert log["results"][1]["locations"][0]["physicalLocation"] == {
        "artifactLocation": {"uri": "deep/bad.s1p"},
        "region": {"startLine": 3, "startColumn": 7},
    }


def test_sarif_has_what_code_scanning_requires_and_one_place_in_a_region(archive):
    cut = (EXAMPLES / "attenuator.sdatb").read_bytes()[:-20]
    (log,) = json.loads(run("check", "-", "--output-format", "sarif", input=cut).stdout)["runs"]
    (rule,), (result,) = log["tool"]["driver"]["rules"], log["results"]
    assert all(rule[part]["text"] for part in ("shortDescription", "fullDescription", "help"))
    assert result["locations"][0]["physicalLocation"]["region"] == {"startLine": 1}
    assert "byte " in result["message"]["text"]


def test_junit(archive):
    output = run("check", ".", "gone.s1p", "--output-format", "junit").stdout
    suite = ElementTree.fromstring(output).find("testsuite")
    assert [suite.get(count) for count in ("tests", "failures", "errors")] == ["3", "1", "1"]
    assert "<x>" in suite.find("*/failure").text


def test_selection_and_threshold(archive):
    assert run("check", ".", "--ignore", "TXT002,txt014").exit_code == 0
    assert run("check", ".", "--select", "TS").exit_code == 0
    assert run("check", ".", "--fail-on", "never").exit_code == 0
    assert run("check", ".", "--select", "TYPO").exit_code == 2
    suspect = GOOD.replace("1 0.5", "1e9 0.5")
    assert run("check", "-", input=suspect).exit_code == 0
    assert run("check", "-", "--fail-on", "warning", input=suspect).exit_code == 1


def test_statistics_count_files_and_times():
    text = "#\n" + "".join(f"{point} 1D0 0\n" for point in range(1500))
    words = run("check", "-", "--statistics", input=text).stdout.split()
    assert words[3:7] == ["1", "1,500", "TXT010", "fortran-exponent"]


def test_a_limit_is_named_and_its_flag_raises_it():
    arguments = ["check", EXAMPLES / "measurements.zip", "--max-members"]
    assert "--max-members" in run(*arguments, 0).stdout
    assert run(*arguments, 50).exit_code == 0


@pytest.mark.parametrize("command", ["check", "info", "explain"])
def test_an_exceeded_limit_is_named_only_by_its_own_flag(command):
    shown = run(command, EXAMPLES / "measurements.zip", "--max-expanded-bytes", 5).output
    assert "exceeds the limit --max-expanded-bytes, which is 5" in shown
    assert "expanded_bytes" not in shown
    assert "--max-values" not in shown
