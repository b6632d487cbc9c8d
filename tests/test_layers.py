"""Reading a small file loads no heavy library. import-linter holds the layers themselves."""

import re
import subprocess
import sys

import pytest

from tests.support import EXAMPLES


def test_heavy_libraries_stay_unloaded():
    script = "import sys, vnaformats; vnaformats.read(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", script, EXAMPLES / "amplifier.s2p"]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert not {"scipy", "xmlschema", "lxml", "h5py", "pypdf", "construct"} & set(loaded)


@pytest.mark.parametrize("name", ["attenuator.cti", "attenuator.sdatcv", "load.sdatx", "open.csv"])
def test_names_are_parsed_without_loading_lark(name):
    script = "import sys, vnaformats; vnaformats.read(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", script, EXAMPLES / name]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "vnaformats.model.phrases" in loaded
    assert "lark" not in loaded


def test_checking_loads_nothing_that_only_writing_or_sampling_needs():
    command = [sys.executable, "-v", "-m", "vnaformats", "check", EXAMPLES / "amplifier.s2p"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = set(re.findall(r"^import '([\w.]+)'", log, re.MULTILINE))
    assert "vnaformats.formats.touchstone.reader" in loaded
    assert "vnaformats.formats.core.saving" not in loaded
    assert "vnaformats.model.uncertainty.distributions" not in loaded
    assert "numpy.random" not in loaded
