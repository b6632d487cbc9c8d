"""Checks the files that a search has found, each as a task of its own."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from vnaformats.api.file_tasks import home_for, is_other_data, unless_skipped, way_to
from vnaformats.api.folders import MAY_HOLD_NO_DATA, DataFile, Search
from vnaformats.api.workers import run_each
from vnaformats.diagnostics import Report
from vnaformats.importing import IMPORT_LOCK

if TYPE_CHECKING:
    from concurrent.futures import Executor


class _CheckTask(NamedTuple):
    file: DataFile
    home: str
    check: Callable[[str], Report]


def check_each(
    found: Search,
    check_for: Callable[[DataFile], Callable[[str], Report]],
    executor: Executor | None,
    deliver: Callable[[Report], None],
) -> None:
    """Deliver a report for each file, in order. PDFs and ZIPs without data count as skipped."""
    home = home_for(executor)
    tasks = [_CheckTask(file, home, check_for(file)) for file in found.files]
    run_each(_check, _failed_check, tasks, executor, unless_skipped(found, deliver))


def _check(task: _CheckTask) -> Report | None:
    home = way_to(task.home)
    report = task.check(os.path.join(home, task.file.path))  # noqa: PTH118 - keeps the spelling
    if is_other_data(task.file, report):
        return None
    if task.file.was_searched_for and report.format in MAY_HOLD_NO_DATA:
        with IMPORT_LOCK:
            from vnaformats.formats.containers.attachment import is_without_data

        if is_without_data(report):
            return None
    return replace(report, path=task.file.path) if home else report


def _failed_check(task: _CheckTask, why: str) -> Report | None:
    return Report(task.file.path, None, (), why.rpartition(f"{task.file.path}: ")[2])
