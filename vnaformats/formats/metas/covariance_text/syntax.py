"""Parses a file into statements, and words the messages for missing or misplaced lines."""

import re

from vnaformats.diagnostics import Findings, Location, Refusal, quoted
from vnaformats.formats.metas.covariance_text import meanings, rules
from vnaformats.formats.metas.covariance_text.kinds import Kind
from vnaformats.parsing.text import rules as text_rules
from vnaformats.parsing.text.cells import with_separator
from vnaformats.parsing.text.compiled import definitions
from vnaformats.parsing.text.documents import Document
from vnaformats.parsing.text.engine import Grammar
from vnaformats.parsing.text.faults import Fault
from vnaformats.parsing.text.lines import Text, read_text
from vnaformats.parsing.text.nodes import Statement

GRAMMAR = Grammar("covariance")
meanings.require_all(GRAMMAR)
COMMENT_MARK = GRAMMAR.byte_pattern("_COMMENT_MARK").pattern

_MISPRINTS = {"VCOLCV_WITH_ZERO": "VCOLCV"}
_SIGNS_OF_A_HEADER = ("ports_heading", "reference_labels")
_KEYWORD_LINES = ("single_keyword", "collection_keyword")
# Quotation marks belong to the text in a comment, and after the first word of a name.
_FREE_TEXT = COMMENT_MARK + rb'|\A(?!(?i:freq) )[^\t"]*[^\t" ] +\Z'
_COMMENT_OR_WIDE_SPACE = re.compile(
    rb"(%b[^\n]*)|\xc2\xa0|\xe2\x80[\xaf\x87\x89]|(?<![\x80-\xff])\xa0" % COMMENT_MARK
)
_CSV_DELIMITER = re.compile(rb'(?i)\[\w{1,20}\] ?re"?([,;]) ?"?\w{1,20} ?\[')
# The labels that have a comma in them.
_LABEL_WITH_COMMA = r"\[[\w:, ]{1,60}\]|, ?\d[\w:]{0,30} ?(?i:re|im)\b"


def parse(kind: Kind, data: bytes, findings: Findings) -> Document:
    text = _with_tabs(read_text(data, findings, literal=_FREE_TEXT), findings)
    return GRAMMAR.read(text, findings, lambda fault, document: _revised(fault, document, kind))


def check_keyword(kind: Kind, document: Document) -> None:
    """Refuse a file whose header does not match the format that is being read."""
    line = document.tree.statement(*_KEYWORD_LINES)
    if line is None:
        has_header = any(one.name in _SIGNS_OF_A_HEADER for one in document.statements)
        if has_header and ("collection_file" in document.tree) == kind.is_collection:
            return
    elif any(_MISPRINTS.get(word.name, word.name) == kind.keyword for word in line.children):
        return
    line = line or next(iter(document.statements), None)
    found = quoted(line.line.text.strip()) if line else "the end of the file"
    message = f"expected {quoted(GRAMMAR.spelling(kind.keyword))}, found {found}"
    raise Refusal(rules.BAD_HEADER, message, line.at() if line else document.text.end())


def _revised(fault: Fault, document: Document, kind: Kind) -> Fault | None:
    if fault is document.faults[0]:
        check_keyword(kind, document)
    line = fault.statement
    found = quoted(line.line.text.strip()) if line else ""
    if fault.name == "title":
        return fault._replace(message=f"{found} is above the header")
    if fault.kind == "missing":
        return _missing(fault, document, kind, found)
    if fault.kind not in ("misplaced", "repeated", "malformed", "unknown"):
        return _of_a_constraint(fault, line, document) if line else fault
    columns = document.tree.statement("columns", "member_columns")
    if line and columns and line.start > columns.start:
        words = line.line.text.split() or [line.line.text]  # split() drops some control characters
        message = f"{quoted(words[0])} is not a number"
        return fault._replace(rule=text_rules.NOT_A_NUMBER, message=message, topic="")
    return fault


