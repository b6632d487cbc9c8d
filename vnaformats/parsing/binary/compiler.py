"""Turns a construct grammar into specialised Python and NumPy, when it is first used.

A struct is read as a dict, an array as a list, and a `Bulk` array as columns (see `columns`).
Writing takes the same values. The result is that of construct, except that an array with more
elements than bytes remain does not fit.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache, cached_property, reduce
from operator import getitem
from typing import Any

import construct as cs
import numpy as np

from vnaformats.grammars.binary.fields import Bulk
from vnaformats.parsing.binary import plan
from vnaformats.parsing.binary.columns import Columns, Scope
from vnaformats.parsing.binary.gathering import Gatherer
from vnaformats.parsing.binary.planning import Plan, Uncompilable
from vnaformats.parsing.binary.reading_code import FAULTS, SkimCode, ValueCode, carried_variables
from vnaformats.parsing.binary.scattering import scatter
from vnaformats.parsing.binary.writing_code import WritingCode, outer_variables

Tree = dict[str, Any]

_LONGEST_BLANK_ELEMENT = 64


class Compiled:
    """The reader and the writer of one grammar. `params` reach it as `this._params`."""

    def __init__(self, grammar: Any, dialect: str | None) -> None:
        self._plan = Plan(grammar, dialect)

    def read(self, data: bytes, start: int = 0, **params: Any) -> tuple[Any, int] | None:
        """The value at an offset and the offset after it, or None if the bytes do not fit."""
        try:
            return self._read(data, start, params)  # type: ignore[no-any-return]
        except FAULTS:
            return None

    def pieces(self, value: Any, **params: Any) -> Iterator[bytes]:
        """The bytes of a value, a piece at a time. Raises Unwritable if it does not fit."""
        arguments = (params[path[-1]] for path in self._plan.outside)
        return self._write(value, *arguments)  # type: ignore[no-any-return]

    def write(self, value: Any, **params: Any) -> bytes:
        return b"".join(self.pieces(value, **params))

    @cached_property
    def _read(self) -> Any:
        code = ValueCode(self._plan.root, "params", bulk_reader=BulkReader)
        for path, variable in self._plan.outside.items():
            code.line(f"{variable} = params.get({path[-1]!r})")
        code.read(self._plan.root, "value")
        return code.finish("value, at")

    @cached_property
    def _write(self) -> Any:
        if not self._plan.is_writable:
            raise Uncompilable("The binary compiler can read this grammar, but cannot write it.")
        return WritingCode(self._plan.root, *self._plan.outside.values()).function()


@cache
def _compiled(grammar: Any, dialect: str | None) -> Compiled:
    return Compiled(grammar, dialect)


def compiled(grammar: Any, dialect: str | None = None) -> Compiled:
    return _compiled(grammar, dialect)  # the cache treats omitted arguments as different


class BulkReader:
    """Reads one bulk array: a skim finds the offsets, and then the columns are gathered.

    Its methods take the bytes, the offset, the length, and the values of `outer_variables`.
    """

    def __init__(self, array: plan.Repeat) -> None:
        self._array, self.outer_variables = array, outer_variables(array)

    def read(self, data: bytes, start: int, length: int, *outer: Any) -> tuple[Columns, int]:
        """The columns and the offset after them. Raises one of FAULTS if the bytes do not fit."""
        end, noted = self._offsets(data, start, length, *outer)
        scope = Scope(1, dict(zip(self.outer_variables, outer, strict=True)), lambda value: value)
        with np.errstate(all="ignore"):
            gatherer = Gatherer(data, dict(zip(self._skim.noted, noted, strict=True)))
            runs, _ = gatherer.arrays(self._array, np.array([start]), np.array([length]), scope)
        runs.items.span = slice(start, end)
        return runs.items, end

    def first_misfit(self, data: bytes, start: int, length: int, *outer: Any) -> tuple[Any, ...]:
        """The index and offset of the first bad element, and the values carried into it."""
        last: tuple[Any, ...] = 0, start, []
        with suppress(*FAULTS, TypeError):
            for index, (offset, *carried) in enumerate(self._probe(data, start, length, *outer)):
                last = index, offset, carried
        return last

    def _offsets(self, data: bytes, start: int, length: int, *outer: Any) -> tuple[int, list[Any]]:
        width = self._blank_width
        if width and data.startswith(bytes(width * length), start):
            end, none = start + width * length, np.zeros(0, np.int64)
            return end, [np.arange(start, end, width), *[none] * (len(self._skim.noted) - 1)]
        end, noted = self._skim.skim(data, start, length, *outer)
        return end, [np.fromiter(offsets, np.int64, len(offsets)) for offsets in noted]

    @cached_property
    def _skim(self) -> SkimCode:
        return SkimCode(self._array, *self.outer_variables)

    @cached_property
    def _blank_width(self) -> int:
        """The size of an element made of zeros, such as an empty list, or 0 if there is none.

        An array that has nothing but those needs no skim.
        """
        if not self.outer_variables:
            with suppress(*FAULTS):
                end, (starts, *nested) = self._skim.skim(bytes(_LONGEST_BLANK_ELEMENT), 0, 2)
                if starts == [0, end / 2] and not any(nested):
                    return int(end) // 2
        return 0

    @cached_property
    def _probe(self) -> Any:
        """A generator function that yields before it reads each element with all its checks."""
        element = self._array.element
        code = ValueCode(element, "length", *self.outer_variables)
        with code.loop("length", element):
            code.line(f"yield at, {', '.join(carried_variables(element))}")
            code.read(element, "value")
            code.catch_up()
            code.line("if at > size: raise Misfit")
        return code.function()


class CompiledPart:
    """Reads a field anywhere inside a grammar, and gives what construct would.

    The values from around the field are taken from construct's context.
    """

    def __init__(self, part: Any, dialect: str | None, *, is_nested: bool) -> None:
        own = Plan(part, dialect, is_nested=is_nested, as_construct=True)
        in_arrays = [
            plan.nodes_in(one) for one in plan.nodes_in(own.root) if isinstance(one, plan.Repeat)
        ]
        for node in set(plan.nodes_in(own.root)).difference(*in_arrays):
            if isinstance(node, plan.Carried):
                raise Uncompilable("The previous element is outside this part.")
        types = cs.Container, cs.ListContainer
        code = ValueCode(own.root, *own.outside.values(), bulk_reader=BulkReader, types=types)
        code.read(own.root, "value")
        self._read, self._paths = code.finish("value, at"), list(own.outside)

    def read(self, data: bytes, start: int, context: Any) -> tuple[Any, int] | None:
        """The value and the offset after it, or None if construct has to decide."""
        try:
            return self._read(data, start, *_values(self._paths, context))  # type: ignore[no-any-return]
        except Exception:
            return None


class CompiledBulk:
    """The code for the elements of a Bulk field anywhere inside a grammar."""

    def __init__(self, element: Any, dialect: str | None) -> None:
        own = Plan(Bulk(cs.Array(0, element)), dialect, is_nested=True, as_construct=True)
        assert isinstance(own.root, plan.Repeat)
        self.reader, self.is_writable = BulkReader(own.root), own.is_writable
        self.element = own.root.element
        path_of = {variable: path for path, variable in own.outside.items()}
        self._paths = [path_of[variable] for variable in self.reader.outer_variables]

    def outer_values(self, context: Any) -> list[Any]:
        return _values(self._paths, context)

    def count_up_to_end(self, data: bytes, start: int, outer: list[Any]) -> int:
        """How many elements fit, for an array without a count."""
        if size := plan.size_of(self.element):
            return (len(data) - start) // size
        if plan.may_be_empty(self.element):
            raise Uncompilable("Such an array may have no end.")
        return int(self.reader.first_misfit(data, start, len(data) - start + 1, *outer)[0])

    def write(self, columns: Columns, context: Any) -> bytes:
        outer = zip(self.reader.outer_variables, self.outer_values(context), strict=True)
        return b"".join(scatter(self.element, columns, dict(outer)))


def _values(paths: list[tuple[str, ...]], context: Any) -> list[Any]:
    return [reduce(getitem, path, context) for path in paths]
