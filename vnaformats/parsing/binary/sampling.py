"""Whole valid files of any binary grammar.

A tree is drawn field by field, so that counts and conditions see the earlier values. construct
builds it, which fills in lengths and checksums. A file counts only if it reads without fault.
"""

import io
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import reduce
from operator import eq, getitem
from random import Random
from typing import Any

import construct as cs
import numpy as np
from construct.expr import BinExpr, Path

from vnaformats.diagnostics import Findings, Refusal
from vnaformats.grammars.binary import fields, parts
from vnaformats.grammars.binary.expressions import paths_in
from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.binary import drawing, faults
from vnaformats.parsing.binary.building import build
from vnaformats.parsing.binary.drawing import Wish
from vnaformats.parsing.binary.guards import substitute
from vnaformats.parsing.binary.walker import BinaryReader

_FILE_TRIES, _STRUCTURE_TRIES, _VALUE_TRIES = 40, 12, 300
_MOST_RETRIES = 1000
_LONGEST_ARRAY = 100_000
_LARGEST_COUNT = 4
_DEEPEST = 12
# A pointer leads this far beyond the last one, so that what they point to does not overlap.
_POINTER_STEP = 256


class _Stuck(Exception):
    """The values drawn so far lead to no valid file."""


class Sampler:
    def __init__(self, grammar: Any) -> None:
        self._grammar, self._constants = grammar, drawing.constants_by_name(grammar)

    def sample(self, random: Random) -> bytes:
        problem = ""
        for _ in range(_FILE_TRIES):
            draw = Draw(random, self._constants)
            try:
                data = build(self._grammar, draw.tree(self._grammar))
                reader = BinaryReader(data, findings := Findings(), is_engine=True)
                reader.parse(self._grammar)
                reader.expect_end()
            except Refusal as refusal:
                problem = f"in the field '{refusal.at.path}', {refusal.message}"
            except (_Stuck, ValueError) as error:
                problem = str(error)
            else:
                if not (found := findings.diagnostics()):
                    return data
                problem = f"in the field '{found[0].path}', {found[0].message}"
        raise GrammarError(
            f"No valid file could be generated: {problem}. Wrap the structure in Typical to say "
            "which values this field can have."
        )


