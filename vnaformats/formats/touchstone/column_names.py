"""Names the numbers in the first block of a file, for `vnaformats explain`."""

from collections.abc import Iterator

from vnaformats.diagnostics.trace import ColumnNames
from vnaformats.formats.core.number_table import PART_NAMES
from vnaformats.formats.touchstone.header import Header
from vnaformats.formats.touchstone.layout import Blocks
from vnaformats.formats.touchstone.vendor_comments import names_of
from vnaformats.parsing.text.numbers import Rows

_NOISE = (
    "minimum noise figure in dB",
    "optimum reflection magnitude",
    "optimum reflection angle",
)


def column_names(
    header: Header, rows: Rows, blocks: Blocks, noise: Rows | None
) -> Iterator[ColumnNames]:
    options, count = header.options, blocks.ports
    places = header.places(count)
    elements = list(enumerate(range(count**2) if places is None else places.tolist()))
    # In a half matrix two elements share a pair, and the file has the one in its own half.
    is_upper = header.half == "UPPER"
    element_of = {pair: element for element, pair in (elements[::-1] if is_upper else elements)}
    frequency = f"frequency in {options.unit}"
    names = [frequency] + [
        f"{names_of(options.kind, [divmod(element_of[pair], count)])} {part}"
        for pair in range(len(element_of))
        for part in PART_NAMES[options.format]
    ]
    start = 0
    for line, length in zip(rows.lines[: len(names)], rows.counts, strict=False):
        if start < len(names):
            yield ColumnNames(int(line), tuple(names[start : start + length]))
        start += int(length)
    if noise is not None:
        resistance = "noise resistance " + ("divided by R" if header.is_version_1 else "in ohms")
        yield ColumnNames(int(noise.lines[0]), (frequency, *_NOISE, resistance))
