"""Reports the faults that the engine found in the lines of a file.

The rule and its weight come from the grammar. This module knows the whole file, so it can word a
fault better, name the line that is really to blame, and refuse where the meaning is in doubt.
"""

from vnaformats.diagnostics import Findings, quoted
from vnaformats.formats.touchstone.header import Header, Sections
from vnaformats.formats.touchstone.meanings import OPTION_LINES, UNKNOWN_KEYWORDS
from vnaformats.formats.touchstone.options import ask_for_assumption
from vnaformats.formats.touchstone.parts import Parts
from vnaformats.formats.touchstone.syntax import GRAMMAR
from vnaformats.parsing.text.faults import Fault
from vnaformats.parsing.text.nodes import Statement

_REVISED_KINDS = ("repeated", "misplaced", "malformed", "unknown", "dialect")


def report_faults(parts: Parts, header: Header, sections: Sections, findings: Findings) -> None:
    """Report the faults of the lines that are there. `missing_lines.py` reports the others."""
    repeats, repeated = dict.fromkeys(parts.repeats), {line.name for line in parts.repeats}
    for fault in parts.document.faults:
        line = fault.statement
        if fault.kind == "missing":
            continue
        if line is None or fault.kind not in _REVISED_KINDS:
            fault.report(findings)
            continue
        if _has_own_finding(fault, line, header, sections):
            continue
        if fault.kind == "misplaced" and fault.name in repeated:
            continue  # which of the copies is the stray one is not known
        if fault.kind == "repeated" and line in repeats:
            del repeats[line]
            fault = _repeat(line, header)
        elif fault.kind == "dialect":
            fault = _dialect(fault, line, parts, header)
        elif fault.kind == "misplaced":
            fault = _misplaced(fault, line, header)
        else:
            fault = _unreadable(fault, line, header)
        fault.report(findings)
    for line in repeats:  # the engine compares only the keywords within one section
        _repeat(line, header).report(findings)


def _has_own_finding(fault: Fault, line: Statement, header: Header, sections: Sections) -> bool:
    """Whether the same fault is reported where more is known about it."""
    if fault.kind != "misplaced":
        return line.name in OPTION_LINES  # `options.py` judges what these say
    if line.name in OPTION_LINES and header.options.line and line.start < header.options.line.start:
        return True  # it is read as a comment
    if fault.name == "begin_information" and "end_information" not in header:
        return True  # it is reported as left open
    return line in sections.above_header or fault.other in sections.above_header


def _dialect(fault: Fault, line: Statement, parts: Parts, header: Header) -> Fault:
    if line in parts.titles and fault.name == line.name:
        return _title(line, header)
    if fault.name in UNKNOWN_KEYWORDS:  # a misspelt one that is still here matches no keyword
        keyword = quoted("".join(line.text.strip().partition("]")[:2]))
        unknown = GRAMMAR.fault("used", "unknown_keyword", f"{keyword} is not a keyword", fault.at)
        return unknown._replace(topic=keyword)
    return fault


def _title(line: Statement, header: Header) -> Fault:
    message = f"{quoted(line.line.text)} is not a comment"
    fault = GRAMMAR.fault("used", "title", message, line.line.at())
    if any(keyword.start < line.start for keyword in header.keywords.values()):
        return fault._replace(refuses=True)
    if header.options.line or header.keywords or header.options.assumed >= {"unit", "format"}:
        return fault
    # It may be the heading of a table, or an option line that has lost its mark.
    return fault._replace(message=f"{message}; {ask_for_assumption(header.options)}", refuses=True)


def _repeat(line: Statement, header: Header) -> Fault:
    """The same setting twice leaves no doubt, but two different ones do."""
    first = header.keywords[line.name]
    message = f"{GRAMMAR.title(line.name)} is already on line {first.line.number}"
    fault = GRAMMAR.fault("repeated", line.name, message, line.line.at())
    is_same = line.text.lower().split() == first.text.lower().split()
    return fault if is_same else fault._replace(refuses=True)


def _misplaced(fault: Fault, line: Statement, header: Header) -> Fault:
    if fault.name == "end_information":
        if line is header.keywords.get(fault.name):
            return fault
        return fault._replace(message=f"{GRAMMAR.title('begin_information')} is missing above this")
    if fault.name == "ROWS":
        return fault._replace(message="rows of numbers are not allowed here")
    later = (keyword for keyword in header.keywords.values() if keyword.start > line.start)
    if fault.other is None and not fault.refuses and (following := next(later, None)):
        message = f"{GRAMMAR.title(following.name)} belongs above {GRAMMAR.title(fault.name)}"
        return fault._replace(message=message, at=following.at(), statement=following)
    return fault


def _unreadable(fault: Fault, line: Statement, header: Header) -> Fault:
    if fault.kind == "unknown":
        text = quoted(line.text.strip())
        return fault._replace(message=f"{text} is not a row of numbers, a keyword or a comment")
    if fault.kind == "malformed" and fault.name in header:
        message = f"after {GRAMMAR.title(fault.name)}: {fault.message}"
        return fault._replace(message=message, topic=fault.name)
    return fault
