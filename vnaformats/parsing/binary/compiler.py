"""Turns a construct grammar into specialised Python and NumPy, when it is first used.

A struct is read as a dict, an array as a list, and a `Bulk` array as columns (see `columns`).
Writing takes the same values. The result is that of construct, except that an Enum's unknown code
and a Switch's unknown key do not fit, nor does an array with more elements than bytes remain.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache, cached_property
from typing import Any

import numpy as np

from vnaformats.parsing.binary import plan
from vnaformats.parsing.binary.columns import Columns, Scope
from vnaformats.parsing.binary.gathering import Gatherer
from vnaformats.parsing.binary.planning import Plan
from vnaformats.parsing.binary.reading_code import FAULTS, SkimCode, ValueCode, carried_variables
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
        with suppress(*FAULTS):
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


@cache
def bulk_reader(bulk: Any, dialect: str | None) -> tuple[BulkReader, list[tuple[str, ...]]]:
    """The reader of a Bulk field inside some grammar, and the paths of the values that it needs."""
    nested = Plan(bulk, dialect, is_nested=True)
    assert isinstance(nested.root, plan.Repeat)
    reader = BulkReader(nested.root)
    path_of = {variable: path for path, variable in nested.outside.items()}
    return reader, [path_of[variable] for variable in reader.outer_variables]
