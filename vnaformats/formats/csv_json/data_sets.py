"""Converts the columns of one data set in a table to network or VNA data."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, get_args

import numpy as np

from vnaformats.diagnostics import Findings, Location, Refusal, quoted
from vnaformats.formats.core import named_columns
from vnaformats.formats.core.covariance_rules import COLUMN_ORDER
from vnaformats.formats.core.number_table import check_order
from vnaformats.formats.core.option_line import DEFAULT_RESISTANCE
from vnaformats.formats.csv_json import rules
from vnaformats.formats.csv_json.cells import Cells
from vnaformats.formats.csv_json.covariance_columns import Uncertainties
from vnaformats.formats.csv_json.headings import Headings, parameters_of
from vnaformats.formats.csv_json.quantities import Column, Quantity
from vnaformats.io.limits import Budget
from vnaformats.model.arrays import Floats
from vnaformats.model.frequencies import in_hertz
from vnaformats.model.names import parse_port
from vnaformats.model.network import Sweep, Waves, ports_of
from vnaformats.model.origin import Origin
from vnaformats.model.ports import MODE_FACTOR, FrequencyConversion, FrequencyMap, Parameter, Port
from vnaformats.model.uncertainty.array import UncertainArray


class DataSet:
    """The columns of one data set, grouped by the quantity that they hold."""

    def __init__(
        self, headings: Headings, cells: Cells, assumed: Mapping[str, Any], findings: Findings
    ) -> None:
        self._headings, self._cells, self._assumed, self._findings = (
            headings,
            cells,
            assumed,
            findings,
        )
        self._columns: dict[str, list[Column]] = defaultdict(list)
        self._parameters: dict[tuple[str, Parameter, str], Quantity] = defaultdict(Quantity)
        self._unread = [
            index for index, one in enumerate(headings.cells) if one.text and not one.subject
        ]
        named = parameters_of(headings.cells)
        for position, values in cells.columns.items():
            heading, parameter = headings.cells[position], named[position]
            column = Column(position, heading, values)
            if cells.empty[position].any():
                at = cells.at(int(cells.empty[position].argmax()))
                findings.refuse(
                    rules.ROW_LENGTH, f"the cell of {quoted(heading.text)} is empty", at
                )
            if parameter is None:
                self._columns[heading.subject].append(column)
            elif not self._parameters[*parameter, heading.repeat].add(column):
                self._unread.append(position)

    def sweep(self, name: str, comments: list[str], budget: Budget) -> Sweep:
        kind, parameters, quantities = self._complete_parameters()
        frequency = self._frequency()
        facts = (name, self._headings.line.text, *comments)
        uncertain = Uncertainties(self._headings, self._cells, frequency, facts, self._findings)
        ports, members = self._references(kind, ports_of(parameters), uncertain)
        if stated := self._columns.pop("COVARIANCE", None):
            order = self._counted_order(parameters, ports)
            parameters = [parameters[index] for index in order]
            values = np.column_stack([quantities[index].values() for index in order])
            data = uncertain.of_all(values, stated, budget)
        else:
            data = uncertain.of_each(quantities, self._take("COVERAGE_FACTOR"))
        members |= self._port_details(ports, frequency)
        members |= {"comments": comments, "origin": Origin("csv")}
        sweep = named_columns.sweep_of(frequency, data, kind, parameters, ports, **members)
        if sweep is None:
            message = f"the columns are not a complete {kind} matrix"
            raise Refusal(rules.NOT_COMPLEX, message, self._at(quantities[0].first))
        self._report_unread()
        return sweep

    def _complete_parameters(self) -> tuple[str, list[Parameter], list[Quantity]]:
        """Return the parameters that have both parts, from the first matrix that has any."""
        complete = {
            key: one for key, one in self._parameters.items() if one.number_format is not None
        }
        scalars = [one.first for key, one in self._parameters.items() if key not in complete]
        if not complete:
            raise self._without_values(scalars)
        for column in scalars:
            message = f"{quoted(column.heading.text)} is not enough for a complex value"
            self._findings.report(
                rules.LEFT_OUT, message, self._at(column), assumed="it is left out"
            )
        kind = next(iter(complete))[0]
        self._unread += [
            column.position
            for key, one in complete.items()
            if key[0] != kind
            for column in one.parts.values()
        ]
        chosen = [(key[1], one) for key, one in complete.items() if key[0] == kind]
        for _, quantity in chosen:
            self._check_polar(quantity)
        return kind, [parameter for parameter, _ in chosen], [one for _, one in chosen]

    def _without_values(self, scalars: list[Column]) -> Refusal:
        if not scalars:
            unnamed = self._take("UNNAMED")
            message = "no heading names a parameter and its part, such as 'S11 re'"
            if unnamed:
                message = (
                    f"{quoted(unnamed.heading.text)} does not say which parameter and part it is"
                )
            return Refusal(rules.NOT_COMPLEX, message, self._headings.line.at())
        heading = scalars[0].heading
        lacking = {"REAL": "imaginary part", "IMAGINARY": "real part", "PHASE": "magnitude"}
        what = f"has no {lacking.get(heading.part, 'phase')} column"
        if not heading.part:
            what = "has only one real number in each row, such as a magnitude without its phase"
        return Refusal(rules.NOT_COMPLEX, f"{quoted(heading.text)} {what}", self._at(scalars[0]))

    def _check_polar(self, quantity: Quantity) -> None:
        if quantity.number_format not in ("MA", "DB"):
            return
        phase = quantity.parts["PHASE"]
        if not phase.heading.unit and self._assumed.get("format") not in ("MA", "DB"):
            message = (
                f"{quoted(phase.heading.text)} does not say whether it is in degrees or radians"
            )
            self._findings.refuse(rules.NO_ANGLE_UNIT, message, self._at(phase))
        if quantity.number_format == "MA":
            size = quantity.parts["MAGNITUDE"]
            if (negative := size.values < 0).any():
                message = f"{quoted(size.heading.text)} is negative, so it may be in dB"
                self._findings.refuse(
                    rules.NEGATIVE, message, self._cells.at(int(negative.argmax()))
                )

    def _frequency(self) -> Floats:
        if (column := self._take("FREQUENCY")) is None:
            raise Refusal(
                rules.NO_HEADINGS, "there is no frequency column", self._headings.line.at()
            )
        unit = self._assumed.get("unit") or column.heading.unit
        if not unit.upper().endswith("HZ"):
            unit = "Hz"
            if "COVARIANCE" not in self._columns:  # the specification of sdatcv says Hz
                message = f"{quoted(column.heading.text)} has no unit"
                self._findings.report(
                    rules.NO_UNIT, message, self._at(column), assumed="Hz is assumed"
                )
        hertz = in_hertz(column.values.real, unit)
        check_order(hertz, rules.UNORDERED, self._findings, self._cells.at)
        return hertz

    def _references(
        self, kind: str, named: list[Port], uncertain: Uncertainties
    ) -> tuple[list[Port], dict[str, Any]]:
        """The ports, in the order of their reference impedances if they have any, and `z_ref`."""
        stated = self._by_port("REFERENCE")
        ports = [port for port in stated if port is not None]
        if ports and set(ports) >= set(named):
            with_names = {port: port for port in named}
            ports, quantities = (
                [with_names.get(one, one) for one in ports],
                [stated[one] for one in ports],
            )
        elif None in stated and not ports:
            ports, quantities = named, [stated[None]] * len(named)
        else:
            self._unread += [one.first.position for one in stated.values()]
            return named, self._assumed_references(kind, named)
        references: UncertainArray = uncertain.of_each(quantities, None)
        return ports, {"z_ref": named_columns.constant_if_possible(references)}

    def _assumed_references(self, kind: str, ports: list[Port]) -> dict[str, Any]:
        given = self._assumed.get("resistances")
        if given and len(given) == len(ports) > 1:
            return {"z_ref": given}
        resistance = given[0] if given else DEFAULT_RESISTANCE
        z_ref = [resistance * MODE_FACTOR[port.mode] for port in ports]
        if is_assumed := not given and kind == "S":
            assumed = " and ".join(dict.fromkeys(f"{one:g}" for one in z_ref)) + " ohms assumed"
            message, at = (
                "the table does not state the reference impedance of every port",
                self._headings.line.at(),
            )
            self._findings.report(rules.NO_REFERENCE, message, at, assumed=assumed)
        return {"z_ref": z_ref, "z_ref_assumed": is_assumed}

    def _by_port(self, subject: str) -> dict[Port | None, Quantity]:
        """Complex quantities whose headings give a port in brackets, or no port."""
        found: dict[Port | None, Quantity] = defaultdict(Quantity)
        for column in self._columns.pop(subject, []):
            quantity = found[_port_of(column)]
            if not column.heading.part and not np.iscomplexobj(column.values):
                column = column._replace(values=column.values.astype(complex))
            earlier = quantity.parts.get(column.heading.part)
            if not quantity.add(column) and earlier and np.any(earlier.values != column.values):
                message = f"{quoted(column.heading.text)} occurs twice, with different values"
                self._findings.refuse(rules.NOT_COMPLEX, message, self._at(column))
        self._unread += [one.first.position for one in found.values() if one.number_format is None]
        return {port: one for port, one in found.items() if one.number_format is not None}

    def _counted_order(self, parameters: list[Parameter], ports: list[Port]) -> list[int]:
        """The order of the parameters in the CV indices: by source port for a full matrix."""
        order = list(range(len(parameters)))
        if (by_rows := named_columns.matrix_columns(parameters, ports)) is None:
            return order
        by_sources: list[int] = np.reshape(by_rows, (len(ports), -1)).T.ravel().tolist()
        if by_sources != order:
            message = "the S-parameters are not in the order S11, S21, S12, S22"
            assumed = "assumed that the covariance indices refer to that order"
            self._findings.report(COLUMN_ORDER, message, self._headings.line.at(), assumed=assumed)
        return by_sources

    def _port_details(self, ports: list[Port], frequency: Floats) -> dict[str, Any]:
        members: dict[str, Any] = {}
        if (constants := self._by_port("PROPAGATION")).keys() >= set(ports):
            members["propagation"] = np.column_stack([constants[port].values() for port in ports])
        if (waves := self._take("WAVES")) and (name := waves.values[0].strip().lower()):
            if name not in get_args(Waves):
                raise Refusal(
                    rules.NOT_COMPLEX,
                    f"{quoted(name)} is not a known wave definition",
                    self._cells.at(0),
                )
            members["waves"] = name
        maps: dict[Port | None, dict[str, FrequencyMap]] = defaultdict(dict)
        for column in self._columns.pop("CONVERTED_FREQUENCY", []):
            role = next(
                one
                for one in FrequencyConversion._fields
                if column.heading.name.lower().startswith(one)
            )
            maps[_port_of(column)][role] = _straight_line(frequency, column.values.real)
        return members | {"conversions": [FrequencyConversion(**maps[port]) for port in ports]}

    def _report_unread(self) -> None:
        self._columns.pop("LABEL", None)
        unread = sorted(
            {*self._unread, *(one.position for some in self._columns.values() for one in some)}
        )
        if unread:
            names = named_columns.listed([self._headings.cells[index].text for index in unread])
            at = self._headings.line.at(self._headings.places[unread[0]])
            self._findings.report(rules.NOT_READ, f"these columns are not read: {names}", at)

    def _take(self, subject: str) -> Column | None:
        return self._columns[subject].pop(0) if self._columns.get(subject) else None

    def _at(self, column: Column) -> Location:
        return self._headings.line.at(self._headings.places[column.position])


def _port_of(column: Column) -> Port | None:
    return parse_port(column.heading.name.replace("(", "[").partition("[")[2][:-1])


def _straight_line(frequency: Floats, converted: Floats) -> FrequencyMap:
    span = frequency[-1] - frequency[0]
    factor = float((converted[-1] - converted[0]) / span) if span else 1.0
    return FrequencyMap(factor, 1.0, float(converted[0] - factor * frequency[0]))
