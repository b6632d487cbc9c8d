"""What a fix is, and the list of fixes that a format gives."""

from collections.abc import Callable
from typing import Any, NamedTuple

from vnaformats.diagnostics import Diagnostic, Rule
from vnaformats.formats.core.fixing.draft import Draft
from vnaformats.parsing.text.documents import Document
from vnaformats.parsing.text.engine import Grammar


class Checked(NamedTuple):
    """A file that can be read: its model, and all that was found in it."""

    model: Any
    diagnostics: tuple[Diagnostic, ...]


def always(found: Diagnostic, file: Checked) -> bool:
    return True


class Fix(NamedTuple):
    """The smallest edit that removes the findings of one rule.

    `summary` says what it does, for the rule's page. `is_certain` says whether a finding leaves no
    doubt about the meaning. `edit` needs no further checks, because its result is read back and is
    used only if the data is the same.
    """

    rule: Rule
    summary: str
    edit: Callable[[Draft], None]
    is_certain: Callable[[Diagnostic, Checked], bool] = always


class Fixes(NamedTuple):
    """The fixes of a format, in the order in which they are tried.

    `parse` gives the document of a file. `assumption` writes what the user assumes into a file
    that breaks one of the rules in `settled`.
    """

    grammar: Grammar
    parse: Callable[[bytes], Document]
    fixes: tuple[Fix, ...]
    assumption: Callable[[Draft, str], None] | None = None
    settled: tuple[Rule, ...] = ()
    has_trailing_comments: bool = True

    @property
    def codes(self) -> set[str]:
        return {rule.code for rule in (*(fix.rule for fix in self.fixes), *self.settled)}

    def can_fix(self, found: Diagnostic, file: Checked) -> bool:
        return any(
            fix.rule.code == found.code and fix.is_certain(found, file) for fix in self.fixes
        )
