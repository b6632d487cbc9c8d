"""Runs the HDF5 library in a helper process, which is started once and kept.

The HDF5 library trusts its input: one changed byte can make it crash or loop for ever. In a
process of its own that costs only the file, which is then reported as damaged. Where no Python
can be started, as in a frozen application, the library runs in this process.
"""

import contextlib
import copy
import io
import os
import pickle
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from vnaformats.diagnostics import Location, Refusal
from vnaformats.io.limits import Budget
from vnaformats.io.rules import LIMIT
from vnaformats.io.source import Source
from vnaformats.model.errors import ConversionError
from vnaformats.model.ivi.tree import Group, every_node
from vnaformats.parsing.hdf5 import rules as rules
from vnaformats.parsing.hdf5.watchdog import STALLED, STEP_BYTES, Pace, watching

# Python's own recursion bounds how deep a tree can be copied or pickled.
_DEEPEST = 100

# Ctrl-C reaches the helper too, but what it means is for the parent to decide.
_BOOT = (
    "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN);"
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer);"
    "from vnaformats.parsing.hdf5.process import serve; serve()"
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
        size = stream.seek(0, os.SEEK_END)
    try:
        loaded: Loaded = _helper().run(size, _load, content, budget)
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
        return _store(_unwatched, root)
    size = sum(value.array.nbytes for value in values if value.array is not None)
    try:
        stored: tuple[bytes, list[str]] = _helper().run(
            size + STEP_BYTES * len(values), _store, root
        )
    except _Lost as lost:
        raise ConversionError(f"the HDF5 library {lost} on a damaged object of the file") from None
    return stored


def _load(pace: Pace, content: bytes | Path, budget: Budget) -> Loaded:
    from vnaformats.parsing.hdf5.load import load

    with io.BytesIO(content) if isinstance(content, bytes) else content.open("rb") as stream:
        return load(stream, copy.deepcopy(budget), pace)


def _store(pace: Pace, root: Group) -> tuple[bytes, list[str]]:
    from vnaformats.parsing.hdf5.store import store

    return store(root)  # all in one step


def _unwatched(size: int) -> None:
    """The pace of a task that runs in this process."""


class _Lost(Exception):
    """The helper ended without an answer. The message says how."""


class _Helper:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: Any = None

    def run(self, size: int, task: Callable[..., Any], *arguments: object) -> Any:
        """`task(pace, *arguments)` on a file of a size; in this process if no helper starts."""
        with self._lock:
            while (used := self._process is not None) or self._start():
                try:
                    answer = self._ask((size, task, arguments))
                except (EOFError, OSError, pickle.UnpicklingError):
                    stalled = self.stop(patience=1) == STALLED
                    if used and not stalled:  # an earlier file may be to blame
                        continue
                    raise _Lost("makes no progress" if stalled else "fails") from None
                except BaseException:
                    self.stop()
                    raise
                if isinstance(answer, Exception):
                    raise answer
                return answer
        return task(_unwatched, *arguments)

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
    if (pid := os.getpid()) not in _helpers:
        from multiprocessing.util import Finalize

        # Unlike atexit, this also runs when a forked worker ends, and only in this process.
        Finalize(None, _helpers.setdefault(pid, _Helper()).stop, exitpriority=0)
    return _helpers[pid]


def serve() -> None:
    """The helper: answers requests on standard input until that closes."""
    from vnaformats.parsing.hdf5 import load, store  # noqa: F401 - before any timer runs

    os.chdir(Path(sys.executable).anchor)  # or the parent's folder could not be removed
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not get among the answers
    _send("ready", answers)
    while True:
        size, task, arguments = pickle.load(sys.stdin.buffer)  # its EOFError ends the process
        try:
            with watching(size) as pace:
                answer = task(pace, *arguments)
        except Exception as failure:
            answer = failure
        _send(answer, answers)
        del arguments, answer


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()
