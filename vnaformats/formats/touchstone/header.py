"""The keywords of a file: their order and presence, and which rows belong to which of them."""

from dataclasses import dataclass, replace

import numpy as np

from vnaformats.diagnostics import Findings, Location
from vnaformats.formats.touchstone import rules
from vnaformats.formats.touchstone.options import Options, read_options
from vnaformats.formats.touchstone.scanning import Document, Statement, joined, keyword_of
from vnaformats.parsing.text.grammar_comments import ranks
from vnaformats.parsing.text.lines import Text
from vnaformats.parsing.text.numbers import Rows


@dataclass
class Header:
    """`keywords` has the first statement of each production; it is empty in version 1."""

    options: Options
    keywords: dict[str, Statement]

    def argument(self, production: str) -> str | None:
        statement = self.keywords.get(production)
        return str(statement.tree.children[-1]) if statement and statement.tree else None

    def count(self, production: str) -> int | None:
        argument = self.argument(production)
        return None if argument is None else int(argument)

    def at(self, production: str) -> Location:
        return self.keywords[production].line.at()

    @property
    def version(self) -> str:
        if not self.keywords:
            return "1.1" if len(self.options.resistances) > 1 else "1.0"
        return (self.argument("version") or "2.0").replace(",", ".")

    @property
    def is_draft(self) -> bool:
        ratified = ("network_data", "number_of_frequencies", "end")
        return "version" in self.keywords and not any(one in self.keywords for one in ratified)


@dataclass
class Sections:
    network: Rows
    noise: Rows
    reference: list[float]


def read_header(document: Document, findings: Findings) -> Header:
    header = Header(read_options(document, findings), {})
    for statement in document.statements:
        first = header.keywords.setdefault(statement.name, statement)
        if first is not statement:
            # The same setting twice leaves no doubt; a second list or block of data does.
            settled = statement.name not in ("reference", "mixed_mode_order", "network_data")
            note = findings.report if settled and first.tree == statement.tree else findings.refuse
            message = f"{keyword_of(first.name)} is already on line {first.line.number}"
            note(rules.REPEATED_KEYWORD, message, statement.line.at(), topic=first.name)
    if header.keywords:
        _check_order(header, findings)
    if header.keywords and "version" not in header.keywords:
        message = f"{keyword_of(document.statements[0].name)} needs a [Version] line above it"
        at = document.statements[0].line.at()
        if header.options.kind == "S":
            findings.report(rules.KEYWORD_IN_VERSION_1, message, at, assumed="read as version 2")
        else:
            findings.refuse(rules.KEYWORD_IN_VERSION_1, message, at)
    return header


def check_required(
    header: Header, ports: int | None, has_noise: bool, document: Document, findings: Findings
) -> None:
    if header.is_draft:
        message = "there is no [Network Data], [Number of Frequencies] or [End]"
        assumed = "read by the 2007 draft"
        findings.report(rules.DRAFT, message, header.at("version"), assumed=assumed)
    required: dict[str, str | None] = {"number_of_ports": "taken from the layout of the data"}
    if not header.is_draft:
        required |= dict.fromkeys(["number_of_frequencies", "network_data"])
        _check_end(header, document.text, findings)
        required |= {"two_port_order": "read as 21_12"} if ports == 2 else {}
        required |= dict.fromkeys(["number_of_noise_frequencies", "noise_data"] * has_noise)
    top = next(iter(header.keywords.values())).line.at()
    for name, instead in required.items():
        if name not in header.keywords:
            message = f"{keyword_of(name)} is missing"
            findings.report(rules.MISSING_KEYWORD, message, top, topic=name, assumed=instead)
    if ports not in (2, None) and "two_port_order" in header.keywords:
        message = f"the number of ports is {ports}"
        findings.report(rules.NEEDLESS_ORDER, message, header.at("two_port_order"))


def _check_end(header: Header, text: Text, findings: Findings) -> None:
    if "end" in header.keywords:
        return
    ended = text.data[-1:].isspace()
    message = "[End] is missing" + ("" if ended else ", and the last number may be cut off")
    if header.version == "2.0":
        findings.report(rules.NO_END, message, text.end(), assumed="the file taken as whole")
    else:
        note = findings.report if ended else findings.refuse
        note(rules.MISSING_KEYWORD, message, text.end(), topic="end")


def read_sections(document: Document, header: Header, findings: Findings) -> Sections:
    network: list[Rows] = []
    noise: list[Rows] = []
    reference = _reference_on_its_line(document, header)
    opening = header.keywords.get("network_data")
    first_line = opening.line if opening else header.options.line
    for keyword, rows in document.rows:
        if keyword == "reference":
            # Without [Network Data], only the number of ports tells where the list ends.
            wanted = len(rows.values) if opening else (header.count("number_of_ports") or 0)
            taken, rows = split(rows, wanted - (0 if opening else len(reference)))
            reference += taken.values.tolist()
        if not len(rows.lines) or keyword == "unknown":
            continue
        if first_line and rows.lines[0] < first_line.number:
            above = "[Network Data]" if opening else "the option line"
            at = document.text.line(int(rows.lines[0])).at()
            findings.refuse(rules.MISPLACED_DATA, f"these numbers stand above {above}", at)
        else:
            (noise if keyword == "noise_data" else network).append(rows)
    return Sections(joined(network), joined(noise), reference)


def split(rows: Rows, values: int) -> tuple[Rows, Rows]:
    """The fewest whole lines that hold so many values, and the rest."""
    before = np.concatenate(([0], np.cumsum(rows.counts)))
    line = min(int(before.searchsorted(values)), len(rows.counts))
    parts = (slice(before[line]), slice(line)), (slice(before[line], None), slice(line, None))
    first, rest = (
        replace(rows, values=rows.values[some], counts=rows.counts[lines], lines=rows.lines[lines])
        for some, lines in parts
    )
    return first, rest


def _reference_on_its_line(document: Document, header: Header) -> list[float]:
    statement = header.keywords.get("reference")
    if not statement or not statement.tree:
        return []
    words = " ".join(map(str, statement.tree.children[1:])).split()
    return [document.numbers.number(word, statement.line.at()) for word in words]


def _check_order(header: Header, findings: Findings) -> None:
    rank = ranks("touchstone", "version_2_file")
    lines = {name: statement.line for name, statement in header.keywords.items()}
    if header.options.line:
        lines["option_line"] = header.options.line

    def spelt(name: str) -> str:
        return "the option line" if name == "option_line" else keyword_of(name)

    furthest = None
    for name in sorted(lines, key=lambda one: lines[one].number):
        if furthest and rank[name] < rank[furthest]:
            message = f"{spelt(name)} belongs above {spelt(furthest)}"
            findings.report(rules.KEYWORD_ORDER, message, lines[name].at(), topic=name)
        else:
            furthest = name
