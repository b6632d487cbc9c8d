"""Rules of the covariance text formats. Those on numbers and encodings are shared (TXT)."""

from functools import partial

from vnaformats.diagnostics import Rule

_PORTS = "Ports\n1\nZr[1]re\tZr[1]im\n50\t0\n"
_LABELS = "Freq\tS[1,1]re\tS[1,1]im\tCV[1,1]\tCV[2,1]\tCV[1,2]\tCV[2,2]\n"
_ROW = "1e9\t0.5\t0.25\t4e-6\t1e-6\t1e-6\t9e-6\n"
_ONE_PORT = "SDATCV\n" + _PORTS + _LABELS + _ROW
_TWO_PORT = (
    "SDATCV\nPorts\n1\t2\nZr[1]re\tZr[1]im\tZr[2]re\tZr[2]im\n50\t0\t50\t0\nFreq\tS[1,1]re\t"
    "S[1,1]im\tS[2,1]re\tS[2,1]im\tS[1,2]re\tS[1,2]im\tS[2,2]re\tS[2,2]im\tCV[3,3]\n"
    "1e9\t0.1\t0\t0.9\t0\t0.8\t0\t0.2\t0\t4e-6\n"
)
_CHAIN = [f"CV[{i},{j}]" for i in range(1, 9) for j in (i - 1, i) if j]
_KIT = (
    f"SCOLCV\n-----\nNumber\n1\nName\nOpen\n{_PORTS}-----\nNumber\n2\nName\nShort\n{_PORTS}-----\n"
    "Freq\t1:S[1,1]re\t1:S[1,1]im\t2:S[1,1]re\t2:S[1,1]im\n1e9\t1\t0\t-1\t0\n"
)

_rule = partial(Rule, passing=_ONE_PORT, file_name="example.sdatcv")
_kit_rule = partial(Rule, passing=_KIT, file_name="example.scolcv")

