"""What a model holds, as plain values, using only names that are released."""

import io
import json
import subprocess
import sys

import numpy as np

import vnaformats as vf


def facts(model):
    if isinstance(model, vf.Collection):
        return {name: facts(member) for name, member in model.items()}
    if isinstance(model, vf.CitiFile | vf.IviFile):
        return facts(model.to_network())
    if isinstance(model, vf.NetworkData | vf.VnaData):
        return _of_sweep(model)
    if isinstance(model, vf.Report):
        return [[one.code, one.line, one.message, one.assumed] for one in model.diagnostics]
    if isinstance(model, vf.Comparison):
        return [model.same, model.exceeding, model.largest.size]
    if isinstance(model, vf.Verification):
        return [model.passed, model.limit, model.normalized_error.tolist()]
    vf.write(model, exported := io.BytesIO(), format="json")
    return json.loads(exported.getvalue())


def _of_sweep(sweep):
    found = {
        "frequency": sweep.frequency.tolist(),
        "ports": [[str(port), port.name, port.terminals] for port in sweep.ports],
        "values": _parts(sweep.data.values),
        "z_ref": _parts(sweep.z_ref.values),
        "covariance": sweep.data.covariance().round(15).tolist(),
        "z_ref_std": sweep.z_ref.std.ravel().tolist(),
        "kind": getattr(sweep, "kind", None),
        "parameters": [str(one) for one in getattr(sweep, "parameters", ())],
        "conversions": sweep.conversions,
        "waves": sweep.waves,
        "z_ref_assumed": sweep.z_ref_assumed,
        "unmeasured": sweep.unmeasured,
        "comments": sweep.comments,
        "information": getattr(sweep, "information", None),
    }
    if sweep.origin is None or sweep.origin.format.endswith(("datb", "datx")):
        # Other formats store no inputs, so theirs are derived and may change.
        found["inputs"] = {one.id.hex(): repr(one.distribution) for one in sweep.data.inputs}
    if noise := getattr(sweep, "noise", None):
        found["noise"] = [noise.nf_min.tolist(), _parts(noise.gamma_opt), noise.rn.tolist()]
        found["noise_grid"] = [noise.frequency.tolist(), noise.z_ref]
    if getattr(sweep, "propagation", None) is not None:
        found["propagation"] = _parts(sweep.propagation)
    return json.loads(json.dumps(found))


def verdicts(folder):
    """The exit status of `check` in a configured folder, and the codes for each file."""
    command = [sys.executable, "-P", "-m", "vnaformats", "check", ".", "--output-format", "json"]
    done = subprocess.run(command, cwd=folder, capture_output=True)
    reports = json.loads(done.stdout)
    codes = [[one["path"], [found["code"] for found in one["diagnostics"]]] for one in reports]
    return [done.returncode, codes]


def _parts(values):
    return np.stack([values.real, values.imag], axis=-1).ravel().tolist()
