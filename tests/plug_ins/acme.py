"""A plug-in as a user would write it. Its writer looks only at the first port."""

from pathlib import Path

import numpy as np

import vnaformats as vf

OLD = vf.Rule("ACM001", "acme-old-version", "warning", reason="Version 1 was not calibrated.")


def to_model(tree, reporter):
    if tree.find("magic")["COUNT"] == "1":
        reporter.report(OLD, "this is version 1", tree.find("magic"), assumed="it is read anyway")
    frequency, real, imaginary = tree.find("table").numbers().T
    return vf.NetworkData(frequency, real + 1j * imaginary)


def from_model(network):
    s11 = network.s[:, 0, 0]
    rows = np.column_stack([network.frequency, s11.real, s11.imag])
    return {"magic": {"COUNT": 2}, "table": rows}


ACME = vf.Format(
    "acme",
    extensions=[".acme", ".dat"],
    grammar=Path(__file__).with_name("acme.lark"),
    to_model=to_model,
    from_model=from_model,
    rules=[OLD],
)
