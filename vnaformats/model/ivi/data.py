"""The data schemas: explicit values, ranges, functions and concatenations."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from vnaformats.grammars.hdf5 import ivi
from vnaformats.grammars.hdf5.tables import Member
from vnaformats.model.arrays import Array
from vnaformats.model.ivi.evaluation import Evaluation, Form, Forms, IviData
from vnaformats.model.ivi.functions_and_units import IviFunction, IviUnit
from vnaformats.model.ivi.timestamp import IviTimestamp
from vnaformats.model.ivi.tree import Group, Node, Value, is_pair, is_wide, natural
from vnaformats.model.ivi.view import (
    Child,
    Integers,
    Number,
    Size,
    Stored,
    Time,
    View,
    value_of,
    view_of,
)
from vnaformats.model.ivi.windows import Shape, Window, marked, slices_of, whole, within

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class _Unit(Child[Any]):
    """The unit as its SI symbol."""

    def load(self, group: Group, row: Member) -> Any:
        unit = super().load(group, row)
        return None if unit is None else unit.si

    def dump(self, content: str | IviUnit) -> Node:
        return super().dump(IviUnit(content) if isinstance(content, str) else content)


class _WithUnit(IviData):
    unit: Any = _Unit()

    @property
    def _unit(self) -> IviUnit | None:
        unit = self.node.get(self._name("unit"))
        return None if unit is None else view_of(unit)


class IviExplicit(_WithUnit, table=ivi.EXPLICIT):
    """Values that are stored one by one.

    `data` is the whole dataset, before `count`, `scaling` and `invalid` are applied.
    """

    data = Stored[Array]()
    scaling = Child[IviFunction | None]()
    timestamp = Time()
    count = Integers[Shape | None]()
    invalid = Stored[Array | None]()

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
        """For each of `values`, whether the file says that it is valid."""
        return ~self._marked(whole(self.shape))

    def _marked(self, window: Window) -> Array:
        """A mask of the invalid values. An element of an array datatype is invalid as a whole."""
        inner = stored_value(self).element_axes
        points = np.empty(0) if self.invalid is None else self.invalid
        mask = marked(points, window[: len(window) - inner])
        return np.broadcast_to(mask.reshape(mask.shape + (1,) * inner), tuple(map(len, window)))

    def _measure(self, known: Forms) -> Form:
        stored, count = template_of(self), self.count
        used = stored if count is None else stored[tuple(map(slice, count))]
        return Form(used.shape, _kind(used, self.scaling), self._unit)

    def _compute(self, window: Window, evaluation: Evaluation) -> Array:
        scaling, invalid = self.scaling, self.invalid
        if is_partial(self, window, evaluation) and scaling and not scaling._is_pointwise:
            return evaluation.values(self)[slices_of(window)]
        values = natural(stored_value(self).part(slices_of(window)))
        if scaling is not None:
            values = scaling(values, noise=evaluation.noise)
        if invalid is not None and invalid.size and values.dtype.kind in "biufc":
            values = blanked(values, self._marked(window))
        return values


class IviRange(_WithUnit, table=ivi.RANGE):
    """Evenly spaced values: `count` of them, from `start` in steps of `step`."""

    start = Number[Any]()
    count = Size[int]()
    step = Number[Any]()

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

    def _compute(self, window: Window, evaluation: Evaluation) -> Array:
        reach = abs(self.start) + abs(self.step) * self.count
        exact = isinstance(reach, int) and reach < 2**63
        with np.errstate(all="ignore"):
            steps = _counted(window).astype(np.int64 if exact else float, copy=False)
            return np.asarray(steps * self.step + self.start)


class IviImplicit(_WithUnit, table=ivi.IMPLICIT):
    """A function's values over `domain`, or over 0, 1, 2 and so on for `count` points."""

    function = Child[IviFunction]()
    domain = Child[IviData | None]()
    count = Size[int | None]()
    scaling = Child[IviFunction | None]()
    timestamp = Time()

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

    def _compute(self, window: Window, evaluation: Evaluation) -> Array:
        functions = [one for one in (self.function, self.scaling) if one]
        if is_partial(self, window, evaluation) and not all(f._is_pointwise for f in functions):
            return evaluation.values(self)[slices_of(window)]
        values = evaluation.values(self.domain, window) if self.domain else _counted(window)
        for function in functions:
            values = function(values, noise=evaluation.noise)
        return values


class _Parts(Stored[tuple[IviData, ...]]):
    def load(self, group: Group, row: Member) -> Any:
        return tuple(map(view_of, group.numbered()))

    def __set__(self, view: View, content: Iterable[IviData | ArrayLike]) -> None:
        others = {name: one for name, one in view.node.members.items() if not name.isdigit()}
        view.node.members = others | numbered_group(content).members


