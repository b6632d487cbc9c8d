"""Builds the LALR parser of a grammar, or loads the tables that were built ahead of time.

Building takes longer than checking a small file. Tables that do not match both the grammar and
the installed Lark are ignored, so they can be out of date but never wrong.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

import lark
from lark import Lark
from lark.grammar import Rule
from lark.lexer import ContextualLexer, TerminalDef

from vnaformats.parsing.text.grammar_comments import grammar_path


class _TrustingLexer(ContextualLexer):
    """Skips Lark's search for colliding terminals, which takes seconds. A test makes it."""

    def __init__(self, conf: Any, *arguments: Any, **options: Any) -> None:
        conf.skip_validation = True
        super().__init__(conf, *arguments, **options)


def build_parser(name: str, starts: tuple[str, ...]) -> Lark:
    if (path := tables_path(name)).exists():
        tables = json.loads(path.read_bytes(), object_hook=_with_number_keys)
        if tables["for"] == [fingerprint(name, starts), lark.__version__]:
            return Lark.load(tables)
    return _built(name, starts)


def tables_text(name: str, starts: tuple[str, ...]) -> str:
    data, memo = _built(name, starts).memo_serialize([TerminalDef, Rule])
    data["options"] |= {"_plugins": {}, "source_path": None}
    tables = {"for": [fingerprint(name, starts), lark.__version__], "data": data, "memo": memo}
    return json.dumps(tables, separators=(",", ":"), default=sorted) + "\n"


def tables_path(name: str) -> Path:
    return grammar_path(name).with_suffix(".tables.json")


def fingerprint(name: str, starts: tuple[str, ...]) -> str:
    return hashlib.sha256(grammar_path(name).read_bytes() + repr(starts).encode()).hexdigest()


def _built(name: str, starts: tuple[str, ...]) -> Lark:
    plugins = {"ContextualLexer": _TrustingLexer}
    return Lark.open(str(grammar_path(name)), parser="lalr", start=list(starts), _plugins=plugins)


def _with_number_keys(mapping: dict[str, Any]) -> dict[Any, Any]:
    return {int(key) if key.isdigit() else key: value for key, value in mapping.items()}
