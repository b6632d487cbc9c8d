"""Decodes numbers with a JSON parser, which is twice as fast as taking them word by word.

Every JSON number is a number of our grammar with the same value. JSON has no leading plus sign,
which is blanked out, and no form such as .5, which gets its zero if there is room for one. Other
forms, such as 007, are left to the general routine.
"""

import struct

import numpy as np
import orjson

from vnaformats.model.arrays import Array, Floats, Integers

_BLANK, _PLUS, _MINUS, _ZERO, _POINT, _COMMA, _RETURN, _LINE_FEED = b" +-0.,\r\n"


def decode_as_json(chunk: bytes, last_bytes: Integers) -> Floats | None:
    """The values of the words that end at `last_bytes`, or None if JSON lacks one of them."""
    if b"r" in chunk or b"l" in chunk:  # true and false would count as 1 and 0
        return None
    text = np.frombuffer(bytearray(b"[ ") + chunk, np.uint8)
    after_words = text[3:]
    after_words[last_bytes] = ord(",")
    after_words[last_bytes[-1]] = ord("]")
    values = _parsed(text, len(last_bytes))
    for respell in (_blank_out_plus_signs, _add_leading_zeros):
        if values is None and respell(text):
            values = _parsed(text, len(last_bytes))
    if values is not None and np.count_nonzero(values) < len(values):
        # JSON reads -0 as an integer, which has no sign.
        zeros = (values == 0).nonzero()[0]
        before = last_bytes[zeros]
        is_word = (text[before] <= _BLANK) | (text[before] == ord(","))
        values[zeros[is_word & (text[before + 1] == _MINUS)]] = -0.0
    return values


def decode_separated(chunk: bytes, separator: int, width: int) -> Floats | None:
    """The values of whole lines, or None unless each has `width` cells with one JSON number each.

    A further separator may end each line.
    """
    has_other_commas = separator != _COMMA and b"," in chunk
    if has_other_commas or b"r" in chunk or b"l" in chunk:
        return None
    text = np.frombuffer(bytearray(b"[") + chunk, np.uint8)
    line_ends = (text == _LINE_FEED).nonzero()[0]
    last = line_ends - 1 - (text[line_ends - 1] == _RETURN)
    text[last[text[last] == separator]] = _BLANK
    is_separator = (text == separator).view(np.uint8)
    starts = np.concatenate([[0], line_ends[:-1]])
    if (np.add.reduceat(is_separator, starts, dtype=np.uint32) != width - 1).any():
        return None
    text += is_separator * np.uint8((_COMMA - separator) % 256)
    text[line_ends] = _COMMA
    text[-1] = ord("]")
    values = _parsed(text, width * len(line_ends))
    if values is not None and np.count_nonzero(values) < len(values):
        # JSON reads -0 as an integer, which has no sign.
        is_minus_zero = (text[:-2] == _MINUS) & (text[1:-1] == _ZERO) & (text[2:] != _POINT)
        return None if is_minus_zero.any() else values
    return values


def _parsed(text: Array, count: int) -> Floats | None:
    try:
        packed = struct.Struct(f"{count}d").pack(*orjson.loads(text.data))
    except (orjson.JSONDecodeError, struct.error):  # also if a comma has split a word
        return None
    return np.frombuffer(bytearray(packed))


def _blank_out_plus_signs(text: Array) -> bool:
    """Removes each plus sign before the first digit of a word, and says whether there were any."""
    signs = (text == _PLUS).nonzero()[0]
    before = text[signs - 1]
    starts_a_word = (before <= _BLANK) | (before == ord(","))
    signs = signs[starts_a_word & (text[signs + 1] - np.uint8(_ZERO) <= 9)]
    text[signs] = _BLANK
    return bool(len(signs))


def _add_leading_zeros(text: Array) -> bool:
    """Writes a zero into each blank before a decimal point, and says whether there were any."""
    blanks = ((text[:-1] <= _BLANK) & (text[1:] == _POINT)).nonzero()[0]
    text[blanks] = _ZERO
    return bool(len(blanks))
