"""Runs the HDF5 library in a helper process, which is started once and kept.

The HDF5 library trusts its input: one changed byte can make it crash or loop for ever. In a
separate process this does not stop the program, and the file is reported as damaged. If no helper
can be started, the library runs in this process.
"""

import contextlib
import json
import os
import pickle
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

from vnaformats.parsing.hdf5.watchdog import STALLED, watching

FROZEN_ARGUMENT = "--vnaformats-hdf5-helper"
# Whether this frozen program becomes a helper when it is started with that argument.
frozen_program_can_serve = False

_PATH_VARIABLE = "VNAFORMATS_HELPER_PATH"
# Ctrl-C reaches the helper too. It is ignored there, because the parent decides what to do.
_BOOT = (
    "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN);"
    f"import json, os, sys; sys.path[:] = json.loads(os.environ['{_PATH_VARIABLE}']);"
    "from vnaformats.parsing.hdf5.process import serve; serve()"
)
# Python may print a greeting as it starts. The answers begin after this line.
_READY = b"vnaformats HDF5 helper is ready\n"
_START_SECONDS = 60


class HelperLost(Exception):
    """The helper ended without an answer. The message says how."""


def run_in_helper(size: int, task: Callable[..., Any], *arguments: object) -> Any:
    """The result of `task(pace, *arguments)`, which works on a file of `size` bytes."""
    return _helper().run(size, task, *arguments)


def unwatched(size: int) -> None:
    """The `pace` callback for a task that runs in this process. It does nothing."""


class _Helper:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: Any = None

    def run(self, size: int, task: Callable[..., Any], *arguments: object) -> Any:
        with self._lock:
            while (used := self._process is not None) or self._start():
                try:
                    answer = self._ask((size, task, arguments))
                except (EOFError, OSError, pickle.UnpicklingError):
                    stalled = self.stop(patience=1) == STALLED
                    if used and not stalled:  # an earlier file may have caused the crash
                        continue
                    raise HelperLost("makes no progress" if stalled else "fails") from None
                except BaseException:
                    self.stop()
                    raise
                if isinstance(answer, Exception):
                    raise answer
                return answer
        return task(unwatched, *arguments)

    def _ask(self, request: object) -> Any:
        _send(request, self._process.stdin)
        return pickle.load(self._process.stdout)  # from our own code, never from the file

    def _start(self) -> bool:
        import subprocess

        if (command := _command()) is None:
            return False
        search_path = json.dumps([os.fspath(entry) for entry in sys.path])
        try:
            with _standard_descriptors_taken():
                self._process = subprocess.Popen(
                    command,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    env=os.environ | {"OPENBLAS_NUM_THREADS": "1", _PATH_VARIABLE: search_path},
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )
            self._await_ready()
        except BaseException as failure:
            self.stop()
            if not isinstance(failure, Exception):
                raise
        return self._process is not None

    def _await_ready(self) -> None:
        timer = threading.Timer(_START_SECONDS, self._process.kill)
        timer.start()
        try:
            if not any(line.endswith(_READY) for line in self._process.stdout):
                raise EOFError
        finally:
            timer.cancel()
            timer.join()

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


def _command() -> list[str] | None:
    if getattr(sys, "frozen", False):
        return [sys.executable, FROZEN_ARGUMENT] if frozen_program_can_serve else None
    is_python = "python" in Path(sys.executable or "").name.lower()
    return [sys.executable, "-P", "-c", _BOOT] if is_python else None


@contextlib.contextmanager
def _standard_descriptors_taken() -> Iterator[None]:
    """Keep descriptors 0 to 2 in use, so that the pipes do not get them.

    They are free in a program that has no standard streams.
    """
    with contextlib.ExitStack() as stack:
        while stack.enter_context(Path(os.devnull).open("rb")).fileno() < 2:
            pass
        yield


# The helpers by process id, because a forked process must not use its parent's helper.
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

    os.chdir(Path(sys.executable).anchor)  # do not lock the parent's working directory
    # A program with a window has no sys.stdin, although the pipe is there.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # nothing that is printed may reach the parent
    answers.write(_READY)
    answers.flush()
    while requests.peek(1):
        size, task, arguments = pickle.load(requests)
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
