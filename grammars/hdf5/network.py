"""What vnaformats stores beside a trace of network or VNA data.

IVI-6.4 shows S-parameters as a trace of frequency x N x N complex values, but has no place for
their ports and reference impedances. These are stored in a vendor-specific group of the trace.
"""

from vnaformats.grammars.hdf5.ivi import VENDOR_SPECIFIC
from vnaformats.grammars.hdf5.tables import (
    INTEGER,
    INTEGERS,
    REAL,
    REALS,
    SIZES,
    STRING,
    STRINGS,
    Compound,
    Field,
    Member,
    Schema,
    Values,
)

# The group's name in a trace. XX is a placeholder, not an abbreviation assigned in VPP-9.
GROUP_NAME = "Network"
VENDOR = "XX"

_INDEX = Values("integer from 0 to 15,000", INTEGERS, minimum=0, maximum=15_000)


def _choice(*words: str) -> Values:
    return Values(f"string: {', '.join(words)}", ("string",), single=True, words=words)


def _table(compound: Compound) -> Values:
    return Values(f"array of {compound.name}", ("compound",), vector=True, compound=compound)


def _labelled(rows: str, *labels: tuple[str, ...]) -> Values:
    axes = " x ".join(f"({', '.join(one)})" for one in labels)
    return Values(f"real numbers, {rows} x {axes}", REALS, labels=labels)


def _port(key: str, prefix: str, whose: str) -> dict[str, Field]:
    return {
        f"{key}number": Field(f"{prefix}Number", INTEGER, f"The number of {whose}."),
        f"{key}mode": Field(
            f"{prefix}Mode", _choice("s", "d", "c"), "Single-ended, differential or common mode."
        ),
        f"{key}index": Field(
            f"{prefix}Index", _INDEX, "Distinguishes several uses of one connector; 0 for none."
        ),
    }


PORT = Compound(
    "Port",
    "vnaformats",
    "A port.",
    {
        **_port("", "", "the port"),
        "positive": Field(
            "Positive", INTEGER, "The first terminal of a mixed-mode port; 0 if unknown."
        ),
        "negative": Field("Negative", INTEGER, "Its reference terminal; 0 if unknown."),
        "name": Field("Name", STRING, "The port's name; empty for none."),
    },
)
PARAMETER = Compound(
    "Parameter",
    "vnaformats",
    "A ratio of receivers: test (b), reference (a) or the constant 1.",
    {
        "numerator": Field("Numerator", _choice("1", "a", "b"), "The receiver in the numerator."),
        **_port("numerator_", "Numerator", "its port"),
        "denominator": Field(
            "Denominator", _choice("1", "a", "b"), "The receiver in the denominator."
        ),
        **_port("denominator_", "Denominator", "its port"),
        **_port("source_", "Source", "the port that is driven"),
    },
)

_COMPLEXES = Values("array of complex numbers", (*REALS, "complex"))

NETWORK = Schema(
    "vnaformats network 1",
    "Ports and impedances",
    "vnaformats",
    f"A vendor-specific group inside a trace, written under the name {GROUP_NAME} and with the "
    f"vendor abbreviation {VENDOR}. The trace's independent set 0 is the frequency in Hz. Its "
    "dependent set 0 is frequency x receiver x source, or frequency x parameter for VNA data. "
    "The values are never normalised.",
    {
        "kind": Member(
            "Kind",
            "attribute",
            _choice("S", "Y", "Z", "G", "H", "VNA"),
            "The kind of matrix, or VNA for receiver ratios.",
            required=True,
        ),
        "name": Member(
            "Name",
            "attribute",
            STRING,
            "The name of the data, if it cannot be used as the name of the trace.",
        ),
        "ports": Member(
            "Ports", "dataset", _table(PORT), "The ports, in matrix order.", required=True
        ),
        "z_ref": Member(
            "ReferenceImpedance",
            "dataset",
            _COMPLEXES,
            "The reference impedances in ohms: one for each port, or an array of frequency x port.",
            required=True,
        ),
        "z_ref_assumed": Member(
            "ReferenceImpedanceAssumed",
            "attribute",
            Values("integer: 0 or 1", INTEGERS, single=True, minimum=0, maximum=1),
            "1 if the reference impedance is only a default, and the true one is not known.",
            default=0,
        ),
        "waves": Member(
            "Waves",
            "attribute",
            _choice("power", "pseudo", "traveling"),
            "The definition of the waves, if it is known.",
        ),
        "unmeasured": Member(
            "Unmeasured",
            "dataset",
            SIZES,
            "One row for each parameter that was not measured, and whose values are only fillers. "
            "The row holds its indices, counted from 0: receiver and source, or the column of VNA "
            "data.",
        ),
        "parameters": Member(
            "Parameters", "dataset", _table(PARAMETER), "The columns of VNA data."
        ),
        "conversions": Member(
            "FrequencyConversion",
            "dataset",
            _labelled(
                "port",
                ("test_receiver", "reference_receiver", "source"),
                ("numerator", "denominator", "offset"),
            ),
            "The receivers and the source of a port each work at f * numerator / denominator + "
            "offset, in Hz.",
        ),
        "propagation": Member(
            "Propagation", "dataset", _COMPLEXES, "Propagation constants, frequency x port."
        ),
        "noise": Member(
            "Noise",
            "dataset",
            _labelled("point", ("frequency", "nf_min", "gamma_magnitude", "gamma_angle", "rn")),
            "The frequency in Hz, the minimum noise figure in dB, the magnitude and the angle in "
            "degrees of the optimum source reflection, and the noise resistance in ohms.",
        ),
        "noise_reference": Member(
            "NoiseReference",
            "attribute",
            REAL,
            "The resistance in ohms that the optimum source reflection refers to.",
            default=50.0,
        ),
        "comments": Member("Comments", "dataset", STRINGS, "Lines of comment."),
        "information": Member(
            "Information", "dataset", STRINGS, "The lines of a Touchstone information block."
        ),
    },
    refines=VENDOR_SPECIFIC,
)

SCHEMAS = {"network": NETWORK}
DATATYPES = (PORT, PARAMETER)
