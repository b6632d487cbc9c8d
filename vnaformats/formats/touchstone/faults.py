"""Reports the faults that the grammar found. How serious they are depends on the whole file.

It also checks for the keywords that only some files need, which a grammar cannot do.
"""

from functools import cache

from vnaformats.diagnostics import Findings, Location, quoted
from vnaformats.diagnostics.rule import DECLARED
from vnaformats.formats.touchstone import rules
from vnaformats.formats.touchstone.header import Header
from vnaformats.formats.touchstone.options import ask_for_assumption
from vnaformats.formats.touchstone.syntax import GRAMMAR, OPTION_LINES, UNKNOWN_KEYWORDS, Parts
from vnaformats.parsing.text.faults import Fault
from vnaformats.parsing.text.grammar_comments import Verdict, definitions
from vnaformats.parsing.text.nodes import Statement

# The ratified specification added these to the 2007 draft.
_NOT_IN_THE_DRAFT = ("network_data", "number_of_frequencies", "end")
_FOR_NOISE = ("number_of_noise_frequencies", "noise_data")


def report_faults(parts: Parts, header: Header, findings: Findings) -> None:
    """Report all faults except missing keywords, which `check_required` reports."""
    for fault in parts.document.faults:
        if revised := _revised(fault, parts, header):
            revised.report(findings)
    for title in parts.titles:
        _report_title(title, header, findings)
    for statement in parts.repeats:
        _report_repeat(statement, header.keywords[statement.name], findings)
    if "begin_information" in header and "end_information" not in header:
        _report_missing("end_information", header.at("begin_information"), findings)
    if header.keywords and "version" not in header:
        first = next(iter(header.keywords.values()))
        message = f"{GRAMMAR.title(first.name)} needs a {GRAMMAR.title('version')} line above it"
        # Only S-parameters mean the same in both versions.
        _report_missing("version", first.line.at(), findings, message, header.options.kind != "S")


def check_required(
    parts: Parts, header: Header, ports: int | None, has_noise: bool, findings: Findings
) -> None:
    excused = {"version", "option_line", "end_information", *header.keywords}
    excused.update(() if ports == 2 else ["two_port_order"], () if has_noise else _FOR_NOISE)
    missing = [name for name in _verdicts("missing") if name not in excused]
    if "version" in header and header.keywords.keys().isdisjoint(_NOT_IN_THE_DRAFT):
        *others, last = map(GRAMMAR.title, _NOT_IN_THE_DRAFT)
        message, assumed = f"there is no {', '.join(others)} or {last}", "followed the 2007 draft"
        findings.report(rules.DRAFT, message, header.at("version"), assumed=assumed)
        missing = [name for name in missing if name == "number_of_ports"]
    for name in missing:
        if name == "end":
            _report_no_end(parts, header, findings)
        else:
            _report_missing(name, next(iter(header.keywords.values())).line.at(), findings)
    if ports not in (2, None) and "two_port_order" in header:
        message = f"{GRAMMAR.title('two_port_order')} is given in a {ports}-port file"
        findings.report(rules.NEEDLESS_ORDER, message, header.at("two_port_order"))


@cache
def _verdicts(kind: str) -> dict[str, Verdict]:
    """The statements for which the grammar names a rule for this kind of fault."""
    described = definitions(GRAMMAR.name).values()
    having = (one for one in described if kind in one.verdicts and one.name != "file")
    return {one.name: one.verdicts[kind] for one in having}


def _revised(fault: Fault, parts: Parts, header: Header) -> Fault | None:
    statement, name = fault.statement, fault.name
    if fault.kind == "missing" or statement is None:
        return _late_option_line(fault, header) if name == "option_line" else None
    if statement.name in OPTION_LINES:  # options.py judges what these say
        is_judged_here = fault.kind == "misplaced" and statement is header.options.line
        return _misplaced(fault, statement, header) if is_judged_here else None
    if name in ("ROWS", "title") or (name in UNKNOWN_KEYWORDS and statement in parts.titles):
        return None
    if name in UNKNOWN_KEYWORDS:
        keyword = quoted("".join(statement.text.strip().partition("]")[:2]))
        message, rule = f"{keyword} is not a keyword", rules.UNKNOWN_KEYWORD
        return fault._replace(rule=rule, message=message, refuses=True, topic=keyword)
    if fault.kind == "unknown":
        text = quoted(statement.text.strip())
        return fault._replace(message=f"{text} is not a row of numbers, a keyword or a comment")
    if fault.kind == "malformed" and name in header:
        return fault._replace(message=f"after {GRAMMAR.title(name)}: {fault.message}", topic=name)
    if fault.kind in ("misplaced", "repeated"):
        is_repeated = name in _verdicts("repeated") and any(
            one.name == name for one in parts.repeats
        )
        return None if is_repeated else _misplaced(fault, statement, header)
    return fault


def _late_option_line(fault: Fault, header: Header) -> Fault | None:
    line, instead = header.options.line, fault.statement
    if line is None or instead is None or instead.name not in header:
        return None
    message = f"{GRAMMAR.title(fault.name)} belongs above {GRAMMAR.title(instead.name)}"
    return fault._replace(rule=rules.KEYWORD_ORDER, message=message, at=line.line.at())


def _misplaced(fault: Fault, statement: Statement, header: Header) -> Fault | None:
    if fault.name == "end_information" and statement is not header.keywords.get(fault.name):
        return fault._replace(message=f"{GRAMMAR.title('begin_information')} is missing above this")
    if fault.name == "begin_information":  # its lines have been read as data or keywords
        return fault._replace(refuses=True) if "end_information" in header else None
    if fault.other and fault.other.name == "ROWS" and fault.name in ("network_data", "option_line"):
        return None  # `read_sections` reports this fault at the rows
    if "version" not in header or fault.name == "end_information":
        return None  # a file without a version has no order of keywords to break
    later = (one for one in header.keywords.values() if one.start > statement.start)
    if fault.other is None and (following := next(later, None)):
        message = f"{GRAMMAR.title(following.name)} belongs above {GRAMMAR.title(fault.name)}"
        return fault._replace(message=message, at=following.at(), statement=following)
    return fault


def _report_title(title: Statement, header: Header, findings: Findings) -> None:
    message, at = f"{quoted(title.line.text)} is not a comment", title.line.at()
    if any(keyword.start < title.start for keyword in header.keywords.values()):
        findings.refuse(rules.TITLE, message, at)
    elif header.options.line or header.keywords or header.options.assumed >= {"unit", "format"}:
        findings.report(rules.TITLE, message, at, assumed="read as a comment")
    else:  # it may be the heading of a table, or an option line that has lost its mark
        findings.refuse(rules.TITLE, f"{message}; {ask_for_assumption(header.options)}", at)


def _report_repeat(statement: Statement, first: Statement, findings: Findings) -> None:
    """The same setting twice leaves no doubt, but a second list or block of data does."""
    if verdict := _verdicts("repeated").get(first.name):
        is_same = statement.text.lower().split() == first.text.lower().split()
        note = findings.report if is_same and not verdict.refuses else findings.refuse
        message = f"{GRAMMAR.title(first.name)} is already on line {first.line.number}"
        note(DECLARED[verdict.code], message, statement.line.at(), topic=first.name)


def _report_missing(
    name: str, at: Location, findings: Findings, message: str = "", refuses: bool = False
) -> None:
    verdict = _verdicts("missing")[name]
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
