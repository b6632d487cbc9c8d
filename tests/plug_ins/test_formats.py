"""A user's format works wherever a built-in one does, and is held to the same laws."""

import json
import multiprocessing
import os
import runpy
import subprocess
import sys
import zipfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import construct as cs
import pytest

import vnaformats as vf
from tests.support import EXAMPLES, run

SWEEP = "ACME 2\nPOINTS 2\n1e9 0.25 -0.5\n3e9 -0.125 0.75\nEND\n"
VALUES = [0.25 - 0.5j, -0.125 + 0.75j]


def saved(name, text=SWEEP):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text)
    return name


@pytest.fixture
def acme():
    format = runpy.run_path(str(Path("acme.py").absolute()))["ACME"]
    vf.register(format)
    return format


def one_port(**members):
    return vf.NetworkData([1e9, 3e9], VALUES, **members)


@pytest.mark.usefixtures("acme")
@pytest.mark.parametrize("name", ["a.acme", "A.ACME", "a.dat", "a.txt", "a"])
def test_a_file_is_found_by_its_extension_or_by_the_signature_of_its_grammar(name):
    network = vf.read(saved(name))
    assert (network.origin.format, network.s.ravel().tolist()) == ("acme", VALUES)


@pytest.mark.usefixtures("acme")
@pytest.mark.parametrize("name", ["a.acme", "a.dat", "a"])
def test_a_line_that_looks_like_touchstone_does_not_decide(name):
    assert vf.detect(saved(name, SWEEP.replace("POINTS", "# MHz S DB R 75\nPOINTS"))) == "acme"


@pytest.mark.usefixtures("acme")
def test_built_in_formats_keep_their_files():
    assert vf.detect(EXAMPLES / "A4M_STAT.DAT") == "a4m"
    assert vf.detect(saved("a.dat", "! ACME 2\n# Hz S RI R 50\n1 0 0\n")) == "touchstone"
    with pytest.raises(ValueError, match="built-in"):
        vf.register(vf.Format("citi", grammar="acme.lark"))


@pytest.mark.usefixtures("acme")
def test_a_damaged_start_is_a_fault_of_the_format_that_the_extension_names():
    report = vf.check(saved("a.acme", SWEEP.replace("ACME", "ACNE")))
    assert (report.format, report.ok, report.diagnostics[0].line) == ("acme", False, 1)


@pytest.mark.usefixtures("acme")
def test_what_the_writer_keeps_comes_back_and_the_rest_is_named():
    assert vf.write(one_port(), "a.acme") == []
    assert vf.read("a.acme").s.ravel().tolist() == VALUES
    rich = one_port(comments=["Cable 7"]).replace(data=vf.UncertainArray(VALUES, std=1e-3))
    with pytest.warns(vf.LossWarning):
        dropped = " ".join(vf.write(rich, "b.acme"))
    assert "comments" in dropped
    assert "uncertainty" in dropped


@pytest.mark.usefixtures("acme")
@pytest.mark.parametrize(
    "data", [one_port(z_ref=75), vf.NetworkData([1e9], [[[0.1, 0.2], [0.3, 0.4]]])]
)
def test_a_writer_that_would_change_the_meaning_is_refused(data):
    with pytest.raises(vf.ConversionError):
        vf.write(data, "a.acme")
    assert not Path("a.acme").exists()


@pytest.mark.usefixtures("acme")
def test_its_rules_are_reported_listed_and_selected():
    old = saved("old.acme", SWEEP.replace("ACME 2", "ACME 1"))
    with pytest.warns(vf.ConformanceWarning, match=r"old.acme:1:1: warning ACM001"):
        vf.read(old)
    assert "not calibrated" in run("rules", "acme-old-version").stdout
    assert run("check", old, "--fail-on", "warning").exit_code == 1
    assert run("check", old, "--fail-on", "warning", "--ignore", "ACM").exit_code == 0
    assert "ACM001" in run("check", old, "--output-format", "sarif").stdout


@pytest.mark.parametrize(
    "command",
    [
        "check a.acme",
        "check .",
        "info a.acme",
        "explain a.acme",
        "table a.acme",
        "diff a.acme a.acme",
        "convert a.acme a.s1p",
        "convert a.acme b.acme",
        "convert a.acme out/ --to acme",
        "formats acme",
        "suite out --format acme",
    ],
)
def test_every_command_takes_it(command):
    saved("a.acme")
    result = run("--plugin", "acme.py", *command.split())
    assert result.exit_code == 0, result.output


@pytest.mark.usefixtures("acme")
def test_it_is_read_inside_a_container():
    with zipfile.ZipFile("all.zip", "w") as archive:
        archive.writestr("load.acme", SWEEP)
    assert vf.read("all.zip")[0].s.ravel().tolist() == VALUES


