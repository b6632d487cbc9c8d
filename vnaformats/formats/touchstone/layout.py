"""Divides rows of numbers into blocks, finds the ports and noise rows, and checks line breaks."""

import math
import re
from array import array
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from vnaformats.diagnostics import Findings, Location
from vnaformats.formats.touchstone import data_rules
from vnaformats.formats.touchstone.header import Header, split
from vnaformats.model.arrays import Floats, Integers, offsets_of
from vnaformats.model.frequencies import steps_back
from vnaformats.parsing.text.lines import Text
from vnaformats.parsing.text.numbers import Rows

PAIRS_PER_LINE = 4
NOISE_COLUMNS = 5
_EXTENSION = re.compile(r"\.([syzgh])(\d{1,6})p(?:\.gz)?$")


class Blocks(NamedTuple):
    """One line of `table` for each frequency, and the line of the file on which it starts."""

    ports: int
    table: Floats
    lines: Integers
    noise: Rows | None


def ports_in_name(file_name: str) -> int | None:
    found = _EXTENSION.search(file_name[-20:].lower())
    return int(found[2]) or None if found else None


def kind_in_name(file_name: str) -> str | None:
    found = _EXTENSION.search(file_name[-20:].lower())
    return found[1].upper() if found else None


def block_size(ports: int, half: bool = False) -> int:
    return 1 + (ports * (ports + 1) if half else 2 * ports**2)


@lru_cache(maxsize=64)
def numbers_per_line(ports: int) -> tuple[int, ...]:
    """How version 1 lays out a block. It suits version 2 as well."""
    if ports <= 2:
        return (block_size(ports),)
    row = [2 * min(PAIRS_PER_LINE, ports - done) for done in range(0, ports, PAIRS_PER_LINE)]
    return (1 + row[0], *(row * ports)[1:])


