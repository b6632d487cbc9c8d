"""Comparing two sets of data, whatever formats they came in."""

import re
from collections.abc import Callable
from typing import Any

from vnaformats.analysis.comparison.result import NOT_COMPARED, Comparison, Tolerance, both
from vnaformats.analysis.comparison.sweeps import compare_sweeps
from vnaformats.analysis.comparison.tables import compare_tables, log_table
from vnaformats.formats.core.members import measured, stem_of
from vnaformats.model.a4m.log import A4mLog
from vnaformats.model.a4m.table import A4mTable
from vnaformats.model.base import Model
from vnaformats.model.citi import CitiFile, CitiPackage
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError, Doubt
from vnaformats.model.ivi import IviFile, IviTrace
from vnaformats.model.ivi.network import doubts_about, losses_of, objection, sweep_of
from vnaformats.model.network import Sweep
from vnaformats.model.variables import tabulated
from vnaformats.model.views.a4m import rows_table
from vnaformats.model.views.citi import package_table
from vnaformats.model.views.ivi import trace_table, traces_of
from vnaformats.model.views.table import Table

Members = list[tuple[str, Any]]

# A loss with one of these words affects only descriptive text. Any other loss affects values.
_DESCRIPTIVE = re.compile(r"keywords|comments|package name|notes|timestamps")


def compare_models(name: str, a: Any, b: Any, tolerance: Tolerance) -> Comparison:
    """Compare two models, or two members that have this name."""
    result = Comparison(name)
    a, b = _on_equal_terms(a, b, result)
    if isinstance(a, Sweep) and isinstance(b, Sweep):
        compare_sweeps(a, b, tolerance, result)
    elif isinstance(a, Table) and isinstance(b, Table):
        compare_tables(a, b, tolerance, result)
    elif isinstance(a, Collection) and isinstance(b, Collection):
        _compare_variables(a, b, result)
        pairs = _paired(a.items(), b.items(), result)
        result.members = [compare_models(*pair, tolerance) for pair in pairs]
    else:
        result.differences.append(f"content: {both(a, b)}")
    if result.same and not (result.compared or result.members):
        result.uncompared.append("there are no values on either side")
    return result


def _on_equal_terms(a: Any, b: Any, result: Comparison) -> tuple[Any, Any]:
    """Convert both sides to the same form if possible: sweeps, tables or collections."""
    if not _both(Collection, a, b) or len(a) == len(b) == 1:
        a, b = _unwrapped(a), _unwrapped(b)
    if _both(A4mLog, a, b):
        return log_table(a), log_table(b)
    if _both(A4mLog | A4mTable, a, b):
        return _results(a, "A", result), _results(b, "B", result)
    if _both(IviFile, a, b):
        traces: list[Any] = [traces_of(a), traces_of(b)]
        return Collection(traces[0]), Collection(traces[1])
    if _both(IviTrace, a, b):
        if any(objection(one) or losses_of(one) for one in (a, b)):
            return _each(_trace_table, a, b, result)
        return _each(_trace_sweep, a, b, result)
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
    """Convert both sides, and report what the conversion leaves out."""
    dropped: dict[str, list[str]] = {"A": [], "B": []}
    changed = change(a, dropped["A"]), change(b, dropped["B"])
    for side, lost in dropped.items():
        for what in lost:
            if isinstance(what, Doubt):
                result.notes.append(f"in {side}: {what}")
            elif _DESCRIPTIVE.search(what):
                result.notes.append(f"in {side}, these are ignored: {what}")
            else:
                result.uncompared.append(f"in {side}, {what}")
    return changed


def _trace_table(trace: IviTrace, dropped: list[str]) -> Table:
    return trace_table(trace, "the trace", dropped, definitions=True)


def _trace_sweep(trace: IviTrace, dropped: list[str]) -> Sweep:
    dropped += doubts_about(trace)
    return sweep_of(trace)


def _unwrapped(model: Any) -> Any:
    while isinstance(model, Collection) and len(model) == 1:
        model = model[0]
    return model


def _results(model: Any, side: str, result: Comparison) -> Table:
    """The test results as a table. They are all that an A4M table and a log have in common."""
    dropped: list[str] = []
    table: Any = model._converted(dropped) if isinstance(model, A4mLog) else model
    result.notes += [f"{NOT_COMPARED}in {side}, {what}" for what in dropped]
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
    """Whether all packages and arrays convert to network data. Keywords are ignored."""
    dropped: list[str] = []
    converted = _networks(model, dropped) is not model
    return converted and all(isinstance(one, Doubt) or _DESCRIPTIVE.search(one) for one in dropped)


def _compare_variables(a: Collection, b: Collection, result: Comparison) -> None:
    """Only variables that both sides have are compared, in one unit and in any order."""
    variables, _ = tabulated([*a._settings(), *b._settings()])
    for name in a.variables:
        values = variables.get(name, [])
        if name in b.variables and set(values[: len(a)]) != set(values[len(a) :]):
            result.differences.append(f"the swept variable {name!r} has different values")


def _paired(a: Members, b: Members, result: Comparison) -> list[tuple[str, Any, Any]]:
    """Pair members by name, then by name without extension. If no name matches, by position."""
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
        result.notes.append("the members have different names, so they are matched by position")
        return [(f"{x[0]} / {y[0]}", x[1], y[1]) for x, y in zip(a, b, strict=True)]
    for side, alone in (("A", left), ("B", right)):
        result.differences += [f"only in {side}: {name}" for name, _ in alone.values()]
    return [pairs[position] for position in sorted(pairs)]