def test_a_failure_in_to_model_names_the_plug_in_and_stops_no_other_file():
    vf.register(vf.Format("acme", grammar="acme.lark", to_model=lambda tree: 1 / 0))
    reports = vf.check_many([saved("a"), EXAMPLES / "measured.s1p"])
    assert [report.ok for report in reports] == [False, True]
    assert reports[0].diagnostics[0].code == "PLG001"
    assert "'acme'" in reports[0].diagnostics[0].message


def test_comments_are_kept_without_a_word_in_to_model(acme):
    grammar = saved("remarks.lark", Path("acme.lark").read_text() + '_COMMENT_MARK: "!"\n')
    vf.register(vf.Format("acme", grammar=grammar, to_model=acme.to_model))
    text = "! Cable 7\n" + SWEEP.replace("-0.5", "-0.5 ! connected again") + "! 23 degC\n"
    network = vf.read(saved("a", text), format="acme")
    assert network.comments == ["Cable 7", "connected again", "23 degC"]


def test_a_format_without_from_model_is_not_written():
    vf.register(vf.Format("acme", extensions="acme", grammar="acme.lark"))
    with pytest.raises(ValueError, match="read, but not written"):
        vf.write(one_port(), "a.acme")


def test_a_registered_format_travels_to_workers_that_start_afresh(acme):
    record = cs.Struct(cs.Const(b"BLOB"), "level" / cs.Float32l)
    to_model = lambda tree: vf.NetworkData([1e9], [tree["level"]])  # noqa: E731
    vf.register(vf.Format("blob", extensions=[".blob"], grammar=record, to_model=to_model))
    saved("in/a.acme")
    Path("in/b.blob").write_bytes(record.build({"level": -0.5}))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        outcomes = vf.convert_many("in", "out", format="touchstone", executor=pool)
    assert [one.failure for one in outcomes] == [None, None]
    assert vf.read("out/a.s1p").s.ravel().tolist() == VALUES
    assert vf.read("out/b.s1p").s.ravel().tolist() == [-0.5]


def with_entry_points(*arguments, **entries):
    lines = "".join(f"{name} = {place}\n" for name, place in entries.items())
    saved("acme-1.dist-info/METADATA", "Name: acme\nVersion: 1\n")
    saved("acme-1.dist-info/entry_points.txt", f"[vnaformats.formats]\n{lines}")
    environment = os.environ | {"PYTHONPATH": str(Path.cwd())}
    command = [sys.executable, "-m", "vnaformats", *map(str, arguments)]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def test_an_installed_plug_in_works_beside_broken_ones():
    saved("crash.py", "raise RuntimeError('no licence')")
    saved("typo.lark", "file: missing\n")
    saved("typo.py", "import vnaformats as vf\nT = vf.Format('typo', grammar='typo.lark')")
    entries = {"crash": "crash:FORMAT", "typo": "typo:T", "acme": "acme:ACME"}
    done = with_entry_points("info", saved("a"), "--json", **entries)
    assert json.loads(done.stdout)["format"] == "acme"
    assert "'crash' is broken (RuntimeError: no licence)" in done.stderr
    assert "typo.lark:1" in done.stderr


@pytest.mark.parametrize("name", ["measured.s1p", "attenuator.sdatb", "open.csv", "A4M_STAT.DAT"])
def test_a_built_in_format_loads_no_plug_in(name):
    saved("crash.py", "raise RuntimeError")
    done = with_entry_points("check", EXAMPLES / name, crash="crash:FORMAT")
    assert (done.returncode, done.stderr) == (0, "")


def test_a_grammar_alone_checks_a_folder_by_its_signature():
    saved("lot/a.swp")
    saved("lot/damaged.swp", SWEEP.replace("ACME", "ACNE"))
    saved("lot/README.md", "Sweeps of lot 7\n")
    result = run("check", "lot", "--grammar", "acme.lark", "--output-format", "json", "--jobs", "2")
    verdicts = {Path(one["path"]).name: one["ok"] for one in json.loads(result.stdout)}
    assert (result.exit_code, verdicts) == (1, {"a.swp": True, "damaged.swp": False})


@pytest.mark.parametrize("command", ["check a", "explain a", "docs out", "suite out"])
def test_a_mistake_in_a_grammar_names_its_line_and_exits_with_2(command):
    saved("a")
    result = run(*command.split(), "--grammar", saved("typo.lark", 'start: a\na: "A" b\n'))
    assert result.exit_code == 2
    assert "typo.lark:2" in result.stderr


def test_the_hook_for_commits_checks_only_data_files():
    files = [saved("notes.txt", "To do\n"), saved("app.ts", "export const a = 1;\n")]
    assert run("check", "--only-data", *files).exit_code == 0
    broken = saved("fet.mdf", "BEGIN ACDATA\n# GHz S RI R 50\n% F n11x n11y\n1 0.5\nEND\n")
    assert run("check", "--only-data", *files, broken).exit_code == 1
