"""A lost worker, Ctrl-C or a worker in another folder loses no result."""

import os
import signal
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest

import vnaformats as vf
from tests.support import EXAMPLES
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


def interrupts_at_seven(task):
    if task == 7:
        os.kill(os.getppid(), signal.SIGINT)
        time.sleep(60)
    return task


def test_only_the_file_that_ends_a_worker_fails():
    with ProcessPoolExecutor(2) as pool:
        results = results_of(ends_at_seven, range(200), pool, [])
    assert "ended unexpectedly" in results.pop(7)
    assert results == [task for task in range(200) if task != 7]


def test_what_was_finished_before_ctrl_c_is_delivered():
    results, before = [], signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), ProcessPool(1) as pool:
            results_of(interrupts_at_seven, range(200), pool, results)
    finally:
        signal.signal(signal.SIGINT, before)
    assert results == list(range(7))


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
    def write_only_one(target, pieces):
        if any(target.parent.iterdir()):
            raise KeyboardInterrupt
        target.write_bytes(b"".join(pieces))

    monkeypatch.setattr("vnaformats.api.writing.replace_atomically", write_only_one)
    with pytest.raises(KeyboardInterrupt) as caught:
        vf.convert_many(EXAMPLES / "kit.scolb", tmp_path, format="touchstone")
    (partial,) = caught.value.results
    assert (partial.ok, len(partial.targets), partial.dropped) == (False, 1, ["uncertainty"])
