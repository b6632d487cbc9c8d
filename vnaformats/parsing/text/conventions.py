"""The names that have a meaning in a text grammar, and the place of our own grammars."""

from pathlib import Path

import vnaformats.grammars

GRAMMARS = Path(vnaformats.grammars.__file__).parent

FILE = "file"
ANY_LINE = "any_line"
LINE_END = "_EOL"
COMMENT_MARK = "_COMMENT_MARK"
# The terminals that a grammar declares if indentation matters, as for Lark's indenter.
INDENT, DEDENT = "_INDENT", "_DEDENT"
# Between the name of a section and a number, in the name that one of its lines is given.
UNNAMED_LINE = " line "


def is_run(symbol: str) -> bool:
    """Whether a symbol is a terminal that matches whole lines, many at a time."""
    return symbol in ("ROWS", "LINES") or symbol.endswith(("_ROWS", "_LINES"))


def is_rows(symbol: str) -> bool:
    """Whether a symbol is a run of lines that hold numbers."""
    return symbol == "ROWS" or symbol.endswith("_ROWS")


def grammar_path(name: str) -> Path:
    return GRAMMARS / "text" / f"{name}.lark"
