"""Rules for the files of any text grammar that names no rule of its own (GRM).

Their examples need such a grammar, so the manual has them, in `general_examples`.
"""

from functools import partial

from vnaformats.diagnostics import Rule

_rule = partial(Rule, clause="The grammar of the format")

MALFORMED = _rule(
    "GRM001",
    "unexpected-text",
    "error",
    reason="The grammar does not allow this text at this place.",
    advice="Correct the text. The manual that 'vnaformats docs --grammar' makes shows each form.",
)
MISSING = _rule(
    "GRM002",
    "missing-part",
    "error",
    reason="The grammar requires a line or a part that the file does not have.",
    advice="Add it. If the end of the file is missing, copy or save the file again.",
)
MISPLACED = _rule(
    "GRM003",
    "misplaced-line",
    "error",
    reason="The line has a known form, but the grammar does not allow it at this place.",
    advice="Move the line to its place, or delete it if it repeats another.",
)
OUT_OF_RANGE = _rule(
    "GRM004",
    "out-of-range",
    "error",
    reason="A number is outside the range that the grammar gives for it.",
    advice="Correct the number.",
)
WRONG_COUNT = _rule(
    "GRM005",
    "wrong-count",
    "error",
    reason="The file has more or fewer items than it declares, or than another part calls for.",
    advice="If the file is complete, correct the count. Otherwise, copy or save it again.",
)
WRONG_COLUMNS = _rule(
    "GRM006",
    "wrong-columns",
    "error",
    reason="A row does not have one number for each column, so it is not certain which is which.",
    advice="Give the row one number for each column.",
)
NOT_UNIQUE = _rule(
    "GRM007",
    "not-unique",
    "error",
    reason="The grammar requires these values to differ from each other.",
    advice="Change or delete one of the two.",
)
NOT_INCREASING = _rule(
    "GRM008",
    "not-increasing",
    "error",
    reason="The grammar requires each of these numbers to be greater than the one before it.",
    advice="Correct the number, or put the lines in order.",
)
