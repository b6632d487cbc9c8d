"""Runs a task for each file. Other results survive a bad file, a crashed worker and Ctrl-C."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from vnaformats.api.held_interrupt import HeldInterrupt
from vnaformats.api.travelling_formats import TravellingFormats
from vnaformats.grammars.meanings import GrammarError

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

Task = TypeVar("Task")
Result = TypeVar("Result")

_MOST_TASKS_PER_GROUP = 16
_LEAST_GROUPS = 64
_SECONDS_TO_STOP = 10
_SECONDS_TO_NOTICE_CTRL_C = 0.05
_LOST = "the worker process ended unexpectedly, perhaps because it ran out of memory"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C in a task that has a partial result, such as the files that it has written."""

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result


def describe_failure(error: BaseException) -> str:
    """Describe an error for the user."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    expected = isinstance(error, ValueError | OSError | ImportError | GrammarError)
    return str(error) if expected else f"{type(error).__name__}: {error}"


def run_each(
    work: Callable[[Task], Result],
    failed: Callable[[Task, str], Result],
    tasks: Sequence[Task],
    executor: Executor | None,
    deliver: Callable[[Task, Result], None],
) -> None:
    """Deliver the result of each task, in order. If a task raises, `failed` makes its result.

    After Ctrl-C, everything that was finished is delivered before KeyboardInterrupt is raised.
    """
    if executor is None:
        _in_turn(work, failed, tasks, deliver)
    else:
        # Ctrl-C at an arbitrary point could lose a group that was just submitted or collected.
        with ExitStack() as replacements, HeldInterrupt() as interrupt:
            _ParallelRun(work, failed, executor, deliver, replacements, interrupt).run(tasks)


def _in_turn(
    work: Callable[[Task], Result],
    failed: Callable[[Task, str], Result],
    tasks: Sequence[Task],
    deliver: Callable[[Task, Result], None],
) -> None:
    for task in tasks:
        try:
            result = work(task)
        except Interrupted as interrupt:
            deliver(task, interrupt.result)
            raise
        except Exception as error:
            result = failed(task, describe_failure(error))
        deliver(task, result)


def _attempt_group(
    work: Callable[[Task], Result],
    failed: Callable[[Task, str], Result],
    tasks: Sequence[Task],
    formats: TravellingFormats | None,
) -> list[Result]:
    """Runs in a worker. After Ctrl-C it returns the results that it has so far."""
    from vnaformats.api.process_pool import interruptible

    results: list[Result] = []
    with suppress(KeyboardInterrupt), interruptible():
        if formats is not None:
            formats.arrive()
        _in_turn(work, failed, tasks, lambda task, result: results.append(result))
    return results


class _ParallelRun(Generic[Task, Result]):
    """Sends the tasks in small groups, since a message for each small file would cost too much."""

    def __init__(
        self,
        work: Callable[[Task], Result],
        failed: Callable[[Task, str], Result],
        executor: Executor,
        deliver: Callable[[Task, Result], None],
        replacements: ExitStack,
        interrupt: HeldInterrupt,
    ) -> None:
        self._work, self._failed, self._deliver = work, failed, deliver
        self._executor, self._replacements, self._interrupt = executor, replacements, interrupt
        self._formats = TravellingFormats.of_this_process()
        self._waiting: deque[tuple[Sequence[Task], Future[list[Result]]]] = deque()

    def run(self, tasks: Sequence[Task]) -> None:
        size = min(len(tasks) // _LEAST_GROUPS + 1, _MOST_TASKS_PER_GROUP)
        try:
            for start in range(0, len(tasks), size):
                self._interrupt.raise_if_pressed()
                group = tasks[start : start + size]
                self._waiting.append((group, self._submit(group)))
            while self._waiting:
                self._interrupt.raise_if_pressed()
                self._finish_first_group()
        except KeyboardInterrupt:
            self._stop()
            raise
        finally:
            for _, future in self._waiting:
                future.cancel()

    def _submit(self, group: Sequence[Task]) -> Future[list[Result]]:
        from concurrent.futures import BrokenExecutor, Future

        try:
            return self._executor.submit(
                _attempt_group, self._work, self._failed, group, self._formats
            )
        except BrokenExecutor as error:
            refused: Future[list[Result]] = Future()
            refused.set_exception(error)
            return refused

    def _finish_first_group(self) -> None:
        group, future = self._waiting[0]
        results = self._results(group, future)
        self._waiting.popleft()
        if results is None:
            self._recover(group)
            return
        for task, result in zip(group, results, strict=False):
            self._deliver(task, result)
        if len(results) < len(group):  # the worker saw Ctrl-C before we did
            raise KeyboardInterrupt

    def _results(self, group: Sequence[Task], future: Future[list[Result]]) -> list[Result] | None:
        """None if a process pool has lost a worker, which makes the whole pool unusable."""
        from concurrent.futures import wait
        from concurrent.futures.process import BrokenProcessPool

        while not future.done():
            self._interrupt.raise_if_pressed()
            wait([future], _SECONDS_TO_NOTICE_CTRL_C)
        try:
            return future.result()
        except BrokenProcessPool:
            return None
        except Exception as error:
            return [self._failed(task, describe_failure(error)) for task in group]

    def _recover(self, suspects: Sequence[Task]) -> None:
        """Run each task alone in a new pool, so that only the file that crashes a worker fails."""
        self._replace_pool()
        for task in suspects:
            self._interrupt.raise_if_pressed()
            results = self._results([task], self._submit([task]))
            if results is None:
                self._replace_pool()
                results = [self._failed(task, _LOST)]
            if not results:
                raise KeyboardInterrupt
            self._deliver(task, results[0])
        self._waiting = deque(
            (group, future if _has_result(future) else self._submit(group))
            for group, future in self._waiting
        )

    def _replace_pool(self) -> None:
        from vnaformats.api.process_pool import ProcessPool

        self._replacements.close()
        self._executor = self._replacements.enter_context(ProcessPool.like(self._executor))

    def _stop(self) -> None:
        """Start no new task, but deliver the finished ones, as they may have written files."""
        from concurrent.futures import wait

        from vnaformats.api.process_pool import ProcessPool

        started = [(group, future) for group, future in self._waiting if not future.cancel()]
        if isinstance(self._executor, ProcessPool):
            self._executor.interrupt()
        wait([future for _, future in started], _SECONDS_TO_STOP)
        for group, future in started:
            for task, result in zip(
                group, future.result() if _has_result(future) else (), strict=False
            ):
                self._deliver(task, result)


def _has_result(future: Future[Result]) -> bool:
    return future.done() and not future.cancelled() and future.exception() is None
