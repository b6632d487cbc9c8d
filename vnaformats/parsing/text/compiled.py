"""A grammar as Lark compiles it: its definitions and its LALR tables.

Importing Lark takes longer than checking a small file, so these are stored in `stored/` for our
own grammars. What does not match the grammar and its imports is ignored and built again in memory,
so it can be out of date but never wrong.
"""

from __future__ import annotations

import json
import re
import zlib
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.text.conventions import ANY_LINE, FILE, LINE_END, grammar_path
from vnaformats.parsing.text.definition import Definition

if TYPE_CHECKING:
    from vnaformats.parsing.text.notation import Notation

_LAYOUT_VERSION = 3
_STORED = Path(__file__).with_name("stored")


class Tables(NamedTuple):
    """The LALR tables of a grammar.

    `actions[state][symbol]` is the next state or, if negative, the complement of an index of
    `rules`. A rule has its production, its length, the name of its node (empty if it is inlined),
    and whether a single child replaces that node. `lexers[lexer_of[state]]` lists the terminals
    to try, each with the keywords that take precedence if they match the same text. `starts` has
    the first and last state of each production that no other uses. `statements` has the terminals
    that each can start with, and all that it can contain. The tokens of the `kept` terminals
    become nodes.
    """

    patterns: dict[str, str]
    spellings: dict[str, str | None]
    rules: list[tuple[str, int, str, bool]]
    actions: list[dict[str, int]]
    lexers: list[list[tuple[str, list[str]]]]
    lexer_of: list[int]
    starts: dict[str, tuple[int, int]]
    statements: dict[str, tuple[list[str], list[str]]]
    kept: list[str]


class Compiled:
    """One grammar. Each of its forms is loaded or built when it is first needed."""

    def __init__(self, path: Path, *, is_ours: bool = False) -> None:
        self.path, self.name, self._is_ours = path, path.stem, is_ours

    @cached_property
    def notation(self) -> Notation:
        from vnaformats.parsing.text.notation import Notation

        return Notation(self.path)

    @cached_property
    def definitions(self) -> dict[str, Definition]:
        return {row[0]: Definition(*row) for row in self._data["definitions"]}

    @property
    def opening(self) -> list[str]:
        """The comments at the top of the file: a title, and an introduction."""
        return list(self._data["opening"])

    @property
    def ignored(self) -> list[str]:
        """The terminals of `%ignore`."""
        return list(self._data["ignored"])

    @cached_property
    def tables(self) -> Tables:
        return Tables(**(self._stored_tables or self._built("tables")))

    @cached_property
    def patterns(self) -> dict[str, str]:
        """The regular expression of each terminal, also of those without a name."""
        if self.is_stored:
            return self.tables.patterns
        productions = [name for name, one in self.definitions.items() if not one.is_terminal]
        return self.notation.patterns(productions)

    @property
    def is_stored(self) -> bool:
        """Whether its tables were built ahead, so that Lark is not needed."""
        return self._stored_tables is not None

    def definition(self, name: str) -> Definition:
        """One definition, without the cost of making all the others."""
        for row in self._data["definitions"]:
            if row[0] == name:
                return Definition(*row)
        raise GrammarError(f"{self.path.name} does not define {name}")

    def alternatives(self, production: str, inside: tuple[str, ...] = ()) -> list[str]:
        """The names without a leading underscore in a body and in its inlined productions."""
        if production not in self.definitions:
            raise GrammarError(f"{self.path.name} does not define {production}")
        found = []
        for name in self.definitions[production].part.names():
            if not name.startswith("_"):
                found.append(name)
            elif not self.definitions[name].is_terminal and name not in inside:
                found += self.alternatives(name, (*inside, name))
        return list(dict.fromkeys(found))

    def unused_productions(self) -> list[str]:
        """The productions that no other production uses."""
        every = self.definitions.values()
        productions = [one for one in every if not (one.is_terminal or one.parameters)]
        used = {name for one in productions for name in one.part.names() if name != one.name}
        return [one.name for one in productions if one.name not in used]

    def is_only_skipped(self, line: str) -> bool:
        """Whether a line is all in the line end or in an ignored terminal, as a comment is."""
        patterns = self.patterns
        return any(
            re.fullmatch(patterns[name], text)
            for name in (LINE_END, *self.ignored)
            if name in patterns
            for text in (line + "\n", line.strip())
        )

    def stored(self, form: str) -> Any:
        """The stored "notation" or "tables", or None unless they are up to date."""
        try:
            stored = json.loads(self._stored_path(form).read_bytes()) if self._is_ours else None
            if stored and stored["for"] == self._fingerprint(list(stored["for"])):
                return stored[form]
        except FileNotFoundError:
            pass
        return None

    def store(self, form: str) -> None:
        content = self._built(form)
        if form == "notation":  # a stored file must not name a folder of this machine
            for row in content["definitions"]:
                row[3] = Path(row[3]).name
        fingerprint = self._fingerprint([path.name for path in self.notation.files])
        text = json.dumps({"for": fingerprint, form: content}, separators=(",", ":"))
        self._stored_path(form).write_bytes(text.encode() + b"\n")

    @cached_property
    def _stored_tables(self) -> Any:
        return self.stored("tables")

    @cached_property
    def _data(self) -> Any:
        return self.stored("notation") or self._built("notation")

    def _built(self, form: str) -> dict[str, Any]:
        if form == "notation":
            return self.notation.as_data()
        from vnaformats.parsing.text.table_builder import build_tables

        starts = self.unused_productions()
        starts += [one for one in (FILE, ANY_LINE) if one in self.definitions and one not in starts]
        return build_tables(self.notation, starts)

    def _stored_path(self, form: str) -> Path:
        return _STORED / f"{self.name}.{form}.json"

    def _fingerprint(self, files: list[str]) -> dict[str, list[int]]:
        found = {}
        for name in files:
            content = self.path.with_name(name).read_bytes().replace(b"\r\n", b"\n")
            found[name] = [_LAYOUT_VERSION, len(content), zlib.crc32(content)]
        return found


@cache
def our_grammar(name: str) -> Compiled:
    """A grammar in `grammars/text`."""
    return Compiled(grammar_path(name), is_ours=True)


def definitions(name: str) -> dict[str, Definition]:
    return our_grammar(name).definitions


def keyword_of(grammar: str, terminal: str) -> bytes:
    """The pattern of the first literal in each alternative of one of our terminals."""
    body = our_grammar(grammar).definition(terminal).part
    patterns = []
    for alternative in body.parts if body.kind == "choice" else [body]:
        first = next(part for part in alternative.walk() if not part.parts)
        if first.is_name:
            patterns.append(keyword_of(grammar, first.text))
        else:
            patterns.append(
                (re.escape(first.value) if first.kind == "text" else first.value).encode()
            )
    return b"(?:%b)" % b"|".join(patterns)
