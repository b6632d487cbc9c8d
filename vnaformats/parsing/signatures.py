"""Patterns that recognise a format in the first bytes of a file. Each `Format` names its own.

They are searched for after gzip is unpacked, a byte-order mark is removed and UTF-16 is decoded.
They take their keywords from the grammars, but allow more, so that a faulty file is recognised too.
A pattern that needs a grammar is a function, so that a run loads only the grammars that it uses.
"""

from vnaformats.grammars.binary.a4m_columns import ROW_START, VERDICT
from vnaformats.grammars.xsd_files import root_of

_LINE = rb"(?i)(?:\A|[\r\n])[ \t\"\xc2\xa0]{0,80}"
# Blank lines, comments and MDIF's variables.
_COMMENTS = rb"(?:[\s\",;]*+(?:!|#(?![ \t]*\w)|COMMENT\b|REM\b|VAR\b)[^\r\n]*+)*+[\s\"\xc2\xa0]*+"
# The start of a line with at most a few lines of other text above it, unlike a manual's example.
_EARLY_LINE = rb"(?i)\A%b(?:[^\r\n]++%b){0,5}?" % (_COMMENTS, _COMMENTS)
_NOTHING_MORE = rb"[ \t\",;\xc2\xa0]*(?:[%\r\n]|\Z)"
XML_ELEMENT = rb"(?i)<(?:[\w.-]{1,40}:)?"


def xml_root(name: bytes) -> bytes:
    return XML_ELEMENT + name + rb"[\s>/]"


def schema_root(schema: str) -> bytes:
    return xml_root(root_of(schema))


def xml_evidence() -> bytes:
    """Markup at the start of the file, or a declaration or a root element soon after it."""
    first_tag = rb"\A(?:\s++|<!--(?s:.*?)-->)*+<[?!\w]"
    return rb"%b(?:<\?xml|<[\w:]++\s++xmlns)|%b" % (_EARLY_LINE, first_tag)


def keyword_alone(grammar: str, *terminals: str) -> bytes:
    """A line with only one of these keywords, perhaps as a spreadsheet has saved it."""
    return _LINE + _one_of(grammar, *terminals) + _NOTHING_MORE


def early_keyword_alone(grammar: str, *terminals: str) -> bytes:
    """The same near the start of the file. Lines that start with a percent sign do not count."""
    comments = rb"(?:\s*+%[^\r\n]*+)*+[\s\"]*+"
    return _EARLY_LINE + comments + _one_of(grammar, *terminals) + _NOTHING_MORE


def citi() -> bytes:
    return _LINE + _keyword("citi", "CITIFILE") + rb"\b"


def citi_evidence() -> bytes:
    return _EARLY_LINE + _keyword("citi", "CITIFILE") + _VERSION_OR_LINE_END


def mdif() -> bytes:
    return _LINE + _keyword("mdif", "BEGIN") + _BLOCK_START


def mdif_evidence() -> bytes:
    return _EARLY_LINE + _keyword("mdif", "BEGIN") + _NETWORK_COLUMNS


def touchstone() -> bytes:
    """A version or an option line."""
    option_line = rb"#[ \t\"\xc2\xa0]*%b(?![^\s\"\xc2\xa0!])" % _option()
    return _LINE + rb"(?:%b|%b)" % (_version(), option_line)


def touchstone_evidence() -> bytes:
    """A version, or an option line that is no line of units, with numbers or a keyword below it."""
    fields = rb"#(?:[ \t\"\xc2\xa0]*+(?:%b(?![a-z])|[\d.]++)){2}" % _option()
    option_line = rb"%b%b[^\r\n]*+%b[-+.\d\[#]" % (_RESISTANCE_OR_FORMAT, fields, _COMMENTS)
    return _EARLY_LINE + rb"(?:%b[ \t\"]*+[12]\.\d\b|%b)" % (_version(), option_line)


def _version() -> bytes:
    """Some programs put a blank inside the brackets."""
    return _keyword("touchstone", "VERSION").replace(rb"\[", rb"\[ ?").replace(rb"\]", rb" ?\]")


def _option() -> bytes:
    from vnaformats.parsing.text.compiled import our_grammar

    fields = map(our_grammar("touchstone").definition, ("unit", "kind", "format"))
    return _one_of("touchstone", *(name for field in fields for name in field.part.names()), "R")


def _one_of(grammar: str, *terminals: str) -> bytes:
    return b"(?:" + b"|".join(_keyword(grammar, one) for one in terminals) + b")"


def _keyword(grammar: str, terminal: str) -> bytes:
    from vnaformats.parsing.text.compiled import keyword_of

    return keyword_of(grammar, terminal)


ZIP = rb"\APK(?:\x03\x04|\x05\x06)"
PDF = rb"(?s)\A.{0,1024}?%PDF-\d"
_USER_BLOCK = b"|".join(b".{%d}" % (512 << doubling) for doubling in range(7))
HDF5 = rb"(?s)\A(?:%b)?\x89HDF\r\n\x1a\n" % _USER_BLOCK
# Any file with a control byte near its start. The exact pattern of each binary format is derived
# from its grammar, by its reader, so that a text file does not have to load these grammars.
BINARY = rb"\A[^\x00-\x08]{0,127}+[\x00-\x08]"

COMMENT_OR_NUMBERS = rb"\A\s*(?:!|#[ \t]*[\r\n!]|(?:[-+.\d][-+.\deE]*[ \t]+){2}[-+.\d])"
_RESISTANCE_OR_FORMAT = (
    rb"(?=[^\r\n!]*?\b(?:R[ \t\"]++\d|RI\b|(?-i:MA)\b|[kMG]?Hz\s+S\b|S[ \t]+DB\b))"
)
_VERSION_OR_LINE_END = rb"[ \t\",;\xc2\xa0]*+(?:[A-Z][.,]\d|[\r\n])"

# The name of a block that has a fixed layout, or any name with a line of column names after it.
_BLOCK_START = rb"[ \t]+(?:(?:AC|DSCR)DATA\b|\S[^\r\n]*+(?:\s++(?:[!#]|REM\b)[^\r\n]*+)*+\s++%)"
# A later line of column names that has a matrix element, as in n11x or S[1,1].
_NETWORK_COLUMNS = rb"(?s:.*?)[\r\n][ \t]*+%[^\r\n]*?\b(?:n[\d_]++[xy]|[SYZGH][\[(]?\d)"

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
