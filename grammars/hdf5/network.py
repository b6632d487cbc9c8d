"""What vnaformats stores beside a trace of network or VNA data.

IVI-6.4 shows S-parameters as a trace of frequency x N x N complex values, but has no place for
what they refer to. That stands in a vendor-specific group of the trace.
"""

from vnaformats.grammars.hdf5.ivi import VENDOR_SPECIFIC
from vnaformats.grammars.hdf5.tables import (
    INTEGER,
    INTEGERS,
    REAL,
    REALS,
    STRING,
    STRINGS,
    Compound,
    Field,
    Member,
    Schema,
    Values,
)

_INDEX = Values("integer from 0 to 15,000", INTEGERS, minimum=0, maximum=15_000)


def _choice(*words: str) -> Values:
    return Values(f"string: {', '.join(words)}", ("string",), single=True, pattern="|".join(words))


def _table(compound: Compound) -> Values:
    return Values(f"array of {compound.name}", ("compound",), vector=True, compound=compound)


def _port(prefix: str, whose: str) -> tuple[Field, ...]:
    return (
        Field(f"{prefix}Number", INTEGER, f"The number of {whose}."),
        Field(
            f"{prefix}Mode", _choice("s", "d", "c"), "Single-ended, differential or common mode."
        ),
        Field(f"{prefix}Index", _INDEX, "Tells apart uses of one connector; 0 for none."),
    )


PORT = Compound(
    "Port",
    "vnaformats",
    "A port.",
    (
        *_port("", "the port"),
        Field("Positive", INTEGER, "The first terminal of a mixed-mode port; 0 if unknown."),
        Field("Negative", INTEGER, "Its reference terminal; 0 if unknown."),
        Field("Name", STRING, "The port's name; empty for none."),
    ),
)
PARAMETER = Compound(
    "Parameter",
    "vnaformats",
    "A ratio of receivers: test (b), reference (a) or the constant 1.",
    (
        Field("Numerator", _choice("1", "a", "b"), "The receiver above the line."),
        *_port("Numerator", "its port"),
        Field("Denominator", _choice("1", "a", "b"), "The receiver below the line."),
        *_port("Denominator", "its port"),
        *_port("Source", "the port that is driven"),
    ),
)

_REALS = Values("array of real numbers", REALS)
_COMPLEXES = Values("array of complex numbers", (*REALS, "complex"))

NETWORK = Schema(
    "vnaformats network 1",
    "Ports and impedances",
    "vnaformats",
    "A vendor-specific group inside a trace, written under the name Network and with the vendor "
    "abbreviation XX. The trace's independent set 0 is the frequency in Hz. Its dependent set 0 is "
    "frequency x receiver x source, or frequency x parameter for VNA data, never normalised.",
    (
        Member(
            "Kind",
            "attribute",
            _choice("S", "Y", "Z", "G", "H", "VNA"),
            "The kind of matrix, or VNA for receiver ratios.",
            required=True,
        ),
        Member("Name", "attribute", STRING, "The data's name, if the trace cannot bear it."),
        Member("Ports", "dataset", _table(PORT), "The ports, in matrix order.", required=True),
        Member(
            "ReferenceImpedance",
            "dataset",
            _COMPLEXES,
            "In ohms: one for each port, or frequency x port.",
            required=True,
        ),
        Member("Parameters", "dataset", _table(PARAMETER), "The columns of VNA data."),
        Member(
            "FrequencyConversion",
            "dataset",
            _REALS,
            "Port x (test receiver, reference receiver, source) x (numerator, denominator, "
            "offset in Hz). Each works at f * numerator / denominator + offset.",
        ),
        Member("Propagation", "dataset", _COMPLEXES, "Propagation constants, frequency x port."),
        Member(
            "Noise",
            "dataset",
            _REALS,
            "Rows of frequency in Hz, minimum noise figure in dB, magnitude and angle in degrees "
            "of the optimum source reflection, and noise resistance in ohms.",
        ),
        Member(
            "NoiseReference",
            "attribute",
            REAL,
            "The resistance in ohms that the optimum source reflection refers to.",
            default=50.0,
        ),
        Member("Comments", "dataset", STRINGS, "Lines of comment."),
        Member("Information", "dataset", STRINGS, "The lines of a Touchstone information block."),
    ),
    refines=VENDOR_SPECIFIC,
)

SCHEMAS = (NETWORK,)
DATATYPES = (PORT, PARAMETER)
