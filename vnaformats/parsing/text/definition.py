"""A production or terminal, with what the comments directly above it say.

The comments describe it, for the messages and the manual. Some of their lines are declarations,
which `docs/text-grammars.md` lists:

    // Dialect TS011: a departure from the specification, and the rule that it breaks.
    // If missing: TS005; assumed: read as 21_12.
    // If repeated: TS007, refused.
    // Range: 1 to 2.
"""

from __future__ import annotations

import re
from functools import cached_property
from typing import Any, NamedTuple

from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.text.parts import Part

_RULE = r"([A-Z][A-Z0-9]*\d)(, refused)?(?:; assumed: (.*))?"
CONSTRAINTS = ("Range", "Counts", "Size", "Columns", "Unique", "Increasing", "Required")
_KEYS = "|".join([*CONSTRAINTS, "Separator", "Numbers", "Goes on over", "Goes on up to"])
_DECLARATION = re.compile(
    rf"(If (?:missing|repeated|misplaced|malformed|unknown|used)|{_KEYS}"
    r'|Examples(?=(?: of \w+)?: "))(?: of ((?<=Range of )[\w ]+|\w+))?: *(.*?)\.?'
    r"|(Never assumed|Usually once|Usually absent)\.?"
)
_CONSTRAINT_IN_PROSE = re.compile(r"(?<=\.) (?=(?:Range|Counts|Columns|Unique|Increasing):)")
_DIALECT = re.compile(r"Dialect ([A-Z][A-Z0-9]*\d)(, refused)?: ")


class Verdict(NamedTuple):
    """The rule that a fault breaks, whether the file is then refused, and what is assumed."""

    code: str
    refuses: bool = False
    assumed: str | None = None

    @classmethod
    def of(cls, text: str) -> Verdict | None:
        found = re.fullmatch(_RULE, text)
        return cls(found[1], bool(found[2]), found[3]) if found else None


class Declaration(NamedTuple):
    """A line of the form `KEY: argument.` or `KEY of subject: argument.`, and its number."""

    key: str
    subject: str
    argument: str
    line: int


class Definition:
    """A production or terminal. `dialect` is the code of the rule that it breaks, if any.

    `part` is its body; a terminal that is only declared has none. `modifiers` are Lark's ? and !.
    A template has `parameters`, and each use of it is a definition that names it as `template`.
    """

    def __init__(
        self,
        name: str,
        body: list[Any] | None,
        comments: list[str],
        file: str,
        line: int,
        modifiers: str = "",
        parameters: tuple[str, ...] = (),
        template: str = "",
    ) -> None:
        self.name, self._body, self.file, self.line = name, body, file, line
        self.modifiers, self.parameters, self.template = modifiers, parameters, template
        self.declarations, prose = _declarations(comments, line - len(comments))
        dialect = _DIALECT.match(prose)
        self.description = prose[dialect.end() :] if dialect else prose
        self.dialect: str | None = dialect[1] if dialect else None
        self.verdicts: dict[str, Verdict] = {}
        if dialect and dialect[2]:
            self.verdicts["used"] = Verdict(dialect[1], refuses=True)
        for one in self.declarations:
            if one.key.startswith("If ") and (verdict := Verdict.of(one.argument)):
                self.verdicts[one.key.removeprefix("If ")] = verdict

    @cached_property
    def part(self) -> Part:
        return Part("sequence") if self._body is None else Part.from_list(self._body)

    @property
    def has_body(self) -> bool:
        return self._body is not None

    @property
    def body(self) -> str:
        """The body in Lark's notation."""
        return str(self.part)

    @property
    def is_terminal(self) -> bool:
        return not self.template and self.name.rpartition("__")[2].isupper()

    @property
    def may_be_assumed(self) -> bool:
        """Whether the engine may explain a fault by the absence of this statement."""
        return self.declared("Never assumed") is None

    @property
    def if_used(self) -> Verdict:
        """The verdict on a file that uses this dialect."""
        return self.verdicts.get("used") or Verdict(str(self.dialect))

    @property
    def phrase(self) -> str:
        """The start of the description, as it would stand inside a sentence."""
        phrase = re.split(r"[.:;](?: |$)", self.description, maxsplit=1)[0]
        return phrase[0].lower() + phrase[1:] if re.match(r"[A-Z][a-z ]", phrase) else phrase

    def declared(self, key: str, subject: str = "") -> str | None:
        """The argument of a declaration, if it has one with this key."""
        for one in self.declarations:
            if one.key == key and one.subject == subject:
                return one.argument
        return None

    def mistake(self, problem: str, line: int | None = None) -> GrammarError:
        return GrammarError(f"{self.file}:{line or self.line}: {problem}")


def _declarations(comments: list[str], first_line: int) -> tuple[list[Declaration], str]:
    """The declarations and the prose. A declaration goes on in the next line after a comma."""
    found: list[Declaration] = []
    prose: list[str] = []
    goes_on = False
    for number, comment in enumerate(comments, first_line):
        if goes_on:
            argument = f"{found[-1].argument} {comment.removesuffix('.')}"
            found[-1], goes_on = found[-1]._replace(argument=argument), comment.endswith(",")
            continue
        for text in _CONSTRAINT_IN_PROSE.split(comment) if ":" in comment else [comment]:
            if match := _DECLARATION.fullmatch(text):
                found.append(
                    Declaration(match[1] or match[4], match[2] or "", match[3] or "", number)
                )
                goes_on = text.endswith(",")
            else:
                prose.append(text)
    return found, " ".join(prose).strip()
