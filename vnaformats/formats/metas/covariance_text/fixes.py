"""What `check --fix` changes in sdatcv, vdatcv, scolcv and vcolcv files."""

import re
from functools import cache, partial
from itertools import islice

from vnaformats.diagnostics import Diagnostic, Findings
from vnaformats.formats.core.fixing import text_fixes
from vnaformats.formats.core.fixing.draft import Draft
from vnaformats.formats.core.fixing.fix import Checked, Fix, Fixes
from vnaformats.formats.metas.covariance_text import rules
from vnaformats.formats.metas.covariance_text.kinds import KINDS, Kind
from vnaformats.formats.metas.covariance_text.syntax import GRAMMAR, parse
from vnaformats.model.collection import Collection

_ENTRY = re.compile(r"[^\s,;]+")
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
    draft.data += draft.line_end


def _ends_in_a_whole_number(found: Diagnostic, file: Checked) -> bool:
    """Whether something follows the last number, or it has the one length of those above it.

    In a file with a single row, the number before it is compared.
    """
    mark, lines = GRAMMAR.pattern("_COMMENT_MARK"), file.lines()
    if mark.search(lines[-1]) or lines[-1][-1:].isspace():
        return True
    sweep = file.model[0] if isinstance(file.model, Collection) else file.model
    entries = (_ENTRY.findall(mark.split(line)[0]) for line in reversed(lines))
    rows = list(islice(filter(None, entries), len(sweep.frequency)))
    numbers = [row[-1] for row in rows] if len(rows) > 1 else rows[0][-2:]
    return len({len(number.lstrip("+-\N{MINUS SIGN}")) for number in numbers}) == 1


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
                "Adds the line end, if all numbers in the last column have the same length.",
                _with_last_line_end,
                _ends_in_a_whole_number,
            ),
        ),
    )
