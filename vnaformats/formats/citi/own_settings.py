"""The `#VNAFORMATS` lines, which store information that the array names cannot express."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from vnaformats.formats.citi.syntax import GRAMMAR
from vnaformats.model.citi import CitiKeyword, first_word
from vnaformats.model.network import Waves
from vnaformats.parsing.text.nodes import Node


class OwnSettings(NamedTuple):
    """The settings that the `#VNAFORMATS` lines of a package state.

    `ports` lists the port names in order. `unmeasured` names the arrays that hold placeholders.
    """

    vna_data: bool = False
    ports: tuple[str, ...] = ()
    waves: Waves | None = None
    assumed_reference: bool = False
    unmeasured: tuple[str, ...] = ()

    @classmethod
    def of(cls, keywords: Iterable[CitiKeyword]) -> "OwnSettings":
        found = {
            tree.name: tuple(word.text for word in tree.all("WORD", "WAVE_KIND"))
            for tree in filter(None, map(_setting, keywords))
        }
        waves: Any = "".join(found.get("waves", ())).lower() or None
        return cls(
            vna_data="vna_data" in found,
            ports=found.get("port_order", ()),
            waves=waves,
            assumed_reference="assumed_reference" in found,
            unmeasured=found.get("unmeasured", ()),
        )

    def keywords(self) -> list[CitiKeyword]:
        settings = {
            "vna_data": self.vna_data,
            "port_order": self.ports and {"WORD": list(self.ports)},
            "waves": self.waves and {"WAVE_KIND": self.waves},
            "assumed_reference": self.assumed_reference,
            "unmeasured": self.unmeasured and {"WORD": list(self.unmeasured)},
        }
        lines = (GRAMMAR.fill("own_setting", {name: one}) for name, one in settings.items() if one)
        return [CitiKeyword(*first_word(line)) for line in lines]


def is_own(line: CitiKeyword) -> bool:
    """Whether this is a known `#VNAFORMATS` setting. Unknown ones count as ordinary keywords."""
    return _setting(line) is not None


def _setting(line: CitiKeyword) -> Node | None:
    if not GRAMMAR.pattern("OWN_DEVICE").fullmatch(line.keyword):
        return None
    parsed = GRAMMAR.match(f"{line.keyword} {line.text}", "own_setting")
    return parsed.children[-1] if isinstance(parsed, Node) else None
