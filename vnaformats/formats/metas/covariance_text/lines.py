"""The lines of a header: brought to one form, then taken in the order that the grammar gives."""

from __future__ import annotations

import re
from functools import cache
from typing import TYPE_CHECKING

from vnaformats.diagnostics import Findings, Location, Refusal, quoted
from vnaformats.formats.metas.covariance_text import rules
from vnaformats.parsing.text.grammar import Mismatch, Parsed, TextGrammar
from vnaformats.parsing.text.grammar_comments import definitions
from vnaformats.parsing.text.lines import Line, Text, read_text

if TYPE_CHECKING:
    from vnaformats.parsing.text.grammar import Node

GRAMMAR = TextGrammar(
    "covariance",
    *("member_block", "single_keyword", "collection_keyword", "columns", "member_columns"),
    *("divider", "number_heading", "member_number", "name_heading", "member_name"),
    *("ports_heading", "port_list", "reference_labels", "reference_values"),
)
COMMENT = "%"

# Quotation marks belong to the text in a comment, and after the first word of a name.
_FREE_TEXT = rb'%|\A(?!(?i:freq) )[^\t"]*[^\t" ] +\Z'
_WIDE_SPACES = re.compile("[\xa0\u202f\u2007\u2009]")
_CSV_DELIMITER = re.compile(rb'(?i)Zr ?\[\w{1,20}\] ?re"?([,;]) ?"?Zr')
_CSV_FIELD = rb'"((?:[^"\n]|"")*+)"|(%[^\r\n]*|\[[\w:, ]{1,60}\]|, ?\d[\w:]{0,30} ?(?i:re|im)\b)|'
_LANDMARK = re.compile(r"(?i)(?:ports|number|name|-+)\Z|freq\b|zr *\[")


class HeaderLine(Line):
    """A line whose columns count from the start of its `content`."""

    @property
    def content(self) -> str:
        """The line without its comment and the blanks around it."""
        return _WIDE_SPACES.sub(" ", self.text.partition(COMMENT)[0]).strip(" \t")

    @property
    def indent(self) -> int:
        return len(self.text) - len(self.text.lstrip())

    def at(self, column: int = 1) -> Location:
        return super().at(self.indent + column)


class Cursor:
    """Steps through the lines that have content. `comments` gathers those that it has passed."""

    def __init__(self, text: Text, findings: Findings) -> None:
        self.text, self.findings = text, findings
        self.comments: list[str] = []
        self.offset, self.number = 0, 1

    def peek(self, production: str) -> HeaderLine:
        """The next line, where the grammar wants the given one."""
        while self.offset < len(self.text.data):
            line = HeaderLine(*self.text.line_at(self.offset, self.number))
            if line.content:
                return line
            self.skip(line)
        message = f"the file ends before {phrase(production)}"
        raise Refusal(rules.BAD_HEADER, message, self.text.end())

    def skip(self, line: HeaderLine) -> None:
        _, mark, comment = line.text.partition(COMMENT)
        if mark:
            self.comments.append(comment.strip())
        self.offset, self.number = line.stop, line.number + 1

    def take(self, production: str) -> tuple[HeaderLine, Node | None]:
        """The next line and its tree, which is None if the line was refused or is missing."""
        line = self.peek(production)
        result = GRAMMAR.match(line.content, production)
        if production == "reference_values" and is_landmark(line):  # any word passes as a number
            result = Mismatch(1, "")
        if isinstance(result, Parsed):
            self.skip(line)
            return line, GRAMMAR.accept(result, line, self.findings)
        if is_landmark(line) and result.column == 1:
            message = f"expected {phrase(production)}, found {quoted(line.content)}"
            if production != "divider":  # the lines are out of step, and all after would be faults
                raise Refusal(rules.BAD_HEADER, message, line.at())
            self.findings.report(rules.MISSING_LINE, message, line.at(), assumed="read without it")
        else:
            self._refuse(line, result)
        return line, None

    def _refuse(self, line: HeaderLine, mismatch: Mismatch) -> None:
        at = line.at(mismatch.column)
        self.findings.refuse(rules.BAD_HEADER, mismatch.message, at, topic=mismatch.message)
        self.skip(line)


def is_a(line: HeaderLine, production: str) -> bool:
    return isinstance(GRAMMAR.match(line.content, production), Parsed)


def is_landmark(line: HeaderLine) -> bool:
    """Whether the line shows by its first word which of the header's lines it is."""
    return _LANDMARK.match(line.content) is not None


def phrase(production: str) -> str:
    return definitions(GRAMMAR.name)[production].phrase


@cache
def lines_of(block: str) -> tuple[str, ...]:
    """The productions of the lines that make up a block of the grammar, in order."""
    (rule,) = (rule for rule in GRAMMAR.lark.rules if rule.origin.name == block)
    parts = [str(symbol.name) for symbol in rule.expansion if not symbol.is_term]
    nested = (lines_of(part) if part.endswith("_block") else (part,) for part in parts)
    return tuple(line for lines in nested for line in lines)


def tabbed_text(data: bytes, findings: Findings) -> Text:
    """The text of a file. If a spreadsheet saved it as CSV, it gets its tabs back."""
    text = read_text(data, findings, literal=_FREE_TEXT)
    found = None if b"\t" in text.data else _CSV_DELIMITER.search(text.data)
    if found is None:
        return text
    message = f"entries are separated by {quoted(found[1].decode())}, not by a tab"
    findings.report(rules.NOT_TABS, message, text.locate(found.start(1)), topic="CSV")

    def restored(field: re.Match[bytes]) -> bytes:
        if field[1] is not None:
            return field[1].replace(b'""', b'"')
        return field[2].rstrip(found[1]) if field[2] else b"\t"

    return Text(re.sub(_CSV_FIELD + found[1], restored, text.data))
