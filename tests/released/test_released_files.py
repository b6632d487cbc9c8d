"""Files and pickles that a release wrote still open whole. `record.py` adds a release."""

import json
import pickle
from importlib import import_module
from pathlib import Path

import pytest

import vnaformats as vf
from tests.released.facts import facts
from tests.support import read_quietly
from vnaformats.old_names import MOVED

STORED = {
    listing.parent / name: expected
    for listing in Path(__file__).parent.glob("*/expected.json")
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


@pytest.mark.filterwarnings("ignore::vnaformats.LossWarning")
@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_opens_whole(path):
    model = pickle.loads(path.read_bytes()) if path.suffix == ".pickle" else read_quietly(path)
    assert_contains(facts(model), STORED[path])
    assert model.summary()


@pytest.mark.parametrize("old", MOVED)
def test_old_module_name_gives_the_present_module(old):
    assert import_module(f"vnaformats.{old}") is import_module(f"vnaformats.{MOVED[old]}")


def test_imports_of_the_released_manual():
    from vnaformats.attachments import embed
    from vnaformats.model import ivi

    assert (embed, ivi.IviFile) == (vf.embed, vf.IviFile)
