"""The values of swept variables, such as a bias or a temperature, and their units."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

Value = float | str | None

_NUMBER_WITH_UNIT = re.compile(
    r"([-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]{1,3})?) *"
    r"([^\W\d_]+/[^\W\d_]+|[^\W\d_]*|%|°[CF]?)"
)
_PREFIXES = {"f": -15, "p": -12, "n": -9, "u": -6, "m": -3}
_PREFIXES |= {"k": 3, "K": 3, "M": 6, "G": 9, "T": 12}
# The units that take a prefix. Simulators also write a prefix alone, as in "10 p".
_BASE_UNITS = {"", "V", "A", "W", "Hz", "s", "sec", "m", "F", "H", "S", "Ohm", "ohm"}
_IN_ASCII = str.maketrans({"µ": "u", "μ": "u", "°": "deg", "Ω": "Ohm", "\u2126": "Ohm"})
# A prefix alone is not recognised where it is also a unit: metre, kelvin and tesla.
_ALSO_UNITS = {"m", "K", "T"}
_SAME_WITHIN = 1e-9


class Setting(NamedTuple):
    """The value that one variable has for one member. `unit` is empty if none is stated."""

    value: float | str
    unit: str = ""

    @classmethod
    def parse(cls, text: str, unit: str = "") -> "Setting":
        """A number with its unit, as in "3.0 mA", or else the text. `unit` is for a bare number."""
        found = _NUMBER_WITH_UNIT.fullmatch(text.strip())
        if found is None or not math.isfinite(float(found[1])):
            return cls(text)
        return cls(float(found[1]), found[2] or unit)

    def in_unit(self, unit: str) -> float | None:
        """The number in another unit, or None if that needs more than a change of prefix."""
        (power, base), (wanted_power, wanted_base) = _split(self.unit), _split(unit)
        if isinstance(self.value, str) or base != wanted_base:
            return None
        from decimal import Decimal

        return float(Decimal(repr(float(self.value))).scaleb(power - wanted_power))

    def __str__(self) -> str:
        if isinstance(self.value, str):
            return self.value
        return f"{repr(float(self.value)).removesuffix('.0')} {self.unit}".rstrip()


Settings = Mapping[str, Setting]


def as_value(given: Value) -> Value:
    """NaN becomes None, since it is how NumPy and pandas mark a value that is missing."""
    if given is None or isinstance(given, str):
        return given
    return None if math.isnan(number := float(given)) else number


def in_ascii(unit: str) -> str:
    """The usual spelling without special signs, such as degC and um."""
    return unit.translate(_IN_ASCII)


def tabulated(members: Sequence[Settings]) -> tuple[dict[str, list[Value]], dict[str, str]]:
    """The values of each variable, with None for a member that lacks it, and the units.

    Units that differ in their prefix give way to the first of them. If they differ in more, the
    values become text, so that no number has a wrong unit.
    """
    variables: dict[str, list[Value]] = {}
    units = {}
    for name in dict.fromkeys(name for settings in members for name in settings):
        stated = [settings.get(name) for settings in members]
        numbers = [one for one in stated if one and not isinstance(one.value, str)]
        # Zero is often written without a unit.
        unit = next((one.unit for one in numbers if one.unit), "")
        if any(one.in_unit(unit) is None and one != (0, "") for one in numbers):
            variables[name] = [one and str(one) for one in stated]
            continue
        variables[name] = [one and (one.in_unit(unit) or one.value) for one in stated]
        if unit:
            units[name] = unit
    return variables, units


def matches(value: Value, unit: str, wanted: Value) -> bool:
    """Whether a variable has the wanted value: a number in its unit, or text such as "3 mA"."""
    if value is None or wanted is None:
        return value is wanted
    if isinstance(value, str):
        return value == (wanted if isinstance(wanted, str) else str(Setting(float(wanted))))
    number = Setting.parse(wanted, unit).in_unit(unit) if isinstance(wanted, str) else wanted
    return number is not None and math.isclose(value, number, rel_tol=_SAME_WITHIN)


def require_comparable(name: str, values: Sequence[Value], unit: str, wanted: Value) -> None:
    """Raise ValueError if the variable has only numbers, and `wanted` is another quantity."""
    if not isinstance(wanted, str) or {type(one) for one in values} - {type(None)} != {float}:
        return
    if Setting.parse(wanted, unit).in_unit(unit) is None:
        has = f"is in {unit}" if unit else "has numbers without a unit"
        raise ValueError(f"variable {name!r} {has}, so it cannot be compared with {wanted!r}")


def _split(unit: str) -> tuple[int, str]:
    """The power of ten that the prefix stands for, and the unit without it."""
    unit = in_ascii(unit)
    if unit[:1] in _PREFIXES and unit[1:] in _BASE_UNITS and unit not in _ALSO_UNITS:
        return _PREFIXES[unit[0]], unit[1:]
    return 0, unit
