"""Reports the faults that the grammar found, where their weight depends on the rest of the file.

It also asks for the keywords that only some files need, which a grammar cannot do.
"""

from vnaformats.diagnostics import Findings, Location, quoted
from vnaformats.diagnostics.rule import DECLARED
from vnaformats.formats.touchstone import rules
from vnaformats.formats.touchstone.header import Header
from vnaformats.formats.touchstone.options import ask_for_assumption
from vnaformats.formats.touchstone.syntax import GRAMMAR, OPTION_LINES, Parts
from vnaformats.parsing.text.faults import Fault
from vnaformats.parsing.text.grammar_comments import definitions
from vnaformats.parsing.text.nodes import Statement

# The ratified specification added these to the 2007 draft.
_NOT_IN_THE_DRAFT = ("network_data", "number_of_frequencies", "end")


def report_faults(parts: Parts, header: Header, findings: Findings) -> None:
    """All but the missing keywords, which `check_required` reports."""
    for fault in parts.document.faults:
        if revised := _revised(fault, parts, header):
            revised.report(findings)
    for title in parts.titles:
        message, at = f"{quoted(title.line.text)} is not a comment", title.line.at()
        if header.options.line or header.keywords or header.options.assumed >= {"unit", "format"}:
            findings.report(rules.TITLE, message, at, assumed="read as a comment")
        else:  # it may be the heading of a table, or an option line that lost its mark
            message += f"; {ask_for_assumption(header.options)}"
            findings.refuse(rules.TITLE, message, at)
    if header.keywords and "version" not in header:
        first = next(iter(header.keywords.values()))
        message = f"{GRAMMAR.title(first.name)} needs a {GRAMMAR.title('version')} line above it"
        # Only S-parameters mean the same in both versions.
        _report_missing("version", first.line.at(), findings, message, header.options.kind != "S")


def check_required(
    parts: Parts, header: Header, ports: int | None, has_noise: bool, findings: Findings
) -> None:
    missing = [fault.name for fault in parts.document.faults if fault.kind == "missing"]
    wanted = {name for name in missing if name not in ("ROWS", "version", *OPTION_LINES)}
    wanted -= {"end_information"}
    wanted |= {"number_of_frequencies", "end"} | ({"two_port_order"} if ports == 2 else set())
    wanted |= {"number_of_noise_frequencies", "noise_data"} if has_noise else set()
    wanted -= header.keywords.keys()
    if "version" in header and not any(name in header for name in _NOT_IN_THE_DRAFT):
        *others, last = map(GRAMMAR.title, _NOT_IN_THE_DRAFT)
        message, assumed = f"there is no {', '.join(others)} or {last}", "read by the 2007 draft"
        findings.report(rules.DRAFT, message, header.at("version"), assumed=assumed)
        wanted &= {"number_of_ports"}
    if "end" in wanted:
        _report_no_end(parts, header, findings)
    for name in sorted(wanted - {"end"}):
        _report_missing(name, next(iter(header.keywords.values())).line.at(), findings)
    if ports not in (2, None) and "two_port_order" in header:
        message = f"{GRAMMAR.title('two_port_order')} stands in a file with {ports} ports"
        findings.report(rules.NEEDLESS_ORDER, message, header.at("two_port_order"))


def _revised(fault: Fault, parts: Parts, header: Header) -> Fault | None:
    statement, name = fault.statement, fault.name
    if fault.kind == "missing":
        return _missing(fault, header)
    assert statement is not None
    if statement.name in OPTION_LINES:  # options.py judges these
        is_judged_here = fault.kind == "misplaced" and statement is header.options.line
        return _misplaced(fault, statement, header) if is_judged_here else None
    if name in ("ROWS", "title") or statement in parts.titles:
        return None
    if name in ("unknown_keyword", "misspelt_keyword"):
        keyword = quoted("".join(statement.text.strip().partition("]")[:2]))
        message, rule = f"{keyword} is not a keyword", rules.UNKNOWN_KEYWORD
        return fault._replace(rule=rule, message=message, refuses=True, topic=keyword)
    if fault.kind == "unknown":
        text = quoted(statement.text.strip())
        return fault._replace(message=f"{text} is not a row of numbers, a keyword or a comment")
    if fault.kind == "malformed" and name in header:
        return fault._replace(message=f"after {GRAMMAR.title(name)}: {fault.message}", topic=name)
    if fault.kind == "repeated" and fault.other and _words(statement) != _words(fault.other):
        return fault._replace(refuses=True)
    return _misplaced(fault, statement, header) if fault.kind == "misplaced" else fault


def _missing(fault: Fault, header: Header) -> Fault | None:
    if fault.name == "end_information":
        message = f"{GRAMMAR.title(fault.name)} is missing, so this block is never closed"
        return fault._replace(message=message, at=header.at("begin_information"))
    line, instead = header.options.line, fault.statement
    if fault.name == "option_line" and line and instead and instead.name in header:
        message = f"{GRAMMAR.title(fault.name)} belongs above {GRAMMAR.title(instead.name)}"
        return fault._replace(rule=rules.KEYWORD_ORDER, message=message, at=line.line.at())
    return None


def _misplaced(fault: Fault, statement: Statement, header: Header) -> Fault | None:
    if fault.name == "end_information":
        return fault._replace(message=f"{GRAMMAR.title('begin_information')} is missing above this")
    if fault.other and fault.other.name == "ROWS" and fault.name in ("network_data", "option_line"):
        return None  # `read_sections` blames the rows
    if "version" not in header:
        return None  # a file without a version has no order of keywords to break
    later = (one for one in header.keywords.values() if one.start > statement.start)
    if fault.other is None and (following := next(later, None)):
        message = f"{GRAMMAR.title(following.name)} belongs above {GRAMMAR.title(fault.name)}"
        return fault._replace(message=message, at=following.at(), statement=following)
    return fault


def _words(statement: Statement) -> list[str]:
    return statement.text.lower().split()


def _report_missing(
    name: str, at: Location, findings: Findings, message: str = "", refuses: bool = False
) -> None:
    described = definitions(GRAMMAR.name)
    verdict = described[name].verdicts.get("missing") or described["file"].verdicts["missing"]
    message, rule = message or f"{GRAMMAR.title(name)} is missing", DECLARED[verdict.code]
    if refuses or verdict.refuses:
        findings.refuse(rule, message, at, topic=name)
    else:
        findings.report(rule, message, at, topic=name, assumed=verdict.assumed)


def _report_no_end(parts: Parts, header: Header, findings: Findings) -> None:
    text = parts.document.text
    is_ended = text.data[-1:].isspace()
    message = f"{GRAMMAR.title('end')} is missing"
    message += "" if is_ended else ", and the last number may be cut off"
    if header.version == "2.0":
        assumed = "assumed that the file is complete"
        findings.report(rules.NO_END, message, text.end(), assumed=assumed)
    else:
        _report_missing("end", text.end(), findings, message, refuses=not is_ended)
