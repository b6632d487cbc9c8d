"""The `#VNAFORMATS` lines, which state what the names of the arrays cannot."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from vnaformats.formats.citi.syntax import GRAMMAR, spelling
from vnaformats.model.citi import CitiKeyword
from vnaformats.model.network import Waves
from vnaformats.parsing.text.grammar import Parsed, tokens


class OwnSettings(NamedTuple):
    """`ports` are the names of the ports in order, and `unmeasured` those of arrays of fillers."""

    vna_data: bool = False
    ports: tuple[str, ...] = ()
    waves: Waves | None = None
    assumed_reference: bool = False
    unmeasured: tuple[str, ...] = ()

    @classmethod
    def of(cls, keywords: Iterable[CitiKeyword]) -> "OwnSettings":
        trees = filter(None, map(_tree, keywords))
        found = {tree.data: tokens(tree, "WORD", "WAVE_KIND") for tree in trees}
        waves: Any = "".join(found.get("waves", "")).lower() or None
        return cls(
            vna_data="vna_data" in found,
            ports=tuple(map(str, found.get("port_order", ()))),
            waves=waves,
            assumed_reference="assumed_reference" in found,
            unmeasured=tuple(map(str, found.get("unmeasured", ()))),
        )

    def keywords(self) -> list[CitiKeyword]:
        lines = [
            (self.vna_data, "VNA_DATA", ()),
            (self.ports, "PORTS", self.ports),
            (self.waves, "WAVES", (str(self.waves),)),
            (self.assumed_reference, "REFERENCE_ASSUMED", ()),
            (self.unmeasured, "UNMEASURED", self.unmeasured),
        ]
        return [
            CitiKeyword(spelling("OWN_DEVICE"), " ".join([spelling(terminal), *words]))
            for is_stated, terminal, words in lines
            if is_stated
        ]


def is_own(line: CitiKeyword) -> bool:
    """Whether this is one of our settings. One from a later release is an ordinary keyword."""
    return _tree(line) is not None


def _tree(line: CitiKeyword) -> Any:
    if not GRAMMAR.pattern("OWN_DEVICE").fullmatch(line.keyword):
        return None
    parsed = GRAMMAR.match(f"{line.keyword} {line.text}", "own_setting")
    return parsed.tree.children[-1] if isinstance(parsed, Parsed) else None
