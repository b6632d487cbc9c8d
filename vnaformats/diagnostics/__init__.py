"""Rules, the findings made against them, and their renderers."""

from vnaformats.diagnostics.findings import Findings, Refusal, raising_doubts
from vnaformats.diagnostics.report import (
    ConformanceWarning,
    Diagnostic,
    FormatError,
    Location,
    Report,
    printable,
    quoted,
)
from vnaformats.diagnostics.rule import Rule, Severity

__all__ = [
    "ConformanceWarning",
    "Diagnostic",
    "Findings",
    "FormatError",
    "Location",
    "Refusal",
    "Report",
    "Rule",
    "Severity",
    "printable",
    "quoted",
    "raising_doubts",
]
