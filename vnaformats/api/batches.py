"""Checking and converting many files, where one bad file never stops the rest."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from vnaformats.api.reading import check, detect
from vnaformats.diagnostics import FormatError, Report
from vnaformats.formats.core.detection import claimed_format
from vnaformats.formats.core.registry import GENERIC_EXTENSIONS, extension_of, format_named
from vnaformats.io.limits import Limits

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from vnaformats.api.converting import Conversion, Recipe

PathLike = str | os.PathLike[str]
Task = TypeVar("Task")
Result = TypeVar("Result")

_MOST_FILES_PER_TASK = 16


def check_many(
    paths: PathLike | Iterable[PathLike],
    *,
    executor: Executor | None = None,
    format: str | None = None,
    limits: Limits | None = None,
    physics: bool = False,
    assume: str | None = None,
) -> list[Report]:
    """A report for each file, in order. Folders are searched for data files.

    A file that cannot be opened gets a report with `failure` set.
    """
    files = [os.fspath(path) for path, _ in find_files(paths)]
    return list(
        checks(files, executor, format=format, limits=limits, physics=physics, assume=assume)
    )


def convert_many(
    paths: PathLike | Iterable[PathLike],
    folder: PathLike,
    *,
    format: str,
    executor: Executor | None = None,
    strict: bool = False,
    limits: Limits | None = None,
    assume: str | None = None,
    **options: Any,
) -> list[Conversion]:
    """Convert each file into a folder, and return what became of each, in order.

    Subfolders are kept, and no two inputs get one output. `options` are those of `write`.
    """
    from vnaformats.api.converting import Recipe

    recipe = Recipe(format=format, strict=strict, limits=limits, assume=assume, options=options)
    return list(conversions(find_files(paths), Path(folder), recipe, executor))


def find_files(paths: PathLike | Iterable[PathLike]) -> list[tuple[PathLike, Path]]:
    """Each file given or found, and its path below the folder that was given."""
    found: list[tuple[PathLike, Path]] = []
    for path in [paths] if isinstance(paths, str | os.PathLike) else paths:
        if Path(path).is_dir():
            found += [(file, file.relative_to(path)) for file in _data_files(Path(path))]
        else:
            found.append((path, Path(Path(path).name)))
    return found


def checks(files: Sequence[str], executor: Executor | None, **options: Any) -> Iterator[Report]:
    if options.get("format"):
        format_named(options["format"])

    return _each(partial(check, **options), _failed_check, files, executor)


def conversions(
    files: Sequence[tuple[PathLike, Path]], folder: Path, recipe: Recipe, executor: Executor | None
) -> Iterator[Conversion]:
    from vnaformats.formats.containers.file_names import UniqueNames, split_extension

    format_named(recipe.format or "")
    folder.mkdir(parents=True, exist_ok=True)
    # An output could only replace an input of its own stem, so each task guards just those.
    namesakes: dict[str, list[Path]] = {}
    names, tasks = UniqueNames(), []
    for parent in {parent for _, below in files for parent in below.parents}:
        names.take(f"{parent.as_posix()}.x")
    for source, _ in files:
        stem = split_extension(Path(source).name)[0].casefold()
        namesakes.setdefault(stem, []).append(Path(source))
    for source, below in files:
        # The stand-in extension makes a number go after the whole stem, whatever dots it has.
        wanted = below.with_name(f"{split_extension(below.name)[0]}.x")
        stem = names.take(wanted.as_posix()).removesuffix(".x")
        tasks.append((source, folder / stem, namesakes.get(Path(stem).name.casefold(), [])))
    return _each(partial(_convert, recipe), _failed_conversion, tasks, executor)


def describe_failure(error: BaseException) -> str:
    """Why something could not be done, in words."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    expected = isinstance(error, ValueError | OSError | ImportError)
    return str(error) if expected else f"{type(error).__name__}: {error}"


def _data_files(folder: Path) -> Iterator[Path]:
    """Those with a format's extension, and those with a vague one whose content is a format's."""
    unreadable: list[OSError] = []
    for parent, folders, names in os.walk(folder, onerror=unreadable.append):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for path in (Path(parent, name) for name in sorted(names) if not name.startswith(".")):
            extension = extension_of(path.name)
            vague = extension in GENERIC_EXTENSIONS or not extension[1:2].isalpha()
            special = path.exists() and not path.is_file()
            if not special and (claimed_format(path.name) or (vague and _is_data(path))):
                yield path
    yield from (Path(error.filename) for error in unreadable)  # so that they fail in the open


def _is_data(path: Path) -> bool:
    try:
        return bool(detect(path))
    except FormatError:
        return False
    except OSError:
        return True


def _each(
    work: Callable[[Task], Result],
    failed: Callable[[Task, str], Result],
    tasks: Sequence[Task],
    executor: Executor | None,
) -> Iterator[Result]:
    if executor is None:
        for task in tasks:
            yield from _attempt(work, failed, [task])
        return
    size = min(len(tasks) // 64 + 1, _MOST_FILES_PER_TASK)
    groups = [tasks[start : start + size] for start in range(0, len(tasks), size)]
    futures = [executor.submit(_attempt, work, failed, group) for group in groups]
    try:
        for group, future in zip(groups, futures, strict=True):
            try:
                yield from future.result()
            except Exception as error:  # the worker itself was lost
                yield from (failed(task, describe_failure(error)) for task in group)
    finally:
        for future in futures:
            future.cancel()


def _attempt(
    work: Callable[[Task], Result], failed: Callable[[Task, str], Result], tasks: Sequence[Task]
) -> list[Result]:
    results = []
    for task in tasks:
        try:
            results.append(work(task))
        except Exception as error:
            results.append(failed(task, describe_failure(error)))
    return results


def _failed_check(path: str, why: str) -> Report:
    return Report(path, None, (), why.removeprefix(f"{path}: "))


def _convert(recipe: Recipe, task: tuple[PathLike, Path, list[Path]]) -> Conversion:
    from vnaformats.api.converting import Conversion, prepared, save_under

    source, stem, inputs = task
    outcome = Conversion(os.fspath(source))
    try:
        save_under(prepared(source, recipe, outcome), stem, recipe, outcome, inputs)
    except (ValueError, OSError) as error:
        outcome.failure = describe_failure(error)
        outcome.diagnostics += getattr(error, "diagnostics", ())
    return outcome


def _failed_conversion(task: tuple[PathLike, Path, list[Path]], why: str) -> Conversion:
    from vnaformats.api.converting import Conversion

    return Conversion(os.fspath(task[0]), failure=why)
