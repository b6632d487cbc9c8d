"""A4STAT.DBF and A4STAT.TXT, the tester's table of results.

A4STAT.DBF is a dBase table whose header says which columns it has. Older files have fewer or
narrower columns. A4STAT.TXT holds the same rows without the header. Its rows may or may not have
the dBase deletion flag and line ends. No real file was available for testing.
"""

from construct import Bytes, Struct

from vnaformats.grammars.binary.a4m_columns import COLUMNS
from vnaformats.grammars.binary.fields import Structure

Row = Structure(
    "Row of results",
    "One test of one unit, in the layout of January 2007. Every column is text.",
    Struct(*(column.name / Bytes(column.width) * column.meaning for column in COLUMNS)),
)
