"""Rules for sdatb and vdatb that go beyond their binary layout."""

from functools import partial

from vnaformats.diagnostics import Rule
from vnaformats.formats.core.example_files import example_input, example_sdatb

_INPUTS = (example_input(b"a"), example_input(b"b"))
_STUDENT = example_input(b"a", "StudentT", mu=0, sigma=1, dof=5)


def _depending_on(*steps: int) -> bytes:
    return example_sdatb(inputs=_INPUTS, last_steps=steps)


_rule = partial(
    Rule,
    clause="METAS 2.2.1",
    passing=partial(_depending_on, 0, 1),
    file_name="example.sdatb",
    affects_values=True,
)

WRONG_LENGTH = _rule(
    "SDB001",
    "flat-vector-length",
    "error",
    clause="METAS 2.2 and 7.2",
    reason="The flat vector (the list of all values in the file) must have two numbers for each "
    "port and two for each data point.",
    advice="The file is damaged, or the program that wrote it has a fault. Get a new copy from "
    "its source.",
    failing=partial(example_sdatb, extra_values=2),
)
INDEX_OUT_OF_RANGE = _rule(
    "SDB002",
    "input-index-out-of-range",
    "error",
    reason="A dependency refers to an input that is not in the table of inputs.",
    advice="Get a new copy of the file. If your own program wrote it, store each input index as "
    "the difference from the previous index, and start again from 0 for each number.",
    failing=partial(_depending_on, 1, 1),
)
REPEATED_DEPENDENCY = _rule(
    "SDB003",
    "repeated-dependency",
    "error",
    reason="A number depends on the same input twice. It is not defined whether the second "
    "sensitivity is added to the first or replaces it.",
    advice="Correct the program that wrote the file, so that it lists each input only once for "
    "each number.",
    failing=partial(_depending_on, 1, 0),
)
REPEATED_ID = _rule(
    "SDB004",
    "id-of-two-inputs",
    "error",
    reason="An id identifies an input, so two different inputs cannot have the same id.",
    advice="Correct the program that wrote the file, so that each input has its own id, and "
    "always the same description and distribution.",
    failing=partial(example_sdatb, inputs=(_INPUTS[0], example_input(b"a", "StandardUniform"))),
)
PRINTED_CODES = _rule(
    "SDB005",
    "distribution-codes-as-printed",
    "error",
    clause="METAS 2.1.3, against METAS UncLib",
    reason="The file uses the distribution codes as they are printed in the specification. From "
    "code 8 upwards, these are one lower than the codes that VNA Tools uses, so VNA Tools would "
    "misread or refuse the file.",
    advice="Write the file again with 'vnaformats convert IN.sdatb OUT.sdatb', which uses the "
    "correct codes.",
    failing=partial(example_sdatb, inputs=[_STUDENT], dialect="SDB005"),
    passing=partial(example_sdatb, inputs=[_STUDENT]),
)
