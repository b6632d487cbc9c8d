"""Splits a Touchstone file into statements, which the grammar parses, and rows of numbers."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from vnaformats.diagnostics import Findings, quoted
from vnaformats.formats.touchstone import rules
from vnaformats.parsing.text.grammar import Mismatch, Parsed, TextGrammar
from vnaformats.parsing.text.grammar_comments import definitions
from vnaformats.parsing.text.lines import Line, Text, decode
from vnaformats.parsing.text.numbers import NumberReader, Rows, comments_in

if TYPE_CHECKING:
    from vnaformats.parsing.text.grammar import Node

GRAMMAR = TextGrammar("touchstone", "statement", "descriptors", "vendor_comment")

_BLANKS = " \t\xa0"
_STATEMENT = re.compile(rb"\n[ \t\xc2\xa0]*[\[#]")
_REMARKS = re.compile(
    rb"(?:[ \t\r\n\xc2\xa0]*(?:![^\n]*+)?\n){1,1000}|[ \t\r\xc2\xa0]*(?:![^\n]*+|[ \t\r\xa0])\Z"
)
_COMMENT = re.compile(rb"!([^\r\n]*)")


class Statement(NamedTuple):
    """A production of the grammar and its line. `tree` is None if its argument was refused."""

    name: str
    line: Line
    tree: Node | None


@dataclass
class Document:
    """A file's parts in their order. `rows` pairs each block with the last keyword above it."""

    text: Text
    numbers: NumberReader
    statements: list[Statement] = field(default_factory=list)
    hash_lines: list[tuple[Line, Parsed | Mismatch]] = field(default_factory=list)
    rows: list[tuple[str, Rows]] = field(default_factory=list)
    descriptors: list[tuple[str, Line]] = field(default_factory=list)
    information: list[str] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)
    comments_in_data: list[bytes] = field(default_factory=list)


def keyword_of(production: str) -> str:
    return definitions("touchstone")[production.upper()].phrase


def scan(text: Text, findings: Findings) -> Document:
    return _Scanner(text, findings).scan()


def joined(blocks: list[Rows]) -> Rows:
    if len(blocks) == 1:
        return blocks[0]
    none = np.zeros(0, np.int64)
    values = np.concatenate([np.zeros(0), *(block.values for block in blocks)])
    counts = np.concatenate([none, *(block.counts for block in blocks)])
    lines = np.concatenate([none, *(block.lines for block in blocks)])
    return Rows(values, counts, lines, [], 0)


