"""Splits the rows of a table into a grid of cells. Rows of plain numbers are decoded in bulk."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import repeat

import numpy as np

from vnaformats.diagnostics import Findings, Location, quoted
from vnaformats.formats.csv_json import rules
from vnaformats.formats.csv_json.reading import text_columns
from vnaformats.formats.csv_json.reading.headings import GRAMMAR, NAMES, SKIPPED, Heading
from vnaformats.model.arrays import Floats, Integers
from vnaformats.model.listing import counted
from vnaformats.parsing.text import cells
from vnaformats.parsing.text import rules as text_rules
from vnaformats.parsing.text.json_numbers import decode_separated
from vnaformats.parsing.text.lines import Text, decode
from vnaformats.parsing.text.nodes import Statement
from vnaformats.parsing.text.number_words import GROUPED, allows_plain_numbers, is_number
from vnaformats.parsing.text.numbers import plain_numbers

_TEXT_SUBJECTS = ("LABEL", "WAVES", NAMES)
# The columns whose cells need not be numbers.
ANY_CELLS = ("", SKIPPED, "INDEX", *_TEXT_SUBJECTS)
# Stands between the cells of a column, which take much less memory as one text.
BETWEEN_CELLS = "\0"

_CHUNK_BYTES = 3 << 16
_FEWEST_ROWS_IN_A_CHUNK = 32
_FEWEST_TO_COMPARE = 3
_STARTS_LIKE_A_NUMBER = re.compile(r"\s*\(?[-+\u2212\u2013]?[.,]?[0-9]")
_WORD_WITH_COMMA = re.compile(rb"[-+.,0-9eE]*,[-+.,0-9eE]*")


@dataclass
class Grid:
    """The cells of a table. Each column, by its position, is among the `numbers` or the `texts`."""

    text: Text
    separator: str
    lines: Integers
    numbers: dict[int, Floats] = field(default_factory=dict)
    texts: dict[int, str] = field(default_factory=dict)

    def words(self, position: int) -> list[str]:
        return self.texts[position].split(BETWEEN_CELLS)

    def at(self, line_number: int, position: int) -> Location:
        line = self.text.line(int(line_number))
        found = cells.cells_of(line.text, self.separator)[position : position + 1]
        return line.at(found[0].start + 1 if found else 1)


class RowReader:
    """Reads the rows of one table. `strays` receives the lines that turn out to be no rows."""

    def __init__(
        self, headings: list[Heading], separator: str, text: Text, findings: Findings
    ) -> None:
        self._headings, self._width, self._separator = headings, len(headings), separator
        self._text, self._findings = text, findings
        subjects = [one.subject for one in headings]
        self._frequency = subjects.index("FREQUENCY") if "FREQUENCY" in subjects else None
        self.strays: list[str] = []
        # The rows that end before the last columns, which have unknown headings and may be notes.
        self._short_rows: list[tuple[int, int]] = []
        self._fewest_cells = max((n for n, one in enumerate(subjects, 1) if one), default=0)

    def read(self, runs: list[Statement]) -> Grid | None:
        grid = self._in_bulk(runs) or self._beside_text(runs) or self._as_text(runs)
        if grid is not None and runs[-1].stop == len(self._text.data):
            self._check_ending(grid)
        return grid

    def _chunks(self, runs: list[Statement]) -> Iterator[tuple[int, bytes]]:
        """Some whole lines at a time, with the number of the first."""
        data = self._text.data
        for run in runs:
            start, line = run.start, run.line.number
            size = max(_CHUNK_BYTES, _FEWEST_ROWS_IN_A_CHUNK * (run.line.stop - start))
            if run.name == "LABELLED_ROWS" and data.find(b'"', start) >= 0:
                size = len(data)  # a quoted name may have line breaks
            while start < run.stop:
                stop = data.find(b"\n", min(start + size, run.stop - 1), run.stop) + 1 or run.stop
                chunk = data[start:stop]
                yield line, chunk if chunk.endswith(b"\n") else chunk + b"\n"
                line += int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == 10))
                start = stop
                self._text.remember(start, line)

    def _in_bulk(self, runs: list[Statement]) -> Grid | None:
        """None unless each cell is a plain number."""
        if any(one.subject in _TEXT_SUBJECTS for one in self._headings):
            return None
        data = self._text.data
        has_points = any(data.find(b".", one.start, one.stop) >= 0 for one in runs)
        return self._decoded(self._chunks(runs), range(self._width), has_points=has_points)

    def _beside_text(self, runs: list[Statement]) -> Grid | None:
        """None unless each cell that must be a number is a plain one."""
        positions = [k for k, one in enumerate(self._headings) if one.subject in ANY_CELLS]
        if not positions or self._separator.startswith(cells.BLANKS):
            return None
        chunks, pieces = [], []
        for line, chunk in self._chunks(runs):
            found = text_columns.taken_out(chunk, self._separator, self._width, positions)
            if found is None:
                return None
            chunks.append((line, found[0]))
            pieces.append(found[1])
        others = sorted(set(range(self._width)) - set(positions))
        grid = self._decoded(chunks, others, has_points=any(b"." in one for _, one in chunks))
        texts = ["".join(column) for column in zip(*pieces, strict=True)]
        if grid is None or len(grid.lines) != texts[0].count(BETWEEN_CELLS):
            return None
        grid.texts = {position: text[:-1] for position, text in zip(positions, texts, strict=True)}
        return grid

    def _decoded(
        self, chunks: Iterable[tuple[int, bytes]], positions: Sequence[int], *, has_points: bool
    ) -> Grid | None:
        """The numbers of some lines that have only the columns at these positions."""
        has_commas = False if has_points or self._separator == "," else None
        blocks, lines = [], []
        for line, chunk in chunks:
            if has_commas is None:
                has_commas = _has_decimal_commas(chunk)
            plain = _replaced(chunk, ",", ".") if has_commas else chunk
            if (decoded := self._plain_rows(plain, len(positions))) is None:
                return None
            blocks.append(decoded[0].reshape(-1, len(positions)))
            lines.append(np.flatnonzero(decoded[1]) + line)
        if not len(numbers := np.concatenate(blocks)):
            return None
        columns = dict(zip(positions, numbers.T, strict=True))
        return Grid(self._text, self._separator, np.concatenate(lines), numbers=columns)

    def _plain_rows(self, chunk: bytes, width: int) -> tuple[Floats, Integers] | None:
        """The numbers of some lines and their count on each, if each cell has exactly one."""
        if not allows_plain_numbers() or not chunk.isascii():
            return None
        if self._text.has_controls and re.search(rb"[\0-\x08\x0e-\x1f]", chunk):
            return None
        is_blank = self._separator.startswith(cells.BLANKS)
        # Numbers that all have an exponent are decoded faster by `plain_numbers`.
        if not is_blank and chunk[: chunk.index(b"\n")].lower().count(b"e") < width:
            values = decode_separated(chunk, ord(self._separator), width)
            if values is not None:
                return values, np.full(len(values) // width, width)
        spaced = chunk if is_blank else _replaced(chunk, self._separator, " ")
        if (decoded := plain_numbers(spaced)) is None:
            return None
        counts = decoded[1]
        if not np.all((counts == width) | (counts == 0)):
            return None
        return decoded if is_blank or self._has_one_in_each_cell(chunk, spaced, counts) else None

    def _has_one_in_each_cell(self, chunk: bytes, spaced: bytes, counts: Integers) -> bool:
        """Whether numbers and separators take turns, so that no empty cell shifts the others."""
        rows, width = np.count_nonzero(counts), int(counts.max())
        is_separator = np.frombuffer(chunk, np.uint8) == ord(self._separator)
        has_blanks = any(blank in chunk for blank in {b" ", b"\t"} - {self._separator.encode()})
        if not has_blanks and np.count_nonzero(is_separator) == rows * (width - 1):
            return True
        separators = is_separator.nonzero()[0]
        if not rows or len(separators) % rows or len(separators) < rows * (width - 1):
            return False
        blank = np.frombuffer(spaced, np.uint8) <= ord(" ")
        ends = (blank[1:] > blank[:-1]).nonzero()[0].reshape(rows, -1)
        separators = separators.reshape(rows, -1)
        between = separators[:, : width - 1]
        line_ends = (np.frombuffer(chunk, np.uint8) == 10).nonzero()[0][counts != 0]
        in_turns = (ends[:, :-1] < between).all() and (between < ends[:, 1:]).all()
        return bool(in_turns and (separators[:, -1] < line_ends).all())

    def _as_text(self, runs: list[Statement]) -> Grid | None:
        pieces: list[list[str]] = [[] for _ in range(self._width)]
        lines: list[int] = []
        for first, chunk in self._chunks(runs):
            text = decode(chunk).replace(BETWEEN_CELLS, "\ufffd")
            numbers, words = self._regular_rows(text, first) or self._any_rows(text, first)
            lines += numbers
            for position, column in enumerate(pieces if numbers else ()):
                column.append(BETWEEN_CELLS.join(words[position :: self._width]))
        texts = list(map(BETWEEN_CELLS.join, pieces))
        if self._short_rows:
            self._check_short_rows(texts)
        return (
            Grid(self._text, self._separator, np.array(lines), texts=dict(enumerate(texts)))
            if lines
            else None
        )

    def _regular_rows(self, text: str, first: int) -> tuple[list[int], list[str]] | None:
        """The line numbers and all cells, if the lines need no more than splitting."""
        if '"' in text or self._separator.startswith(cells.BLANKS) or self._frequency is None:
            return None
        lines = text.replace("\r", "").split("\n")[:-1]
        if set(map(str.count, lines, repeat(self._separator))) != {self._width - 1}:
            return None
        words = self._separator.join(lines).split(self._separator)
        starts = {word[:3] for word in words[self._frequency :: self._width]}
        if not all(map(_STARTS_LIKE_A_NUMBER.match, starts)):
            return None
        return list(range(first, first + len(lines))), words

    def _any_rows(self, text: str, first: int) -> tuple[list[int], list[str]]:
        lines, numbers, words = text.replace("\r\n", "\n").split("\n")[:-1], [], []
        is_ruler = GRAMMAR.pattern("RULER").match
        for index, row in cells.records(lines, self._separator, self._width):
            if not "".join(row).strip() or is_ruler(lines[index].strip()):
                continue
            if self._is_stray(row):
                message, at = (
                    f"{quoted(lines[index])} is not a row of numbers",
                    self._at(first + index),
                )
                self._findings.report(rules.STRAY_TEXT, message, at, assumed="read as a comment")
                self.strays.append(lines[index].strip())
            elif cells.fits(row, self._width):
                numbers.append(first + index)
                words += row[: self._width]
            elif self._fewest_cells <= len(row) < self._width:
                numbers.append(first + index)
                words += row + [""] * (self._width - len(row))
                self._short_rows.append((first + index, len(row)))
            else:
                self._refuse_length(first + index, len(row))
        return numbers, words

    def _check_short_rows(self, texts: list[str]) -> None:
        """A row may lack its last cells if other rows show that these hold text, not numbers."""
        is_text = [
            bool(text.strip(BETWEEN_CELLS))
            and not any(map(is_number, map(str.strip, text.split(BETWEEN_CELLS))))
            for text in texts[self._fewest_cells :]
        ]
        for line, count in self._short_rows:
            if not all(is_text[count - self._fewest_cells :]):
                self._refuse_length(line, count)

    def _refuse_length(self, line: int, count: int) -> None:
        message = unequal_lengths(self._width, count)
        self._findings.refuse(rules.ROW_LENGTH, message, self._at(line))

    def _is_stray(self, row: list[str]) -> bool:
        """Whether there is text in the place of the frequency, as in a row of mean values."""
        if self._frequency is None or (self._frequency and not cells.fits(row, self._width)):
            return False
        if self._headings[0].subject == "LABEL":  # each row belongs to a data set
            return False
        word = row[self._frequency].strip()
        return bool(word) and not _STARTS_LIKE_A_NUMBER.match(word)

    def _at(self, line: int) -> Location:
        return self._text.line(line).at()

    def _check_ending(self, grid: Grid) -> None:
        """Warn if the file stops inside what, to judge by the rows above, was a longer number."""
        data = self._text.data
        if data[-1:] not in b"0123456789.":
            return
        lines = decode(data[-8192:]).split("\n")[1:][-min(len(grid.lines), 40) :]
        ends = [cells.split(line, self._separator)[-1] for line in lines if line.strip()]
        *above, last = [len(re.sub(r"^[^.,]*", "", word.strip())) for word in ends] or [0]
        if len(above) >= _FEWEST_TO_COMPARE and min(above) == max(above) > last:
            message = "the file ends in a number that is shorter than those above it"
            at, assumed = self._text.end(), "assumed that the number is complete"
            self._findings.report(text_rules.POSSIBLY_CUT, message, at, assumed=assumed)


def unequal_lengths(headings: int, cell_count: int) -> str:
    stated = f"there {'is' if headings == 1 else 'are'} {counted(headings, 'heading')}"
    return f"{stated}, but this row has {counted(cell_count, 'cell')}"


def _has_decimal_commas(chunk: bytes) -> bool:
    """Whether the first rows have a comma that cannot group thousands."""
    words = _WORD_WITH_COMMA.findall(chunk[:1000])[:-1]
    return any(not GROUPED.fullmatch(word.decode()) for word in words)


def _replaced(chunk: bytes, old: str, new: str) -> bytes:
    """Like `bytes.replace` for one character, which is slow if that character is frequent."""
    codes = np.frombuffer(chunk, np.uint8)
    step = np.uint8((ord(new) - ord(old)) % 256)
    return bytes(codes + (codes == ord(old)).view(np.uint8) * step)
