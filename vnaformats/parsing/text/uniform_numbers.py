"""A faster decoder for what most instruments write: numbers that are all spelt like 1.2345E-02.

Eight digits at a time are checked and converted as one 64-bit integer. Up to 15 digits and a power
of ten up to 22 are both exact doubles, so their quotient is the correctly rounded value.
"""

import re
from functools import cache
from typing import NamedTuple

import numpy as np

from vnaformats.model.arrays import Array, Floats, Integers, at_every_byte

_SPELLING = re.compile(rb"[ \t-]\d\.(\d{1,14})([eE])[-+](\d{2,3})\s")
_EXACT_POWERS = np.array([float(10**power) for power in range(23)])
_HIGH_BITS = np.uint64(0x8080808080808080)
_MARGIN = 32
_LEAST_SHARE = 0.8


class _Template(NamedTuple):
    """Eight bytes as expected, which of them count, and what overflows each if it is wrong."""

    text: np.uint64
    mask: np.uint64
    slack: np.uint64


def decode_uniform(chunk: bytes, ends: Integers) -> tuple[Floats, Integers] | None:
    """The values of the words that end at `ends`, and the indices of those that it leaves undone.

    None if too few words share one spelling.
    """
    middle = len(chunk) // 2
    sample = _SPELLING.findall(chunk, middle, middle + 400)
    if len(sample) < 8 or len({len(fraction) for fraction, _, _ in sample[:8]}) > 1:
        return None
    fraction, letter, exponent = sample[0]
    decimals, tail = len(fraction), 2 + len(exponent)
    padded = b" " * _MARGIN + chunk
    codes, eights = np.frombuffer(padded, np.uint8), at_every_byte(padded, "<u8")
    mantissa = (b"0." + b"0" * decimals).rjust(16, b"?")
    first = ends + (_MARGIN - tail - decimals - 2)

    high, wrong = _digits(eights[ends + (_MARGIN - tail - 16)], mantissa[:8])
    low, also_wrong = _digits(eights[ends + (_MARGIN - tail - 8)], mantissa[8:])
    wrong |= also_wrong
    power, also_wrong = _digits(
        eights[ends + (_MARGIN - 8)], (letter + b"?" + b"0" * len(exponent)).rjust(8, b"?")
    )
    wrong |= also_wrong
    # The point counted as a digit 0, which made the one before it worth ten times too much.
    high *= 10**8
    high += low - (codes[first] - 48).astype(np.int64) * (9 * 10**decimals)
    power_sign, sign = codes[ends + (_MARGIN - tail + 1)], codes[first - 1]
    places = decimals + power * (power_sign.astype(np.int64) - 44)  # '+' is 43 and '-' is 45

    signed = (sign == 43) | (sign == 45)
    done = (wrong == 0) & ((power_sign == 43) | (power_sign == 45)) & (places.view(np.uint64) <= 22)
    done &= (sign <= 32) | (signed & (codes[first - 2] <= 32))
    if np.count_nonzero(done) < _LEAST_SHARE * len(ends):
        return None
    values = high / _EXACT_POWERS.take(places, mode="clip")
    values.view(np.uint64)[...] |= (sign == 45).astype(np.uint64) << np.uint64(63)
    return values, (~done).nonzero()[0]


def _digits(eights: Array, pattern: bytes) -> tuple[Integers, Array]:
    """Each eight bytes as a decimal number, and nonzero where they do not fit the pattern.

    In the pattern, 0 is any digit and ? is any byte. All but the digits count as 0.
    """
    template = _template(pattern)
    eights ^= template.text
    eights &= template.mask
    wrong = ((eights + template.slack) | eights) & _HIGH_BITS
    for width, keep in ((1, 0x00FF00FF00FF00FF), (2, 0x0000FFFF0000FFFF), (4, 0xFFFFFFFF)):
        eights *= np.uint64((10**width << 8 * width) + 1)  # each group joins its neighbour
        eights >>= np.uint64(8 * width)
        eights &= np.uint64(keep)
    return eights.astype(np.uint64, copy=False).view(np.int64), wrong


@cache
def _template(pattern: bytes) -> _Template:
    mask = bytes(0 if byte == ord("?") else 0xFF for byte in pattern)
    slack = bytes(0x7F - 9 * (byte == ord("0")) for byte in pattern)
    return _Template(*(np.uint64(int.from_bytes(one, "little")) for one in (pattern, mask, slack)))
