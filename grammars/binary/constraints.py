"""The limits that a binary grammar puts on its values. Grammars import them from `fields.py`."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
from construct import Adapter, Construct, RangeError, evaluate

from vnaformats.grammars.binary.expressions import paths_in

_LONGEST_LISTED_RUN = 5


@dataclass(frozen=True, eq=False)
class Counts:
    """A constraint of a Structure: `field` must equal `expected`. Both are `this` expressions.

    `what` names the field and `unit` what it counts, for the message. `rule` is a rule's code.
    """

    field: Any
    expected: Any
    what: str = "the structure"
    unit: str = "elements"
    rule: str | None = None

    @property
    def path(self) -> tuple[str, ...]:
        return paths_in(self.field)[0]

    def fault(self, fields: Any) -> str | None:
        """What is wrong with the fields of the structure. An absent field has no fault."""
        found = fields
        for name in self.path:
            found = None if found is None else found[name]
        if found is None or found == (expected := evaluate(self.expected, fields)):
            return None
        return f"{self.what} has {found:,} {self.unit} instead of {expected:,}"


class Range(Adapter):
    """A number, or Numbers, from `lowest` to `highest`. None means that there is no such limit.

    With the code of a `rule`, a value outside the range breaks that rule, and reading goes on.
    """

    def __init__(
        self,
        subcon: Construct,
        lowest: float | None = None,
        highest: float | None = None,
        *,
        rule: str | None = None,
    ) -> None:
        super().__init__(subcon)
        self.lowest, self.highest, self.rule = lowest, highest, rule

    @property
    def limits(self) -> str:
        if self.lowest is None or self.highest is None:
            return f"at most {self.highest}" if self.lowest is None else f"at least {self.lowest}"
        return f"{self.lowest} to {self.highest}"

    @property
    def miss(self) -> str:
        """What a message says of a value that is not allowed."""
        return f"outside {self.limits}"

    def holds(self, values: Any) -> Any:
        """For a number or for each of an array, whether it is in the range. NaN is not."""
        above = self.lowest is None or values >= self.lowest
        return above & (self.highest is None or values <= self.highest)

    def fault(self, value: Any) -> str | None:
        """What is wrong with a value, if anything."""
        if isinstance(value, np.ndarray | list | tuple):
            value = np.asarray(value)
            if np.all(fits := self.holds(value)):
                return None
            index = int(np.argmin(fits))
            return f"element {index} is {value.flat[index]}, but must be {self.limits}"
        return None if self.holds(value) else f"the value is {value}, but must be {self.limits}"

    def _decode(self, obj: Any, context: Any, path: str) -> Any:
        if self.rule is None and (fault := self.fault(obj)):
            raise RangeError(fault, path=path)
        return obj

    _encode = _decode


class Codes(Range):
    """An integer with one of these `codes`. It takes a `rule` as Range does."""

    def __init__(self, subcon: Construct, codes: Iterable[int], *, rule: str | None = None) -> None:
        self.codes = tuple(sorted(set(codes)))
        super().__init__(
            subcon, min(self.codes, default=None), max(self.codes, default=None), rule=rule
        )

    @property
    def limits(self) -> str:
        """A long run of codes is shortened, as in "one of 0 to 15, 42"."""
        runs = groupby(enumerate(self.codes), lambda pair: pair[1] - pair[0])
        words = []
        for run in ([str(code) for _, code in pairs] for _, pairs in runs):
            words += [f"{run[0]} to {run[-1]}"] if len(run) > _LONGEST_LISTED_RUN else run
        return f"one of {', '.join(words)}"

    @property
    def miss(self) -> str:
        return f"not {self.limits}"

    def holds(self, values: Any) -> Any:
        if isinstance(values, np.ndarray):
            return np.isin(values, self.codes)
        return values in self.codes
