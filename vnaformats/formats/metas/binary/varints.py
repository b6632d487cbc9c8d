"""NumPy access to fields that stand at arbitrary offsets in a run of bytes."""

import numpy as np

from vnaformats.model.arrays import Array, Integers, at_every_byte


def slices(data: bytes, starts: Integers, sizes: Integers) -> list[bytes]:
    if len(sizes) and sizes.min() == sizes.max() > 0:
        pieces: list[bytes] = at_every_byte(data, f"V{sizes[0]}")[starts].tolist()
        return pieces
    return [data[a:b] for a, b in zip(starts.tolist(), (starts + sizes).tolist(), strict=True)]


def read_varint(data: bytes, offset: int) -> tuple[int, int]:
    """A count and its end. Raises IndexError for one that the grammar refuses."""
    value = 0
    for shift in (0, 7, 14, 21, 28):
        byte = data[offset]
        value, offset = value | (byte & 0x7F) << shift, offset + 1
        if byte < 0x80 and value < 1 << 31:
            return value, offset
    raise IndexError


def read_varints(codes: Array, offsets: Integers) -> tuple[Integers, Integers]:
    """The unsigned values that are known to start at the offsets, and where each ends."""
    first = codes[offsets]
    values, ends = (first & 0x7F).astype(np.int64), offsets + 1
    going, shift = (first > 0x7F).nonzero()[0], 7
    while len(going):
        following = codes[ends[going]].astype(np.int64)
        values[going] |= (following & 0x7F) << shift
        ends[going] += 1
        going, shift = going[following > 0x7F], shift + 7
    return values, ends


def varint_sizes(values: Integers) -> Integers:
    sizes = np.ones(len(values), np.int64)
    for shift in range(7, int(values.max(initial=0)).bit_length(), 7):
        sizes += values >= 1 << shift
    return sizes


def write_varints(buffer: Array, offsets: Integers, values: Integers) -> None:
    """Store unsigned values."""
    while len(values):
        going = (values > 0x7F).nonzero()[0]
        low = values.astype(np.uint8)
        low[going] |= 0x80
        buffer[offsets] = low
        offsets, values = offsets[going] + 1, values[going] >> 7


def varint(value: int) -> bytes:
    return bytes([value]) if value < 0x80 else bytes([value & 0x7F | 0x80]) + varint(value >> 7)
