"""Reading a small file loads no heavy library. import-linter holds the layers themselves."""

import subprocess
import sys

from tests.support import EXAMPLES


def test_heavy_libraries_stay_unloaded():
    script = "import sys, vnaformats; vnaformats.read(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", script, EXAMPLES / "amplifier.s2p"]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert not {"scipy", "xmlschema", "lxml", "h5py", "pypdf", "construct"} & set(loaded)
