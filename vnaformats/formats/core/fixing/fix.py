"""What a fix is, and the list of fixes that a format gives."""

from collections.abc import Callable
from typing import Any, NamedTuple

from vnaformats.diagnostics import Diagnostic, Rule
from vnaformats.formats.core.fixing.draft import Draft
from vnaformats.parsing.text import rules
from vnaformats.parsing.text.documents import Document
from vnaformats.parsing.text.engine import Grammar
from vnaformats.parsing.text.lines import decode, unmarked


class Kind(NamedTuple):
    """The findings of a rule, or only those of one topic."""

    rule: Rule
    topic: str | None = None

    def includes(self, found: Diagnostic) -> bool:
        return found.code == self.rule.code and self.topic in (None, found.topic)


class Checked(NamedTuple):
    """A file that can be read: its bytes, its model, and all that was found in it."""

    data: bytes
    model: Any
    diagnostics: tuple[Diagnostic, ...]

    def has(self, *kinds: Kind) -> bool:
        return any(kind.includes(found) for kind in kinds for found in self.diagnostics)

    def lines(self) -> list[str]:
        return [decode(line) for line in unmarked(self.data)[0].splitlines()]

    def line(self, found: Diagnostic) -> str:
        """The whole line of a finding, of which `source_line` has only the start."""
        return "".join(self.lines()[found.line - 1 : found.line]) if found.line else ""


def always(found: Diagnostic, file: Checked) -> bool:
    return True


class Fix(NamedTuple):
    """The smallest edit that removes the findings of one rule.

    `summary` says what it does, for the rule's page. `is_certain` says whether a finding leaves no
    doubt about the meaning; it judges by the finding's topic and place, never by its wording.
    `edit` needs no further checks, because the rounds of fixing judge its result.
    """

    rule: Rule
    summary: str
    edit: Callable[[Draft], None]
    is_certain: Callable[[Diagnostic, Checked], bool] = always


class Fixes(NamedTuple):
    """The fixes of a format, in the order in which they are tried.

    `parse` gives the document of a file. `assumption` writes what the user assumes into a file
    that breaks one of the rules in `settled`.

    `signs_of_a_cut` are the findings that a file may have because its end is missing. `extents` are
    those whose fix states how much data there is, which is not known if there is such a sign.
    """

    grammar: Grammar
    parse: Callable[[bytes], Document]
    fixes: tuple[Fix, ...]
    assumption: Callable[[Draft, str], None] | None = None
    settled: tuple[Rule, ...] = ()
    has_trailing_comments: bool = True
    signs_of_a_cut: tuple[Kind, ...] = ()
    extents: tuple[Kind, ...] = ()

    @property
    def codes(self) -> set[str]:
        return {rule.code for rule in (*(fix.rule for fix in self.fixes), *self.settled)}

    def shows_cut(self, found: Diagnostic) -> bool:
        signs = (Kind(rules.POSSIBLY_CUT), *self.signs_of_a_cut)
        return any(kind.includes(found) for kind in signs)

    def can_fix(self, found: Diagnostic, file: Checked) -> bool:
        needs_whole_file = self.shows_cut(found) or any(one.includes(found) for one in self.extents)
        if needs_whole_file and any(map(self.shows_cut, file.diagnostics)):
            return False
        return any(
            fix.rule.code == found.code and fix.is_certain(found, file) for fix in self.fixes
        )
