"""Goes through a grammar field by field, to locate a fault or to trace the fields for `explain`.

construct's own errors have no offset or index, and it lets unknown codes pass. So this walks
the composite fields itself, knowing where it is, and leaves each simple field to construct.
"""

import io
from collections.abc import Callable
from contextlib import suppress
from functools import partial, reduce
from operator import getitem
from typing import Any, NamedTuple

import construct as cs

from vnaformats.diagnostics import Findings, Location, Refusal
from vnaformats.grammars.binary.fields import Bulk, Version
from vnaformats.parsing.binary import rules
from vnaformats.parsing.binary.compiler import bulk_reader
from vnaformats.parsing.binary.reading_code import FAULTS

# A version number that is further ahead than this suggests damage, not a newer program.
_VERSIONS_AHEAD = 100


class TracedField(NamedTuple):
    """A simple field or a bulk array that was read, for `vnaformats explain`.

    `unfold`, for a bulk array, reads it again value by value, tracing into the list it is given.
    """

    start: int
    stop: int
    path: str
    value: Any
    meaning: str
    unfold: Callable[[list[object]], None] | None = None


class _Found(Exception):
    """Ends a walk at the field that was wanted."""


class BinaryReader:
    """Reads one run of bytes, which starts at offset `origin` of its file.

    `params` reach the grammar as `this._params`. A bulk array is left to the compiled code.
    """

    def __init__(self, data: bytes, findings: Findings, *, origin: int = 0, **params: Any) -> None:
        self.data, self.origin, self.stream = data, origin, io.BytesIO(data)
        self._params = {"dialect": None} | params
        self._offsets: dict[str, int] = {}
        self._wanted: str | None = None
        self._trace = findings.trace

    def parse(self, grammar: cs.Construct, path: str = "") -> Any:
        """Read one structure from where the stream stands."""
        context = cs.Container(self._params, _parsing=True, _building=False)
        context["_params"] = context
        return self._field(grammar, context, path, "")

    def find(self, grammar: cs.Construct, path: str) -> Location:
        """Read only as far as a field, and say where that field is."""
        self._wanted = path
        with suppress(_Found):
            self.parse(grammar)
        return self.at(path)

    def expect_end(self) -> None:
        if left := len(self.data) - self.stream.tell():
            at = Location(offset=self.origin + self.stream.tell(), path="end")
            raise Refusal(rules.TRAILING_BYTES, f"{left:,} bytes follow the last field", at)

    def at(self, path: str) -> Location:
        """Where a field outside the bulk arrays was read."""
        return Location(offset=self.origin + self._offsets[path], path=path)

    def _field(self, field: Any, context: Any, path: str, meaning: str) -> Any:
        while isinstance(field, cs.Renamed):
            field, meaning = field.subcon, meaning or field.docs
        start = self._offsets[path] = self.stream.tell()
        if path == self._wanted:
            raise _Found
        if isinstance(field, cs.Struct):
            return self._struct(field, context, path)
        if isinstance(field, cs.IfThenElse):
            chosen = cs.evaluate(field.condfunc, context)
            return self._field(
                field.thensubcon if chosen else field.elsesubcon, context, path, meaning
            )
        if isinstance(field, cs.Switch):
            return self._field(self._case(field, context, path), context, path, meaning)
        if isinstance(field, Bulk):
            return self._bulk(field, context, path, meaning)
        if isinstance(field, cs.Array):
            indices = range(self._length(field, context, path))
            return [self._field(field.subcon, context, f"{path}[{i}]", meaning) for i in indices]
        value = self._simple(field, context, path, meaning)
        if self._trace is not None and (stop := self.stream.tell()) > start:
            span = self.origin + start, self.origin + stop
            self._trace.append(TracedField(*span, path, value, meaning))
        return value

    def _struct(self, struct: cs.Struct, outer: Any, path: str) -> Any:
        context = cs.Container(_=outer, _params=outer["_params"], _io=self.stream)
        context.update({"_parsing": True, "_building": False, "_sizing": False})
        context["_root"] = outer.get("_root", context)
        parsed = cs.Container()
        for member in struct.subcons:
            name = member.name
            value = self._field(member, context, ".".join(filter(None, (path, name))), "")
            if name:
                parsed[name] = context[name] = value
        return parsed

    def _case(self, switch: cs.Switch, context: Any, path: str) -> Any:
        key = cs.evaluate(switch.keyfunc, context)
        if key not in switch.cases and switch.default is cs.Pass:
            raise self._invalid(path, f"no layout is defined for {key}")
        return switch.cases.get(key, switch.default)

    def _length(self, array: cs.Array, context: Any, path: str) -> int:
        """The declared length. It cannot exceed the bytes left, since no element is empty."""
        length, left = cs.evaluate(array.count, context), len(self.data) - self.stream.tell()
        if length < 0:
            raise self._invalid(path, f"a count cannot be {length}")
        if length > left:
            message = f"the count is {length:,}, but only {left:,} bytes remain in the file"
            raise Refusal(rules.TRUNCATED, message, self.at(path))
        return int(length)

    def _bulk(self, bulk: Bulk, context: Any, path: str, meaning: str) -> Any:
        start, length = self.stream.tell(), self._length(bulk.subcon, context, path)
        reader, paths = bulk_reader(bulk, self._params["dialect"])
        outer_fields = [reduce(getitem, one, context) for one in paths]

        def walk(part: Any, offset: int, own_path: str, trace: list[object] | None) -> None:
            inner = BinaryReader(self.data, Findings(trace), origin=self.origin, **self._params)
            inner.stream.seek(offset)
            inner._field(part, context, own_path, meaning)

        stop = len(self.data)
        try:
            value, stop = reader.read(self.data, start, length, *outer_fields)
        except FAULTS:
            index, offset, carried = reader.first_misfit(self.data, start, length, *outer_fields)
            context.update(("_carried", one) for one in carried if one is not None)
            walk(bulk.subcon.subcon, offset, f"{path}[{index}]", None)
            raise
        finally:
            context.pop("_carried", None)
            if self._trace is not None:
                span = self.origin + start, self.origin + stop
                unfold = partial(walk, bulk.subcon, start, path)
                self._trace.append(TracedField(*span, path, length, meaning, unfold))
        self.stream.seek(stop)
        return value

    def _simple(self, field: Any, context: Any, path: str, meaning: str) -> Any:
        try:
            value = field._parsereport(self.stream, context, "")
        except (cs.StreamError, OverflowError):
            message = f"the data ends at byte {self.origin + len(self.data):,}, inside this field"
            raise Refusal(rules.TRUNCATED, message, self.at(path)) from None
        except cs.ConstructError as error:
            message = self._explained(field, context, path, error)
            if isinstance(error, cs.ValidationError) and meaning and not isinstance(field, Version):
                message += f" ({meaning.rstrip('.')})"
            raise self._invalid(path, message) from None
        if isinstance(field, cs.Enum) and not isinstance(value, str):
            known = ", ".join(map(str, field.decmapping))
            raise self._invalid(path, f"the code is {value}, not one of {known}")
        return value

    def _explained(self, field: Any, context: Any, path: str, error: Exception) -> str:
        if isinstance(error, cs.ConstError | cs.ValidationError) and hasattr(field, "subcon"):
            self.stream.seek(self._offsets[path])
            value = field.subcon._parsereport(self.stream, context, "")
            found = f"{value!r:.40}"
            if isinstance(field, Version):
                return _unknown_version(field, value)
            if isinstance(field, cs.Const):
                return f"expected {field.value!r}, found {found}"
            return f"this field cannot be {found}"
        return str(error).rpartition("\n")[2]

    def _invalid(self, path: str, message: str) -> Refusal:
        return Refusal(rules.INVALID_FIELD, message, self.at(path))


def _unknown_version(field: Version, found: int) -> str:
    newest = max(field.values)
    is_newer = newest < found < newest + _VERSIONS_AHEAD
    cause = f"from a newer {field.program}" if is_newer else "damaged"
    known = ", ".join(map(str, field.values))
    return (
        f"version {found} is not one of the known versions ({known}); the file is probably {cause}"
    )
