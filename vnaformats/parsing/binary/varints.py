"""The 7-bit encoded integers of .NET, one at a time and as NumPy columns."""

import numpy as np

from vnaformats.model.arrays import Array, Integers
from vnaformats.parsing.binary.plan import Misfit

LOWEST, HIGHEST = -(1 << 31), (1 << 31) - 1
PATTERN = rb"[\x80-\xff]*+."
_SHIFTS = (7, 14, 21, 28)


def read_long(data: bytes, offset: int) -> tuple[int, int]:
    """The value of a varint that has several bytes, and how many of them follow the first."""
    value = data[offset] & 0x7F
    if (second := data[offset + 1]) < 0x80:  # by far the commonest case
        return value | second << 7, 1
    for more, shift in enumerate(_SHIFTS, 1):
        byte = data[offset + more]
        value |= (byte & 0x7F) << shift
        if byte < 0x80 and not value >> 32:
            return value - (value >> 31 << 32), more
    raise Misfit


def encode(value: int) -> bytes:
    if not LOWEST <= value <= HIGHEST:
        raise OverflowError
    value, encoded = value & 0xFFFFFFFF, bytearray()
    while value > 0x7F:
        encoded.append(value & 0x7F | 0x80)
        value >>= 7
    return bytes([*encoded, value])


def gather(octets: Array, offsets: Integers) -> tuple[Integers, Integers]:
    """The values that start at the offsets, and where each ends."""
    first = octets.take(offsets)
    values, ends = (first & 0x7F).astype(np.int64), offsets + 1
    going = (first > 0x7F).nonzero()[0]
    for shift in _SHIFTS:
        if not len(going):
            return values, ends
        following = octets[ends[going]].astype(np.int64)
        values[going] |= (following & 0x7F) << shift
        ends[going] += 1
        going = going[following > 0x7F]
    if len(going) or (values >> 32).any():
        raise Misfit
    return values.astype(np.int32).astype(np.int64), ends


def skip_to_last_byte(octets: Array, offsets: Integers) -> None:
    """Move each offset from the first byte of a varint to its last, in place."""
    going = (octets.take(offsets) > 0x7F).nonzero()[0]
    for _ in _SHIFTS:
        if not len(going):
            return
        offsets[going] += 1
        going = going[octets[offsets[going]] > 0x7F]
    if len(going):
        raise Misfit


def sizes(unsigned: Integers) -> Integers | int:
    """The bytes that each value takes, or 1 if each takes one."""
    result: Integers | int = 1
    for shift in range(7, int(unsigned.max(initial=0)).bit_length(), 7):
        result = np.add(result, unsigned >= 1 << shift, dtype=np.int8)
    return result


def scatter(buffer: Array, offsets: Integers, unsigned: Integers) -> None:
    while len(unsigned):
        going = (unsigned > 0x7F).nonzero()[0]
        low = unsigned.astype(np.uint8)
        low[going] |= 0x80
        buffer[offsets] = low
        offsets, unsigned = offsets[going] + 1, unsigned[going] >> 7
