"""Runs the grammar on a file, and sorts its lines into keywords, rows, comments and information."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import pairwise

from vnaformats.diagnostics import Findings, quoted
from vnaformats.formats.core import option_line
from vnaformats.formats.touchstone import rules
from vnaformats.parsing.text.documents import Document
from vnaformats.parsing.text.faults import Fault
from vnaformats.parsing.text.grammar_comments import definitions
from vnaformats.parsing.text.lines import Text, decode, read_text
from vnaformats.parsing.text.nodes import Statement
from vnaformats.parsing.text.numbers import NumberReader, Rows

GRAMMAR = option_line.GRAMMAR

OPTION_LINES = ("option_line", "later_option_line")
_FREE_TEXT = ("", "information", "AFTER_END_LINES")
UNKNOWN_KEYWORDS = ("unknown_keyword", "misspelt_keyword")


@dataclass
class Parts:
    """The lines of one file. The faults that the grammar found in them are not reported yet.

    `keywords` has the first statement of each production, and `repeats` the others. `rows` pairs
    each run of rows with the keyword above it, and `runs` has their statements. `comments` are
    those above the data. `later_comments` are the others, joined by LF.
    """

    document: Document
    numbers: NumberReader
    keywords: dict[str, Statement] = field(default_factory=dict)
    repeats: list[Statement] = field(default_factory=list)
    option_lines: list[Statement] = field(default_factory=list)
    titles: list[Statement] = field(default_factory=list)
    rows: list[tuple[str, Rows]] = field(default_factory=list)
    runs: list[Statement] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)
    later_comments: list[bytes] = field(default_factory=list)
    information: list[str] = field(default_factory=list)


def read_parts(data: bytes, findings: Findings) -> Parts:
    literal_block = rb"(?!)"
    if b'"' in data:
        fences = (GRAMMAR.byte_pattern(one) for one in ("BEGIN_INFORMATION", "END_INFORMATION"))
        literal_block = rb"\s*(?:%b)" % b"|".join(fence.pattern for fence in fences)
    mark = GRAMMAR.spelling("_COMMENT_MARK").encode()
    text = read_text(data, findings, literal=mark, literal_block=literal_block)
    if b";" in text.data:
        text = _without_semicolons(text, mark, findings)
    traced = len(findings.trace or ())
    document = GRAMMAR.read(text, findings, _judge_later)
    for repair in (_respelt, _cut_at_the_end):
        if document.faults and (repaired := repair(document, findings)):
            del (findings.trace or [])[traced:]
            document = GRAMMAR.read(repaired, findings, _judge_later)
    return _Sorter(document, NumberReader(document.text, findings, mark)).sort()


def ends_information(line: str) -> bool:
    return GRAMMAR.classify(_well_spelt(line)).node.name == "end_information"


def _judge_later(fault: Fault, document: Document) -> None:
    """Report nothing yet. `faults.py` judges each fault by the rest of the file."""


def _without_semicolons(text: Text, comment: bytes, findings: Findings) -> Text:
    """Replace semicolons outside comments by spaces, if a spreadsheet put them into the rows."""
    data, offset = text.data, 0
    while (offset := data.find(b";", offset)) >= 0:
        before = data[data.rfind(b"\n", 0, offset) + 1 : offset]
        if comment not in before and GRAMMAR.byte_pattern("SEMICOLON_CELL").fullmatch(
            before + b";"
        ):
            break
        offset = data.find(b"\n", offset) % (len(data) + 1)
    else:
        return text
    at = text.locate(offset)
    findings.report(
        rules.SEMICOLONS, "semicolons separate the numbers", at, assumed="read as spaces"
    )
    pieces = re.split(rb"(%b[^\n]*)" % re.escape(comment), data)
    pieces[::2] = [piece.replace(b";", b" ") for piece in pieces[::2]]
    pieces[1::2] = [piece.rstrip(b";\r") for piece in pieces[1::2]]
    return Text(b"".join(pieces), has_controls=text.has_controls)


def _well_spelt(line: str) -> str:
    words, bracket, arguments = line.strip().removeprefix("[").partition("]")
    return f"[{' '.join(words.replace('_', ' ').split())}]{arguments}" if bracket else line


def _respelt(document: Document, findings: Findings) -> Text | None:
    """The text with the misspelt keywords corrected and reported, if it has any."""
    data, pieces, copied = document.text.data, [], 0
    is_open = any(fault.name == "end_information" for fault in document.faults)
    for statement in document.statements:
        if statement.name == "misspelt_keyword" or (is_open and statement.name == "information"):
            line = statement.line
            right = _well_spelt(line.text)
            name = GRAMMAR.classify(right).node.name
            if right != line.text.strip() and name not in ("", *UNKNOWN_KEYWORDS):
                wrong = quoted("".join(line.text.strip().partition("]")[:2]))
                message = f"{wrong} should be written {GRAMMAR.title(name)}"
                findings.report(rules.MISSPELT_KEYWORD, message, line.at())
                indent = line.text[: line.text.index("[")]
                pieces += [data[copied : line.start], f"{indent}{right}\n".encode()]
                copied = line.stop
    return Text(b"".join([*pieces, data[copied:]])) if pieces else None


def _cut_at_the_end(document: Document, findings: Findings) -> Text | None:
    """The text up to its first [End], if the grammar treated that as misplaced and went on."""
    for end, following in pairwise(document.statements):
        if end.name == "end":
            if following.name == "AFTER_END_LINES":
                break
            message, assumed = (
                f"this follows {GRAMMAR.title('end')}",
                "ignored the rest of the file",
            )
            findings.report(rules.AFTER_END, message, following.line.at(), assumed=assumed)
            return Text(document.text.data[: following.start])
    return None


class _Sorter:
    def __init__(self, document: Document, numbers: NumberReader) -> None:
        self._parts, self._document = Parts(document, numbers), document
        self._keyword, self._is_in_data, self._kept_to = "", False, 0

    def sort(self) -> Parts:
        parts = self._parts
        for statement in self._document.statements:
            name = statement.name
            if name == "ROWS":
                self._rows(statement)
            elif name in OPTION_LINES:
                parts.option_lines.append(statement)
            elif name in ("TEXT_LINES", "title"):
                self._text(statement)
            elif name in UNKNOWN_KEYWORDS:
                if self._is_title(statement):
                    self._text(statement)
                else:
                    self._keyword = name
            elif name == "end_information":
                self._information(statement)
            elif name not in _FREE_TEXT and name != "descriptors":
                self._keyword = name
                if parts.keywords.setdefault(name, statement) is not statement:
                    parts.repeats.append(statement)
        self._keep_comments(len(self._document.text.data))
        return parts

    def _rows(self, statement: Statement) -> None:
        self._keep_comments(statement.start)
        rows = self._parts.numbers.rows(statement.start, statement.stop)
        self._kept_to = statement.stop
        if self._keyword not in UNKNOWN_KEYWORDS:
            self._parts.rows.append((self._keyword, rows))
            self._parts.runs.append(statement)
        # In the style of the 2007 draft, the data may follow the references without a keyword.
        is_last = statement is self._document.statements[-1]
        self._is_in_data |= self._keyword != "reference" or is_last
        if self._is_in_data:
            self._parts.later_comments += rows.comment_runs
        else:
            self._parts.comments += map(str.strip, rows.comments)
        rows.comment_runs = []  # the rows must not keep the comments in memory after their use

    def _text(self, statement: Statement) -> None:
        """Text that is read as comments."""
        self._keep_comments(statement.start)
        lines = (line.strip().removeprefix("!").strip() for line in self._lines_of(statement))
        self._keep(list(filter(None, lines)))
        self._kept_to = statement.stop
        if statement.name != "TEXT_LINES":
            self._parts.titles.append(statement)

    def _information(self, end: Statement) -> None:
        if self._keyword == "begin_information":
            start = self._parts.keywords["begin_information"].stop
            self._keep_comments(start)
            lines = self._document.text.lines(start, end.start)
            self._parts.information = [line.text.rstrip() for line in lines]
            self._keyword, self._kept_to = end.name, end.start
            self._parts.keywords[end.name] = end

    def _keep_comments(self, stop: int) -> None:
        if stop > self._kept_to:
            self._keep(self._document.comments(self._kept_to, stop))
            self._kept_to = stop

    def _keep(self, comments: list[str]) -> None:
        if not self._is_in_data:
            self._parts.comments += comments
        elif comments:
            self._parts.later_comments.append("\n".join(comments).encode())

    def _lines_of(self, statement: Statement) -> list[str]:
        data = self._document.text.data[statement.start : statement.stop]
        return list(map(decode, data.splitlines()))

    def _is_title(self, statement: Statement) -> bool:
        """Whether a line in brackets is above the header, and resembles no keyword."""
        if self._parts.keywords or self._parts.option_lines or self._keyword:
            return False
        from difflib import get_close_matches

        names = definitions(GRAMMAR.name)["_keyword_line"].body.replace("|", " ").split()
        keywords = [GRAMMAR.title(name).lower() for name in names]
        return not get_close_matches(
            statement.text.strip().lower().partition("]")[0][:40], keywords
        )
