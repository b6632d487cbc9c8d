"""Commands that work on large data after reading it. Each runs in a process of its own (Linux)."""

import argparse
import filecmp
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import vnaformats as vf
from tools.benchmarks import inputs
from tools.benchmarks.release import unpacked
from tools.benchmarks.timing import faster, show

# Runs a command, and ends its standard error with its processor time and its peak memory.
_RUNNER = """
import atexit, re, runpy, sys, time
def peak(): return re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
atexit.register(lambda: print(time.process_time(), peak(), file=sys.stderr))
runpy.run_module("vnaformats", run_name="__main__")
"""


class _Cost(NamedTuple):
    seconds: float
    megabytes: float


def verdicts(folder: Path, options: argparse.Namespace) -> None:
    """`verify` beside `info`, and `table` on a terminal beside CSV, for 4 ports x 20,001 points."""
    exact = inputs.network(4, 20_001 * options.scale)
    first, second = folder / "first.sdatb", folder / "second.sdatb"
    for path in (first, second):
        vf.write(exact.replace(data=vf.UncertainArray(exact.s, std=1e-3)), path)
    info = _cost(options.runs, "info", first)
    for name, other in (("independent", second), ("shared", first)):
        cost = _cost(options.runs, "verify", first, other)
        time, memory = (ours / base for ours, base in zip(cost, info, strict=True))
        remark = f"{time:.2f} times the time and {memory:.2f} times the memory of info"
        show(f"verify, {name} inputs", cost.seconds, None, remark)
    for name, path in (("sdatb", first), ("Touchstone", inputs.touchstone(folder, 4, 20_001))):
        csv = _cost(options.runs, "table", path, "-o", folder / "table.csv").seconds
        printed = _cost(options.runs, "table", path).seconds
        show(f"table on a terminal, {name}", printed, None, f"{printed / csv:.2f} times CSV")


def curves(folder: Path, options: argparse.Namespace) -> None:
    """All curves of an A4M log to CSV, beside the commit --against. The files must be equal."""
    records = 10_000 * options.scale
    log, ours, theirs = inputs.a4m_log(folder, records), folder / "now.csv", folder / "then.csv"
    earlier = unpacked(options.against, folder)
    now = _cost(1, "convert", log, ours, "--table", "curves")
    then = _cost(1, "convert", log, theirs, "--table", "curves", tree=earlier)
    assert filecmp.cmp(ours, theirs, shallow=False)
    remarks = faster(now.seconds, **{options.against: then.seconds}), f"peak {now.megabytes:.0f} MB"
    show(f"curves of {records:,} A4M records", now.seconds, log, *remarks)


def _cost(runs: int, *arguments: object, tree: Path | None = None) -> _Cost:
    """The quickest run. Standard output is a pseudo-terminal that is read and not drawn."""
    command = [sys.executable, "-P", "-c", _RUNNER, *map(str, arguments)]
    environment = os.environ | ({"PYTHONPATH": str(tree)} if tree else {})
    costs = []
    for _ in range(runs):
        screen, terminal = os.openpty()
        with subprocess.Popen(
            command, stdout=terminal, stderr=subprocess.PIPE, env=environment
        ) as process:
            os.close(terminal)
            with os.fdopen(screen, "rb", 0) as shown, suppress(OSError):  # it ends with an error
                while shown.read(1 << 16):
                    pass
            *_, seconds, kilobytes = process.communicate()[1].split()
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        costs.append(_Cost(float(seconds), int(kilobytes) / 1e3))
    return min(costs)
