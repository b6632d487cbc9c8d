"""Long A4M logs and IVI captures, whose commands must not need memory for the whole file."""

import argparse
import mmap
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

from tools.benchmarks import inputs
from tools.benchmarks.timing import show

_FIRST_VALUES = """
import sys, vnaformats as vf
trace = vf.read(sys.argv[1], lazy=True).groups[0].traces["Scope"]
assert len(trace.dependent[0][:1000]) == len(trace.independent[0][:1000]) == 1000
"""


def large_files(folder: Path, options: argparse.Namespace) -> None:
    """Each command in a process of its own, timed once, with its peak memory."""
    picture, results = folder / "plot.png", folder / "results.csv"
    commands: dict[str, list[object]] = {
        "check": [],
        "info": [],
        "plot": ["-o", picture],
        "convert": [results, "--table", "results"],
    }
    for records in (10_000 * options.scale, 100_000 * options.scale):
        log = inputs.a4m_log(folder, records)
        for name, rest in commands.items():
            _measure(f"{name} {records:,} A4M records", log, "-m", "vnaformats", name, log, *rest)
        results.unlink()
    capture = inputs.capture(folder, 100_000_000 * options.scale)
    _measure("info IVI capture", capture, "-m", "vnaformats", "info", capture)
    _measure("  its first 1,000 values", capture, "-c", _FIRST_VALUES, capture)
    _measure("  plot it", capture, "-m", "vnaformats", "plot", capture, "-o", picture)


def _measure(work: str, path: Path, *arguments: object) -> None:
    command, peak, start = [sys.executable, *map(str, arguments)], 0.0, time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, _megabytes_in_use(process.pid))
            time.sleep(0.005)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    show(work, time.perf_counter() - start, path, f"peak {peak:.0f} MB" if peak else "")


def _megabytes_in_use(pid: int) -> float:
    """The resident memory of a process and its helpers. Only Linux tells it in this way."""
    with suppress(OSError):  # the process may end at any moment
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        lists = [one.read_text() for one in Path(f"/proc/{pid}/task").glob("*/children")]
        helpers = map(int, " ".join(lists).split())
        return pages * mmap.PAGESIZE / 1e6 + sum(map(_megabytes_in_use, helpers))
    return 0.0
