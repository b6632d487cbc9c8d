"""Rules, the findings for files that break them, and the output formats of reports."""

from vnaformats.diagnostics.findings import Findings, Refusal, raising_doubts
from vnaformats.diagnostics.inventory import Inventory, Part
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
    "Inventory",
    "Location",
    "Part",
    "Refusal",
    "Report",
    "Rule",
    "Severity",
    "printable",
    "quoted",
    "raising_doubts",
]
