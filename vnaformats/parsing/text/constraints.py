"""The constraints that stand in the comments above a definition, such as `Range: 1 to 2.`"""

from __future__ import annotations

import math
import re
from collections.abc import Container, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.text import general_rules
from vnaformats.parsing.text.conventions import is_rows
from vnaformats.parsing.text.definition import CONSTRAINTS, Declaration, Definition, Verdict

if TYPE_CHECKING:
    from vnaformats.parsing.text.structure import Structure

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_FROM_TO = re.compile(rf"({_NUMBER}) to ({_NUMBER})")
_BOUND = re.compile(rf"(at least|above|at most|below) ({_NUMBER})")
_ENDLESS_NUMBER = re.compile(r"\d{640}")  # Python may refuse to convert it
_NAMES = r"\w+(?:, *\w+)*"
# The form of each argument, and an example for the message if it has another.
_FORMS = {
    "Range": (".+", "'Range: 1 to 9.', 'Range: above 0.' or 'Range: at least 0 and below 1.'"),
    "Counts": (r"\w+", "'Counts: table.'"),
    "Size": (r"(?:\d+ times )?\w+", "'Size of labels: 2 times ports.' or 'Size of labels: 4.'"),
    "Columns": (r"[^,]+(?:,[^,]+)*", "'Columns: frequency, real, imaginary.'"),
    "Unique": (_NAMES, "'Unique: NAME.'"),
    "Increasing": (_NAMES, "'Increasing: frequency.'"),
    "Required": (_NAMES, "'Required: unit, points.'"),
}
_GENERAL_RULES = {
    "Range": general_rules.OUT_OF_RANGE,
    "Counts": general_rules.WRONG_COUNT,
    "Size": general_rules.WRONG_COUNT,
    "Columns": general_rules.WRONG_COLUMNS,
    "Unique": general_rules.NOT_UNIQUE,
    "Increasing": general_rules.NOT_INCREASING,
    "Required": general_rules.MISSING,
}


class Bounds(NamedTuple):
    """The least and the greatest number that is allowed, and whether it must be whole."""

    low: float = -math.inf
    high: float = math.inf
    is_whole: bool = False

    @classmethod
    def of(cls, text: str) -> Bounds | None:
        low, high, is_whole = cls()
        if found := _FROM_TO.fullmatch(text):
            low, high = _exact(found[1]), _exact(found[2])
        for words in () if found else re.split(r",? and |, ", text):
            if words == "whole":
                is_whole = True
                continue
            if not (bound := _BOUND.fullmatch(words)):
                return None
            value = _exact(bound[2])
            if bound[1] in ("at least", "above"):
                low = math.nextafter(value, math.inf) if bound[1] == "above" else value
            else:
                high = math.nextafter(value, -math.inf) if bound[1] == "below" else value
        return cls(low, high, is_whole) if low <= high else None

    def holds(self, numbers: Any) -> Any:
        """For a number or for each of an array, whether it is allowed."""
        is_inside = (numbers >= self.low) & (numbers <= self.high)
        return is_inside & (numbers.real % 1 == 0) if self.is_whole else is_inside


class Constraint(NamedTuple):
    """One constraint of the definition `owner`. `wording` is its argument, without the rule.

    `subject` is the part or the column that it is about, if that is not the owner itself.
    """

    key: str
    owner: str
    subject: str
    wording: str
    verdict: Verdict | None
    line: int

    @property
    def names(self) -> list[str]:
        return [name.strip() for name in self.wording.split(",")]

    @property
    def bounds(self) -> Bounds:
        return Bounds.of(self.wording) or Bounds()

    @property
    def allowed(self) -> str:
        """A range as it stands after "must be"."""
        return self.wording if self.wording[0].isalpha() else f"from {self.wording}"

    @property
    def if_broken(self) -> Verdict:
        return self.verdict or Verdict(_GENERAL_RULES[self.key].code, refuses=True)

    @property
    def multiple(self) -> tuple[int, str]:
        """The factor and the name in `2 times ports`. The name is empty for a fixed size."""
        factor, _, name = self.wording.rpartition(" times ")
        return (int(name), "") if name.isdecimal() and not factor else (int(factor or 1), name)

    def looks_at(self, parts: Container[str]) -> list[str]:
        """The names whose text it depends on. `parts` are those of its owner."""
        names = [self.subject if self.subject in parts else self.owner]
        if self.key == "Counts":
            names.append(self.wording)
        if self.key == "Size" and self.multiple[1]:
            names.append(self.multiple[1])
        return names


