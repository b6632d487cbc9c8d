"""Holds a writer to its reader: the output is read back, and compared with what was given."""

from vnaformats.diagnostics import Findings
from vnaformats.formats.core.codec import REGARDLESS, Job
from vnaformats.formats.core.differences import differences
from vnaformats.formats.core.loading import load
from vnaformats.formats.core.registry import Format
from vnaformats.io.limits import NO_LIMITS, Budget
from vnaformats.io.source import Source
from vnaformats.model.base import Model


def read_back(data: Model, content: bytes, format: Format, job: Job) -> None:
    """Report what the content has lost, and refuse it if it means something else than the data."""
    findings = Findings()
    _, found = load(Source(job.name, content, Budget(NO_LIMITS)), findings, format)
    if found is None:
        cause = findings.diagnostics(doubts_only=True)[0]
        job.tolerate(f"data that its own reader refuses ({cause})", REGARDLESS)
        return
    for difference in differences(data, found):
        if difference.changes_meaning:
            job.alter(difference.what, f"the output was read back and compared; {REGARDLESS}")
        else:
            job.drop(difference.what)
