"""Tables of network data against pandas, and their growth with rows and columns."""

import argparse
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import vnaformats as vf
from tools.benchmarks.timing import faster, show, timed

# The format of a number, the separator and the decimal mark.
_STYLES = {
    "commas": ("%.8g", ",", "."),
    "exponents": ("%.9e", ",", "."),
    "tabs": ("%.6f", "\t", "."),
    "decimal commas": ("%.8g", ";", ","),
}


def tables(folder: Path, options: argparse.Namespace) -> None:
    """Against pandas.read_csv; then ten times the rows, and four times the columns."""
    rows = 100_000 * options.scale
    for style, (_, separator, decimal) in _STYLES.items():
        path = _table(folder, style, 2, rows)
        by_pandas = partial(pd.read_csv, path, sep=separator, decimal=decimal)
        parts = by_pandas(float_precision="round_trip").to_numpy()[:, 1:]
        np.testing.assert_array_equal(_read(path).s.reshape(rows, -1).view(float), parts)
        ours, theirs = timed(partial(_read, path), by_pandas, runs=options.runs)
        show(f"read table, {style}", ours, path, faster(ours, pandas=theirs))
    path = _table(folder, "commas", 2, rows)
    path.write_bytes(path.read_bytes().replace(b"\n", b",good\n"))
    ours, theirs = timed(partial(_read, path), partial(pd.read_csv, path), runs=options.runs)
    show("read table, with a column of text", ours, path, faster(ours, pandas=theirs))
    for name, shapes in {
        "tenfold rows of a table": [(2, rows // 2), (2, 5 * rows)],
        "fourfold columns of a table": [(16, 201), (32, 201)],
    }.items():
        paths = [_table(folder, "commas", *shape) for shape in shapes]
        small, large = timed(*(partial(_read, path) for path in paths), runs=options.runs)
        show(name, large, paths[1], f"read {large / small:.1f}x")


def _read(path: Path) -> vf.NetworkData:
    network = vf.read(path, assume="R 50")
    assert isinstance(network, vf.NetworkData)
    return network


def _table(folder: Path, style: str, ports: int, rows: int) -> Path:
    number, separator, decimal = _STYLES[style]
    labels = range(1, ports + 1)
    names = [f"S{to}_{of} {part}" for to in labels for of in labels for part in ("re", "im")]
    parts = np.random.default_rng(1).uniform(-1, 1, (rows, len(names)))
    path = folder / f"{ports}-port {rows}.csv"
    numbers = np.column_stack([np.arange(1, rows + 1) * 100.0, parts])
    np.savetxt(
        path, numbers, number, separator, header=separator.join(["f (Hz)", *names]), comments=""
    )
    path.write_bytes(path.read_bytes().replace(b".", decimal.encode()))
    return path
