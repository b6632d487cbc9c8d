"""Examples for the GRM rules. No built-in format breaks these, so each has a grammar of its own."""

from typing import NamedTuple

from vnaformats.generate.manual.examples import Pair

_IMPORTS = "%import vnaformats.common (_EOL, _BLANK, COUNT, ROWS)"
_START = "file: points _EOL table"
_POINTS = 'points: "POINTS" _BLANK COUNT'
_TABLE = "table: ROWS"
_COLUMNS = "// Columns: frequency, level."
_PASSING = b"POINTS 2\n100 -3.5\n200 -4.25\n"


class Example(NamedTuple):
    grammar: str
    files: Pair


def _example(failing: bytes, *definitions: str) -> Example:
    lines = [_IMPORTS, _START, *(definitions or (_POINTS, _TABLE))]
    return Example("\n".join(lines), Pair(failing, _PASSING))


GENERAL_EXAMPLES = {
    "GRM001": _example(b"POINTS two\n100 -3.5\n200 -4.25\n"),
    "GRM002": _example(b"POINTS 2\n"),
    "GRM003": _example(b"POINTS 2\nPOINTS 2\n100 -3.5\n200 -4.25\n"),
    "GRM004": _example(b"POINTS 0\n100 -3.5\n200 -4.25\n", "// Range: 1 to 801.", _POINTS, _TABLE),
    "GRM005": _example(b"POINTS 3\n100 -3.5\n200 -4.25\n", "// Counts: table.", _POINTS, _TABLE),
    "GRM006": _example(b"POINTS 2\n100 -3.5\n200\n", _POINTS, _COLUMNS, _TABLE),
    "GRM007": _example(
        b"POINTS 2\n100 -3.5\n100 -4.25\n", _POINTS, _COLUMNS, "// Unique: frequency.", _TABLE
    ),
    "GRM008": _example(
        b"POINTS 2\n200 -4.25\n100 -3.5\n", _POINTS, _COLUMNS, "// Increasing: frequency.", _TABLE
    ),
}
