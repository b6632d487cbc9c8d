"""The data schemas. Each gives its values on demand, and its shape without computing them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from vnaformats.model.arrays import Array
from vnaformats.model.ivi.functions_and_units import IviFunction, IviUnit
from vnaformats.model.ivi.timestamp import IviTimestamp
from vnaformats.model.ivi.tree import Group, Node, is_pair, natural
from vnaformats.model.ivi.view import Child, Integers, Number, Size, Table, Time, View, view_of

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, DTypeLike

Shape = tuple[int, ...]


class Form(NamedTuple):
    """What is known of values without computing them. `kind` is "real", "complex" or "other"."""

    shape: Shape
    kind: str
    unit: IviUnit | None = None

    @property
    def size(self) -> int:
        return math.prod(self.shape)


# Links let data share its parts, so that without these a small file could take for ever.
Forms = dict[Node, Form]
Results = dict[Node, Array]


class _Unit(Child[Any]):
    """The unit as its SI symbol."""

    def load(self, group: Group) -> Any:
        unit = super().load(group)
        return None if unit is None else unit.si

    def dump(self, content: str | IviUnit) -> Node:
        return super().dump(IviUnit(content) if isinstance(content, str) else content)


class IviData(View, abstract=True):
    """A set of values, however it is stored."""

    independent_map = Integers[tuple[int, ...] | None]("IndependentMap")

    @property
    def values(self) -> Array:
        """The evaluated, scaled values, with NaN for invalid ones. They are computed each time."""
        return self.evaluate()

    def evaluate(self, *, noise: bool = False) -> Array:
        """`values`, where `noise` allows stand-ins for the samples of noise functions."""
        return self._values(noise, {})

    @property
    def shape(self) -> Shape:
        return self._form({}).shape

    @property
    def unit(self) -> str:
        """The SI unit of `values`: "1" if they have none."""
        return "1" if (unit := self.unit_definition) is None else unit.si

    @property
    def unit_definition(self) -> IviUnit | None:
        """The unit as stored, with the unit to display; None if the file has none."""
        return self._form({}).unit

    @property
    def display_values(self) -> Array:
        """The values in the unit to display."""
        unit = self.unit_definition
        return unit.display_scale(self.values) if unit and unit.display_scale else self.values

    def _form(self, known: Forms) -> Form:
        if self.node not in known:
            known[self.node] = self._measure(known)
        return known[self.node]

    def _values(self, noise: bool, known: Results) -> Array:
        if self.node not in known:
            known[self.node] = self._compute(noise, known)
        return known[self.node]

    def _measure(self, known: Forms) -> Form:
        raise NotImplementedError

    def _compute(self, noise: bool, known: Results) -> Array:
        raise NotImplementedError

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        return f"<{self.schema} {self.shape}, unit {self.unit!r}>"


class _WithUnit(IviData, abstract=True):
    unit: Any = _Unit("Unit", "1")
    _unit = Child[IviUnit | None]("Unit")


class IviExplicit(_WithUnit):
    """Stored values. `data` is the whole dataset, before `count`, `scaling` and `invalid`."""

    data = Table[Array]("Data")
    scaling = Child[IviFunction | None]("Scaling")
    timestamp = Time("Timestamp")
    count = Integers[Shape | None]("Count")
    invalid = Table[Array | None]("Invalid")

    def __init__(
        self,
        data: ArrayLike,
        *,
        unit: str | IviUnit | None = None,
        scaling: IviFunction | None = None,
        timestamp: IviTimestamp | datetime | None = None,
        count: int | Sequence[int] | None = None,
        invalid: ArrayLike | None = None,
    ) -> None:
        super().__init__(data=data, unit=unit, scaling=scaling, timestamp=timestamp)
        self.count = None if count is None else np.asarray(count, np.uint64)
        self.invalid = None if invalid is None else np.asarray(invalid, np.uint64)

    @property
    def valid(self) -> Array:
        """For each of `values`, whether the file holds it to be valid."""
        valid = np.ones(self.shape, bool)
        if self.invalid is not None and self.invalid.size:
            points = self.invalid.reshape(-1, valid.ndim).astype(np.int64)
            valid[tuple(points[(points < valid.shape).all(axis=1)].T)] = False
        return valid

    def _stored(self) -> Array:
        data = np.empty(0) if self.data is None else np.atleast_1d(self.data)
        return data if self.count is None else data[tuple(map(slice, self.count))]

    def _measure(self, known: Forms) -> Form:
        stored = self._stored()
        return Form(stored.shape, _kind(stored, self.scaling), self._unit)

    def _compute(self, noise: bool, known: Results) -> Array:
        values = natural(self._stored())
        if self.scaling is not None:
            values = self.scaling(values, noise=noise)
        if self.invalid is not None and self.invalid.size and values.dtype.kind in "biufc":
            blank = complex(np.nan, np.nan) if values.dtype.kind == "c" else np.nan
            values = np.where(self.valid, values, blank)
        return values


class IviRange(_WithUnit):
    """`count` values from `start`, `step` apart."""

    start = Number[Any]("Start")
    count = Size[int]("Count")
    step = Number[Any]("Step", 1.0)

    def __init__(
        self,
        start: float,
        count: int,
        step: float | None = None,
        *,
        unit: str | IviUnit | None = None,
    ) -> None:
        super().__init__(start=start, count=count, step=step, unit=unit)

    def _measure(self, known: Forms) -> Form:
        kind = "complex" if isinstance(self.start + self.step, complex) else "real"
        return Form((self.count,), kind, self._unit)

    def _compute(self, noise: bool, known: Results) -> Array:
        reach = abs(self.start) + abs(self.step) * self.count
        exact = isinstance(reach, int) and reach < 2**63
        with np.errstate(all="ignore"):
            values: Array = np.arange(self.count, dtype=np.int64 if exact else float) * self.step
            return np.asarray(values + self.start)


class IviImplicit(_WithUnit):
    """A function's values over `domain`, or over 0, 1, 2 and so on for `count` points."""

    function = Child[IviFunction]("Function")
    domain = Child[IviData | None]("Domain")
    count = Size[int | None]("Count")
    scaling = Child[IviFunction | None]("Scaling")
    timestamp = Time("Timestamp")

    def __init__(
        self,
        function: IviFunction,
        domain: IviData | ArrayLike | None = None,
        *,
        count: int | None = None,
        unit: str | IviUnit | None = None,
        scaling: IviFunction | None = None,
        timestamp: IviTimestamp | datetime | None = None,
    ) -> None:
        if domain is None and count is None:
            raise ValueError("implicit data needs a domain or a count")
        super().__init__(function=function, domain=domain, count=count, unit=unit)
        self.scaling, self.timestamp = scaling, timestamp

    def _measure(self, known: Forms) -> Form:
        domain = self.domain._form(known) if self.domain else Form((self.count or 0,), "real")
        kinds = (domain.kind, _kind(self.function.coefficients, self.scaling))
        return Form(domain.shape, "complex" if "complex" in kinds else "real", self._unit)

    def _compute(self, noise: bool, known: Results) -> Array:
        x = self.domain._values(noise, known) if self.domain else np.arange(self.count or 0)
        values = self.function(x, noise=noise)
        return values if self.scaling is None else self.scaling(values, noise=noise)


