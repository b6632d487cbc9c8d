r"""An example of an adapter: prints what scikit-rf reads from a Touchstone file, as JSON.

    vnaformats suite conformance --format touchstone \
        --run "python conformance/scikit_rf_adapter.py {}"

An exception ends it with the status 1, which counts as refusing the file.
"""

import json
import sys
from typing import Any

import numpy as np
from skrf import network
from skrf.io import Touchstone


def pairs(values: Any) -> Any:
    return np.stack([values.real, values.imag], axis=-1).tolist()


def describe(path: str) -> dict[str, Any]:
    file = Touchstone(path)  # skrf.Network(path) would try to unpickle the file first
    frequency, s = file.get_sparameter_arrays()
    z_ref = np.asarray(file.z0, complex)
    kind = file.parameter.upper()
    document = {
        "type": "network",
        "kind": kind,
        "frequency": frequency.tolist(),
        "ports": [f"{n}{mode.lower().strip('s')}" for n, mode in enumerate(file.port_modes, 1)],
        "z_ref": pairs(z_ref[0] if (z_ref == z_ref[0]).all() else z_ref),
        # scikit-rf turns every kind of parameter into S as it reads.
        "data": pairs(s if kind == "S" else getattr(network, f"s2{kind.lower()}")(s, z_ref)),
    }
    if file.noise is not None:
        names = ["frequency", "nf_min", "gamma_magnitude", "gamma_angle", "rn"]
        resistance = float(np.ravel(file.resistance)[0].real)
        columns = file.noise * [1, 1, 1, 1, resistance if file.version == "1.0" else 1]
        document["noise"] = dict(zip(names, columns.T.tolist(), strict=True), z_ref=resistance)
    return document


if __name__ == "__main__":
    print(json.dumps(describe(sys.argv[1])))
