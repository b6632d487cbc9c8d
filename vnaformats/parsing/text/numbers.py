"""Rows of numbers: the vector routine, and the grammar's verdict on whatever it rejects."""

import math
import re
from dataclasses import dataclass

import fastnumbers
import numpy as np

from vnaformats.diagnostics import Findings, Location, Refusal, Rule, quoted
from vnaformats.diagnostics.rule import DECLARED
from vnaformats.model.arrays import Floats, Integers
from vnaformats.parsing.text import rules
from vnaformats.parsing.text.grammar import Mismatch, Parsed, TextGrammar
from vnaformats.parsing.text.lines import Text, decode
from vnaformats.parsing.text.uniform_numbers import decode_uniform

NUMBER = TextGrammar("numbers", "number")

_CHUNK_BYTES = 1 << 17
_FEWEST_FOR_UNIFORM = 2000
_CONTROL = re.compile(rb"[\0-\x08\x0e-\x1f]")
_MOST_FAULTS = 200
_NONE = np.zeros(0, np.int32)
SHAPE = str.maketrans("123456789", "0" * 9)
PLAIN_SPELLING = str.maketrans("dD,\u2212\u2013", "ee.--")
_WORD = r"[^ \t\r\v\f\xa0\u202f\u2007\u2009]+"
GROUPED = re.compile(r"[-+\u2212\u2013]?[1-9]\d{0,2},\d{3}")


@dataclass
class Rows:
    """The numbers of a block, with the lines that hold them and the comments between.

    `counts[i]` numbers stand on line `lines[i]`; lines without numbers are left out.
    `comment_runs` are the comments as the file has them, many to a run, with LF between.
    """

    values: Floats
    counts: Integers
    lines: Integers
    comment_runs: list[bytes]
    next_line: int

    @property
    def comments(self) -> list[str]:
        return [comment for run in self.comment_runs for comment in comments_in(run)]


def match_number(word: str) -> Parsed | Mismatch:
    """Which digits stand in a word does not matter to the grammar, so few shapes get parsed."""
    return NUMBER.match(word.translate(SHAPE))


def comments_in(run: bytes) -> list[str]:
    return run.decode().split("\n") if run.isascii() else list(map(decode, run.split(b"\n")))


