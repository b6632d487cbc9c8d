"""A file inside a container, whatever the container's kind."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from vnaformats.diagnostics import Findings, Location, Refusal, Report, quoted
from vnaformats.formats.containers import rules
from vnaformats.formats.core.detection import claimed_format
from vnaformats.io.rules import LIMIT

# The formats that can hold files of any kind.
GENERAL_CONTAINERS = ("zip", "pdf", "dcc")

LEFT_OUT = "it is left out"

# Files to be added to a container: each one's name and content.
Files = list[tuple[str, bytes]]


class Attachment(NamedTuple):
    """A file inside a container.

    `name` is the name as the container stores it. `unpack` returns the content, or raises Refusal.
    """

    name: str
    at: Location
    unpack: Callable[[], bytes]


def is_named_as_data(name: str) -> bool:
    claimed = claimed_format(name)
    return claimed is not None and claimed.name not in GENERAL_CONTAINERS


def unpacked(
    attachments: Iterable[Attachment], findings: Findings
) -> Iterator[tuple[Attachment, bytes]]:
    """Yield each attachment that can be unpacked, with its content.

    A data file that cannot be unpacked is refused. Any other such file is reported as skipped.
    """
    for attachment in attachments:
        try:
            content = attachment.unpack()
        except Refusal as refusal:
            if refusal.rule is LIMIT:
                raise
            if is_named_as_data(attachment.name):
                message = f"{quoted(attachment.name, 80)} {refusal.message}"
                findings.refuse(refusal.rule, message, attachment.at, topic=attachment.name)
            else:
                report_skipped(attachment, refusal.message, findings)
        else:
            yield attachment, content


def report_skipped(attachment: Attachment, predicate: str, findings: Findings) -> None:
    message = f"{quoted(attachment.name, 80)} {predicate}"
    findings.report(rules.SKIPPED, message, attachment.at, assumed=LEFT_OUT, topic=attachment.name)


def is_without_data(report: Report) -> bool:
    """Whether this is a valid PDF or ZIP with no data file, such as a manual or a data sheet."""
    found = {one.code for one in report.diagnostics if one.member is None}
    may_hide_data = found & {rules.SKIPPED.code, rules.NEWER_MEMBER.code}
    is_empty = report.ok and rules.NO_DATA_FILE.code in found and not may_hide_data
    return is_empty and report.format in ("pdf", "zip")
