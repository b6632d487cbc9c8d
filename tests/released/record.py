"""Writes the files and pickles of one release, and what that release reads from each.

Run it once after a release, with that release installed: python tests/released/record.py COMMIT
"""

import json
import pickle
import sys
import warnings
from pathlib import Path

import numpy as np
from facts import facts

import vnaformats as vf

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parent.parent / "examples"
DISTRIBUTIONS = [
    vf.StandardNormal(),
    vf.Normal(1, 2),
    vf.StandardUniform(),
    vf.Uniform(1, 3),
    vf.CurvilinearTrapezoid(1, 4, 0.5),
    vf.Trapezoidal(1, 5, 0.5),
    vf.Triangular(1, 6),
    vf.ArcSine(1, 7),
    vf.Exponential(3),
    vf.Gamma(2, 5),
    vf.ChiSquared(4),
    vf.StudentT(1, 3, 7),
    vf.StudentTFromSamples([1, 2, 4]),
    vf.RandomChoicesFromSamples(b"seed", [1, 3, 8]),
]


def samples():
    """Each model by name, with the extensions to write it under."""
    inputs = [vf.Input(bytes([k] * 16), f"input {k}", one) for k, one in enumerate(DISTRIBUTIONS)]
    slopes = np.arange(4 * len(inputs)).reshape(4, -1) % 5 / 1024
    values = vf.UncertainArray([[[0.5 + 0.25j]], [[0.125 - 0.5j]]], jacobian=slopes, inputs=inputs)
    load = vf.NetworkData([1e9, 2e9], values, ports=[3], z_ref=75)
    stated = vf.NetworkData([1e9], [[[0.5j]]], covariance=[[[4e-6, 1e-6], [1e-6, 9e-6]]])
    matrix = np.array([[[0.125, 0.25j], [0.5, -0.375j]]])
    ports = [vf.Port(7, name="input"), vf.Port(3, name="output")]
    unsorted = vf.NetworkData([1e9], matrix, ports=ports, z_ref=[75, 40 + 2j])
    noise = vf.Noise([1e9], [0.75], [0.5], [30], [12.5])
    return {
        "load": (load, "sdatb sdatx sdatcv vdatb cti ivif"),
        "stated": (stated, "cti"),
        "unsorted": (unsorted, "cti ivif"),
        "mixed": (vf.NetworkData([1e9], matrix).to_mixed_mode([(2, 1)]), "ts cti ivif"),
        "amplifier": (vf.NetworkData([1e9], matrix, noise=noise), "s2p cti"),
        "kit": (vf.Collection({"load": load, "again": load}), "scolb scolcv"),
        "receivers": (load.to_vna_data(), "vdatx vdatcv"),
        "package": (vf.read(EXAMPLES / "attenuator.cti"), ""),
        "log": (vf.read(EXAMPLES / "A4M_STAT.DAT"), ""),
        "results": (vf.read(EXAMPLES / "A4STAT.TXT"), ""),
    }


def record(folder):
    folder.mkdir(exist_ok=True)
    expected = {}
    for name, (model, extensions) in samples().items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(model))
        expected[f"{name}.pickle"] = facts(model)
        for path in (folder / f"{name}.{extension}" for extension in extensions.split()):
            vf.write(model, path)
            expected[path.name] = facts(vf.read(path))
    (folder / "traces.pickle").write_bytes(pickle.dumps(vf.read(folder / "load.ivif")))
    expected["traces.pickle"] = expected["load.ivif"]
    lines = (f"{json.dumps(name)}: {json.dumps(found)}" for name, found in expected.items())
    (folder / "expected.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    record(HERE / sys.argv[1])
