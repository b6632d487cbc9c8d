"""Which rules count in `check`, and which findings make it fail."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from vnaformats.cli.wording import suggestion
from vnaformats.diagnostics import Diagnostic, Report
from vnaformats.diagnostics.catalogue import all_rules
from vnaformats.formats.core.plug_ins import plug_ins
from vnaformats.formats.core.registry import format_of_name

SEVERITIES = ("error", "warning", "note")
FAIL_ON = (*SEVERITIES, "never")

_PHYSICS, _ANY_FILE = "PHY", "GEN"
_NOT_RUN = "{} is not selected, but it is shown because it stopped the selected rules from running."


def codes_for(words: Iterable[str]) -> frozenset[str]:
    """The codes of the rules that are given by code, by the start of a code, by name, or as ALL."""
    codes: set[str] = set()
    for word in (part.strip() for listed in words for part in listed.split(",") if part.strip()):
        if word.upper() == "ALL" or not _codes_of(word):
            plug_ins()  # they declare their rules when they are loaded
        if not (found := _codes_of(word)):
            rules = all_rules().values()
            hint = suggestion(word, [name for rule in rules for name in (rule.code, rule.name)])
            raise ValueError(f"there is no rule {word!r}. {hint or 'See: vnaformats rules'}")
        codes |= found
    return frozenset(codes)


def _codes_of(word: str) -> set[str]:
    start, rules = "" if word.upper() == "ALL" else word.upper(), all_rules().values()
    return {rule.code for rule in rules if rule.code.startswith(start) or rule.name == word.lower()}


@dataclass(frozen=True)
class Selection:
    """`select` is None if all rules count. A rule that is both selected and ignored is ignored."""

    select: frozenset[str] | None = None
    ignore: frozenset[str] = frozenset()
    fail_on: str = "error"
    physics: bool = False

    @property
    def needs_physics(self) -> bool:
        """Selecting a PHY rule turns the physics checks on. Otherwise the rule would never run."""
        selected = (self.select or frozenset()) - self.ignore
        return self.physics or any(code.startswith(_PHYSICS) for code in selected)

    def fails(self, found: Diagnostic) -> bool:
        if self.fail_on == "never":
            return False
        return SEVERITIES.index(found.severity) <= SEVERITIES.index(self.fail_on)

    def applied_to(self, report: Report) -> Report:
        """The report with the selected findings, and any finding that stopped the check early."""
        if self.select is None and not self.ignore:
            return report
        codes = {found.code for found in report.diagnostics}
        wanted = codes if self.select is None else codes & self.select
        unwanted = set(report.stopped_by) - wanted - self.ignore
        obstacles = sorted(code for code in unwanted if self._is_held_up_by(code, report.format))
        shown = wanted.union(obstacles) - self.ignore
        return replace(
            report,
            diagnostics=tuple(found for found in report.diagnostics if found.code in shown),
            notices=(*report.notices, *map(_NOT_RUN.format, obstacles)),
        )

    def _is_held_up_by(self, stop: str, format: str | None) -> bool:
        """Whether a selected rule could have applied to the rest of a file of this format."""
        if stop.startswith(_ANY_FILE):
            return True
        for code in (self.select or frozenset()) - self.ignore:
            own_format = format_of_name(all_rules()[code].file_name)
            if _family(code) in (_PHYSICS, _family(stop)) or (
                own_format and own_format.name == format
            ):
                return True
        return False


def _family(code: str) -> str:
    return code[:-3]
