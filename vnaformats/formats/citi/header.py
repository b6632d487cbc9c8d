"""The lines of a header, each checked and entered into the draft of its package."""

import math
import re
from typing import Any

from vnaformats.diagnostics import Findings, Location, Refusal, quoted
from vnaformats.formats.citi import rules
from vnaformats.formats.citi.package_builder import WIDTHS, DeclaredArray, DeclaredVariable, Draft
from vnaformats.formats.citi.rows import RowReader
from vnaformats.formats.citi.syntax import GRAMMAR, REVISIONS
from vnaformats.model.citi import CitiKeyword, first_word, parse_time, stated_coverage
from vnaformats.parsing.text.grammar import Parsed, tokens
from vnaformats.parsing.text.lines import Line
from vnaformats.parsing.text.number_writer import format_number

MOST_VARIABLES = 32

_LIKE_COVERAGE = re.compile(r"(?i)\s*+(?:#\s*+\w*\W|CONSTANT\s)?\W{0,8}COVERAGE[_ ]?FACTOR")


class Header:
    """Builds the draft of one package. It starts from the tree of the CITIFILE line."""

    def __init__(self, tree: Any, line: Line, numbers: RowReader, findings: Findings) -> None:
        self._numbers, self._findings = numbers, findings
        stated = tokens(tree, "REVISION")
        version = stated[0].upper().replace(",", ".") if stated else REVISIONS[-1]
        assumed = f"read as {REVISIONS[-1]}"
        if not stated:
            findings.report(rules.NO_REVISION, "no revision is given", line.at(), assumed=assumed)
        elif version not in REVISIONS:
            message, at = f"revision {quoted(version)} is unknown", line.at(stated[0].column or 1)
            findings.report(rules.UNKNOWN_REVISION, message, at, assumed=assumed)
        self.draft = Draft(line.at(), version, padded=bool(tokens(tree, "PADDING")))

    def name(self, tree: Any, line: Line) -> None:
        name = self._text(tree)
        if self.draft.name is not None:
            message = f"the package is already named {quoted(self.draft.name)}"
            assumed = "this line is kept as a comment"
            self._findings.report(rules.PACKAGE_NAME, message, line.at(), assumed=assumed)
            self.draft.keywords.append(CitiKeyword("COMMENT", line.text.strip()))
            return
        if len(name.split()) != 1:
            message = f"the name {quoted(name)} is not one word"
            self._findings.report(rules.PACKAGE_NAME, message, line.at(), topic="words")
        self.draft.name = name or None

    def variable(self, tree: Any, line: Line) -> None:
        _, label, format, count, *_ = tree.children
        if self.draft.blocks:
            self._findings.refuse(rules.MISPLACED, "a variable follows the data", line.at())
            return
        if len(self.draft.variables) >= MOST_VARIABLES:
            message = f"the package has more than {MOST_VARIABLES} variables"
            raise Refusal(rules.TOO_MANY_VARIABLES, message, line.at())
        size = self._numbers.count(str(count), line.at(count.column))
        if format.type != "MAG":
            message = f"a variable has the format MAG, not {quoted(format)}"
            self._findings.refuse(rules.VARIABLE_FORMAT, message, line.at(format.column))
        at = line.at(label.column)
        self.draft.variables.append(DeclaredVariable("_".join(label.split()), size, at))

    def data(self, tree: Any, line: Line) -> None:
        _, label, format, *_ = tree.children
        at = line.at(label.column)
        name = self._array_name(str(label), at)
        if format.type not in WIDTHS:
            message = f"{quoted(format)} is no known format"
            self._findings.refuse(rules.UNKNOWN_FORMAT, message, line.at(format.column))
        self.draft.arrays.append(
            DeclaredArray(name, format.type if format.type in WIDTHS else None, at)
        )

    def refused(self, line: Line) -> None:
        """Hold the place of a malformed declaration, so that the lists and blocks still match."""
        keyword = first_word(line.text)[0].upper()
        if keyword == "VAR":
            self.draft.variables.append(DeclaredVariable("", None, line.at()))
        elif keyword == "DATA":
            self.draft.arrays.append(DeclaredArray("", None, line.at()))

    def annotation(self, tree: Any, line: Line) -> None:
        word = str(tree.children[0])
        known = tree.data in ("comment", "constant")
        entry = CitiKeyword(word.upper() if known else word, self._text(tree))
        if tree.data == "unknown":
            message = f"{quoted(word)} is no keyword of the format, and has no effect"
            self._findings.report(rules.UNKNOWN_KEYWORD, message, line.at(), topic=word)
        elif tree.data == "constant":
            self._check_constant(*first_word(entry.text), line.at())
        if (factor := stated_coverage(entry)) is not None:
            self._coverage(entry, factor, line.at())
            return
        self.draft.keywords.append(entry)
        self.draft.keyword_places.setdefault(entry, line.at())
        if _LIKE_COVERAGE.match(line.text):
            self.draft.unread_coverage = line.at()

    def _text(self, tree: Any) -> str:
        text = "".join(tree.children[1:])
        return (text.rstrip(",; \t") if self.draft.padded else text).strip()

    def _array_name(self, label: str, at: Location) -> str:
        stem, bracket, rest = label.partition("[")
        inside, closing, tail = rest.partition("]")
        indices = re.findall(r"[^\s,;]+", inside)
        name = stem + bracket + ",".join(indices) + closing + tail if closing else label
        if name != label:
            message, assumed = f"{quoted(label)} is irregular", f"read as {quoted(name)}"
            self._findings.report(rules.ARRAY_NAME, message, at, assumed=assumed)
        elif len(indices) > 2:
            message = f"{quoted(name)} has more than two indices"
            self._findings.report(rules.ARRAY_NAME, message, at, topic="indices")
        return name

    def _check_constant(self, name: str, value: str, at: Location) -> None:
        if name.upper() != "TIME" or self.draft.version == REVISIONS[0]:
            message = f"revision {quoted(self.draft.version)} has no constant {quoted(name)}"
            self._findings.report(rules.VENDOR_CONSTANT, message, at, topic=name)
        if name.upper() == "TIME" and not (
            isinstance(GRAMMAR.match(value, "time"), Parsed) and parse_time(value)
        ):
            self._findings.report(rules.BAD_TIME, f"{quoted(value)} is no date and time", at)

    def _coverage(self, entry: CitiKeyword, word: str, at: Location) -> None:
        factor = self._numbers.number(word, at) if word else math.nan
        if not 0 < factor < math.inf:
            self._findings.refuse(rules.BAD_COVERAGE, f"{quoted(word)} is no coverage factor", at)
            return
        if self.draft.coverage_factor not in (None, factor):
            message = f"the coverage factor was already given as {self.draft.coverage_factor:g}"
            self._findings.refuse(rules.BAD_COVERAGE, message, at)
        self.draft.coverage_factor = factor
        # The model holds the line as text, which must be free of dialects such as a decimal comma.
        plain = entry.text.removesuffix(word) + format_number(factor)
        self.draft.keywords.append(entry._replace(text=plain))
