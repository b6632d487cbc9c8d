"""What every data schema shares: values on demand, and a shape without computing them."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from vnaformats.grammars.hdf5 import ivi
from vnaformats.model.arrays import Array
from vnaformats.model.errors import ConversionError
from vnaformats.model.ivi.functions_and_units import IviUnit
from vnaformats.model.ivi.tree import Node
from vnaformats.model.ivi.view import (
    Integers,
    View,
)
from vnaformats.model.ivi.windows import Shape, Window, whole, window_for

if TYPE_CHECKING:
    from numpy.typing import DTypeLike


class Form(NamedTuple):
    """What is known of values without computing them. `kind` is "real", "complex" or "other"."""

    shape: Shape
    kind: str
    unit: IviUnit | None = None

    @property
    def size(self) -> int:
        return math.prod(self.shape)


# A cache of forms. Through links, many sets can share one part. Without the cache, a small file
# could then take exponential time.
Forms = dict[Node, Form]


class Evaluation:
    """One request for values. Like `Forms`, it computes a shared part only once."""

    def __init__(self, *, noise: bool = False) -> None:
        self.noise = noise
        self.forms: Forms = {}
        self._results: dict[tuple[Node, Window], Array] = {}

    def values(self, data: IviData, window: Window | None = None) -> Array:
        everything = whole(data._form(self.forms).shape)
        window = everything if window is None else window
        if data.node.too_large and window == everything:
            raise ConversionError(data.node.too_large)
        if (data.node, window) not in self._results:
            self._results[data.node, window] = data._compute(window, self)
        return self._results[data.node, window]


class IviData(View):
    """A set of values, however it is stored.

    Indexing, as in `data[:1000]`, computes only that part of `values`.
    """

    _rows = ivi.IDENTIFICATION | ivi.OF_DEPENDENT_SETS
    independent_map = Integers[tuple[int, ...] | None]()

    @property
    def values(self) -> Array:
        """The evaluated, scaled values, with NaN for invalid ones. They are computed each time."""
        return self.evaluate()

    def evaluate(self, *, noise: bool = False) -> Array:
        """The same as `values`. With `noise`, noise functions give random samples.

        These have the right statistics, but they are not the samples that the instrument had.
        """
        return Evaluation(noise=noise).values(self)

    def __getitem__(self, index: Any) -> Any:
        window, rest = window_for(index, self.shape)
        return Evaluation().values(self, window)[rest]

    @property
    def shape(self) -> Shape:
        return self._form({}).shape

    @property
    def unit(self) -> str:
        """The SI unit of `values`, or "1" if they have no unit."""
        return "1" if (unit := self.unit_definition) is None else unit.si

    @property
    def unit_definition(self) -> IviUnit | None:
        """The stored IviUnit, which includes the display unit, or None if the file has none."""
        return self._form({}).unit

    @property
    def display_values(self) -> Array:
        """The values in the display unit."""
        unit = self.unit_definition
        return unit.display_scale(self.values) if unit and unit.display_scale else self.values

    def _form(self, known: Forms) -> Form:
        if self.node not in known:
            known[self.node] = self._measure(known)
        return known[self.node]

    def _measure(self, known: Forms) -> Form:
        raise NotImplementedError

    def _compute(self, window: Window, evaluation: Evaluation) -> Array:
        raise NotImplementedError

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        return f"<{self.schema} {self.shape}, unit {self.unit!r}>"
