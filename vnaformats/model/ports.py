"""Ports, the frequency conversion at a port, and the receiver ratios measured between ports."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Mode = Literal["s", "d", "c"]
Receiver = Literal["1", "a", "b"]

# A port's reference impedance, in units of the resistance of its terminals.
MODE_FACTOR = {"s": 1.0, "d": 2.0, "c": 0.5}

_NUMERALS = {
    "M": 1000,
    "CM": 900,
    "D": 500,
    "CD": 400,
    "C": 100,
    "XC": 90,
    "L": 50,
    "XL": 40,
    "X": 10,
    "IX": 9,
    "V": 5,
    "IV": 4,
    "I": 1,
}


@dataclass(frozen=True, repr=False)
class Port:
    """A port: single-ended ("s"), differential ("d") or common mode ("c").

    `index` distinguishes several uses of one connector, and 0 means no index. `terminals` is the
    pair of single-ended ports that form a mixed-mode port; the second is the reference. `terminals`
    and `name` are ignored when ports are compared.
    """

    number: int
    mode: Mode = "s"
    index: int = 0
    terminals: tuple[int, int] | None = field(default=None, compare=False, kw_only=True)
    name: str | None = field(default=None, compare=False, kw_only=True)

    def __post_init__(self) -> None:
        if self.mode not in ("s", "d", "c"):
            raise ValueError(f"a port's mode must be 's', 'd' or 'c', not {self.mode!r}")

    def __str__(self) -> str:
        mode = "" if self.mode == "s" else self.mode
        return f"{self.number}{mode}" + (f":{to_roman(self.index)}" if self.index else "")

    def __repr__(self) -> str:
        return f"<Port {self}>"


class FrequencyMap(NamedTuple):
    """Maps a frequency f of the sweep to f * numerator / denominator + offset."""

    numerator: float = 1.0
    denominator: float = 1.0
    offset: float = 0.0


class FrequencyConversion(NamedTuple):
    """The frequencies at which a port's two receivers and its source work."""

    test_receiver: FrequencyMap = FrequencyMap()
    reference_receiver: FrequencyMap = FrequencyMap()
    source: FrequencyMap = FrequencyMap()


@dataclass(frozen=True, repr=False)
class Parameter:
    """A ratio of receivers: test ("b"), reference ("a"), or the constant "1"."""

    numerator: Receiver
    numerator_port: Port
    denominator: Receiver
    denominator_port: Port
    source_port: Port

    @classmethod
    def s(cls, receiver: Port, source: Port) -> "Parameter":
        """The S-parameter from port `source` to port `receiver`."""
        return cls("b", receiver, "a", source, source)

    @property
    def is_s(self) -> bool:
        return self == Parameter.s(self.numerator_port, self.source_port)

    def __str__(self) -> str:
        if self.is_s:
            return f"S[{self.numerator_port},{self.source_port}]"
        above = "1" if self.numerator == "1" else f"{self.numerator}{self.numerator_port}"
        below = "" if self.denominator == "1" else f"/{self.denominator}{self.denominator_port}"
        return f"{above}{below},{self.source_port}"

    def __repr__(self) -> str:
        return f"<Parameter {self}>"


def to_roman(number: int) -> str:
    numeral = ""
    for letters, worth in _NUMERALS.items():
        times, number = divmod(number, worth)
        numeral += letters * times
    return numeral


def from_roman(numeral: str) -> int:
    worths = [_NUMERALS[letter] for letter in numeral.upper()]
    following = [*worths[1:], 0]
    return sum(-a if a < b else a for a, b in zip(worths, following, strict=False))
