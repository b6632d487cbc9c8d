"""Groups the columns of one sweep into data sets.

Columns belong to different data sets if they have other frequencies, other values of the
variables in their headings, or are a second trace of a parameter.
"""

from bisect import bisect
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from vnaformats.formats.csv_json.reading.columns import Column
from vnaformats.formats.csv_json.reading.quantities import Quantity
from vnaformats.model.variables import Setting

# A frequency that is repeated in another unit may be rounded.
_SAME_FREQUENCY = 1e-6


@dataclass
class Group:
    """Columns on one frequency grid, with the same variables.

    `others` are the columns beside the parameters, such as reference impedances.
    """

    frequency: Column
    settings: dict[str, Setting]
    variant: str
    columns: list[Column] = field(default_factory=list)
    others: list[Column] = field(default_factory=list)


def groups_of(columns: list[Column]) -> list[Group]:
    groups: dict[Hashable, Group] = {}
    others: list[tuple[Column, Group | None]] = []
    latest = None
    for frequency, column in _with_frequencies(columns):
        heading = column.heading
        if column.named:
            key = (frequency, frozenset(heading.conditions), heading.variant)
            if key not in groups:
                groups[key] = Group(frequency, dict(heading.conditions), heading.variant)
            latest = groups[key]
            latest.columns.append(column)
        elif heading.subject:
            others.append((column, latest))
    texts = [column.heading.text for column, _ in others]
    is_repeated = len(set(texts)) < len(texts)
    for column, before in others:
        # A heading that occurs several times belongs to the parameter before it.
        for group in [before] if is_repeated and before else groups.values():
            if set(column.heading.conditions) <= set(group.settings.items()):
                group.others.append(column)
    return list(groups.values())


def _with_frequencies(columns: list[Column]) -> Iterator[tuple[Column, Column]]:
    """Each other column with its frequency column: the nearest one before it, or else the first."""
    current = next((one for one in columns if one.heading.subject == "FREQUENCY"), None)
    grids: dict[bytes, Column] = {}
    is_used = False
    for column in columns if current else ():
        assert current is not None
        if column.heading.subject != "FREQUENCY":
            is_used |= column.named is not None
            yield current, column
        elif column is current:
            is_used = False
        elif np.allclose(column.values, current.values, 0 if is_used else _SAME_FREQUENCY, 0):
            column.claim()
        elif is_used:
            grids.setdefault(current.values.tobytes(), current)
            current, is_used = grids.get(column.values.tobytes(), column), False
            if current is not column:
                column.claim()


def without_empty_rows(group: Group, *, is_alone: bool) -> Group:
    """A trace that shares its rows with others need not have a value in each of them."""
    gaps = [one.empty for one in group.columns]
    if is_alone:
        gaps.append(group.frequency.empty)
    known = [gap for gap in gaps if gap is not None]
    if len(known) < len(gaps) or not (empty := np.all(known, axis=0)).any():
        return group
    rows = np.flatnonzero(~empty)
    return replace(
        group,
        frequency=group.frequency.take(rows),
        columns=[one.take(rows) for one in group.columns],
        others=[one.take(rows) for one in group.others],
    )


def quantities_of(columns: list[Column]) -> list[Quantity]:
    """Join the parts of each parameter. A part that occurs again starts another quantity."""
    order = {column: index for index, column in enumerate(columns)}
    by_parameter: dict[Hashable, dict[str, list[Column]]] = defaultdict(lambda: defaultdict(list))
    for column in columns:
        by_parameter[column.named, column.heading.repeat][column.heading.trace].append(column)
    found: list[Quantity] = []
    for traces in by_parameter.values():
        quantities = [one for some in traces.values() for one in _joined(some, order)]
        halves = [one for one in quantities if one.number_format is None]
        if len(halves) == len(traces) == 2:  # one trace shows the magnitude, another the phase
            both = _joined([column for one in halves for column in one.columns], order)
            quantities = [one for one in quantities if one not in halves] + both
        found += quantities
    return sorted(found, key=lambda one: order[one.first])


def _joined(columns: list[Column], order: dict[Column, int]) -> list[Quantity]:
    by_part: dict[Hashable, list[Column]] = defaultdict(list)
    for column in columns:
        by_part[column.heading.part, column.heading.coverage is None].append(column)
    anchors = [order[one] for one in max(by_part.values(), key=len)]
    quantities = [Quantity() for _ in anchors]
    for some in by_part.values():
        for index, column in enumerate(some):
            nearest = max(bisect(anchors, order[column]) - 1, 0)
            quantities[index if len(some) == len(anchors) else nearest].add(column)
    return quantities


def data_sets_of(quantities: list[Quantity]) -> list[list[Quantity]]:
    """The first trace of each parameter, then the second of those that have one, and so on.

    A trace that only repeats an earlier one is claimed and left out.
    """
    data_sets: list[list[Quantity]] = []
    traces: dict[Hashable, list[Quantity]] = defaultdict(list)
    for quantity in quantities:
        earlier = traces[quantity.first.named, quantity.first.heading.repeat]
        if earlier and not quantity.spreads and _repeats(quantity, earlier[0]):
            for column in quantity.columns:
                if earlier[0].agrees_with(column):
                    column.claim()
            continue
        if len(earlier) == len(data_sets):
            data_sets.append([])
        data_sets[len(earlier)].append(quantity)
        earlier.append(quantity)
    return data_sets


def _repeats(quantity: Quantity, earlier: Quantity) -> bool:
    if quantity.number_format == earlier.number_format:
        return np.array_equal(quantity.values(), earlier.values())
    return all(map(earlier.agrees_with, quantity.value_columns))
