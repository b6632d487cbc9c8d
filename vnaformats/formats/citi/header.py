"""Checks the lines of a package, and enters them into its draft."""

import math
import re

from fastnumbers import try_float

from vnaformats.diagnostics import Findings, Location, Refusal, quoted
from vnaformats.formats.citi import data_rules, rules
from vnaformats.formats.citi.package_builder import COLUMNS, DeclaredArray, DeclaredVariable, Draft
from vnaformats.formats.citi.rows import RowReader
from vnaformats.formats.citi.syntax import ANNOTATIONS, GRAMMAR, REVISIONS, keyword_of
from vnaformats.model.citi import CitiKeyword
from vnaformats.model.citi.keywords import TIME_FIELDS, first_word, parse_time, stated_coverage
from vnaformats.parsing.text.lines import Line
from vnaformats.parsing.text.nodes import Node, Statement
from vnaformats.parsing.text.number_writer import format_number
from vnaformats.parsing.text.ranges import fault_of_range

MOST_VARIABLES = 32

_KEPT_AS_KEYWORDS = {*ANNOTATIONS, "early_comment", "inner_comment"}
_FREE_WORDS = ("KEYWORD", "DIGIT_KEYWORD", "DEVICE", "TITLE")
_LIKE_COVERAGE = re.compile(r"(?i)\s*+(?:#\s*+\w*\W|CONSTANT\s)?\W{0,8}COVERAGE[_ ]?FACTOR")


