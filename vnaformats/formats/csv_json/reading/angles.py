"""Finds the unit of the angles whose headings state none."""

import numpy as np

from vnaformats.diagnostics import Findings
from vnaformats.formats.csv_json import rules
from vnaformats.formats.csv_json.reading.columns import Column

_FULL_TURN = {"DEGREES": 360.0, "RADIANS": 2 * np.pi}
# The share of a full turn by which an angle must jump. Small angles in degrees could look like
# radians by chance, so the jump must then be almost exact.
_LEAST_JUMP = {"DEGREES": 0.5, "RADIANS": 0.95}
_LARGEST = {"DEGREES": 360.0, "RADIANS": 3.142}


def unit_of_angles(columns: list[Column]) -> str | None:
    """The unit that the numbers show, by jumping a full turn where an angle wraps around."""
    largest = max(np.nanmax(abs(one.values), initial=0) for one in columns)
    jump = max(np.nanmax(abs(np.diff(one.values)), initial=0) for one in columns)
    for unit, turn in _FULL_TURN.items():
        if largest <= _LARGEST[unit] and jump > _LEAST_JUMP[unit] * turn:
            return unit
    return None


def settle_unit(columns: list[Column], *, are_degrees: bool, findings: Findings) -> bool:
    """Give the columns a unit, if one is known. `are_degrees` is what the user has said."""
    unit = "DEGREES" if are_degrees else unit_of_angles(columns)
    if unit is None:
        return False
    if not are_degrees:
        message = f"{columns[0].title} does not say whether it is in degrees or radians"
        assumed = f"read as {unit.lower()}, because the angles wrap around as {unit.lower()} do"
        findings.report(rules.ANGLE_INFERRED, message, columns[0].at(), assumed=assumed)
    for column in columns:
        column.heading = column.heading._replace(unit=unit)
    return True
