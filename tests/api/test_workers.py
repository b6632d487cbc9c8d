"""A lost worker, Ctrl-C or a worker in another folder loses no result."""

import os
import signal
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest

import vnaformats as vf
from tests.support import EXAMPLES
from vnaformats.api.held_interrupt import HeldInterrupt
from vnaformats.api.process_pool import ProcessPool
from vnaformats.api.workers import run_each

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="workers must inherit this module")


def results_of(work, tasks, pool, results):
    run_each(work, failed, tasks, pool, lambda task, result: results.append(result))
    return results


def failed(task, why):
    return why


def ends_at_seven(task):
    return os._exit(1) if task == 7 else task


def interrupts_at_seven(caller, task):
    """The caller is named, because the parent of a worker may be a fork server."""
    if task == 7:
        os.kill(caller, signal.SIGINT)
        # Python acts on a signal that comes just before a sleep only when that sleep ends.
        for _ in range(6000):
            time.sleep(0.01)
    return task


@pytest.fixture
def ctrl_c():
    """Presses Ctrl-C. A test run in the background would otherwise ignore the signal."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, before)


def test_only_the_file_that_ends_a_worker_fails():
    with ProcessPoolExecutor(2) as pool:
        results = results_of(ends_at_seven, range(200), pool, [])
    assert "ended unexpectedly" in results.pop(7)
    assert results == [task for task in range(200) if task != 7]


def test_what_was_finished_before_ctrl_c_is_delivered(ctrl_c):
    results = []
    with pytest.raises(KeyboardInterrupt), ProcessPool(1) as pool:
        results_of(partial(interrupts_at_seven, os.getpid()), range(200), pool, results)
    assert results == list(range(7))


def test_ctrl_c_while_a_task_is_handed_out_does_not_lose_it(ctrl_c):
    class Pool(ThreadPoolExecutor):
        def submit(self, *arguments):
            future = super().submit(*arguments)
            if future.result() == [2]:
                ctrl_c()
            return future

    results = []
    with pytest.raises(KeyboardInterrupt), Pool(1) as pool:
        results_of(int, range(10), pool, results)
    assert results == [0, 1, 2]


def test_ctrl_c_while_results_are_delivered_loses_none(ctrl_c):
    worked, results = [], []

    def deliver(task, result):
        if task == 5:
            ctrl_c()
        results.append(task)

    with pytest.raises(KeyboardInterrupt), ThreadPoolExecutor(1) as pool:
        run_each(worked.append, failed, range(200), pool, deliver)
    assert len(results) >= 8
    assert results == worked
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_second_ctrl_c_is_not_held_back(ctrl_c):
    steps = []
    with pytest.raises(KeyboardInterrupt), HeldInterrupt():
        for step in range(3):
            ctrl_c()
            steps.append(step)
    assert steps == [0]


def test_relative_paths_are_the_callers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("elsewhere").mkdir()
    Path("a.s1p").write_text("# Hz S RI R 50\n1 0.5 0\n")
    with ProcessPoolExecutor(1, initializer=os.chdir, initargs=[tmp_path / "elsewhere"]) as pool:
        assert vf.check_many("a.s1p", executor=pool) == [vf.check("a.s1p")]
        (done,) = vf.convert_many("a.s1p", "out", format="citi", executor=pool)
    assert done.targets == [Path("out/a.cti")]
    assert done.targets[0].exists()


def test_members_written_before_ctrl_c_are_reported(tmp_path, monkeypatch):
    def write_only_one(target, pieces, as_read):
        if any(target.parent.iterdir()):
            raise KeyboardInterrupt
        target.write_bytes(b"".join(pieces))

    monkeypatch.setattr("vnaformats.api.writing.replace_atomically", write_only_one)
    with pytest.raises(KeyboardInterrupt) as caught:
        vf.convert_many(EXAMPLES / "kit.scolb", tmp_path, format="touchstone")
    (stopped,) = caught.value.results
    assert (stopped.ok, len(stopped.targets), stopped.dropped) == (False, 1, ["uncertainty"])
