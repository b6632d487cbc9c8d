"""Checks that the members of a group agree with each other, which member tables cannot express."""

from collections.abc import Callable, Container
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from vnaformats.diagnostics import quoted
from vnaformats.formats.ivi import rules
from vnaformats.formats.ivi.costs import Costs
from vnaformats.formats.ivi.digital import check_digital
from vnaformats.formats.ivi.functions import check_axis, check_function, check_use
from vnaformats.formats.ivi.units import check_unit, meaning_of
from vnaformats.grammars.hdf5 import ivi
from vnaformats.grammars.meanings import require_meanings
from vnaformats.model.ivi import (
    IviConcatenation,
    IviData,
    IviDataGroup,
    IviExplicit,
    IviFunction,
    IviImplicit,
    IviTimestamp,
    IviTrace,
)
from vnaformats.model.ivi.axes import matched_axes, vector_length
from vnaformats.model.ivi.data import dataspace_of, is_vector, stored_value, template_of
from vnaformats.model.ivi.evaluation import Evaluation, Form
from vnaformats.model.ivi.timestamp import holds_timestamps, timestamps_in
from vnaformats.model.ivi.tree import Dataset, Group, Node, joined
from vnaformats.model.ivi.view import view_of
from vnaformats.model.ivi.windows import Shape
from vnaformats.parsing.hdf5.rules import MISSPELT
from vnaformats.parsing.hdf5.schemas import SCHEMAS
from vnaformats.parsing.hdf5.walker import Check, Walker

_SECONDS_TO_1970 = 2_208_988_800
# These members change values or axes, so they are reported if they appear where they have no
# effect.
_MODIFIERS = [
    IviExplicit._name(key) for key in ("scaling", "unit", "count", "invalid", "independent_map")
]


