"""The vector routines for arrays of UncInput and InputDistribution.

A bare loop finds where each record starts, and NumPy gathers the columns. A record of an unusual
shape, or a faulty one, is left to the grammar.
"""

import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from construct import Float64l

from vnaformats.formats.metas.binary import varints as packing
from vnaformats.formats.metas.binary.input_records import distribution_bytes, idof_of, input_from
from vnaformats.grammars.binary.distributions import CODES, LAYOUTS
from vnaformats.grammars.binary.uncertainty import EMPTY_DESCRIPTION, SAME_ID_SIZE, ZERO_IDOF
from vnaformats.model.arrays import Array, Integers, at_every_byte
from vnaformats.model.uncertainty.distributions import BY_NAME, StudentT
from vnaformats.model.uncertainty.inputs import KIND_OF, MOST_PARAMETERS, InputTable
from vnaformats.parsing.binary.walker import Block

_BARE = SAME_ID_SIZE | EMPTY_DESCRIPTION | ZERO_IDOF
_VERSION = 2

# How many parameters each distribution has, for those whose parameters are all doubles.
_DOUBLES = {
    layout.title: len(layout.subcons)
    for layout in LAYOUTS.values()
    if all(field.subcon.subcon is Float64l for field in layout.subcons)
}


class Inputs(NamedTuple):
    table: InputTable
    starts: Integers


def decode_plain(block: Block) -> tuple[Inputs, int]:
    data, codes = block.data, np.frombuffer(block.data, np.uint8)
    starts, end = _skim_plain(block)
    flags = codes[starts]
    sized = (flags & SAME_ID_SIZE == 0).nonzero()[0]
    id_starts = starts + 1
    stated_sizes, id_starts[sized] = packing.read_varints(codes, id_starts[sized])
    id_sizes = np.repeat(stated_sizes, np.diff(sized, append=len(starts)))
    text_starts, text_sizes = id_starts + id_sizes, np.zeros(len(starts), np.int64)
    described = (flags & EMPTY_DESCRIPTION == 0).nonzero()[0]
    text_sizes[described], text_starts[described] = packing.read_varints(
        codes, text_starts[described]
    )

    def refuse(index: int) -> None:
        for one in (int(sized[sized <= index][-1]), index):  # the first states the id's size
            block.element(one, int(starts[one]))

    descriptions = _descriptions(data, text_starts, text_sizes, refuse)
    table = InputTable(packing.slices(data, id_starts, id_sizes), descriptions)
    finite = (flags & ZERO_IDOF == 0).nonzero()[0]
    idof = at_every_byte(data, "<f8")[(text_starts + text_sizes)[finite]]
    finite, idof = finite[idof != 0], idof[idof != 0]
    table.kinds[finite], table.parameters[finite, 1] = KIND_OF[StudentT], 1.0
    with np.errstate(all="ignore"):
        table.parameters[finite, 2] = 1 / idof
    table.stored = (1, data[block.start : end])
    return Inputs(table, starts), end


def decode(codes_by_name: Mapping[str, int], block: Block) -> tuple[Inputs, int]:
    data, codes = block.data, np.frombuffer(block.data, np.uint8)
    skip, offset, found, unusual = skipper(codes_by_name, data), block.start, [], {}
    for index in range(block.length):
        found.append(offset)
        if (offset := skip(offset)) < 0:
            unusual[index], offset = block.element(index, found[-1])
    starts = np.array(found, np.int64)
    id_sizes, id_starts = packing.read_varints(codes, packing.read_varints(codes, starts)[1])
    text_sizes, text_starts = packing.read_varints(codes, id_starts + id_sizes)
    descriptions = _descriptions(
        data, text_starts, text_sizes, lambda index: block.element(index, found[index])
    )
    table = InputTable(packing.slices(data, id_starts, id_sizes), descriptions)
    type_codes, fields = packing.read_varints(codes, text_starts + text_sizes)
    doubles = at_every_byte(data, "<f8")
    for name, code in codes_by_name.items():
        if name in _DOUBLES and len(chosen := (type_codes == code).nonzero()[0]):
            table.kinds[chosen] = KIND_OF[BY_NAME[name]]
            for field in range(_DOUBLES[name]):
                table.parameters[chosen, field] = doubles[fields[chosen] + 8 * field]
    for index, parsed in unusual.items():
        table.place(index, input_from(parsed).distribution)
    if codes_by_name is CODES:
        table.stored = (_VERSION, data[block.start : offset])
    return Inputs(table, starts), offset


def skipper(codes_by_name: Mapping[str, int], data: bytes) -> Callable[[int], int]:
    """A function from the start of an InputDistribution to its end, or to -1 if it is unusual."""
    size = len(data)
    tails = [size + 1] * 256
    for name, code in codes_by_name.items():
        tails[code] = 1 + 8 * _DOUBLES[name] if name in _DOUBLES else size + 1

    def skip(offset: int) -> int:
        try:
            if data[offset] != _VERSION or (id_size := data[offset + 1]) > 0x7F:
                return -1
            offset += id_size + 2
            if (text_size := data[offset]) > 0x7F:
                text_size, offset = packing.read_varint(data, offset)
                offset -= 1
            offset += text_size + 1
            offset += tails[data[offset]]
        except IndexError:
            return -1
        return offset if offset <= size else -1

    return skip


def encode(table: InputTable, version: int) -> bytes:
    if table.stored and table.stored[0] == version:
        return table.stored[1]
    return _interleaved(_plain_columns(table) if version == 1 else columns(table))


