"""The main facts about network or VNA data, for people and for JSON."""

from typing import Any

import numpy as np

from vnaformats.model.frequencies import describe_sweep
from vnaformats.model.sweep_data import (
    MatrixData,
    RatioData,
    SweepData,
    converts_frequency,
    unmeasured_names,
)
from vnaformats.model.uncertainty.array import UncertainArray, dependencies_of, store_of


def summarise(sweep: SweepData) -> dict[str, Any]:
    facts: dict[str, Any] = {}
    if isinstance(sweep, MatrixData):
        facts["kind"] = sweep.kind
    if isinstance(sweep, RatioData):
        facts["parameters"] = [str(parameter) for parameter in sweep.parameters]
    facts["ports"] = [str(port) for port in sweep.ports]
    if any(port.name for port in sweep.ports):
        facts["port_names"] = [port.name for port in sweep.ports]
    facts["sweep"] = {"points": len(sweep.frequency)}
    if len(sweep.frequency):
        facts["sweep"] |= {"start_hz": sweep.frequency[0], "stop_hz": sweep.frequency[-1]}
    z_ref = sweep.z_ref.values
    facts["z_ref_ohm"] = "varies with frequency" if z_ref.ndim == 2 else list(map(_ohms, z_ref))
    if sweep.z_ref_assumed:
        facts["z_ref_assumed"] = True
    if sweep.waves and np.any(z_ref.imag):
        facts["waves"] = sweep.waves
    if sweep.unmeasured:
        facts["unmeasured"] = unmeasured_names(sweep)
    if converts_frequency(sweep):
        facts["frequency_conversion"] = True
    if isinstance(sweep, MatrixData) and sweep.noise is not None:
        facts["noise"] = describe_sweep(sweep.noise.frequency)
    facts["uncertainty"] = _uncertainty(sweep.data)
    facts["comments"] = len(sweep.comments)
    return facts


def _ohms(impedance: complex) -> float | str:
    return f"{impedance:.12g}" if impedance.imag else float(impedance.real)


def _uncertainty(data: UncertainArray) -> dict[str, Any] | None:
    if store_of(data) is None or not (std := data.std).any():
        return None
    from vnaformats.model.uncertainty.dependencies import Dependencies

    facts: dict[str, Any] = {"held_as": "covariance"}
    if isinstance(store_of(data), Dependencies):
        dependencies = dependencies_of(data)
        facts = {"held_as": "dependencies", "inputs": len(dependencies.inputs)}
        facts["dependencies"] = len(dependencies.jacobi)
    return facts | {"median_std": float(np.median(std)), "largest_std": float(std.max())}
