"""`vnaformats suite`: our own checker and reader must pass it."""

import json
import math

import numpy as np
import pytest

import vnaformats as vf
from tests.support import read_quietly, run
from vnaformats.diagnostics.catalogue import all_rules
from vnaformats.formats.core.features import Feature
from vnaformats.formats.core.registry import FORMATS
from vnaformats.generate.suite.build import suite_files
from vnaformats.generate.suite.expected import expected_values
from vnaformats.model.uncertainty.distributions import DISTRIBUTIONS

READABLE = [name for name, format in FORMATS.items() if format.codec.read]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("suite")
    result = run("suite", out)
    assert result.exit_code == 0, result.output
    return out


@pytest.fixture(scope="module")
def manifest(folder):
    return json.loads((folder / "manifest.json").read_bytes())


def values(folder, name):
    return json.loads((folder / "valid" / f"{name}.json").read_bytes())


def assert_matches(got, want, tolerance, where):
    """The comparison that the suite's README prescribes."""
    if isinstance(want, dict):
        assert got.keys() == want.keys(), where
        for key in want:
            assert_matches(got[key], want[key], tolerance, f"{where} {key}")
    elif isinstance(want, list) and want and isinstance(want[0], dict):
        for one, other in zip(got, want, strict=True):
            assert_matches(one, other, tolerance, where)
    elif tolerance and not where.endswith("terminals") and np.array(want).dtype == float:
        assert np.shape(got) == np.shape(want), where
        assert np.abs(np.subtract(got, want)).max() <= tolerance * np.abs(want).max(), where
    else:
        assert got == want, where


def as_expected(model, want):
    """CITI and IVI files are read as their own models, and network data is taken from these."""
    if not isinstance(model, vf.CitiFile | vf.model.ivi.IviFile) or want["type"] in ("citi", "ivi"):
        return model
    if want["type"] == "collection" and not isinstance(model, vf.CitiFile):
        return vf.Collection({n: one.to_network() for n, one in model.groups[0].traces.items()})
    return model.to_vna_data() if want["type"] == "vna" else model.to_network()


@pytest.mark.parametrize("format", READABLE)
def test_valid_files_conform_and_read_as_expected(folder, manifest, format):
    entries = [entry for entry in manifest["valid"] if entry["format"] == format]
    holds = FORMATS[format].codec.holds
    assert {entry["version"] for entry in entries} == set(holds)
    for entry in entries:
        report = vf.check(folder / entry["file"])
        assert report.format == format
        assert {found.severity for found in report.diagnostics} <= {"note"}, str(report)
        want = json.loads((folder / entry["expected"]).read_bytes())
        model = read_quietly(folder / entry["file"], strict=True)
        if format != "a4m" and entry["version"]:
            assert model.origin.version == entry["version"] or entry["version"] == "1.1"
        with_inputs = Feature.INPUTS in holds[entry["version"]]
        got = expected_values(as_expected(model, want), with_inputs=with_inputs)
        assert_matches(got, want, entry["tolerance"], entry["file"])


def test_each_rule_has_a_file_that_breaks_just_it(folder, manifest):
    assert [entry["code"] for entry in manifest["rules"]] == [
        code for code, rule in all_rules().items() if rule.has_examples
    ]
    for entry in manifest["rules"]:
        options = {"limits": vf.Limits(**entry["limits"]), "physics": entry["physics"]}
        report = vf.check(folder / entry["failing"], **options)
        assert {found.code for found in report.diagnostics} == {entry["code"]}
        assert report.ok == (entry["severity"] != "error")
        assert vf.check(folder / entry["passing"], **options).diagnostics == ()


def test_arguments_bring_out_the_rules_that_need_them(folder, manifest):
    needy = [entry for entry in manifest["rules"] if entry["arguments"]]
    assert {"GEN004", "PHY001"} <= {entry["code"] for entry in needy}
    for entry in needy:
        assert entry["code"] in run("check", folder / entry["failing"], *entry["arguments"]).stdout


def test_values_name_their_place(folder):
    data = values(folder, "touchstone/1.0/two-port.s2p")["data"]
    assert (data[2][1][0], data[2][0][1]) == ([0.213, -0.0213], [0.123, -0.0123])
    last = (folder / "valid/touchstone/1.0/two-port.s2p").read_text().splitlines()[-1]
    assert last.split()[3:7] == ["0.213", "-0.0213", "0.123", "-0.0123"]


def test_uncertainty_follows_from_the_inputs(folder):
    want = values(folder, "sdatb/2/distributions.sdatb")
    inputs = {one["distribution"]["type"]: one for one in want["inputs"].values()}
    assert list(inputs) == [one.__name__ for one in DISTRIBUTIONS]
    assert inputs["Uniform"]["std"] == pytest.approx(4 / math.sqrt(12))
    parts = np.array([np.reshape(one["data"], (3, 2)) * one["std"] for one in inputs.values()])
    assert np.allclose(np.einsum("kfi,kfj->fij", parts, parts), want["covariance"], 1e-12, 0)


def test_ivi_values_are_those_worked_out_from_the_definitions(folder):
    scope = values(folder, "ivi/traces.ivif")["traces"]["Scope"]
    assert scope["independent"][0]["values"] == [-0.25, -0.125, 0, 0.125]
    assert [one["values"] for one in scope["dependent"]] == [[-1, 0, -3, 24], [1, 1.5, 3, 5.5]]


def test_forms_are_covered(folder, manifest):
    for version in (1, 2):
        path = folder / f"valid/sdatb/2/inputs-payload-{version}.sdatb"
        assert vf.read(path).origin.payload_version == version
    wanted = [
        *("touchstone/1.0/noise.s2p", "touchstone/1.0/two-port-db.s2p"),
        *("touchstone/2.1/mixed-mode-terminals.ts", "touchstone/2.0/matrix-upper.ts"),
        *("sdatb/3/mixed-mode.sdatb", "vdatb/4/conversion.vdatb", "sdatx/conversion-split.sdatx"),
        *("sdatcv/covariance.sdatcv", "citi/uncertainty.cti", "scolb/2/shared-inputs.scolb"),
    ]
    assert {f"valid/{name}" for name in wanted} <= {entry["file"] for entry in manifest["valid"]}


def test_it_is_deterministic_and_has_no_path_twice(folder, manifest):
    paths = [path for path in folder.rglob("*") if path.is_file()]
    on_disk = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
    again = suite_files()[0]
    assert [name for name in again if again[name] != on_disk[name]] == []
    entries = [*manifest["valid"], *manifest["rules"], *manifest["damaged"]]
    keys = ("file", "failing", "passing", "expected", "alternative")
    listed = [entry[key] for entry in entries for key in keys if entry.get(key)]
    others = ["README.md", "manifest.json", "scikit_rf_adapter.py"]
    assert sorted(on_disk) == sorted(listed + others)


def test_the_manifest_says_whether_to_refuse_or_recover_and_to_what(folder, manifest):
    entries = {entry["code"]: entry for entry in manifest["rules"]}
    actions = [entries[code]["action"] for code in ("TXT014", "TXT012", "PHY001", "GEN002")]
    assert actions == ["refuse", "recover", "accept", "recover"]
    assert entries["TXT014"]["expected"] is None
    recovered = json.loads((folder / entries["TXT012"]["expected"]).read_bytes())
    assert (recovered["frequency"], recovered["data"]) == ([1.5e9], [[[[0.25, -0.5]]]])


def test_other_peoples_files_are_left_alone(tmp_path):
    (tmp_path / "README.md").write_text("mine")
    assert run("suite", tmp_path).exit_code == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
