"""Runs the grammar on a file, after undoing the dialects that would lead the parser astray."""

from itertools import pairwise

from vnaformats.diagnostics import Findings, quoted
from vnaformats.formats.core import option_line
from vnaformats.formats.touchstone.meanings import KEYWORDS, UNKNOWN_KEYWORDS
from vnaformats.formats.touchstone.parts import Parts, bind
from vnaformats.parsing.text.cells import with_separator
from vnaformats.parsing.text.documents import Document
from vnaformats.parsing.text.lines import Text, read_text
from vnaformats.parsing.text.numbers import NumberReader

GRAMMAR = option_line.GRAMMAR

_COMMENT_MARK = GRAMMAR.spelling("_COMMENT_MARK").encode()


def read_parts(data: bytes, findings: Findings) -> Parts:
    """The parts of a file. The faults that the engine found in it are not reported yet."""
    literal_block = rb"(?!)"
    if b'"' in data:
        fences = (GRAMMAR.byte_pattern(one) for one in ("BEGIN_INFORMATION", "END_INFORMATION"))
        literal_block = rb"\s*(?:%b)" % b"|".join(fence.pattern for fence in fences)
    text = read_text(data, findings, literal=_COMMENT_MARK, literal_block=literal_block)
    if b";" in text.data and "SEMICOLON_CELL" in GRAMMAR.definitions:
        text = _without_semicolons(text, findings)
    trace: list[object] | None = None if findings.trace is None else []
    document = _parsed(text, trace)
    for repair in (_respelt, _cut_at_the_end):
        if document.faults and (repaired := repair(document, findings)):
            document = _parsed(repaired, trace)
    if findings.trace is not None:
        findings.trace += trace or ()
    return bind(document, NumberReader(document.text, findings, _COMMENT_MARK))


def ends_information(line: str) -> bool:
    return GRAMMAR.classify(_well_spelt(line)).node.name == "end_information"


def _parsed(text: Text, trace: list[object] | None, start: str = "file") -> Document:
    """A keyword shows that a file is of version 2, even if version 1 would need fewer changes.

    `trace` is left with the lines of the last parse.
    """
    if trace:
        trace.clear()
    document = GRAMMAR.parse(text, start, trace)
    has_stray_keyword = document.faults and any(one.name in KEYWORDS for one in document.faults)
    if has_stray_keyword and start == "file" and "version_1_file" in document.tree:
        return _parsed(text, trace, "file_with_keywords")
    return document


def _without_semicolons(text: Text, findings: Findings) -> Text:
    """Replace semicolons outside comments by spaces, if a spreadsheet put them into the rows."""
    data, offset, cell = text.data, 0, GRAMMAR.byte_pattern("SEMICOLON_CELL")
    while (offset := data.find(b";", offset)) >= 0:
        start = data[data.rfind(b"\n", 0, offset) + 1 : offset + 1]
        if _COMMENT_MARK not in start and cell.fullmatch(start):
            break
        offset = data.find(b"\n", offset) % (len(data) + 1)
    else:
        return text
    message = "semicolons separate the numbers"
    GRAMMAR.fault("used", "SEMICOLON_CELL", message, text.locate(offset)).report(findings)
    spaced = with_separator(data, ";", " ", _COMMENT_MARK.decode())
    return Text(spaced, has_controls=text.has_controls)


def _well_spelt(line: str) -> str:
    words, bracket, arguments = line.strip().removeprefix("[").partition("]")
    return f"[{' '.join(words.replace('_', ' ').split())}]{arguments}" if bracket else line


def _respelt(document: Document, findings: Findings) -> Text | None:
    """The text with the misspelt keywords corrected and reported, if it has any."""
    if "misspelt_keyword" not in GRAMMAR.statement_names():
        return None
    data, pieces, copied = document.text.data, [], 0
    is_open = any(fault.name == "end_information" for fault in document.faults)
    for statement in document.statements:
        if statement.name == "misspelt_keyword" or (is_open and statement.name == "information"):
            line = statement.line
            right = _well_spelt(line.text)
            name = GRAMMAR.classify(right).node.name
            if right != line.text.strip() and name not in ("", *UNKNOWN_KEYWORDS):
                wrong = quoted("".join(line.text.strip().partition("]")[:2]))
                message = f"{wrong} should be written {GRAMMAR.title(name)}"
                GRAMMAR.fault("used", "misspelt_keyword", message, line.at()).report(findings)
                indent = line.text[: line.text.index("[")]
                pieces += [data[copied : line.start], f"{indent}{right}\n".encode()]
                copied = line.stop
    return Text(b"".join([*pieces, data[copied:]])) if pieces else None


def _cut_at_the_end(document: Document, findings: Findings) -> Text | None:
    """The text up to its first [End], if the engine treated that as misplaced and went on."""
    if "AFTER_END_LINES" not in GRAMMAR.statement_names():
        return None
    for end, following in pairwise(document.statements):
        if end.name == "end":
            if following.name == "AFTER_END_LINES":
                break
            message = f"this follows {GRAMMAR.title('end')}"
            GRAMMAR.fault("used", "AFTER_END_LINES", message, following.line.at()).report(findings)
            return Text(document.text.data[: following.start])
    return None
