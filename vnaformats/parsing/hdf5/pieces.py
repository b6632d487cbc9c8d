"""Reads parts of a large dataset of numbers. This runs in the helper process."""

import itertools
import math
from typing import IO, Any

import h5py
import numpy as np
from h5py import h5d, h5s

from vnaformats.model.arrays import Array
from vnaformats.model.ivi.windows import Shape, Window
from vnaformats.parsing.hdf5.datatypes import complex_as_in_the_grammar, in_memory, unmarked
from vnaformats.parsing.hdf5.watchdog import Pace

_PIECE_BYTES = 1 << 21
_MOST_CHUNKS = 256  # the library keeps about 4 kB for each chunk that one read touches


def fetch(stream: IO[bytes], path: bytes, window: Window) -> Array:
    with complex_as_in_the_grammar(), h5py.File(stream, "r", rdcc_nbytes=0) as file:
        return _read(h5d.open(file.id, path), window)


def read_through(dataset: Any, chunk: Shape | None, pace: Pace) -> None:
    """Read through a dataset to raise any error in it, without keeping it in memory."""
    shape, size = dataset.shape, dataset.get_type().get_size()
    if chunk is None:  # a contiguous dataset is complete if its last element can be read
        _read(dataset, tuple(range(length - 1, length) for length in shape))
        return
    piece, chunks = list(chunk), 1
    for axis in reversed(range(len(shape))):
        fitting = min(_PIECE_BYTES // (math.prod(piece) * size), _MOST_CHUNKS // chunks)
        factor = max(1, min(fitting, -(-shape[axis] // chunk[axis])))
        piece[axis] *= factor
        chunks *= factor
    sections = (
        [range(start, min(start + step, length)) for start in range(0, length, step)]
        for length, step in zip(shape, piece, strict=True)
    )
    for window in itertools.product(*sections):
        pace(math.prod(piece) * size)
        _read(dataset, window)


def _read(dataset: Any, window: Window) -> Array:
    dtype, memory = in_memory(dataset.get_type())
    array = np.zeros(tuple(map(len, window)), dtype)
    if array.size:
        starts, steps = (tuple(getattr(one, n) for one in window) for n in ("start", "step"))
        selection = dataset.get_space()
        selection.select_hyperslab(starts, array.shape, steps)
        dataset.read(h5s.create_simple(array.shape), selection, array, memory)
    return array.view(unmarked(dtype))
