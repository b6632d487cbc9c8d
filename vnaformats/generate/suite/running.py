"""Runs another program's reader on each file of the suite, and judges what it does."""

import json
import os
import re
import shlex
import signal
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from vnaformats.diagnostics import printable
from vnaformats.generate.suite.expected import Document
from vnaformats.generate.suite.matching import at_level, first_difference

# A POSIX shell gives these for a command that it cannot start, and 128 + N for signal N.
_NOT_STARTED = (126, 127)
_SIGNALLED = range(129, 160)
_FIRST_WINDOWS_EXCEPTION = 0xC0000000
_SHOWN_CHARACTERS = 160
_EXCEPTION = re.compile(r"(\S.*)?(Error|Exception)( \[\w+\])?: ")


class Case(NamedTuple):
    """One file. `kind` is "valid", or the manifest's action for a file that breaks a rule."""

    file: str
    format: str | None
    kind: str
    expected: tuple[str, ...]
    tolerance: float
    level: str = "full"


class Outcome(NamedTuple):
    """`fault` says what the reader did wrong, or is None if it passed."""

    case: Case
    fault: str | None


def cases_of(manifest: Document, level: str = "full") -> list[Case]:
    """The cases to run. Rules that need a limit are left out, as each reader has its own limits."""
    entries = [(one, one["file"], "valid") for one in manifest["valid"]]
    entries += [
        (one, one["failing"], one["action"])
        for one in manifest["rules"]
        if not one["limits"] and (one["expected"] or one["action"] == "refuse")
    ]
    entries += [(one, one["file"], one["action"]) for one in manifest["damaged"]]
    return [
        Case(file, one["format"], kind, _expectations(one), one["tolerance"], level)
        for one, file, kind in entries
    ]


def _expectations(entry: Document) -> tuple[str, ...]:
    return tuple(filter(None, [entry["expected"], entry.get("alternative")]))


def run_cases(
    cases: list[Case], folder: Path, command: str, jobs: int, timeout: float
) -> Iterator[Outcome]:
    """The outcomes, in the order of the cases. `jobs` of 0 means one for each processor."""
    pool = ThreadPoolExecutor(jobs or os.cpu_count())
    try:
        faults = pool.map(partial(_fault, folder.resolve(), command, timeout), cases)
        yield from map(Outcome, cases, faults)
    finally:
        pool.shutdown(cancel_futures=True)


def _fault(folder: Path, command: str, timeout: float, case: Case) -> str | None:
    try:
        status, output, complaint = _execute(command, folder / case.file, timeout)
    except subprocess.TimeoutExpired:
        return f"it did not end within {timeout:g} s"
    if status in _NOT_STARTED:
        raise ValueError(f"the command could not be started: {complaint}")
    if status < 0 or status in _SIGNALLED or status >= _FIRST_WINDOWS_EXCEPTION:
        return f"it crashed with the status {status}"
    if status:
        may_refuse = case.kind in ("refuse", "recover")
        return None if may_refuse else f"it refused a legal file: {complaint or 'no message'}"
    if case.kind == "refuse":
        return "it read a file whose meaning is in doubt"
    return _wrong_value(output, folder, case)


def _wrong_value(output: bytes, folder: Path, case: Case) -> str | None:
    try:
        got = json.loads(output)
    except (ValueError, RecursionError) as error:
        return f"its output is not JSON: {error}"
    wanted = [json.loads((folder / name).read_bytes()) for name in case.expected]
    kind = got.get("type") if isinstance(got, dict) else None
    want = next((one for one in wanted[1:] if one["type"] == kind), wanted[0])
    return first_difference(got, at_level(want, case.level), case.tolerance)


def _execute(command: str, path: Path, timeout: float) -> tuple[int, bytes, str]:
    """The exit status, the output, and the line of the error output that says most."""
    quoted_path = f'"{path}"' if sys.platform == "win32" else shlex.quote(str(path))
    line = command.replace('"{}"', "{}").replace("'{}'", "{}").replace("{}", quoted_path)
    pipes = subprocess.PIPE
    with (
        path.open("rb") as content,
        subprocess.Popen(
            line, shell=True, stdin=content, stdout=pipes, stderr=pipes, start_new_session=True
        ) as process,
    ):
        try:
            output, errors = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            _kill_with_children(process)
            raise
    return process.returncode, output, _complaint(errors.decode(errors="replace"))


def _complaint(errors: str) -> str:
    """The last line that names an exception, or else the last line. A stack trace may follow it."""
    lines = errors.strip().split("\n")
    line = next((one for one in reversed(lines) if _EXCEPTION.match(one)), lines[-1])
    return printable(line.rstrip()[:_SHOWN_CHARACTERS])


def _kill_with_children(shell: subprocess.Popen[bytes]) -> None:
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(shell.pid)], capture_output=True)
    else:
        with suppress(ProcessLookupError):
            os.killpg(shell.pid, signal.SIGKILL)
