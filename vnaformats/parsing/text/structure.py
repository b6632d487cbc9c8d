"""What can stand inside what, in the trees of a grammar."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache

from vnaformats.parsing.text.conventions import UNNAMED_LINE
from vnaformats.parsing.text.definition import Definition
from vnaformats.parsing.text.parts import Part

MANY = 2


class Structure:
    """A node has the name of its production, of its alias, or of its template."""

    def __init__(self, definitions: Mapping[str, Definition]) -> None:
        self.definitions = definitions
        self.node_names = cache(self._node_names)
        self._makers: dict[str, list[Definition]] = {}
        for one in definitions.values():
            for name in () if one.parameters else {one.name, *self.node_names(one.name)}:
                self._makers.setdefault(name, []).append(one)
        self.known = frozenset(self._makers)
        self.inside = cache(self._inside)

    def _node_names(self, name: str) -> tuple[str, ...]:
        """The names that the nodes of a definition can have."""
        one = self.definitions.get(name)
        if one is None or one.is_terminal:
            return (name,)
        aliases = [part.text for part in one.part.walk() if part.kind == "alias"]
        return (one.template or name, *aliases)

    def is_token(self, node_name: str) -> bool:
        """A literal has a name that Lark makes up, which no definition has."""
        if node_name in self._makers:
            return self._makers[node_name][0].is_terminal
        return UNNAMED_LINE not in node_name

    def body_of(self, node_name: str) -> Part:
        return self._makers[node_name][0].part

    def holds(self, part: Part, name: str) -> bool:
        """Whether a name can occur in a part, at any depth."""
        return any(
            one.text == name or (one.is_name and name in self.inside(one.text))
            for one in part.walk()
        )

    def occurrences(
        self, part: Part, name: str, entered: tuple[str, ...] = (), *, is_deep: bool = True
    ) -> int:
        """How often a name can occur in a part: 0, 1 or MANY.

        Unless the search `is_deep`, it enters only the inlined productions.
        """
        if part.text == name:
            return 1
        if not self.holds(part, name) or (part.is_name and not (is_deep or part.text[0] == "_")):
            return 0
        if part.is_name:
            if part.text in entered:
                return MANY
            body, entered = self.body_of(part.text), (*entered, part.text)
            return self.occurrences(body, name, entered, is_deep=is_deep)
        inner = [self.occurrences(one, name, entered, is_deep=is_deep) for one in part.parts]
        if part.kind == "repeat" and part.most != 1 and inner[0]:
            return MANY
        return max(inner) if part.kind == "choice" else min(sum(inner), MANY)

    def listed_in(self, production: str) -> list[str]:
        """The names of which a production holds a list, such as WORD in `WORD (_BLANK WORD)*`."""
        body, names = self.body_of(production), [production]
        for name in names:
            if name == production or (name.startswith("_") and name in self.definitions):
                names += [one for one in self._used_by(name) if one not in names]
        return [
            node_name
            for name in names[1:]
            if not name.startswith("_") and not self.definitions[name].dialect
            if self.occurrences(body, name, is_deep=False) == MANY
            for node_name in self.node_names(name)
        ]

    def _used_by(self, name: str) -> list[str]:
        makers = (one for one in self._makers.get(name, ()) if not one.is_terminal)
        return [used for one in makers for used in one.part.names()]

    def _inside(self, name: str) -> frozenset[str]:
        """The names of the definitions and nodes that can occur in one, and those of its own."""
        reached = list(dict.fromkeys(self._used_by(name)))
        seen = set(reached)
        for one in reached:
            reached += [used for used in self._used_by(one) if used not in seen]
            seen.update(reached)
        nodes = (node for one in reached for node in self.node_names(one))
        return frozenset({*reached, *nodes, *self.node_names(name)[1:]})
