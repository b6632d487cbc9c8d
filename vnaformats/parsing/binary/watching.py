"""A copy of a grammar in which each field reports to a visitor before construct handles it.

construct's errors have no offset and no index, and it has no limits. With this copy, construct
still decides what a field means, and the visitor knows where it is.
"""

from contextvars import ContextVar
from copy import copy
from functools import cached_property, lru_cache
from typing import Any, BinaryIO, Protocol

import construct as cs

from vnaformats.grammars.binary import fields, parts
from vnaformats.grammars.binary.fields import UntilEnd
from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.binary import plan
from vnaformats.parsing.binary.compiler import CompiledBulk, CompiledPart
from vnaformats.parsing.binary.guards import substitute
from vnaformats.parsing.binary.planning import Plan, Uncompilable

PICKLED = "Pickled is not allowed, because unpickling a file would run any code that is in it"
REPEATS = cs.Array, cs.GreedyRange, cs.RepeatUntil, UntilEnd

# The step into an element of an array. Its index is in construct's context.
_ELEMENT = "[]"
# With these, a structure may end early or go back.
_LEAVING = cs.StopIf, cs.Seek
# What planning raises for a grammar that it cannot take, and Python for code that is too deep.
_NOT_COMPILED = Uncompilable, TypeError, LookupError, SyntaxError, RecursionError, ValueError


class Visitor(Protocol):
    def visit(self, field: "Watched", stream: BinaryIO, context: Any, value: Any) -> Any:
        """Parse a field, or build it from the value."""


# construct's context cannot carry the visitor, since some field types start a new one.
VISITOR: ContextVar[Visitor] = ContextVar("visitor")


class Watched(cs.Construct):
    """`original` is a field without its name, and `part` its copy, whose own fields are watched.

    `step` is what the field adds to a path. If it `is_tentative`, construct goes back and tries
    something else when it fails. If it `is_open_ended`, it is repeated without a count.
    """

    def __init__(self, field: Any, step: str = "", parent: Any = None) -> None:
        super().__init__()
        self.name, self.flagbuildnone, self.parsed = field.name, field.flagbuildnone, field.parsed
        self.step = step
        self.docs: str = ""
        self.is_tentative = isinstance(parent, cs.GreedyRange | cs.Select | cs.Peek)
        self.is_open_ended = isinstance(parent, REPEATS) and not isinstance(parent, cs.Array)
        self.constraints: tuple[fields.Counts, ...] = ()
        while (inner := _unwrapped(field)) is not field:
            self.docs, self.parsed = self.docs or field.docs, self.parsed or inner.parsed
            self.constraints += vars(field).get("constraints", ())
            field = inner
        if field is cs.Pickled:
            raise GrammarError(PICKLED)
        self.original = field
        self._code: dict[tuple[str | None, bool], Any] = {}

    def path_after(self, path: str, context: Any) -> str:
        if self.step == _ELEMENT:
            return f"{path}[{context['_index']}]"
        return path + self.step if path else self.step.removeprefix(".")

    @property
    def is_member(self) -> bool:
        return self.step.startswith(".")

    @cached_property
    def part(self) -> Any:
        original = self.original
        if isinstance(original, cs.LazyBound):
            return cs.Subconstruct(Watched(original.subconfunc()))
        part = _with_watched_fields(original)
        if isinstance(original, cs.NamedTuple):  # it asks for the type of its field
            part.subcon = _with_watched_fields(original.subcon)
        return part

    @cached_property
    def has_empty_elements(self) -> bool:
        """Whether an element of this array may take no bytes."""
        return _may_be_empty(self.original.subcon)

    def compiled(self, context: Any) -> Any:
        """The code for the field or, of a Bulk field, for its elements. None if there is none."""
        key = dialect, is_nested = context["_params"].get("dialect"), "_root" in context
        if key not in self._code:
            try:
                if isinstance(self.original, fields.Bulk):
                    self._code[key] = CompiledBulk(
                        fields.bare(self.original.subcon).subcon, dialect
                    )
                else:
                    self._code[key] = CompiledPart(self.original, dialect, is_nested=is_nested)
            except _NOT_COMPILED:
                self._code[key] = None
        return self._code[key]

    def _parsereport(self, stream: BinaryIO, context: Any, path: str) -> Any:
        value = VISITOR.get().visit(self, stream, context, None)
        if self.parsed is not None:
            self.parsed(value, context)
        return value

    _parse = _parsereport

    def _build(self, obj: Any, stream: BinaryIO, context: Any, path: str) -> Any:
        return VISITOR.get().visit(self, stream, context, obj)

    def _sizeof(self, context: Any, path: str) -> Any:
        return self.original._sizeof(context, path)


@lru_cache(256)
def watched(grammar: Any) -> Watched:
    return Watched(grammar)


def _may_be_empty(field: Any) -> bool:
    try:
        return plan.may_be_empty(Plan(field, None, is_nested=True).root)
    except _NOT_COMPILED:
        part = fields.bare(field)
        if type(part) is cs.Struct and not any(
            isinstance(one, _LEAVING) for one in parts.parts_in(part)
        ):
            return all(map(_may_be_empty, part.subcons))
        return not parts.fixed_size(part)


def _unwrapped(field: Any) -> Any:
    return field.subcon if isinstance(field, cs.Renamed) else substitute(field)


def _with_watched_fields(original: Any) -> Any:
    part = copy(original)
    step = _ELEMENT if isinstance(part, REPEATS) else ""

    def watch(held: Any, step: str = step) -> Any:
        return Watched(held, step, part) if isinstance(held, cs.Construct) else held

    for name, held in vars(original).items():
        if name == "subcons" and isinstance(part, parts.SCOPES):
            part.subcons = [watch(one, _step_to(one, k, part)) for k, one in enumerate(held)]
        elif name == "lengthfield":
            part.lengthfield = watch(held, ".(length)")
        elif type(held) in (list, tuple):
            setattr(part, name, type(held)(map(watch, held)))
        elif type(held) is dict or name == "cases":
            setattr(part, name, {key: watch(one) for key, one in held.items()})
        else:
            setattr(part, name, watch(held))
    return part


def _step_to(member: Any, position: int, scope: Any) -> str:
    focus = scope.parsebuildfrom if isinstance(scope, cs.FocusedSeq) else None
    if member.name:
        return "" if isinstance(focus, str) and member.name == focus else f".{member.name}"
    if isinstance(scope, cs.Sequence):
        return f"[{position}]"
    return f".({parts.type_name(member)})"
