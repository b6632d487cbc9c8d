"""Numbers rounded as on a certificate, one at a time or as a column of characters.

A column is a matrix of ASCII codes with a row for each number, and has its decimal points aligned.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from vnaformats.model.arrays import Array, Floats, Integers

_BLANK, _ZERO, _POINT, _MINUS = b" 0.-"
_EXACT_DIGITS = 7  # for a value without an uncertainty
_MOST_DIGITS = 12  # that the product of a number and a power of ten safely keeps
_POWERS = 10 ** np.arange(18)


def rounded(value: float, uncertainty: float) -> tuple[str, str]:
    """The uncertainty with two significant digits, and the value to the same decimal place."""
    if not (uncertainty > 0 and math.isfinite(uncertainty) and math.isfinite(value)):
        return f"{value:z.{_EXACT_DIGITS}g}", f"{uncertainty:.2g}"
    # The exponent is taken after rounding, since 0.0996 becomes 0.10 and not 0.100.
    decimals = 1 - int(f"{uncertainty:.1e}".partition("e")[2])
    shown = (f"{round(number, decimals):z.{max(decimals, 0)}f}" for number in (value, uncertainty))
    return next(shown), next(shown)


def interval_scale(values: Floats, low: Floats, high: Floats) -> Floats:
    """What takes the place of U when a value and its interval are rounded."""
    with np.errstate(all="ignore"):
        choices = [(high - low) / 2, high - values, values - low]
    return np.select([np.isfinite(one) & (one > 0) for one in choices], choices, 10.0)


def interval_text(low: float, high: float, scale: float) -> str:
    if low == -math.inf:
        return f"< {rounded(high, scale)[0]}"
    if high == math.inf:
        return f"> {rounded(low, scale)[0]}"
    return f"[{rounded(low, scale)[0]}, {rounded(high, scale)[0]}]"


def rounded_columns(values: Floats, uncertainties: Floats) -> Iterator[Array]:
    """What `rounded` gives for each pair: the column of values, and then that of uncertainties."""
    with np.errstate(all="ignore"):
        is_exact = uncertainties == 0
        sizes, digits = (
            np.where(is_exact, values, uncertainties),
            np.where(is_exact, _EXACT_DIGITS, 2),
        )
        decimals = digits - 1 - np.floor(np.log10(np.where(sizes == 0, 1, abs(sizes))))
        units = abs(sizes) * _power_of_ten(decimals)
        decimals -= np.rint(units) >= _POWERS[digits]
        scaled = np.stack([values, uncertainties]) * _power_of_ten(decimals)
        # Python itself formats what has an exponent or too many digits, or is almost a tie.
        is_plain = (abs(scaled) < 10.0**_MOST_DIGITS).all(axis=0) & ~_is_near_tie(units)
        is_plain &= ~_is_near_tie(scaled[0]) & (decimals >= 0) & np.isfinite(sizes)
        is_plain &= decimals <= np.where(is_exact, _EXACT_DIGITS + 3, _MOST_DIGITS)
    whole = np.rint(np.where(is_plain, scaled, 0)).astype(np.int64)
    places = np.where(is_plain, decimals, 0).astype(np.int64)
    others = np.flatnonzero(~is_plain)
    texts = list(map(rounded, values[others].tolist(), uncertainties[others].tolist()))
    for part in (0, 1):
        own = [one[part] for one in texts]
        yield _column(*_trimmed(whole[part], places, is_exact), others, own)


def text_column(texts: Sequence[str]) -> Array:
    """Numbers that are text already."""
    nothing = np.zeros(len(texts), np.int64)
    return _column(nothing, nothing, np.arange(len(texts)), texts)


def with_cells(column: Array, rows: Integers, texts: Sequence[str]) -> Array:
    """The column, with these rows replaced by texts that end at its right edge."""
    if not len(rows):
        return column
    column = widened(column, max(map(len, texts)))
    column[rows] = _codes(np.strings.rjust(np.array(texts, bytes), column.shape[1]))
    return column


def widened(column: Array, width: int) -> Array:
    return np.pad(column, [(0, 0), (max(width - column.shape[1], 0), 0)], constant_values=_BLANK)


def lines_of(columns: Sequence[Array]) -> str:
    last, count = columns[-1].copy(order="F"), len(columns[0])
    is_padding = np.ones(count, bool)
    for codes in last.T[::-1]:  # the blanks at the end of a line become zeros, which are removed
        is_padding &= codes == _BLANK
        codes[is_padding] = 0
    gap, end = np.full((count, 2), _BLANK, np.uint8), np.full((count, 1), ord("\n"), np.uint8)
    parts = [part for column in columns[:-1] for part in (column, gap)]
    return np.hstack([*parts, last, end]).tobytes().translate(None, b"\0")[:-1].decode()


def _power_of_ten(exponents: Floats) -> Integers:
    """Right for every number of decimals that is not left to Python."""
    return _POWERS.take(exponents.astype(np.int64), mode="clip")


def _is_near_tie(scaled: Floats) -> Array:
    return np.asarray(abs(abs(scaled - np.rint(scaled)) - 0.5) <= 1e-15 * abs(scaled))


def _trimmed(units: Integers, places: Integers, where: Array) -> tuple[Integers, Integers]:
    """The chosen numbers without the zeros at the end of their decimals."""
    places = np.where(where & (units == 0), 0, places)
    units, rows = units.copy(), np.flatnonzero(where)
    while len(rows := rows[(places[rows] > 0) & (units[rows] % 10 == 0)]):
        units[rows] //= 10
        places[rows] -= 1
    return units, places


def _column(units: Integers, places: Integers, others: Integers, texts: Sequence[str]) -> Array:
    """Each number is `units` of its last decimal place. The rows `others` show `texts` instead."""
    whole, fraction = np.divmod(abs(units), _POWERS[places])
    lengths = np.searchsorted(_POWERS[1:], whole, side="right") + 1
    given = np.array(texts, bytes)
    sizes, points = np.strings.str_len(given), np.strings.find(given, b".")
    heads, decimals = np.where(points < 0, sizes, points), int(places.max(initial=0))
    left = int(max((lengths + (units < 0)).max(initial=1), heads.max(initial=0)))
    right = int(max(decimals + bool(decimals), (sizes - heads).max(initial=0)))
    codes = np.full((left + right, len(units)), _BLANK, np.uint8)
    for place in range(min(left, int(lengths.max(initial=0)))):
        whole, digit = _last_digit(whole)
        codes[left - 1 - place] = np.where(place < lengths, _ZERO + digit, _BLANK)
    negative = np.flatnonzero(units < 0)
    codes[left - 1 - lengths[negative], negative] = _MINUS
    fraction *= _POWERS[decimals - places]
    for place in range(decimals, 0, -1):
        fraction, digit = _last_digit(fraction)
        codes[left + place] = np.where(place <= places, _ZERO + digit, _BLANK)
    if decimals:
        codes[left, places > 0] = _POINT
    if len(others):
        padded = np.strings.ljust(np.strings.rjust(given, left - heads + sizes), left + right)
        codes[:, others] = _codes(padded).T
    return codes.T


def _last_digit(numbers: Integers) -> tuple[Integers, Array]:
    """As `np.divmod` by 10, which is several times slower."""
    rest = numbers // 10
    return rest, (numbers - 10 * rest).astype(np.uint8)


def _codes(texts: Array) -> Array:
    width = len(texts[0])
    return texts.astype(f"S{width}").view(np.uint8).reshape(len(texts), width)
