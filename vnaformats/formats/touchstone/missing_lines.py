"""Reports the lines that a file lacks: those that the engine missed, and those that its data needs.

The rule and its weight come from the grammar.
"""

from collections.abc import Iterator

from vnaformats.diagnostics import Findings, Location, quoted
from vnaformats.formats.touchstone import rules
from vnaformats.formats.touchstone.header import Header
from vnaformats.formats.touchstone.meanings import REQUIRED_SETTINGS
from vnaformats.formats.touchstone.syntax import GRAMMAR
from vnaformats.parsing.text.documents import Document
from vnaformats.parsing.text.faults import Fault

# The ratified specification added these to the 2007 draft. The first three show which a file is.
_SIGNS_OF_RATIFICATION = ("network_data", "number_of_frequencies", "end")
_FOR_NOISE = ("number_of_noise_frequencies", "noise_data")
_NOT_IN_THE_DRAFT = (*_SIGNS_OF_RATIFICATION, *_FOR_NOISE, "two_port_order", "no_end")


def report_missing_lines(
    document: Document, header: Header, ports: int | None, has_noise: bool, findings: Findings
) -> None:
    if header.is_version_1 and header.options.line and not document.faults:
        return
    faults = list(_missed_by_the_engine(document, header))
    if header.keywords:
        reported = {fault.name for fault in faults}
        needed = (name for name in _needed(ports, has_noise) if name not in header)
        faults += [_missing_keyword(name, header) for name in needed if name not in reported]
        if "end" not in header and _uses(document, "no_end"):
            faults.append(_no_end(document, header))
    if "version" in header and header.keywords.keys().isdisjoint(_SIGNS_OF_RATIFICATION):
        _report_draft(header, findings)
        faults = [fault for fault in faults if fault.name not in _NOT_IN_THE_DRAFT]
    if header.options.line is None and _uses(document, "no_option_line"):
        faults.append(_no_option_line("used", "no_option_line", header))
    for fault in faults:
        fault.report(findings)


def _needed(ports: int | None, has_noise: bool) -> list[str]:
    """The required keywords whose absence the engine cannot see."""
    conditions = dict.fromkeys(_FOR_NOISE, has_noise)
    conditions |= {"two_port_order": ports == 2, "end_information": False}
    return [name for name in (*REQUIRED_SETTINGS, "noise_data") if conditions.get(name, True)]


def _missed_by_the_engine(document: Document, header: Header) -> Iterator[Fault]:
    if "begin_information" in header and "end_information" not in header:
        yield _missing("end_information", header.at("begin_information"))
    for fault in document.faults:
        name = fault.name
        if fault.kind != "missing" or name in header or name == "end_information":
            continue  # a keyword that stands elsewhere is reported as misplaced
        if name == "ROWS":
            # The reader reports a lack of network or noise rows, which comments could hide.
            if fault.statement and fault.other and fault.other.name == "reference":
                yield fault._replace(refuses=True)
        elif name == "option_line":
            yield from _absent_or_late_option_line(fault, header)
        elif name == "version" and header.keywords:
            yield _no_version(header)
        elif name == "end":
            yield _cut_off(_missing("end", document.text.end()), document)
        else:
            yield _missing_keyword(name, header) if header.keywords else fault


def _uses(document: Document, dialect: str) -> bool:
    return dialect in GRAMMAR.definitions and dialect in document.tree


def _missing(name: str, at: Location) -> Fault:
    return GRAMMAR.fault("missing", name, f"{GRAMMAR.title(name)} is missing", at)


def _missing_keyword(name: str, header: Header) -> Fault:
    """Most keywords have no fixed place, so the fault is at the start of the header."""
    return _missing(name, header.at(next(iter(header.keywords))))


def _no_version(header: Header) -> Fault:
    first = GRAMMAR.title(next(iter(header.keywords)))
    fault = _missing_keyword("version", header)
    return fault._replace(
        message=f"{first} needs a {GRAMMAR.title('version')} line above it",
        refuses=fault.refuses or header.options.kind != "S",  # only S is the same in both versions
    )


def _absent_or_late_option_line(fault: Fault, header: Header) -> Iterator[Fault]:
    line, instead = header.options.line, fault.statement
    if line is None:
        yield _no_option_line("missing", "option_line", header)
    elif instead and instead.name in header:  # above rows, `read_sections` reports it
        message = f"{GRAMMAR.title(fault.name)} belongs above {GRAMMAR.title(instead.name)}"
        yield GRAMMAR.fault("misplaced", fault.name, message, line.line.at())


def _no_option_line(kind: str, name: str, header: Header) -> Fault:
    fault = GRAMMAR.fault(kind, name, "there is no option line", header.options.at)
    return fault._replace(assumed=f"read as {quoted(str(header.options))}", topic="")


def _no_end(document: Document, header: Header) -> Fault:
    """Only version 2.0 may do without [End]."""
    missing = _cut_off(_missing("end", document.text.end()), document)
    dialect = GRAMMAR.fault("used", "no_end", missing.message, missing.at)
    return dialect if header.version == "2.0" or dialect.refuses else missing


def _cut_off(fault: Fault, document: Document) -> Fault:
    if document.text.data[-1:].isspace():
        return fault
    message = f"{fault.message}, and the last number may be cut off"
    return fault._replace(message=message, refuses=True)


def _report_draft(header: Header, findings: Findings) -> None:
    *others, last = map(GRAMMAR.title, _SIGNS_OF_RATIFICATION)
    message, assumed = f"there is no {', '.join(others)} or {last}", "followed the 2007 draft"
    findings.report(rules.DRAFT, message, header.at("version"), assumed=assumed)
