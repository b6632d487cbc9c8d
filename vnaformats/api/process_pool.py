"""A pool of processes whose workers stop cleanly after Ctrl-C."""

import os
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing.context import BaseContext


class ProcessPool(ProcessPoolExecutor):
    """After Ctrl-C, each worker abandons its current file and starts no other."""

    def __init__(self, workers: int | None, context: BaseContext | None = None) -> None:
        super().__init__(workers, context, initializer=_watch_for_interrupts)

    @classmethod
    def like(cls, broken: Executor) -> "ProcessPool":
        """A replacement for a pool that has lost a worker."""
        return cls(getattr(broken, "_max_workers", 1), getattr(broken, "_mp_context", None))

    def interrupt(self) -> None:
        """Forward Ctrl-C to the workers, which may not have got it. On Windows they always do."""
        if sys.platform != "win32":
            for process_id in list(self._processes or ()):
                with suppress(ProcessLookupError):
                    os.kill(process_id, signal.SIGINT)


class _Worker:
    """The state of this process, if it is a worker."""

    is_busy = False
    was_interrupted = False


@contextmanager
def interruptible() -> Iterator[None]:
    """Ctrl-C raises KeyboardInterrupt only inside this block. Elsewhere it would break the pool."""
    if _Worker.was_interrupted:
        raise KeyboardInterrupt
    _Worker.is_busy = True
    try:
        yield
    finally:
        _Worker.is_busy = False


def _watch_for_interrupts() -> None:
    signal.signal(signal.SIGINT, _on_interrupt)


def _on_interrupt(*_: object) -> None:
    is_first, _Worker.was_interrupted = not _Worker.was_interrupted, True
    if is_first and _Worker.is_busy:
        raise KeyboardInterrupt
