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
    reason="Files in the text formats must be ASCII. Many programs cannot read a file that has a "
    "byte-order mark or is in UTF-16.",
    advice="Save the file as ASCII, or as UTF-8 without a byte-order mark.",
    failing=_TEXT.encode("utf-16"),
)
NOT_ASCII = _text_rule(
    "TXT002",
    "character-outside-ascii",
    "error",
    reason="Only printable ASCII characters, tabs and line ends are allowed. This also applies to "
    "comments.",
    advice="Delete the character, or replace it with printable ASCII.",
    failing="! 23 \N{DEGREE SIGN}C\n" + _TEXT,
)
QUOTED_CELLS = _text_rule(
    "TXT003",
    "quoted-cells",
    "error",
    reason="The text formats do not allow quotation marks around fields. A spreadsheet may add "
    "them when it saves a file.",
    advice="Remove the quotation marks, or save the file without a text delimiter.",
    failing=_TEXT.replace("0.25", '"0.25"'),
)
POSSIBLY_CUT = _text_rule(
    "TXT004",
    "last-number-possibly-cut",
    "warning",
    clause="vnaformats",
    reason="The file has no final line end, and its last number is shorter than the numbers above "
    "it. The file may have been cut off in the middle of that number.",
    advice="Compare the file with the original. If it is complete, add a line end.",
    affects_values=True,
    failing="# GHz S RI R 50\n1 0.1 1.25E-03\n2 0.1 1.50E-03\n3 0.1 1.75E-03\n4 0.1 1.9",
)
FORTRAN_EXPONENT = _text_rule(
    "TXT010",
    "fortran-exponent",
    "error",
    reason="An exponent must be written with E. Some programs stop reading a number at a D, and so "
    "lose the exponent.",
    advice="Write the exponent with E instead of D, for example 2.5E-1.",
    failing=_TEXT.replace("0.25", "2.5D-1"),
)
UNICODE_MINUS = _text_rule(
    "TXT011",
    "typographic-minus",
    "error",
    reason="The minus sign must be the ASCII hyphen. Word processors and PDF viewers often replace "
    "it with a character that looks similar.",
    advice="Write the ASCII hyphen '-' as the minus sign.",
    failing=_TEXT.replace("-", "\N{MINUS SIGN}"),
)
DECIMAL_COMMA = _text_rule(
    "TXT012",
    "decimal-comma",
    "error",
    reason="The decimal mark must be a point. vnaformats reads a comma as a decimal mark only if "
    "the comma cannot be a separator between numbers or a thousands separator.",
    advice="Save the file with English number settings: a decimal point, no digit grouping, and "
    "no semicolons between the numbers.",
    affects_values=True,
    failing=_TEXT.replace(".", ","),
)
NOT_FINITE = _text_rule(
    "TXT013",
    "not-finite",
    "error",
    reason="The text formats have no way to write infinity or not-a-number (NaN).",
    advice="Write a finite number. For a magnitude of zero in dB, write a value such as -1000.",
    affects_values=True,
    failing="# GHz S DB R 50\n1.5 -inf 0\n",
)
NOT_A_NUMBER = _text_rule(
    "TXT014",
    "not-a-number",
    "error",
    reason="A number is expected here, but the text is not a number, or it is too large for "
    "double precision.",
    advice="Correct the number, or turn the text into a comment.",
    affects_values=True,
    failing=_TEXT.replace("0.25", "0.2S"),
)
