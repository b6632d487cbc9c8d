"""The checks that all METAS readers share. Their rules are in `rules.py`."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from vnaformats.diagnostics import Findings, Location, Rule
from vnaformats.formats.core.number_table import check_order
from vnaformats.formats.metas import rules
from vnaformats.model.arrays import Array, Integers
from vnaformats.model.network import Sweep, VnaData, describe_frequency, ports_named
from vnaformats.model.uncertainty.array import store_of
from vnaformats.model.uncertainty.dependencies import Dependencies

Part = Literal["frequency", "port", "z_ref", "conversion", "parameter", "data", "input"]

# Locates an element of a part in the file. For "data", the index is into `values.ravel()`.
Locate = Callable[[Part, int], Location]

_ROWS_AT_ONCE = 4096


class RepeatedDependency(NamedTuple):
    """The first number that lists an input twice, that input, and how many repeats there are."""

    row: int
    column: int
    repeats: int


def find_repeated_dependency(offsets: Integers, columns: Integers) -> RepeatedDependency | None:
    """Find an input that is repeated in a compressed sparse row. Columns must not be negative."""
    width, found = int(columns.max(initial=0)) + 1, []
    for first in range(0, len(offsets) - 1, _ROWS_AT_ONCE):
        bounds = offsets[first : first + _ROWS_AT_ONCE + 1]
        rows = np.repeat(np.arange(first, first + len(bounds) - 1), np.diff(bounds))
        keys = np.sort(rows * width + columns[bounds[0] : bounds[-1]])
        if len(repeats := keys[1:][keys[1:] == keys[:-1]]):
            found.append(RepeatedDependency(*divmod(int(repeats[0]), width), len(repeats)))
    return found[0]._replace(repeats=sum(one.repeats for one in found)) if found else None


def check_sweep(sweep: Sweep, findings: Findings, locate: Locate, *, text: bool = False) -> None:
    """Check the meaning of a sweep.

    With `text`, order and finiteness are not checked, because the text formats have stricter rules.
    """

    def report(rule: Rule, part: Part, faulty: Array, describe: Callable[[int], str]) -> None:
        if faulty.any():
            first, count = int(faulty.argmax()), int(faulty.sum())
            findings.report(rule, describe(first), locate(part, first), count=count, topic=part)

    def hertz(index: int) -> str:
        return describe_frequency(sweep.frequency[index])

    frequency, z_ref, ports = sweep.frequency, sweep.z_ref.values, sweep.ports
    if not sweep.data.values.size:
        findings.report(rules.NO_DATA, "the file holds no data", locate("frequency", 0))
    if not text:
        # These formats allow any order, so keeping it assumes nothing.
        check_order(frequency, rules.UNORDERED, findings, partial(locate, "frequency"), None)
        _check_finite(sweep, findings, locate)
    report(
        rules.NEGATIVE_FREQUENCY,
        "frequency",
        frequency < 0,
        lambda i: f"the frequency {hertz(i)} is negative",
    )
    report(rules.REPEATED_PORT, "port", _repeats(ports), lambda i: f"port {ports[i]} occurs twice")
    below_one = np.array([port.number < 1 for port in ports])
    report(rules.PORT_NUMBER, "port", below_one, lambda i: f"port {ports[i]} has a number below 1")
    report(
        rules.SUSPECT_REFERENCE,
        "z_ref",
        z_ref.real <= 0,
        lambda i: f"port {ports[i]} has the reference impedance {z_ref[i]:g} ohms",
    )
    terms = np.array(sweep.conversions, float).reshape(-1, 3, 3)
    report(
        rules.BAD_CONVERSION,
        "conversion",
        np.any(terms[..., 1] == 0, axis=1) | ~np.isfinite(terms).all(axis=(1, 2)),
        lambda i: f"the frequency conversion of port {ports[i]} is undefined",
    )
    if isinstance(sweep, VnaData):
        names, listed = sweep.parameters, set(ports)
        unlisted = np.array([not listed.issuperset(ports_named(name)) for name in names])
        report(
            rules.UNLISTED_PORT,
            "parameter",
            unlisted,
            lambda i: f"{names[i]} uses a port that is not in the port list",
        )
        twice = _repeats(names)
        report(rules.REPEATED_PARAMETER, "parameter", twice, lambda i: f"{names[i]} occurs twice")
    if isinstance(store := store_of(sweep.data), Dependencies) and len(store.inputs):
        inputs = store.inputs
        invalid = np.bincount(inputs.invalid(), minlength=1) > 0
        report(
            rules.BAD_DISTRIBUTION,
            "input",
            invalid,
            lambda i: f"{inputs[i].distribution!r:.80} has impossible parameters",
        )


def _check_finite(sweep: Sweep, findings: Findings, locate: Locate) -> None:
    parts: dict[Part, Array] = {
        "frequency": sweep.frequency,
        "z_ref": sweep.z_ref.values,
        "data": sweep.data.values.ravel(),
    }
    store = store_of(sweep.data)
    if isinstance(store, Dependencies) and not np.isfinite(store.jacobi).all():
        unknown = ~np.isfinite(sweep.data.std).all(axis=-1).ravel()
        at = locate("data", int(unknown.argmax())) if unknown.any() else locate("z_ref", 0)
        findings.report(rules.NOT_FINITE, "a sensitivity coefficient is not finite", at)
    for part, values in parts.items():
        if len(faulty := np.flatnonzero(~np.isfinite(values))):
            at = locate(part, int(faulty[0]))
            message = f"{values[faulty[0]]} is not finite"
            findings.report(rules.NOT_FINITE, message, at, count=len(faulty), topic=part)


def _repeats(items: Sequence[Hashable]) -> Array:
    first: dict[Hashable, int] = {}
    return np.array([first.setdefault(item, i) != i for i, item in enumerate(items)], bool)
