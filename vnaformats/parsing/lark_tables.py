"""Builds the LALR parser of a grammar."""

from typing import Any

from lark import Lark
from lark.lexer import ContextualLexer

from vnaformats.parsing.lark_source import grammar_path


class _TrustingLexer(ContextualLexer):
    """Skips Lark's search for colliding terminals, which takes seconds. A test makes it."""

    def __init__(self, conf: Any, *arguments: Any, **options: Any) -> None:
        conf.skip_validation = True
        super().__init__(conf, *arguments, **options)


def build_parser(name: str, starts: tuple[str, ...]) -> Lark:
    plugins = {"ContextualLexer": _TrustingLexer}
    return Lark.open(str(grammar_path(name)), parser="lalr", start=list(starts), _plugins=plugins)