def _missing(fault: Fault, document: Document, kind: Kind, found: str) -> Fault | None:
    title = GRAMMAR.title(fault.name)
    if fault.name in ("reference_labels", "columns", "member_columns"):
        title = definitions(GRAMMAR.name)[fault.name].phrase  # the first word alone is unclear
    if fault.statement is None:
        if fault is not next(one for one in document.faults if one.statement is None):
            return None  # report only the first of the lines that are missing at the end
        if fault.name == "ROWS":
            return fault._replace(message="no data follows the header")
        message = f"the file ends before {title}"
        return fault._replace(rule=rules.BAD_HEADER, message=message, refuses=True)
    if fault.name in _KEYWORD_LINES:
        message = f"the line {quoted(GRAMMAR.spelling(kind.keyword))} is missing"
        return fault._replace(message=message, assumed=f"read as {kind.name}")
    if fault.name == "member_name":
        if not fault.refuses and any(other.refuses for other in document.faults):
            return None  # the name may only be missing from the engine's guess at a broken header
        return _of_a_name(fault, "has no name", fault.statement, document)
    return fault._replace(message=f"expected {title}, found {found}")


def _of_a_name(fault: Fault, problem: str, line: Statement, document: Document) -> Fault:
    """A fault of a standard's name is placed at the number, where the standard starts."""
    numbers = _above(line, "member_number", document)
    at = numbers[-1].at() if numbers else fault.at
    return fault._replace(message=f"standard {max(len(numbers), 1)} {problem}", at=at, topic="")


def _of_a_constraint(fault: Fault, line: Statement, document: Document) -> Fault | None:
    """The engine words these faults with the names of the productions, which users do not know."""
    match fault.kind, fault.name:
        case "unique", "member_name":
            return _of_a_name(fault, f"repeats the name {quoted(line.text)}", line, document)
        case "unique", "member_number":
            return fault._replace(message=f"two standards have the number {line.text}", topic="")
        case "size", "reference_labels" | "reference_values":
            strays = {one.name for one in document.faults if one.kind == "misplaced"}
            if strays & {fault.name, "port_list"}:
                return None  # the engine has counted the entries of a stray line too
            entries = "labels" if fault.name == "reference_labels" else "numbers"
            found = len(line.all("reference_label", "NUMBER"))
            for ports in _above(line, "port_list", document)[-1:]:
                message = f"the ports need {2 * len(ports.all('PORT'))} {entries} here, not {found}"
                return fault._replace(message=message, topic=message)
    return fault


def _above(line: Statement, name: str, document: Document) -> list[Statement]:
    return [one for one in document.statements if one.name == name and one.start < line.start]


def report_separator(separator: str, at: Location, topic: str, findings: Findings) -> None:
    """Any separator but the tab gets the verdict on spaces. Without that dialect, it is refused."""
    message = f"entries are separated by {separator}, not by a tab"
    if "BLANKS" in GRAMMAR.definitions:
        GRAMMAR.fault("used", "BLANKS", message, at)._replace(topic=topic).report(findings)
    else:
        findings.refuse(rules.NOT_TABS, message, at, topic=topic)


def _with_tabs(text: Text, findings: Findings) -> Text:
    """Replace special spaces with plain ones, and restore the tabs in a file saved as CSV."""
    data = text.data
    if text.has_controls:
        data = _COMMENT_OR_WIDE_SPACE.sub(lambda found: found[1] or b" ", data)
    if found := None if b"\t" in data else _CSV_DELIMITER.search(data):
        at = Text(data).locate(found.start(1))
        report_separator(quoted(found[1].decode()), at, "CSV", findings)
        data = with_separator(
            data, found[1].decode(), "\t", "%", protected=_LABEL_WITH_COMMA, marks="]mM"
        )
    return Text(data, has_controls=text.has_controls)
