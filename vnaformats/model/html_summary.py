"""A model's summary as an HTML table. Text from a file is escaped, so it stays text."""

from html import escape
from typing import Any

_MOST_LISTED = 32


def as_html(title: str, facts: dict[str, Any]) -> str:
    return f"<div><strong>{escape(title)}</strong>{_cell(facts)}</div>"


def _cell(fact: Any) -> str:
    if isinstance(fact, dict):
        rows = [
            f"<tr><th>{escape(str(name).replace('_', ' '))}</th><td>{_cell(value)}</td></tr>"
            for name, value in fact.items()
        ]
        return f"<table>{''.join(rows)}</table>"
    if isinstance(fact, list | tuple):
        cells = [_cell(item) for item in fact[:_MOST_LISTED]]
        if len(fact) > _MOST_LISTED:
            cells.append(f"and {len(fact) - _MOST_LISTED:,} more")
        return ("" if fact and isinstance(fact[0], dict) else ", ").join(cells)
    if isinstance(fact, float):
        return f"{fact:.12g}"
    return "none" if fact is None else escape(str(fact))
