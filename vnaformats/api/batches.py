"""Checking and converting many files, where one bad file never stops the rest."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from vnaformats.api.changes import Changes, frequencies_for
from vnaformats.api.converting import Conversion, Recipe, prepared, save_under
from vnaformats.api.folders import (
    MAY_HOLD_NO_DATA,
    DataFile,
    PathLike,
    PathPatterns,
    Search,
    holds_no_data,
    search,
)
from vnaformats.api.reading import check, require_valid
from vnaformats.api.workers import Interrupted, describe_failure, run_each
from vnaformats.diagnostics import Report
from vnaformats.formats.core.registry import split_extension
from vnaformats.formats.core.unique_names import UniqueNames
from vnaformats.io.limits import Limits
from vnaformats.model.base import Model

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from numpy.typing import ArrayLike

Result = TypeVar("Result")


def check_many(
    paths: PathLike | Iterable[PathLike],
    *,
    executor: Executor | None = None,
    format: str | None = None,
    limits: Limits | None = None,
    physics: bool = False,
    assume: str | None = None,
    exclude: str | Iterable[str] = (),
) -> list[Report]:
    """Check files and the data files in folders, and return a report for each, in order.

    A file that cannot be opened gets a report with `failure` set. `exclude` has wildcard patterns
    for files and folders to leave out. The other arguments are those of `check`. After Ctrl-C,
    the KeyboardInterrupt has the reports so far as its `results`.
    """
    require_valid(format, assume)
    found = search(paths, PathPatterns(exclude).excludes)
    work = partial(check, format=format, limits=limits, physics=physics, assume=assume)
    reports: list[Report] = []
    with _keeping(reports):
        check_each(found, lambda file: work, executor, reports.append)
    return reports


def convert_many(
    paths: PathLike | Iterable[PathLike],
    folder: PathLike,
    *,
    format: str,
    executor: Executor | None = None,
    strict: bool = False,
    limits: Limits | None = None,
    assume: str | None = None,
    exclude: str | Iterable[str] = (),
    member: str | int | None = None,
    resample: int | PathLike | ArrayLike | Model | None = None,
    **options: Any,
) -> list[Conversion]:
    """Convert each file into a folder, and return a `Conversion` for each, in order.

    Subfolders are kept, no two inputs get the same output, and no input is overwritten.

    The data can also be changed, as with `vnaformats convert`: `sort=True`, `keep="mean"`,
    `band=(1e9, 5e9)`, `resample=` (a number of points, the frequencies, or a file that has them),
    `renormalize=50`, `waves="power"`, `single_ended=True`, `mixed_mode=[(1, 2), (3, 4)]`,
    `ports=[3, 1]` and `kind="Z"`. All other `options` are those of `write`. `exclude` and Ctrl-C
    work as in `check_many`.
    """
    require_valid(format, assume)
    changes = Changes.taken_from(options, resample=frequencies_for(resample, limits))
    recipe = Recipe(
        format=format, strict=strict, limits=limits, assume=assume,
        member=None if member is None else str(member), changes=changes, options=options,
    )  # fmt: skip
    found = search(paths, PathPatterns(exclude).excludes, folder)
    outcomes: list[Conversion] = []
    with _keeping(outcomes):
        convert_each(found, Path(folder), recipe, executor, outcomes.append)
    return outcomes


@contextmanager
def _keeping(results: list[Any]) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt as interrupt:
        vars(interrupt)["results"] = results
        raise


class _CheckTask(NamedTuple):
    file: DataFile
    home: str
    check: Callable[[str], Report]


class _ConversionTask(NamedTuple):
    """`stem` is the output without its extension, and `inputs` are the files it might replace."""

    file: DataFile
    home: str
    stem: Path
    inputs: list[Path]


def check_each(
    found: Search,
    check_for: Callable[[DataFile], Callable[[str], Report]],
    executor: Executor | None,
    deliver: Callable[[Report], None],
) -> None:
    """Deliver a report for each file, in order. PDFs and ZIPs without data count as skipped."""
    home = _home(executor)
    tasks = [_CheckTask(file, home, check_for(file)) for file in found.files]
    run_each(_check, _failed_check, tasks, executor, _unless_skipped(found, deliver))


def convert_each(
    found: Search,
    folder: Path,
    recipe: Recipe,
    executor: Executor | None,
    deliver: Callable[[Conversion], None],
) -> None:
    """Deliver the outcome for each file, in order. PDFs and ZIPs without data count as skipped."""
    folder.mkdir(parents=True, exist_ok=True)
    tasks = list(_conversion_tasks(found.files, folder, _home(executor)))
    work = partial(_convert, recipe)
    run_each(work, _failed_conversion, tasks, executor, _unless_skipped(found, deliver))


def _unless_skipped(
    found: Search, deliver: Callable[[Result], None]
) -> Callable[[Any, Result | None], None]:
    def deliver_or_skip(task: _CheckTask | _ConversionTask, result: Result | None) -> None:
        if result is None:
            found.skipped.append(task.file.path)
        else:
            deliver(result)

    return deliver_or_skip


def _home(executor: Executor | None) -> str:
    """The folder that relative paths start from. A worker may have another current folder."""
    return "" if executor is None else str(Path.cwd())


def _way_to(home: str) -> str:
    """The prefix that a worker needs for relative paths. It is empty if the worker is in `home`."""
    return "" if home and os.path.abspath(".") == home else home  # noqa: PTH100


def _check(task: _CheckTask) -> Report | None:
    home = _way_to(task.home)
    report = task.check(os.path.join(home, task.file.path))  # noqa: PTH118 - keeps the spelling
    if task.file.was_searched_for and report.format in MAY_HOLD_NO_DATA:
        from vnaformats.formats.containers.attachment import is_without_data

        if is_without_data(report):
            return None
    return replace(report, path=task.file.path) if home else report


def _failed_check(task: _CheckTask, why: str) -> Report | None:
    return Report(task.file.path, None, (), why.rpartition(f"{task.file.path}: ")[2])


def _conversion_tasks(
    files: Sequence[DataFile], folder: Path, home: str
) -> Iterator[_ConversionTask]:
    # An output can only replace an input of its own name, or one in a folder of that name.
    endangered: dict[str, list[Path]] = defaultdict(list)
    outputs = folder.resolve()
    for path in (Path(file.path) for file in files):
        endangered[split_extension(path.name)[0].casefold()].append(path)
        if (parent := path.parent.resolve()).is_relative_to(outputs):
            for name in parent.relative_to(outputs).parts:
                endangered[name.casefold()].append(path)
    names = UniqueNames(parent.as_posix() for file in files for parent in file.below.parents)
    for file in files:
        wanted = file.below.parent / (split_extension(file.below.name)[0] or "data")
        stem = folder / names.take(wanted.as_posix())
        yield _ConversionTask(file, home, stem, endangered.get(stem.name.casefold(), []))


def _convert(recipe: Recipe, task: _ConversionTask) -> Conversion | None:
    home, outcome = Path(_way_to(task.home)), Conversion(task.file.path)
    try:
        model = prepared(home / task.file.path, recipe, outcome)
        if task.file.was_searched_for and holds_no_data(model) and not outcome.diagnostics:
            return None
        save_under(model, home / task.stem, recipe, outcome, [home / one for one in task.inputs])
    except (ValueError, OSError) as error:
        outcome.failure = describe_failure(error)
        outcome.diagnostics += getattr(error, "diagnostics", ())
    except KeyboardInterrupt:
        if not outcome.targets:
            raise
        outcome.failure = "the conversion was interrupted, so the output may be incomplete"
        raise Interrupted(outcome) from None
    if not task.stem.is_absolute():
        outcome.targets = [target.relative_to(home) for target in outcome.targets]
    return outcome


def _failed_conversion(task: _ConversionTask, why: str) -> Conversion | None:
    return Conversion(task.file.path, failure=why)
