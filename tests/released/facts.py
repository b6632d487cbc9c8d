"""What a model holds, as plain values, using only names that every release has."""

import io
import json

import numpy as np

import vnaformats as vf


def facts(model):
    if isinstance(model, vf.Collection):
        return {name: facts(member) for name, member in model.items()}
    if isinstance(model, vf.CitiFile | vf.IviFile):
        return facts(model.to_network())
    if isinstance(model, vf.NetworkData | vf.VnaData):
        return _of_sweep(model)
    vf.write(model, exported := io.BytesIO(), format="json")
    return json.loads(exported.getvalue())


def _of_sweep(sweep):
    found = {
        "frequency": sweep.frequency.tolist(),
        "ports": [[str(port), port.name, port.terminals] for port in sweep.ports],
        "values": _parts(sweep.data.values),
        "z_ref": _parts(sweep.z_ref.values),
        "covariance": sweep.data.covariance().round(15).tolist(),
    }
    if sweep.origin is None or sweep.origin.format.endswith(("datb", "datx")):
        # Other formats store no inputs, so theirs are derived and may change.
        found["inputs"] = {one.id.hex(): repr(one.distribution) for one in sweep.data.inputs}
    if noise := getattr(sweep, "noise", None):
        found["noise"] = [noise.nf_min.tolist(), _parts(noise.gamma_opt), noise.rn.tolist()]
    return json.loads(json.dumps(found))


def _parts(values):
    return np.stack([values.real, values.imag], axis=-1).ravel().tolist()
