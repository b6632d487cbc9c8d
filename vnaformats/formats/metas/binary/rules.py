"""Rules of sdatb and vdatb beyond their layout."""

import struct
from functools import partial

from vnaformats.diagnostics import Rule
from vnaformats.formats.metas.rules import example_input, example_sdatb

_INPUTS = (example_input(b"a"), example_input(b"b"))


def _depending_on(*steps: int) -> bytes:
    entries = b"".join(struct.pack("<Bd", step, 0.01) for step in steps)
    return example_sdatb(inputs=_INPUTS, last_dependencies=bytes([len(steps)]) + entries)


_rule = partial(
    Rule, clause="METAS 2.2.1", passing=partial(_depending_on, 0, 1), file_name="example.sdatb"
)

WRONG_LENGTH = _rule(
    "SDB001",
    "flat-vector-length",
    "error",
    clause="METAS 2.2 and 7.2",
    reason="The flat vector must have two numbers for each port and two for each data point.",
    advice="The file is damaged, or its writer is at fault. Get it again from its source.",
    failing=partial(example_sdatb, extra_values=2),
)
INDEX_OUT_OF_RANGE = _rule(
    "SDB002",
    "input-index-out-of-range",
    "error",
    reason="A dependency points outside the table of inputs.",
    advice="A writer must store the step from the previous index, starting at 0 for each number.",
    failing=partial(_depending_on, 1, 1),
)
REPEATED_DEPENDENCY = _rule(
    "SDB003",
    "repeated-dependency",
    "error",
    reason="A number depends on one input twice. The sensitivities might add or replace.",
    advice="A writer must give each input once for each number.",
    failing=partial(_depending_on, 1, 0),
)
REPEATED_ID = _rule(
    "SDB004",
    "id-of-two-inputs",
    "error",
    reason="An input is its id, so two different entries under one id cannot both be right.",
    advice="A writer must give each input an id of its own, and always describe it alike.",
    failing=partial(example_sdatb, inputs=(_INPUTS[0], example_input(b"a", 2))),
)
PRINTED_CODES = _rule(
    "SDB005",
    "distribution-codes-as-printed",
    "error",
    clause="METAS 2.1.3, against METAS UncLib",
    reason="The file uses the distribution codes of the specification, which are one too low "
    "from 8 up. VNA Tools would misread or refuse it.",
    advice="Convert the file to the same format, which writes the real codes.",
    failing=partial(example_sdatb, inputs=(example_input(b"a", 10, 0, 1, 5),)),
    passing=partial(example_sdatb, inputs=(example_input(b"a", 11, 0, 1, 5),)),
)
