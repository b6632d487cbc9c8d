"""A column of a table: its heading, its values, and where in the file each of them stands."""

from dataclasses import dataclass, replace

import numpy as np

from vnaformats.diagnostics import Inventory, Location, quoted
from vnaformats.formats.csv_json.reading.heading_lines import Headings
from vnaformats.formats.csv_json.reading.headings import Heading
from vnaformats.formats.csv_json.reading.parameter_names import Named
from vnaformats.formats.csv_json.reading.rows import Grid
from vnaformats.model.arrays import Array, Floats, Integers

Rows = slice | Integers


@dataclass
class Sheet:
    """What the columns of one table share."""

    headings: Headings
    grid: Grid
    inventory: Inventory[int]


@dataclass(eq=False)
class Column:
    """`empty` marks the cells without text; it is None if there are none.

    The values of a frequency column are in hertz. Those of a column of text are strings.
    """

    sheet: Sheet
    position: int
    heading: Heading
    values: Array
    lines: Integers
    empty: Array | None = None
    named: Named | None = None

    @property
    def title(self) -> str:
        """The heading, as a message quotes it."""
        return quoted(self.heading.text)

    @property
    def is_empty(self) -> bool:
        return self.empty is not None and bool(self.empty.all())

    def at(self) -> Location:
        return self.sheet.headings.at(self.position)

    def cell_at(self, row: int | np.integer) -> Location:
        return self.sheet.grid.at(self.lines[row], self.position)

    def claim(self) -> None:
        self.sheet.inventory.claim(self.position)

    def take(self, rows: Rows) -> "Column":
        empty = None if self.empty is None else self.empty[rows]
        return replace(self, values=self.values[rows], lines=self.lines[rows], empty=empty)

    def in_degrees(self, unit: str = "") -> Floats:
        return np.rad2deg(self.values) if (self.heading.unit or unit) == "RADIANS" else self.values
