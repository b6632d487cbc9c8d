"""Counts the values that a file declares against the limits."""

from collections.abc import Iterable

from vnaformats.diagnostics import Location
from vnaformats.io.limits import Budget
from vnaformats.model.ivi import IviFunction, IviRange
from vnaformats.model.ivi.evaluation import Form
from vnaformats.model.ivi.tree import Group

_VALUE_BYTES = {"real": 8, "complex": 16, "other": 8}
_FREE_PER_STORED = 3  # a scaled value, and an axis point computed as a function of a range
_TERMS_PER_VALUE = 16  # a longer polynomial costs as much as several values


class Costs:
    """Counts the computed values of a file.

    `stored` is the number of values in the file's datasets. For each of them, a few computed values
    do not count against the limit. Nor does a range that is the axis or the domain of other data,
    because that has at least as many values.
    """

    def __init__(self, budget: Budget, stored: int) -> None:
        self._budget, self._credit = budget, stored * _FREE_PER_STORED
        self._costs: dict[Group, int] = {}
        self._used: set[Group] = set()
        self._uncounted: dict[Group, tuple[int, str]] = {}

    def declare(
        self, data: Group, form: Form, path: str, functions: Iterable[IviFunction | None]
    ) -> None:
        """Count a set whose values are computed when they are asked for."""
        terms = sum(function.coefficients.size for function in functions if function)
        self._costs[data] = form.size * (1 + terms // _TERMS_PER_VALUE)
        self._spend(self._costs[data], path)
        self._mark_if_too_large(data, form, path)

    def declare_range(self, data: Group, form: Form, path: str) -> None:
        """A range is counted at the end, unless other data has covered it by then."""
        self._uncounted[data] = form.size, path
        self._mark_if_too_large(data, form, path)

    def cover(self, data: Group) -> None:
        """Note that a set is the axis or the domain of data that is stored or counted."""
        self._uncounted.pop(data, None)

    def count_ranges(self) -> None:
        for size, path in self._uncounted.values():
            self._spend(size, path)

    def _mark_if_too_large(self, data: Group, form: Form, path: str) -> None:
        size, limit = form.size * _VALUE_BYTES[form.kind], self._budget.limits.expanded_bytes
        if size > limit:
            data.too_large = (
                f"the {form.size:,} values of {path} would take {size:,} bytes, more than "
                f"{self._budget.describe('expanded_bytes')}; raise the limit, or take a slice in "
                "Python, such as data[:1000]"
            )

    def use(self, data: Group, form: Form, path: str) -> None:
        """Count a dependent set again if it is linked, as an export would compute it again."""
        if data in self._used or data.schema == IviRange.schema:
            self.cover(data)
            self._spend(self._costs.get(data, form.size), path)
        self._used.add(data)

    def _spend(self, values: int, path: str) -> None:
        free = min(values, self._credit)
        self._credit -= free
        if values > free:
            what = f"computing {values:,} more values"
            self._budget.spend("values", values - free, what, Location(path=path))
