"""The IVI schemas for functions and units."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from vnaformats.grammars.hdf5 import ivi
from vnaformats.model.arrays import Array
from vnaformats.model.errors import ConversionError
from vnaformats.model.ivi.formulas import FORMULAS, KEYS, NOISES, evaluate, is_pointwise
from vnaformats.model.ivi.view import Child, Numbers, Text, View

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# The SI unit of values that have none, such as percent.
UNDEFINED = "Undefined"


class EvaluationError(ConversionError):
    """The values cannot be computed, because they are noise or a formula given as text."""


class IviFunction(View, table=ivi.FUNCTION):
    """A function by name and coefficients. Call it with an array to evaluate it."""

    name = Text[str]()
    coefficients = Numbers(np.empty(0))
    expression = Text[str | None]()
    language = Text[str | None]()
    language_version = Text[str | None]()

    def __init__(
        self,
        name: str,
        coefficients: ArrayLike = (),
        *,
        expression: str | None = None,
        language: str | None = None,
        language_version: str | None = None,
    ) -> None:
        super().__init__(
            name=name,
            coefficients=coefficients,
            expression=expression,
            language=language,
            language_version=language_version,
        )

    def __call__(self, x: ArrayLike, *, noise: bool = False) -> Array:
        """The values at x, with NaN where x is NaN. For `noise`, see `IviData.evaluate`."""
        key = KEYS.get(self.name, "")
        if key in NOISES and not noise:
            raise EvaluationError(
                f"IVI specifies no generator of random numbers for {self.name}, so the file's "
                "samples are unknown; evaluate(noise=True) gives other samples with the same "
                "statistics"
            )
        if key not in FORMULAS and key not in NOISES:
            raise EvaluationError(
                f"the function {self.name!r} cannot be computed; it is kept as text and never "
                "evaluated"
            )
        points = _widened(x)
        if not points.size:
            return points
        values = _widened(evaluate(key, points, _widened(self.coefficients)))
        values[np.isnan(points)] = np.nan
        return values

    @property
    def _is_pointwise(self) -> bool:
        return self.name not in KEYS or is_pointwise(KEYS[self.name])

    def __repr__(self) -> str:
        shown = np.array2string(self.coefficients, threshold=8, separator=", ")
        return f"<IviFunction {self.name!r} {shown}>"


class IviUnit(View, table=ivi.UNIT):
    """An SI unit, and optionally another unit to display the values in."""

    si = Text[str]()
    display = Text[str | None]()
    display_scale = Child[IviFunction | None]()

    def __init__(
        self, si: str, *, display: str | None = None, display_scale: IviFunction | None = None
    ) -> None:
        super().__init__(si=si, display=display, display_scale=display_scale)

    def __repr__(self) -> str:
        return f"<IviUnit {self.si!r}>"


def _widened(numbers: ArrayLike) -> Array:
    return np.asarray(numbers, complex if np.iscomplexobj(numbers) else float)
