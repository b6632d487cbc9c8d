#!/usr/bin/env python3
"""Time vnaformats against its peers, on generated files, after checking that all agree.

Needs the `bench` extra. Each time is the best of several runs, with the contenders taking turns.
"""

import argparse
import platform
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from tools.benchmarks.arithmetic import arithmetic, changes
from tools.benchmarks.commands import curves, verdicts
from tools.benchmarks.growth import growth
from tools.benchmarks.large_files import large_files
from tools.benchmarks.other_formats import sdatb, sdatx, text
from tools.benchmarks.own_binary import own_bulk
from tools.benchmarks.own_text import blank_lines, own_rows
from tools.benchmarks.release import release, start_up
from tools.benchmarks.tables import tables
from tools.benchmarks.touchstone import dialects, given_files, small_files, touchstone, writing

PARTS = [touchstone, writing, small_files, given_files, dialects, sdatb, text, sdatx, arithmetic]
PARTS += [tables, own_rows, blank_lines]
# These take longer, so they run only when they are named.
LONG_PARTS = [changes, own_bulk, release, start_up, large_files, growth, verdicts, curves]


def main() -> None:
    parts = {one.__name__: one for one in (*PARTS, *LONG_PARTS)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}")
    parser.add_argument("--scale", type=int, default=1, help="multiply the sizes")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--sdatb", type=Path, action="append", default=[], help="a file to add")
    parser.add_argument(
        "--touchstone", type=Path, action="append", default=[], help="a folder for given_files"
    )
    parser.add_argument("--against", default="959e067", help="the commit to compare with")
    options = parser.parse_args()
    if unknown := [name for name in options.parts if name not in parts]:
        parser.error(f"there is no part {unknown[0]!r}; the parts are {', '.join(parts)}")
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, {platform.machine()}")
    warnings.simplefilter("ignore")
    for name in options.parts or [one.__name__ for one in PARTS]:
        start = time.perf_counter()
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder), options)
        print(f"The part {name} took {time.perf_counter() - start:.0f} s.", flush=True)


if __name__ == "__main__":
    main()
