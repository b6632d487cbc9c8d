"""The `#VNAFORMATS` lines, which store information that the array names cannot express."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from vnaformats.model.citi.keywords import CitiKeyword
from vnaformats.model.citi.structure import CitiVariable
from vnaformats.model.network import Waves
from vnaformats.model.phrases import CITI_NAMES, chosen, texts
from vnaformats.model.variables import Setting, Settings

if TYPE_CHECKING:
    from vnaformats.parsing.text.nodes import Node

WAVE_KINDS: dict[str | None, Waves] = {
    "POWER": "power",
    "PSEUDO": "pseudo",
    "TRAVELING": "traveling",
}

# The units that the specification gives to variables besides frequency.
STANDARD_UNITS = {"POWER": "dBm", "TIME": "s"}


@dataclass
class OwnSettings:
    """The settings that the `#VNAFORMATS` lines of a package state.

    `ports` lists the port names in order. `unmeasured` names the arrays that hold placeholders.
    `constants` are the swept variables that have no VAR line, and `names` are those of the data
    sets.
    """

    vna_data: bool = False
    ports: tuple[str, ...] = ()
    waves: Waves | None = None
    assumed_reference: bool = False
    unmeasured: tuple[str, ...] = ()
    units: dict[str, str] = field(default_factory=dict)
    constants: dict[str, float | str] = field(default_factory=dict)
    names: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, keywords: Iterable[CitiKeyword]) -> OwnSettings:
        own = cls()
        for tree in filter(None, map(_setting, keywords)):
            own._enter(tree)
        return own

    @property
    def settings(self) -> Settings:
        """The constants with their units."""
        return {
            name: Setting(value, "" if isinstance(value, str) else self.units.get(name, ""))
            for name, value in self.constants.items()
        }

    def _enter(self, tree: Node) -> None:
        quoted = [json.loads(text) for text in texts(tree, "QUOTED")]
        match tree.name:
            case "vna_data":
                self.vna_data = True
            case "port_order":
                self.ports = tuple(texts(tree, "WORD"))
            case "waves":
                self.waves = WAVE_KINDS[chosen(tree, "wave_kind")]
            case "assumed_reference":
                self.assumed_reference = True
            case "unmeasured":
                self.unmeasured = tuple(texts(tree, "WORD"))
            case "unit":
                self.units[quoted[0]] = quoted[1]
            case "constant_variable":
                numbers = texts(tree, "NUMBER")
                self.constants[quoted[0]] = float(numbers[0]) if numbers else quoted[1]
            case "member_name":
                self.names.append(quoted[0])


def units_of(variables: Iterable[CitiVariable], own: OwnSettings) -> dict[str, str]:
    """The units of the variables besides frequency, where they are known."""
    units = {
        one.name: own.units.get(one.name, STANDARD_UNITS.get(one.name.upper(), ""))
        for one in variables
    }
    return {name: unit for name, unit in units.items() if unit}


def is_own(line: CitiKeyword) -> bool:
    """Whether this is a known `#VNAFORMATS` setting. Unknown ones count as ordinary keywords."""
    return _setting(line) is not None


def _setting(line: CitiKeyword) -> Node | None:
    if not CITI_NAMES.pattern("OWN_DEVICE").fullmatch(line.keyword):
        return None
    tree = CITI_NAMES.parsed(f"{line.keyword} {line.text}", "own_setting")
    return tree.children[-1] if tree else None
