"""Undoes what editors and spreadsheets do to a file, so that the grammar need not describe it.

Each character that is removed is replaced by a blank, so that lines and columns stay the same.
"""

import re
from functools import cache

from vnaformats.diagnostics import Findings, quoted
from vnaformats.formats.citi import rules
from vnaformats.formats.citi.syntax import GRAMMAR
from vnaformats.parsing.text import cells
from vnaformats.parsing.text import rules as text_rules
from vnaformats.parsing.text.lines import Line, Text, read_text

# Files that were joined end to end keep their byte-order marks.
_OTHER_BLANKS = re.compile(r"[^\S \t]|\ufeff")
_FIRST_CELL = re.compile(r"(?i)\s*+(?!nan|inf)#?[a-z]\w*+([,;])(?![,;\s]*$)")
_IN_BRACKETS = r"\[[^\[\]]*\]"
_UNTIDY_LINE = re.compile(rb'(?m)^(?:[ \t]*[#a-zA-Z]|[^\n"\x0b-\x0c\x1c-\x1f\x80-\xff]*+[^\n])')
_SPREADSHEET_REACH = 1 << 12


def tidied(data: bytes, findings: Findings) -> Text:
    text = read_text(data, findings, literal=_free_text())
    has_cells = _start_in_cells().search(text.data, 0, _SPREADSHEET_REACH)
    if not (text.has_controls or has_cells or b'"' in text.data):
        return text
    pieces, position, separator = [], 0, None
    for found in _UNTIDY_LINE.finditer(text.data):
        line = text.line_at(found.start())
        tidy = _unquoted(line._replace(text=_OTHER_BLANKS.sub(" ", line.text).rstrip()), findings)
        if GRAMMAR.pattern("CITIFILE").match(tidy.text.lstrip()):
            separator = _cell_separator(tidy.text)
        if separator and _cell_separator(tidy.text) == separator:
            tidy = _without_cells(tidy, separator, findings)
        if tidy.text != line.text:
            line_end = b"\n" if text.data.endswith(b"\n", 0, line.stop) else b""
            pieces += [text.data[position : line.start], tidy.text.encode(), line_end]
            position = line.stop
    return Text(b"".join([*pieces, text.data[position:]]), has_controls=text.has_controls)


@cache
def _free_text() -> bytes:
    """Return a pattern for the lines in which quotation marks are text, as in STDLABEL "Short"."""
    keywords = (GRAMMAR.byte_pattern(one).pattern for one in ("CITIFILE", "VAR", "DATA", "SEG"))
    return rb"\A[ \t]*(?!(?:%b)[ \t])[a-zA-Z#!]" % b"|".join(keywords)


@cache
def _start_in_cells() -> re.Pattern[bytes]:
    return re.compile(rb"(?m)^[ \t]*(?:%b)[,;]" % GRAMMAR.byte_pattern("CITIFILE").pattern)


def _unquoted(line: Line, findings: Findings) -> Line:
    if '"' not in line.text or re.match(r"\s*(?:[^\W\d]|[#!])", line.text):
        return line
    # The separators stay, so that "0,5","2" can still be split correctly.
    if (bare := cells.unquoted(line.text, ",;", keeps_columns=True)) != line.text:
        at = line.at(line.text.index('"') + 1)
        findings.report(text_rules.QUOTED_CELLS, "a field is in quotation marks", at)
    return line._replace(text=bare.rstrip())


def _cell_separator(text: str) -> str | None:
    """The comma or semicolon after a line's first word, if a spreadsheet has put words in cells."""
    found = _FIRST_CELL.match(text)
    return found[1] if found else None


def _without_cells(line: Line, separator: str, findings: Findings) -> Line:
    message = (
        f"the words are separated by {quoted(separator)}, probably because a spreadsheet saved the "
        "file"
    )
    findings.report(rules.WORDS_IN_CELLS, message, line.at(line.text.index(separator) + 1))
    filled = line.text.rstrip(f"{separator} \t")  # empty cells at the end have a rule of their own
    spaced = cells.unquoted(filled, separator, " ", protected=_IN_BRACKETS, keeps_columns=True)
    return line._replace(text=spaced + line.text[len(filled) :])
