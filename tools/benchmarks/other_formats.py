"""sdatb against construct, CITI and sdatcv against Touchstone, and sdatx against lxml."""

import argparse
import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from lxml import etree

import vnaformats as vf
from tools.benchmarks import inputs
from tools.benchmarks.inputs import read_network
from tools.benchmarks.timing import faster, megabytes, peak_memory, show, timed
from vnaformats.grammars.binary.metas import Sdatb


def sdatb(folder: Path, options: argparse.Namespace) -> None:
    """Against construct, value by value; and the covariance of each frequency."""
    generated, copy = folder / "generated.sdatb", folder / "copy.sdatb"
    vf.write(inputs.uncertain_network(1001 * options.scale), generated)
    for name, path in [("generated", generated), *(("given", one) for one in options.sdatb)]:
        data = read_network(path)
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
    from_citi = vf.read(paths[1], format="citi").to_network()
    assert isinstance(from_citi, vf.NetworkData)
    np.testing.assert_array_equal(from_citi.data.values, plain.data.values)
    np.testing.assert_array_equal(read_network(paths[2]).data.std, models[2].data.std)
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

    np.testing.assert_allclose(read_network(path).data.std, data.data.std, rtol=1e-14)
    ours, least = timed(partial(vf.read, path), bare, runs=options.runs)
    memory = f"peak {peak_memory(path, small):.0f} MB"
    show("read sdatx", ours, path, f"{ours / least:.2f} times as long as iterparse", memory)
