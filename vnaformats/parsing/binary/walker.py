"""Goes through a grammar field by field, to locate a fault or to trace the fields for `explain`.

construct parses a watched copy of the grammar, and this visitor keeps the path and the offset.
"""

import io
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, BinaryIO, NamedTuple

import construct as cs
from construct.core import BytesIOWithOffsets

from vnaformats.diagnostics import Findings, Location, Refusal
from vnaformats.grammars.binary import fields, parts
from vnaformats.grammars.binary.fields import WithParameters
from vnaformats.grammars.meanings import GrammarError
from vnaformats.io.limits import Budget, Limits
from vnaformats.io.rules import LIMIT
from vnaformats.parsing.binary import faults, guards, rules
from vnaformats.parsing.binary.allowance import Allowance, Exceeded
from vnaformats.parsing.binary.columns import Columns
from vnaformats.parsing.binary.watching import REPEATS, VISITOR, Watched, watched

# These only arrange other fields. Any other field is traced as one value.
_ARRANGING = (
    *parts.SCOPES,
    *REPEATS,
    *(cs.IfThenElse, cs.Switch, cs.Select, cs.LazyBound, cs.RawCopy, cs.Pointer, cs.Aligned),
    *(cs.Prefixed, cs.FixedSized, cs.OffsettedEnd, fields.Bulk, WithParameters),
)
# Compiled code for a single number would be no faster than construct.
_NOT_WORTH_COMPILING = cs.FormatField, cs.Bytes, fields.Bulk
_MOST_QUOTED_COUNT = 10**30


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


class _Found(BaseException):
    """Ends a walk at the field that was wanted. construct would catch an Exception."""


class _Place(NamedTuple):
    """Where a walk is. In a field that is decoded first, the offset is that of the whole field."""

    path: str
    offset: int
    meaning: str = ""
    is_traced: bool = True
    depth: int = 0


