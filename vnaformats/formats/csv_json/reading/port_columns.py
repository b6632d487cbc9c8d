"""Reads the columns that describe the ports: reference impedances, waves and frequencies."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from vnaformats.diagnostics import Findings, Refusal, quoted
from vnaformats.formats.core import named_columns
from vnaformats.formats.core.option_line import DEFAULT_RESISTANCE
from vnaformats.formats.csv_json import rules
from vnaformats.formats.csv_json.reading.columns import Column
from vnaformats.formats.csv_json.reading.covariance_columns import Uncertainties
from vnaformats.formats.csv_json.reading.quantities import Quantity
from vnaformats.model.arrays import Floats
from vnaformats.model.names import parse_port
from vnaformats.model.network import Waves
from vnaformats.model.ports import MODE_FACTOR, FrequencyConversion, FrequencyMap, Port


class PortColumns:
    """The columns beside the parameters of one data set, by their subject."""

    def __init__(self, frequency: Column, columns: list[Column], findings: Findings) -> None:
        self._frequency, self._findings = frequency, findings
        self._columns: dict[str, list[Column]] = defaultdict(list)
        for column in columns:
            self._columns[column.heading.subject].append(column)

    def take(self, subject: str, most: int | None = None) -> list[Column]:
        taken = self._columns[subject][:most]
        for column in taken:
            column.claim()
        return taken

    def references(
        self, named: list[Port], uncertain: Uncertainties
    ) -> tuple[list[Port], dict[str, Any]] | None:
        """The ports, in the order of their columns, and `z_ref`. None unless each port has one."""
        stated = self._by_port("REFERENCE")
        ports = [port for port in stated if port is not None]
        if ports and set(ports) >= set(named):
            with_names = {port: port for port in named}
            quantities = [stated[port] for port in ports]
            ports = [with_names.get(port, port) for port in ports]
        elif None in stated and not ports:
            ports, quantities = named, [stated[None]] * len(named)
        else:
            return None
        _claim_values(quantities)
        references = uncertain.of_each(quantities, None)
        return ports, {"z_ref": named_columns.constant_if_possible(references)}

    def references_in_headings(
        self, ports: list[Port], columns: list[Column]
    ) -> list[float] | None:
        """A reflection's heading gives the reference of its port, and a transmission's of both."""
        found: dict[tuple[Port, bool], float] = {}
        for column in columns:
            if column.named and (ohms := column.heading.reference) is not None:
                ends = {column.named.parameter.numerator_port, column.named.parameter.source_port}
                for port in ends:
                    if found.setdefault((port, len(ends) == 1), ohms) != ohms and len(ends) == 1:
                        message = f"{column.title} gives port {port} a second reference impedance"
                        self._findings.refuse(rules.NOT_COMPLEX, message, column.at())
        stated = [found.get((port, True), found.get((port, False))) for port in ports]
        return None if None in stated else [one for one in stated if one is not None]

    def likely_references(self, ports: list[Port], resistance: float | None) -> list[float] | None:
        """The references that constant columns such as Z0 give, or else a comment."""
        found = self._by_port("PORT_IMPEDANCE")
        stated = [one for port in ports if (one := found.get(port) or found.get(None))]
        values = [one.values() for one in stated]
        if len(stated) == len(ports) and all(
            (one == abs(one[0])).all() and one[0] for one in values
        ):
            _claim_values(stated)
            z_ref = [float(one[0].real) for one in values]
            source, at = f"the column {stated[0].first.title}", stated[0].first.at()
        elif resistance:
            z_ref = [resistance * MODE_FACTOR[port.mode] for port in ports]
            source, at = "a comment", self._frequency.sheet.headings.line.at()
        else:
            return None
        if z_ref != [DEFAULT_RESISTANCE * MODE_FACTOR[port.mode] for port in ports]:
            message = f"{source} gives an impedance of {_in_ohms(z_ref)}"
            assumed = "assumed that this is the reference impedance"
            self._findings.report(rules.REFERENCE_INFERRED, message, at, assumed=assumed)
        return z_ref

    def assumed_references(
        self, kind: str, ports: list[Port], given: Sequence[float] | None
    ) -> dict[str, Any]:
        if given and len(given) == len(ports) > 1:
            return {"z_ref": given}
        resistance = given[0] if given else DEFAULT_RESISTANCE
        z_ref = [resistance * MODE_FACTOR[port.mode] for port in ports]
        if is_assumed := not given and kind == "S":
            assumed = f"{_in_ohms(z_ref)} assumed"
            message = "the table does not state the reference impedance of every port"
            at = self._frequency.sheet.headings.line.at()
            self._findings.report(rules.NO_REFERENCE, message, at, assumed=assumed)
        return {"z_ref": z_ref, "z_ref_assumed": is_assumed}

    def details(self, ports: list[Port], *, is_matrix: bool) -> dict[str, Any]:
        members: dict[str, Any] = {}
        if is_matrix and (constants := self._by_port("PROPAGATION")).keys() >= set(ports):
            _claim_values([constants[port] for port in ports])
            members["propagation"] = np.column_stack([constants[port].values() for port in ports])
        for waves in self.take("WAVES", 1):
            if (name := waves.values[0].strip().lower()) not in ("", *get_args(Waves)):
                message = f"{quoted(name)} is not a known wave definition"
                raise Refusal(rules.NOT_COMPLEX, message, waves.cell_at(0))
            members["waves"] = name or None
        maps: dict[Port | None, dict[str, FrequencyMap]] = defaultdict(dict)
        for column in self._columns["CONVERTED_FREQUENCY"]:
            role = column.heading.name.lower().partition("_frequency")[0]
            line = _straight_line(self._frequency.values, column.values.real)
            maps[_port_of(column)][role] = line
            on_line = self._frequency.values * line.numerator + line.offset
            if _port_of(column) in ports and np.allclose(on_line, column.values.real, 1e-9):
                column.claim()
        return members | {"conversions": [FrequencyConversion(**maps[port]) for port in ports]}

    def _by_port(self, subject: str) -> dict[Port | None, Quantity]:
        """Complex quantities whose headings give a port in brackets, or no port."""
        found: dict[Port | None, Quantity] = defaultdict(Quantity)
        for column in self._columns[subject]:
            quantity = found[_port_of(column)]
            if not column.heading.part and not np.iscomplexobj(column.values):
                column = replace(column, values=column.values.astype(complex))
            earlier = quantity.parts.get(column.heading.part)
            if not quantity.add(column) and earlier:
                column.claim()
                if np.any(earlier.values != column.values):
                    message = f"{column.title} occurs twice, with different values"
                    self._findings.refuse(rules.NOT_COMPLEX, message, column.at())
        return {port: one for port, one in found.items() if one.number_format is not None}


def _in_ohms(values: list[float]) -> str:
    return " and ".join(dict.fromkeys(f"{one:g}" for one in values)) + " ohms"


def _claim_values(quantities: list[Quantity]) -> None:
    for quantity in quantities:
        for column in quantity.value_columns:
            column.claim()


def _port_of(column: Column) -> Port | None:
    return parse_port(column.heading.name.replace("(", "[").partition("[")[2][:-1])


def _straight_line(frequency: Floats, converted: Floats) -> FrequencyMap:
    span = frequency[-1] - frequency[0]
    factor = float((converted[-1] - converted[0]) / span) if span else 1.0
    return FrequencyMap(factor, 1.0, float(converted[0] - factor * frequency[0]))
