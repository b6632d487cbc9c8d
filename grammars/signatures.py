"""The patterns by which each format is recognised in the first bytes of a file.

They are searched for after gzip is unpacked, a byte-order mark is removed and UTF-16 is decoded.
"""

from vnaformats.grammars.binary.a4m_columns import ROW_START, VERDICT
from vnaformats.grammars.lark_files import keyword_of
from vnaformats.grammars.xsd_files import root_of

_LINE = rb"(?i)(?:\A|[\r\n])[ \t\"\xc2\xa0]{0,80}"
_ZIP = rb"\APK(?:\x03\x04|\x05\x06)"
# The start of a line that has a word for the frequency and the name of a parameter.
_HEADINGS = (
    rb"(?=[^\r\n]{0,200}?(?<![a-z])(?:freq|stimulus|f\b))(?=[^\r\n]{0,400}?(?:Formatted Data|"
    rb"(?<![a-z])(?:re|im|mag|db)?(?:[SYZGH][sdc]{0,2}_?(?:\d,?\d|[\[(]\w)|[abcdr]\d*,\d)))"
)
_NEXT_LINE = rb"[^\r\n]*+[\r\n][\s,;]*+"
_ROW = rb"\"?[-+.]?\d"
_ROW_OF_CELLS = _ROW + rb"[^\r\n,;]*+[,;]"
# Any file with a control byte near its start. The exact pattern of each binary format is derived
# from its grammar, by its reader, so that a text file does not have to load these grammars.
BINARY = rb"\A[^\x00-\x08]{0,127}+[\x00-\x08]"


def _xml_root(name: bytes) -> bytes:
    return rb"(?i)<(?:[\w.-]{1,40}:)?" + name + rb"[\s>/]"


def _one_of(grammar: str, terminals: str) -> bytes:
    return b"(?:" + b"|".join(keyword_of(grammar, one) for one in terminals.split()) + b")"


def _keyword_line(terminals: str) -> bytes:
    return _LINE + _one_of("covariance", terminals) + rb"[ \t\",;\xc2\xa0]*(?:[%\r\n]|\Z)"


# Some programs put a blank inside the brackets.
_VERSION = keyword_of("touchstone", "VERSION").replace(rb"\[", rb"\[ ?").replace(rb"\]", rb" ?\]")
_OPTION = _one_of("touchstone", "HZ KHZ MHZ GHZ S Y Z G H RI MA DB R")

# Patterns that identify a format. If several match, the first that its reader confirms is taken.
SIGNATURES = {
    "scolb": _ZIP,
    "vcolb": _ZIP,
    "zip": _ZIP,
    "ivi": rb"(?s)\A(?:.{512}|.{1024}|.{2048}|.{4096}|.{8192}|.{16384}|.{32768})?\x89HDF\r\n\x1a\n",
    "pdf": rb"(?s)\A.{0,1024}?%PDF-\d",
    "sdatx": _xml_root(root_of("sdatx")),
    "vdatx": _xml_root(root_of("vdatx")),
    "dcc": _xml_root(b"digitalCalibrationCertificate"),
    "sdatcv": _keyword_line("SDATCV"),
    "vdatcv": _keyword_line("VDATCV"),
    "scolcv": _keyword_line("SCOLCV"),
    "vcolcv": _keyword_line("VCOLCV VCOLCV_WITH_ZERO"),
    "citi": _LINE + keyword_of("citi", "CITIFILE") + rb"\b",
    "mdif": _LINE
    + keyword_of("mdif", "BEGIN")
    + rb"[ \t]+(?:(?:AC|DSCR)DATA\b|\S[^\r\n]*+(?:\s++(?:[!#]|REM\b)[^\r\n]*+)*+\s++%)",
    "csv": _LINE
    + rb"(?=[a-z])"
    + _HEADINGS
    + rb"(?:(?:(?:member|trace|package)\"?[,;\t]|frequency \(Hz\),)|"
    + _NEXT_LINE
    + _ROW_OF_CELLS
    + rb")",
    "touchstone": _LINE + rb"(?:%b|#[ \t\"\xc2\xa0]*%b(?![^\s\"\xc2\xa0!]))" % (_VERSION, _OPTION),
    **dict.fromkeys(["sdatb", "vdatb", "a4m", "a4m-dbf"], BINARY),
    # A first row in the standard layout, or any date and time with verdicts soon after it.
    "a4m-txt": rf"\A(?:{ROW_START}{VERDICT}{{4}}|".encode()
    + rb"(?:[^\r\n]{0,200}+[\r\n]++){0,6}?.{0,80}?(?:[ \d]\d){5}.{0,24}?[01*]{4})",
}

# Patterns that only suggest a format. They are used only if the file name gives no format either.
HINTS = {
    # Touchstone files have such headings in comments too, but no commas between their numbers.
    "csv": rb"(?i)\A(?:%b){0,200}?[ \t]*+%b(?:(?!!)(?:%b){1,2}%b|(?:%b){1,5}%b)"
    % (_NEXT_LINE, _HEADINGS, _NEXT_LINE, _ROW, _NEXT_LINE, _ROW_OF_CELLS),
    "touchstone": rb"\A\s*(?:!|#[ \t]*[\r\n!]|(?:[-+.\d][-+.\deE]*[ \t]+){2}[-+.\d])",
}
