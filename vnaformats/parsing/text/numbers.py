"""Decodes rows of numbers in bulk. The grammar judges each word that this cannot decode."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import fastnumbers
import numpy as np

from vnaformats.diagnostics import Findings, Location, Refusal, Rule, quoted
from vnaformats.model.arrays import Floats, Integers, all_finite
from vnaformats.parsing.text import rules
from vnaformats.parsing.text.json_numbers import decode_as_json
from vnaformats.parsing.text.lines import Text, decode
from vnaformats.parsing.text.number_words import (
    GROUPED,
    SHAPE,
    Dialect,
    allows_plain_numbers,
    dialects_of,
    substitutes,
    value_of,
)
from vnaformats.parsing.text.runs import end_of_content
from vnaformats.parsing.text.uniform_numbers import decode_uniform

_CHUNK_BYTES = 3 << 16  # larger chunks are no faster, and they raise the peak memory
_FEWEST_BYTES_FOR_NUMPY = 3000
_FEWEST_WORDS_TO_STACK = 3000
_NOT_CONTROL = b"\t\n\v\f\r" + bytes(range(ord(" "), 256))
_MOST_FAULTS = 200
_NONE = np.zeros(0, np.int32)
_NO_VALUES = np.zeros(0)
_BYTE_WORD = re.compile(rb"\S+")
_MARKED_NUMBERS = re.compile(r"[-+\d.eE]*([,;'][-+\d.eE]*)+")
_WORD = r"[^ \t\r\v\f\xa0\u202f\u2007\u2009]+"


@dataclass
class Rows:
    """The numbers of a block, with the lines that hold them and the comments between.

    `counts[i]` numbers stand on line `lines[i]`; lines without numbers are left out.
    `comment_runs` are the comments as they stand in the file, in groups that are joined by LF.
    """

    values: Floats
    counts: Integers
    lines: Integers
    comment_runs: list[bytes]
    next_line: int

    @property
    def comments(self) -> list[str]:
        return [comment for run in self.comment_runs for comment in comments_in(run)]


def joined(blocks: Sequence[Rows]) -> Rows:
    """Several blocks of rows as one."""
    if len(blocks) == 1:
        return blocks[0]
    return Rows(
        np.concatenate([_NO_VALUES, *(block.values for block in blocks)]),
        np.concatenate([_NONE, *(block.counts for block in blocks)]),
        np.concatenate([_NONE, *(block.lines for block in blocks)]),
        [run for block in blocks for run in block.comment_runs],
        blocks[-1].next_line if blocks else 0,
    )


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
        self._first_comma: tuple[str, Location] | None = None
        self._comma_is_decimal = self._has_points = self._has_dialects = False
        self._faults: set[str] = set()

    def rows(self, start: int, stop: int, first_line: int | None = None) -> Rows:
        """Decode the whole lines between two offsets. A word that is refused counts as NaN."""
        data, line = self.text.data, first_line or self.text.number_at(start)
        values, filled = _NO_VALUES, 0
        counts: list[Integers] = []
        comments: list[bytes] = []
        first_line, blank_stop = line, stop
        stop = end_of_content(data, start, stop)
        while start < stop:
            end = data.find(b"\n", min(start + _CHUNK_BYTES, stop - 1), stop) + 1 or stop
            numbers, per_line = self._chunk(self._bare(data[start:end], comments), start, line)
            if end == stop and not filled:
                values = numbers
            else:
                expected = len(numbers) * (stop - end) // (end - start) * 9 // 8
                values = _extended(values, filled, numbers, min(expected, (stop - end) // 2))
            counts.append(per_line)
            start, line, filled = end, line + len(per_line), filled + len(numbers)
        next_line = line + data.count(b"\n", stop, blank_stop)
        self.text.remember(blank_stop, next_line)
        per_line = counts[0] if len(counts) == 1 else np.concatenate([_NONE, *counts])
        lines = np.arange(first_line, line, dtype=np.int32)
        if np.count_nonzero(per_line) < len(per_line):
            occupied = per_line != 0
            per_line, lines = per_line[occupied], lines[occupied]
        return Rows(values[:filled], per_line, lines, comments, next_line)

    def number(self, word: str, at: Location) -> float:
        """One number from a header line; NaN if it is refused."""
        value = _plain_value(word)
        return self._by_grammar(word, at) if value is None else value

    def finish(self) -> None:
        """A comma is a decimal mark only if no data has a point and grouping is ruled out."""
        if self._first_comma and (self._has_points or not self._comma_is_decimal):
            word, at = self._first_comma
            why = "the comma could also group thousands"
            if self._has_points:
                why = "other numbers have a decimal point"
            message = f"{quoted(word)} may have a decimal comma, but {why}"
            self.findings.refuse(rules.DECIMAL_COMMA, message, at, count=0)

    def _bare(self, chunk: bytes, comments: list[bytes]) -> bytes:
        """The lines without their comments, which are kept, and with blanks for separators."""
        if self.comment in chunk:
            pieces = _comment_pattern(self.comment).split(chunk)
            chunk = b" ".join(pieces[::2])
            comments.append(b"\n".join(pieces[1::2]).replace(b"\r", b""))
        for separator in self._separators:
            chunk = chunk.replace(bytes([separator]), b" ")
        return chunk if chunk.endswith(b"\n") else chunk + b"\n"

    def _chunk(self, chunk: bytes, start: int, line: int) -> tuple[Floats, Integers]:
        """The numbers of some lines, and how many of them each line has."""
        self._has_points = self._has_points or b"." in chunk
        if self.text.has_controls and chunk.translate(None, _NOT_CONTROL):
            return self._value_by_value(chunk, start, line)
        if not self._has_dialects and (decoded := plain_numbers(chunk)):
            return decoded
        return self._in_dialects(chunk, start, line) or self._value_by_value(chunk, start, line)

    def _in_dialects(self, chunk: bytes, start: int, line: int) -> tuple[Floats, Integers] | None:
        """The vector routine for numbers in which a character stands for the plain one."""
        used = [one for one in substitutes() if one.character.encode() in chunk]
        if not used and not self._has_dialects:
            return None
        plain = chunk
        for one in used:
            plain = plain.replace(one.character.encode(), one.plain.encode())
        if (decoded := plain_numbers(plain)) is None:
            return None
        self._has_dialects = True
        for one in sorted(used, key=lambda one: chunk.find(one.character.encode())):
            character = one.character.encode()
            words = _words_with(character, chunk)
            offset, word = next(words)
            number = line + chunk.count(b"\n", 0, offset)
            self.text.remember(start, line)
            column = len(decode(chunk[chunk.rfind(b"\n", 0, offset) + 1 : offset])) + 1
            at = self.text.line(number).at(column)
            self._report(one.dialect, word, at, _count(character, chunk))
            if one.dialect.rule is rules.DECIMAL_COMMA and not self._comma_is_decimal:
                self._comma_is_decimal = not all(GROUPED.fullmatch(word) for _, word in words)
        return decoded

    def _value_by_value(self, chunk: bytes, start: int, first_line: int) -> tuple[Floats, Integers]:
        numbers: list[float] = []
        counts = []
        find_words = re.compile(_WORD).finditer
        for number, raw in enumerate(chunk.removesuffix(b"\n").split(b"\n"), first_line):
            line, before = self.text.line_at(start, number), len(numbers)
            for word in find_words(decode(raw)):
                value = _plain_value(word[0])
                if value is None:
                    value = self._by_grammar(word[0], line.at(word.start() + 1))
                numbers.append(value)
            counts.append(len(numbers) - before)
            start = line.stop
        return np.array(numbers), np.array(counts, np.int32)

    def _by_grammar(self, word: str, at: Location) -> float:
        dialects = dialects_of(word)
        if dialects is None:
            if not _MARKED_NUMBERS.fullmatch(word):
                return self._refuse(rules.NOT_A_NUMBER, word, at, "is not a number")
            why = "has commas or other marks that could be decimal marks, grouping or separators"
            if ";" in word:
                why = "has semicolons, which do not separate numbers in this format"
            return self._refuse(rules.DECIMAL_COMMA, word, at, why)
        for dialect in dialects:
            self._report(dialect, word, at)
        value = value_of(word)
        if math.isfinite(value) or any(one.rule is rules.NOT_FINITE for one in dialects):
            return value
        return self._refuse(rules.NOT_A_NUMBER, word, at, "is too large")

    def _report(self, dialect: Dialect, word: str, at: Location, count: int = 1) -> None:
        message, assumed = f"{quoted(word)}: {dialect.phrase}", f"read as {value_of(word)!r}"
        if dialect.refuses:
            self.findings.refuse(dialect.rule, message, at, count=count)
        else:
            self.findings.report(dialect.rule, message, at, assumed=assumed, count=count)
        if dialect.rule is rules.DECIMAL_COMMA and not self._comma_is_decimal:
            self._first_comma = self._first_comma or (word, at)
            self._comma_is_decimal = not GROUPED.fullmatch(word)

    def _refuse(self, rule: Rule, word: str, at: Location, why: str) -> float:
        self._faults.add(word.translate(SHAPE))
        if len(self._faults) > _MOST_FAULTS:  # this is not a block of numbers at all
            raise Refusal(rule, f"{quoted(word)} {why}", at)
        self.findings.refuse(rule, f"{quoted(word)} {why}", at)
        return math.nan


def _plain_value(word: str) -> float | None:
    if word.isascii() and allows_plain_numbers():
        value: float = fastnumbers.try_float(word, on_fail=math.nan)
        if math.isfinite(value):
            return value
    return None


@cache
def _comment_pattern(mark: bytes) -> re.Pattern[bytes]:
    return re.compile(re.escape(mark) + rb"([^\n]*)")


def _extended(values: Floats, filled: int, numbers: Floats, expected: int) -> Floats:
    """The values with more numbers. Room is made for all that are expected, to save copying."""
    if filled + len(numbers) > len(values):
        grown = np.empty(filled + len(numbers) + expected)
        grown[:filled] = values[:filled]
        values = grown
    values[filled : filled + len(numbers)] = numbers
    return values


def _words_with(character: bytes, chunk: bytes) -> Iterator[tuple[int, str]]:
    """The words that contain a character, with their offsets."""
    line_start = chunk.rfind(b"\n", 0, chunk.find(character)) + 1
    for word in _BYTE_WORD.finditer(chunk, line_start):
        if character in word[0]:
            yield word.start(), word[0].decode()


def _count(character: bytes, chunk: bytes) -> int:
    if len(character) > 1:
        return chunk.count(character)
    return int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == character[0]))


def plain_numbers(chunk: bytes) -> tuple[Floats, Integers] | None:
    """The numbers of whole lines and their count on each line; None unless all are plain."""
    if not allows_plain_numbers():
        return None
    if len(chunk) < _FEWEST_BYTES_FOR_NUMPY:
        counts = list(map(len, map(bytes.split, chunk[:-1].split(b"\n"))))
        numbers, per_line = _word_by_word(chunk), np.array(counts, np.int32)
    else:
        codes = np.frombuffer(chunk, np.uint8)
        blank = codes <= 32
        last_bytes = (blank[1:] > blank[:-1]).nonzero()[0]
        numbers = _in_bulk(chunk, last_bytes)
        through_line = last_bytes.searchsorted((codes == 10).nonzero()[0])
        per_line = through_line.astype(np.int32)
        per_line[1:] -= through_line[:-1]
    return None if numbers is None else (numbers, per_line)


def _in_bulk(chunk: bytes, last_bytes: Integers) -> Floats | None:
    """Tries the fastest routine first. Each one takes more spellings than the one before it."""
    numbers = None
    if len(last_bytes) >= _FEWEST_WORDS_TO_STACK:
        numbers = decode_uniform(chunk, last_bytes)
    if numbers is None and len(last_bytes):
        numbers = decode_as_json(chunk, last_bytes)
    return _word_by_word(chunk) if numbers is None else numbers


def _word_by_word(chunk: bytes) -> Floats | None:
    words = chunk.split()
    numbers = np.empty(len(words))
    fastnumbers.try_array(words, numbers, on_fail=math.nan)
    return numbers if all_finite(numbers) else None


def warn_if_cut(text: Text, findings: Findings) -> None:
    """Warn if the file stops inside what, to judge by the rows above, was a longer number.

    If the numbers above differ in length, as when trailing zeros are dropped, nothing can be told.
    """
    if text.data[-1:] not in b"0123456789.":
        return
    *above, last = (re.split(rb"([!%])", line) for line in text.data[-8192:].split(b"\n")[-40:])
    rows = [line[0].split() for line in above if re.match(rb"\s*[-+.\d]", line[0])]
    if len(last) > 1 or len(rows) < 3:
        return
    lengths = {len(row[-1].partition(b".")[2]) for row in rows}
    if len(lengths) == 1 and len(last[0].split()[-1].partition(b".")[2]) < min(lengths):
        message = "the file ends in a number that is shorter than those above it"
        findings.report(rules.POSSIBLY_CUT, message, text.end(), assumed="read as it stands")
