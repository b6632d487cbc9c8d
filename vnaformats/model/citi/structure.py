"""The variables of a CITI package, and how its arrays must fit them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

import numpy as np

from vnaformats.model.variables import Setting

if TYPE_CHECKING:
    from vnaformats.model.arrays import Floats
    from vnaformats.model.citi.package import CitiPackage


@dataclass(eq=False, repr=False)
class CitiVariable:
    """An independent variable. `values` is None if the file gives none.

    `linear` means that the file gave the values as a segment (SEG). They are written as a segment
    again if they are still evenly spaced.
    """

    name: str
    size: int
    values: Floats | None = None
    _: KW_ONLY
    linear: bool = False

    def __post_init__(self) -> None:
        if self.values is not None:
            self.values = np.asarray(self.values, float)

    def __repr__(self) -> str:
        values = "no values" if self.values is None else "values"
        return f"<CitiVariable {self.name!r}: size {self.size:,}, with {values}>"


def require_consistent(package: CitiPackage) -> None:
    for one in package.variables:
        if one.size < 1:
            raise ValueError(f"variable {one.name!r} needs a size of 1 or more")
        if one.values is not None and np.shape(one.values) != (one.size,):
            raise ValueError(f"variable {one.name!r} needs {one.size} values")
    if not 0 < package.coverage_factor < math.inf:
        raise ValueError("COVERAGEFACTOR must be a number above zero")
    shape = tuple(one.size for one in package.variables)
    for name, values in package.arrays.items():
        if np.shape(values) != shape:
            raise ValueError(
                f"array {name!r} has shape {np.shape(values)}, but the variables require {shape}"
            )


def labels_of(packages: Sequence[CitiPackage]) -> list[str]:
    """The names of the packages. A repeated name gets the position as a suffix, as in DATA_2."""
    names = [package.name or "DATA" for package in packages]
    counts = Counter(names)
    return [name if counts[name] == 1 else f"{name}_{k}" for k, name in enumerate(names, 1)]


def points_of(variables: Iterable[CitiVariable]) -> int:
    return math.prod(one.size for one in variables)


def is_frequency(variable: CitiVariable) -> bool:
    return variable.name.upper() in ("FREQ", "FREQUENCY")


def name_of_point(variables: Sequence[CitiVariable], index: Sequence[int]) -> str:
    """The name of one combination of the variables, such as "Cm=7e-16,R1=10"."""
    return ",".join(
        f"{one.name}#{k + 1}" if one.values is None else f"{one.name}={Setting(one.values[k])}"
        for one, k in zip(variables, index, strict=True)
    )
