"""Touchstone files, against scikit-rf and photonoxide."""

import argparse
import compileall
import re
import subprocess
import sys
import sysconfig
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import photonoxide
import skrf

import vnaformats as vf
from tools.benchmarks import inputs
from tools.benchmarks.inputs import SHAPES, read_network
from tools.benchmarks.timing import faster, megabytes, peak_memory, show, timed
from vnaformats import grammars


def by_photonoxide(path: Path) -> Any:
    return photonoxide.read_touchstone(path, convention="physics")


def require_same(path: Path, values: Any, *, photonoxide_too: bool = True) -> None:
    np.testing.assert_array_equal(read_network(path).data.values, values)
    np.testing.assert_array_equal(skrf.io.Touchstone(path).get_sparameter_arrays()[1], values)
    if photonoxide_too:
        np.testing.assert_array_equal(by_photonoxide(path).s, values)


def touchstone(folder: Path, options: argparse.Namespace) -> None:
    """Reading plain, commented and HFSS files, with peak memory."""
    small = inputs.touchstone(folder, 2, 3)
    for style in ("plain", "comments", "HFSS"):
        for ports, points in SHAPES:
            path = inputs.touchstone(folder, ports, points * options.scale, style)
            data, plain = read_network(path), style == "plain"
            require_same(path, data.data.values, photonoxide_too=plain)
            readers = [vf.read, skrf.io.Touchstone, by_photonoxide][: 2 + plain]
            ours, *others = timed(*(partial(read, path) for read in readers), runs=options.runs)
            ratios = faster(ours, **dict(zip(["scikit-rf", "photonoxide"], others, strict=False)))
            arrays = [data.data.values, data.frequency, data.z_ref.values, data.propagation]
            allowed = megabytes(path) + 3 * sum(np.asarray(one).nbytes for one in arrays) / 1e6
            memory = f"peak {peak_memory(path, small):.0f} MB of {allowed:.0f} allowed"
            memory += f" (scikit-rf {peak_memory(path, small, 'skrf'):.0f})" if plain else ""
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
    require_same(first, read_network(first).data.values)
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


def given_files(folder: Path, options: argparse.Namespace) -> None:
    """The files below --touchstone that both readers accept: the median ratio by size."""
    classes = {"under 10 kB": 0.01, "10 to 100 kB": 0.1, "over 100 kB": np.inf}
    ratios: dict[str, list[tuple[float, float]]] = {name: [] for name in classes}
    for path in (one for top in options.touchstone for one in sorted(top.rglob("*"))):
        try:
            vf.read(path, format="touchstone"), _skrf_network(path)
        except Exception:  # scikit-rf refuses a file with any kind of exception
            continue
        readers = (partial(read, path) for read in (vf.read, skrf.io.Touchstone, _skrf_network))
        ours, parser, network = timed(*readers, runs=3 * options.runs)
        size = next(name for name, most in classes.items() if megabytes(path) < most)
        ratios[size].append((parser / ours, network / ours))
    for size, found in ratios.items():
        if found:
            parser, network = np.median(found, axis=0)
            medians = f"{parser:.2f}x scikit-rf's parser, {network:.2f}x its Network"
            print(f"{len(found)} given files {size}: median {medians}")


def _skrf_network(path: Path) -> skrf.Network:
    network = skrf.Network()
    network.read_touchstone(path)  # Network(path) would first try to unpickle the file
    return network


def dialects(folder: Path, options: argparse.Namespace) -> None:
    """Other spellings of one file, against its usual spelling."""
    plain, hfss = (
        inputs.touchstone(folder, 2, 50_001 * options.scale, style) for style in ("plain", "HFSS")
    )
    head, mark, rows = plain.read_bytes().partition(b"R 50\n")
    with_gamma = hfss.read_bytes()
    spellings = {
        "decimal commas": (plain, head + mark + rows.replace(b".", b",")),
        "semicolons": (plain, head + mark + re.sub(rb" +", b";", rows)),
        "D exponents": (plain, head + mark + rows.replace(b"e", b"D")),
        "HFSS without Gamma": (hfss, re.sub(rb"! Gamma.*\n", b"", with_gamma)),
        "HFSS with one more comment": (hfss, with_gamma + b"! End of the data\n"),
    }
    for name, (usual, content) in spellings.items():
        path = folder / "dialect.s2p"
        path.write_bytes(content)
        np.testing.assert_array_equal(
            read_network(path).data.values, read_network(usual).data.values
        )
        ours, base = timed(partial(vf.read, path), partial(vf.read, usual), runs=options.runs)
        share = megabytes(path) / ours / (megabytes(usual) / base)
        show(f"read {name}", ours, path, f"{share:.2f} of the usual rate")
