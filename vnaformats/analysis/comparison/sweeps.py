"""Compares network or VNA data, at the parameters and frequencies that both sides have."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from vnaformats.analysis.comparison.result import (
    NOT_COMPARED,
    Comparison,
    Place,
    Tolerance,
    both,
    extreme,
    gap,
    mismatch,
    tally,
)
from vnaformats.analysis.comparison.uncertainties import compare_uncertainties
from vnaformats.analysis.deviations import coverage_factor, distances
from vnaformats.analysis.matching import (
    Match,
    depends_on_waves,
    match_by_name,
    match_frequencies,
    per_frequency,
)
from vnaformats.analysis.rounding import plausible_rounding
from vnaformats.model.arrays import Array, Complexes, Floats
from vnaformats.model.errors import ConversionError
from vnaformats.model.listing import shortened
from vnaformats.model.network import NetworkData, Noise, Sweep, describe_frequency, describe_sweep
from vnaformats.model.uncertainty.array import UncertainArray
from vnaformats.model.views.sweeps import fillers, parameter_names


def compare_sweeps(a: Sweep, b: Sweep, tolerance: Tolerance, result: Comparison) -> None:
    if _kind(a) != _kind(b):
        result.differences.append(f"kind: {both(_kind(a), _kind(b))}")
        a, b = _as_scattering(a, b, result)
    ports = _matched_ports(a, b, result)
    points = _matched_points("sweep", a.frequency, b.frequency, tolerance, result)
    _compare_ports(a, b, ports, result)
    _compare_references(a, b, ports, points, tolerance, result)
    _compare_waves(a, b, result)
    _compare_noise(getattr(a, "noise", None), getattr(b, "noise", None), tolerance, result)
    if _kind(a) != _kind(b):
        return
    columns, all_names = _matched_columns(a, b, ports, result), parameter_names(a)
    names = [all_names[column] for column in columns[0]]
    _compare_fillers(fillers(a).ravel()[columns[0]], fillers(b).ravel()[columns[1]], names, result)
    if not (len(names) and len(points[0])):
        return
    arrays, roundings = [], []
    for one, rows, chosen in zip((a, b), points, columns, strict=True):
        table, picked = one.data.reshape(len(one.frequency), -1), np.ix_(rows, chosen)
        arrays.append(table[picked])
        roundings.append(plausible_rounding(table)[picked])
    place = _place(names, a.frequency[points[0]])
    _compare_values(arrays[0], arrays[1], np.concatenate(roundings, -1), place, tolerance, result)
    compare_uncertainties(arrays[0], arrays[1], place, tolerance, result)


def _kind(sweep: Sweep) -> str:
    return sweep.kind if isinstance(sweep, NetworkData) else "S"


def _as_scattering(a: Sweep, b: Sweep, result: Comparison) -> Sequence[Sweep]:
    try:
        converted = [one.to_s() if isinstance(one, NetworkData) else one for one in (a, b)]
    except ConversionError as error:
        result.uncompared.append(f"the values, because {error}")
        return a, b
    result.notes.append("the values are compared as S-parameters")
    return converted


def _place(names: list[str], frequency: Floats) -> Place:
    return lambda point, column: f"{names[column]} at {describe_frequency(frequency.item(point))}"


def _listed(names: Sequence[str]) -> str:
    return shortened(names, 8, separator=" ")


def _matched_ports(a: Sweep, b: Sweep, result: Comparison) -> Match:
    listed = both(*(" ".join(map(str, one.ports)) for one in (a, b)))
    if sorted(map(str, a.ports)) == sorted(map(str, b.ports)):
        if a.ports != b.ports:
            result.notes.append(f"the ports are in a different order: {listed}")
    else:
        result.differences.append(f"ports: {listed}")
        if len(a.ports) == len(b.ports):
            result.notes.append("the ports are matched by position")
            return np.arange(len(a.ports)), np.arange(len(b.ports))
    return match_by_name(a.ports, b.ports)


def _matched_columns(a: Sweep, b: Sweep, ports: Match, result: Comparison) -> Match:
    if isinstance(a, NetworkData) and isinstance(b, NetworkData):
        first, second = (
            (chosen[:, None] * len(one.ports) + chosen).ravel()
            for one, chosen in zip((a, b), ports, strict=True)
        )
        return first, second
    names = parameter_names(a), parameter_names(b)
    for side, own, other in (("A", names[0], set(names[1])), ("B", names[1], set(names[0]))):
        if alone := [name for name in own if name not in other]:
            result.differences.append(f"parameters only in {side}: {_listed(alone)}")
    return match_by_name(*names)


def _matched_points(
    what: str, a: Floats, b: Floats, tolerance: Tolerance, result: Comparison
) -> Match:
    if len(a) == len(b) and not tolerance.for_axes().exceeded(a, b).any():
        return np.arange(len(a)), np.arange(len(b))
    first, second = match_frequencies(a, b, tolerance.frequency_rtol)
    sweeps = both(describe_sweep(a), describe_sweep(b))
    result.differences.append(f"{what}: {sweeps}; {len(first):,} in common")
    return first, second


def _compare_ports(a: Sweep, b: Sweep, ports: Match, result: Comparison) -> None:
    for i, j in zip(*ports, strict=True):
        port, terminals = a.ports[i], (a.ports[i].terminals, b.ports[j].terminals)
        if all(terminals) and terminals[0] != terminals[1]:
            result.differences.append(f"terminals of port {port}: {both(*terminals)}")
        if a.conversions[i] != b.conversions[j]:
            result.differences.append(f"the frequency conversion of port {port} differs")


def _compare_references(
    a: Sweep, b: Sweep, ports: Match, points: Match, tolerance: Tolerance, result: Comparison
) -> None:
    def compare(what: str, left: Array, right: Array, least_rtol: float = 0.0) -> list[str]:
        names = [f"port {a.ports[index]}" for index in ports[0]]
        place: Place = names.__getitem__
        if left.ndim == right.ndim == 1:
            left, right = left[ports[0]], right[ports[1]]
        else:
            place = _place(names, a.frequency[points[0]])
            left = per_frequency(left, a, points[0], ports[0])
            right = per_frequency(right, b, points[1], ports[1])
        # `atol` has the unit of the values, so it does not apply to ohms.
        relative = tolerance._replace(atol=0.0, rtol=max(tolerance.rtol, least_rtol))
        return mismatch(what, left, right, relative, place)

    result.differences += compare("reference impedances", a.z_ref.values, b.z_ref.values)
    stds = [one.z_ref.std @ [1, 1j] for one in (a, b)]
    lines = compare("uncertainties of the reference impedances", stds[0], stds[1], 1e-6)
    counts = stds[0].any() and stds[1].any() and not tolerance.within_uncertainty
    (result.differences if counts else result.notes).extend(lines)
    if a.z_ref_assumed != b.z_ref_assumed:
        side = "A" if a.z_ref_assumed else "B"
        result.notes.append(f"{NOT_COMPARED}the reference impedance, which {side} only assumes")
    constants: list[Any] = [getattr(one, "propagation", None) for one in (a, b)]
    if all(one is not None for one in constants):
        result.differences += compare("propagation constants", constants[0], constants[1])
    elif any(one is not None for one in constants):
        side = "B" if constants[0] is None else "A"
        result.notes.append(f"only {side} has propagation constants")


def _compare_waves(a: Sweep, b: Sweep, result: Comparison) -> None:
    if depends_on_waves(a) and depends_on_waves(b) and a.waves != b.waves:
        line = f"definition of the waves: {both(a.waves or 'not stated', b.waves or 'not stated')}"
        if a.waves and b.waves:
            result.differences.append(line)
        else:
            result.notes.append(NOT_COMPARED + line)


def _compare_fillers(a: Array, b: Array, names: list[str], result: Comparison) -> None:
    for side, only_here in ("A", a & ~b), ("B", b & ~a):
        if only_here.any():
            listed = _listed([names[column] for column in np.flatnonzero(only_here)])
            result.notes.append(
                f"{NOT_COMPARED}{listed}, for which {side} has only fillers and no measured values"
            )


def _compare_noise(
    a: Noise | None, b: Noise | None, tolerance: Tolerance, result: Comparison
) -> None:
    if a is None or b is None:
        if a or b:
            result.differences.append(f"noise parameters only in {'A' if a else 'B'}")
        return
    first, second = _matched_points("noise sweep", a.frequency, b.frequency, tolerance, result)
    b, frequency = b.referred_to(a.z_ref), a.frequency[first]
    for name in ("nf_min", "gamma_opt", "rn"):
        left, right = getattr(a, name)[first], getattr(b, name)[second]
        result.differences += mismatch(
            f"noise {name}",
            left,
            right,
            tolerance,
            lambda at: describe_frequency(frequency.item(at)),
            excused=tolerance.excused_by_rounding(left, right),
        )


def _compare_values(
    a: UncertainArray,
    b: UncertainArray,
    rounding: Complexes,
    place: Place,
    tolerance: Tolerance,
    result: Comparison,
) -> None:
    exceeded = tolerance.exceeded(a.values, b.values)
    if exceeded.any():
        exact = UncertainArray(a.values), UncertainArray(b.values)
        beyond_rounding = exceeded & (distances(*exact, rounding) != 0)
        if tolerance.within_rounding:
            exceeded = beyond_rounding
        elif not beyond_rounding.any():
            result.notes.append(
                "the values differ only by the rounding of their digits; "
                "--within-rounding (within_rounding=True) accepts that"
            )
    if a.std.any() or b.std.any():
        errors = distances(a, b, rounding) / coverage_factor()
        unequal = gap(a.values, b.values) > 0
        errors = np.where(unequal, np.where(np.isnan(errors), np.inf, errors), 0.0)
        result.normalized_error = extreme(errors, a.values, b.values, place)
        if tolerance.within_uncertainty:
            exceeded &= errors > 1
    tally(result, a.values, b.values, exceeded, place)
