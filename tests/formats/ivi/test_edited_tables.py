"""An edit of the member tables alone changes every use of them, or raises an error on import."""

import os
import pickle
import re
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import pytest

import vnaformats as vf
from tests.support import ROOT

PROGRAM = """
import pickle, sys
import numpy as np
import vnaformats as vf
from vnaformats.grammars.hdf5.functions import FUNCTIONS
from vnaformats.cli.main import main

network = vf.NetworkData(
    [1e9],
    [[[1 + 2j, 3], [4, 5]]],
    ports=[vf.Port(3, "d", 4, terminals=(1, 2)), vf.Port(3, "c")],
    conversions=[vf.FrequencyConversion(source=vf.FrequencyMap(3, 2, 7))] * 2,
    noise=vf.Noise([1e9], [0.5], [0.25], [30], [12]),
)
line = vf.IviFunction(FUNCTIONS["linear"].name, [10, 1])
sets = [
    vf.IviExplicit([1, 2], scaling=line, timestamp=vf.IviTimestamp(3 * 10**9, 5), unit="V"),
    vf.IviConcatenation([vf.IviImplicit(line, count=1), vf.IviRange(7, 1)]),
    vf.IviDigital(np.uint8([6, 8]), [vf.IviSymbolField("Bus", 1, 3)]),
]
traces = {"S": vf.IviTrace.from_network(network), "T": vf.IviTrace(sets, [vf.IviRange(5, 2)])}
vf.write(vf.IviFile([vf.IviDataGroup(traces)]), "out.ivif")
file = vf.read("out.ivif", strict=True)
trace = file.groups[0].traces["T"]
found = {
    "network": file.to_network(),
    "values": [one.values.tolist() for one in (*trace.independent, *trace.dependent)],
    "time": tuple(trace.dependent[0].timestamp),
    "bus": trace.dependent[2].field("Bus").tolist(),
    "original": [one.code for one in vf.check(sys.argv[1]).diagnostics],
}
with open("found.pickle", "wb") as stream:
    pickle.dump(found, stream)
sys.argv[1:] = ["explain", "out.ivif", "--at", "/T/IndependentX/0/StartX"]
main()
"""


def run_with(folder, change, program):
    """Runs a program with a copy of the package in which each table's text has been changed."""
    package = folder / "vnaformats"
    shutil.copytree(Path(vf.__file__).parent, package)
    shutil.copytree(ROOT / "grammars", package / "grammars", dirs_exist_ok=True)
    for path in (package / "grammars" / "hdf5").glob("*.py"):
        path.write_text(change(path.read_text("utf-8")), "utf-8")
    command = [sys.executable, "-c", program, ROOT / "examples" / "attenuator.ivif"]
    environment = os.environ | {"PYTHONPATH": str(folder)}
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, check=False
    )


def everything_changed(text):
    text = re.sub(r'((?:Member|Field|Schema|Function|_text|_time)\(\s*"\w+)"', r'\1X"', text)
    for old, new in {
        '"a0 a1"': '"a1 a0"',
        "default=1.0": "default=2.0",
        '"CoeffX", "attribute"': '"CoeffX", "dataset"',
        '"numerator", "denominator", "offset"': '"offset", "denominator", "numerator"',
        '"frequency", "nf_min"': '"nf_min", "frequency"',
    }.items():
        text = text.replace(old, new)
    return re.sub(r'( +"real": .*\n)( +"imag": .*\n)', r"\2\1", text)


def test_names_kinds_defaults_and_orders_come_from_the_tables(tmp_path):
    done = run_with(tmp_path, everything_changed, PROGRAM)
    assert (done.returncode, done.stderr) == (0, "")
    with h5py.File(tmp_path / "out.ivif") as file:
        axis = {"IviSchemaX": "IviRangeX", "IviSchemaVersionX": "1.0.0", "StartX": 5, "CountX": 2}
        assert dict(file["T/IndependentX/0"].attrs) == axis
        assert file["T/DependentX/0/ScalingX/CoeffX"][...].tolist() == [10, 1]
        assert file["T/DependentX/0"].attrs["TimestampX"]["fX"] == 5
        numbers = file["S/DependentX/0/DataX"]
        assert (numbers.dtype.names, numbers[0, 0, 0].tolist()) == (("iX", "rX"), (2, 1))
        assert file["S/Network/FrequencyConversionX"][0, 2].tolist() == [7, 2, 3]
        assert file["S/Network/NoiseX"][0, :2].tolist() == [0.5, 1e9]
    found = pickle.loads((tmp_path / "found.pickle").read_bytes())
    network = found.pop("network")
    assert (network.data.values[0, 0, 0], network.ports[0].terminals) == (1 + 2j, (1, 2))
    assert (network.conversions[0].source, network.noise.nf_min[0]) == ((3, 2, 7), 0.5)
    assert found == {
        "values": [[5, 7], [11, 21], [1, 7], [6, 8]],
        "time": (3 * 10**9, 5),
        "bus": [3, 4],
        "original": ["IVI021"],
    }
    assert re.search(r"StartX +5\s+- The first value", done.stdout)


@pytest.mark.parametrize(
    ("old", "new"), [('"step": Member', '"stride": Member'), ('"k x0 a off"', '"stride x0 a off"')]
)
def test_an_unknown_meaning_is_an_error_at_load(tmp_path, old, new):
    done = run_with(tmp_path, lambda text: text.replace(old, new), "import vnaformats.model.ivi")
    assert re.search("GrammarError: .*stride", done.stderr)
