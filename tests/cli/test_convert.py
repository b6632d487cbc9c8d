import json
import shutil

import pytest

import vnaformats as vf
from tests.support import EXAMPLES, random_network, run, same_bits

ATTENUATOR = EXAMPLES / "attenuator.sdatb"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def files(folder):
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def test_info():
    facts = json.loads(run("info", ATTENUATOR, "--json").stdout)
    assert (facts["format"], facts["version"], facts["ports"]) == ("sdatb", 2, ["1", "2"])
    assert facts["sweep"] == {"points": 18, "start_hz": 1e9, "stop_hz": 18e9}
    assert facts["uncertainty"]["inputs"] == 42
    assert "members" not in run("info", EXAMPLES / "kit.scolb", "--member", "1").stdout


def test_what_was_dropped_is_printed(folder):
    result = run("convert", ATTENUATOR, "a.txt", "--to", "touchstone", "--format-version", "2.1")
    assert result.stdout.splitlines() == ["wrote a.txt", "  dropped: uncertainty"]
    assert vf.read("a.txt").origin.version == "2.1"


def test_a_refusal_names_a_way_out_and_leaves_the_target(folder):
    vf.write(random_network(z_ref=50 + 1j), "a.sdatb")
    (folder / "a.s2p").write_text("old")
    result = run("convert", "a.sdatb", "a.s2p")
    assert (result.exit_code, (folder / "a.s2p").read_text()) == (1, "old")
    assert "sdatb" in result.stderr
    assert "(forced)" in run("convert", "a.sdatb", "a.s2p", "--force").stdout


def test_standard_streams(folder):
    result = run("convert", "-", "-", "--to", "citi", input=ATTENUATOR.read_bytes())
    assert same_bits(vf.read(result.stdout_bytes).to_network().data, vf.read(ATTENUATOR).data)
    run("convert", "-", "out/", "--to", "citi", input=ATTENUATOR.read_bytes())
    assert files(folder) == ["out/data.cti"]


def test_files_to_a_collection_and_back(folder):
    vf.write(random_network(1, inputs=2), "short.sdatb")
    vf.write(random_network(1, inputs=2), "open.sdatb")
    assert run("convert", "short.sdatb", "open.sdatb", "kit.scolcv").exit_code == 0
    assert vf.read("kit.scolcv").names == ["short", "open"]
    assert "correlation between members" in run("convert", "kit.scolcv", "own/").stdout
    assert "between members" not in run("convert", "kit.scolcv", "bin", "--to", "sdatb").stdout
    for name in ("open", "short"):
        run("convert", "kit.scolcv", "one/", "--to", "touchstone", "--member", name)
    run("convert", "kit.scolcv", "whole/", "--to", "scolb")
    assert [name for name in files(folder) if "/" in name] == [
        *("bin/open.sdatb", "bin/short.sdatb", "one/open.s1p", "one/short.s1p"),
        *("own/open.sdatcv", "own/short.sdatcv", "whole/kit.scolb"),
    ]
    assert "--member" in run("convert", "kit.scolcv", "a.s1p").stderr


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_folder_goes_on_past_a_bad_file_and_names_never_clash(folder, jobs):
    (folder / "in" / "deep").mkdir(parents=True)
    for name in ("in/a.1.sdatb", "in/A.1.s2p", "in/deep/a.1.sdatb"):
        shutil.copy(ATTENUATOR if name.endswith("b") else EXAMPLES / "amplifier.s2p", name)
    (folder / "in" / "0.s2p").write_text("# broken")
    result = run("convert", "in", "out", "--to", "citi", "--jobs", jobs)
    assert (result.exit_code, result.stdout.splitlines()[-1]) == (1, "3 of 4 files converted")
    assert files(folder / "out") == ["A.1.cti", "a.1 (2).cti", "deep/a.1.cti"]


def test_an_input_is_never_overwritten_from_a_folder(folder):
    shutil.copy(EXAMPLES / "amplifier.s2p", "a.s2p")
    assert "one of the inputs" in run("convert", ".", ".", "--to", "touchstone").stderr
    assert (folder / "a.s2p").read_bytes() == (EXAMPLES / "amplifier.s2p").read_bytes()