class IviConcatenation(IviData, table=ivi.CONCATENATION):
    """Several sets of data, joined along the first axis."""

    parts = _Parts()

    def __init__(self, parts: Iterable[IviData | ArrayLike]) -> None:
        super().__init__(parts=parts)

    def _joint_shapes(self, shapes: Sequence[Shape]) -> Sequence[Shape] | None:
        """The shapes with which the parts are joined, or None if they do not fit.

        If their own shapes do not fit, rows of shape (1, n) are treated as vectors.
        """
        if len({shape[1:] for shape in shapes}) == 1 and not self.node.end_to_end:
            return shapes
        return [shape[-1:] for shape in shapes] if all(map(is_vector, shapes)) else None

    def _measure(self, known: Forms) -> Form:
        forms = [part._form(known) for part in self.parts]
        shapes = self._joint_shapes([form.shape for form in forms])
        if shapes is None:
            raise ValueError(
                "the parts of a concatenation must have the same shape after the first axis"
            )
        kind = min((form.kind for form in forms), key=["other", "complex", "real"].index)
        unit = next((form.unit for form in forms if form.unit), None)
        return Form((sum(shape[0] for shape in shapes), *shapes[0][1:]), kind, unit)

    def _leaves(self) -> list[IviData]:
        """The parts that are not concatenations themselves, each once."""
        queue: list[IviData] = [self]
        seen, leaves = {self.node}, []
        for data in queue:
            if not isinstance(data, IviConcatenation):
                leaves.append(data)
                continue
            for part in data.parts:
                if part.node not in seen:
                    seen.add(part.node)
                    queue.append(part)
        return leaves

    def _joined(self, of_leaf: Callable[[IviData], Array]) -> Array:
        """Join an array that each part has for its values, as the values are joined."""
        forms: Forms = {}

        @cache
        def array_of(node: Node) -> Array:
            if not isinstance(data := view_of(node), IviConcatenation):
                return of_leaf(data)
            rank = len(data._form(forms).shape)
            arrays = (array_of(part.node) for part in data.parts)
            return np.concatenate([one[0] if one.ndim > rank else one for one in arrays])

        return array_of(self.node)

    def _compute(self, window: Window, evaluation: Evaluation) -> Array:
        pieces, start = [], 0
        for part in self.parts:
            shape = part._form(evaluation.forms).shape
            is_row = len(shape) > len(window)
            own = (within(window[0], start, shape[is_row]), *window[1:])
            values = evaluation.values(part, (range(1), *own) if is_row else own)
            pieces.append(values[0] if is_row else values)
            start += shape[is_row]
        return np.concatenate(pieces)


def blanked(values: Array, is_invalid: Array) -> Array:
    """The values with NaN, or for text an empty string, in place of the invalid ones."""
    blanks: dict[str, complex | str] = {"c": complex(np.nan, np.nan), "O": ""}
    return np.where(is_invalid, blanks.get(values.dtype.kind, np.nan), values)


def stored_value(data: IviData) -> Value:
    """The dataset of explicit or digital data. Its elements may still be in the file."""
    return value_of(data.node, data._rows["data"]) or Value(None)


def template_of(data: IviData) -> Array:
    """An array with the shape and type of that dataset, but with at least one axis."""
    template = stored_value(data).template
    return np.empty(0) if template is None else np.atleast_1d(template)


def dataspace_of(data: IviData) -> Shape:
    """The shape of that dataset in elements, which Count and Invalid refer to."""
    shape = template_of(data).shape
    return shape[: len(shape) - stored_value(data).element_axes]


def is_partial(data: IviData, window: Window, evaluation: Evaluation) -> bool:
    return window != whole(data._form(evaluation.forms).shape)


def _counted(window: Window) -> Array:
    (wanted,) = window
    return np.arange(wanted.start, wanted.stop, wanted.step)


def is_vector(shape: Shape) -> bool:
    """Whether a shape is (n,) or (1, n). The specification's examples store vectors as rows."""
    return shape[:-1] in ((), (1,))


def numbered_group(sets: Iterable[IviData | ArrayLike]) -> Group:
    views = (one if isinstance(one, IviData) else IviExplicit(one) for one in sets)
    return Group({str(number): view.node for number, view in enumerate(views)})


def _kind(array: Array, scaling: IviFunction | None) -> str:
    if array.dtype.kind == "c" or is_pair(array.dtype):
        return "complex"
    if array.dtype.kind not in "biuf" and not is_wide(array.dtype):
        return "other"
    return "real" if scaling is None else _kind(scaling.coefficients, None)
