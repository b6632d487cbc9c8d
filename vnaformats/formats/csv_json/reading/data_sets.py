"""Converts the quantities of one data set in a table to network or VNA data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from vnaformats.diagnostics import Findings, Refusal, Rule
from vnaformats.formats.core import named_columns, repeats
from vnaformats.formats.core.covariance_rules import COLUMN_ORDER
from vnaformats.formats.core.number_table import check_order
from vnaformats.formats.csv_json import rules
from vnaformats.formats.csv_json.reading import angles
from vnaformats.formats.csv_json.reading.advice import with_advice
from vnaformats.formats.csv_json.reading.columns import Column
from vnaformats.formats.csv_json.reading.covariance_columns import Uncertainties
from vnaformats.formats.csv_json.reading.headings import MILLIHERTZ
from vnaformats.formats.csv_json.reading.port_columns import PortColumns
from vnaformats.formats.csv_json.reading.quantities import Quantity
from vnaformats.io.limits import Budget
from vnaformats.model.network import NetworkData, Sweep, ports_of
from vnaformats.model.origin import Origin
from vnaformats.model.ports import Parameter, Port

_Matrix = list[tuple[Parameter, Quantity]]


@dataclass
class DataSet:
    """Complete quantities on one frequency grid, and the other columns that describe them.

    `resistance` is the reference impedance that a comment gives.
    """

    frequency: Column
    quantities: list[Quantity]
    others: list[Column]
    assumed: Mapping[str, Any]
    findings: Findings
    resistance: float | None

    def sweep(self, name: str, comments: list[str], budget: Budget) -> Sweep:
        matrices = self._matrices()
        kind = next((kind for kind, one in matrices.items() if _is_model(kind, one)), None)
        if kind is None:
            fault = f"the columns are not a complete {next(iter(matrices))} matrix"
            raise Refusal(rules.NOT_COMPLEX, *self._advised(fault, self.quantities[0].first))
        matrix = matrices.pop(kind)
        if not self.others and not any(one.spreads for _, one in matrix):
            matrix = _by_rows(matrix) or matrix  # this saves rearranging the values later
        parameters, quantities = [one for one, _ in matrix], [one for _, one in matrix]
        self._check_values(quantities)
        beside = PortColumns(self.frequency, self.others, self.findings)
        covariances = beside.take("COVARIANCE")
        self._check_frequency(is_in_hertz=bool(covariances))  # the specification of sdatcv says Hz
        facts = (name, self.frequency.sheet.headings.line.text, *comments)
        uncertain = Uncertainties(self.frequency, facts, self.findings)
        ports, members = self._ports(kind, ports_of(parameters), quantities, beside, uncertain)
        if covariances:
            order = self._counted_order(parameters, ports)
            parameters = [parameters[index] for index in order]
            values = np.column_stack([quantities[index].values() for index in order])
            data = uncertain.of_all(values, covariances, budget)
        else:
            data = uncertain.of_each(
                quantities, next(iter(beside.take("COVERAGE_FACTOR", 1)), None)
            )
        is_matrix = named_columns.matrix_columns(parameters, ports) is not None
        members |= beside.details(ports, is_matrix=is_matrix)
        members |= {"comments": list(comments), "origin": Origin("csv")}
        frequency = np.array(self.frequency.values)
        sweep = named_columns.sweep_of(frequency, data, kind, parameters, ports, **members)
        if sweep is None:
            fault = f"the columns are not a complete {kind} matrix"
            raise Refusal(rules.NOT_COMPLEX, *self._advised(fault, quantities[0].first))
        if isinstance(sweep, NetworkData):
            _claim_repeated_matrices(sweep, matrices)
        return sweep

    def _matrices(self) -> dict[str, _Matrix]:
        found: dict[str, _Matrix] = {}
        for quantity in self.quantities:
            if named := quantity.first.named:
                found.setdefault(named.kind, []).append((named.parameter, quantity))
        return found

    def _check_values(self, quantities: list[Quantity]) -> None:
        used = [column for one in quantities for column in one.value_columns]
        spreads = [column for one in quantities for column in one.spreads.values()]
        beside = [one for one in self.others if one.values.dtype != object]
        for column in (self.frequency, *used, *spreads, *beside):
            if column.empty is not None and column.empty.any():
                message = f"the cell of {column.title} is empty"
                self.findings.refuse(
                    rules.ROW_LENGTH, message, column.cell_at(column.empty.argmax())
                )
        for column in used:
            column.claim()
            self._check_meaning(column)
        bare = [one for one in used if one.heading.part == "PHASE" and not one.heading.unit]
        are_degrees = self.assumed.get("format") in ("MA", "DB")
        if bare and not angles.settle_unit(bare, are_degrees=are_degrees, findings=self.findings):
            fault = f"{bare[0].title} does not say whether it is in degrees or radians"
            self.findings.refuse(rules.NO_ANGLE_UNIT, *self._advised(fault, bare[0]))
        for quantity in quantities:
            for column in quantity.parts.values():
                is_further = column not in quantity.value_columns
                if (
                    is_further
                    and column.heading.part != "CORRELATION"
                    and quantity.agrees_with(column)
                ):
                    column.claim()

    def _check_meaning(self, column: Column) -> None:
        if column.heading.part == "MAGNITUDE" and (negative := column.values < 0).any():
            headings = column.sheet.headings.cells
            suggested = {column.position: f"{column.heading.name} dB"}
            fault = f"{column.title} is negative, so it may be in dB"
            message = with_advice(fault, headings, suggested=suggested)
            self.findings.refuse(rules.NEGATIVE, message, column.cell_at(negative.argmax()))
        if column.position in column.sheet.headings.inherited:
            message = f"{column.title} does not name its parameter"
            if len(np.unique(self.frequency.values)) < len(column.values):
                fault = f"{message}, and may be a swept angle, because the frequencies repeat"
                self.findings.refuse(rules.NOT_COMPLEX, *self._advised(fault, column))
            assumed = f"read as a part of {column.heading.name}, which stands before it"
            self._report(rules.PARAMETER_INFERRED, message, column, assumed)

    def _check_frequency(self, *, is_in_hertz: bool) -> None:
        column = self.frequency
        column.claim()
        if "unit" not in self.assumed and column.heading.unit == MILLIHERTZ:
            message = f"{column.title} is in millihertz, but megahertz (MHz) may be meant"
            self._report(rules.NO_UNIT, message, column, "read as millihertz")
        elif "unit" not in self.assumed and not column.heading.unit and not is_in_hertz:
            message, assumed = f"{column.title} has no unit", "Hz is assumed"
            if not column.heading.text:
                message, assumed = "the first column has no heading", "read as the frequency in Hz"
            self._report(rules.NO_UNIT, message, column, assumed)
        check_order(column.values, rules.UNORDERED, self.findings, column.cell_at)

    def _ports(
        self,
        kind: str,
        named: list[Port],
        quantities: list[Quantity],
        beside: PortColumns,
        uncertain: Uncertainties,
    ) -> tuple[list[Port], dict[str, Any]]:
        if stated := beside.references(named, uncertain):
            return stated
        columns = [column for one in quantities for column in one.value_columns]
        if z_ref := beside.references_in_headings(named, columns):
            return named, {"z_ref": z_ref}
        given = self.assumed.get("resistances")
        if (
            not given
            and kind == "S"
            and (z_ref := beside.likely_references(named, self.resistance))
        ):
            return named, {"z_ref": z_ref}
        return named, beside.assumed_references(kind, named, given)

    def _counted_order(self, parameters: list[Parameter], ports: list[Port]) -> list[int]:
        """The order of the parameters in the CV indices: by source port for a full matrix."""
        order = list(range(len(parameters)))
        if (by_rows := named_columns.matrix_columns(parameters, ports)) is None:
            return order
        by_sources: list[int] = np.reshape(by_rows, (len(ports), -1)).T.ravel().tolist()
        if by_sources != order:
            message = "the S-parameters are not in the order S11, S21, S12, S22"
            assumed = "assumed that the covariance indices refer to that order"
            self._report(COLUMN_ORDER, message, self.frequency, assumed)
        return by_sources

    def _report(self, rule: Rule, message: str, column: Column, assumed: str) -> None:
        self.findings.report(rule, message, column.at(), assumed=assumed)

    @staticmethod
    def _advised(fault: str, column: Column) -> tuple[str, Any]:
        return with_advice(fault, column.sheet.headings.cells), column.at()


def _is_model(kind: str, matrix: _Matrix) -> bool:
    """Any set of S-parameters can be kept, but only a whole matrix of another kind."""
    return kind == "S" or _by_rows(matrix) is not None


def _by_rows(matrix: _Matrix) -> _Matrix | None:
    """The elements row by row, or None unless they are a whole matrix."""
    parameters = [parameter for parameter, _ in matrix]
    order = named_columns.matrix_columns(parameters, ports_of(parameters))
    return None if order is None else [matrix[index] for index in order]


def _claim_repeated_matrices(network: NetworkData, matrices: dict[str, _Matrix]) -> None:
    """Claim the matrices that describe the same network, such as Z beside S."""
    for kind, matrix in matrices.items():
        order = named_columns.matrix_columns([parameter for parameter, _ in matrix], network.ports)
        if order is None:
            continue
        values = np.column_stack([matrix[index][1].values() for index in order])
        if repeats.agrees(network, kind, values.reshape(network.data.shape)):
            for _, quantity in matrix:
                for column in filter(quantity.agrees_with, quantity.columns):
                    column.claim()
