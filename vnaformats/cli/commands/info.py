"""`vnaformats info`."""

from collections.abc import Iterator
from typing import Any

import click
import orjson

from vnaformats.api.converting import pick_member
from vnaformats.cli.options import FILE, load_model, member_option, reading_options
from vnaformats.cli.output import echo_json
from vnaformats.diagnostics import printable
from vnaformats.io.limits import Limits
from vnaformats.model.network import describe_frequency

_MOST_LISTED = 16


@click.command(
    epilog="""\b
Examples:
  vnaformats info attenuator.sdatb
  vnaformats info certificate.pdf --json"""
)
@click.argument("file", type=FILE)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@member_option
@reading_options
def info(file: str, as_json: bool, member: str | None, format: str | None, limits: Limits) -> None:
    """Show a file's format, version, ports, sweep and uncertainty."""
    model = load_model(file, format, limits)
    came_from = model.origin
    if member is not None:
        model = pick_member(model, member, [])
    origin = {k: v for k, v in (model.origin or came_from)._asdict().items() if v is not None}
    summary = orjson.dumps(origin | model.summary(), option=orjson.OPT_SERIALIZE_NUMPY)
    facts = {"path": file} | orjson.loads(summary)  # plain values, and null for NaN
    if as_json:
        echo_json(facts)
    else:
        click.echo("\n".join(map(printable, _lines(facts))))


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