class IviConcatenation(IviData):
    """Several sets of data, joined along the first axis."""

    def __init__(self, parts: Iterable[IviData | ArrayLike]) -> None:
        super().__init__()
        self.node.members |= numbered_group(parts).members

    @property
    def parts(self) -> tuple[IviData, ...]:
        return tuple(map(view_of, self.node.numbered()))

    def _measure(self, known: Forms) -> Form:
        forms = [part._form(known) for part in self.parts]
        shapes = joinable([form.shape for form in forms])
        if shapes is None:
            raise ValueError("the parts of a concatenation differ in shape")
        kind = min((form.kind for form in forms), key=["other", "complex", "real"].index)
        unit = next((form.unit for form in forms if form.unit), None)
        return Form((sum(shape[0] for shape in shapes), *shapes[0][1:]), kind, unit)

    def _compute(self, noise: bool, known: Results) -> Array:
        parts = [part._values(noise, known) for part in self.parts]
        shapes = joinable([part.shape for part in parts]) or [part.shape for part in parts]
        return np.concatenate([p.reshape(shape) for p, shape in zip(parts, shapes, strict=True)])


def joinable(shapes: Sequence[Shape]) -> Sequence[Shape] | None:
    """The shapes in which parts join: their own or, failing that, rows taken as vectors."""
    if len({shape[1:] for shape in shapes}) == 1:
        return shapes
    return [shape[-1:] for shape in shapes] if all(map(is_vector, shapes)) else None


def is_vector(shape: Shape) -> bool:
    """The specification's examples store vectors as rows, of shape (1, n)."""
    return shape[:-1] in ((), (1,))


def numbered_group(sets: Iterable[IviData | ArrayLike]) -> Group:
    views = (one if isinstance(one, IviData) else IviExplicit(one) for one in sets)
    return Group({str(number): view.node for number, view in enumerate(views)})


def _kind(array: Array, scaling: IviFunction | None) -> str:
    if array.dtype.kind == "c" or is_pair(array.dtype):
        return "complex"
    if array.dtype.kind not in "biuf":
        return "other"
    return "real" if scaling is None else _kind(scaling.coefficients, None)
