"""Files and pickles that a release wrote still open whole. `record.py` adds a release."""

import csv
import io
import json
import pickle
from importlib import import_module
from pathlib import Path

import pytest

import vnaformats as vf
from tests.released.facts import facts, verdicts
from tests.support import read_quietly, written
from vnaformats.old_names import MOVED

HERE = Path(__file__).parent
EXPORTS = sorted(
    path
    for pattern in ("*/*.csv", "*/*.json")
    for path in HERE.glob(pattern)
    if path.with_suffix(".pickle").exists()
)
STORED = {
    listing.parent / name: expected
    for listing in HERE.glob("*/expected.json")
    for name, expected in json.loads(listing.read_text()).items()
}


def assert_contains(got, want, where=""):
    """A later release may add members, but not lose or change one."""
    if isinstance(want, dict):
        for key, value in want.items():
            assert_contains(got[key], value, f"{where}/{key}")
    elif isinstance(want, list):
        for place, pair in enumerate(zip(got, want, strict=True)):
            assert_contains(*pair, f"{where}/{place}")
    elif isinstance(want, float):
        assert got == pytest.approx(want, rel=1e-12, abs=2e-15), where
    else:
        assert got == want, where


def short_name(path):
    return f"{path.parent.name}/{path.name}"


def exported(content, format):
    """The content of an export. A table becomes its columns by heading."""
    if format == "json":
        return json.loads(content)
    headings, *rows = csv.reader(io.StringIO(content.decode(), newline=""))
    return {name: [number_or_text(row[k]) for row in rows] for k, name in enumerate(headings)}


def number_or_text(cell):
    try:
        return cell if cell == "NaN" else float(cell)
    except ValueError:
        return cell


@pytest.mark.filterwarnings("ignore::vnaformats.LossWarning")
@pytest.mark.parametrize("path", STORED, ids=short_name)
def test_opens_whole(path):
    model = pickle.loads(path.read_bytes()) if path.suffix == ".pickle" else read_quietly(path)
    assert_contains(facts(model), STORED[path])
    assert repr(model) if isinstance(STORED[path], list) else model.summary()


@pytest.mark.parametrize("path", EXPORTS, ids=short_name)
def test_an_export_is_only_added_to(path):
    model, format = pickle.loads(path.with_suffix(".pickle").read_bytes()), path.suffix[1:]
    assert_contains(
        exported(written(model, format)[0], format), exported(path.read_bytes(), format)
    )


@pytest.mark.parametrize("path", sorted(HERE.glob("*/verdicts.json")), ids=short_name)
def test_configuration_files_mean_the_same(path):
    assert verdicts(path.with_name("configured")) == json.loads(path.read_text())


@pytest.mark.parametrize("old", MOVED)
def test_old_module_name_gives_the_present_module(old):
    assert import_module(f"vnaformats.{old}") is import_module(f"vnaformats.{MOVED[old]}")


def test_imports_of_the_released_manual():
    from vnaformats.attachments import embed
    from vnaformats.model import ivi

    assert (embed, ivi.IviFile) == (vf.embed, vf.IviFile)
