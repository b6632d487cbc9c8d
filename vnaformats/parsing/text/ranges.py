"""The ranges of numbers that a format decodes itself.

Such a number may be in a dialect, may stand in a run of rows, or may be overruled by the user. So
the format hands in its value, and no tree has to be walked for it.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping

from vnaformats.diagnostics import Location
from vnaformats.diagnostics.rule import DECLARED
from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.text.constraints import Bounds, Constraint, own_ranges
from vnaformats.parsing.text.definition import Definition
from vnaformats.parsing.text.faults import Fault


class Ranges:
    """The lines `Range: ...` above the definitions with these names."""

    def __init__(self, definitions: Mapping[str, Definition], names: Collection[str]) -> None:
        self._by_name: dict[str, list[tuple[Bounds, Constraint]]] = {}
        for name in names:
            if name not in definitions:
                raise GrammarError(f"the grammar does not define {name}")
            self._by_name[name] = [(one.bounds, one) for one in own_ranges(definitions[name])]

    def broken_by(self, name: str, number: float) -> Constraint | None:
        """The first range of a definition that does not have this number. None has NaN or inf."""
        for bounds, constraint in self._by_name[name]:
            if not (math.isfinite(number) and bounds.holds(number)):
                return constraint
        return None

    def broken_by_any(self, name: str, numbers: Iterable[complex]) -> Constraint | None:
        """The same for a list. A complex number, NaN and inf have rules of their own."""
        for number in numbers:
            is_judged = not number.imag and number.real < math.inf
            if is_judged and (broken := self.broken_by(name, number.real)):
                return broken
        return None


def fault_of_range(broken: Constraint, subject: str, at: Location) -> Fault:
    """`subject` is what the message calls the number."""
    code, refuses, assumed = broken.if_broken
    message = f"{subject} must be {broken.allowed}"
    return Fault("range", broken.owner, DECLARED[code], message, at, refuses, assumed, "", None)
