"""Compares network or VNA data, at the parameters and frequencies that both sides have."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from vnaformats.analysis.comparison.result import (
    Comparison,
    Place,
    Tolerance,
    both,
    extreme,
    gap,
    mismatch,
    tally,
)
from vnaformats.model.arrays import Array, Floats, Integers
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import NetworkData, Noise, Sweep, describe_frequency, describe_sweep
from vnaformats.model.tables.sweeps import parameter_names
from vnaformats.model.uncertainty.array import UncertainArray
from vnaformats.model.uncertainty.differences import coverage_factor, difference, distance_from_zero

Match = tuple[Integers, Integers]  # positions in A, and those of their counterparts in B

_ARITHMETIC = 1e-12  # the relative error that a change of unit or form leaves in a value
_STD_RTOL = 1e-6


def compare_sweeps(a: Sweep, b: Sweep, tolerance: Tolerance, result: Comparison) -> None:
    if _kind(a) != _kind(b):
        result.differences.append(f"kind: {both(_kind(a), _kind(b))}")
        a, b = _as_scattering(a, b, result)
    ports = _matched_ports(a, b, result)
    points = _matched_points("sweep", a.frequency, b.frequency, tolerance, result)
    _compare_ports(a, b, ports, points, tolerance, result)
    _compare_noise(getattr(a, "noise", None), getattr(b, "noise", None), tolerance, result)
    if _kind(a) != _kind(b):
        return
    columns = _matched_columns(a, b, ports, result)
    left, right = (
        one.data.reshape(len(one.frequency), len(parameter_names(one)))[np.ix_(rows, chosen)]
        for one, rows, chosen in zip((a, b), points, columns, strict=True)
    )
    if left.values.size:
        names = parameter_names(a)
        place = _place([names[column] for column in columns[0]], a.frequency[points[0]])
        _compare_values(left, right, place, tolerance, result)


def _kind(sweep: Sweep) -> str:
    return sweep.kind if isinstance(sweep, NetworkData) else "S"


def _as_scattering(a: Sweep, b: Sweep, result: Comparison) -> Sequence[Sweep]:
    try:
        converted = [one.to_s() if isinstance(one, NetworkData) else one for one in (a, b)]
    except ConversionError as error:
        result.notes.append(f"the values are not compared: {error}")
        return a, b
    result.notes.append("the values are compared as S-parameters")
    return converted


def _place(names: list[str], frequency: Floats) -> Place:
    return lambda point, column: f"{names[column]} at {describe_frequency(frequency.item(point))}"


def _by_name(a: Sequence[Any], b: Sequence[Any]) -> Match:
    if a == b:
        return np.arange(len(a)), np.arange(len(b))
    position = {name: index for index, name in enumerate(b)}
    pairs = [(index, position[name]) for index, name in enumerate(a) if name in position]
    first, second = np.array(pairs, int).reshape(-1, 2).T
    return first, second


def _matched_ports(a: Sweep, b: Sweep, result: Comparison) -> Match:
    listed = both(*(" ".join(map(str, one.ports)) for one in (a, b)))
    if sorted(map(str, a.ports)) == sorted(map(str, b.ports)):
        if a.ports != b.ports:
            result.notes.append(f"the ports are in another order: {listed}")
    else:
        result.differences.append(f"ports: {listed}")
        if len(a.ports) == len(b.ports):
            result.notes.append("the ports are matched by position")
            return np.arange(len(a.ports)), np.arange(len(b.ports))
    return _by_name(a.ports, b.ports)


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
            listed = " ".join(alone[:8]) + " ..." * (len(alone) > 8)
            result.differences.append(f"parameters only in {side}: {listed}")
    return _by_name(*names)


def _matched_points(
    what: str, a: Floats, b: Floats, tolerance: Tolerance, result: Comparison
) -> Match:
    axes = tolerance.for_axes()
    if len(a) == len(b) and not axes.exceeded(a, b).any():
        return np.arange(len(a)), np.arange(len(b))
    first = second = np.zeros(0, np.int64)
    if len(b):
        order = np.argsort(b, kind="stable")
        with np.errstate(all="ignore"):
            nearest = order[np.searchsorted(b[order][1:] / 2 + b[order][:-1] / 2, a)]
        first = np.flatnonzero(~axes.exceeded(a, b[nearest]))
        second = nearest[first]
    sweeps = both(describe_sweep(a), describe_sweep(b))
    result.differences.append(f"{what}: {sweeps}; {len(first):,} in common")
    return first, second


def _compare_ports(
    a: Sweep, b: Sweep, ports: Match, points: Match, tolerance: Tolerance, result: Comparison
) -> None:
    for i, j in zip(*ports, strict=True):
        port, terminals = a.ports[i], (a.ports[i].terminals, b.ports[j].terminals)
        if all(terminals) and terminals[0] != terminals[1]:
            result.differences.append(f"terminals of port {port}: {both(*terminals)}")
        if a.conversions[i] != b.conversions[j]:
            result.differences.append(f"the frequency conversion of port {port} differs")

    def compare(what: str, left: Array, right: Array) -> None:
        names = [f"port {a.ports[index]}" for index in ports[0]]
        place: Place = names.__getitem__
        if left.ndim == right.ndim == 1:
            left, right = left[ports[0]], right[ports[1]]
        else:
            place = _place(names, a.frequency[points[0]])
            left, right = (
                np.broadcast_to(values, (len(one.frequency), len(one.ports)))[np.ix_(rows, chosen)]
                for values, one, rows, chosen in zip(
                    (left, right), (a, b), points, ports, strict=True
                )
            )
        result.differences += mismatch(what, left, right, _for_settings(tolerance), place)

    compare("reference impedances", a.z_ref.values, b.z_ref.values)
    constants: list[Any] = [getattr(one, "propagation", None) for one in (a, b)]
    if all(one is not None for one in constants):
        compare("propagation constants", *constants)
    elif any(one is not None for one in constants):
        result.notes.append(
            f"only {'B' if constants[0] is None else 'A'} has propagation constants"
        )


def _for_settings(tolerance: Tolerance) -> Tolerance:
    """`atol` is in the unit of the values, which is not that of what describes them."""
    return tolerance._replace(atol=0.0)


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
        )


def _compare_values(
    a: UncertainArray, b: UncertainArray, place: Place, tolerance: Tolerance, result: Comparison
) -> None:
    exceeded = tolerance.exceeded(a.values, b.values)
    stds = a.std, b.std
    uncertain = [side for side, std in zip("AB", stds, strict=True) if std.any()]
    if uncertain:
        errors = _normalized_errors(a, b)
        result.normalized_error = extreme(errors, a.values, b.values, place)
        if tolerance.within_uncertainty:
            exceeded &= errors > 1
    tally(result, a.values, b.values, exceeded, place)
    if len(uncertain) == 1:
        result.notes.append(f"only {uncertain[0]} states an uncertainty")
    elif uncertain:
        lines = mismatch(
            "standard uncertainties",
            *stds,
            tolerance._replace(rtol=max(tolerance.rtol, _STD_RTOL)),
            lambda point, column, part: f"{('Re', 'Im')[part]} {place(point, column)}",
        )
        (result.notes if tolerance.within_uncertainty else result.differences).extend(lines)


def _normalized_errors(a: UncertainArray, b: UncertainArray) -> Floats:
    """Each difference over the extent, in its direction, of its own 95 % region."""
    least_std = _ARITHMETIC * np.maximum(abs(a.values), abs(b.values))
    errors = distance_from_zero(difference(a, b), least_std) / coverage_factor()
    unequal = gap(a.values, b.values) > 0
    return np.where(unequal, np.where(np.isnan(errors), np.inf, errors), 0.0)