class Draw:
    """Draws one tree. The functions of a `Typical` get it, and may use its public members.

    `context` has the earlier fields, as for a lambda of construct.
    """

    def __init__(self, random: Random, constants: Mapping[str, tuple[Any, ...]]) -> None:
        self.random, self._constants = random, constants
        self.context: Any = None
        self._path: tuple[str, ...] = ()
        self._typical: dict[str, Any] = {}
        self._required: dict[tuple[str, ...], Callable[[], Any]] = {}
        self._arrays = self._recursions = self._retries = self._pointed = 0
        self._ahead = b""

    def tree(self, part: Any, **params: Any) -> Any:
        """A value for a whole structure, with these as `this._params`."""
        context = cs.Container(params, _parsing=False, _building=True, _sizing=False)
        context["_params"] = context
        return self._field(part, context, Wish())

    def _field(self, part: Any, context: Any, wish: Wish) -> Any:
        typical = self._typical
        try:
            while isinstance(part, cs.Renamed):
                if isinstance(part, fields.Typical):
                    self._typical = self._typical | part.choices
                    if part.whole:
                        return self._chosen(part.whole, context)
                for counts in vars(part).get("constraints", ()):
                    self._required[self._path + counts.path] = counts.expected
                part = part.subcon
            if (other := substitute(part)) is not part:
                return self._field(other, context, wish)
            return self._value(part, context, wish)
        except (_Stuck, GrammarError, cs.StopFieldError):
            raise
        except Exception as error:
            raise self._stuck(faults.words_of(error)) from None
        finally:
            self._typical = typical

    def _value(self, part: Any, context: Any, wish: Wish) -> Any:
        if self._ahead and (size := parts.fixed_size(part)) and not isinstance(part, parts.SCOPES):
            stored, self._ahead = self._ahead[:size], self._ahead[size:]
            return part._parsereport(io.BytesIO(stored + self.random.randbytes(size)), context, "")
        match part:
            case cs.Struct() | cs.Sequence() | cs.FocusedSeq() | cs.Union():
                return self._retrying(lambda: self._structure(part, context), _STRUCTURE_TRIES)
            case fields.Dialect():
                return self._field(part.standard, context, wish)
            case cs.IfThenElse():
                holds = cs.evaluate(part.condfunc, context)
                return self._field(part.thensubcon if holds else part.elsesubcon, context, wish)
            case cs.Switch():
                case = part.cases.get(cs.evaluate(part.keyfunc, context), part.default)
                return self._field(case, context, wish)
            case cs.Select():
                is_deep = self._recursions > _LARGEST_COUNT and self.random.random() < 0.8
                option = part.subcons[-1] if is_deep else self.random.choice(part.subcons)
                return self._field(option, context, wish)
            case cs.LazyBound():
                return self._recursion(part, context, wish)
            case cs.Array() | cs.GreedyRange() | cs.RepeatUntil() | fields.UntilEnd():
                return self._array(part, context, wish)
            case cs.Adapter() | cs.Const():
                return self._adapted(part, context, wish)
            case cs.Subconstruct():
                return self._wrapped(part, context, wish)
        return self._leaf(part, context, wish)

    def _structure(self, part: Any, outer: Any) -> Any:
        context = cs.Container(_=outer, _params=outer["_params"], _index=outer.get("_index"))
        context |= {"_parsing": False, "_building": True, "_sizing": False, "_io": None}
        context["_root"], context["_subcons"] = outer.get("_root", context), part._subcons
        for check in map(fields.bare, part.subcons):
            match vars(check).get("func") if isinstance(check, cs.Check) else None:
                case BinExpr(op=operator, lhs=Path() as name, rhs=wanted) if operator is eq:
                    self._required[self._path + paths_in(name)[0]] = wanted
        values = []
        with suppress(cs.StopFieldError):
            for member in part.subcons[: 1 if isinstance(part, cs.Union) else None]:
                values.append(self._member(member, context))
        if isinstance(part, cs.FocusedSeq):
            return context[cs.evaluate(part.parsebuildfrom, context)]
        # A later field may have corrected an earlier length, so the context has the last word.
        named = zip(part.subcons, values, strict=False)
        if isinstance(part, cs.Sequence):
            return [context[one.name] if one.name else value for one, value in named]
        return cs.Container({one.name: context[one.name] for one, _ in named if one.name})

    def _member(self, member: Any, context: Any) -> Any:
        outer, name = self._path, member.name
        self._path = (*outer, name) if name else outer
        try:
            value = self._demanded(context) if name else None
            if value is None and name in self._typical:
                value = self._chosen(self._typical[name], context)
            if value is None:
                wish = Wish()
                if name in self._constants:
                    small = max(_LARGEST_COUNT - self._arrays, int(not self._recursions))
                    wish = Wish(small, self._constants[name])
                value = self._field(member, context, wish)
        finally:
            self._path = outer
        if name:
            context[name] = value
        return value

    def _demanded(self, context: Any) -> Any:
        """The value that a later check demands of this field, if that is known by now."""
        if (wanted := self._required.get(self._path)) is not None:
            while "_" in context:  # the check belongs to one of the enclosing structures
                with suppress(KeyError, AttributeError):
                    return cs.evaluate(wanted, context)
                context = context["_"]
        return None

    def _chosen(self, typical: Any, context: Any) -> Any:
        self.context = context
        return typical(self) if callable(typical) else self.random.choice(typical)

    def _recursion(self, part: Any, context: Any, wish: Wish) -> Any:
        if self._recursions > _DEEPEST:
            raise self._stuck("the structure always contains itself")
        self._recursions += 1
        try:
            return self._field(part.subconfunc(), context, wish)
        finally:
            self._recursions -= 1

    def _array(self, part: Any, context: Any, wish: Wish) -> Any:
        elements = cs.ListContainer()
        if isinstance(part, cs.Array):
            count = self._length(part.count, context)
        else:
            count = self.random.randint(0, max(_LARGEST_COUNT - self._arrays, 0))

        def element(wish: Wish = wish._replace(small=None), is_last: bool = False) -> Any:  # noqa: B008
            context["_index"] = len(elements)
            value = self._field(part.subcon, context, wish)
            if isinstance(part, cs.RepeatUntil):
                ends = bool(part.predicate(value, [*elements, value], context))
                if ends != is_last:
                    raise self._stuck("no element was found that ends the array in the right place")
            return value

        self._arrays += 1
        try:
            if not isinstance(part, cs.RepeatUntil):
                for _ in range(count):
                    elements.append(element())
                return elements
            ending = Wish(notable=tuple(drawing.constants_in(part.predicate)))
            with suppress(_Stuck):
                for _ in range(count):
                    elements.append(self._retrying(element, _STRUCTURE_TRIES))
            elements.append(self._retrying(lambda: element(ending, is_last=True), _VALUE_TRIES))
            return elements
        finally:
            self._arrays -= 1

    def _adapted(self, part: Any, context: Any, wish: Wish) -> Any:
        match part:
            case cs.Const():
                return part.value
            case cs.Enum() | cs.Mapping():
                return self.random.choice(list(part.decmapping.values()))
            case cs.StringEncoded() if layout := parts.text_layout(part):
                text = drawing.text(self.random, part.encoding, wish)
                room = cs.evaluate(layout[1], context) if layout[0] == "padded" else None
                while room is not None and text and len(text.encode(part.encoding)) > room:
                    text = text[:-1]
                return text
            case fields.Count():
                wish = wish._replace(lowest=max(wish.lowest or 0, 0))
            case fields.Codes():
                return self.random.choice(part.codes)
            case fields.Range():
                wish = wish._replace(lowest=part.lowest, highest=part.highest)
            case cs.Validator() if values := parts.listed_values(part):
                return self.random.choice(values)
            case cs.Validator():
                wish = wish._replace(notable=(*wish.notable, *drawing.constants_in(part._validate)))

        def decoded() -> Any:
            stored = self._field(part.subcon, context, wish)
            if isinstance(part, cs.NamedTuple) and isinstance(stored, dict):
                stored["_io"] = None  # construct deletes it
            try:
                return part._decode(stored, context, "")
            except Exception as error:
                raise self._stuck(faults.words_of(error)) from None

        return self._retrying(decoded, _VALUE_TRIES)

    def _wrapped(self, part: Any, context: Any, wish: Wish) -> Any:
        if isinstance(part, fields.WithParameters):
            return self.tree(part.subcon, **part.values(context))
        if isinstance(part, cs.RestreamData):
            return part._parse(io.BytesIO(), context, "")
        value = self._field(part.subcon, context, wish)
        if isinstance(part, cs.RawCopy):
            return cs.Container(value=value, data=build(part.subcon, value, context))
        if isinstance(part, cs.Peek):
            self._ahead = build(part.subcon, value, context)
        elif isinstance(part, cs.Pointer):
            self._pointed += _POINTER_STEP
            is_byte = self.random.random() < 0.3  # the field for the offset may be a single byte
            _solve(part.offset, self._pointed // (4 if is_byte else 1), context)
        elif isinstance(part, cs.FixedSized | cs.Padded) and part.subcon is not cs.Pass:
            size = len(build(part.subcon, value, context))
            _solve(part.length, size, context)
            if size > cs.evaluate(part.length, context):
                raise self._stuck("its content does not fit into its size")
        return value

    def _leaf(self, part: Any, context: Any, wish: Wish) -> Any:
        random = self.random
        if limits := drawing.integer_limits(part, context):
            return drawing.integer(random, *limits, wish)
        match part:
            case cs.FormatField() if parts.dtype_of(part).kind == "f":
                return drawing.number(random, parts.dtype_of(part), wish)
            case fields.Numbers():
                count, each = self._length(part.count, context), wish._replace(small=None)
                numbers = [drawing.number(random, part.dtype, each) for _ in range(count)]
                return np.array(numbers, part.dtype)
            case fields.DotNetString():
                return drawing.text(random, "utf-8", wish)
            case cs.Bytes():
                return drawing.raw(random, self._length(part.length, context), wish)
            case cs.Checksum() | cs.Seek():
                return None
        if part is cs.GreedyBytes:
            return drawing.raw(random, None, wish)
        if part is cs.Flag or isinstance(part, cs.FormatField):
            return random.random() < 0.5
        if part is cs.Numpy:
            return np.array([random.uniform(-1, 1) for _ in range(random.randint(0, 4))])
        if part.flagbuildnone:  # such as Computed and Check
            return part._parse(io.BytesIO(), context, "")
        return self._retrying(lambda: self._parsed_from_noise(part, context), _VALUE_TRIES)

    def _parsed_from_noise(self, part: Any, context: Any) -> Any:
        """A value of a type that the grammar's author defined."""
        try:
            return part._parse(io.BytesIO(drawing.raw(self.random, 64, Wish())), context, "")
        except Exception as error:
            raise self._stuck(faults.words_of(error)) from None

    def _length(self, expression: Any, context: Any) -> int:
        length = int(cs.evaluate(expression, context))
        if length < 0 or (callable(expression) and length > _LONGEST_ARRAY):
            raise self._stuck(f"its length would be {length}")
        return length

    def _retrying(self, draw: Callable[[], Any], tries: int) -> Any:
        ahead = self._ahead
        for _ in range(tries - 1):
            if self._retries > _MOST_RETRIES:
                break
            with suppress(_Stuck):
                return draw()
            self._retries, self._ahead = self._retries + 1, ahead
        return draw()

    def _stuck(self, problem: str) -> _Stuck:
        return _Stuck(f"in the field '{'.'.join(self._path)}', {problem}")


def _solve(expression: Any, target: int, context: Any) -> None:
    """Change the field that an expression depends on, so that the expression gives the target.

    This works if the expression is linear in that field. Otherwise nothing changes.
    """
    for *way, name in paths_in(expression)[:1]:
        owner = reduce(getitem, way, context)
        before, values = owner[name], []
        for owner[name] in (0, 1):
            values.append(expression(context))
        slope = values[1] - values[0]
        owner[name] = -((values[0] - target) // slope) if slope > 0 else before
