"""`vnaformats info`."""

import itertools
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import click
import orjson

from vnaformats.api.file_tasks import is_other_data
from vnaformats.api.folders import holds_no_data, search
from vnaformats.cli.options import FILE, Reading, member_option, reading_options, showing_doubts
from vnaformats.cli.output import echo_json, exit_status_of, show_failure, show_left_out
from vnaformats.diagnostics import printable
from vnaformats.formats.core.members import INSIDE, measured, members_of, pick_member
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection
from vnaformats.model.network import describe_frequency

_MOST_LISTED = 16
# The lists of a summary whose items --member can pick.
_MEMBER_LISTS = ("members", "packages", "traces")


@click.command(
    epilog="""\b
Examples:
  vnaformats info attenuator.sdatb
  vnaformats info certificate.pdf --json
  vnaformats info open.s1p short.s1p load.s1p"""
)
@click.argument("paths", metavar="FILE_OR_FOLDER...", nargs=-1, required=True, type=FILE)
@click.option(
    "--json",
    "as_json",
    is_flag=True,
    help="Print JSON: an object for one file, or a list for several files or a folder.",
)
@click.option("--verbose", "-v", is_flag=True, help="List the files of a folder that were skipped.")
@member_option
@reading_options
def info(
    paths: tuple[str, ...], as_json: bool, verbose: bool, member: str | None, reading: Reading
) -> None:
    """Show the format, version, ports, sweep and uncertainty of files."""
    found, described, status = search(paths, columns=reading.columns), [], 0
    is_single = len(paths) == 1 and not Path(paths[0]).is_dir()
    for file in found.files:
        try:
            model = reading.model(file.path, lazy=True)
            if file.was_searched_for and holds_no_data(model):
                found.skipped.append(file.path)
                continue
            described.append(_facts(file.path, model, member))
        except (OSError, ValueError) as error:
            if is_other_data(file, error):
                found.skipped.append(file.path)
                continue
            if is_single:
                raise
            show_failure(error)
            status = max(status, exit_status_of(error))
        else:
            if not as_json:
                gap = "\n" if len(described) > 1 else ""
                click.echo(gap + "\n".join(map(printable, _lines(described[-1]))))
    show_left_out(found, verbose, err=True)
    if not described and not status:
        raise ValueError(f"there are no data files in {', '.join(paths)}")
    if as_json:
        echo_json(described[0] if is_single else described)
    raise click.exceptions.Exit(status)


def _facts(path: str, whole: Model, member: str | None) -> dict[str, Any]:
    with showing_doubts(path) as remarks:
        model = whole if member is None else pick_member(whole, member, remarks)
    _show_doubts_as_network(path, model)
    came_from = model.origin or whole.origin
    origin = {k: v for k, v in came_from._asdict().items() if v is not None} if came_from else {}
    summary = orjson.dumps(origin | model.summary(), option=orjson.OPT_SERIALIZE_NUMPY)
    facts: dict[str, Any] = {"path": path} | orjson.loads(summary)  # plain values, null for NaN
    if member is None:
        _add_positions(facts, itertools.count(1))
    return facts


def _show_doubts_as_network(name: str, model: Model) -> None:
    """Prints the assumptions that converting a CITI or IVI file to network data would need."""
    if isinstance(model, Collection):
        for inner_name, member in model.items():
            _show_doubts_as_network(f"{name}{INSIDE}{inner_name}", member)
    elif members_of(model):
        with showing_doubts(name) as remarks, suppress(ValueError):  # it may hold no network
            measured(model, remarks)


def _add_positions(facts: dict[str, Any], positions: Iterator[int]) -> None:
    """Numbers the members as --member does. The traces of all IVI groups count as one list."""
    for group in facts.get("groups", ()):
        _add_positions(group, positions)
    for key in facts.keys() & _MEMBER_LISTS:
        facts[key] = [{"position": next(positions)} | member for member in facts[key]]
        for member in facts[key]:
            _add_positions(member, itertools.count(1))


def _lines(facts: dict[str, Any], indent: str = "") -> Iterator[str]:
    for key, value in facts.items():
        label = indent + key.removesuffix("_hz").replace("_ohm", " (ohm)").replace("_", " ") + ":"
        label = label.replace("z ref", "reference")
        if isinstance(value, dict):
            yield label
            yield from _lines(value, indent + "  ")
        elif value and isinstance(value, list) and isinstance(value[0], dict):
            yield label
            for item in value:
                for number, line in enumerate(_lines(item, indent + "    ")):
                    yield line if number else f"{indent}  - {line.lstrip()}"
        else:
            yield f"{label:<{len(indent) + 18}} {_shown(key, value)}"


def _shown(key: str, value: Any) -> str:
    if isinstance(value, list):
        more = f" ... ({len(value):,} in all)" if len(value) > _MOST_LISTED else ""
        return "  ".join(_shown(key, one) for one in value[:_MOST_LISTED]) + more or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        digits = 3 if key.endswith("std") else 12
        return describe_frequency(value) if key.endswith("_hz") else f"{value:.{digits}g}"
    return "none" if value is None else str(value)
