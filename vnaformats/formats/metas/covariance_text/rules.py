"""Rules for the covariance text formats. The TXT rules cover their numbers and encodings."""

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
    reason="The first line must name the format. In a collection, there must be a line of hyphens "
    "before and after each standard.",
    advice="Add the missing line: the format's name, such as SDATCV, or a line of hyphens.",
    failing=_ONE_PORT.removeprefix("SDATCV\n"),
)
TITLE = _rule(
    "CV003",
    "text-above-header",
    "error",
    clause="METAS 4.1, 4.3",
    reason="Only comments are allowed before the line that names the format.",
    advice="Start the line with '%' to make it a comment.",
    failing="Load, serial 1234\n" + _ONE_PORT,
    passing="% Load, serial 1234\n" + _ONE_PORT,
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
    failing=_ONE_PORT.replace("\t", " "),
)
UNENDED_LINE = _rule(
    "CV006",
    "last-line-not-ended",
    "error",
    clause="METAS 4, 9, 12 and 14, rule 3",
    reason="Every data line must have a line end. Without it, the last number may have been cut "
    "short.",
    advice="Compare the last number with the original. If it is complete, add a line end.",
    failing=_ONE_PORT.rstrip(),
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
    failing=_ONE_PORT.replace("\n1\n", "\n1:II\n")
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
    advice="In the labels, name the ports as the port list does.",
    failing=_ONE_PORT.replace("\n1\n", "\n2d\n"),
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
    failing=_ONE_PORT.replace("S[1,1]im", "S[1,1]re"),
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
    failing=_ONE_PORT.replace("S[1,1]", "S[2,1]"),
    affects_values=True,
)
COLUMN_ORDER = _rule(
    "CV014",
    "columns-out-of-order",
    "warning",
    clause="METAS 4.1.3, table 2",
    reason="In sdatcv, the covariance indices always refer to the order S11, S21, S12, S22, "
    "whatever the order of the columns. A program that wrote the columns in another order may have "
    "used that order for the indices too.",
    advice="Check which parameters the indices of the CV columns refer to, and put the columns in "
    "the order S11, S21, S12, S22.",
    failing=_TWO_PORT.replace("S[2,1]", "?").replace("S[1,2]", "S[2,1]").replace("?", "S[1,2]"),
    passing=_TWO_PORT,
    affects_values=True,
)
INDEX_OUT_OF_RANGE = _rule(
    "CV015",
    "covariance-index-out-of-range",
    "error",
    clause="METAS 4.1.3, table 2",
    reason="The indices of a CV column refer to the real and imaginary parts of the parameters, "
    "numbered from 1.",
    advice="Correct the indices in the CV label. They run from 1 to twice the number of "
    "parameters.",
    failing=_ONE_PORT.replace("CV[2,2]", "CV[3,3]"),
    affects_values=True,
)
REPEATED_COLUMN = _rule(
    "CV016",
    "repeated-covariance-column",
    "error",
    clause="METAS 4.1.3",
    reason="Two columns have the same CV label, so one of them may have been meant for a different "
    "entry of the covariance matrix.",
    advice="Correct the indices in the repeated CV label, or remove the repeated column.",
    failing=_ONE_PORT.replace("CV[1,2]", "CV[2,1]"),
    affects_values=True,
)
NO_ROWS = _rule(
    "CV020",
    "no-data-lines",
    "error",
    clause="METAS 4, 9, 12, 14",
    reason="At least one data line must follow the header. The file may have been cut off.",
    advice="Save or copy the file again.",
    failing=_ONE_PORT.removesuffix(_ROW),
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
    failing=_ONE_PORT.replace("\t9e-6", ""),
    affects_values=True,
)
UNORDERED = _rule(
    "CV022",
    "frequencies-not-increasing",
    "error",
    clause="METAS 4.2, 9.2, 12.2, 14.2",
    reason="The data lines must be in increasing order of frequency.",
    advice="Sort the lines by frequency, and remove repeated frequencies.",
    failing=_ONE_PORT + _ROW,
    affects_values=True,
)
ASYMMETRIC = _rule(
    "CV030",
    "covariance-halves-disagree",
    "error",
    clause="METAS 4.1.3",
    reason="A covariance matrix must be symmetric. If CV[i,j] and CV[j,i] differ by more than one "
    "part in a million, it is unknown which of them is correct.",
    advice="Make CV[i,j] equal to CV[j,i], or give only one half of the matrix.",
    failing=_ONE_PORT.replace("1e-6\t1e-6", "1e-6\t2e-6"),
    affects_values=True,
)
NEGATIVE_VARIANCE = _rule(
    "CV031",
    "negative-variance",
    "error",
    clause="METAS 4.2.1",
    reason="A variance is the square of a standard uncertainty, so it cannot be negative.",
    advice="Check the labels of the columns, and the calculation that made the file.",
    failing=_ONE_PORT.replace("4e-6", "-4e-6"),
    affects_values=True,
)
INDEFINITE = _rule(
    "CV032",
    "covariance-not-positive-semidefinite",
    "warning",
    clause="METAS 4.1.3",
    reason="Some linear combination of the values would have a negative variance. Rounding the "
    "entries can cause this on a small scale. Leaving out some entries can also cause it. METAS "
    "UncLib drops the negative eigenvalues without a warning.",
    advice="Write the whole matrix with more digits. If rounding cannot explain the eigenvalue, "
    "check the labels of the columns and the calculation that made the file.",
    failing=_ONE_PORT.replace("1e-6", "7e-6"),
)
DEFINITENESS_UNCHECKED = _rule(
    "CV033",
    "definiteness-not-checked",
    "note",
    clause="vnaformats",
    reason="A few covariance entries can link so many values that the full matrix is far larger "
    "than the file. vnaformats then does not calculate the eigenvalues, so it does not check that "
    "the matrix is positive semidefinite.",
    advice="To check that the covariance matrix is positive semidefinite, raise the limit with "
    "--max-values (limits=).",
    failing=_TWO_PORT.replace("CV[3,3]", "\t".join(_CHAIN)).replace(
        "4e-6", "4e-6" + "\t1e-6\t4e-6" * 7
    ),
    passing=_TWO_PORT,
    limits={"values": 50},
)
