"""What the member tables cannot say: how the members of a group must agree with each other."""

from collections.abc import Callable, Container
from functools import partial
from typing import Any

import numpy as np

from vnaformats.diagnostics import Location, quoted
from vnaformats.formats.ivi import rules
from vnaformats.formats.ivi.functions import check_axis, check_function, check_use
from vnaformats.formats.ivi.units import check_unit
from vnaformats.grammars.hdf5 import ivi
from vnaformats.model.ivi import (
    IviConcatenation,
    IviData,
    IviDataGroup,
    IviDigital,
    IviExplicit,
    IviFunction,
    IviImplicit,
    IviSymbolField,
    IviTimestamp,
    IviTrace,
)
from vnaformats.model.ivi.data import Form, Forms, Results, is_vector, joinable
from vnaformats.model.ivi.trace import matched_axes
from vnaformats.model.ivi.tree import Dataset, Group, Node, joined
from vnaformats.model.ivi.view import view_of
from vnaformats.parsing.hdf5.rules import MISSPELT
from vnaformats.parsing.hdf5.walker import SCHEMAS, Check, Walker

_SECONDS_TO_1970 = 2_208_988_800
_VALUE_BYTES = {"real": 8, "complex": 16, "other": 8}
_FREE_PER_STORED = 3  # its scaled value, and a point on an axis that is a function of a range
_TERMS_PER_VALUE = 16  # a longer polynomial costs as much as several values
# The members that would change values or their axes, wherever a writer meant them to apply.
_MODIFIERS = ("Scaling", "Unit", "Count", "Invalid", ivi.INDEPENDENT_MAP.name)