class Header:
    """Builds the draft of one package, starting from its first line."""

    def __init__(self, start: Statement, numbers: RowReader, findings: Findings) -> None:
        self._numbers, self._findings = numbers, findings
        stated = start.find("REVISION")
        version = stated.text.upper().replace(",", ".") if stated else REVISIONS[-1]
        assumed = f"it is read as {REVISIONS[-1]}"
        if stated and version not in REVISIONS:
            message = f"the revision {quoted(version)} is unknown"
            findings.report(rules.UNKNOWN_REVISION, message, start.at(stated), assumed=assumed)
        elif not stated and not start.mismatch:
            findings.report(rules.NO_REVISION, "no revision is given", start.at(), assumed=assumed)
        self.draft = Draft(start.at(), version, padded="PADDING" in start)

    def enter(self, statement: Statement) -> None:
        """Process any line except a row. Only declarations and annotations change the draft."""
        if not statement.children:
            self._hold_place(statement)
            return
        word = statement.children[0]
        is_in_capitals = word.text == word.text.upper()
        if not is_in_capitals and word.name not in _FREE_WORDS and not _is_as_declared(word):
            message = f"{quoted(word.text)} is not in capitals"
            self._findings.report(rules.LETTER_CASE, message, statement.at(word))
        if statement.name == "data":
            self._data(statement)
        elif statement.name == "variable":
            self._variable(statement)
        elif statement.name == "name":
            self._name(statement)
        elif statement.name in _KEPT_AS_KEYWORDS:
            self._annotation(statement)
        elif statement.name == "title" and statement.text.strip(",; \t"):
            self.draft.keywords.append(CitiKeyword("COMMENT", statement.text))

    def keep_rows(self, keyword: str, rows: list[Line]) -> None:
        """Keep the rows of numbers below an unknown keyword as comments."""
        if rows:
            message = f"rows of numbers follow the unknown keyword {quoted(keyword)}"
            assumed = "they are kept as comments"
            self._findings.report(rules.UNKNOWN_KEYWORD, message, rows[0].at(), assumed=assumed)
        self.draft.keywords += [CitiKeyword("COMMENT", row.text.strip()) for row in rows]

    def _hold_place(self, statement: Statement) -> None:
        """Count a malformed declaration, so that the lists and blocks still match the others."""
        if statement.name == "variable":
            self.draft.variables.append(DeclaredVariable("", None, statement.at()))
        elif statement.name == "data":
            self.draft.arrays.append(DeclaredArray("", None, statement.at()))

    def _name(self, statement: Statement) -> None:
        name = self._text(statement)
        if self.draft.name is not None:
            message = f"the package is already named {quoted(self.draft.name)}"
            assumed = "this line is kept as a comment"
            self._findings.report(rules.PACKAGE_NAME, message, statement.at(), assumed=assumed)
            self.draft.keywords.append(CitiKeyword("COMMENT", statement.text))
            return
        if len(name.split()) != 1:
            message = f"the name {quoted(name)} is not one word"
            self._findings.report(rules.PACKAGE_NAME, message, statement.at(), topic="words")
        self.draft.name = name or None

    def _variable(self, statement: Statement) -> None:
        if len(self.draft.variables) >= MOST_VARIABLES:
            message = f"the package has more than {MOST_VARIABLES} variables"
            raise Refusal(data_rules.TOO_MANY_VARIABLES, message, statement.at())
        label, format, count = (statement.all(one)[0] for one in ("LABEL", "format", "count"))
        size = self._numbers.count(count.text, statement.at(count))
        if "MAG" not in format:
            message = f"a variable must have the format MAG, not {quoted(format.text)}"
            self._findings.refuse(data_rules.VARIABLE_FORMAT, message, statement.at(format))
        name = "_".join(label.text.split())
        self.draft.variables.append(DeclaredVariable(name, size, statement.at(label)))

    def _data(self, statement: Statement) -> None:
        label, format = statement.all("LABEL")[0], statement.all("format")[0].children[0]
        at, is_known = statement.at(label), format.name in COLUMNS
        name = self._array_name(label.text, at)
        if not is_known:
            message = f"the format {quoted(format.text)} is unknown"
            self._findings.refuse(data_rules.UNKNOWN_FORMAT, message, statement.at(format))
        self.draft.arrays.append(DeclaredArray(name, format.name if is_known else None, at))

    def _annotation(self, statement: Statement) -> None:
        text, at = self._text(statement), statement.at()
        entry = keyword_of(statement, text)
        if statement.name == "unknown":
            message = f"{quoted(entry.keyword)} is not a keyword of the format, and has no effect"
            self._findings.report(rules.UNKNOWN_KEYWORD, message, at, topic=entry.keyword)
        elif statement.name == "constant":
            self._check_constant(entry, first_word(text)[1], at)
        if (factor := stated_coverage(entry)) is not None:
            self._coverage(entry, factor, at)
            return
        self.draft.keywords.append(entry)
        self.draft.keyword_places.setdefault(entry, at)
        if _LIKE_COVERAGE.match(statement.text):
            self.draft.unread_coverage = at

    def _text(self, statement: Statement) -> str:
        text = statement.get("TEXT") or ""
        return (text.rstrip(",; \t") if self.draft.padded else text).strip()

    def _array_name(self, label: str, at: Location) -> str:
        name = regular_name(label)
        if name != label:
            message, assumed = (
                f"the name {quoted(label)} is irregular",
                f"it is read as {quoted(name)}",
            )
            self._findings.report(data_rules.ARRAY_NAME, message, at, assumed=assumed)
        elif name.partition("[")[2].partition("]")[0].count(",") > 1:
            message = f"{quoted(name)} has more than two indices"
            self._findings.report(data_rules.ARRAY_NAME, message, at, topic="indices")
        return name

    def _check_constant(self, entry: CitiKeyword, written: str, at: Location) -> None:
        """Check a CONSTANT line. `written` is its value exactly as it appears in the file."""
        name, value = first_word(entry.text)
        if name.upper() != "TIME" or self.draft.version == REVISIONS[0]:
            message = f"revision {quoted(self.draft.version)} has no constant {quoted(name)}"
            self._findings.report(data_rules.VENDOR_CONSTANT, message, at, topic=name)
        if name.upper() == "TIME":
            self._check_time(written, value, at)

    def _check_time(self, written: str, value: str, at: Location) -> None:
        """The grammar has the range of each field, and the calendar knows which days exist."""
        message, time = f"{quoted(written)} is not a date and time", GRAMMAR.match(written, "time")
        if not isinstance(time, Node):
            self._findings.report(data_rules.BAD_TIME, message, at)
            return
        for field in TIME_FIELDS:
            number = try_float(time[field].replace(",", "."), on_fail=math.nan)  # or a month's name
            if broken := GRAMMAR.ranges.broken_by_any(field, [number]):
                subject = f"{message}: the {field.lower()}"
                fault_of_range(broken, subject, at).report(self._findings)
                return
        if not parse_time(value):
            self._findings.report(data_rules.BAD_TIME, message, at)

    def _coverage(self, entry: CitiKeyword, word: str, at: Location) -> None:
        factor = self._numbers.number(word, at) if word else math.nan
        if broken := GRAMMAR.ranges.broken_by("coverage_factor", factor):
            subject = f"{quoted(word)} is not a valid coverage factor: it"
            fault_of_range(broken, subject, at)._replace(refuses=True).report(self._findings)
            return
        if self.draft.coverage_factor not in (None, factor):
            message = f"the coverage factor was already given as {self.draft.coverage_factor:g}"
            self._findings.refuse(data_rules.BAD_COVERAGE, message, at)
        self.draft.coverage_factor = factor
        # The model stores the line as text, so write the number in standard form, without a decimal
        # comma for example.
        plain = entry.text.removesuffix(word) + format_number(factor)
        self.draft.keywords.append(entry._replace(text=plain))


def regular_name(label: str) -> str:
    """The name of an array with commas, and nothing else, between its indices."""
    stem, bracket, rest = label.partition("[")
    inside, closing, tail = rest.partition("]")
    indices = re.findall(r"[^\s,;]+", inside)
    return stem + bracket + ",".join(indices) + closing + tail if closing else label


def _is_as_declared(keyword: Node) -> bool:
    return keyword.name != "STANDARD_KEYWORD" and keyword.text == GRAMMAR.spelling(keyword.name)
