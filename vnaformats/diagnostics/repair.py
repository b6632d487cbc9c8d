"""The report on a file after its faults were fixed."""

from dataclasses import dataclass

from vnaformats.diagnostics.report import Diagnostic, Report


@dataclass(frozen=True, repr=False)
class Repair(Report):
    """The result of `fix`. Its `diagnostics` are the faults that remain.

    `fixed` has the findings that were fixed, at their places in the original file. `content` is
    the fixed file, or empty if nothing was fixed. After a dry run, `diff` shows the change.
    """

    fixed: tuple[Diagnostic, ...] = ()
    content: bytes = b""
    diff: str = ""

    def __repr__(self) -> str:
        return f"<Repair {self.path!r}: {len(self.fixed)} fixed, {len(self.diagnostics)} left>"


def fixed_in(report: Report) -> tuple[Diagnostic, ...]:
    return report.fixed if isinstance(report, Repair) else ()