class DataChecks:
    """`stored` is the number of values in the file: each pays for some computed ones."""

    def __init__(self, walker: Walker, stored: int) -> None:
        self.walker = walker
        self._credit = stored * _FREE_PER_STORED
        self._forms: Forms = {}
        self._domains: Results = {}
        self._costs: dict[Node, int] = {}
        self._used: set[Node] = set()

    def by_schema(self) -> dict[str, Check]:
        checks: dict[str, Callable[[Any, str], None]] = {
            ivi.DATA_GROUP.name: self._data_group,
            ivi.TRACE.name: self._trace,
            ivi.EXPLICIT.name: self._explicit,
            ivi.IMPLICIT.name: self._implicit,
            ivi.RANGE.name: self._charge,
            ivi.CONCATENATION.name: self._concatenation,
            ivi.DIGITAL.name: self._digital,
            ivi.FUNCTION.name: partial(check_function, self.walker),
            ivi.UNIT.name: partial(check_unit, self.walker),
        }
        return {name: partial(self._run, check) for name, check in checks.items()}

    def _run(self, check: Callable[[Any, str], None], group: Group, path: str) -> None:
        view = view_of(group)
        if isinstance(view, IviData):
            own = {member.name for member in (*SCHEMAS[view.schema].members, ivi.INDEPENDENT_MAP)}
            self._misplaced(group, path, own)
            for name in group.members:
                if isinstance(dataset := group.get(name), Dataset):
                    self._misplaced(dataset, joined(path, name))
        check(view, path)

    def _form(self, data: IviData) -> Form:
        return data._form(self._forms)

    def _charge(self, data: IviData, path: str, *functions: IviFunction | None) -> None:
        """Hold values that will be computed on demand against the limits now."""
        form, budget = self._form(data), self.walker.budget
        terms = sum(function.coefficients.size for function in functions if function)
        self._costs[data.node] = form.size * (1 + terms // _TERMS_PER_VALUE)
        self._spend(self._costs[data.node], path)
        size = form.size * _VALUE_BYTES[form.kind]
        if size > budget.limits.expanded_bytes:  # each array alone, since none is kept
            budget.require("expanded_bytes", size, "the computed array", Location(path=path))

    def _spend(self, values: int, path: str) -> None:
        free = min(values, self._credit)
        self._credit -= free
        what = f"computing {values:,} more values"
        self.walker.budget.spend("values", values - free, what, Location(path=path))

    def _timestamp(self, stamp: IviTimestamp | None, path: str) -> None:
        if stamp is not None and 0 < stamp.s < _SECONDS_TO_1970:
            meant = stamp.to_datetime(1970).date()
            message = f"the time is on {stamp.to_datetime().date()}; counted from 1970, on {meant}"
            self.walker.findings.report(rules.EARLY_TIMESTAMP, message, Location(path=path))

    def _misplaced(self, holder: Node | None, path: str, own: Container[str] = ()) -> None:
        """Tell of the modifiers that an object has, other than its `own`."""
        members = holder.members if isinstance(holder, Group) else {}
        for name in _MODIFIERS:
            if holder and name not in own and (name in holder.attributes or name in members):
                message = f"{name} has no meaning in this {type(holder).__name__.lower()}"
                self.walker.report(MISSPELT, message, joined(path, name), "it is ignored")

    def _data_group(self, group: IviDataGroup, path: str) -> None:
        self._timestamp(group.created, joined(path, "Created"))
        self._timestamp(group.last_modified, joined(path, "LastModified"))

    def _trace(self, trace: IviTrace, path: str) -> None:
        self._misplaced(trace.node, path)
        for name in ("Dependent", "Independent"):
            self._misplaced(trace.node.get(name), joined(path, name))
        axes = [self._form(data).shape for data in trace.independent]
        for number, data in enumerate(trace.dependent):
            at, stated = joined(path, f"Dependent/{number}"), data.independent_map
            form = self._form(data)
            if data.node in self._used:  # links must not multiply the work of an export
                self._spend(self._costs.get(data.node, form.size), at)
            self._used.add(data.node)
            along = matched_axes(form.shape, axes, stated)
            if along is None:
                lengths = ", ".join(map(str, axes[:8])) or "none"
                message = f"data of shape {form.shape} does not fit its independent sets: {lengths}"
                mapped = "" if stated is None else f", under the IndependentMap {stated[:8]}"
                self.walker.refuse(rules.AXIS_MISFIT, message + mapped, at)
            elif stated is None and -1 in along:
                message = f"{len(axes)} independent sets for data of shape {form.shape}, and no map"
                self.walker.report(rules.SPARE_AXIS, message, at, "the last are left unused")

    def _explicit(self, data: IviExplicit, path: str) -> None:
        self._timestamp(data.timestamp, joined(path, "Timestamp"))
        shape = (0,) if data.data is None else np.atleast_1d(data.data).shape
        self._invalid(data, shape, joined(path, "Invalid"))
        count = data.count
        if count is not None and len(count) == 1 and len(shape) == 2 and is_vector(shape):
            count = (1, *count)
            data.count = np.array(count, np.uint64)
        if count is not None and (len(count) != len(shape) or any(map(int.__gt__, count, shape))):
            message = f"Count is {count[:8]}, but Data has the shape {shape}"
            self.walker.refuse(rules.COUNT_MISFIT, message, joined(path, "Count"))
            return
        check_use(self.walker, data.scaling, self._form(data).kind, joined(path, "Scaling"))
        if data.scaling or data.invalid is not None:
            self._charge(data, path, data.scaling)

    def _invalid(self, data: IviExplicit, shape: tuple[int, ...], path: str) -> None:
        points = data.invalid
        if points is None or not points.size:
            return
        if is_vector(shape):  # for a row, two numbers could be one point or two
            is_flat = len(shape) == 1 and is_vector(points.shape)
        else:
            is_flat = points.shape == (len(shape),)
        if not (is_flat or points.shape[1:] == (len(shape),)):
            message = f"Invalid has the shape {points.shape}, not (points, {len(shape)})"
            self.walker.refuse(rules.INVALID_MISFIT, message, path)
            return
        rows = points.reshape(-1, len(shape))
        if (outside := (rows >= np.array(shape, np.uint64)).any(axis=1)).any():
            index = tuple(map(int, rows[outside.argmax()]))
            message = f"Invalid has the index {index}, but Data has the shape {shape}"
            self.walker.refuse(rules.INVALID_MISFIT, message, path)

    def _implicit(self, data: IviImplicit, path: str) -> None:
        self._timestamp(data.timestamp, joined(path, "Timestamp"))
        if data.domain is None and data.count is None:
            self.walker.refuse(rules.NO_DOMAIN, "there is neither a Domain nor a Count", path)
            return
        self._charge(data, path, data.function, data.scaling)
        doubts, kind = self.walker.doubts, self._form(data.domain).kind if data.domain else "real"
        check_use(self.walker, data.function, kind, joined(path, "Function"), has_axis=True)
        kind = "complex" if np.iscomplexobj(data.function.coefficients) else kind
        check_use(self.walker, data.scaling, kind, joined(path, "Scaling"))
        if self.walker.doubts == doubts:
            check_axis(self.walker, data, path, self._domains)

    def _concatenation(self, data: IviConcatenation, path: str) -> None:
        parts = data.parts
        forms = [self._form(part) for part in parts]
        shapes = [form.shape for form in forms]
        groups = [isinstance(node, Group) for node in data.node.numbered()]
        units = {f.unit.si if f.unit else "1" for f, g in zip(forms, groups, strict=True) if g}
        types = {f.kind == "other" and _record_type(p) for p, f in zip(parts, forms, strict=True)}
        joint = joinable(shapes)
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
            message = "the parts are rows and vectors that do not join along their first axis"
            self.walker.report(rules.ROWS_JOINED, message, path, "they are joined end to end")
        self._charge(data, path)

    def _digital(self, data: IviDigital, path: str) -> None:
        size, stored = data.bytes_per_symbol, np.atleast_1d(data.data)
        message = f"symbols of {size} bytes in elements of {stored.itemsize}"
        at = joined(path, "BytesPerSymbol")
        if size < stored.itemsize and stored.size and int(stored.max()) >> 8 * size:
            self.walker.refuse(rules.SYMBOL_SIZE, f"{message}, whose other bytes are in use", at)
        elif size > stored.itemsize:
            if size % stored.itemsize or stored.shape[-1] * stored.itemsize % size or size >> 31:
                self.walker.refuse(rules.SYMBOL_SIZE, f"{message} do not come out even", at)
            else:
                self.walker.report(
                    rules.SYMBOL_ORDER, message, at, "the first is least significant"
                )
        self._fields(data.fields, 8 * size, joined(path, "SymbolFormat"))

    def _fields(self, fields: tuple[IviSymbolField, ...], bits: int, path: str) -> None:
        names: set[str] = set()
        reached = -1
        for field in sorted(fields, key=lambda one: one.first_bit):
            name, span = quoted(field.name), f"bits {field.first_bit} to {field.last_bit}"
            if field.width < 1 or field.last_bit >= bits:
                message = f"the field {name} has {span}, in a symbol of {bits} bits"
                self.walker.refuse(rules.SYMBOL_FIELD, message, path)
            elif field.width % field.bits_per_sample:
                message = f"the field {name} has {span}, for samples of {field.bits_per_sample}"
                self.walker.refuse(rules.SYMBOL_FIELD, message, path)
            elif field.first_bit <= reached or field.name in names:
                message = f"the field {name} shares its name or bits with another"
                self.walker.report(rules.SUSPECT_FIELD, message, path)
            elif (len(field.logic_states) - 1).bit_length() > field.bits_per_sample:
                message = f"the field {name} has more logic states than its samples have values"
                self.walker.report(rules.SUSPECT_FIELD, message, path)
            names.add(field.name)
            reached = max(reached, field.last_bit)


def _record_type(data: IviData) -> str:
    """The type of values that are not numbers. Text of any length is of one type."""
    while isinstance(data, IviConcatenation):
        data = data.parts[0]
    dtype = data.data.dtype if isinstance(data, IviExplicit) else np.dtype(object)
    return "object" if dtype.kind == "S" else str(dtype)
