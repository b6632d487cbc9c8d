"""Converts the files that a search has found into a folder, each as a task of its own."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from vnaformats.api.converting import Conversion, Recipe, prepared, save_under
from vnaformats.api.file_tasks import home_for, is_other_data, unless_skipped, way_to
from vnaformats.api.folders import DataFile, Search, holds_no_data
from vnaformats.api.workers import Interrupted, describe_failure, run_each
from vnaformats.formats.core.registry import split_extension
from vnaformats.formats.core.unique_names import UniqueNames

if TYPE_CHECKING:
    from concurrent.futures import Executor


class _ConversionTask(NamedTuple):
    """`stem` is the output without its extension, and `inputs` are the files it might replace."""

    file: DataFile
    home: str
    stem: Path
    inputs: list[Path]


def convert_each(
    found: Search,
    folder: Path,
    recipe: Recipe,
    executor: Executor | None,
    deliver: Callable[[Conversion], None],
) -> None:
    """Deliver the outcome for each file, in order. PDFs and ZIPs without data count as skipped."""
    folder.mkdir(parents=True, exist_ok=True)
    tasks = list(_conversion_tasks(found.files, folder, home_for(executor)))
    work = partial(_convert, recipe)
    run_each(work, _failed_conversion, tasks, executor, unless_skipped(found, deliver))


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
    home, outcome = Path(way_to(task.home)), Conversion(task.file.path)
    try:
        model = prepared(home / task.file.path, recipe, outcome)
        if task.file.was_searched_for and holds_no_data(model) and not outcome.diagnostics:
            return None
        save_under(model, home / task.stem, recipe, outcome, [home / one for one in task.inputs])
    except (ValueError, OSError) as error:
        if is_other_data(task.file, error):
            return None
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
