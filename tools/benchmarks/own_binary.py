"""A user's construct grammar, against construct itself."""

import argparse
import time
from pathlib import Path

import construct as cs
import numpy as np

import vnaformats as vf
from tools.benchmarks.timing import faster, show
from vnaformats.grammars.binary.fields import Bulk

_NUMBERS = cs.Struct("frequency" / cs.Float64l, "real" / cs.Float32l, "imag" / cs.Float32l)
_MIXED = cs.Struct(
    "frequency" / cs.Float64l,
    "name" / cs.PaddedString(4, "ascii"),
    "kind" / cs.Enum(cs.Byte, open=0, short=1),
    "status" / cs.BitStruct("valid" / cs.Flag, "gain" / cs.BitsInteger(7)),
    "level" / cs.Int16sb,
)


def own_bulk(folder: Path, options: argparse.Namespace) -> None:
    """A million records in a Bulk array. The times are those of the processor."""
    count, random = 1_000_000 * options.scale, np.random.default_rng(1)
    records = random.integers(48, 64, (count, 16), np.uint8)
    records[:, :8] = np.linspace(1e6, 5e10, count).view(np.uint8).reshape(count, 8)
    (path := folder / "own.bin").write_bytes(count.to_bytes(4, "little") + records.tobytes())
    for name, record in {"numbers": _NUMBERS, "mixed fields": _MIXED}.items():
        grammar = vf.Grammar.load(Bulk(cs.PrefixedArray(cs.Int32ul, record)))
        times = []
        for _ in range(options.runs):
            start = time.process_time()
            ours = grammar.parse(path)
            times.append(time.process_time() - start)
        start = time.process_time()
        theirs = cs.PrefixedArray(cs.Int32ul, record).parse_file(path)
        slow = time.process_time() - start
        np.testing.assert_array_equal(ours["frequency"], [one.frequency for one in theirs])
        np.testing.assert_equal([theirs[k] == ours[k] for k in (0, count // 2, -1)], [True] * 3)
        show(f"read own Bulk of {name}", min(times), path, faster(min(times), construct=slow))