def usual_blocks(rows: Rows, header: Header, file_name: str) -> Blocks | None:
    """A fast path for the many files that have the layout of version 1 and a matching name."""
    declared, named = header.counts.get("number_of_ports"), ports_in_name(file_name)
    ports = declared or named or (1 if rows.counts[0] == block_size(1) else 2)
    if named not in (None, ports) or block_size(ports) > len(rows.values) or header.half:
        return None
    usual = numbers_per_line(ports)
    block = array(rows.counts.dtype.char, usual).tobytes()
    if rows.counts.tobytes() != block * (len(rows.counts) // len(usual)):
        return None
    return Blocks(ports, rows.values.reshape(-1, sum(usual)), rows.lines[:: len(usual)], None)


def _steps_back(blocks: Blocks) -> int:
    return len(steps_back(blocks.table[:, 0]))


class Layout:
    """Divides the network rows of one file, however they are laid out."""

    def __init__(self, rows: Rows, header: Header, text: Text, findings: Findings) -> None:
        self.rows, self.header, self.text, self.findings = rows, header, text, findings
        self.starts = offsets_of(rows.counts)
        self.half = bool(header.half)

    def blocks(self, file_name: str) -> Blocks | None:
        """None if the rows were refused."""
        named, declared = ports_in_name(file_name), self.header.counts.get("number_of_ports")
        found = self._declared(declared) if declared else self._inferred(named)
        if found and named not in (None, found.ports):
            message = f"the name says {named} ports, but the data has {found.ports}"
            at, assumed = (
                self._at(found.lines[0]),
                None if declared else "followed the layout of the data",
            )
            self.findings.report(data_rules.WRONG_PORT_EXTENSION, message, at, assumed=assumed)
        return found

    def likely_frequencies(self) -> tuple[Floats, Integers]:
        """Guess the frequencies and their lines from rows that were refused."""
        counts = self.rows.counts
        is_odd = counts % 2 == 1
        if not is_odd.any():
            return np.zeros(0), self.rows.lines[:0]
        usual = np.bincount(counts[is_odd]).argmax()
        opens_a_block = counts == usual
        if 2 * np.count_nonzero(opens_a_block) > len(counts):  # each block is one line
            opens_a_block |= (counts != NOISE_COLUMNS) & (np.abs(counts - usual) < usual // 2 + 1)
        return self.rows.values[self.starts[:-1][opens_a_block]], self.rows.lines[opens_a_block]

    def _declared(self, ports: int) -> Blocks | None:
        if found := self._divided(ports):
            return found
        size, values = block_size(ports, self.half), self.rows.values
        if len(values) == size * self.header.counts.get("number_of_frequencies", 0):
            table = values.reshape(-1, size)
            line = self.starts.searchsorted(np.arange(0, len(values), size), "right") - 1
            if np.all(table[1:, 0] > table[:-1, 0]):
                inside = np.flatnonzero(self.starts[line] != np.arange(len(line)) * size)
                at, message = (
                    self._at(self.rows.lines[line[inside[0]]]),
                    "a block starts in the middle of this line",
                )
                self.findings.report(
                    data_rules.FREQUENCY_INSIDE_LINE, message, at, count=len(inside)
                )
                return Blocks(ports, table, self.rows.lines[line], None)
        return self._refuse(ports)

    def _inferred(self, named: int | None) -> Blocks | None:
        """Infer the number of ports.

        The layout decides, because a name can be wrong. The name decides only if the layout is
        unclear.
        """
        seen = self._ports_by_layout()
        if (
            named
            and seen != named
            and len(self.rows.values) <= block_size(seen or 0) < block_size(named)
        ):
            seen = None  # the start of a larger matrix, cut off, looks like a whole smaller one
        candidates = filter(None, map(self._divided, dict.fromkeys(filter(None, (seen, named)))))
        fitting = list(candidates)
        if len(fitting) > 1:
            fitting.sort(key=lambda one: _steps_back(one) > len(one.table) // 4)
        if fitting:
            if not self.header.keywords:
                self._check_lines(fitting[0])
            return fitting[0]
        if named == 1 and np.all(self.rows.counts == 5):
            at, assumed = self._at(self.rows.lines[0]), "ignored the last two numbers"
            self.findings.report(
                data_rules.EXTRA_COLUMNS,
                "each line has five numbers, not three",
                at,
                assumed=assumed,
            )
            return Blocks(1, self.rows.values.reshape(-1, 5)[:, :3], self.rows.lines, None)
        return self._refuse(seen or named)

    def _ports_by_layout(self) -> int | None:
        """A pair is never split, so only a line with a frequency has an odd count of numbers."""
        odd = np.flatnonzero(self.rows.counts % 2)
        size = int(self.starts[odd[1] if len(odd) > 1 else -1])
        ports = math.isqrt(size - 1 if self.half else size // 2)
        return ports if ports and size == block_size(ports, self.half) else None

    def _divided(self, ports: int) -> Blocks | None:
        """The blocks, if each starts a line and the last is complete."""
        size, rows, noise = block_size(ports, self.half), self.rows, None
        if size > len(rows.values):
            return None
        if ports == 2 and (network_values := self._before_noise(size)):
            rows, noise = split(rows, network_values)
        at_start = np.flatnonzero(self.starts[: len(rows.counts)] % size == 0)
        if len(at_start) * size != len(rows.values):
            return None
        return Blocks(ports, rows.values.reshape(-1, size), rows.lines[at_start], noise)

    def _before_noise(self, size: int) -> int | None:
        """The number of values before the noise rows, if there are such rows without a keyword."""
        counts, values = self.rows.counts, self.rows.values
        declared = self.header.counts.get("number_of_frequencies", 0)
        if counts[-1] != NOISE_COLUMNS or "noise_data" in self.header:
            return None
        others = np.flatnonzero(counts != NOISE_COLUMNS)
        if not len(others) or len(values) == declared * size:
            return None
        tail = self.starts[others[-1] + 1 : -1]
        aligned = tail[tail % size == 0]
        if not len(aligned):
            return None
        first = int(aligned[0])
        # A single row with a higher frequency could also be a network line that was cut off.
        steps_back = values[first] <= values[:first:size].max()
        return first if steps_back or len(values) - first > NOISE_COLUMNS else None

    def _check_lines(self, blocks: Blocks) -> None:
        ports, (points, size) = blocks.ports, blocks.table.shape
        lines = int(self.starts.searchsorted(points * size))
        if ports <= 2 and lines == points:
            return
        counts, repeats = self.rows.counts[:lines], 1
        if lines % points == 0 and np.all(counts.reshape(points, -1) == counts[: lines // points]):
            counts, repeats = counts[: lines // points], points  # the first block stands for all
        starts = self.starts[: len(counts)] % size
        if ports <= 2:
            at = self._at(self.rows.lines[np.argmax(starts > 0)])
            message = "this line continues a block"
            # If the frequencies are also out of order, these may be unrelated lines that only
            # happen to have the right count of numbers.
            note = self.findings.refuse if _steps_back(blocks) else self.findings.report
            note(data_rules.SPLIT_BLOCK, message, at, count=lines - points)
            return
        first, last = np.maximum(starts - 1, 0), np.maximum(starts + counts - 2, 0)
        faults = {
            "a matrix row starts inside this line": first // (2 * ports) != last // (2 * ports),
            "this line has more than four pairs": last - first >= 2 * PAIRS_PER_LINE,
        }
        for message, faulty in faults.items():
            if count := np.count_nonzero(faulty):
                at = self._at(self.rows.lines[faulty.argmax()])
                self.findings.report(data_rules.ROW_LAYOUT, message, at, count=int(count) * repeats)

    def _refuse(self, ports: int | None) -> Blocks | None:
        """Report the first block of the wrong size, as far as the line breaks show it."""
        counts, starts = self.rows.counts, self.starts
        size = min(block_size(ports or 0, self.half), len(self.rows.values) + 1)
        aligned = np.flatnonzero(starts[:-1] % size == 0)
        in_step = starts[aligned] == np.arange(len(aligned)) * size
        line = int(aligned[in_step][-1]) if ports else 0
        following = np.flatnonzero(counts[line + 1 :] % 2)
        if ports and ports <= 2 and counts[0] + counts[-1] > size:  # one line to a block
            found, count = int(counts[line]), int(np.count_nonzero(counts != size))
        else:
            found, count = (
                starts[line + 1 + following[0] if len(following) else -1] - starts[line],
                1,
            )
        need = "which fits no number of ports"
        if ports:
            need = f"but a {ports}-port needs {block_size(ports, self.half):,}"
        message = f"the block that starts here has {found:,} numbers, {need}"
        at = self._at(self.rows.lines[line])
        self.findings.refuse(data_rules.BLOCK_SIZE, message, at, count=max(count, 1))
        return None

    def _at(self, line: int) -> Location:
        return self.text.line(int(line)).at()