class NumberReader:
    """Reads the numbers of one file. Call `finish` after the last, to judge decimal commas.

    `comment` starts a comment. `separators` are read as blanks.
    """

    def __init__(
        self, text: Text, findings: Findings, comment: bytes, separators: bytes = b""
    ) -> None:
        self.text, self.findings, self.comment = text, findings, comment
        self._separators = separators
        self._comments = re.compile(re.escape(comment) + rb"([^\n]*)")
        self._first_comma: tuple[str, Location] | None = None
        self._comma_is_decimal = self._has_points = False
        self._faults: set[str] = set()

    def rows(self, start: int, stop: int, first_line: int | None = None) -> Rows:
        """Decode the whole lines between two offsets. A word that is refused counts as NaN."""
        data, line, filled = self.text.data, first_line or self.text.number_at(start), 0
        values = np.empty(0)
        counts, lines = [_NONE], [_NONE]
        comments: list[bytes] = []
        while start < stop:
            end = data.find(b"\n", min(start + _CHUNK_BYTES, stop - 1), stop) + 1 or stop
            chunk = data[start:end]
            if self.comment in chunk:
                pieces = self._comments.split(chunk)
                chunk = b" ".join(pieces[::2])
                comments.append(b"\n".join(pieces[1::2]).replace(b"\r", b""))
            numbers, per_line = self._chunk(chunk, start, line)
            if filled + len(numbers) > len(values):
                # Room for the rest at this density, so that the values are never held twice.
                expected = len(numbers) * (stop - end) // (end - start) * 9 // 8
                grown = np.empty(filled + len(numbers) + min(expected, (stop - end) // 2))
                grown[:filled] = values[:filled]
                values = grown
            values[filled : filled + len(numbers)] = numbers
            occupied = per_line.nonzero()[0]
            counts.append(per_line[occupied].astype(np.int32))
            lines.append((occupied + line).astype(np.int32))
            start, line, filled = end, line + len(per_line), filled + len(numbers)
        self.text.remember(stop, line)
        return Rows(values[:filled], np.concatenate(counts), np.concatenate(lines), comments, line)

    def number(self, word: str, at: Location) -> float:
        """One number from a header line; NaN if it is refused."""
        if word.isascii() and math.isfinite(value := fastnumbers.try_float(word, on_fail=math.nan)):
            return float(value)
        return self._by_grammar(word, at)

    def finish(self) -> None:
        """A comma is a decimal mark only if no data has a point and grouping is ruled out."""
        if self._first_comma and (self._has_points or not self._comma_is_decimal):
            word, at = self._first_comma
            why = "other numbers have points" if self._has_points else "it could group thousands"
            message = f"{quoted(word)} may have a decimal comma, but {why}"
            self.findings.refuse(rules.DECIMAL_COMMA, message, at, count=0)

    def _chunk(self, chunk: bytes, start: int, line: int) -> tuple[Floats, Integers]:
        for separator in self._separators:
            chunk = chunk.replace(bytes([separator]), b" ")
        self._has_points = self._has_points or b"." in chunk
        ended = chunk if chunk.endswith(b"\n") else chunk + b"\n"
        codes = np.frombuffer(ended, np.uint8)
        blank, line_ends = codes <= 32, (codes == 10).nonzero()[0]
        ends = (blank[1:] > blank[:-1]).nonzero()[0]
        ends += 1
        odd = self.text.has_controls and _CONTROL.search(chunk)
        if odd or not np.isfinite(numbers := _decoded(ended, ends)).all():
            return self._value_by_value(chunk, start, line)
        through_line = ends.searchsorted(line_ends, "right")
        through_line[1:] -= through_line[:-1].copy()
        return numbers, through_line

    def _value_by_value(self, chunk: bytes, start: int, first_line: int) -> tuple[Floats, Integers]:
        numbers: list[float] = []
        counts = []
        find_words = re.compile(_WORD).finditer
        for number, raw in enumerate(chunk.removesuffix(b"\n").split(b"\n"), first_line):
            line = self.text.line_at(start, number)
            words = list(find_words(decode(raw)))
            numbers += [self.number(word[0], line.at(word.start() + 1)) for word in words]
            counts.append(len(words))
            start = line.stop
        return np.array(numbers), np.array(counts)

    def _by_grammar(self, word: str, at: Location) -> float:
        parsed = match_number(word)
        if isinstance(parsed, Mismatch):
            if re.fullmatch(r"[-+\d.eE]*([,;'][-+\d.eE]*)+", word):
                why = "has commas or other marks that may be decimal, grouping or separating"
                return self._refuse(rules.DECIMAL_COMMA, word, at, why)
            return self._refuse(rules.NOT_A_NUMBER, word, at, "is not a number")
        value = float(word.translate(PLAIN_SPELLING))
        for dialect, _ in parsed.dialects:
            rule = DECLARED[str(dialect.dialect)]
            reading = f"read as {value!r}"
            self.findings.report(rule, f"{quoted(word)}: {dialect.phrase}", at, assumed=reading)
            if rule is rules.NOT_FINITE:
                return value
            if rule is rules.DECIMAL_COMMA and not self._comma_is_decimal:
                self._first_comma = self._first_comma or (word, at)
                self._comma_is_decimal = not GROUPED.fullmatch(word)
        return (
            value
            if math.isfinite(value)
            else self._refuse(rules.NOT_A_NUMBER, word, at, "is too large")
        )

    def _refuse(self, rule: Rule, word: str, at: Location, why: str) -> float:
        self._faults.add(word.translate(SHAPE))
        if len(self._faults) > _MOST_FAULTS:  # this is not a block of numbers at all
            raise Refusal(rule, f"{quoted(word)} {why}", at)
        self.findings.refuse(rule, f"{quoted(word)} {why}", at)
        return math.nan


def _decoded(chunk: bytes, ends: Integers) -> Floats:
    """The value of each word; NaN for what is not plainly a number."""
    if len(ends) >= _FEWEST_FOR_UNIFORM and (uniform := decode_uniform(chunk, ends)):
        numbers, left = uniform
        starts = np.where(left > 0, ends[left - 1], 0)
        words = [chunk[a:b] for a, b in zip(starts.tolist(), ends[left].tolist(), strict=True)]
        numbers[left] = fastnumbers.try_array(words, on_fail=math.nan)
        return numbers
    return fastnumbers.try_array(chunk.split(), on_fail=math.nan)


def warn_if_cut(text: Text, findings: Findings) -> None:
    """Warn if the file stops inside what, to judge by the rows above, was a longer number."""
    if text.data[-1:] not in b"0123456789.":
        return
    *above, last = (re.split(rb"([!%])", line) for line in text.data[-8192:].split(b"\n")[-40:])
    rows = [line[0].split() for line in above if re.match(rb"\s*[-+.\d]", line[0])]
    if len(last) > 1 or len(rows) < 3:
        return
    lengths = {len(row[-1].partition(b".")[2]) for row in rows[-3:]}
    if len(lengths) == 1 and len(last[0].split()[-1].partition(b".")[2]) < min(lengths):
        message = "the file ends in a number that is shorter than those above it"
        findings.report(rules.POSSIBLY_CUT, message, text.end(), assumed="read as it stands")