def constraints_of(structure: Structure, *, is_strict: bool = True) -> dict[str, list[Constraint]]:
    """The constraints of each definition that has any. A mistake in one raises GrammarError.

    Unless the grammar `is_strict`, a comment that only starts like a constraint is passed over.
    """
    found: dict[str, list[Constraint]] = {}
    for definition in structure.definitions.values():
        for declaration in () if definition.template else definition.declarations:
            if declaration.key not in CONSTRAINTS:
                continue
            if constraints := list(_read(definition, declaration)):
                found.setdefault(definition.name, []).extend(constraints)
            elif is_strict:
                raise _malformed(definition, declaration)
    for name, constraints in found.items():
        constraints.sort(key=lambda one: one.key != "Columns")
        for one in constraints.copy():
            if mistake := _problem(one, structure, columns_in(name, found, structure)):
                if is_strict or one.key == "Counts":
                    raise structure.definitions[name].mistake(mistake, one.line)
                constraints.remove(one)
    return found


def is_own_range(one: Declaration | Constraint) -> bool:
    """Whether it is a range of its definition as a whole, rather than of a part or a column."""
    return one.key == "Range" and not one.subject


def own_ranges(definition: Definition) -> Iterator[Constraint]:
    for declaration in filter(is_own_range, definition.declarations):
        if (found := next(_read(definition, declaration), None)) is None:
            raise _malformed(definition, declaration)
        yield found


def columns_in(
    owner: str, constraints: dict[str, list[Constraint]], structure: Structure
) -> dict[str, tuple[Constraint, int]]:
    """Each column in a definition: the constraint that names it, and its position."""
    return {
        column: (one, position)
        for name in (*sorted(structure.inside(owner)), owner)
        for one in constraints.get(name, ())
        if one.key == "Columns"
        for position, column in enumerate(one.names)
    }


def _malformed(definition: Definition, declaration: Declaration) -> GrammarError:
    problem = f"write this constraint like {_FORMS[declaration.key][1]}"
    return definition.mistake(problem, declaration.line)


def _exact(number: str) -> float:
    return int(number) if number.lstrip("+-").isdecimal() else float(number)


def _read(definition: Definition, declaration: Declaration) -> Iterator[Constraint]:
    """Nothing if it is not well formed, and one for each name if it applies to each in turn."""
    key, subject, argument, line = declaration
    wording, has_rule, rule = argument.partition("; else ")
    verdict = Verdict.of(rule)
    if not re.fullmatch(_FORMS[key][0], wording) or (has_rule and not verdict):
        return
    if _ENDLESS_NUMBER.search(wording):
        return
    if (key == "Range" and not Bounds.of(wording)) or (key == "Size" and not subject):
        return
    constraint = Constraint(key, definition.name, subject, wording, verdict, line)
    if key in ("Unique", "Increasing", "Required"):
        yield from (constraint._replace(subject=name, wording=name) for name in constraint.names)
    else:
        yield constraint


def _problem(
    constraint: Constraint, structure: Structure, columns: dict[str, tuple[Constraint, int]]
) -> str | None:
    key, owner, subject, wording, _, _ = constraint
    is_column = key in ("Range", "Unique", "Increasing") and subject in columns
    parts = [] if is_column else [subject]
    parts.append(constraint.multiple[1] if key == "Size" else "")
    for name in filter(None, parts):
        if name not in structure.inside(owner):
            return f"{owner} has no part or column named {name}"
    if key == "Counts" and not any(
        {owner, wording} <= {name, *structure.inside(name)} for name in structure.known
    ):
        return f"there is no {wording} for {owner} to count"
    if key == "Columns" and structure.definitions[owner].is_terminal and not is_rows(owner):
        return f"{owner} is one token, so it has no columns"
    if key == "Columns" and len(set(constraint.names)) < len(constraint.names):
        return "two columns have the same name"
    for name in filter(None, [owner, *parts, wording if key == "Counts" else ""]):
        definition = structure.definitions.get(name)
        if name.startswith("_") or (definition and "?" in definition.modifiers):
            return f"a constraint needs a node for {name}, so remove the _ or ? before its name"
    return None
