"""Finds the mistakes in a grammar that construct would only meet in some data file."""

import codecs
from collections.abc import Iterator
from typing import Any, NamedTuple

import construct as cs

from vnaformats.grammars.binary import fields, parts
from vnaformats.grammars.binary.expressions import paths_in
from vnaformats.grammars.binary.fields import WithParameters
from vnaformats.parsing.binary.faults import rule_of
from vnaformats.parsing.binary.watching import PICKLED

# The names that construct itself puts into a context, apart from "_" and "_root".
_GIVEN = {"_params", "_parsing", "_building", "_sizing", "_subcons", "_io", "_index"}


class Mistake(NamedTuple):
    """`field` is the name of the field, and `word` is another word on the line of the mistake."""

    problem: str
    field: str | None
    word: str


def mistakes_in(grammar: Any) -> Iterator[Mistake]:
    every = parts.parts_in(grammar)
    names = {id(fields.bare(one)): one.name for one in reversed(every) if one.name}
    for part in every:
        for problem, word in _problems(part):
            yield Mistake(problem, names.get(id(part)), word)
    # Code can add any name to a context, so then the names cannot be checked.
    if not any(_runs_own_code(part) for part in every):
        yield from _unknown_names(grammar, [], None, set())


def _problems(part: Any) -> Iterator[tuple[str, str]]:
    kind = type(part).__name__
    if part is cs.Pickled:
        yield PICKLED, kind
    for name in ("count", "length"):
        if isinstance(stated := vars(part).get(name), str) and not _runs_own_code(part):
            yield f"the {name} is the text {stated!r}; write this.{stated} for a field", stated
    if isinstance(part, cs.StringEncoded):
        try:
            codecs.lookup(part.encoding)
        except LookupError:
            yield f"there is no encoding {part.encoding!r}", part.encoding
    elif isinstance(part, fields.Numbers) and part.dtype.kind not in "iufc":
        yield f"Numbers takes a type of number, such as '<f8', not {part.dtype.str!r}", kind
    elif isinstance(part, fields.Bulk):
        array = fields.bare(part.subcon)
        if not isinstance(array, cs.Array | cs.GreedyRange):
            yield "Bulk takes an Array, a PrefixedArray or a GreedyRange", kind
        elif parts.is_bitwise(fields.bare(array.subcon)):
            yield 'put the bit fields into a Struct, as in Struct("bits" / BitStruct(...))', kind
        elif not isinstance(fields.bare(array.subcon), cs.Struct):
            yield "the elements of Bulk must be a Struct; for plain numbers, use Numbers", kind
    elif isinstance(part, fields.Codes):
        if not part.codes:
            yield "Codes needs at least one code", kind
        elif isinstance(fields.bare(part.subcon), fields.Numbers):
            yield "Codes takes one integer; for Numbers, use Range", kind
    elif isinstance(part, fields.Range):
        if part.lowest is None and part.highest is None:
            yield "Range needs a lowest or a highest value", kind
        elif not part.holds(part.highest if part.lowest is None else part.lowest):
            yield f"the range {part.limits} is empty", kind
    constraints = part.constraints if isinstance(part, fields.Structure) else ()
    for counts in constraints:
        names = {one.name for one in vars(fields.bare(part)).get("subcons", ())}
        for path in (*paths_in(counts.field), *paths_in(counts.expected)):
            if path[0] not in names:
                yield f"Counts uses {path[0]}, which is not a field of {part.title}", path[0]
    for code in (one.rule for one in ([part] if isinstance(part, fields.Range) else constraints)):
        try:
            rule_of(code)
        except KeyError:
            yield f"there is no rule {code}", str(code)


def _runs_own_code(part: Any) -> bool:
    is_known = type(part).__module__.startswith(("construct.", "vnaformats."))
    return part.parsed is not None or not (is_known or isinstance(part, cs.Adapter))


def _unknown_names(
    part: Any, scopes: list[set[str]], field: str | None, done: set[Any]
) -> Iterator[Mistake]:
    """`scopes` has the names of the earlier fields of each enclosing structure."""
    key = id(part), *(frozenset(scope) for scope in scopes)
    if key in done or isinstance(part, WithParameters):
        return
    done.add(key)
    field = part.name or field
    if not isinstance(part, cs.Rebuild | cs.Default | cs.Union | cs.Probe):
        for _, expression in parts.settings(part):
            for path in paths_in(expression):
                if name := _unknown_name(path, scopes):
                    problem = f"this.{'.'.join(map(str, path))} is not an earlier field"
                    yield Mistake(problem + _hint(name, scopes), field, name)
    if isinstance(part, parts.SCOPES):
        scopes = [*scopes, set()]
    for inner in parts.children(part):
        yield from _unknown_names(inner, scopes, field, done)
        if isinstance(part, parts.SCOPES):
            scopes[-1].add(inner.name)


def _unknown_name(path: tuple[str, ...], scopes: list[set[str]]) -> str | None:
    depth = len(scopes)
    for name in path:
        if name in ("_", "_root"):
            depth = depth - 1 if name == "_" else min(len(scopes), 1)
        else:
            return (
                None if name in _GIVEN or (depth > 0 and name in scopes[depth - 1]) else str(name)
            )
    return None


def _hint(name: str, scopes: list[set[str]]) -> str:
    for steps, scope in enumerate(reversed(scopes)):
        if name in scope:
            return f"; write {'.'.join(['this', *['_'] * steps, name])}"
    return ""
