"""The parts of a parsed file: its keywords, option lines, rows, comments and information."""

from dataclasses import dataclass, field

from vnaformats.formats.core.option_line import GRAMMAR
from vnaformats.formats.touchstone.meanings import KEYWORDS, OPTION_LINES, UNKNOWN_KEYWORDS
from vnaformats.parsing.text.documents import Document
from vnaformats.parsing.text.lines import decode
from vnaformats.parsing.text.nodes import Statement
from vnaformats.parsing.text.numbers import NumberReader, Rows


@dataclass
class Parts:
    """The lines of one file.

    `keywords` has the first statement of each production, and `repeats` the others. `runs` has each
    run of rows with the keyword above it and its numbers. `comments` are those above the data.
    `later_comments` are the others, joined by LF.
    """

    document: Document
    numbers: NumberReader
    keywords: dict[str, Statement] = field(default_factory=dict)
    repeats: list[Statement] = field(default_factory=list)
    option_lines: list[Statement] = field(default_factory=list)
    titles: set[Statement] = field(default_factory=set)
    runs: list[tuple[Statement, str, Rows]] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)
    later_comments: list[bytes] = field(default_factory=list)
    information: list[str] = field(default_factory=list)


def bind(document: Document, numbers: NumberReader) -> Parts:
    """Take each statement by its name in the grammar.

    Rows belong to the keyword above them. In a conforming file that is their section of the tree,
    but after a fault the sections are only the engine's guess.
    """
    binder = _Binder(Parts(document, numbers))
    for statement in document.statements:
        if take := _TAKERS.get(statement.name):
            take(binder, statement)
    binder.keep_comments(len(document.text.data))
    return binder.parts


class _Binder:
    def __init__(self, parts: Parts) -> None:
        self.parts, self._document = parts, parts.document
        self._keyword, self._is_in_data, self._kept_to = "", False, 0

    def keyword(self, statement: Statement) -> None:
        self._keyword = statement.name
        if self.parts.keywords.setdefault(statement.name, statement) is not statement:
            self.parts.repeats.append(statement)

    def unknown_keyword(self, statement: Statement) -> None:
        is_above_header = not (self._keyword or self.parts.option_lines)
        may_be_title = is_above_header and "title" in GRAMMAR.statement_names()
        if may_be_title and not _resembles_a_keyword(statement):
            self.title(statement)
        else:
            self._keyword = statement.name

    def option_line(self, statement: Statement) -> None:
        self.parts.option_lines.append(statement)

    def rows(self, statement: Statement) -> None:
        parts = self.parts
        self.keep_comments(statement.start)
        rows = parts.numbers.rows(statement.start, statement.stop)
        self._kept_to = statement.stop
        if self._keyword not in UNKNOWN_KEYWORDS:
            parts.runs.append((statement, self._keyword, rows))
        # In the style of the 2007 draft, the data may follow the references without a keyword.
        if self._keyword != "reference" or statement is self._document.statements[-1]:
            self._is_in_data = True
        if self._is_in_data:
            parts.later_comments += rows.comment_runs
        else:
            parts.comments += map(str.strip, rows.comments)
        rows.comment_runs = []  # the rows must not keep the comments in memory after their use

    def title(self, statement: Statement) -> None:
        self.parts.titles.add(statement)
        self.text(statement)

    def text(self, statement: Statement) -> None:
        """Text that is read as comments."""
        self.keep_comments(statement.start)
        mark = GRAMMAR.spelling("_COMMENT_MARK")
        lines = self._document.text.data[statement.start : statement.stop].splitlines()
        comments = (decode(line).strip().removeprefix(mark).strip() for line in lines)
        self._keep(list(filter(None, comments)))
        self._kept_to = statement.stop

    def end_information(self, statement: Statement) -> None:
        if self._keyword == "begin_information":
            start = self.parts.keywords["begin_information"].stop
            self.keep_comments(start)
            lines = self._document.text.lines(start, statement.start)
            self.parts.information = [line.text.rstrip() for line in lines]
            self._keyword, self._kept_to = statement.name, statement.start
            self.parts.keywords[statement.name] = statement

    def keep_comments(self, stop: int) -> None:
        if stop > self._kept_to:
            self._keep(self._document.comments(self._kept_to, stop))
            self._kept_to = stop

    def _keep(self, comments: list[str]) -> None:
        if not self._is_in_data:
            self.parts.comments += comments
        elif comments:
            self.parts.later_comments.append("\n".join(comments).encode())


_TAKERS = {
    **dict.fromkeys(KEYWORDS, _Binder.keyword),
    **dict.fromkeys(UNKNOWN_KEYWORDS, _Binder.unknown_keyword),
    **dict.fromkeys(OPTION_LINES, _Binder.option_line),
    "end_information": _Binder.end_information,
    "ROWS": _Binder.rows,
    "title": _Binder.title,
    "TEXT_LINES": _Binder.text,
}


def _resembles_a_keyword(line: Statement) -> bool:
    from difflib import get_close_matches

    keywords = [GRAMMAR.title(name).lower() for name in KEYWORDS]
    return bool(get_close_matches(line.text.strip().lower().partition("]")[0][:40], keywords))
