"""Functions and units: the schemas that data is described with."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from vnaformats.model.arrays import Array
from vnaformats.model.errors import ConversionError
from vnaformats.model.ivi.formulas import FORMULAS, NOISES
from vnaformats.model.ivi.view import Child, Stored, Text, View

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class EvaluationError(ConversionError):
    """The file does not determine these values: they are noise, or a formula in text."""


class IviFunction(View):
    """A function by name and coefficients. Call it with an array to evaluate it."""

    name = Text[str]("Function")
    coefficients = Stored[Array]("Coeff", np.empty(0))
    expression = Text[str | None]("Expression")
    language = Text[str | None]("LanguageName")
    language_version = Text[str | None]("LanguageVersion")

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
        """The values at x, and NaN where x is. `noise` allows a stand-in for a noise function."""
        if self.name in NOISES and not noise:
            raise EvaluationError(
                f"IVI specifies no generator for {self.name}, so the file's samples are unknown; "
                "evaluate(noise=True) gives others with the same statistics"
            )
        if self.name not in FORMULAS and self.name not in NOISES:
            raise EvaluationError(f"the function {self.name!r} is kept as text, never evaluated")
        points, coefficients = _widened(x), _widened(self.coefficients)
        if not points.size:
            return points
        with np.errstate(all="ignore"):
            if self.name in NOISES:
                rng = np.random.default_rng(int(coefficients[0]) % 2**32)
                values = _widened(NOISES[self.name](rng, points.shape, *coefficients[1:]))
            else:
                values = _widened(FORMULAS[self.name](points, *coefficients))
        values[np.isnan(points)] = np.nan
        return values

    def __repr__(self) -> str:
        shown = np.array2string(self.coefficients, threshold=8, separator=", ")
        return f"<IviFunction {self.name!r} {shown}>"


class IviUnit(View):
    """An SI unit, and perhaps another to show the values in."""

    si = Text[str]("SIUnit", "1")
    display = Text[str | None]("DisplayUnit")
    display_scale = Child[IviFunction | None]("DisplayScale")

    def __init__(
        self, si: str, *, display: str | None = None, display_scale: IviFunction | None = None
    ) -> None:
        super().__init__(si=si, display=display, display_scale=display_scale)

    def __repr__(self) -> str:
        return f"<IviUnit {self.si!r}>"


def _widened(numbers: ArrayLike) -> Array:
    return np.asarray(numbers, complex if np.iscomplexobj(numbers) else float)
