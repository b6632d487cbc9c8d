"""Rules for the covariance text formats. The TXT rules cover their numbers and encodings."""

from functools import partial

from vnaformats.diagnostics import Rule
from vnaformats.formats.core.covariance_rules import ONE_PORT, PORTS, ROW

_KIT = (
    f"SCOLCV\n-----\nNumber\n1\nName\nOpen\n{PORTS}-----\nNumber\n2\nName\nShort\n{PORTS}-----\n"
    "Freq\t1:S[1,1]re\t1:S[1,1]im\t2:S[1,1]re\t2:S[1,1]im\n1e9\t1\t0\t-1\t0\n"
)

_rule = partial(Rule, passing=ONE_PORT, file_name="example.sdatcv")
_kit_rule = partial(Rule, passing=_KIT, file_name="example.scolcv")

BAD_HEADER = _rule(
    "CV001",
    "malformed-header",
    "error",
    clause="METAS 4.1, 9.1, 12.1, 14.1",
    reason="The lines of the header have a fixed order and form, and they define the columns.",
    advice="Correct the line. 'vnaformats explain' shows how the lines before it were read.",
    failing=ONE_PORT.replace("Ports", "Port"),
)
MISSING_LINE = _rule(
    "CV002",
    "missing-keyword-or-divider",
    "error",
    clause="METAS 4.1, 9.1, 12.1, 14.1",
    reason="The first line must name the format. In a collection, there must be a line of hyphens "
    "before and after each standard.",
    advice="Add the missing line: the format's name, such as SDATCV, or a line of hyphens.",
    failing=ONE_PORT.removeprefix("SDATCV\n"),
)
TITLE = _rule(
    "CV003",
    "text-above-header",
    "error",
    clause="METAS 4.1, 4.3",
    reason="Only comments are allowed before the line that names the format.",
    advice="Start the line with '%' to make it a comment.",
    failing="Load, serial 1234\n" + ONE_PORT,
    passing="% Load, serial 1234\n" + ONE_PORT,
)
ZERO_IN_KEYWORD = _rule(
    "CV004",
    "zero-in-keyword",
    "warning",
    clause="METAS 14.1",
    reason="The keyword is VCOLCV with the letter O, like the extension. The digit zero in the "
    "examples of the specification is a misprint.",
    advice="Write VCOLCV with the letter O.",
    failing=_KIT.replace("SCOLCV", "VC0LCV"),
    passing=_KIT.replace("SCOLCV", "VCOLCV"),
    file_name="example.vcolcv",
)
NOT_TABS = _rule(
    "CV005",
    "separator-not-a-tab",
    "error",
    clause="METAS 4, 9, 12 and 14, rule 2",
    reason="The entries of a line must be separated by tabs, not by spaces, semicolons or commas.",
    advice="Separate the entries with tabs. In a spreadsheet, save as tab-delimited text.",
    failing=ONE_PORT.replace("\t", " "),
)
UNENDED_LINE = _rule(
    "CV006",
    "last-line-not-ended",
    "error",
    clause="METAS 4, 9, 12 and 14, rule 3",
    reason="Every data line must have a line end. Without it, the last number may have been cut "
    "short.",
    advice="Compare the last number with the original. If it is complete, add a line end.",
    failing=ONE_PORT.rstrip(),
    affects_values=True,
)
MEMBER_NUMBER = _kit_rule(
    "CV007",
    "standards-misnumbered",
    "error",
    clause="METAS 12.1.1, 14.1.1",
    reason="The standards must be numbered from 1. The column labels refer to the standards by "
    "these numbers.",
    advice="Number the standards 1, 2, 3 and so on, and use the same numbers in the column labels.",
    failing=_KIT.replace("Number\n2", "Number\n3").replace("2:", "3:"),
)
MEMBER_NAME = _kit_rule(
    "CV008",
    "name-empty-or-repeated",
    "warning",
    clause="METAS 12.1.2, 14.1.2",
    reason="If the name of a standard is empty or repeated, the standard can be selected only by "
    "its position.",
    advice="Give each standard its own name.",
    failing=_KIT.replace("Short", "Open"),
)
PORT_INDEX = _rule(
    "CV009",
    "port-with-index",
    "note",
    clause="METAS 4.1.1, 9.1.1, 12.1.3, 14.1.3",
    reason="The specification defines port indices, as in 1:II, only for the binary and XML "
    "formats.",
    advice="If another program refuses the file, give each port a number of its own.",
    failing=ONE_PORT.replace("\n1\n", "\n1:II\n")
    .replace("[1]", "[1:II]")
    .replace("S[1,1]", "S[1:II,1:II]"),
)
REFERENCE_MISMATCH = _rule(
    "CV010",
    "references-do-not-match-ports",
    "error",
    clause="METAS 4.1.2, 9.1.2, 12.1.4, 14.1.4",
    reason="Each port must have one reference impedance, given as a real part and then an "
    "imaginary part.",
    advice="Give each port in the port list two labels, such as Zr[1]re and Zr[1]im, and two "
    "numbers below them.",
    failing=ONE_PORT.replace("50\t0\n", "50\n"),
    affects_values=True,
)
LABELS_BY_POSITION = _rule(
    "CV011",
    "labels-count-ports",
    "warning",
    clause="METAS 4.1.1 to 4.1.3",
    reason="The labels number the ports 1, 2, 3 and so on, but the port list has other names, "
    "or has them in another order.",
    advice="In the labels, name the ports as the port list does.",
    failing=ONE_PORT.replace("\n1\n", "\n2d\n"),
    affects_values=True,
)
UNPAIRED_COLUMN = _rule(
    "CV012",
    "column-without-its-pair",
    "error",
    clause="METAS 4.1.3, 9.1.3, 12.1.5, 14.1.5",
    reason="Each parameter must have two adjacent columns: its real part, then its imaginary part.",
    advice="Correct the labels or the order of the columns, so that each real part is followed by "
    "its imaginary part, as in S[1,1]re S[1,1]im.",
    failing=ONE_PORT.replace("S[1,1]im", "S[1,1]re"),
    affects_values=True,
)
WRONG_PARAMETERS = _rule(
    "CV013",
    "columns-do-not-match-header",
    "error",
    clause="METAS 4.1.3, 12.1.5, 14.1.5",
    reason="Each column must belong to a data set in the header, and each data set must have "
    "columns. In sdatcv and scolcv, the columns of a data set must hold each element of its "
    "S-matrix exactly once.",
    advice="Make the column labels match the ports and standards in the header. For data that is "
    "not a complete S-matrix, use vdatcv or vcolcv.",
    failing=ONE_PORT.replace("S[1,1]", "S[2,1]"),
    affects_values=True,
)
NO_ROWS = _rule(
    "CV020",
    "no-data-lines",
    "error",
    clause="METAS 4, 9, 12, 14",
    reason="At least one data line must follow the header. The file may have been cut off.",
    advice="Save or copy the file again.",
    failing=ONE_PORT.removesuffix(ROW),
)
ROW_LENGTH = _rule(
    "CV021",
    "wrong-number-of-entries",
    "error",
    clause="METAS 4.2, 9.2, 12.2, 14.2",
    reason="A data line must have one entry for each column. Otherwise it is unknown which number "
    "belongs to which column.",
    advice="Fill empty cells, and keep each frequency on one line. If the fault is in the last "
    "line, the file may have been cut off.",
    failing=ONE_PORT.replace("\t9e-6", ""),
    affects_values=True,
)
UNORDERED = _rule(
    "CV022",
    "frequencies-not-increasing",
    "error",
    clause="METAS 4.2, 9.2, 12.2, 14.2",
    reason="The data lines must be in increasing order of frequency.",
    advice="Sort the lines by frequency, and remove repeated frequencies.",
    failing=ONE_PORT + ROW,
    affects_values=True,
)
