"""Rules on what the data means, which hold in all the METAS formats."""

import struct
from functools import partial

from vnaformats.diagnostics import Rule


def example_sdatb(
    *,
    frequencies: tuple[float, ...] = (1e9,),
    ports: tuple[int, ...] = (1,),
    conversion: tuple[float, float, float] = (1, 1, 0),
    z_ref: float = 50,
    value: float = 0.5,
    inputs: tuple[bytes, ...] = (),
    last_dependencies: bytes = b"\0",
    extra_values: int = 0,
) -> bytes:
    """A small sdatb 4 file, laid out by hand so that it can be wrong in any one way."""
    values = [z_ref, 0] * len(ports) + [value, 0] * len(frequencies) * len(ports) ** 2
    values += [0] * extra_values
    return b"".join(
        [
            b"\x06%SDATA" + struct.pack("<3i", 4, len(frequencies), len(ports)),
            struct.pack(f"<{len(frequencies)}d", *frequencies),
            *(struct.pack("<ihh", number, 0, 0) for number in ports),
            struct.pack("<3d", *conversion) * len(ports),
            struct.pack(f"<BB{len(values)}dB", 2, len(values), *values, len(inputs)),
            *inputs,
            bytes(len(values) - 1) + last_dependencies,
        ]
    )


def example_input(identity: bytes, code: int = 0, *fields: float) -> bytes:
    return struct.pack(f"<BB1sBB{len(fields)}d", 2, 1, identity, 0, code, *fields)


def _example_vdatb(*parameters: tuple[int, ...]) -> bytes:
    size = 2 + 2 * len(parameters)
    header = b"\x06%VDATA" + struct.pack("<4idi", 2, 1, 1, len(parameters), 1e9, 1)
    listed = b"".join(struct.pack("<5i", *parameter) for parameter in parameters)
    return header + listed + struct.pack(f"<BB{size}d", 2, size, *[50] * size) + bytes(size + 1)


_rule = partial(Rule, passing=example_sdatb, file_name="example.sdatb")
_S11 = (1, 1, 2, 1, 1)
_vna_rule = partial(Rule, passing=partial(_example_vdatb, _S11), file_name="example.vdatb")

UNORDERED = _rule(
    "MET001",
    "frequencies-out-of-order",
    "warning",
    clause="METAS 1.1",
    reason="The binary and XML formats allow any order, but most programs expect it to increase.",
    advice="Sort the sweep, unless it repeats a frequency on purpose.",
    failing=partial(example_sdatb, frequencies=(2e9, 1e9)),
)
NEGATIVE_FREQUENCY = _rule(
    "MET002",
    "negative-frequency",
    "warning",
    clause="METAS 1.1",
    reason="A frequency below zero is rarely meant.",
    advice="Check the frequency list.",
    failing=partial(example_sdatb, frequencies=(-1e9,)),
)
NOT_FINITE = _rule(
    "MET003",
    "value-not-finite",
    "warning",
    clause="METAS 1.1",
    reason="A value or its uncertainty is infinite or not a number, as after a failed calculation.",
    advice="Check the measurement or calculation that made the file.",
    failing=partial(example_sdatb, value=float("nan")),
)
REPEATED_PORT = _rule(
    "MET004",
    "repeated-port",
    "error",
    clause="METAS 1.1, Port Assignment",
    reason="Two ports have the same number, mode and index, so their parameters share one name.",
    advice="Give each port its own number or index.",
    failing=partial(example_sdatb, ports=(1, 1)),
)
SUSPECT_REFERENCE = _rule(
    "MET005",
    "reference-not-positive",
    "warning",
    clause="METAS 1.1, Port Impedance",
    reason="Waves are hardly defined for a reference impedance without a positive real part.",
    advice="Check the port impedances.",
    failing=partial(example_sdatb, z_ref=0),
)
BAD_CONVERSION = _rule(
    "MET006",
    "undefined-frequency-conversion",
    "error",
    clause="METAS 2.4.1",
    reason="With a zero denominator or a term that is not finite, a port has no frequency.",
    advice="Write 1, 1 and 0 for a port that converts nothing.",
    failing=partial(example_sdatb, conversion=(1, 0, 0)),
)
BAD_DISTRIBUTION = _rule(
    "MET007",
    "impossible-distribution",
    "warning",
    clause="METAS 2.1.3",
    reason="The parameters describe no distribution, as with sigma <= 0 or a >= b. "
    "METAS UncLib refuses to make such an input, but reads some.",
    advice="Check the uncertainty budget that made the file.",
    failing=partial(example_sdatb, inputs=(example_input(b"a", 1, 0, -1),)),
    passing=partial(example_sdatb, inputs=(example_input(b"a", 1, 0, 1),)),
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
    reason="A parameter names a port that has no entry, and so no impedance, in the port list. "
    "The specification's own vdatcv example does so.",
    advice="Add the port to the port list.",
    failing=partial(_example_vdatb, (2, 1, 1, 1, 2)),
)
PORT_NUMBER = _rule(
    "MET011",
    "port-number-below-one",
    "warning",
    clause="METAS 1.1, Port Assignment",
    reason="Ports count from 1, and the text and XML formats cannot spell a negative number.",
    advice="Number the ports from 1.",
    failing=partial(example_sdatb, ports=(0,)),
)
REPEATED_PARAMETER = _vna_rule(
    "MET010",
    "repeated-parameter",
    "warning",
    clause="METAS 1.2",
    reason="Two columns have the same name, so only their position tells them apart.",
    advice="Keep one of them.",
    failing=partial(_example_vdatb, _S11, _S11),
)
