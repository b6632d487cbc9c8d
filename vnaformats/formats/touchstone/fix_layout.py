"""Moves the line breaks in the network data of a Touchstone file, and changes nothing else."""

import re
from collections.abc import Callable

from vnaformats.diagnostics import Findings
from vnaformats.formats.core.fixing.draft import Draft
from vnaformats.formats.touchstone.header import Header, read_sections
from vnaformats.formats.touchstone.layout import PAIRS_PER_LINE, block_size
from vnaformats.formats.touchstone.options import read_options
from vnaformats.formats.touchstone.syntax import read_parts

_ENTRY = re.compile(r"(\s*)(\S+)")

# Decides whether a number should start a line. The arguments are its position in its block, and
# whether it starts a line now.
_StartsLine = Callable[[int, bool], bool]


def header_of(draft: Draft, assume: str | None = None) -> Header:
    parts = read_parts(draft.data, Findings())
    return Header(read_options(parts, assume, Findings()), parts.keywords)


def data_lines(draft: Draft) -> tuple[list[int], list[int]]:
    """The numbers of the lines with network data, and of those with noise data."""
    parts = read_parts(draft.data, Findings())
    sections = read_sections(parts, header_of(draft), Findings())
    lines = [n for rows in (sections.network, sections.noise) if rows for n in rows.lines.tolist()]
    count = len(lines) - (len(draft.model.noise.frequency) if draft.model.noise else 0)
    return lines[:count], lines[count:]


def as_version_1(draft: Draft) -> None:
    ports = len(draft.model.ports)

    def starts_line(position: int, does_now: bool) -> bool:
        in_row = (position - 1) % (2 * ports)
        return position == 0 or (ports > 2 and position > 1 and in_row % (2 * PAIRS_PER_LINE) == 0)

    _break_lines(draft, block_size(ports), starts_line)


def frequencies_first(draft: Draft) -> None:
    size = block_size(len(draft.model.ports), bool(header_of(draft).half))
    _break_lines(draft, size, lambda position, does_now: does_now or position == 0)


def _break_lines(draft: Draft, size: int, starts_line: _StartsLine) -> None:
    """Each new line takes the place of the old one in which it starts.

    A comment stays after the number that it followed. If that number's line goes on, the comment
    moves to the end of the line.
    """
    new: dict[int, list[list[str]]] = {}  # the content and the comment of each new line
    line, count = ["", ""], 0
    for number in data_lines(draft)[0]:
        content, comment = draft.split_comment(number)
        new[number] = []
        for index, (gap, word) in enumerate(_ENTRY.findall(content)):
            if starts_line(count % size, index == 0):
                line = [word if index and not count % size else gap + word, ""]
                new[number].append(line)
            else:
                line[0] += (gap or " ") + word
            count += 1
        if comment or len(new[number]) == 1:
            line[1] += content[len(content.rstrip()) :] + comment
    for number, lines in new.items():
        text = "\n".join(content + comment for content, comment in lines)
        if text != draft[number]:
            draft[number] = text or None
