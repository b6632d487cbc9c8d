"""Builds Lark's own parser for a grammar. Import this late, because Lark is slow to load."""

from typing import Any

from lark import Lark
from lark.lexer import ContextualLexer


class _TrustingLexer(ContextualLexer):
    """Skips Lark's search for colliding terminals, which is slow. Only the tests need it."""

    def __init__(self, conf: Any, *arguments: Any, **options: Any) -> None:
        conf.skip_validation = True
        super().__init__(conf, *arguments, **options)


def lalr_parser(grammar: Any, starts: list[str], **options: Any) -> Any:
    plugins = {"ContextualLexer": _TrustingLexer}
    return Lark(grammar, parser="lalr", start=starts, _plugins=plugins, **options)
