"""The CITI grammar, and the step that brings a line to the form that it describes."""

import re

from vnaformats.diagnostics import Findings, quoted
from vnaformats.formats.citi import rules
from vnaformats.parsing.text import rules as text_rules
from vnaformats.parsing.text.grammar import Parsed, TextGrammar
from vnaformats.parsing.text.lines import Line

GRAMMAR = TextGrammar(
    "citi", "line", "row", "rows", "time", "array_name", "own_setting", "impedance_hint"
)

ANNOTATIONS = frozenset({"comment", "constant", "device", "standard", "unknown"})
REVISIONS = ("A.01.00", "A.01.01")

_FIRST_CELL = re.compile(r"(?i)\s*+(?!nan|inf)#?[a-z]\w*+([,;])(?![,;\s]*$)")
_QUOTED_CELL = re.compile(r'(?:^|(?<=[,;]))"((?:[^"]|"")*+)"(?=[,;]|$)')


def spelling(terminal: str) -> str:
    return str(GRAMMAR.lark.get_terminal(terminal).pattern.value)


def production_of(text: str) -> str | None:
    """The kind of line that this is, or None if it is malformed."""
    parsed = GRAMMAR.match(text)
    return str(parsed.tree.data) if isinstance(parsed, Parsed) else None


def trimmed(line: Line, findings: Findings) -> Line:
    """The line without blanks at its end, and without the quotes of comma-separated cells."""
    text = line.text.replace("\ufeff", " ").rstrip()  # files joined end to end keep their marks
    if '"' in text and not (text.lstrip()[0].isalpha() or text.lstrip()[0] in "#!"):
        # Blanks take the place of the quotes, so that "0,5","2" still shows where it divides.
        bare = _QUOTED_CELL.sub(lambda cell: " " + cell[1].replace('""', '"') + " ", text)
        if bare != text:
            at = line.at(text.index('"') + 1)
            findings.report(text_rules.QUOTED_CELLS, "a field is in quotation marks", at)
        text = bare.rstrip()
    return line._replace(text=text)


def cell_separator(text: str) -> str | None:
    """The comma or semicolon after a line's first word, if a spreadsheet has put words in cells."""
    found = _FIRST_CELL.match(text)
    return found[1] if found else None


def without_cells(line: Line, separator: str, findings: Findings) -> Line:
    """A keyword line with blanks in place of the separators, so that its columns stay the same."""
    if cell_separator(line.text) != separator:
        return line
    message = f"the words are separated by {quoted(separator)}, as a spreadsheet saves them"
    findings.report(rules.WORDS_IN_CELLS, message, line.at(line.text.index(separator) + 1))
    cells = re.compile(rf'"([^"]*)"|(\[[^\[\]]*\])|{separator}')
    bare = cells.sub(lambda found: found[2] or (found[1] or "").center(len(found[0])), line.text)
    return line._replace(text=bare.rstrip())
