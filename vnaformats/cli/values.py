"""The kinds of value that options take: numbers, frequencies, bands and pairs of ports."""

import math
import re
from decimal import Decimal
from typing import Any

import click

_FREQUENCY = re.compile(
    r"(?i)\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,3})?)\s*([kmgt]?)(?:hz)?\s*"
)
_EXPONENTS = {"": 0, "k": 3, "m": 6, "g": 9, "t": 12}


def _hertz(text: str) -> float:
    """Letter case is ignored, so `m` means mega. Decimal arithmetic makes 2.4GHz exactly 2.4e9."""
    match = _FREQUENCY.fullmatch(text)
    hertz = float(Decimal(match[1]).scaleb(_EXPONENTS[match[2].lower()])) if match else math.nan
    if not math.isfinite(hertz):
        raise click.BadParameter(f"{text!r} is not a frequency such as 10GHz, 45MHz or 1e9")
    return hertz


class _Value(click.ParamType):  # type: ignore[type-arg]
    """The base class takes a type argument only in newer versions of click than we require."""


class NumberRange(click.FloatRange):
    """A range that also refuses NaN, which click lets pass because no comparison with it holds."""

    def convert(self, value: Any, param: Any, ctx: Any) -> float:
        number: float = super().convert(value, param, ctx)
        if math.isnan(number):
            self.fail(f"{value!r} is not a number", param, ctx)
        return number


class _Frequency(_Value):
    name = "frequency"

    def convert(self, value: Any, param: Any, ctx: Any) -> float:
        return _hertz(str(value))


class _Band(_Value):
    """`LOW:HIGH`, converted to hertz. An end that is left out is infinite."""

    name = "low:high"

    def convert(self, value: Any, param: Any, ctx: Any) -> tuple[float, float]:
        low, colon, high = (part.strip() for part in str(value).partition(":"))
        if not colon or not (low or high):
            self.fail(f"{value!r} is not a band such as 1GHz:5GHz, 1GHz: or :5GHz")
        if low[-1:].isdigit() and high[-1:].isalpha() and 0 < _hertz(low) < 1000:
            self.fail(f"{value!r} is ambiguous; give a unit at both ends, as in 1GHz:5GHz")
        band = _hertz(low) if low else -math.inf, _hertz(high) if high else math.inf
        if band[0] > band[1]:
            self.fail(f"{value!r} starts above its end; give the lower frequency first")
        return band


class _Pairs(_Value):
    name = "pairs"

    def convert(self, value: Any, param: Any, ctx: Any) -> list[tuple[int, int]]:
        pairs = [re.fullmatch(r"\s*(\d+)\s*,\s*(\d+)\s*", one) for one in str(value).split(":")]
        if not all(pairs):
            self.fail(f"{value!r} is not a list of port pairs such as 1,2 or 1,2:3,4")
        return [(int(pair[1]), int(pair[2])) for pair in pairs if pair]


FREQUENCY = _Frequency()
BAND = _Band()
PAIRS = _Pairs()
