"""Rules on the meaning of the data, which apply to all METAS formats."""

from functools import partial

from vnaformats.diagnostics import Rule
from vnaformats.formats.core.example_files import example_input, example_sdatb, example_vdatb

_S11 = ("b", 1, "a", 1, 1)
_rule = partial(Rule, passing=example_sdatb, file_name="example.sdatb")
_vna_rule = partial(Rule, passing=partial(example_vdatb, _S11), file_name="example.vdatb")

UNORDERED = _rule(
    "MET001",
    "frequencies-out-of-order",
    "warning",
    clause="METAS 1.1",
    reason="The binary and XML formats allow frequencies in any order, but most programs expect "
    "them to increase.",
    advice="Sort the sweep with 'vnaformats convert --sort', unless it repeats a frequency on "
    "purpose.",
    failing=partial(example_sdatb, frequencies=(2e9, 1e9)),
)
NEGATIVE_FREQUENCY = _rule(
    "MET002",
    "negative-frequency",
    "warning",
    clause="METAS 1.1",
    reason="A frequency below zero is usually a mistake.",
    advice="Check the list of frequencies, and correct or remove the negative ones.",
    failing=partial(example_sdatb, frequencies=(-1e9,)),
    affects_values=True,
)
NOT_FINITE = _rule(
    "MET003",
    "value-not-finite",
    "warning",
    clause="METAS 1.1",
    reason="A value or its uncertainty is infinite or not a number (NaN). This usually comes "
    "from a calculation that failed.",
    advice="Check the measurement or calculation that made the file.",
    failing=partial(example_sdatb, value=float("nan")),
    affects_values=True,
)
REPEATED_PORT = _rule(
    "MET004",
    "repeated-port",
    "error",
    clause="METAS 1.1, Port Assignment",
    reason="Two ports have the same number, mode and index, so their parameters cannot be told "
    "apart by name.",
    advice="Give each port its own number or index.",
    failing=partial(example_sdatb, ports=(1, 1)),
    affects_values=True,
)
SUSPECT_REFERENCE = _rule(
    "MET005",
    "reference-not-positive",
    "warning",
    clause="METAS 1.1, Port Impedance",
    reason="S-parameters have no clear meaning unless the reference impedance has a positive "
    "real part.",
    advice="Check the reference impedance of each port.",
    failing=partial(example_sdatb, z_ref=0),
    affects_values=True,
)
BAD_CONVERSION = _rule(
    "MET006",
    "undefined-frequency-conversion",
    "error",
    clause="METAS 2.4.1",
    reason="The frequency of a port cannot be computed if the denominator of its frequency "
    "conversion is zero, or if the numerator, denominator or offset is not finite.",
    advice="For a port without frequency conversion, write numerator 1, denominator 1 and offset "
    "0.",
    failing=partial(example_sdatb, denominator=0),
    affects_values=True,
)
BAD_DISTRIBUTION = _rule(
    "MET007",
    "impossible-distribution",
    "warning",
    clause="METAS 2.1.3",
    reason="The parameters of an uncertainty input do not describe a valid distribution, for "
    "example because sigma <= 0 or a >= b. METAS UncLib refuses to create such an input, but it "
    "can read some of them from a file.",
    advice="Check the uncertainty budget that made the file.",
    failing=partial(example_sdatb, inputs=[example_input(b"a", "Normal", mu=0, sigma=-1)]),
    passing=partial(example_sdatb, inputs=[example_input(b"a", "Normal", mu=0, sigma=1)]),
    affects_values=True,
)
NO_DATA = _rule(
    "MET008",
    "no-data",
    "warning",
    clause="METAS 1.1",
    reason="There are no frequencies, no ports or no parameters.",
    advice="Save the file again once the measurement has finished.",
    failing=partial(example_sdatb, frequencies=()),
)
UNLISTED_PORT = _vna_rule(
    "MET009",
    "parameter-of-unlisted-port",
    "warning",
    clause="METAS 1.2",
    reason="A parameter names a port that is not in the port list, so its reference impedance is "
    "unknown. The vdatcv example in the specification has this fault too.",
    advice="Add the port to the port list.",
    failing=partial(example_vdatb, ("a", 1, "b", 1, 2)),
)
PORT_NUMBER = _rule(
    "MET011",
    "port-number-below-one",
    "warning",
    clause="METAS 1.1, Port Assignment",
    reason="Ports are numbered from 1. The text and XML formats cannot hold a negative port "
    "number.",
    advice="Number the ports from 1.",
    failing=partial(example_sdatb, ports=(0,)),
)
REPEATED_PARAMETER = _vna_rule(
    "MET010",
    "repeated-parameter",
    "warning",
    clause="METAS 1.2",
    reason="Two columns have the same parameter name, so selecting the parameter by name finds "
    "only one of them.",
    advice="Remove one of the two columns that have the same parameter name.",
    failing=partial(example_vdatb, _S11, _S11),
    affects_values=True,
)
