"""Rules for the two forms of the A4M table of results."""

from functools import partial

from vnaformats.diagnostics import Rule
from vnaformats.formats.a4m.samples import COLUMNS, ROW, dbf

_TXT = ROW + "\r\n"

_dbf_rule = partial(Rule, passing=partial(dbf, " " + ROW), file_name="A4STAT.DBF")
_txt_rule = partial(Rule, passing=_TXT, file_name="A4STAT.TXT")

HEADER = _dbf_rule(
    "A4M040",
    "dbase-header",
    "error",
    clause="dBase III",
    reason="The sizes in the header do not match the column definitions, so the rows cannot be "
    "found with certainty.",
    advice="Copy the file again in binary mode, or read A4STAT.TXT instead.",
    failing=partial(dbf, " " + ROW, row_length=176),
)
COLUMN = _dbf_rule(
    "A4M041",
    "dbase-column",
    "error",
    clause="dBase III",
    reason="Each column must have its own name, a width, and a type that is stored as text.",
    advice="Save the table as dBase III, with text columns.",
    failing=partial(dbf, " " + ROW, kind="I"),
)
OTHER_LAYOUT = _dbf_rule(
    "A4M042",
    "other-layout",
    "note",
    clause="A4M, A4STAT.DBF",
    reason="Older programs write fewer or narrower columns than the layout of January 2007 has.",
    advice="No action is needed. The columns are read from the dBase header.",
    failing=partial(dbf, " " + ROW[: -COLUMNS[-1][1]], columns=COLUMNS[:-1]),
)
ROW_COUNT = _dbf_rule(
    "A4M043",
    "row-count",
    "error",
    clause="dBase III",
    reason="The row count in the header is wrong. The file was cut off, or it was not closed after "
    "writing.",
    advice="Compare the last rows with the log. To correct the count, convert the file to a new "
    ".DBF.",
    failing=partial(dbf, " " + ROW, " " + ROW, row_count=1),
)
ROW_FLAG = _dbf_rule(
    "A4M044",
    "row-flag",
    "error",
    clause="dBase III",
    reason="A row must start with a space, or with '*' if it is deleted. Any other character means "
    "that the row is damaged.",
    advice="The other rows are read. Look for this row in the log.",
    failing=partial(dbf, " " + ROW, "x" + ROW),
)
DELETED_ROW = _dbf_rule(
    "A4M045",
    "deleted-row",
    "note",
    clause="dBase III",
    reason="A row that is marked as deleted is still in the file, but no longer in the table.",
    advice="To get the row back, use the RECALL command of a dBase program.",
    failing=partial(dbf, " " + ROW, "*" + ROW),
)
UNKNOWN_LAYOUT = _txt_rule(
    "A4M046",
    "unknown-layout",
    "error",
    clause="A4M, A4STAT.DBF",
    reason="A4STAT.TXT does not state its columns, and its rows do not match the standard layout "
    "of January 2007.",
    advice="Put the matching A4STAT.DBF into the same folder, or give the names and widths of "
    "the columns to iter_records(path, columns=...).",
    failing=(ROW[:73] + ROW[81:] + "\r\n") * 2,
)
ROW_WIDTH = _txt_rule(
    "A4M047",
    "row-width",
    "error",
    clause="A4M, A4STAT.DBF",
    reason="Cells are found by their position in the line, so a line of another width cannot be "
    "read.",
    advice="The other rows are read. Correct the line, or look for the row in A4STAT.DBF.",
    failing=_TXT + ROW[:3] + ROW[20:] + "\r\n",
)
TITLE = _txt_rule(
    "A4M048",
    "text-before-rows",
    "error",
    clause="A4M, A4STAT.DBF",
    reason="A4STAT.TXT may contain only rows, with no title or heading.",
    advice="Remove the title or heading above the first row.",
    failing="Line 2, night shift\r\n" + _TXT,
)
WHITE_SPACE = _txt_rule(
    "A4M049",
    "white-space-changed",
    "error",
    clause="A4M, A4STAT.DBF",
    reason="Each cell must be filled to its width with plain spaces. Editors often remove or "
    "replace them.",
    advice="To restore the spaces, convert the file to a new A4STAT.TXT.",
    failing=ROW.rstrip() + "\r\n",
)