class DataChecks:
    """The checks for each schema. `stored` is the number of values in the file's datasets."""

    def __init__(self, walker: Walker, stored: int) -> None:
        self.walker = walker
        self.costs = Costs(walker.budget, stored)
        self._evaluation = Evaluation()

    def by_schema(self) -> dict[str, Check]:
        checks: dict[str, Callable[[Any, str], None]] = {
            ivi.DATA_GROUP.name: self._data_group,
            ivi.TRACE.name: self._trace,
            ivi.EXPLICIT.name: self._explicit,
            ivi.IMPLICIT.name: self._implicit,
            ivi.RANGE.name: self._range,
            ivi.CONCATENATION.name: self._concatenation,
            ivi.DIGITAL.name: partial(check_digital, self.walker),
            ivi.FUNCTION.name: partial(check_function, self.walker),
            ivi.UNIT.name: partial(check_unit, self.walker),
        }
        require_meanings("the IVI schemas", SCHEMAS, [*checks, ivi.VENDOR_SPECIFIC.name])
        return {name: partial(self._run, check) for name, check in checks.items()}

    def _run(self, check: Callable[[Any, str], None], group: Group, path: str) -> None:
        view = view_of(group)
        if isinstance(view, IviData):
            self._misplaced(group, path, {row.name for row in view._rows.values()})
            for name in group.members:
                if isinstance(dataset := group.get(name), Dataset):
                    self._misplaced(dataset, joined(path, name))
        check(view, path)

    def _form(self, data: IviData) -> Form:
        return data._form(self._evaluation.forms)

    def _charge(self, data: IviData, path: str, *functions: IviFunction | None) -> None:
        self.costs.declare(data.node, self._form(data), path, functions)

    def _range(self, data: IviData, path: str) -> None:
        self.costs.declare_range(data.node, self._form(data), path)

    def _timestamp(self, stamp: IviTimestamp | None, path: str, assumed: str | None = None) -> None:
        if stamp is not None and 0 < stamp.s < _SECONDS_TO_1970:
            meant = stamp.to_datetime(1970).date()
            message = (
                f"the date is {stamp.to_datetime().date()}; counted from 1970, it would be {meant}"
            )
            self.walker.report(rules.EARLY_TIMESTAMP, message, path, assumed, fold=not assumed)

    def _misplaced(self, holder: Node | None, path: str, own: Container[str] = ()) -> None:
        """Report the modifiers that an object has, other than its `own`."""
        members = holder.members if isinstance(holder, Group) else {}
        for name in _MODIFIERS:
            if holder and name not in own and (name in holder.attributes or name in members):
                message = f"{name} has no meaning in this {type(holder).__name__.lower()}"
                self.walker.report(MISSPELT, message, joined(path, name), "it is ignored")

    def _data_group(self, group: IviDataGroup, path: str) -> None:
        self._timestamp(group.created, group._at(path, "created"))
        self._timestamp(group.last_modified, group._at(path, "last_modified"))

    def _trace(self, trace: IviTrace, path: str) -> None:
        self._misplaced(trace.node, path)
        for key in ("dependent", "independent"):
            self._misplaced(trace.node.get(trace._name(key)), trace._at(path, key))
        axes, nodes = [], []
        for number, data in enumerate(trace.independent):
            if vector_length(self._form(data).shape) is None and self._row_length(data):
                data = self._joined_end_to_end(trace, "independent", number, path)
            axes.append(self._form(data).shape)
            nodes.append(data.node)
        for number, data in enumerate(trace.dependent):
            at, stated = joined(trace._at(path, "dependent"), str(number)), data.independent_map
            self.costs.use(data.node, self._form(data), at)
            length = matched_axes(
                self._form(data).shape, axes, stated
            ) is None and self._row_length(data)
            if length and matched_axes((length,), axes, stated) is not None:
                data = self._joined_end_to_end(trace, "dependent", number, path)
            along = self._axes(self._form(data).shape, axes, stated, at)
            if self._form(data).size:
                for axis in set(along) - {-1}:
                    self.costs.cover(nodes[along.index(axis)])

    def _axes(self, shape: Shape, axes: list[Shape], stated: Shape | None, at: str) -> Shape:
        """The axis of each independent set, or nothing if they do not fit."""
        along, name = matched_axes(shape, axes, stated), IviData._name("independent_map")
        if along is None:
            lengths = ", ".join(map(str, axes[:8])) or "none"
            message = f"data of shape {shape} does not fit its independent sets: {lengths}"
            mapped = "" if stated is None else f", with the {name} {stated[:8]}"
            self.walker.refuse(rules.AXIS_MISFIT, message + mapped, at)
        elif stated is None and -1 in along:
            message = (
                f"there are {len(axes)} independent sets for data of shape {shape}, but no {name}"
            )
            self.walker.report(rules.SPARE_AXIS, message, at, "the last sets are not used")
        return along or ()

    def _row_length(self, data: IviData) -> int:
        """The total length of a concatenation of rows, or 0 for any other data."""
        parts = data.parts if isinstance(data, IviConcatenation) else ()
        shapes = [self._form(part).shape for part in parts]
        return sum(shape[-1] for shape in shapes) if all(map(is_vector, shapes)) else 0

    def _joined_end_to_end(self, trace: IviTrace, key: str, number: int, path: str) -> IviData:
        """Read a concatenation of rows as one long vector, where a matrix does not fit."""
        sets: Any = trace.node.get(trace._name(key))
        # A copy, because another trace may link to the same group and need the matrix.
        group = sets.members[str(number)] = replace(sets.get(str(number)), end_to_end=True)
        self.walker.walk(group, joined(trace._at(path, key), str(number)))
        return IviConcatenation._of(group)

    def _explicit(self, data: IviExplicit, path: str) -> None:
        self._timestamp(data.timestamp, data._at(path, "timestamp"))
        template, shape, count = template_of(data), dataspace_of(data), data.count
        if template.size and holds_timestamps(template):
            first = stored_value(data).part((slice(1),) * template.ndim)
            self._timestamp(
                timestamps_in(first)[0], data._at(path, "data"), "it is counted from 1900"
            )
        self._invalid(data, shape, data._at(path, "invalid"))
        if count is not None and len(count) == 1 and len(shape) == 2 and is_vector(shape):
            count = (1, *count)
            data.count = np.array(count, np.uint64)
        if count is not None and (len(count) != len(shape) or any(map(int.__gt__, count, shape))):
            message = f"{data._name('count')} is {count[:8]}, but the data has the shape {shape}"
            self.walker.refuse(rules.COUNT_MISFIT, message, data._at(path, "count"))
            return
        check_use(self.walker, data.scaling, self._form(data).kind, data._at(path, "scaling"))
        if data.scaling or data.invalid is not None:
            self._charge(data, path, data.scaling)

    def _invalid(self, data: IviExplicit, shape: tuple[int, ...], path: str) -> None:
        points, name = data.invalid, data._name("invalid")
        if points is None or not points.size:
            return
        if is_vector(shape):  # in a row vector, two numbers could be one index pair or two indices
            is_flat = len(shape) == 1 and is_vector(points.shape)
        else:
            is_flat = points.shape == (len(shape),)
        if not (is_flat or points.shape[1:] == (len(shape),)):
            message = f"{name} has the shape {points.shape}, not (points, {len(shape)})"
            self.walker.refuse(rules.INVALID_MISFIT, message, path)
            return
        rows = points.reshape(-1, len(shape))
        if (outside := (rows >= np.array(shape, np.uint64)).any(axis=1)).any():
            index = tuple(map(int, rows[outside.argmax()]))
            message = f"{name} has the index {index}, but the data has the shape {shape}"
            self.walker.refuse(rules.INVALID_MISFIT, message, path)

    def _implicit(self, data: IviImplicit, path: str) -> None:
        self._timestamp(data.timestamp, data._at(path, "timestamp"))
        if data.domain is None and data.count is None:
            message = f"there is neither a {data._name('domain')} nor a {data._name('count')}"
            self.walker.refuse(rules.NO_DOMAIN, message, path)
            return
        self._charge(data, path, data.function, data.scaling)
        if data.domain is not None:
            self.costs.cover(data.domain.node)
        doubts, kind = self.walker.doubts, self._form(data.domain).kind if data.domain else "real"
        check_use(self.walker, data.function, kind, data._at(path, "function"), has_axis=True)
        kind = "complex" if np.iscomplexobj(data.function.coefficients) else kind
        check_use(self.walker, data.scaling, kind, data._at(path, "scaling"))
        if self.walker.doubts == doubts:
            check_axis(self.walker, data, path, self._evaluation)

    def _concatenation(self, data: IviConcatenation, path: str) -> None:
        parts = data.parts
        forms = [self._form(part) for part in parts]
        shapes = [form.shape for form in forms]
        groups = [isinstance(node, Group) for node in data.node.numbered()]
        units = {meaning_of(f.unit) for f, g in zip(forms, groups, strict=True) if g}
        types = {f.kind == "other" and _record_type(p) for p, f in zip(parts, forms, strict=True)}
        joint = data._joint_shapes(shapes)
        problem = None
        if joint is None:
            problem = "shapes: " + ", ".join(map(str, list(dict.fromkeys(shapes))[:4]))
        elif len(units) > 1:
            problem = "units: " + ", ".join(map(quoted, sorted(units)[:4]))
        elif len(types) > 1:
            problem = "types"
        if problem:
            self.walker.refuse(rules.PARTS_MISFIT, f"the parts have different {problem}", path)
            return
        if joint != shapes:
            message = "the parts are rows, of shape (1, n), that cannot be stacked here"
            self.walker.report(rules.ROWS_JOINED, message, path, "they are joined end to end")
        self._charge(data, path)


def _record_type(data: IviData) -> str:
    """The type of values that are not numbers. Text of any length is of one type."""
    while isinstance(data, IviConcatenation):
        data = data.parts[0]
    dtype = template_of(data).dtype if isinstance(data, IviExplicit) else np.dtype(object)
    return "object" if dtype.kind == "S" else str(dtype)
