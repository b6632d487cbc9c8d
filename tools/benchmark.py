#!/usr/bin/env python3
"""Time vnaformats against its peers, on generated files, after checking that all agree.

Needs the `bench` extra. Each time is the best of several runs, with the contenders taking turns.
"""

import argparse
import compileall
import platform
import subprocess
import sys
import sysconfig
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import photonoxide
import skrf
from lxml import etree

import vnaformats as vf
from vnaformats import grammars
from vnaformats.grammars.binary.metas import Sdatb

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from tools import benchmark_inputs as inputs

Work = Callable[[], Any]
SHAPES = [(2, 100_001), (4, 20_001), (32, 1_001)]

_PEAK_MEMORY = """
import re, sys, warnings, {module}
def peak(): return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024
warnings.simplefilter("ignore")
{call}(sys.argv[2]); before = peak(); {call}(sys.argv[1]); print(peak() - before)
"""

_READ_AND_WRITE = """
import sys, time, warnings, vnaformats as vf
warnings.simplefilter("ignore")
for path in sys.argv[2], sys.argv[1]:
    start = time.perf_counter(); data = vf.read(path); read = time.perf_counter()
    vf.write(data, sys.argv[3], force=True); written = time.perf_counter()
print(read - start, written - read)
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


def by_photonoxide(path: Path) -> Any:
    return photonoxide.read_touchstone(path, convention="physics")


def require_same(path: Path, values: Any, *, photonoxide_too: bool = True) -> None:
    np.testing.assert_array_equal(vf.read(path).data.values, values)
    np.testing.assert_array_equal(skrf.io.Touchstone(path).get_sparameter_arrays()[1], values)
    if photonoxide_too:
        np.testing.assert_array_equal(by_photonoxide(path).s, values)


def touchstone(folder: Path, options: argparse.Namespace) -> None:
    """Reading plain, commented and HFSS files, with peak memory."""
    small = inputs.touchstone(folder, 2, 3)
    for style in ("plain", "comments", "HFSS"):
        for ports, points in SHAPES:
            path = inputs.touchstone(folder, ports, points * options.scale, style)
            data, plain = vf.read(path), style == "plain"
            require_same(path, data.data.values, photonoxide_too=plain)
            readers = [vf.read, skrf.io.Touchstone, by_photonoxide][: 2 + plain]
            ours, *others = timed(*(partial(read, path) for read in readers), runs=options.runs)
            ratios = faster(ours, **dict(zip(["scikit-rf", "photonoxide"], others, strict=False)))
            arrays = [data.data.values, data.frequency, data.z_ref.values, data.propagation]
            allowed = megabytes(path) + 3 * sum(np.asarray(one).nbytes for one in arrays) / 1e6
            memory = f"peak {peak_memory(path, small):.0f} MB of {allowed:.0f} allowed"
            memory += f" (scikit-rf {peak_memory(path, small, 'skrf'):.0f})" * plain
            show(f"read {style} {ports} x {len(data.frequency):,}", ours, path, ratios, memory)
            path.unlink()


def writing(folder: Path, options: argparse.Namespace) -> None:
    """Writing Touchstone with exact digits."""
    for ports, points in SHAPES:
        data = inputs.network(ports, points * options.scale)
        paths = [folder / f"{who}.s{ports}p" for who in ("ours", "skrf", "photonoxide")]
        vf.write(data, paths[0])
        peer, spectrum = data.to_skrf(), by_photonoxide(paths[0])
        ours, slow, rust = timed(
            partial(vf.write, data, paths[0]),
            partial(peer.write_touchstone, paths[1], form="ri"),
            partial(photonoxide.write_touchstone, paths[2], spectrum, convention="physics"),
            runs=options.runs,
        )
        for path in paths:
            require_same(path, data.data.values)
        ratios = faster(ours, **{"scikit-rf": slow, "photonoxide": rust})
        show(f"write {ports} x {len(data.frequency):,}", ours, paths[0], ratios)


def small_files(folder: Path, options: argparse.Namespace) -> None:
    """Many small files in one process, and one in a process of its own."""
    first = inputs.touchstone(folder, 2, 201)
    paths = [folder / f"{number}.s2p" for number in range(1000 * options.scale)]
    for path in paths:
        path.write_bytes(first.read_bytes())
    require_same(first, vf.read(first).data.values)
    ours, peer = timed(
        *(partial(list_all, read, paths) for read in (vf.read, skrf.io.Touchstone)),
        runs=options.runs,
    )
    show(
        f"read {len(paths):,} files of 201 points", ours, None, faster(ours, **{"scikit-rf": peer})
    )
    for package in (vf, grammars):  # as an installer does, and a checkout may not have
        compileall.compile_dir(package.__path__[0], quiet=1)
    script = Path(sysconfig.get_path("scripts"), "vnaformats")
    commands = [script, "check", first], [sys.executable, "-c", "import numpy"]
    ours, bare = timed(*(partial(subprocess.check_output, one) for one in commands), runs=30)
    show("check one, whole process", ours, None, f"{ours / bare:.2f} times as long as import numpy")


def list_all(read: Callable[[Path], Any], paths: list[Path]) -> None:
    for path in paths:
        read(path)


def sdatb(folder: Path, options: argparse.Namespace) -> None:
    """Against construct, value by value; and the covariance of each frequency."""
    generated, copy = folder / "generated.sdatb", folder / "copy.sdatb"
    vf.write(inputs.uncertain_network(1001 * options.scale), generated)
    for name, path in [("generated", generated), *(("given", one) for one in options.sdatb)]:
        data = vf.read(path)
        # A table that was read is written back as its stored bytes; a copy of it is encoded anew.
        jacobian, table = data.data.jacobian, data.data.inputs[:]
        anew = vf.UncertainArray(data.data.values, jacobian=jacobian, inputs=table)
        read, rewrite, write, covariance = timed(
            partial(vf.read, path),
            partial(vf.write, data, copy),
            partial(vf.write, data.replace(data=anew, z_ref=data.z_ref.values), copy),
            data.covariance_per_frequency,
            runs=options.runs,
        )
        # Scaled up, construct would take many minutes.
        parse, build = by_construct(path, data) if options.scale == 1 else (0, 0)
        show(f"read {name} sdatb", read, path, faster(read, construct=parse))
        show("  write it back", rewrite, path, faster(rewrite, construct=build))
        show("  write it from new arrays", write, path, faster(write, construct=build))
        show("  covariance per frequency", covariance, None, faster(covariance, reading=read))


def by_construct(path: Path, data: Any) -> tuple[float, float]:
    content, start = path.read_bytes(), time.perf_counter()
    tree = Sdatb.parse(content)
    parsed = time.perf_counter()
    built = Sdatb.build(tree)
    end = time.perf_counter()
    rows = tree.flat_vector.dependencies[2 * len(data.ports) :]
    jacobi = [entry.jacobi for row in rows for entry in row.entries]
    np.testing.assert_array_equal(jacobi, data.data.jacobian.data)
    np.testing.assert_equal(built == content, True)
    return parsed - start, end - parsed


def text(folder: Path, options: argparse.Namespace) -> None:
    """CITI and sdatcv, against our own Touchstone with the same digits."""
    plain = inputs.network(2, 100_001 * options.scale)
    models = [plain, plain, inputs.with_covariance(20_001 * options.scale)]
    paths = [folder / name for name in ("a.s2p", "a.cti", "a.sdatcv")]
    writes = timed(*map(partial(partial, vf.write), models, paths), runs=options.runs)
    reads = timed(*(partial(vf.read, path) for path in paths), runs=options.runs)
    np.testing.assert_array_equal(vf.read(paths[1]).to_network().data.values, plain.data.values)
    np.testing.assert_array_equal(vf.read(paths[2]).data.std, models[2].data.std)
    for verb, times in (("read", reads), ("write", writes)):
        rates = [megabytes(path) / seconds for path, seconds in zip(paths, times, strict=True)]
        for path, seconds, rate in zip(paths, times, rates, strict=True):
            show(
                f"{verb} {path.suffix}",
                seconds,
                path,
                f"{rate / rates[0]:.2f} of Touchstone's rate",
            )


def sdatx(folder: Path, options: argparse.Namespace) -> None:
    """Against lxml's iterparse doing nothing but freeing elements."""
    data, path, small = (
        inputs.uncertain_network(101 * options.scale),
        folder / "a.sdatx",
        folder / "b.sdatx",
    )
    vf.write(data, path)
    vf.write(inputs.uncertain_network(1), small)

    def bare() -> None:
        for _, element in etree.iterparse(str(path)):
            element.clear()

    np.testing.assert_allclose(vf.read(path).data.std, data.data.std, rtol=1e-14)
    ours, least = timed(partial(vf.read, path), bare, runs=options.runs)
    memory = f"peak {peak_memory(path, small):.0f} MB"
    show("read sdatx", ours, path, f"{ours / least:.2f} times as long as iterparse", memory)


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


def main() -> None:
    usual = touchstone, writing, small_files, sdatb, text, sdatx
    parts = {one.__name__: one for one in (*usual, growth)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}")
    parser.add_argument("--scale", type=int, default=1, help="multiply the sizes")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--sdatb", type=Path, action="append", default=[], help="a file to add")
    options = parser.parse_args()
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, {platform.machine()}")
    warnings.simplefilter("ignore")
    for name in options.parts or [one.__name__ for one in usual]:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder), options)


if __name__ == "__main__":
    main()