def columns(table: InputTable) -> list[list[bytes]]:
    """The pieces of each InputDistribution: what precedes the id, the id, and the rest."""
    sizes = list(map(len, table.ids))
    heads = {size: bytes([_VERSION]) + packing.varint(size) for size in set(sizes)}
    tails = np.empty(len(table), object)
    for name, distribution in BY_NAME.items():
        chosen = (table.kinds == KIND_OF[distribution]).nonzero()[0]
        if name in _DOUBLES:
            packed = np.empty(len(chosen), [("code", "u1"), ("fields", "<f8", MOST_PARAMETERS)])
            packed["code"], packed["fields"] = CODES[name], table.parameters[chosen]
            places = np.arange(len(chosen)) * packed.itemsize
            widths = np.full(len(chosen), 1 + 8 * _DOUBLES[name])
            tails[chosen] = _objects(packing.slices(packed.tobytes(), places, widths))
        else:
            tails[chosen] = _objects([distribution_bytes(table[i].distribution) for i in chosen])
    return [list(map(heads.__getitem__, sizes)), table.ids, strings(table), tails.tolist()]


def strings(table: InputTable, empty: bytes = b"\0") -> list[bytes]:
    """Each description as a .NET string."""
    raw = {text: text.encode(errors="replace") for text in set(table.descriptions)}
    encoded = {text: packing.varint(len(one)) + one for text, one in raw.items()} | {"": empty}
    return list(map(encoded.__getitem__, table.descriptions))


def _plain_columns(table: InputTable) -> list[list[bytes]]:
    sizes = np.fromiter(map(len, table.ids), np.int64, len(table))
    idof, same = idof_of(table), np.diff(sizes, prepend=-1) == 0
    described = np.fromiter(map(bool, table.descriptions), bool, len(table))
    flags = same * SAME_ID_SIZE + ~described * EMPTY_DESCRIPTION + (idof == 0) * ZERO_IDOF
    heads, tails = flags.astype(np.uint8).view("V1").tolist(), [b""] * len(table)
    for index in np.flatnonzero(~same).tolist():
        heads[index] += packing.varint(int(sizes[index]))
    for index in np.flatnonzero(idof).tolist():
        tails[index] = Float64l.build(idof[index])
    return [heads, table.ids, strings(table, empty=b""), tails]


def _interleaved(pieces: list[list[bytes]]) -> bytes:
    used = [column for column in pieces if any(column)]
    joined = [b""] * sum(map(len, used))
    for position, column in enumerate(used):
        joined[position :: len(used)] = column
    return b"".join(joined)


def _objects(pieces: list[bytes]) -> Array:
    return np.fromiter(pieces, object, len(pieces))


def _skim_plain(block: Block) -> tuple[Integers, int]:
    data, offset, id_size, last_sized = block.data, block.start, -1, 0
    starts: list[int] = []
    try:
        while len(starts) < block.length:
            if id_size >= 0:
                offset = _skim_usual(data, offset, id_size, block.length - len(starts), starts)
            if len(starts) == block.length:
                break
            starts.append(offset)
            flags, offset = data[offset], offset + 1
            if flags > _BARE or (flags & SAME_ID_SIZE and id_size < 0):
                raise IndexError
            if not flags & SAME_ID_SIZE:
                id_size, offset = packing.read_varint(data, offset)
                last_sized = len(starts) - 1
            offset += id_size
            if not flags & EMPTY_DESCRIPTION:
                size, offset = packing.read_varint(data, offset)
                offset += size
            offset += 0 if flags & ZERO_IDOF else 8
        if offset > len(data):
            raise IndexError
    except IndexError:
        # The grammar names the fault, which is in one of the last two, once it has the id's size.
        for index in (last_sized, *range(max(len(starts) - 2, last_sized), len(starts))):
            block.element(index, starts[index])
        raise
    return np.array(starts, np.int64), offset


def _skim_usual(data: bytes, offset: int, id_size: int, most: int, starts: list[int]) -> int:
    """Pass over the records that are an id of that size and at most a short description."""
    stride, append, described = 1 + id_size, starts.append, _BARE - EMPTY_DESCRIPTION
    with suppress(IndexError):
        for _ in range(most):
            if (flags := data[offset]) == _BARE:
                append(offset)
                offset += stride
            elif flags == described and (size := data[offset + stride]) < 0x80:
                append(offset)
                offset += stride + 1 + size
            else:
                break
    return offset


def _descriptions(
    data: bytes, starts: Integers, sizes: Integers, refuse: Callable[[int], object]
) -> list[str] | None:
    if not sizes.any():
        return None
    texts = np.full(len(sizes), "", object)
    by_size = np.argsort(sizes, kind="stable")
    for chosen in np.split(by_size, np.flatnonzero(np.diff(sizes[by_size])) + 1):
        if not sizes[chosen[0]]:
            continue
        raw = at_every_byte(data, f"V{sizes[chosen[0]]}")[starts[chosen]]
        # Neighbours mostly repeat each other, and only the first of a run need be decoded.
        firsts = np.flatnonzero(np.concatenate(([True], raw[1:] != raw[:-1])))
        decoded = np.empty(len(firsts), object)
        for place, one in enumerate(raw[firsts].tolist()):
            try:
                decoded[place] = sys.intern(one.decode())
            except UnicodeDecodeError:
                refuse(int(chosen[firsts[place]]))
        texts[chosen] = decoded.repeat(np.diff(firsts, append=len(chosen)))
    listed: list[str] = texts.tolist()
    return listed
