"""The data lines as a table of numbers, with the location of each number."""

import re

import numpy as np

from vnaformats.diagnostics import Findings
from vnaformats.formats.core.number_table import Table, check_order
from vnaformats.formats.metas.covariance_text import rules
from vnaformats.formats.metas.covariance_text.syntax import COMMENT_MARK, GRAMMAR, report_separator
from vnaformats.model.arrays import offsets_of, ranges
from vnaformats.parsing.text.lines import Text
from vnaformats.parsing.text.nodes import Statement
from vnaformats.parsing.text.numbers import Rows, warn_if_cut

# Matches a comment, which is skipped, or a gap between two entries that has spaces and no tab.
_COMMENT_OR_GAP = re.compile(rb"%b[^\n]*| (?<=\S ) *+(?!%b)(\S)" % (COMMENT_MARK, COMMENT_MARK))


def read_table(
    first: Statement, rows: Rows, width: int | None, text: Text, findings: Findings
) -> Table | None:
    """The rows that start at `first`. Without a `width`, only their separators are checked."""
    if not len(rows.lines):
        return None
    _check_separators(text, first.start, findings)
    if width is None:
        return None
    table = _whole_rows(rows, width, text, findings)
    if rows.counts[-1] == width and not text.data.endswith((b"\n", b"\r")):
        _check_ending(int(rows.lines[-1]), text, findings)
    check_order(table.values[:, 0], rules.UNORDERED, findings, table.at)
    return table if len(table.lines) else None


def _whole_rows(rows: Rows, width: int, text: Text, findings: Findings) -> Table:
    whole = rows.counts == width
    if whole.all():
        return Table(rows.values.reshape(-1, width), rows.lines, text)
    first = int(whole.argmin())
    count = int(rows.counts[first])
    message = f"the header has {width:,} columns, but this line has {count:,}"
    at = Table(rows.values, rows.lines, text).at(first, min(width, count - 1))
    findings.refuse(rules.ROW_LENGTH, message, at, count=int(np.sum(~whole)))
    kept = ranges(offsets_of(rows.counts)[:-1][whole], rows.counts[whole])
    return Table(rows.values[kept].reshape(-1, width), rows.lines[whole], text)


def _check_separators(text: Text, start: int, findings: Findings) -> None:
    if text.data.find(b" ", start) < 0:
        return
    gaps = (found for found in _COMMENT_OR_GAP.finditer(text.data, start) if found[1])
    if gap := next(gaps, None):
        report_separator("spaces", text.locate(gap.start()), "BLANKS", findings)


def _check_ending(last_row: int, text: Text, findings: Findings) -> None:
    """For a file without a final line end, which matters only if its last line is a row."""
    number, last, *_ = text.line_at(len(text.data) - 1)
    if number == last_row:
        whole = GRAMMAR.spelling("_COMMENT_MARK") in last or last[-1].isspace()
        assumed = None if whole else "assumed that its last number is complete"
        message = "the last line has no line end"
        findings.report(rules.UNENDED_LINE, message, text.end(), assumed=assumed)
        warn_if_cut(text, findings)
