"""Measures time and memory, and prints a row of results."""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

Work = Callable[[], Any]


_PEAK_MEMORY = """
import re, sys, warnings, {module}
def peak(): return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024
warnings.simplefilter("ignore")
{call}(sys.argv[2]); before = peak(); {call}(sys.argv[1]); print(peak() - before)
"""


def timed(*works: Work, runs: int = 5) -> list[float]:
    times = np.empty((runs, len(works)))
    for run, contender in np.ndindex(times.shape):
        start = time.perf_counter()
        works[contender]()
        times[run, contender] = time.perf_counter() - start
    return list(times.min(axis=0))


def megabytes(path: Path) -> float:
    return path.stat().st_size / 1e6


def peak_memory(path: Path, small: Path, module: str = "vnaformats") -> float:
    """Megabytes by which reading raises a process's peak, once a small file has been read."""
    if not Path("/proc/self/status").exists():
        return float("nan")
    call = "vnaformats.read" if module == "vnaformats" else "skrf.io.Touchstone"
    command = [sys.executable, "-c", _PEAK_MEMORY.format(module=module, call=call), path, small]
    return int(subprocess.check_output(list(map(str, command)))) / 1e6


def show(work: str, seconds: float, path: Path | None, *remarks: str) -> None:
    rate = f"{megabytes(path):6.1f} MB {megabytes(path) / seconds:5.0f} MB/s" if path else ""
    print(f"{work:<34}{seconds * 1e3:9.1f} ms {rate:20}  {'; '.join(remarks)}", flush=True)


def faster(ours: float, **peers: float) -> str:
    return ", ".join(f"{seconds / ours:.2f}x {peer}" for peer, seconds in peers.items() if seconds)
