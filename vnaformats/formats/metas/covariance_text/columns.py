"""The line that labels the columns, and which columns belong to which data set."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import fastnumbers
import numpy as np

from vnaformats.diagnostics import Findings, Location, quoted
from vnaformats.formats.metas.covariance_text import rules
from vnaformats.formats.metas.covariance_text.header import (
    Member,
    counted_ports,
    report_counted_ports,
)
from vnaformats.formats.metas.covariance_text.kinds import Kind
from vnaformats.formats.metas.covariance_text.meanings import PARTS
from vnaformats.formats.metas.covariance_text.syntax import GRAMMAR
from vnaformats.model.arrays import Floats, Integers
from vnaformats.model.names import parse_parameter
from vnaformats.model.network import NetworkData
from vnaformats.model.ports import Parameter, Port
from vnaformats.parsing.text.documents import Document
from vnaformats.parsing.text.nodes import Statement

_ONLY_DIGITS = bytes(code if chr(code) in "0123456789" else 32 for code in range(256))


@dataclass
class Columns:
    """The column labels that follow the frequency.

    `labels` has the data labels, and `indices` the two indices of each CV column. `terminal` is the
    grammar terminal that matches one data label.
    """

    line: Statement
    terminal: str
    labels: list[str]
    indices: Floats

    def __len__(self) -> int:
        return 1 + len(self.labels) + len(self.indices)

    def label(self, column: int) -> tuple[str, Location]:
        """The label of a column as written, and its place. The frequency is column 0."""
        terminals = ("FREQ", self.terminal, "COVARIANCE_LABEL")
        pattern = "|".join(f"(?:{GRAMMAR.pattern(one).pattern})" for one in terminals)
        found = next(islice(re.finditer(pattern, self.line.text), column, None))
        return found[0], self.line.at(found.start() + 1)

    def pair_at(self, pair: int) -> Location:
        return self.line.at(self._label_starts[2 * pair] + 1)

    @cached_property
    def _label_starts(self) -> list[int]:
        labels = GRAMMAR.pattern(self.terminal).finditer(self.line.text)
        return [found.start() for found in islice(labels, len(self.labels))]


class Assignment(NamedTuple):
    """The parameters of one data set, and for each its pair of columns, counted from 0."""

    parameters: list[Parameter]
    pairs: Integers


def read_columns(document: Document) -> Columns | None:
    line = document.tree.statement("columns", "member_columns")
    if line is None or line.mismatch:
        return None
    terminal = "DATA_LABEL" if line.name == "columns" else "MEMBER_DATA_LABEL"
    find_labels = GRAMMAR.pattern(terminal).findall
    labels = [label for some in line.all(f"{terminal}S") for label in find_labels(some.text)]
    entries = " ".join(some.text for some in line.all("COVARIANCE_LABELS"))
    indices = fastnumbers.try_array(entries.encode().translate(_ONLY_DIGITS).split())
    return Columns(line, terminal, labels, indices.reshape(-1, 2))


def assign(
    kind: Kind, members: list[Member], columns: Columns, findings: Findings
) -> list[Assignment] | None:
    """Assign the columns to the members. An S-matrix is ordered by source port: S11, S21, ..."""
    names = _pair_names(columns, findings)
    if names is None or (kind.is_collection and any(m.number is None for m in members)):
        return None
    owned: dict[str, dict[int, str]] = {str(member.number or ""): {} for member in members}
    colon = GRAMMAR.spelling("_COLON")
    for pair, name in enumerate(names):
        number, _, name = name.partition(colon) if kind.is_collection else ("", "", name)
        if (own := owned.get(number.lstrip("0"))) is None:
            message = f"the header has no standard with the number {quoted(number)}"
            findings.refuse(rules.WRONG_PARAMETERS, message, columns.pair_at(pair))
            return None
        own[pair] = name
    assigned: list[Assignment | None] = []
    for member, own in zip(members, owned.values(), strict=True):
        if not own:
            message = f"standard {member.number} has no columns"
            findings.refuse(rules.WRONG_PARAMETERS, message, columns.line.at())
        elif kind.model is not NetworkData:
            assigned.append(_listed(own, columns, findings))
        elif member.ports:
            assigned.append(_matrix(member.ports, own, columns, findings))
        if assigned and assigned[-1] is None:  # locating more faults would need a pass for each
            return None
    complete = [one for one in assigned if one is not None]
    return complete if len(complete) == len(members) else None


def _pair_names(columns: Columns, findings: Findings) -> list[str] | None:
    """The name that each pair of columns shares, in lower case and without blanks."""
    real, imaginary = (GRAMMAR.spelling(part).lower() for part in PARTS)
    # Most labels have the usual spelling already, and there can be millions of them.
    for spelt in (columns.labels, map(_with_usual_part, columns.labels)):
        labels = [label.replace(" ", "").lower() for label in spelt]
        names = [label.removesuffix(real) for label in labels[::2]]
        wanted = [name + part for name in names for part in (real, imaginary)]
        if labels == wanted:
            return names
    wrong = next((k for k, label in enumerate(labels) if label != wanted[k]), len(labels) - 1)
    label, at = columns.label(1 + wrong)
    if labels[wrong] == wanted[wrong]:
        fault = "has no imaginary part after it"
    else:
        fault = "is where a real part is expected"
        if wrong % 2:
            fault = f"is not the imaginary part of {quoted(columns.labels[wrong - 1])}"
    findings.refuse(rules.UNPAIRED_COLUMN, f"{quoted(label)} {fault}", at)
    return None


def _with_usual_part(label: str) -> str:
    for part in PARTS:
        for found in GRAMMAR.pattern(part).finditer(label):
            if found.end() == len(label):
                return label[: found.start()] + GRAMMAR.spelling(part)
    return label


def _listed(own: dict[int, str], columns: Columns, findings: Findings) -> Assignment | None:
    parameters = []
    for pair, name in own.items():
        if (parameter := parse_parameter(name)) is None:
            label, at = columns.label(1 + 2 * pair)
            findings.refuse(rules.BAD_HEADER, f"{quoted(label)} names an invalid port", at)
            return None
        parameters.append(parameter)
    return Assignment(parameters, np.array(list(own)))


def _matrix(
    ports: list[Port], own: dict[int, str], columns: Columns, findings: Findings
) -> Assignment | None:
    first = next(iter(own))
    if len(own) != len(ports) ** 2:
        message = f"the port list needs {len(ports) ** 2} S-parameters, not {len(own)}"
        findings.refuse(rules.WRONG_PARAMETERS, message, columns.pair_at(first))
        return None
    names = [str(port).lower() for port in ports]
    if list(own.values()) == [f"s[{receiver},{source}]" for source in names for receiver in names]:
        return Assignment([], np.array(list(own)))
    if (listed := _listed(own, columns, findings)) is None:
        return None
    pair_of = dict(zip(listed.parameters, own, strict=True))
    by_name, by_position = _s_matrix(ports), _s_matrix(counted_ports(len(ports)))
    for wanted in (by_name, by_position):
        if len(pair_of) == len(own) and set(pair_of) == set(wanted):
            if wanted is by_position:
                report_counted_ports(findings, columns.line.at())
            return Assignment([], np.array([pair_of[parameter] for parameter in wanted]))
    missing = next((parameter for parameter in by_name if parameter not in pair_of), None)
    message = f"there are no columns for {missing}" if missing else "two ports have the same name"
    findings.refuse(rules.WRONG_PARAMETERS, message, columns.pair_at(first))
    return None


def _s_matrix(ports: list[Port]) -> list[Parameter]:
    return [Parameter.s(receiver, source) for source in ports for receiver in ports]
