"""Tables of doubles as text, with the fewest digits that read back to the same bits."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
import orjson

from vnaformats.model.arrays import Array, Floats, all_finite

_CHUNK_NUMBERS = 1 << 14


def format_number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def format_rows(
    table: Floats, after: Sequence[bytes], digits: Sequence[int | None] | None = None
) -> Iterator[bytes]:
    """The rows of a table, in pieces. `after[k]` follows each number of column k.

    `digits[k]`, if not None, rounds column k to that many significant digits.
    """
    step = max(1, _CHUNK_NUMBERS // len(after))
    long, marks = _marks(tuple(after))
    for start in range(0, len(table), step):
        rows = np.ascontiguousarray(table[start : start + step], float)
        if digits is not None or not all_finite(rows):  # JSON has no NaN
            yield _one_by_one(rows, after, digits or [None] * len(after))
            continue
        text = bytearray(orjson.dumps(rows.ravel(), option=orjson.OPT_SERIALIZE_NUMPY))
        text[-1:] = b","
        codes = np.frombuffer(text, np.uint8)
        codes[(codes == ord(",")).nonzero()[0].reshape(rows.shape)] = marks
        piece = codes[1:].tobytes()
        for mark, separator in enumerate(long, 1):
            piece = piece.replace(bytes([mark]), separator)
        yield piece


@lru_cache(maxsize=16)
def _marks(after: tuple[bytes, ...]) -> tuple[list[bytes], Array]:
    """The long separators, and one byte for each column. A long one gets a control character."""
    long = sorted({separator for separator in after if len(separator) != 1})
    return long, np.array([long.index(s) + 1 if s in long else s[0] for s in after], np.uint8)


def _one_by_one(rows: Floats, after: Sequence[bytes], digits: Sequence[int | None]) -> bytes:
    fields = [b"%r" if count is None else b"%%.%dg" % count for count in digits]
    layout = b"".join(field + separator for field, separator in zip(fields, after, strict=True))
    return layout * len(rows) % tuple(rows.ravel().tolist())
