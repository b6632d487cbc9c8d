"""Decodes numbers that all have one shape, such as -1.234567E+01, as instruments write them.

The words are stacked, so that each step works on one character of all of them. The result is
exact: a whole number of up to 15 digits and a power of ten up to 1e22 are both exact doubles, so
their product or quotient is rounded only once.
"""

import re

import numpy as np

from vnaformats.model.arrays import Array, Floats, Integers, all_finite, at_every_byte

_SHAPE = re.compile(rb"\d\.(\d{1,14})([eE])[-+](\d{2,3})\Z")
_LONGEST_WORD = 22
_BLANK, _PLUS, _MINUS = b" +-"
_LARGEST_POWER = 22
# For each power from -22 to 22, the factor and the divisor. At least one of the two is 1.
_FACTORS = np.array([1.0] * _LARGEST_POWER + [float(10**n) for n in range(_LARGEST_POWER + 1)])
_DIVISORS = _FACTORS[::-1].copy()
_MOST_SHARE_DECODED_SINGLY = 0.05


def decode_uniform(chunk: bytes, last_bytes: Integers) -> Floats | None:
    """The values of the words that end at `last_bytes`, or None unless all have one shape."""
    end = int(last_bytes[-1]) + 1
    shape = _SHAPE.search(chunk, max(end - _LONGEST_WORD, 0), end)
    if shape is None or last_bytes[0] + 1 < len(shape[0]):
        return None
    length, decimals, letter = len(shape[0]), len(shape[1]), shape[2]
    letters = np.frombuffer(chunk, np.uint8).take(last_bytes - (len(shape[3]) + 1))
    if letters.tobytes() != letter * len(letters):  # this rules out most other texts cheaply
        return None

    starts = last_bytes - (length - 1)
    # Each word is taken with the two bytes before it, which show its sign and where it starts.
    words = at_every_byte(b"  " + chunk, f"V{length + 2}")[starts]
    stacked = words.view(np.uint8).reshape(-1, length + 2).T.copy()
    before, sign, rows = stacked[0], stacked[1], stacked[2:]
    is_negative = sign == _MINUS
    if not ((sign <= _BLANK) | ((is_negative | (sign == _PLUS)) & (before <= _BLANK))).all():
        return None
    lowest, highest = (
        np.frombuffer(b"%b.%b%b%b%b" % (n, n * decimals, letter, mark, n * len(shape[3])), np.uint8)
        for n, mark in ((b"0", b"+"), (b"9", b"-"))
    )
    rows -= lowest[:, None]
    exponent_sign = rows[decimals + 3]  # 0 for a plus, 1 for a comma, and 2 for a minus
    if (rows.max(axis=1) > highest - lowest).any() or (exponent_sign == 1).any():
        return None

    power = _whole_numbers(rows[decimals + 4 :]).view(np.int16) * (1 - exponent_sign.view(np.int8))
    place = (power + (_LARGEST_POWER - decimals)).view(np.uint16)
    inexact = (place >= len(_FACTORS)).nonzero()[0]
    if len(inexact) > _MOST_SHARE_DECODED_SINGLY * len(place):
        return None
    rows[1] = rows[0]  # the first digit takes the place of the decimal point
    values: Floats = _whole_numbers(rows[1 : decimals + 2]).astype(float, copy=False)
    place = place.astype(np.intp)
    values *= _FACTORS.take(place, mode="clip")
    values /= _DIVISORS.take(place, mode="clip")
    if len(inexact):
        values[inexact] = [float(chunk[at : at + length]) for at in starts[inexact].tolist()]
        if not all_finite(values[inexact]):
            return None
    values *= 1 - 2 * is_negative.view(np.int8)
    return values


def _whole_numbers(digits: Array) -> Array:
    """The number in each column of digits: as uint16 up to four digits, and else as a double."""
    groups = _paired(_paired(digits, np.uint8(10)), np.uint16(100))
    numbers: Array = groups[0]
    for group in groups[1:]:
        numbers = numbers * np.float64(10_000)
        numbers += group
    return numbers


def _paired(digits: Array, base: np.unsignedinteger) -> Array:
    """Joins each two rows of digits into one, counting from the last."""
    odd = len(digits) % 2
    pairs = digits[1 - odd :: 2].astype(base.dtype)
    pairs[odd:] += digits[odd::2] * base
    return pairs
