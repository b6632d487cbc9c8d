"""Takes the columns of text out of some rows, so that the numbers can be decoded in bulk."""

from collections.abc import Sequence

import numpy as np

from vnaformats.parsing.text.lines import decode

_LINE_FEED, _BLANK = b"\n "


def taken_out(
    chunk: bytes, separator: str, width: int, positions: Sequence[int]
) -> tuple[bytes, list[str]] | None:
    """The lines with blanks in place of these columns, and each column with a NUL after each cell.

    None unless each line has `width` cells and there are no quotation marks.
    """
    if b'"' in chunk or b"\0" in chunk:
        return None
    codes = np.frombuffer(bytearray(chunk.rstrip(b"\r\n") + b"\n"), np.uint8)
    is_line_end = codes == _LINE_FEED
    ends = (is_line_end | (codes == ord(separator))).nonzero()[0]
    count = np.count_nonzero(is_line_end)
    if len(ends) != count * width or not is_line_end[ends[width - 1 :: width]].all():
        return None
    starts = np.concatenate([[0], ends[:-1] + 1])
    texts, blanked = [], codes.copy()
    for number, position in enumerate(positions):
        first = starts[position::width]
        sizes = ends[position::width] - first + 1
        stops = np.cumsum(sizes)
        places = np.repeat(first - (stops - sizes), sizes) + np.arange(stops[-1])
        cells = codes[places]
        cells[stops - 1] = 0
        texts.append(decode(cells.tobytes()).replace("\r", ""))
        # A cell takes the separator before it along, unless only text stands before it.
        blanked[places if position == number else places - 1] = _BLANK
    return blanked.tobytes(), texts
