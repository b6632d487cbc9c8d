"""`vnaformats formats`"""

from __future__ import annotations

import json
import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from vnaformats.formats.core.registry import Format

_WIDTH = 80
_EXAMPLES = """\b
Examples:
  vnaformats formats
  vnaformats formats touchstone sdatb
  vnaformats formats --json
"""


@click.command(epilog=_EXAMPLES)
@click.argument("names", metavar="[FORMAT]...", nargs=-1)
@click.option(
    "--json", "as_json", is_flag=True, help="Print JSON, with one object for each format."
)
def formats(names: tuple[str, ...], as_json: bool) -> None:
    """List the formats and what each of them can hold."""
    from vnaformats.formats.core.registry import FORMATS, format_named

    chosen = list(dict.fromkeys(map(format_named, names or FORMATS)))
    if as_json:
        click.echo(json.dumps([_record(one) for one in chosen], indent=2))
    else:
        click.echo("\n".join([*_listing(chosen), *_matrix(chosen)]))


def _record(format: Format) -> dict[str, Any]:
    """`holds` is what is written. It and `reads` are null for a format without network data."""
    from vnaformats.formats.core.features import Feature
    from vnaformats.generate.manual.capabilities import features_read, has_features, versions_of

    def named(features: frozenset[Feature]) -> list[str] | None:
        names = [one.name.lower() for one in Feature if one in features]
        return names if has_features(format) else None

    return {
        "name": format.name,
        "title": format.title,
        "extensions": list(format.extensions),
        "readable": format.codec.read is not None,
        "writable": bool(format.codec.takes),
        "versions": [
            {
                "version": one,
                "holds": named(format.codec.holds[one]),
                "reads": named(features_read(format.codec, one)),
            }
            for one in versions_of(format) or [None]
        ],
    }


def _listing(chosen: list[Format]) -> Iterator[str]:
    from vnaformats.generate.manual.capabilities import versions_of

    indent = max(len(one.name) for one in chosen) + 2
    for one in chosen:
        text = f"{one.title} ({' '.join(one.extensions)})" if one.extensions else one.title
        if not one.codec.read:
            text += ", can only be written"
        if not one.codec.takes:
            text += ", can only be read"
        if versions := versions_of(one):
            text += f", versions {' '.join(map(str, versions))}"
        yield from _wrapped(one.name.ljust(indent), text)


def _matrix(chosen: list[Format]) -> Iterator[str]:
    """Each column heading has its own line, so that a column is only two characters wide."""
    from vnaformats.generate.manual import capabilities

    if columns := capabilities.columns(chosen):
        for heading, features in capabilities.FEATURE_GROUPS.items():
            yield from ("", click.style(f"{heading}:", bold=True), "")
            for number, column in enumerate(columns):
                yield from _wrapped("| " * number, "; ".join(column.labels), "| " * (number + 1))
            yield " ".join("|" * len(columns))
            for feature in features:
                marks = " ".join(column.support[feature].letter for column in columns)
                yield from _wrapped(f"{marks}  ", capabilities.label_of(feature))
        yield ""
        yield from (f"{one.letter}  {one.meaning}" for one in capabilities.Support)
        yield from ("", "Versions are in brackets.")
    for remark in capabilities.remarks(chosen):
        yield from _wrapped("", remark)


def _wrapped(start: str, text: str, indent: str | None = None) -> list[str]:
    indent = " " * len(start) if indent is None else indent
    return textwrap.wrap(text, _WIDTH, initial_indent=start, subsequent_indent=indent)