class BinaryReader:
    """Reads one run of bytes, which starts at offset `origin` of its file.

    `params` reach the grammar as `this._params`. A bulk array is left to the compiled code. If the
    reader `is_engine`, it leaves it every other part that can be compiled too, so `at` does not
    work; and it reports the constraints that name a rule, which is otherwise left to the format.
    """

    def __init__(
        self,
        data: bytes,
        findings: Findings,
        *,
        origin: int = 0,
        budget: Budget | None = None,
        is_engine: bool = False,
        **params: Any,
    ) -> None:
        self.data, self.origin, self.stream = data, origin, io.BytesIO(data)
        self._params: dict[str, Any] = {"dialect": None} | params
        self._findings, self._trace = findings, findings.trace
        self._is_engine = is_engine
        self._hurries = is_engine and findings.trace is None
        self._allowance = Allowance(budget or Budget(Limits()), len(data))
        self._offsets: dict[str, int] = {}
        self._wanted: str | None = None
        self._grammar: Any = None
        self._broken: set[fields.Counts] = set()
        self._place = _Place("", 0)
        self._last_value: Any = None
        self._furthest = 0
        # The last error with its place; and the offset and fault of the last element given up.
        self._fault: tuple[Exception, Refusal] | None = None
        self._given_up: tuple[int, Refusal] | None = None
        # What a tentative field finds is held back, until it is certain.
        self._held: list[Callable[[], None]] | None = None

    def parse(self, grammar: cs.Construct, path: str = "") -> Any:
        """Read one structure from where the stream stands."""
        context = cs.Container(self._params, _parsing=True, _building=False, _sizing=False)
        context["_params"], self._grammar = context, grammar
        return self._walk(watched(grammar), context, _Place(path, self.stream.tell()))

    def find(self, grammar: cs.Construct, path: str) -> Location:
        """Read only as far as a field, and say where that field is."""
        self._wanted = path
        with suppress(_Found):
            self.parse(grammar)
        return self.at(path)

    def expect_end(self) -> None:
        """Refuse bytes after the last field. If an element was tried there, say why it failed."""
        end = max(self.stream.tell(), self._furthest)
        if (left := len(self.data) - end) > 0:
            if self._given_up and self._given_up[0] == end:
                raise self._given_up[1]
            at = Location(offset=self.origin + end, path="end")
            extra = "1 byte follows" if left == 1 else f"{left:,} bytes follow"
            raise Refusal(rules.TRAILING_BYTES, f"{extra} the last field", at)

    def at(self, path: str) -> Location:
        """Where a field outside the bulk arrays was read."""
        return Location(offset=self.origin + self._offsets[path], path=path)

    def visit(self, field: Watched, stream: BinaryIO, context: Any, value: Any) -> Any:
        outer, start = self._place, self._offset_in(stream)
        self._place = place = self._entered(field, context, start)
        try:
            self._allowance.field(0)
            before = stream.tell() if field.is_open_ended else None
            if field.is_tentative:
                value = self._attempt(field, stream, context)
            else:
                value = self._value(field, stream, context)
            if before is not None:
                self._allowance.repeat(stream.tell() - before)
            self._finish(field, value, stream, start, is_traced=outer.is_traced)
        except Exceeded as exceeded:
            if exceeded.refusal.at.offset is None:
                exceeded.refusal.at = self._location(place)
            raise
        except (RecursionError, MemoryError) as error:
            what = "nested too deeply" if isinstance(error, RecursionError) else "too large"
            raise Exceeded(Refusal(LIMIT, f"the data is {what}", self._location(place))) from None
        except Exception as error:
            self._note(field, error, stream)
            raise
        finally:
            self._place = outer
        return value

    def _walk(self, field: Watched, context: Any, place: _Place) -> Any:
        self._place, token = place, VISITOR.set(self)
        try:
            return field._parsereport(self.stream, context, "")
        except Exceeded as exceeded:
            raise exceeded.refusal from None
        except GrammarError:
            raise
        except Exception as error:
            raise self._note(field, error, self.stream) from None
        finally:
            VISITOR.reset(token)

    def _entered(self, field: Watched, context: Any, start: int | None) -> _Place:
        outer, original = self._place, field.original
        path = field.path_after(outer.path, context)
        offset = outer.offset if start is None else start
        if not self._hurries:
            self._offsets[path] = offset
        if path == self._wanted:
            raise _Found
        meaning = field.docs if field.is_member else outer.meaning or field.docs
        is_traced = outer.is_traced and _arranges(original)
        depth = outer.depth + isinstance(original, cs.LazyBound)
        return _Place(path, offset, meaning, is_traced, depth)

    def _attempt(self, field: Watched, stream: BinaryIO, context: Any) -> Any:
        outer, furthest = self._held, self._furthest
        held: list[Callable[[], None]] = []
        self._held = held
        try:
            value = self._value(field, stream, context)
        except Exception as error:
            refusal = self._note(field, error, stream)
            if field.is_open_ended:
                self._given_up = self._place.offset, refusal
            self._furthest = furthest
            raise
        finally:
            self._held = outer
        for deed in held:
            self._when_certain(deed)
        return value

    def _when_certain(self, deed: Callable[[], None]) -> None:
        if self._held is None:
            deed()
        else:
            self._held.append(deed)

    def _value(self, field: Watched, stream: Any, context: Any) -> Any:
        original = field.original
        if self._hurries and not isinstance(original, _NOT_WORTH_COMPILING):
            is_in_memory = isinstance(stream, io.BytesIO)
            if is_in_memory and (code := field.compiled(context)):
                start = io.BytesIO.tell(stream)
                if found := code.read(stream.getvalue(), start, context):
                    self._allowance.field(io.BytesIO.seek(stream, found[1]) - start)
                    if isinstance(original, cs.Array) and found[0]:
                        context["_index"] = len(found[0]) - 1  # as construct leaves it
                    return found[0]
        if isinstance(original, fields.Bulk):
            return self._bulk(field, stream, context)
        if type(original) is cs.NullTerminated:
            return guards.parse_terminated(field.part, stream, context, "")
        self._guard(field, stream, context)
        value = field.part._parse(stream, context, "")
        if type(original) is cs.Struct:
            del value["_io"]
        elif type(original) is cs.FlagsEnum:
            del value["_flagsenum"]
        elif isinstance(original, fields.Range) and original.rule and self._is_engine:
            self._report(original.rule, original.fault(value))
        return value

    def _check_constraints(self, field: Watched, value: Any) -> None:
        for counts in field.constraints:
            if message := counts.fault(value):
                path = ".".join(filter(None, (self._place.path, *counts.path)))
                at = self._location(self._place)._replace(path=path)
                if (
                    counts not in self._broken
                ):  # this needs a second walk, and repeats are only counted
                    self._broken.add(counts)
                    with suppress(Refusal, KeyError):
                        at = BinaryReader(self.data, Findings()).find(self._grammar, path)
                refuse = partial(self._findings.refuse, faults.rule_of(counts.rule))
                self._when_certain(partial(refuse, message, at))

    def _guard(self, field: Watched, stream: BinaryIO, context: Any) -> None:
        """Refuse what construct would find late, word badly, or not survive."""
        original = field.original
        if isinstance(original, cs.Array):
            self._length(field, stream, context)
        elif isinstance(original, cs.Switch) and (message := faults.no_case(original, context)):
            raise cs.ExplicitError(message)
        elif isinstance(original, cs.LazyBound):
            self._allowance.nesting(self._place.depth)
        elif isinstance(original, cs.Compressed | cs.CompressedLZ4):
            start, packed = stream.tell(), stream.read()
            stream.seek(start)
            self._allowance.unpacking(original, packed)
        elif original is cs.VarInt or original is cs.ZigZag:
            guards.require_short_varint(stream)

    def _finish(
        self, field: Watched, value: Any, stream: BinaryIO, start: int | None, *, is_traced: bool
    ) -> None:
        self._last_value, place = value, self._place
        if field.constraints and self._is_engine:
            self._check_constraints(field, value)
        if start is None:
            return
        stop = stream.tell()
        self._furthest = max(self._furthest, stop)
        if stop > start and not _arranges(field.original):
            self._allowance.field(stop - start)
            if is_traced and self._trace is not None:
                span = self.origin + start, self.origin + stop
                traced = TracedField(*span, place.path, value, place.meaning)
                self._when_certain(partial(self._trace.append, traced))

    def _report(self, code: str, message: str | None) -> None:
        if message:
            rule, at = faults.rule_of(code), self._location(self._place)
            self._when_certain(partial(self._findings.report, rule, message, at))

    def _length(self, array: Watched, stream: BinaryIO, context: Any) -> int:
        """The declared length. It cannot exceed the bytes left, unless elements may be empty."""
        length = cs.evaluate(array.original.count, context)
        if length < 0:
            raise cs.RangeError(f"a count cannot be {faults.shown(length)}")
        left = guards.bytes_left(stream)
        if array.has_empty_elements or left is None:
            self._allowance.elements(min(length, _MOST_QUOTED_COUNT))
        elif length > left:
            quoted = min(length, _MOST_QUOTED_COUNT)
            message = f"the count is {quoted:,}, but only {left:,} bytes remain in the file"
            raise faults.CountTooLarge(message)
        return int(length)

    def _bulk(self, field: Watched, stream: Any, context: Any) -> Any:
        array = field.part.subcon
        length = None
        if isinstance(array.original, cs.Array):
            length = self._length(array, stream, context)
        if isinstance(stream, io.BytesIO) and (code := field.compiled(context)):
            columns = self._columns(array, code, stream, context, length)
            if columns is not None:
                return columns
        members = fields.bare(array.original.subcon).subcons
        rows = array._parsereport(stream, context, "")
        return Columns.of(rows, [one.name for one in members if one.name])

    def _columns(
        self, array: Watched, code: Any, stream: io.BytesIO, context: Any, length: int | None
    ) -> Columns | None:
        """A bulk array by the compiled code, or None if construct has to read each element."""
        data, start, offset = stream.getvalue(), io.BytesIO.tell(stream), self._offset_in(stream)
        place, stop = self._place, len(data)
        try:
            outer = code.outer_values(context)
            count = code.count_up_to_end(data, start, outer) if length is None else length
        except Exception:
            return None

        def walk(part: Watched, at: int, trace: list[object] | None) -> None:
            origin = self.origin + (offset or 0) - start
            inner = BinaryReader(data, Findings(trace), origin=origin, **self._params)
            inner.stream.seek(at)
            try:
                inner._walk(part, context, place)
            except Refusal as refusal:
                if trace is None and inner._fault and isinstance(inner._fault[0], cs.ExplicitError):
                    raise faults.LocatedExplicitly(refusal) from None
                raise

        try:
            columns, stop = code.reader.read(data, start, count, *outer)
        except Exception:
            if length is None or offset is None:
                return None
            index, at, carried = code.reader.first_misfit(data, start, count, *outer)
            context.update(("_carried", one) for one in carried if one is not None)
            context["_index"] = index
            try:
                walk(array.part.subcon, at, None)
            except Refusal as refusal:
                self._trace_bulk(len(data) - start, count, partial(walk, array, start))
                raise faults.Located(refusal) from None
            finally:
                context.pop("_carried", None)
            return None
        if length is None and stop < len(data) and offset is not None:
            context["_index"] = count
            try:
                walk(array.part.subcon, stop, None)
                return None  # construct takes an element that the compiled code does not
            except Refusal as refusal:
                self._given_up = offset + stop - start, refusal
        self._allowance.field(stop - start)
        self._trace_bulk(stop - start, count, partial(walk, array, start))
        io.BytesIO.seek(stream, stop)
        return columns  # type: ignore[no-any-return]

    def _trace_bulk(self, size: int, count: int, unfold: Callable[[list[object]], None]) -> None:
        place = self._place
        if self._trace is not None and place.is_traced:
            start = self.origin + place.offset
            traced = TracedField(start, start + size, place.path, count, place.meaning, unfold)
            self._when_certain(partial(self._trace.append, traced))

    def _offset_in(self, stream: Any) -> int | None:
        """The offset in the data, or None if the stream holds decoded bytes."""
        parent = stream
        while type(parent) is BytesIOWithOffsets:
            parent = parent.parent_stream
        return stream.tell() if parent is self.stream else None

    def _location(self, place: _Place) -> Location:
        return Location(offset=self.origin + place.offset, path=place.path)

    def _note(self, field: Watched, error: Exception, stream: BinaryIO) -> Refusal:
        """The fault for an error. It belongs to the innermost field that the error passes."""
        if self._fault is None or self._fault[0] is not error:
            place, offset = self._place, self._offset_in(stream)
            end = (
                None if offset is None else self.origin + offset + (guards.bytes_left(stream) or 0)
            )
            words = faults.why_invalid(field.original, error, self._last_value, place.meaning)
            self._fault = error, faults.refusal_for(error, words, end, self._location(place))
        return self._fault[1]


def _arranges(part: Any) -> bool:
    if isinstance(part, cs.Padded):
        return part.subcon is not cs.Pass
    return isinstance(part, _ARRANGING)
