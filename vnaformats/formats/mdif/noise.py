"""Noise parameters: in columns beside a two-port, or in an NDATA block."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vnaformats.formats.core.number_table import complex_values
from vnaformats.formats.mdif import rules
from vnaformats.formats.mdif.blocks import Block
from vnaformats.model.arrays import Complexes, Floats
from vnaformats.model.network import NetworkData, Noise, Sweep
from vnaformats.model.ports import Parameter, Port

_INPUT_REFLECTION = Parameter.s(Port(1), Port(1))


def noise_beside(block: Block, network: NetworkData) -> Noise | None:
    """The noise parameters that ADS puts beside a two-port, if they refer to one resistance."""
    found = [one for role in ("NF_MIN", "OPTIMUM", "RN") for one in block.with_role(role)[:1]]
    if len(found) < 3 or not found[1].is_complex or network.nports != 2:
        return None
    reference = network.z0[:, 0]
    if np.any(reference != reference[0].real):
        return None
    nf_min, optimum, rn = found
    return Noise(
        network.frequency.copy(),
        block.take(nf_min),
        *_polar(block.take_complex(optimum)),
        block.take(rn),
        z_ref=reference[0].real,
    )


def add_noise(block: Block, network: Sweep | None, assumed: Mapping[str, Any]) -> None:
    """Read an NDATA block into the network that it belongs to."""
    parts = [one for one in block.with_role("element_part") if one.parameter == _INPUT_REFLECTION]
    halves = [[one for one in parts if half in one.node] for half in ("FIRST", "SECOND")]
    wanted = [
        block.with_role("FREQUENCY"),
        block.with_role("NF_MIN"),
        *halves,
        block.with_role("RN"),
    ]
    if any(len(columns) != 1 for columns in wanted):
        message = "an NDATA block needs the columns F, nfmin, n11x, n11y and rn"
        block.findings.refuse(rules.BAD_NOISE, message, block.begin.at())
        return
    if not isinstance(network, NetworkData) or network.nports != 2 or network.noise:
        if not block.findings.in_doubt:
            message = (
                "there is no two-port with the same variables above this NDATA block, or the "
                "two-port already has noise parameters"
            )
            block.findings.refuse(rules.BAD_NOISE, message, block.begin.at())
        return
    # An assumed number format is about the network, whose format often differs from that of noise.
    block.read_options({key: one for key, one in assumed.items() if key != "format"}, ("unit",))
    if block.read_rows():
        resistance = block.options.get("resistances", [network.z0[0, 0].real])[0]
        nf_min, first, second, rn = (block.take(column) for (column,) in wanted[1:])
        optimum = _optimum(block, first, second)
        network.noise = Noise(
            block.frequency(), nf_min, *optimum, rn * resistance, z_ref=resistance
        )


def _optimum(block: Block, first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """The magnitude and the angle. Some programs write these whatever the option line says."""
    number_format = block.options["format"]
    if number_format == "MA":
        return first, second
    magnitude, angle = _polar(complex_values(first, second, number_format))
    if np.all(magnitude <= 1) or np.any((first < 0) | (first > 1)):
        return magnitude, angle
    message = f"in the format {number_format}, the optimum source reflection would be above 1"
    at, assumed = block.row_at(int(np.argmax(magnitude > 1))), "it is read as magnitude and angle"
    block.findings.report(rules.NOISE_FORMAT, message, at, assumed=assumed)
    return first, second


def _polar(values: Complexes) -> tuple[Floats, Floats]:
    return np.hypot(values.real, values.imag), np.angle(values, deg=True)