class _Scanner:
    def __init__(self, text: Text, findings: Findings) -> None:
        self.text, self.findings = text, findings
        self.document = Document(text, NumberReader(text, findings, b"!"))
        self.offset, self.number, self.keyword, self.in_data = 0, 1, "", False
        self.marks = {b"[": -1, b"#": -1}  # the next of each, or the end of the data

    def scan(self) -> Document:
        size = len(self.text.data)
        while self.offset < size:
            self._between(stop := self._next_statement())
            if stop < size:
                self._statement(self._take_line())
        return self.document

    def _next_statement(self) -> int:
        data, offset = self.text.data, self.offset
        if _STATEMENT.match(b"\n" + data[offset : offset + 200]):
            return offset
        # A search for one byte is many times faster than the pattern, and often finds nothing.
        for byte, mark in self.marks.items():
            if mark < offset:
                self.marks[byte] = data.find(byte, offset) % (len(data) + 1)
        mark = min(self.marks.values())
        found = _STATEMENT.search(data, max(data.rfind(b"\n", offset, mark), offset))
        return found.start() + 1 if found else len(data)

    def _take_line(self) -> Line:
        line = self.text.line_at(self.offset, self.number)
        self.offset, self.number = line.stop, self.number + 1
        return line

    def _content(self, line: Line) -> str:
        """A line without its comment, which is kept, and without blanks at its end."""
        content, mark, comment = line.text.partition("!")
        if mark:
            self._keep(comment.encode())
        return content.rstrip(_BLANKS + "\v\f\r")

    def _between(self, stop: int) -> None:
        """Everything up to the next statement."""
        started = self.document.statements or self.document.hash_lines
        while self.offset < stop:
            self._remarks(stop)
            if self.offset == stop:
                return
            content = decode(self.text.data[self.offset : self.offset + 200])
            content = re.split(r"[!\n]", content, maxsplit=1)[0].strip()
            if self.keyword == "end":
                self._after_end()
            elif not started and stop < len(self.text.data) and not _is_numbers(content):
                self._title(self._take_line())
            elif self.keyword == "mixed_mode_order" and content[:1].isalpha():
                self._descriptors(self._take_line())
            else:
                self._rows(stop)

    def _remarks(self, stop: int) -> None:
        """Blank lines and comments."""
        data, first, end = self.text.data, self.number, self.offset
        while more := _REMARKS.match(data, end, stop):
            end = more.end()
        if comments := _COMMENT.findall(data, self.offset, end):
            self._keep(b"\n".join(comments))
        unended = end > self.offset and data[end - 1] != ord("\n")
        self.offset, self.number = end, first + data.count(b"\n", self.offset, end) + unended
        GRAMMAR.trace(self.findings, first, self.number - 1, "COMMENT_LINES")

    def _keep(self, run: bytes) -> None:
        if self.in_data:
            self.document.comments_in_data.append(run)
        else:
            self.document.comments += map(str.strip, comments_in(run))

    def _rows(self, stop: int) -> None:
        rows = self.document.numbers.rows(self.offset, stop, self.number)
        GRAMMAR.trace(self.findings, self.number, rows.next_line - 1, "ROWS")
        self.document.rows.append((self.keyword, rows))
        # In the draft's style, the data may follow the list of references without a keyword.
        self.in_data |= self.keyword != "reference" or stop == len(self.text.data)
        for run in rows.comment_runs:
            self._keep(run)
        self.offset, self.number = stop, rows.next_line

    def _title(self, line: Line) -> None:
        message = f"{quoted(line.text)} is not a comment"
        self.findings.report(rules.TITLE, message, line.at(), assumed="read as one")
        self.document.comments.append(line.text.strip())

    def _after_end(self) -> None:
        at = self._take_line().at()
        self.findings.report(rules.AFTER_END, "this follows [End]", at, assumed="the rest ignored")
        self.offset = len(self.text.data)

    def _descriptors(self, line: Line) -> None:
        stripped = line._replace(text=self._content(line).lstrip(_BLANKS))
        tree = GRAMMAR.parse(stripped, self.findings, rules.BAD_ARGUMENT, "descriptors")
        self.document.descriptors += [(str(one), line) for one in tree.children] if tree else []

    def _statement(self, line: Line) -> None:
        if self.keyword == "end":
            self.offset, self.number = line.start, line.number
            self._after_end()
            return
        content = self._content(line)
        bare = content.lstrip(_BLANKS)
        result = GRAMMAR.match(bare)
        if bare.startswith("#"):
            self.document.hash_lines.append((line, result))
            return
        if _production(result) == "misspelt_keyword":
            bare = self._respelt(bare, result, line)
            result = GRAMMAR.match(bare)
        name = _production(result) or _production_by_keyword(bare)
        if name in (None, "unknown_keyword", "misspelt_keyword"):
            self._unknown(line)
        else:
            self._keyword(str(name), line, result, len(content) - len(content.lstrip(_BLANKS)))

    def _respelt(self, bare: str, result: Parsed | Mismatch, line: Line) -> str:
        words, _, arguments = bare[1:].partition("]")
        respelt = f"[{' '.join(words.replace('_', ' ').split())}]{arguments}"
        if isinstance(result, Parsed) and _production_by_keyword(respelt):
            GRAMMAR.accept(result, line, self.findings)
        return respelt

    def _unknown(self, line: Line) -> None:
        started = self.document.statements or self.document.hash_lines
        if not started and not _resembles_keyword(line.text):
            self._title(line)
            return
        keyword = quoted("".join(line.text.strip().partition("]")[:2]))
        message = f"{keyword} is not a keyword"
        self.findings.refuse(rules.UNKNOWN_KEYWORD, message, line.at(), topic=keyword)
        self.keyword = "unknown"

    def _keyword(self, name: str, line: Line, result: Parsed | Mismatch, indent: int) -> None:
        tree = None
        if indent:
            self.findings.report(rules.INDENTED_KEYWORD, "the keyword is indented", line.at())
        if isinstance(result, Mismatch):
            message = f"after {keyword_of(name)}: {result.message}"
            at = line.at(result.column + indent)
            self.findings.refuse(rules.BAD_ARGUMENT, message, at, topic=name)
        else:
            tree = GRAMMAR.accept(result, line, self.findings)
        self.keyword = name
        if name == "begin_information":
            self._information(line)
        if name == "end_information":
            self.findings.report(rules.OPEN_INFORMATION, "no block is open", line.at())
            return
        self.document.statements.append(Statement(name, line, tree))
        if name == "mixed_mode_order" and tree:
            self.document.descriptors += [(str(one), line) for one in tree.children[1:]]

    def _information(self, begin: Line) -> None:
        while self.offset < len(self.text.data):
            line = self._take_line()
            if ends_information(line.text):
                GRAMMAR.trace(self.findings, begin.number + 1, line.number - 1, "INFORMATION")
                GRAMMAR.trace(self.findings, line.number, line.number, "end_information")
                self._content(line)
                return
            self.document.information.append(line.text.rstrip())
        self.findings.refuse(rules.OPEN_INFORMATION, "this block is never closed", begin.at())


def ends_information(line: str) -> bool:
    words = re.sub(r"[\s_]+", " ", line).strip().replace("[ ", "[").replace(" ]", "]")
    return bool(GRAMMAR.pattern("END_INFORMATION").match(words))


def _resembles_keyword(line: str) -> bool:
    from difflib import get_close_matches

    phrases = (one.phrase.lower() for one in definitions("touchstone").values())
    keywords = [phrase for phrase in phrases if phrase.startswith("[")]
    return bool(get_close_matches(line.strip().lower().partition("]")[0][:40], keywords))


def _is_numbers(content: str) -> bool:
    return len(content.split()) > 2 and not re.search(r"[^-+.,\deE\s]", content)


def _production(result: Parsed | Mismatch) -> str | None:
    return str(result.tree.data) if isinstance(result, Parsed) else None


def _production_by_keyword(statement: str) -> str | None:
    """Which keyword starts a line, whatever follows. Its terminal has the production's name."""
    described = definitions("touchstone")
    for name in described["statement"].body.replace("|", " ").split():
        terminals = [name.upper(), "LIBVNA_ORDER"] if name == "two_port_order" else [name.upper()]
        known = name.upper() in described and not name.endswith("_keyword")
        if known and any(GRAMMAR.pattern(one).match(statement) for one in terminals):
            return name
    return None
