"""What a reader does not claim is reported for it, and a refusal is always an error."""

from vnaformats.diagnostics import Findings, Location, Part
from vnaformats.formats.mdif import rules


def test_unclaimed_parts_of_one_kind_are_named_together():
    findings = Findings()
    for line, names in enumerate([["f", "gain"], ["f", "gain", "K"], ["f"]], 1):
        columns = findings.inventory(
            rules.NOT_READ, "column", names, lambda name, line=line: Part(name, Location(line))
        )
        columns.claim("f")
    findings.report_unclaimed()
    (found,) = findings.diagnostics()
    assert (found.message, found.line) == ("the columns 'gain', 'K' are not read", 1)
    assert found.assumed


def test_a_refusal_under_a_mild_rule_is_an_error():
    findings = Findings()
    findings.report(rules.NO_OPTIONS, "mild")
    assert findings.diagnostics()[0].severity == "warning"
    findings.refuse(rules.NO_OPTIONS, "grave")
    assert [(one.severity, one.message) for one in findings.diagnostics()] == [("error", "grave")]
