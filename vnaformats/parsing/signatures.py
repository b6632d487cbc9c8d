"""Patterns that recognise a format in the first bytes of a file. Each `Format` names its own.

They are searched for after gzip is unpacked, a byte-order mark is removed and UTF-16 is decoded.
They take their keywords from the grammars, but allow more, so that a faulty file is recognised too.
"""

from vnaformats.grammars.binary.a4m_columns import ROW_START, VERDICT
from vnaformats.parsing.text.compiled import keyword_of, our_grammar

_LINE = rb"(?i)(?:\A|[\r\n])[ \t\"\xc2\xa0]{0,80}"
# Blank lines, comments and MDIF's variables.
_COMMENTS = rb"(?:[\s\",;]*+(?:!|#(?![ \t]*\w)|COMMENT\b|REM\b|VAR\b)[^\r\n]*+)*+[\s\"\xc2\xa0]*+"
# The start of a line with at most a few lines of other text above it, unlike a manual's example.
_EARLY_LINE = rb"(?i)\A%b(?:[^\r\n]++%b){0,5}?" % (_COMMENTS, _COMMENTS)
XML_ELEMENT = rb"(?i)<(?:[\w.-]{1,40}:)?"


def xml_root(name: bytes) -> bytes:
    return XML_ELEMENT + name + rb"[\s>/]"


def keyword_first(grammar: str, *terminals: str) -> bytes:
    """A line that starts with one of these keywords."""
    return _LINE + _one_of(grammar, *terminals)


def keyword_early(grammar: str, *terminals: str) -> bytes:
    """Like `keyword_first`, near the start of the file."""
    return _EARLY_LINE + _one_of(grammar, *terminals)


def keyword_alone(grammar: str, *terminals: str) -> bytes:
    """A line with only one of these keywords, perhaps as a spreadsheet has saved it."""
    return keyword_first(grammar, *terminals) + rb"[ \t\",;\xc2\xa0]*(?:[%\r\n]|\Z)"


def _one_of(grammar: str, *terminals: str) -> bytes:
    return b"(?:" + b"|".join(keyword_of(grammar, one) for one in terminals) + b")"


def _choices(grammar: str, *productions: str) -> list[str]:
    bodies = (our_grammar(grammar).definition(production).part for production in productions)
    return [name for body in bodies for name in body.names()]


ZIP = rb"\APK(?:\x03\x04|\x05\x06)"
PDF = rb"(?s)\A.{0,1024}?%PDF-\d"
_USER_BLOCK = b"|".join(b".{%d}" % (512 << doubling) for doubling in range(7))
HDF5 = rb"(?s)\A(?:%b)?\x89HDF\r\n\x1a\n" % _USER_BLOCK
# Any file with a control byte near its start. The exact pattern of each binary format is derived
# from its grammar, by its reader, so that a text file does not have to load these grammars.
BINARY = rb"\A[^\x00-\x08]{0,127}+[\x00-\x08]"

# Some programs put a blank inside the brackets.
_VERSION = keyword_of("touchstone", "VERSION").replace(rb"\[", rb"\[ ?").replace(rb"\]", rb" ?\]")
_OPTION = _one_of("touchstone", *_choices("touchstone", "unit", "kind", "format"), "R")
_OPTION_LINE = rb"#[ \t\"\xc2\xa0]*%b(?![^\s\"\xc2\xa0!])" % _OPTION
VERSION_OR_OPTION_LINE = _LINE + rb"(?:%b|%b)" % (_VERSION, _OPTION_LINE)
COMMENT_OR_NUMBERS = rb"\A\s*(?:!|#[ \t]*[\r\n!]|(?:[-+.\d][-+.\deE]*[ \t]+){2}[-+.\d])"
# An option line that a line of units cannot be mistaken for, with numbers or a keyword below it.
_FIELDS = rb"#(?:[ \t\"\xc2\xa0]*+(?:%b(?![a-z])|[\d.]++)){2}" % _OPTION
_RESISTANCE_OR_FORMAT = (
    rb"(?=[^\r\n!]*?\b(?:R[ \t\"]++\d|RI\b|(?-i:MA)\b|[kMG]?Hz\s+S\b|S[ \t]+DB\b))"
)
EARLY_VERSION_OR_OPTIONS = _EARLY_LINE + rb"(?:%b[ \t\"]*+[12]\.\d\b|%b%b[^\r\n]*+%b[-+.\d\[#])" % (
    _VERSION,
    _RESISTANCE_OR_FORMAT,
    _FIELDS,
    _COMMENTS,
)
VERSION_OR_LINE_END = rb"[ \t\",;\xc2\xa0]*+(?:[A-Z][.,]\d|[\r\n])"

# The name of a block that has a fixed layout, or any name with a line of column names after it.
BLOCK_OF_COLUMNS = rb"[ \t]+(?:(?:AC|DSCR)DATA\b|\S[^\r\n]*+(?:\s++(?:[!#]|REM\b)[^\r\n]*+)*+\s++%)"
# A later line of column names that has a matrix element, as in n11x or S[1,1].
NETWORK_COLUMNS = rb"(?s:.*?)[\r\n][ \t]*+%[^\r\n]*?\b(?:n[\d_]++[xy]|[SYZGH][\[(]?\d)"

# A first row in the standard layout, or any date and time with verdicts soon after it.
ROW_WITH_VERDICTS = (
    rf"\A(?:{ROW_START}{VERDICT}{{4}}|".encode()
    + rb"(?:[^\r\n]{0,200}+[\r\n]++){0,6}?.{0,80}?(?:[ \d]\d){5}.{0,24}?[01*]{4})"
)

# The start of a line that has a word for the frequency and the name of a parameter.
_HEADINGS = (
    rb"(?=[^\r\n]{0,200}?(?<![a-z])(?:freq|stimulus|f\b))(?=[^\r\n]{0,400}?(?:Formatted Data|"
    rb"(?<![a-z])(?:re|im|mag|db)?(?:[SYZGH][sdc]{0,2}_?(?:\d,?\d|[\[(]\w)|[abcdr]\d*,\d)))"
)
_NEXT_LINE = rb"[^\r\n]*+[\r\n][\s,;]*+"
_ROW = rb"\"?[-+.]?\d"
_ROW_OF_CELLS = _ROW + rb"[^\r\n,;]*+[,;]"
_OUR_EXPORT = rb"(?:(?:member|trace|package)\"?[,;\t]|frequency \(Hz\),)"
HEADINGS = _LINE + rb"(?=[a-z])%b(?:%b|%b%b)" % (_HEADINGS, _OUR_EXPORT, _NEXT_LINE, _ROW_OF_CELLS)

# These give way to any other pattern that matches at the same place.
VAGUE = (BINARY, ROW_WITH_VERDICTS, COMMENT_OR_NUMBERS)
