"""Loads and stores whole HDF5 files through the helper process, without importing h5py here."""

import copy
import io
import math
import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO, Any

import numpy as np

from vnaformats.diagnostics import Findings, FormatError, Location, Refusal
from vnaformats.diagnostics.rule import DECLARED
from vnaformats.io.limits import Budget, Limits
from vnaformats.io.source import Source
from vnaformats.model.arrays import Array
from vnaformats.model.errors import ConversionError
from vnaformats.model.ivi.tree import Dataset, Group, Value, every_node
from vnaformats.model.ivi.windows import Window, slices_of, whole, within
from vnaformats.parsing.hdf5 import rules as rules
from vnaformats.parsing.hdf5.loaded import Loaded, Pending, explained
from vnaformats.parsing.hdf5.process import HelperLost, run_in_helper, unwatched
from vnaformats.parsing.hdf5.watchdog import STEP_BYTES, Pace

# A file that is not on disk must be sent to the helper for each slice.
_LARGEST_TO_RESEND = 1 << 23


@dataclass(frozen=True)
class _File:
    """A file's bytes, or its path. `stamp` shows whether the file was changed or replaced."""

    name: str
    content: bytes | Path
    size: int
    stamp: tuple[int, ...] | None
    limits: Limits

    @classmethod
    def of(cls, source: Source) -> "_File":
        with source.open_seekable() as stream:
            name = getattr(stream, "name", None)
            content = stream.read() if name is None else Path(name).resolve()
            size = stream.seek(0, os.SEEK_END)
        return cls(source.name, content, size, _stamp(content), source.budget.limits)

    def open(self) -> IO[bytes]:
        content = self.content
        return io.BytesIO(content) if isinstance(content, bytes) else content.open("rb")


def _stamp(content: bytes | Path) -> tuple[int, ...] | None:
    if isinstance(content, bytes):
        return None
    status = content.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns


def load_tree(source: Source, budget: Budget, *, lazy: bool = False) -> Loaded:
    """An HDF5 file as plain data, charged to the budget. `lazy` leaves large datasets in it."""
    file = _File.of(source)
    lazy = lazy and (isinstance(file.content, Path) or file.size <= _LARGEST_TO_RESEND)
    try:
        loaded: Loaded = run_in_helper(file.size, _load, file, budget, lazy)
    except HelperLost as lost:
        return Loaded(Group(path="/"), fault=(*_blamed_on_the_file(lost), "/"))
    for limit, amount in loaded.spent.items():
        budget.spend(limit, amount, "the HDF5 file")
    for pending in loaded.pending:
        pending.dataset.value = _ValueInFile(file, pending)
    return loaded


def store_tree(root: Group, user_block: bytes = b"") -> tuple[bytes, list[str]]:
    """A tree as a file, and what was left out. Datasets that are still in a file get loaded."""
    nodes = [node for _, node in every_node(root)]
    for node in nodes:
        if isinstance(node, Dataset) and isinstance(value := node.value, _ValueInFile):
            node.value = Value(value.array, value.type, value.type_path)
    values = [value for node in nodes for value in node.values()]
    if all(value.type is None for value in values):  # only a file's datatypes can crash HDF5
        return _store(unwatched, root, user_block)
    size = sum(value.array.nbytes for value in values if value.array is not None)
    try:
        size += STEP_BYTES * len(values) + len(user_block)
        stored: tuple[bytes, list[str]] = run_in_helper(size, _store, root, user_block)
    except HelperLost as lost:
        raise ConversionError(f"the HDF5 library {lost} on a damaged object of the file") from None
    return stored


class _ValueInFile(Value):
    """The numbers of a large dataset. They are read when they are asked for."""

    def __init__(self, file: _File, pending: Pending) -> None:
        dataset, self._path, self._shape, self._dtype = pending
        vars(self).update(type=dataset.value.type, type_path=dataset.value.type_path)
        self._file, self._place = file, dataset.path
        self._chunk: tuple[int, ...] = dataset.storage.get("chunks", ())
        self._last_chunk: dict[Window, Array] = {}

    @cached_property
    def array(self) -> Array:
        return self._fetched(whole(self._shape))

    @property
    def template(self) -> Array:
        return np.broadcast_to(np.zeros((), self._dtype), self._shape)

    @property
    def text(self) -> None:
        return None

    def part(self, index: tuple[slice, ...]) -> Array:
        if "array" in vars(self):
            return self.array[index]
        window = tuple(range(length)[one] for length, one in zip(self._shape, index, strict=True))
        if (chunk := self._chunk_around(window)) is None:
            return self._fetched(window)
        if chunk not in self._last_chunk:  # cached, or every small slice would unpack the chunk
            self._last_chunk = {chunk: self._fetched(chunk)}
        inside = (within(one, c.start, len(c)) for one, c in zip(window, chunk, strict=True))
        return self._last_chunk[chunk][slices_of(tuple(inside))].copy()

    def _chunk_around(self, window: Window) -> Window | None:
        """The one chunk that holds all of a window, if there is one."""
        if not self._chunk or not all(window):
            return None
        chunk = []
        for wanted, size, length in zip(window, self._chunk, self._shape, strict=True):
            start = wanted.start // size * size
            if wanted[-1] >= start + size:
                return None
            chunk.append(range(start, min(start + size, length)))
        return tuple(chunk)

    def _fetched(self, window: Window) -> Array:
        file, at = self._file, Location(path=self._place)
        if _stamp(file.content) != file.stamp:
            raise OSError(f"{file.name} has changed since it was read lazily; read it again")
        size = math.prod(map(len, window)) * self._dtype.itemsize
        try:
            Budget(file.limits).require("expanded_bytes", size, "this part of the dataset", at)
            answer = run_in_helper(file.size, _fetch, file, self._path, window, self._cost(window))
        except Refusal as refusal:
            answer = refusal.rule.code, refusal.message
        except HelperLost as lost:
            answer = _blamed_on_the_file(lost)
        if isinstance(answer, np.ndarray):
            return answer
        findings = Findings()
        findings.refuse(DECLARED[answer[0]], answer[1], at)
        raise FormatError(findings.diagnostics()[0].describe(file.name), findings.diagnostics())

    def _cost(self, window: Window) -> int:
        """The bytes that the library may have to unpack for a window."""
        spans = [one.stop - one.start if one else 0 for one in window]
        if self._chunk:
            spans = [span + size for span, size in zip(spans, self._chunk, strict=True)]
        return math.prod(spans) * self._dtype.itemsize

    def __repr__(self) -> str:
        return f"<Value {self._shape}, in the file>"


def _blamed_on_the_file(lost: HelperLost) -> tuple[str, str]:
    return rules.DAMAGED.code, f"the HDF5 file is damaged: the HDF5 library {lost} on it"


# The tasks for the helper.


def _load(pace: Pace, file: _File, budget: Budget, lazy: bool) -> Loaded:
    from vnaformats.parsing.hdf5.load import load

    with file.open() as stream:
        return load(stream, copy.deepcopy(budget), pace, lazy)


def _fetch(pace: Pace, file: _File, path: bytes, window: Window, cost: int) -> Any:
    from vnaformats.parsing.hdf5.datatypes import FAULTS
    from vnaformats.parsing.hdf5.pieces import fetch

    pace(cost)
    with file.open() as stream:
        try:
            return fetch(stream, path, window)
        except (MemoryError, *FAULTS) as fault:
            return explained(fault)


def _store(pace: Pace, root: Group, user_block: bytes) -> tuple[bytes, list[str]]:
    from vnaformats.parsing.hdf5.store import store

    return store(root, user_block)  # all in one step
