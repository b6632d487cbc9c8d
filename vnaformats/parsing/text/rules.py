"""Rules for any text format (TXT)."""

from functools import partial

from vnaformats.diagnostics import Rule

_TEXT = "# GHz S RI R 50\n1.5 0.25 -0.5\n"
_TEXT_CLAUSES = "Touchstone 2.1, p. 4; METAS 4, rules 1 to 4; CITIfile, Data Formats"

_text_rule = partial(Rule, clause=_TEXT_CLAUSES, passing=_TEXT, file_name="example.s1p")


ENCODING = _text_rule(
    "TXT001",
    "unicode-encoding",
    "error",
    reason="The text formats are ASCII. A byte-order mark or UTF-16 stops many readers.",
    advice="Save the file as ASCII, or as UTF-8 without a byte-order mark.",
    failing=_TEXT.encode("utf-16"),
)
NOT_ASCII = _text_rule(
    "TXT002",
    "character-outside-ascii",
    "error",
    reason="Only printable ASCII, tabs and line ends are allowed, in comments too.",
    advice="Replace the character: 'deg' for a degree sign, a plain space for a no-break one.",
    failing="! 23 \N{DEGREE SIGN}C\n" + _TEXT,
)
QUOTED_CELLS = _text_rule(
    "TXT003",
    "quoted-cells",
    "error",
    reason="A spreadsheet has put quotation marks around fields. The formats have no quoting.",
    advice="Save without text delimiters, or convert the file to clean it.",
    failing=_TEXT.replace("0.25", '"0.25"'),
)
POSSIBLY_CUT = _text_rule(
    "TXT004",
    "last-number-possibly-cut",
    "warning",
    clause="vnaformats",
    reason="The file ends without a line end, in a number shorter than those above it.",
    advice="Compare the file with its source. If it is whole, add a line end.",
    failing="# GHz S RI R 50\n1 0.1 1.25E-03\n2 0.1 1.50E-03\n3 0.1 1.75E-03\n4 0.1 1.9",
)
FORTRAN_EXPONENT = _text_rule(
    "TXT010",
    "fortran-exponent",
    "error",
    reason="An exponent is written with E. Some readers stop at a D and lose the exponent.",
    advice="Write E in place of D.",
    failing=_TEXT.replace("0.25", "2.5D-1"),
)
UNICODE_MINUS = _text_rule(
    "TXT011",
    "typographic-minus",
    "error",
    reason="The minus sign is the ASCII hyphen. Word processors and PDF viewers replace it.",
    advice="Write '-' for the sign.",
    failing=_TEXT.replace("-", "\N{MINUS SIGN}"),
)
DECIMAL_COMMA = _text_rule(
    "TXT012",
    "decimal-comma",
    "error",
    reason="The decimal mark is a point. A comma is read as one only if it can be nothing else.",
    advice="Save the file with a decimal point and no digit grouping, as under English settings.",
    failing=_TEXT.replace(".", ","),
)
NOT_FINITE = _text_rule(
    "TXT013",
    "not-finite",
    "error",
    reason="The text formats have no spelling for infinity or for not-a-number.",
    advice="Write a finite number: for the decibels of zero, a large negative one.",
    failing="# GHz S DB R 50\n1.5 -inf 0\n",
)
NOT_A_NUMBER = _text_rule(
    "TXT014",
    "not-a-number",
    "error",
    reason="Something else stands where a number must, or the number does not fit in a double.",
    advice="Correct the number, or make the text a comment.",
    failing=_TEXT.replace("0.25", "0.2S"),
)
