"""Checking and converting many files, where one bad file never stops the rest."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vnaformats.api.changes import Changes, frequencies_for
from vnaformats.api.check_tasks import check_each
from vnaformats.api.conversion_tasks import convert_each
from vnaformats.api.converting import Conversion, Recipe
from vnaformats.api.folders import PathLike, PathPatterns, search
from vnaformats.api.reading import check, require_valid
from vnaformats.diagnostics import Report
from vnaformats.io.limits import Limits
from vnaformats.io.source import Columns
from vnaformats.model.base import Model

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from numpy.typing import ArrayLike


def check_many(
    paths: PathLike | Iterable[PathLike],
    *,
    executor: Executor | None = None,
    format: str | None = None,
    limits: Limits | None = None,
    physics: bool = False,
    assume: str | None = None,
    columns: Columns | None = None,
    exclude: str | Iterable[str] = (),
) -> list[Report]:
    """Check files and the data files in folders, and return a report for each, in order.

    A file that cannot be opened gets a report with `failure` set. `exclude` has wildcard patterns
    for files and folders to leave out. The other arguments are those of `check`. After Ctrl-C,
    the KeyboardInterrupt has the reports so far as its `results`.
    """
    require_valid(format, assume, columns)
    found = search(paths, PathPatterns(exclude).excludes, columns=columns)
    work = partial(
        check, format=format, limits=limits, physics=physics, assume=assume, columns=columns
    )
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
    columns: Columns | None = None,
    exclude: str | Iterable[str] = (),
    member: str | int | None = None,
    resample: int | PathLike | ArrayLike | Model | None = None,
    **options: Any,
) -> list[Conversion]:
    """Convert each file into a folder, and return a `Conversion` for each, in order.

    Subfolders are kept, no two inputs get the same output, and no input is overwritten.

    The data can also be changed, as with `vnaformats convert`: `sort=True`, `keep="mean"`,
    `band=(1e9, 5e9)`, `resample=` (a number of points, the frequencies, or a file that has them),
    `resample_method="polar"`, `renormalize=50`, `waves="power"`, `single_ended=True`,
    `mixed_mode=[(1, 2), (3, 4)]`, `ports=[3, 1]` and `kind="Z"`.
    All other `options` are those of `write`. `exclude` and Ctrl-C
    work as in `check_many`.
    """
    require_valid(format, assume, columns)
    changes = Changes.taken_from(options, resample=frequencies_for(resample, limits))
    recipe = Recipe(
        format=format,
        strict=strict,
        limits=limits,
        assume=assume,
        columns=columns,
        member=None if member is None else str(member),
        changes=changes,
        options=options,
    )
    found = search(paths, PathPatterns(exclude).excludes, folder, columns=columns)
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
