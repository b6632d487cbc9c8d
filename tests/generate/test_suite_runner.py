"""`vnaformats suite --run`, with readers whose behaviour is known."""

import json
import sys
from xml.etree import ElementTree

import pytest

from tests.support import run
from vnaformats.generate.suite.matching import LEFT_OUT, at_level, first_difference
from vnaformats.generate.suite.running import Case, run_cases

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the readers are POSIX commands")

# A reader that copies the answers, and refuses a file that has none.
COPYING = 'cat {}.json 2>/dev/null || cat "$(dirname {})/../expected.json"'
WANT = {"type": "network", "data": [[1.0, 1e-20]], "inputs": {"a": 1}}


def fault(folder, command, kind="valid", timeout=10):
    (folder / "a file.s1p").write_text(json.dumps(WANT))
    (folder / "other.json").write_text('{"type": "citi"}')
    case = Case("a file.s1p", "touchstone", kind, ("a file.s1p", "other.json"), 0)
    return next(run_cases([case], folder, command, 1, timeout)).fault


@pytest.mark.parametrize("command", ["cat {}", 'cat "{}"', "cat", """echo '{"type": "citi"}'"""])
def test_the_right_values_pass_unless_the_file_must_be_refused(tmp_path, command):
    assert fault(tmp_path, command) is None
    assert "in doubt" in fault(tmp_path, command, "refuse")


@pytest.mark.parametrize("kind", ["valid", "accept", "recover", "refuse"])
def test_only_a_faulty_file_may_be_refused(tmp_path, kind):
    found = fault(tmp_path, "echo no thanks >&2; exit 3", kind)
    assert found == ("it refused a legal file: no thanks" if kind in ("valid", "accept") else None)


@pytest.mark.parametrize(
    ("before", "message", "after"),
    [
        ("Traceback:\n  raise KeyError: x\n", "ValueError: no ports", ""),
        ("r.js:3\n", "TypeError [ERR_ARG]: no ports", "\n    at r.js:3\n\nNode.js v20"),
        ("", 'Exception in thread "main" java.io.IOException: no ports', "\n\tat Main.main"),
    ],
)
def test_the_exception_is_quoted_and_not_its_stack_trace(tmp_path, before, message, after):
    (tmp_path / "errors").write_text(before + message + after)
    found = fault(tmp_path, 'cat "$(dirname {})/errors" >&2; exit 1')
    assert found == f"it refused a legal file: {message}"


def test_a_reader_without_covariance_is_told_of_the_level():
    command = f"({COPYING}) | sed s/covariance/other/"
    assert "add --level std" in run("suite", "--format", "sdatcv", "--run", command).stdout


def test_a_level_without_a_reader_is_refused(tmp_path):
    assert "only to --run" in run("suite", tmp_path, "--level", "std").stderr


def test_a_recovery_to_other_values_fails(tmp_path):
    assert fault(tmp_path, "sed s/1.0/2.0/ {}", "recover") == "data[0][0] is 2.0, expected 1.0"
    assert "not JSON" in fault(tmp_path, "echo done", "recover")


def test_a_crash_or_a_hang_is_no_refusal(tmp_path):
    assert "crashed" in fault(tmp_path, "kill -9 $$", "refuse")
    assert "did not end" in fault(tmp_path, "sleep 20; exit 1", "refuse", timeout=0.05)


@pytest.mark.parametrize(
    ("change", "tolerance", "difference"),
    [
        ({"data": [[1, 0]], "more": 1}, 1e-12, None),
        ({"data": [[1, 0]]}, 0, "data[0][1] is 0, expected 1e-20"),
        ({"data": [[True, 0]]}, 1e-12, "data[0][0] is true, expected 1.0"),
        ({"data": [[float("nan"), 0]]}, 1e-12, "data[0][0] is NaN, expected 1.0"),
        ({"data": []}, 0, "data has 0 elements, expected 1"),
        ({"inputs": {}}, 0, "inputs.a is missing"),
        ({"inputs": {"a": 1, "b": 2}}, 0, "inputs.b is not expected"),
    ],
)
def test_differences_are_located(change, tolerance, difference):
    assert first_difference(WANT | change, WANT, tolerance) == difference


def test_a_reader_that_is_right_passes_every_case():
    result = run("suite", "--format", "sdatb", "--run", COPYING, "--jobs", 2)
    assert (result.exit_code, result.stdout.splitlines()[-1][-8:]) == (0, "0 failed")


def test_junit_lists_what_a_reader_that_refuses_everything_gets_wrong():
    result = run("suite", "--format", "a4m-dbf", "--run", "false", "--output-format", "junit")
    cases = {one.get("name"): len(one) for one in ElementTree.XML(result.stdout).iter("testcase")}
    assert result.exit_code == 1
    assert cases["valid/a4m-dbf/rows.DBF"] == 1
    assert 0 in cases.values()


def test_a_command_that_does_not_exist_is_trouble():
    result = run("suite", "--format", "a4m-dbf", "--run", "no-such-reader {}")
    assert (result.exit_code, "could not be started" in result.stderr) == (2, True)


def test_the_adapter_for_scikit_rf_reads_a_two_port_with_noise(tmp_path):
    run("suite", tmp_path, "--format", "touchstone")
    name = "valid/touchstone/1.0/noise.s2p"
    case = Case(name, "touchstone", "valid", (f"{name}.json",), 1e-12)
    command = f"'{sys.executable}' '{tmp_path}/scikit_rf_adapter.py' {{}}"
    assert next(run_cases([case], tmp_path, command, 1, 120)).fault is None


@pytest.mark.parametrize(
    ("given", "levels"),
    [((), {"values"}), (("std",), {"values", "std"}), (("std", "covariance"), set(LEFT_OUT))],
)
def test_a_level_asks_for_values_or_also_for_uncertainties(given, levels):
    member = {"type": "vna", "z_ref": [50.0], "data": [1.0], "std": [0.5], "covariance": [0.25]}
    printed = {name: member[name] for name in ("type", "z_ref", "data", *given)}
    got, want = ({"type": "collection", "members": [one]} for one in (printed, member))
    assert {one for one in LEFT_OUT if not first_difference(got, at_level(want, one), 0)} == levels
    printed["data"] = [2.0]
    assert first_difference(got, at_level(want, "values"), 0)


def test_large_integers_must_be_equal():
    assert first_difference([2**63 + 1], [2**63 + 1], 0) is None
    assert first_difference([2**63], [2**63 + 1], 0)
