"""Rules for the two forms of the A4M table of results."""

from functools import partial

from vnaformats.diagnostics import Rule
from vnaformats.formats.a4m.samples import COLUMNS, ROW, dbf

_DBF = dbf(" " + ROW, columns=COLUMNS)
_TXT = ROW + "\r\n"

_dbf_rule = partial(Rule, passing=_DBF, file_name="A4STAT.DBF")
_txt_rule = partial(Rule, passing=_TXT, file_name="A4STAT.TXT")

HEADER = _dbf_rule(
    "A4M040",
    "dbase-header",
    "error",
    clause="dBase III",
    reason="The header's sizes contradict its columns, so no row can be found with certainty.",
    advice="Copy the file again in binary mode, or read A4STAT.TXT.",
    failing=_DBF[:10] + b"\xb0" + _DBF[11:],
)
COLUMN = _dbf_rule(
    "A4M041",
    "dbase-column",
    "error",
    clause="dBase III",
    reason="Each column has a name of its own, a width, and a type that is stored as text.",
    advice="Save the table as dBase III, with text columns.",
    failing=dbf(" " + ROW, columns=COLUMNS, kind=b"I"),
)
OTHER_LAYOUT = _dbf_rule(
    "A4M042",
    "other-layout",
    "note",
    clause="A4M, A4STAT.DBF",
    reason="Older programs write fewer or narrower columns than that of January 2007.",
    advice="Nothing need be done: the columns are those of the dBase header.",
    failing=dbf(" " + ROW[:-10], columns=COLUMNS[:-1]),
)
ROW_COUNT = _dbf_rule(
    "A4M043",
    "row-count",
    "error",
    clause="dBase III",
    reason="The header counts the rows, wrongly if the file was cut or not closed after writing.",
    advice="Compare the last rows with the log. Converting the file mends the count.",
    failing=dbf(" " + ROW, " " + ROW, columns=COLUMNS, count=1),
)
ROW_FLAG = _dbf_rule(
    "A4M044",
    "row-flag",
    "error",
    clause="dBase III",
    reason="A row starts with a space, or with '*' if it is deleted. Anything else is damage.",
    advice="The other rows are read. Look for this one in the log.",
    failing=dbf(" " + ROW, "x" + ROW, columns=COLUMNS),
)
DELETED_ROW = _dbf_rule(
    "A4M045",
    "deleted-row",
    "note",
    clause="dBase III",
    reason="A row that is marked as deleted is still in the file, but no longer in the table.",
    advice="To have it back, recall it in a dBase program.",
    failing=dbf(" " + ROW, "*" + ROW, columns=COLUMNS),
)
UNKNOWN_LAYOUT = _txt_rule(
    "A4M046",
    "unknown-layout",
    "error",
    clause="A4M, A4STAT.DBF",
    reason="A4STAT.TXT does not state its columns, and its rows do not fit those of January 2007.",
    advice="Put its A4STAT.DBF beside it, or give the columns to iter_records.",
    failing=(ROW[:73] + ROW[81:] + "\r\n") * 2,
)
ROW_WIDTH = _txt_rule(
    "A4M047",
    "row-width",
    "error",
    clause="A4M, A4STAT.DBF",
    reason="Cells are known only by their position, which is lost in a line of another width.",
    advice="The other rows are read. Mend the line, or look for the row in A4STAT.DBF.",
    failing=_TXT + ROW[:3] + ROW[20:] + "\r\n",
)
TITLE = _txt_rule(
    "A4M048",
    "text-before-rows",
    "error",
    clause="A4M, A4STAT.DBF",
    reason="A4STAT.TXT has nothing but rows.",
    advice="Remove the line.",
    failing="Line 2, night shift\r\n" + _TXT,
)
WHITE_SPACE = _txt_rule(
    "A4M049",
    "white-space-changed",
    "error",
    clause="A4M, A4STAT.DBF",
    reason="Every cell is filled with plain spaces to its width. Editors trim or replace them.",
    advice="Convert the file to restore its spaces.",
    failing=ROW.rstrip() + "\r\n",
)
