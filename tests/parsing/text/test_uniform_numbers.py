"""The routine for numbers of one shape gives the bits that `float` gives, or nothing."""

import re

import numpy as np
import pytest

from tests.support import same_bits
from vnaformats.parsing.text.number_words import dialects_of
from vnaformats.parsing.text.numbers import plain_numbers
from vnaformats.parsing.text.uniform_numbers import decode_uniform


def decoded(text):
    return decode_uniform(
        text, np.array([word.end() - 1 for word in re.finditer(rb"[^\0- ]+", text)])
    )


def words_of_one_shape(decimals, letter, exponent_digits, count=1000):
    rng = np.random.default_rng(decimals)
    signs = rng.choice(["", "-", "+"], count)
    digits = [f"{one:0{decimals + 1}}" for one in rng.integers(10 ** (decimals + 1), size=count)]
    powers = rng.integers(decimals - 22, decimals + 23, count).tolist()
    return [
        f"{sign}{one[0]}.{one[1:]}{letter}{power:+0{exponent_digits + 1}}"
        for sign, one, power in zip(signs, digits, powers, strict=True)
    ]


@pytest.mark.parametrize("decimals", range(1, 15))
@pytest.mark.parametrize(("letter", "exponent_digits"), [("e", 2), ("E", 3)])
def test_every_shape_gives_the_bits_of_float(decimals, letter, exponent_digits):
    words = words_of_one_shape(decimals, letter, exponent_digits)
    nines, zeros = "9" * decimals, "0" * decimals
    powers = [0, decimals - 23, decimals + 23, *([-99, 99], [-999, -320, 307])[exponent_digits - 2]]
    words += [
        f"{mantissa}{letter}{power:+0{exponent_digits + 1}}"
        for mantissa in (f"9.{nines}", f"-0.{zeros}", f"-1.{zeros}")
        for power in powers
    ]
    assert same_bits(decoded(" ".join(words).encode() + b"\n"), list(map(float, words)))


@pytest.mark.parametrize("line", [b"1.25e+01 -3.50e-02\t+0.75e+00\r\n", b"-1.5E+001 2.5E-002\n"])
def test_no_changed_or_added_byte_is_misread(line):
    for place in range(len(line)):
        for code in range(256):
            for rest in (line[place + 1 :], line[place:]):
                text = line[:place] + bytes([code]) + rest + line
                if (values := decoded(text)) is not None:
                    words = re.findall(r"[^\0- ]+", text.decode())
                    assert all(dialects_of(word) == [] for word in words), text
                    assert same_bits(values, list(map(float, words))), text


@pytest.mark.parametrize("word", ["1.0E+999", "1.00E+01", "11.0E+001", "1", "1.0E,001"])
@pytest.mark.parametrize("place", [0, 50, 100])
def test_one_word_of_another_shape_or_too_large_is_left_to_other_routines(word, place):
    words = ["1.0E+001"] * 100
    words.insert(place, word)
    assert decoded(" ".join(words).encode() + b"\n") is None


def test_a_long_block_is_read_with_its_lines():
    words = words_of_one_shape(9, "e", 2, 4000)
    text = "".join(f"{word}{' ' if index % 4 < 3 else chr(10)}" for index, word in enumerate(words))
    values, counts = plain_numbers(text.encode())
    assert same_bits(values, list(map(float, words)))
    assert counts.tolist() == [4] * 1000
