"""What `check --fix` changes in sdatcv, vdatcv, scolcv and vcolcv files."""

import re
from functools import cache, partial

from vnaformats.diagnostics import Findings
from vnaformats.formats.core.fixing import text_fixes
from vnaformats.formats.core.fixing.draft import Draft
from vnaformats.formats.core.fixing.fix import Fix, Fixes
from vnaformats.formats.metas.covariance_text import rules
from vnaformats.formats.metas.covariance_text.kinds import KINDS, Kind
from vnaformats.formats.metas.covariance_text.syntax import GRAMMAR, parse

_SPACES_BETWEEN_ENTRIES = re.compile(r"(?<=\S) +(?=\S)")


def _with_tabs(draft: Draft) -> None:
    tab = GRAMMAR.spelling("_TAB")
    if b"\t" in draft.document.text.data and b"\t" not in draft.data:  # it was saved as CSV
        draft.adopt(draft.numbers)
    draft.respell({"BLANKS": tab})
    text_fixes.edit_rows(draft, partial(_SPACES_BETWEEN_ENTRIES.sub, tab))


def _titles_as_comments(draft: Draft) -> None:
    text_fixes.comment_out(draft, draft.flagged)


def _with_missing_lines(kind: Kind, draft: Draft) -> None:
    for fault in reversed(draft.document.faults):
        if fault.kind == "missing" and fault.rule is rules.MISSING_LINE and fault.statement:
            line = GRAMMAR.fill(fault.name, {} if fault.name == "divider" else {kind.keyword: True})
            draft.insert_above(fault.statement.line.number, line)


def _letter_for_zero(draft: Draft) -> None:
    draft.respell({"VCOLCV_WITH_ZERO": GRAMMAR.spelling("VCOLCV")})


def _with_last_line_end(draft: Draft) -> None:
    """Add the final line end, unless the last number may have been cut off.

    That is suspected if it is shorter than the numbers above it or, in a single row, before it.
    """
    rows = [words for number in draft.rows() if (words := draft.split_comment(number)[0].split())]
    *others, last = [row[-1] for row in rows[-4:]] if len(rows) > 1 else rows[0][-2:]
    is_long = len(last.lstrip("+-")) >= min(len(word.lstrip("+-")) for word in others)
    if is_long or not draft[draft.numbers[-1]].endswith(last):
        draft.data += draft.line_end


@cache
def fixes_for(format: str) -> Fixes:
    kind = KINDS[format]
    return Fixes(
        GRAMMAR,
        lambda data: parse(kind, data, Findings()),
        (
            *text_fixes.CHARACTERS,
            Fix(rules.NOT_TABS, "Writes a tab between the entries.", _with_tabs),
            text_fixes.QUOTES,
            text_fixes.DECIMAL_POINT,
            text_fixes.EXPONENT,
            Fix(rules.TITLE, "Makes the text a comment.", _titles_as_comments),
            Fix(rules.MISSING_LINE, "Adds the line.", partial(_with_missing_lines, kind)),
            Fix(
                rules.ZERO_IN_KEYWORD,
                "Replaces the digit zero with the letter O.",
                _letter_for_zero,
            ),
            Fix(
                rules.UNENDED_LINE,
                "Adds the line end, unless the last number is shorter than those above it.",
                _with_last_line_end,
            ),
        ),
    )
