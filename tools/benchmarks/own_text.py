"""A user's grammar against Touchstone, and blank lines against rows."""

import argparse
from functools import partial
from pathlib import Path

import numpy as np

import vnaformats as vf
from tools.benchmarks import inputs
from tools.benchmarks.timing import show, timed

_GRAMMAR = """
%import vnaformats.common (_EOL, _BLANK, ROWS, COUNT)
file: _EOL? points _EOL table end _EOL?
// Counts: table.
points: "POINTS" _BLANK COUNT
// Columns: frequency, a, b, c, d, e, f, g, h.
table: ROWS
end: "END"
"""


def own_rows(folder: Path, options: argparse.Namespace) -> None:
    """The rows of a two-port Touchstone file, under the header of a user's format."""
    points = 100_001 * options.scale
    touchstone, own = inputs.touchstone(folder, 2, points), folder / "sweep.txt"
    rows = touchstone.read_bytes().split(b"\n", 2)[2]
    own.write_bytes(b"POINTS %d\n%bEND\n" % (points, rows))
    (folder / "sweep.lark").write_text(_GRAMMAR)
    grammar = vf.Grammar.load(folder / "sweep.lark")

    def table() -> np.ndarray:
        return np.asarray(grammar.parse(own).numbers())

    np.testing.assert_array_equal(table(), np.loadtxt(rows.splitlines()))
    ours, theirs = timed(table, partial(vf.read, touchstone), runs=options.runs)
    show("read a user's ROWS", ours, own, f"{theirs / ours:.2f} of Touchstone's rate")


def blank_lines(folder: Path, options: argparse.Namespace) -> None:
    """Blank lines after the last row, against as many bytes of rows."""
    rows = inputs.touchstone(folder, 2, 100_001 * options.scale)
    start = inputs.touchstone(folder, 2, 3).read_bytes()
    for name, line in (("LF", b"\n"), ("blank and CR LF", b" \r\n")):
        blank = folder / "blank.s2p"
        blank.write_bytes(start + line * (rows.stat().st_size // len(line)))
        ours, usual = timed(partial(vf.read, blank), partial(vf.read, rows), runs=options.runs)
        show(f"read lines of {name}", ours, blank, f"{ours / usual:.2f} times as long as rows")
