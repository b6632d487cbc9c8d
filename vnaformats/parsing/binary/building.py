"""Builds a file of any grammar with construct, and names the field whose value does not fit."""

import io
from collections.abc import Mapping
from contextlib import suppress
from difflib import get_close_matches
from typing import Any, BinaryIO

import construct as cs
import numpy as np

from vnaformats.grammars.binary import fields, parts
from vnaformats.grammars.binary.expressions import Name, term_of
from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.binary import faults
from vnaformats.parsing.binary.columns import Columns
from vnaformats.parsing.binary.plan import Unwritable
from vnaformats.parsing.binary.scattering import converted
from vnaformats.parsing.binary.watching import REPEATS, VISITOR, Watched, watched


def build(grammar: Any, tree: Any, context: Any = None) -> bytes:
    """Raises Unwritable, a ValueError. Counts that the tree leaves out are filled in.

    A part of a grammar needs the `context` of the fields around it.
    """
    token = VISITOR.set(_Builder())
    try:
        if context is not None:
            watched(grammar)._build(tree, stream := io.BytesIO(), context, "")
            return stream.getvalue()
        return bytes(watched(grammar).build(tree, dialect=None))
    finally:
        VISITOR.reset(token)


class _Builder:
    def __init__(self) -> None:
        self._path = ""

    def visit(self, field: Watched, stream: BinaryIO, context: Any, value: Any) -> Any:
        outer = self._path
        self._path = field.path_after(outer, context)
        try:
            return self._build(field, stream, context, value)
        except (Unwritable, GrammarError, cs.StopFieldError):
            raise
        except Exception as error:
            raise Unwritable(self._path or "file", _problem(field, value, error)) from None
        finally:
            self._path = outer

    def _build(self, field: Watched, stream: BinaryIO, context: Any, value: Any) -> Any:
        original = field.original
        if isinstance(value, np.generic):
            value = value.item()
        if value is None and original is cs.Flag:  # construct would write False
            raise ValueError
        if isinstance(value, Mapping):
            _require_fitting_keys(field, value)
        if isinstance(original, fields.Bulk):
            return self._bulk(field, stream, context, _as_columns(value))
        if isinstance(original, fields.Numbers):
            value = converted(value, original.dtype, self._path)
            if value.ndim != 1:
                raise cs.RangeError(f"expected one row of numbers, found the shape {value.shape}")
        elif isinstance(original, cs.Struct) and value is not None:
            value = self._completed(field.part.subcons, value)
        elif isinstance(original, cs.FocusedSeq) and _is_bulk(original.subcons[-1]):
            value = _as_columns(value)
        elif value is not None and _is_optional(original):  # construct would leave it out
            return field.part.subcons[0]._build(value, stream, context, "")
        built = field.part._build(value, stream, context, "")
        for counts in field.constraints:
            if fault := counts.fault(built):
                raise Unwritable(
                    ".".join(filter(None, (self._path, *counts.path))), f"is wrong: {fault}"
                )
        return built

    def _completed(self, members: list[Watched], given: Mapping[str, Any]) -> Any:
        if not isinstance(given, Mapping):
            raise cs.MappingError("expected a dictionary of its fields")
        _refuse_misspelt(members, given)
        values = cs.Container(given)
        for member in members:
            if _is_bulk(member.original) and member.name in values:
                values[member.name] = _as_columns(values[member.name])
        for member in members:
            counter = _counter_of(member.original)
            if counter and counter not in values and hasattr(values.get(member.name), "__len__"):
                values[counter] = len(values[member.name])
        # A field that is missing is then reported by its own name, unless it is not needed.
        return cs.Container({member.name: None for member in members} | values)

    def _bulk(self, field: Watched, stream: BinaryIO, context: Any, value: Any) -> Any:
        count, rows = parts.length_of(field.original), value
        if isinstance(value, Columns):
            code = field.compiled(context)
            is_whole = count is None or cs.evaluate(count, context) == len(value)
            if code and code.is_writable and is_whole and not _has_lists(value):
                with suppress(Exception):  # construct then finds the element that does not fit
                    stream.write(code.write(value, context))
                    return value
            rows = value.tolist()
        field.part._build(rows, stream, context, "")
        return value


def _refuse_misspelt(members: list[Watched], given: Mapping[str, Any]) -> None:
    """A field with a default would hide the mistake. Other names may be meant for a lambda."""
    absent = {one.name.lower(): one.name for one in members if one.name and one.name not in given}
    for name in given.keys() - {one.name for one in members} if absent else ():
        for meant in get_close_matches(str(name).lower(), absent, 1, cutoff=0.75):
            raise cs.MappingError(f"it has no field {name!r}; did you mean {absent[meant]!r}?")


def _is_optional(part: Any) -> bool:
    return isinstance(part, cs.Select) and part.subcons[1:] == [cs.Pass]


def _require_fitting_keys(field: Watched, value: Mapping[str, Any]) -> None:
    """Otherwise, a Select would write the values of one alternative as another."""
    original = field.original
    if isinstance(original, (cs.Sequence, *REPEATS)):
        raise cs.MappingError("expected a list")
    if isinstance(original, cs.Struct) and field.is_tentative and not field.is_open_ended:
        known = {member.name for member in original.subcons}
        if unknown := [key for key in value if key not in known and not key.startswith("_")]:
            raise cs.MappingError(f"it has no field {unknown[0]!r}")


def _is_bulk(part: Any) -> bool:
    """Whether the value of a field, if it has one, is that of a Bulk array."""
    part = fields.bare(part)
    if isinstance(part, cs.IfThenElse):
        return _is_bulk(part.thensubcon) and (
            part.elsesubcon is cs.Pass or _is_bulk(part.elsesubcon)
        )
    return isinstance(part, fields.Bulk)


def _counter_of(part: Any) -> str | None:
    """The field of the same structure that states the length of this one."""
    if isinstance(part, cs.IfThenElse):
        return _counter_of(fields.bare(part.thensubcon))
    with suppress(TypeError):
        match term_of(parts.length_of(part)):
            case Name((name,)):
                return name
    return None


def _as_columns(value: Any) -> Any:
    """A Bulk array may be given as a dictionary with a sequence for each field."""
    if not isinstance(value, Mapping):
        return value
    columns = {name: _as_columns(column) for name, column in value.items()}
    sized = (one for one in columns.values() if hasattr(one, "__len__"))
    lengths = {len(one) for one in sized if not isinstance(one, str | bytes)}
    if len(lengths) != 1:
        raise cs.RangeError("its columns must have one length")
    return Columns(lengths.pop(), columns)


def _has_lists(column: Any) -> bool:
    """Whether some column is not in the form that the compiled code takes."""
    if isinstance(column, Columns):
        return any(map(_has_lists, column.fields.values()))
    return isinstance(column, list | tuple) or getattr(column, "ndim", 1) > 1


def _problem(field: Watched, value: Any, error: Exception) -> str:
    if value is None and not field.flagbuildnone:
        return "has no value"
    if isinstance(error, cs.FormatFieldError | cs.ValidationError):
        return f"cannot hold {faults.shown(value)}"
    return f"cannot be written: {faults.words_of(error)}"
