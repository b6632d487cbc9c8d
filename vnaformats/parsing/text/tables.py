"""The LALR tables of a grammar: loaded if they were built ahead of time, and else built now.

Building them takes longer than checking a small file. Stored tables that do not match the grammar
are ignored, so they can be out of date but never wrong.
"""

import json
import zlib
from pathlib import Path
from typing import NamedTuple

from vnaformats.parsing.text.grammar_comments import grammar_path

_LAYOUT_VERSION = 2


class Tables(NamedTuple):
    """A grammar as Lark compiles it.

    `actions[state][symbol]` is the next state or, if negative, the complement of an index of
    `rules`. A rule has its production, its length, the name of its node (empty if it is inlined),
    and whether a single child replaces that node. `lexers[lexer_of[state]]` lists the terminals
    to try, each with the keywords that take precedence if they match the same text. `starts` has
    the first and last state of each production that no other uses. `statements` has the terminals
    that each can start with, and all that it can contain.
    """

    patterns: dict[str, str]
    spellings: dict[str, str | None]
    rules: list[tuple[str, int, str, bool]]
    actions: list[dict[str, int]]
    lexers: list[list[tuple[str, list[str]]]]
    lexer_of: list[int]
    starts: dict[str, tuple[int, int]]
    statements: dict[str, tuple[list[str], list[str]]]


def load_tables(name: str) -> Tables:
    return stored_tables(name) or _built(name)


def stored_tables(name: str) -> Tables | None:
    """The tables beside the grammar, if they are up to date."""
    path = _path(name)
    stored = json.loads(path.read_bytes()) if path.exists() else {}
    return Tables(**stored["tables"]) if stored.get("for") == _fingerprint(name) else None


def store_tables(name: str) -> None:
    stored = {"for": _fingerprint(name), "tables": _built(name)._asdict()}
    _path(name).write_bytes(json.dumps(stored, separators=(",", ":")).encode() + b"\n")


def _built(name: str) -> Tables:
    from vnaformats.parsing.text.table_builder import build_tables

    return Tables(**build_tables(name))


def _path(name: str) -> Path:
    return grammar_path(name).with_suffix(".tables.json")


def _fingerprint(name: str) -> list[int]:
    content = grammar_path(name).read_bytes().replace(b"\r\n", b"\n")
    return [_LAYOUT_VERSION, len(content), zlib.crc32(content)]
