"""The body of a definition as a tree of parts. Everything that needs a body works from this form.

Spellings that mean the same, such as `[x]`, `x?` and `x~0..1`, give the same parts.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

Kind = Literal["production", "terminal", "text", "pattern", "sequence", "choice", "repeat", "alias"]

_MARKS = {(0, 1): "?", (0, None): "*", (1, None): "+"}


class Part(NamedTuple):
    """A piece of a body.

    `text` is a name, or a literal as the grammar writes it. A literal has its string or regular
    expression in `value`, and its `flags`. A repeat has its part `least` to `most` times.
    """

    kind: Kind
    text: str = ""
    parts: tuple[Part, ...] = ()
    value: str = ""
    flags: str = ""
    least: int = 1
    most: int | None = 1

    @classmethod
    def from_list(cls, stored: list[Any]) -> Part:
        if len(stored) <= 2:
            return cls(*stored)
        kind, text, parts, *rest = stored
        return cls(kind, text, tuple(map(cls.from_list, parts)), *rest)

    def as_list(self) -> list[Any]:
        """The form in which it is stored, without the defaults at its end."""
        fields: list[Any] = list(self)
        while len(fields) > 1 and fields[-1] == Part(self.kind)[len(fields) - 1]:
            fields.pop()
        if len(fields) > 2:
            fields[2] = [part.as_list() for part in self.parts]
        return fields

    @property
    def is_name(self) -> bool:
        return self.kind in ("production", "terminal")

    @property
    def pattern(self) -> str:
        """The regular expression of a literal."""
        return f"(?{self.flags}:{re.escape(self.value) if self.kind == 'text' else self.value})"

    @property
    def mark(self) -> str:
        """What follows a repeated part in Lark's notation."""
        if (self.least, self.most) in _MARKS:
            return _MARKS[self.least, self.most]
        return f"~{self.least}" if self.least == self.most else f"~{self.least}..{self.most}"

    def walk(self) -> Iterator[Part]:
        """This part and all inside it, from left to right."""
        yield self
        for part in self.parts:
            yield from part.walk()

    def names(self) -> list[str]:
        """The productions and terminals that it uses, from left to right and each once."""
        return list(dict.fromkeys(part.text for part in self.walk() if part.is_name))

    def words(self) -> Iterator[Part | str]:
        """The part in Lark's notation: its names and literals, and the marks between them."""
        if self.kind in ("sequence", "choice"):
            for index, part in enumerate(self.parts):
                if index:
                    yield " " if self.kind == "sequence" else " | "
                yield from part._bracketed_if(self.kind == "sequence" and part.kind == "choice")
        elif self.kind == "repeat":
            yield from self.parts[0]._bracketed_if(bool(self.parts[0].parts))
            yield self.mark
        elif self.kind == "alias":
            yield from self.parts[0].words()
            yield f" -> {self.text}"
        else:
            yield self

    def __str__(self) -> str:
        return "".join(word if isinstance(word, str) else word.text for word in self.words())

    def _bracketed_if(self, is_needed: bool) -> list[Part | str]:
        return ["(", *self.words(), ")"] if is_needed else list(self.words())
