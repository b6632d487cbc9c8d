"""The fast routines for the arrays of ComplexUncNumber in version 1 files.

There every dependency repeats its input in full, so a record that was seen before is looked up
by its bytes and not decoded again.
"""

import struct
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from vnaformats.formats.metas.binary import input_tables
from vnaformats.formats.metas.binary import varints as packing
from vnaformats.formats.metas.binary.input_records import distribution_from, idof_of, input_from
from vnaformats.grammars.binary.distributions import CODES, PRINTED, Distribution
from vnaformats.model.arrays import Floats
from vnaformats.model.uncertainty.dependencies import Dependencies
from vnaformats.model.uncertainty.distributions import from_idof
from vnaformats.model.uncertainty.inputs import Input
from vnaformats.parsing.binary.walker import Block

_COMPLEX_HEAD = struct.pack("<i", 1)
_HEAD_1, _HEAD_2 = struct.Struct("<idii"), struct.Struct("<Bd")
_INT, _DOUBLE = struct.Struct("<i"), struct.Struct("<d")

# A real number: its value, and for each dependency the input's position and the sensitivity.
Number = tuple[float, list[int], list[float]]


class NumberLists:
    """Gathers the numbers of all such arrays in one file, with the inputs that they share."""

    def __init__(self, codes_by_name: Mapping[str, int]) -> None:
        self.numbers: list[Number] = []
        self.places: list[tuple[int, str, int]] = []  # offset, array and index of each complex
        self.inputs: list[Input] = []
        self.first_use: list[int] = []
        self.version = 1
        self._codes = codes_by_name
        self._by_record: dict[tuple[int, bytes], int] = {}
        self._by_meaning: dict[tuple[bytes, str, str], int] = {}
        self._distributions: dict[bytes, Any] = {}

    def decode(self, block: Block) -> tuple[None, int]:
        data, offset = block.data, block.start
        self._skip = input_tables.skipper(self._codes, data)
        for index in range(block.length):
            self.places.append((start := offset, block.path, index))
            try:
                if not data.startswith(_COMPLEX_HEAD, offset):
                    raise IndexError
                real, offset = self._number(data, offset + len(_COMPLEX_HEAD))
                imaginary, offset = self._number(data, offset)
            except (IndexError, UnicodeDecodeError, struct.error):
                parsed, offset = block.element(index, start)
                real, imaginary = self.number_from(parsed.real), self.number_from(parsed.imag)
            self.numbers += real, imaginary
        return None, offset

    def number_from(self, parsed: Any) -> Number:
        """From the grammar's value of an UncNumber."""
        self.version = max(self.version, parsed.version)
        inputs = [self._position(input_from(one.get("input", one))) for one in parsed.dependencies]
        return parsed.value, inputs, [one.jacobi for one in parsed.dependencies]

    def _number(self, data: bytes, offset: int) -> tuple[Number, int]:
        if (version := data[offset]) == 2:
            self.version, value = _HEAD_2.unpack_from(data, offset)
            count, offset = packing.read_varint(data, offset + _HEAD_2.size)
        else:
            version, value, list_version, count = _HEAD_1.unpack_from(data, offset)
            offset += _HEAD_1.size
            if (version, list_version) != (1, 4) or count < 0:
                raise IndexError
        inputs, jacobi = [], []
        for _ in range(count):
            end = self._skip(offset) if version == 2 else _end_of_plain_input(data, offset)
            if end < 0:
                raise IndexError
            jacobi.append(_DOUBLE.unpack_from(data, end)[0])
            key = version, data[offset:end]
            if key not in self._by_record:
                self._by_record[key] = self._position(self._input(*key))
            inputs.append(self._by_record[key])
            offset = end + _DOUBLE.size
        return (value, inputs, jacobi), offset

    def _input(self, version: int, record: bytes) -> Input:
        start, size = (2, record[1]) if version == 2 else (_INT.size, _INT.unpack_from(record)[0])
        text_size, text = packing.read_varint(record, start + size)
        tail = record[text + text_size :]
        if version == 2 and tail not in self._distributions:
            parsed = Distribution.parse(tail, dialect=None if self._codes is CODES else PRINTED)
            self._distributions[tail] = distribution_from(parsed)
        distribution = (
            self._distributions[tail] if version == 2 else from_idof(*_DOUBLE.unpack(tail))
        )
        description = record[text : text + text_size].decode()
        return Input(record[start : start + size], description, distribution)

    def _position(self, one: Input) -> int:
        meaning = one.id, one.description, repr(one.distribution)  # NaN equals itself in a repr
        position = self._by_meaning.setdefault(meaning, len(self.inputs))
        if position == len(self.inputs):
            self.inputs.append(one)
            self.first_use.append(len(self.places) - 1)
        return position


def encode(values: Floats, dependencies: Dependencies, version: int) -> Iterator[bytes]:
    """Each ComplexUncNumber, from the real and imaginary parts in turn."""
    table = dependencies.inputs
    if version == 2:
        pieces = input_tables.columns(table)
    else:
        sizes = [_INT.pack(len(one)) for one in table.ids]
        idof = list(map(_DOUBLE.pack, idof_of(table).tolist()))
        pieces = [sizes, table.ids, input_tables.strings(table), idof]
    records = list(map(b"".join, zip(*pieces, strict=True)))
    offsets, columns = dependencies.offsets.tolist(), dependencies.columns.tolist()
    jacobi = np.ascontiguousarray(dependencies.jacobi, "<f8").view("V8").tolist()

    def number(row: int) -> bytes:
        entries, value = range(offsets[row], offsets[row + 1]), values[row]
        if version == 2:
            head = _HEAD_2.pack(2, value) + packing.varint(len(entries))
        else:
            head = _HEAD_1.pack(1, value, 4, len(entries))
        return head + b"".join(records[columns[entry]] + jacobi[entry] for entry in entries)

    return (_COMPLEX_HEAD + number(row) + number(row + 1) for row in range(0, len(values), 2))


def _end_of_plain_input(data: bytes, offset: int) -> int:
    if (id_size := _INT.unpack_from(data, offset)[0]) < 0:
        return -1
    text_size, offset = packing.read_varint(data, offset + _INT.size + id_size)
    return offset + text_size + _DOUBLE.size
