"""A Kaitai type under construction, and the grammar's expressions in Kaitai's language."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from vnaformats.grammars.binary.expressions import COMPARISONS, ELEMENT, Name, Operation, Term

Entry = dict[str, Any]

_LOGICAL = {"&": "and", "|": "or"}


class Meaning(NamedTuple):
    """What an expression needs to know of a value.

    `type` is its Kaitai type. `enum` names its enumeration, and `scope` has its fields.
    """

    type: str = "s4"
    enum: str | None = None
    scope: Scope | None = None


class Value(NamedTuple):
    text: str
    meaning: Meaning = Meaning()


TRUTH = Meaning("bool")


@dataclass
class Scope:
    """One Kaitai type.

    A value from outside it becomes a parameter, since Kaitai's `_parent` loses its type when a
    structure is used in two places. `arguments` says which name each parameter stands for.
    A scope that is a `wrapper` has no structure of its own in the grammar. `element` is what the
    last repetition reads.
    """

    name: str
    outer: Scope | None = None
    wrapper: bool = False
    given: dict[str, Term] | None = None
    seq: list[Entry] = field(default_factory=list)
    instances: dict[str, Entry] = field(default_factory=dict)
    fields: dict[str, Meaning] = field(default_factory=dict)
    parameters: dict[str, Meaning] = field(default_factory=dict)
    arguments: dict[str, Term] = field(default_factory=dict)
    carried: list[str] = field(default_factory=list)
    has_bits: bool = False
    element: Meaning | None = None

    def value(self, term: Term) -> Value:
        if isinstance(term, Name):
            return self._named(term.path)
        if isinstance(term, Operation):
            return self._operation(term)
        text = json.dumps(list(term) if isinstance(term, bytes) else term)
        return Value(text, TRUTH if isinstance(term, bool) else Meaning())

    def text(self, term: Term) -> str:
        return unbracketed(self.value(term).text)

    def number(self, term: Term) -> int | str:
        return term if isinstance(term, int) else self.text(term)

    def condition(self, term: Term) -> str:
        text, meaning = self.value(term)
        return text if meaning == TRUTH else f"({text} != 0)"

    def _named(self, path: tuple[str, ...]) -> Value:
        first, *rest = path
        if first == ELEMENT and (element := self.element):
            return element.scope._own(rest, "_.") if element.scope else Value("_", element)
        if first == "_root" and self._shares_the_root():
            return self._root()._own(rest, "_root.")
        if first == "_root" and self.given is not None:
            return self._own(rest)
        if first == "_params" and self.given is not None:
            return self._parameter(rest[0], self.given[rest[0]])
        if first in ("_root", "_params") or self.wrapper:
            return self._parameter(path[-1], Name(path))
        if first == "_":
            return self._parameter(path[-1], Name(tuple(rest)))
        return self._own(list(path))

    def _root(self) -> Scope:
        return self if self.outer is None else self.outer._root()

    def _shares_the_root(self) -> bool:
        return self.outer is None or (self.given is None and self.outer._shares_the_root())

    def _own(self, names: list[str], prefix: str = "") -> Value:
        meaning, names = Meaning(scope=self), list(map(identifier, names))
        for name in names:
            if meaning.scope is None or name not in meaning.scope.fields:
                raise TypeError(f"it cannot refer to {'.'.join(names)} here")
            meaning = meaning.scope.fields[name]
        if meaning.scope is not None:
            raise TypeError(f"it cannot calculate with {'.'.join(names)}")
        return Value(prefix + ".".join(names), meaning)

    def _parameter(self, name: str, term: Term) -> Value:
        if self.outer is None:
            raise TypeError(f"it has no value for {name}")
        name = f"given_{identifier(name)}"
        self.parameters[name], self.arguments[name] = self.outer.value(term).meaning, term
        return Value(name, self.parameters[name])

    def _operation(self, term: Operation) -> Value:
        left, right = self.value(term.left), self.value(term.right)
        if term.symbol in _LOGICAL and left.meaning == right.meaning == TRUTH:
            return Value(f"({left.text} {_LOGICAL[term.symbol]} {right.text})", TRUTH)
        if (
            term.symbol == "=="
            and TRUTH in (left.meaning, right.meaning)
            and 0 in (term.left, term.right)
        ):
            return Value(f"(not {right.text if term.left == 0 else left.text})", TRUTH)
        if left.meaning.enum and isinstance(term.right, str):
            right = Value(f"{left.meaning.enum}::{identifier(term.right)}")
        first, second = (
            f"{one.text}.to_i" if one.meaning == TRUTH else one.text for one in (left, right)
        )
        text = f"({first} {term.symbol.replace('//', '/')} {second})"
        return Value(text, TRUTH if term.symbol in COMPARISONS else Meaning())


def identifier(name: str) -> str:
    """A name in lower snake case that starts with a letter, as Kaitai requires."""
    if re.fullmatch("[a-z][a-z0-9_]*", name):
        return str(name)
    words = re.findall(r"[A-Z]+(?![a-z])\d*|[A-Z]?[a-z][a-z\d]*|\d+", name)
    joined = "_".join(words).lower()
    return joined if joined[:1].isalpha() else f"value_{joined}"


def unbracketed(text: str) -> str:
    """The text without its outermost brackets. Every operation is generated with brackets."""
    return text[1:-1] if text.startswith("(") else text
