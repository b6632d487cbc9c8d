"""Arrays of numbers as JSON, which is also the quickest way to the cells of a CSV file."""

import numpy as np
import orjson

from vnaformats.model.arrays import Array

_WIDEST = {"b": np.uint8, "i": np.int64, "u": np.uint64, "f": np.float64}


def dump_numbers(values: Array, spellings: tuple[bytes, bytes, bytes]) -> bytes:
    """Format an array as nested JSON lists, with the fewest digits that preserve each double.

    `spellings` gives the text for NaN, inf and -inf.
    """
    wide = np.ascontiguousarray(values, _WIDEST[values.dtype.kind])
    text = orjson.dumps(wide, option=orjson.OPT_SERIALIZE_NUMPY)
    special = wide[~np.isfinite(wide)]
    if special.size:
        words = [spellings[k] for k in ((special > 0) + 2 * (special < 0)).tolist()]
        text = text.replace(b"null", b"%b") % tuple(words)
    return text if values.ndim else text[1:-1]
