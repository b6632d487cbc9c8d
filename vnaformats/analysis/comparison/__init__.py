"""Comparing two sets of data, whatever formats they came in."""

from collections.abc import Callable
from typing import Any

from vnaformats.analysis.comparison.result import Comparison, Tolerance, both
from vnaformats.analysis.comparison.sweeps import compare_sweeps
from vnaformats.analysis.comparison.tables import compare_tables, log_table
from vnaformats.api.converting import measured, stem_of
from vnaformats.model.a4m.log import A4mLog
from vnaformats.model.a4m.table import A4mTable
from vnaformats.model.base import Model
from vnaformats.model.citi import CitiFile, CitiPackage
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.ivi import IviFile, IviTrace
from vnaformats.model.ivi.network import objection, sweep_of
from vnaformats.model.network import Sweep
from vnaformats.model.tables.a4m import rows_table
from vnaformats.model.tables.citi import package_table
from vnaformats.model.tables.ivi import trace_table, traces_of
from vnaformats.model.tables.table import Table

__all__ = ["Comparison", "compare"]

Members = list[tuple[str, Any]]


def compare(
    a: Model,
    b: Model,
    *,
    atol: float = 0.0,
    rtol: float = 1e-12,
    frequency_rtol: float = 1e-12,
    within_uncertainty: bool = False,
) -> Comparison:
    """Compare two models, such as `read` gives; collections, member by member.

    Two values are the same if they differ by at most `atol` plus `rtol` times the larger
    magnitude or, with `within_uncertainty`, if their normalised error is at most 1.
    Comments and the like are not compared.
    """
    for one in (a, b):
        if not isinstance(one, Model):
            raise TypeError(f"compare takes models, such as read gives, not {type(one).__name__}")
    if not (atol >= 0 and rtol >= 0 and frequency_rtol >= 0):
        raise ValueError("a tolerance is a number from 0 up")
    return _compared("", a, b, Tolerance(atol, rtol, frequency_rtol, within_uncertainty))


def _compared(name: str, a: Any, b: Any, tolerance: Tolerance) -> Comparison:
    result = Comparison(name)
    a, b = _on_equal_terms(a, b, result)
    if isinstance(a, Sweep) and isinstance(b, Sweep):
        compare_sweeps(a, b, tolerance, result)
    elif isinstance(a, Table) and isinstance(b, Table):
        compare_tables(a, b, tolerance, result)
    elif isinstance(a, Collection) and isinstance(b, Collection):
        pairs = _paired(a.items(), b.items(), result)
        result.members = [_compared(*pair, tolerance) for pair in pairs]
    else:
        result.differences.append(f"content: {both(a, b)}")
    return result


def _on_equal_terms(a: Any, b: Any, result: Comparison) -> tuple[Any, Any]:
    """Both as sweeps, as tables or as collections, where they can be."""
    if not _both(Collection, a, b) or len(a) == len(b) == 1:
        a, b = _unwrapped(a), _unwrapped(b)
    if _both(A4mLog, a, b):
        return log_table(a), log_table(b)
    if _both(A4mLog | A4mTable, a, b):
        return _each(_rows, a, b, result)
    if _both(IviFile, a, b):
        traces: list[Any] = [traces_of(a), traces_of(b)]
        return Collection(traces[0]), Collection(traces[1])
    if _both(IviTrace, a, b):
        if objection(a) or objection(b):
            return _each(lambda one, dropped: trace_table(one, "the trace", dropped), a, b, result)
        return sweep_of(a), sweep_of(b)
    if _both(CitiFile | CitiPackage, a, b) and not (_is_all_network(a) and _is_all_network(b)):
        if _both(CitiPackage, a, b):
            return package_table(a), package_table(b)
        return _packages(a), _packages(b)
    return (a, b) if _both(Collection, a, b) else _each(_networks, a, b, result)


def _both(kind: Any, a: Any, b: Any) -> bool:
    return isinstance(a, kind) and isinstance(b, kind)


def _each(
    change: Callable[[Any, list[str]], Any], a: Any, b: Any, result: Comparison
) -> tuple[Any, Any]:
    """Change both sides, and note what that leaves out."""
    dropped: dict[str, list[str]] = {"A": [], "B": []}
    changed = change(a, dropped["A"]), change(b, dropped["B"])
    for side, lost in dropped.items():
        result.notes += [f"not compared, in {side}: {what}" for what in lost]
    return changed


def _unwrapped(model: Any) -> Any:
    while isinstance(model, Collection) and len(model) == 1:
        model = model[0]
    return model


def _rows(model: Any, dropped: list[str]) -> Table:
    table: Any = model._converted(dropped) if isinstance(model, A4mLog) else model
    return rows_table(table)


def _networks(model: Model, dropped: list[str]) -> Model:
    lost: list[str] = []
    try:
        model = measured(model, lost)
    except ConversionError:
        return model
    dropped += lost
    return model


def _packages(model: CitiFile | CitiPackage) -> Collection:
    return Collection([(one.name or "DATA", one) for one in model._packages()])


def _is_all_network(model: CitiFile | CitiPackage) -> bool:
    """Whether network data holds all of its packages and arrays, if not its keywords."""
    dropped: list[str] = []
    converted = _networks(model, dropped) is not model
    return converted and all(what.startswith(("CITI keywords", "the package")) for what in dropped)


def _paired(a: Members, b: Members, result: Comparison) -> list[tuple[str, Any, Any]]:
    """By name, else by name without its extension; if no name matches at all, by position."""
    left, right = dict(enumerate(a)), dict(enumerate(b))
    pairs = {}
    for spelling in (str, stem_of):
        waiting: dict[str, list[int]] = {}
        for position, (name, _) in reversed(right.items()):
            waiting.setdefault(spelling(name), []).append(position)
        for position, (name, member) in list(left.items()):
            if candidates := waiting.get(spelling(name)):
                pairs[position] = name, member, right.pop(candidates.pop())[1]
                del left[position]
    if a and not pairs and len(a) == len(b):
        result.notes.append("the members have other names, and are matched by position")
        return [(f"{x[0]} / {y[0]}", x[1], y[1]) for x, y in zip(a, b, strict=True)]
    for side, alone in (("A", left), ("B", right)):
        result.differences += [f"only in {side}: {name}" for name, _ in alone.values()]
    return [pairs[position] for position in sorted(pairs)]