BAD_HEADER = _rule(
    "CV001",
    "malformed-header",
    "error",
    clause="METAS 4.1, 9.1, 12.1, 14.1",
    reason="The lines of the header have a fixed order and form, and they define the columns.",
    advice="Correct the line. 'vnaformats explain' shows how the lines before it were read.",
    failing=_ONE_PORT.replace("Ports", "Port"),
)
MISSING_LINE = _rule(
    "CV002",
    "missing-keyword-or-divider",
    "error",
    clause="METAS 4.1, 9.1, 12.1, 14.1",
    reason="The first line names the format, and a line of hyphens stands before and after each "
    "standard.",
    advice="Add the missing line: the format's name, such as SDATCV, or a line of hyphens.",
    failing=_ONE_PORT.removeprefix("SDATCV\n"),
)
TITLE = _rule(
    "CV003",
    "text-above-header",
    "error",
    clause="METAS 4.1, 4.3",
    reason="Only comments may stand before the line that names the format.",
    advice="Start the line with a percent sign.",
    failing="Load, serial 1234\n" + _ONE_PORT,
    passing="% Load, serial 1234\n" + _ONE_PORT,
)
ZERO_IN_KEYWORD = _rule(
    "CV004",
    "zero-in-keyword",
    "warning",
    clause="METAS 14.1",
    reason="The keyword is VCOLCV, like the extension. The zero is a misprint in the examples.",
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
    reason="Tabs separate the entries of a line, not spaces, semicolons or commas.",
    advice="Separate the entries with tabs. In a spreadsheet, save as tab-delimited text.",
    failing=_ONE_PORT.replace("\t", " "),
)
UNENDED_LINE = _rule(
    "CV006",
    "last-line-not-ended",
    "error",
    clause="METAS 4, 9, 12 and 14, rule 3",
    reason="Every data line has a line end. Without it, the last number may have been cut short.",
    advice="Compare the last number with the original. If it is complete, add a line end.",
    failing=_ONE_PORT.rstrip(),
    affects_values=True,
)
MEMBER_NUMBER = _kit_rule(
    "CV007",
    "standards-misnumbered",
    "error",
    clause="METAS 12.1.1, 14.1.1",
    reason="The standards count from 1, and each column finds its standard by that number.",
    advice="Number the standards 1, 2, 3 and so on, and the columns likewise.",
    failing=_KIT.replace("Number\n2", "Number\n3").replace("2:", "3:"),
)
MEMBER_NAME = _kit_rule(
    "CV008",
    "name-empty-or-repeated",
    "warning",
    clause="METAS 12.1.2, 14.1.2",
    reason="A standard without a name of its own can be picked only by its position.",
    advice="Give each standard its own name.",
    failing=_KIT.replace("Short", "Open"),
)
PORT_INDEX = _rule(
    "CV009",
    "port-with-index",
    "note",
    clause="METAS 4.1.1, 9.1.1, 12.1.3, 14.1.3",
    reason="Only the binary and XML formats are specified to have port indices, as in 1:II.",
    advice="If another program refuses the file, give each port a number of its own.",
    failing=_ONE_PORT.replace("\n1\n", "\n1:II\n")
    .replace("[1]", "[1:II]")
    .replace("S[1,1]", "S[1:II,1:II]"),
)
REFERENCE_MISMATCH = _rule(
    "CV010",
    "references-do-not-match-ports",
    "error",
    clause="METAS 4.1.2, 9.1.2, 12.1.4, 14.1.4",
    reason="Each port has one reference impedance: a real part, then an imaginary part.",
    advice="Give two labels and two numbers for each port in the port list.",
    failing=_ONE_PORT.replace("50\t0\n", "50\n"),
    affects_values=True,
)
LABELS_BY_POSITION = _rule(
    "CV011",
    "labels-count-ports",
    "warning",
    clause="METAS 4.1.1 to 4.1.3",
    reason="The labels number the ports 1, 2, 3 and so on, but the port list has other names, "
    "or has them in another order.",
    advice="Use the names of the port list in the labels.",
    failing=_ONE_PORT.replace("\n1\n", "\n2d\n"),
    affects_values=True,
)
UNPAIRED_COLUMN = _rule(
    "CV012",
    "column-without-its-pair",
    "error",
    clause="METAS 4.1.3, 9.1.3, 12.1.5, 14.1.5",
    reason="Each parameter has two adjacent columns: its real part, then its imaginary part.",
    advice="Correct the labels, or the order of the columns.",
    failing=_ONE_PORT.replace("S[1,1]im", "S[1,1]re"),
    affects_values=True,
)
WRONG_PARAMETERS = _rule(
    "CV013",
    "columns-do-not-match-header",
    "error",
    clause="METAS 4.1.3, 12.1.5, 14.1.5",
    reason="Each column belongs to a data set in the header, and each data set has columns. "
    "In sdatcv and scolcv they are the S-matrix of its ports, each element once.",
    advice="Correct the labels or the header. vdatcv and vcolcv can hold any set of parameters.",
    failing=_ONE_PORT.replace("S[1,1]", "S[2,1]"),
    affects_values=True,
)
COLUMN_ORDER = _rule(
    "CV014",
    "columns-out-of-order",
    "warning",
    clause="METAS 4.1.3, table 2",
    reason="The covariance matrix of sdatcv counts S11, S21, S12, S22 whatever the order of the "
    "columns. A writer that put them in another order may have counted in that order too.",
    advice="Check what the covariance indices mean, and put the columns in the order S11, S21, "
    "S12, S22.",
    failing=_TWO_PORT.replace("S[2,1]", "?").replace("S[1,2]", "S[2,1]").replace("?", "S[1,2]"),
    passing=_TWO_PORT,
    affects_values=True,
)
INDEX_OUT_OF_RANGE = _rule(
    "CV015",
    "covariance-index-out-of-range",
    "error",
    clause="METAS 4.1.3, table 2",
    reason="The indices count the real and imaginary parts of the parameters, from 1.",
    advice="Correct the label.",
    failing=_ONE_PORT.replace("CV[2,2]", "CV[3,3]"),
    affects_values=True,
)
REPEATED_COLUMN = _rule(
    "CV016",
    "repeated-covariance-column",
    "error",
    clause="METAS 4.1.3",
    reason="Two columns state the same entry, so one of them may have been meant for another.",
    advice="Correct the label, or remove the column.",
    failing=_ONE_PORT.replace("CV[1,2]", "CV[2,1]"),
    affects_values=True,
)
NO_ROWS = _rule(
    "CV020",
    "no-data-lines",
    "error",
    clause="METAS 4, 9, 12, 14",
    reason="At least one data line follows the header. The file may have been cut off.",
    advice="Save or copy the file again.",
    failing=_ONE_PORT.removesuffix(_ROW),
)
ROW_LENGTH = _rule(
    "CV021",
    "wrong-number-of-entries",
    "error",
    clause="METAS 4.2, 9.2, 12.2, 14.2",
    reason="A data line has one entry for each column, or its numbers cannot be assigned.",
    advice="Fill empty cells, and keep each frequency on one line. If it is the last line, the "
    "file may have been cut off.",
    failing=_ONE_PORT.replace("\t9e-6", ""),
    affects_values=True,
)
UNORDERED = _rule(
    "CV022",
    "frequencies-not-increasing",
    "error",
    clause="METAS 4.2, 9.2, 12.2, 14.2",
    reason="The data lines are in increasing order of frequency.",
    advice="Sort the lines and remove repeated frequencies.",
    failing=_ONE_PORT + _ROW,
    affects_values=True,
)
ASYMMETRIC = _rule(
    "CV030",
    "covariance-halves-disagree",
    "error",
    clause="METAS 4.1.3",
    reason="A covariance matrix is symmetric. If two columns for one entry differ by more than "
    "a part in a million, the reader cannot tell which one is right.",
    advice="Correct the entry, or give only one half of the matrix.",
    failing=_ONE_PORT.replace("1e-6\t1e-6", "1e-6\t2e-6"),
    affects_values=True,
)
NEGATIVE_VARIANCE = _rule(
    "CV031",
    "negative-variance",
    "error",
    clause="METAS 4.2.1",
    reason="A variance is a square. A negative one has no standard uncertainty.",
    advice="Check the labels of the columns, and the calculation that made the file.",
    failing=_ONE_PORT.replace("4e-6", "-4e-6"),
    affects_values=True,
)
INDEFINITE = _rule(
    "CV032",
    "covariance-not-positive-semidefinite",
    "warning",
    clause="METAS 4.1.3",
    reason="Some combination of the values would have a negative variance. Rounding the entries "
    "does this on a small scale, and so can leaving some out. METAS UncLib silently drops "
    "the negative eigenvalues.",
    advice="Write the whole matrix with more digits. If rounding cannot explain the eigenvalue, "
    "check the labels of the columns and the calculation that made the file.",
    failing=_ONE_PORT.replace("1e-6", "7e-6"),
)
DEFINITENESS_UNCHECKED = _rule(
    "CV033",
    "definiteness-not-checked",
    "note",
    clause="vnaformats",
    reason="A few covariance entries can link so many numbers that the full matrix is far larger "
    "than the file. Its eigenvalues are then not calculated.",
    advice="To have it checked, raise the limit with --max-values or with vnaformats.Limits.",
    failing=_TWO_PORT.replace("CV[3,3]", "\t".join(_CHAIN)).replace(
        "4e-6", "4e-6" + "\t1e-6\t4e-6" * 7
    ),
    passing=_TWO_PORT,
    limits={"values": 50},
)
