"""Writes the files and pickles of one release, and what that release reads from each.

Run it once after a release, with that release installed: python tests/released/record.py COMMIT
"""

import json
import pickle
import sys
import warnings
from pathlib import Path

import numpy as np
from facts import facts, verdicts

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

SUSPECT = "# GHz S RI R 50\n1e9 0.5 0.25\n"
ACTIVE = "# GHz S RI R 50\n1 1.512 0.253\n"
SETTINGS = """select = ["TS", "TXT", "PHY"]
ignore = ["TXT002"]
exclude = ["skipped.s1p"]
fail-on = "warning"
physics = true
per-file-ignores = { "amplifier.*" = ["PHY"] }
"""
CONFIGURED = {
    "vnaformats.toml": SETTINGS,
    "skipped.s1p": SUSPECT,
    "degrees.s1p": "! 23 \N{DEGREE SIGN}C\n" + SUSPECT,
    "amplifier.s1p": ACTIVE,
    "load.s1p": ACTIVE,
    "project/pyproject.toml": '[tool.vnaformats]\nselect = ["TXT"]\n',
    "project/degrees.s1p": "! 23 \N{DEGREE SIGN}C\n" + SUSPECT,
}


def with_every_member(matrix):
    maps = [vf.FrequencyMap(2, 3, 1e6), vf.FrequencyMap(1, 4, -2e6), vf.FrequencyMap(5, 1, 0)]
    return vf.NetworkData(
        [1e9, 3e9],
        np.concatenate([matrix, -0.5j * matrix]) * [[1, 0], [1, 1]],
        ports=[vf.Port(7, index=2, name="input"), vf.Port(3, name="output")],
        z_ref=[[75, 40 + 2j], [76, 41 - 3j]],
        conversions=[vf.FrequencyConversion(*maps), vf.FrequencyConversion()],
        noise=vf.Noise([5e8, 2e9], [0.75, 1], [0.5, 0.25], [30, -110], [12.5, 20], z_ref=25),
        propagation=[[1 + 20j, 2 + 21j], [3 + 60j, 4 + 62j]],
        comments=["Serial number 7"],
        information=["Fixture B"],
        waves="power",
        z_ref_assumed=True,
        unmeasured=[(0, 1)],
    )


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
    whole = with_every_member(matrix)
    marked = whole.replace(conversions=None, noise=None)
    commented = whole.replace(conversions=None, propagation=None, ports=ports, z_ref=75)
    biased = vf.NetworkData([1e9], matrix, z_ref=75, noise=whole.noise, comments=["Wafer 3"])
    sweep = vf.Collection({"Vg=-1, Vd=3": biased, "Vg=0.5, Vd=2": biased.replace(data=-matrix)})
    moved = stated.replace(data=[[[0.001 + 0.503j]]])
    return {
        "whole": (whole, "ivif csv json"),
        "marked": (marked, "cti"),
        "commented": (commented, "s2p ts"),
        "impedance": (biased.to_z(), "z2p cti csv json"),
        "sweep": (sweep, "mdf csv json zip"),
        "named": (vf.Collection({"first pad": biased}), "mdf"),
        "report": (vf.check(SUSPECT.encode(), format="touchstone"), ""),
        "comparison": (vf.compare(moved, stated), ""),
        "verification": (vf.verify(moved, stated), ""),
        "load": (load, "sdatb sdatx sdatcv vdatb cti ivif csv json"),
        "stated": (stated, "cti csv json"),
        "unsorted": (unsorted, "cti ivif"),
        "mixed": (vf.NetworkData([1e9], matrix).to_mixed_mode([(2, 1)]), "ts cti ivif"),
        "amplifier": (vf.NetworkData([1e9], matrix, noise=noise), "s2p cti"),
        "kit": (vf.Collection({"load": load, "again": load}), "scolb scolcv"),
        "receivers": (load.to_vna_data(), "vdatx vdatcv cti ivif csv json"),
        "package": (vf.read(EXAMPLES / "attenuator.cti"), "json"),
        "log": (vf.A4mLog(vf.read(EXAMPLES / "A4M_STAT.DAT").records[-1:]), "dat csv json"),
        "results": (vf.read(EXAMPLES / "A4STAT.TXT"), "dbf txt csv json"),
    }


def record(folder):
    folder.mkdir(exist_ok=True)
    expected = {}
    for name, (model, extensions) in samples().items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(model))
        expected[f"{name}.pickle"] = facts(model)
        for path in (folder / f"{name}.{extension}" for extension in extensions.split()):
            vf.write(model, path)
            if path.suffix != ".json" and path.name not in ("log.csv", "results.csv"):
                expected[path.name] = facts(vf.read(path))  # the other exports are not read back
    (folder / "traces.pickle").write_bytes(pickle.dumps(vf.read(folder / "load.ivif")))
    expected["traces.pickle"] = expected["load.ivif"]
    for name, text in CONFIGURED.items():
        (path := folder / "configured" / name).parent.mkdir(exist_ok=True)
        path.write_bytes(text.encode())
    (folder / "verdicts.json").write_text(json.dumps(verdicts(folder / "configured")) + "\n")
    lines = (f"{json.dumps(name)}: {json.dumps(found)}" for name, found in expected.items())
    (folder / "expected.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    record(HERE / sys.argv[1])
