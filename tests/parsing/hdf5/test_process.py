"""The helper process serves threads and workers, survives signals, and ends with its parent."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import vnaformats as vf
from tests.formats.ivi.handmade import Handmade, assorted, explicit
from tests.support import EXAMPLES
from vnaformats.parsing.hdf5 import process as hdf5_process

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

PRELUDE = """
import multiprocessing, os, signal, sys, threading, time
from concurrent.futures import ProcessPoolExecutor
import vnaformats as vf
from vnaformats.parsing.hdf5 import process as hdf5_process

def helper_after_reading(_=None):
    assert list(vf.read(sys.argv[1]).groups[0].traces) == ["S"]
    return hdf5_process._helper()._process.pid

if __name__ == "__main__":
"""


def printed_by(body, folder, *arguments):
    """The words that a program prints. It has a process group of its own, to send signals to."""
    (script := folder / "program.py").write_text(PRELUDE + body)
    command = [sys.executable, script, EXAMPLES / "attenuator.ivif", *arguments]
    done = subprocess.run(
        command, capture_output=True, text=True, timeout=120, start_new_session=True, check=False
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def exists(pid):
    try:
        os.kill(int(pid), 0)
    except ProcessLookupError:
        return False
    return True


def endless():
    """A file on which the library loops: its heap has free space of no length."""
    content = bytearray(assorted().content)
    first_object = content.index(b"GCOL") + 16
    content[first_object : first_object + 16] = bytes(16)
    return content


def test_a_file_on_which_the_library_loops_is_refused_and_the_next_is_read():
    with pytest.raises(vf.FormatError, match="makes no progress"):
        vf.read(endless())
    assert list(assorted().read().groups[0].traces) == ["T"]


@posix_only
def test_waiting_for_the_processor_or_the_disk_is_not_a_hang(tmp_path):
    body = """
    from vnaformats.parsing.hdf5 import watchdog as hdf5_watchdog
    hdf5_watchdog._STALL_SECONDS = 0.2
    with hdf5_watchdog.watching(0):
        time.sleep(1)
    print("finished")
    """
    assert printed_by(body, tmp_path) == ["finished"]


def test_without_a_python_to_start_files_are_read_in_this_process(monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(hdf5_process, "_helpers", {})
    assert assorted().dependent().values.tolist() == [3, 5, 7, 9]


def test_a_greeting_at_the_start_of_python_does_not_disturb_the_helper(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("print('Hello', end='', flush=True)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    assert printed_by("    print('', helper_after_reading() > 0)", tmp_path) == ["Hello", "True"]


@posix_only
def test_the_helper_works_in_a_program_without_standard_streams(tmp_path):
    body = """
    kept = os.dup(1)
    os.closerange(0, 3)
    sys.stdin = sys.stdout = sys.stderr = None
    first = helper_after_reading()
    for descriptor in range(3):
        os.dup2(kept, descriptor)
    os.write(kept, b"%r" % (helper_after_reading() == first))
    """
    assert printed_by(body, tmp_path) == ["True"]


@posix_only
def test_a_frozen_program_is_its_own_helper(tmp_path):
    body = """
    from vnaformats.parsing.hdf5.frozen import serve_if_asked
    serve_if_asked()
    sys.frozen, sys.executable = True, sys.argv[2]
    print(helper_after_reading() != os.getpid())
    """
    program = tmp_path / "frozen"
    program.write_text(f'#!/bin/sh\nexec "{sys.executable}" "{tmp_path}/program.py" "$@"\n')
    program.chmod(0o755)
    assert printed_by(body, tmp_path, program) == ["True"]


def test_each_thread_gets_its_own_file():
    contents = []
    for number in range(12):
        explicit((made := Handmade()).trace, "Dependent/0", [number] * 20_000)
        contents.append(made.content)
    with ThreadPoolExecutor(4) as pool:
        traces = [file.groups[0].traces["T"] for file in pool.map(vf.read, contents)]
    assert [trace.dependent[0].values[-1] for trace in traces] == list(range(12))


@posix_only
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_worker_has_its_own_helper_which_ends_with_it(method, tmp_path):
    body = """
    own = helper_after_reading()
    with ProcessPoolExecutor(1, multiprocessing.get_context(sys.argv[2])) as pool:
        (workers,) = set(pool.map(helper_after_reading, range(3)))
    try:
        os.kill(workers, 0)
    except ProcessLookupError:
        print(own, workers, helper_after_reading())
    """
    own, workers, own_afterwards = printed_by(body, tmp_path, method)
    assert own == own_afterwards != workers
    assert not exists(own)


@posix_only
def test_ctrl_c_ends_a_read_and_its_helper(tmp_path):
    (path := tmp_path / "endless.ivif").write_bytes(endless())
    body = """
    signal.signal(signal.SIGINT, signal.default_int_handler)
    first = helper_after_reading()
    try:
        threading.Timer(0.3, os.killpg, (0, signal.SIGINT)).start()
        vf.read(sys.argv[2])
    except KeyboardInterrupt:
        print(first, helper_after_reading())
    """
    first, second = printed_by(body, tmp_path, path)
    assert first != second
    assert not exists(first)
    assert not exists(second)


@posix_only
def test_a_ctrl_c_that_the_program_handles_leaves_the_helper_at_work(tmp_path):
    body = """
    signal.signal(signal.SIGINT, lambda *_: None)
    print(helper_after_reading())
    os.killpg(0, signal.SIGINT)
    print(helper_after_reading())
    """
    before, after = printed_by(body, tmp_path)
    assert before == after


@pytest.mark.skipif(sys.platform != "linux", reason="looks into /proc")
def test_the_helper_does_not_hold_the_working_folder(tmp_path):
    body = """
    os.chdir(sys.argv[2])
    print(os.readlink(f"/proc/{helper_after_reading()}/cwd"))
    """
    assert printed_by(body, tmp_path, tmp_path) == ["/"]
