"""The dBase III table, as far as A4STAT.DBF needs it.

A file is a Table header, its rows, and optionally the byte 0x1A. A row is a flag (a space, or '*'
if the row is deleted) followed by the text of each column, padded to the column's width. There are
no separators.
"""

from construct import Array, Bytes, Int8ul, Int16ul, Int32ul, Struct, this

from vnaformats.grammars.binary.fields import Structure

DBASE_III = 0x03
# The version bytes of dBase III and of the later programs whose tables start in the same way.
VERSION_BYTES = (DBASE_III, 0x04, 0x30, 0x83, 0x8B, 0xF5)
END_OF_HEADER, END_OF_FILE = b"\r", b"\x1a"
LIVE, DELETED = " ", "*"
TEXT_TYPES = "CNFDL"
WIDEST_COLUMN = 254
MOST_COLUMNS = 255
LONGEST_NAME = 10
FIRST_YEAR = 1900
CODE_PAGES = {
    0x03: "cp1252",
    0x00: "latin-1",
    0x01: "cp437",
    0x02: "cp850",
    0x57: "cp1252",
    0x64: "cp852",
    0x65: "cp866",
    0x66: "cp865",
    0xC8: "cp1250",
    0xC9: "cp1251",
}

ColumnDescriptor = Structure(
    "Column descriptor",
    "The name, type and width of one column.",
    Struct(
        "name" / Bytes(11) * "Up to ten ASCII characters, ended by a NUL.",
        "type"
        / Bytes(1)
        * (
            "The data type: C for text, N or F for a number as text, D for a date as YYYYMMDD, L "
            "for true or false."
        ),
        "address" / Bytes(4) * "Not used in a file.",
        "width" / Int8ul * "The width of the column in characters.",
        "decimals" / Int8ul * "For a number, the digits after the decimal point.",
        "reserved" / Bytes(14) * "Not used.",
    ),
)

Preamble = Struct(
    "version" / Int8ul * f"{DBASE_III} for dBase III. Later versions start in the same way.",
    "year" / Int8ul * f"The year of the last change, minus {FIRST_YEAR}.",
    "month" / Int8ul * "The month of the last change.",
    "day" / Int8ul * "The day of the last change.",
    "row_count" / Int32ul * "The number of rows, deleted ones included.",
    "header_length" / Int16ul * "The offset of the first row.",
    "row_length" / Int16ul * "The widths of the columns, plus 1 for the flag.",
    "reserved" / Bytes(17) * "Not used.",
    "code_page" / Int8ul * "The encoding: 1 DOS 437, 2 DOS 850, 3 Windows-1252; 0 if not stated.",
    "padding" / Bytes(2) * "Not used.",
)

Header = Structure(
    "Table header",
    "The size of the table and its columns. The parameter column_count is not stored: the list of "
    "descriptors ends where the next byte is 0x0D.",
    Struct(
        *Preamble.subcons,
        "columns"
        / Array(this._params.column_count, ColumnDescriptor)
        * "The columns, from left to right.",
        "terminator" / Bytes(1) * "The byte 0x0D.",
    ),
)
