"""Parses the names of arrays and the texts of keywords by `grammars/text/citi_names.lark`."""

import re
from functools import cache
from pathlib import Path
from typing import Any

from vnaformats import grammars
from vnaformats.importing import IMPORT_LOCK

GRAMMAR_PATH = Path(grammars.__file__).parent / "text" / "citi_names.lark"


def parsed(text: str, start: str) -> Any:
    """Lark's tree, or None if the text is not such a phrase."""
    parser = _parser()
    from lark import UnexpectedInput

    try:
        return parser.parse(text, start)
    except UnexpectedInput:
        return None


def tokens(tree: Any, *terminals: str) -> list[Any]:
    """Each of these terminals in a tree, in order."""
    return list(tree.scan_values(lambda token: token.type in terminals))


def texts(tree: Any, *terminals: str) -> list[str]:
    return list(map(str, tokens(tree, *terminals)))


def chosen(tree: Any, production: str) -> str | None:
    """The name of the terminal that a production, such as `kind`, has in a tree."""
    return next((str(one.children[0].type) for one in tree.find_data(production)), None)


@cache
def pattern(terminal: str) -> re.Pattern[str]:
    return re.compile(_parser().get_terminal(terminal).pattern.to_regexp())


@cache
def _parser() -> Any:
    with IMPORT_LOCK:
        from vnaformats.model.lark_parsers import lalr_parser

    starts = ["array_name", "own_setting", "impedance_hint"]
    return lalr_parser(GRAMMAR_PATH.read_text("utf-8"), starts, source_path=str(GRAMMAR_PATH))
