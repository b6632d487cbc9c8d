"""What messages call the parts of a grammar, whether or not it describes them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from vnaformats.diagnostics import printable, quoted
from vnaformats.parsing.text.definition import Definition

END_OF_LINE = "the end of the line"


def name_of(
    definitions: Mapping[str, Definition],
    symbol: str,
    pattern: str = "",
    spelling: str | None = None,
) -> str:
    """The start of its description, else its fixed text, else its name in plain words.

    `pattern` and `spelling` serve for a literal that has no name.
    """
    definition = definitions.get(symbol)
    if definition and definition.phrase:
        return printable(definition.phrase)
    if definition and definition.is_terminal and definition.part.kind == "text":
        spelling = definition.part.value
    elif definition or not pattern:
        return symbol.rpartition("__")[2].strip("_").replace("_", " ").lower()
    if spelling and not spelling.strip("\r\n"):
        return END_OF_LINE
    return quoted(spelling) if spelling else f"text that matches {quoted(pattern)}"


def expectation(wanted: Iterable[str], found: str, most: int) -> str:
    """The message for a place where only some things can stand. At `most` so many are listed."""
    *others, last = sorted(set(wanted)) or ["nothing more"]
    if len(others) >= most:
        others, last = others[:most], f"one of {len(others) + 1 - most} more"
    expected = f"{', '.join(others)} or {last}" if others else last
    return f"expected {expected}, found {found}"
