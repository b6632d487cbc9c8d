"""What the tasks of checking and of converting many files have in common."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from vnaformats.api.folders import DataFile, Search
from vnaformats.formats.core.plug_in_rules import NO_DATA

if TYPE_CHECKING:
    from concurrent.futures import Executor


Result = TypeVar("Result")


def unless_skipped(
    found: Search, deliver: Callable[[Result], None]
) -> Callable[[Any, Result | None], None]:
    def deliver_or_skip(task: Any, result: Result | None) -> None:
        if result is None:
            found.skipped.append(task.file.path)
        else:
            deliver(result)

    return deliver_or_skip


def home_for(executor: Executor | None) -> str:
    """The folder that relative paths start from. A worker may have another current folder."""
    return "" if executor is None else str(Path.cwd())


def way_to(home: str) -> str:
    """The prefix that a worker needs for relative paths. It is empty if the worker is in `home`."""
    return "" if home and os.path.abspath(".") == home else home  # noqa: PTH100


def is_other_data(file: DataFile, outcome: object) -> bool:
    """Whether a report or an error says that a file from a folder is valid, but is not for us."""
    found = getattr(outcome, "diagnostics", ())
    return file.was_searched_for and any(
        one.code == NO_DATA.code and not one.member for one in found
    )
