"""How time and memory grow with the size of a file."""

import argparse
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import vnaformats as vf
from tools.benchmarks import inputs
from tools.benchmarks.inputs import SHAPES
from tools.benchmarks.timing import peak_memory, show

_READ_AND_WRITE = """
import sys, time, warnings, vnaformats as vf
warnings.simplefilter("ignore")
for path in sys.argv[2], sys.argv[1]:
    start = time.perf_counter(); data = vf.read(path); read = time.perf_counter()
    vf.write(data, sys.argv[3], force=True); written = time.perf_counter()
print(read - start, written - read)
"""


def growth(folder: Path, options: argparse.Namespace) -> None:
    """Ten times the points. Each run is a new process, or only small files would reuse memory."""

    def written(make: Callable[[int], Any], suffix: str, points: int) -> Path:
        vf.write(make(points), path := folder / f"{points}{suffix}")
        return path

    kinds: list[tuple[str, Callable[[int], Path], int]] = [
        (f"{style} {ports}-port", partial(inputs.touchstone, folder, ports, style=style), points)
        for style in ("plain", "comments", "HFSS")
        for ports, points in SHAPES
    ]
    kinds += [
        ("CITI", partial(written, partial(inputs.network, 2), ".cti"), 100_001),
        ("sdatcv", partial(written, inputs.with_covariance, ".sdatcv"), 20_001),
        ("sdatb", partial(written, inputs.uncertain_network, ".sdatb"), 1001),
        ("sdatx", partial(written, inputs.uncertain_network, ".sdatx"), 101),
    ]
    for name, make, points in kinds:
        tiny, *paths = map(make, (3, points, 10 * points))
        times = [[in_new_process(path, tiny) for path in paths] for _ in range(options.runs)]
        usual, tenfold = np.min(times, axis=0)
        read, write = tenfold / usual
        memory = peak_memory(paths[1], tiny) / peak_memory(paths[0], tiny)
        factors = f"read {read:.1f}x, write {write:.1f}x, memory {memory:.1f}x"
        show(f"tenfold {name}", tenfold[0], paths[1], factors)
        for path in paths:
            path.unlink()


def in_new_process(path: Path, small: Path) -> list[float]:
    """Seconds to read a file and to write it again, once a small file has been through both."""
    copy = path.with_stem("copy")
    command = [sys.executable, "-c", _READ_AND_WRITE, path, small, copy]
    output = subprocess.check_output(list(map(str, command)))
    copy.unlink()
    return list(map(float, output.split()))
