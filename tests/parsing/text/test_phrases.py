"""The compiled phrases agree with Lark on the same grammar."""

import pytest
from lark import Lark, UnexpectedInput

from vnaformats.parsing.text.conventions import grammar_path
from vnaformats.parsing.text.phrases import Lines, Phrases

PHRASES = Phrases("touchstone_comments")
TEXTS = [
    "Port[2] = out",
    "port[12]=a b",
    "Port[] = x",
    "1 -> D1,2",
    "2 -> 3",
    "1 -> D1",
    "Port2::A",
]


@pytest.mark.parametrize("production", ["port_name", "port_assignment", "cadence_port_name"])
def test_a_pattern_accepts_what_lark_accepts(production):
    lark = Lark.open(str(grammar_path(PHRASES.name)), parser="earley", start=production)

    def accepts(text):
        try:
            return bool(lark.parse(text))
        except UnexpectedInput:
            return False

    accepted = [index for index, text in enumerate(TEXTS) if accepts(text)]
    assert accepted
    assert list(Lines(PHRASES, TEXTS).matching(production)) == accepted


def test_writing_takes_the_first_alternative_and_no_optional_part():
    assert PHRASES.write("port_name", NUMBER=2, NAME="{out}") == "Port[2] = {out}"
    assert PHRASES.write("measurements", NUMBER=1, LIST="S21") == "S1P File: Measurement: S21"
