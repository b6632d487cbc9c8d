"""Runs the HDF5 library in a helper process, which is started once and kept.

The HDF5 library trusts its input: one changed byte can make it crash or loop for ever. In a
process of its own that costs only the file, which is then reported as damaged. Where no Python
can be started, as in a frozen application, the library runs in this process.
"""

import atexit
import contextlib
import copy
import io
import math
import os
import pickle
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from vnaformats.diagnostics import Location, Refusal
from vnaformats.model.errors import ConversionError
from vnaformats.model.ivi.tree import Group, every_node
from vnaformats.parsing import hdf5_rules as rules
from vnaformats.parsing.limits import Budget
from vnaformats.parsing.rules import LIMIT
from vnaformats.parsing.source import Source

# Python's own recursion bounds how deep a tree can be copied or pickled.
_DEEPEST = 100
# One step of loading is given up after this long, plus the time for its bytes at this rate.
_STALL_SECONDS = 4
_SLOWEST_BYTES_PER_SECOND = 1 << 20
_STALLED = 1  # the exit status that faulthandler's watchdog leaves
_BASE_MEMORY = 1 << 29
_STEP_BYTES = 1 << 14  # what the library may keep for one object

_BOOT = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer);"
    "from vnaformats.parsing.hdf5_process import serve; serve()"
)


@dataclass
class Loaded:
    """A file's tree, up to `fault` (rule code, message, path) if it has one.

    `recoded` lists the objects whose names are not UTF-8, and `spent` is what loading cost.
    """

    root: Group
    superblock: int = 0
    fault: tuple[str, str, str] | None = None
    recoded: list[str] = field(default_factory=list)
    spent: dict[str, int] = field(default_factory=dict)


def require_depth(budget: Budget, depth: int, path: str) -> None:
    budget.require("nesting", depth, "the nesting of groups", Location(path=path))
    if depth > _DEEPEST:
        message = f"groups are nested over {_DEEPEST} deep, which no limit can allow"
        raise Refusal(LIMIT, message, Location(path=path))


def load_tree(source: Source, budget: Budget) -> Loaded:
    """All of an HDF5 file as plain data, charged to the budget."""
    with source.open_seekable() as stream:
        name = getattr(stream, "name", None)
        content = stream.read() if name is None else Path(name).resolve()
    try:
        loaded: Loaded = _helper().run(_load, content, budget)
    except _Lost as lost:
        message = f"the HDF5 file is damaged: the HDF5 library {lost} on it"
        return Loaded(Group(path="/"), fault=(rules.DAMAGED.code, message, "/"))
    for limit, amount in loaded.spent.items():
        budget.spend(limit, amount, "the HDF5 file")
    return loaded


def store_tree(root: Group) -> tuple[bytes, list[str]]:
    """A tree as a file, and what was left out. Datatypes from a file are no safer than it was."""
    values = [value for _, node in every_node(root) for value in node.values()]
    if all(value.type is None for value in values):
        return _store(root, 0, guarded=False)
    size = sum(value.array.nbytes for value in values if value.array is not None)
    try:
        stored: tuple[bytes, list[str]] = _helper().run(
            _store, root, size + _STEP_BYTES * len(values)
        )
    except _Lost as lost:
        raise ConversionError(f"the HDF5 library {lost} on a damaged object of the file") from None
    return stored


def _load(content: bytes | Path, budget: Budget, *, guarded: bool) -> Loaded:
    from vnaformats.parsing.hdf5_load import load

    with io.BytesIO(content) if isinstance(content, bytes) else content.open("rb") as stream:
        size = stream.seek(0, os.SEEK_END)
        return load(stream, copy.deepcopy(budget), _Watchdog(size) if guarded else lambda _: None)


def _store(root: Group, size: int, *, guarded: bool) -> tuple[bytes, list[str]]:
    from vnaformats.parsing.hdf5_store import store

    if guarded:
        _Watchdog(size)(0)
    return store(root)


class _Lost(Exception):
    """The helper ended without an answer. The message says how."""


class _Helper:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: Any = None

    def run(self, task: Callable[..., Any], *arguments: object) -> Any:
        """The task's result, from this process if there can be no helper."""
        with self._lock:
            while (used := self._process is not None) or self._start():
                try:
                    answer = self._ask((task, arguments))
                except (EOFError, OSError, pickle.UnpicklingError):
                    stalled = self.stop(patience=1) == _STALLED
                    if used and not stalled:  # an earlier file may be to blame
                        continue
                    raise _Lost("makes no progress" if stalled else "fails") from None
                except BaseException:
                    self.stop()
                    raise
                if isinstance(answer, Exception):
                    raise answer
                return answer
        return task(*arguments, guarded=False)

    def _ask(self, request: object) -> Any:
        _send(request, self._process.stdin)
        return pickle.load(self._process.stdout)  # from our own code, never from the file

    def _start(self) -> bool:
        import subprocess

        if getattr(sys, "frozen", False) or "python" not in Path(sys.executable or "").name.lower():
            return False
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _BOOT],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            self._ask(sys.path)
        except BaseException as failure:
            self.stop()
            if not isinstance(failure, Exception):
                raise
        return self._process is not None

    def stop(self, patience: float = 0) -> int | None:
        """End the process, and give its exit status if it had ended by itself."""
        import subprocess

        process, self._process = self._process, None
        if process is None:
            return None
        status = None
        with contextlib.suppress(subprocess.TimeoutExpired):
            status = process.wait(patience)
        process.kill()
        with contextlib.suppress(OSError), process:  # closes the pipes and waits
            pass
        return status


# By process id, since a forked process must not share its parent's helper.
_helpers: dict[int, _Helper] = {}


def _helper() -> _Helper:
    return _helpers.setdefault(os.getpid(), _Helper())


@atexit.register
def _stop_helper() -> None:
    if os.getpid() in _helpers:
        _helpers[os.getpid()].stop()


def serve() -> None:
    """The helper: answers requests on standard input until that closes."""
    import faulthandler

    import h5py  # noqa: F401 - before the clock runs for any file

    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not get among the answers
    _send("ready", answers)
    while True:
        task, arguments = pickle.load(sys.stdin.buffer)  # its EOFError ends the process
        try:
            answer = task(*arguments, guarded=True)
        except Exception as failure:
            answer = failure
        faulthandler.cancel_dump_traceback_later()
        _cap_memory(None)
        _send(answer, answers)
        del arguments, answer


class _Watchdog:
    """Allows each step the time and memory that its size accounts for."""

    def __init__(self, file_size: int) -> None:
        self._file_size = file_size
        self._deadline = -math.inf
        self._memory = _BASE_MEMORY + 16 * file_size

    def __call__(self, size: int) -> None:
        import faulthandler

        self._memory += 4 * size + _STEP_BYTES
        _cap_memory(self._memory)
        seconds = _STALL_SECONDS + (size + self._file_size) / _SLOWEST_BYTES_PER_SECOND
        if (deadline := time.monotonic() + seconds) > self._deadline + 0.5:  # it starts a thread
            self._deadline = deadline
            faulthandler.dump_traceback_later(seconds, exit=True)


_inherited: dict[str, tuple[int, int]] = {}


def _cap_memory(size: int | None) -> None:
    """Where the system allows it. A compressed chunk can unpack to far more than it declares."""
    if sys.platform == "linux":
        import resource

        soft, hard = _inherited.setdefault("data", resource.getrlimit(resource.RLIMIT_DATA))
        if size is not None:
            soft = min(size, sys.maxsize if soft == resource.RLIM_INFINITY else soft)
        resource.setrlimit(resource.RLIMIT_DATA, (soft, hard))


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()
