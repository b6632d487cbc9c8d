"""Ends the helper process if the HDF5 library takes more time or memory than a file needs.

The time is processor time, so a busy machine, a slow disk or a suspended job is not mistaken for a
hang. Windows has no such timer, so wall-clock time is used there, with a wider margin.
"""

import faulthandler
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# A callback that is called before each step of the work, with the step's size in bytes.
Pace = Callable[[int], None]

STEP_BYTES = 1 << 14  # what the library may keep for one object
_SMALL_STEPS = 64
_BASE_MEMORY = 1 << 29
# A step is aborted after this time, plus the time to process its bytes and those of the whole file
# at this rate.
_STALL_SECONDS = 4.0
_SLOWEST_BYTES_PER_SECOND = 1 << 20


@contextmanager
def watching(file_size: int) -> Iterator[Pace]:
    memory = _BASE_MEMORY + 16 * file_size
    timer, small_steps = _Timer(), 0

    def pace(size: int) -> None:
        nonlocal memory, small_steps
        memory += 4 * size + STEP_BYTES
        small_steps = small_steps + 1 if size < STEP_BYTES else 0
        if small_steps % _SMALL_STEPS > 1:  # the two system calls cost more than a small step
            return
        cap_memory(memory)
        timer.allow(_STALL_SECONDS + (size + file_size) / _SLOWEST_BYTES_PER_SECOND)

    with _memory_cap() as cap_memory:
        try:
            pace(0)
            yield pace
        finally:
            timer.cancel()


@contextmanager
def _memory_cap() -> Iterator[Callable[[int], None]]:
    """Limit memory, on Linux only. A compressed chunk can unpack to far more than it declares."""
    if sys.platform == "linux":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
        most = sys.maxsize if soft == resource.RLIM_INFINITY else soft
        try:
            yield lambda size: resource.setrlimit(resource.RLIMIT_DATA, (min(size, most), hard))
        finally:
            resource.setrlimit(resource.RLIMIT_DATA, (soft, hard))
    else:
        yield lambda size: None


# Neither timer needs the interpreter lock, which the HDF5 library holds while it loops.
if sys.platform == "win32":
    STALLED = 1  # the exit status that the timer leaves

    class _Timer:
        _MARGIN = 5
        _deadline = 0.0

        def allow(self, seconds: float) -> None:
            deadline = time.monotonic() + self._MARGIN * seconds
            if deadline > self._deadline + 1:  # each call starts a thread
                self._deadline = deadline
                faulthandler.dump_traceback_later(self._MARGIN * seconds, exit=True)

        def cancel(self) -> None:
            faulthandler.cancel_dump_traceback_later()

else:
    STALLED = -signal.SIGPROF

    class _Timer:
        def __init__(self) -> None:
            signal.signal(signal.SIGPROF, signal.SIG_DFL)  # the parent may have changed it
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGPROF])

        def allow(self, seconds: float) -> None:
            signal.setitimer(signal.ITIMER_PROF, seconds)

        def cancel(self) -> None:
            self.allow(0)
