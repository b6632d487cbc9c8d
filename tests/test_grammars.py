"""What holds for every Lark grammar, and sentences generated from those of the core."""

import math
import re
from contextlib import suppress
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.lark import from_lark
from lark import Lark

import vnaformats as vf
from tests.support import codes, named, read_quietly
from tools.parser_tables import stale
from vnaformats.diagnostics.catalogue import all_rules
from vnaformats.model.names import parse_parameter, parse_port
from vnaformats.model.ports import Parameter, Port
from vnaformats.parsing.text.compiled import definitions
from vnaformats.parsing.text.conventions import GRAMMARS, grammar_path

EVERY_GRAMMAR = sorted(path.stem for path in (GRAMMARS / "text").glob("*.lark"))
NUMBER = SimpleNamespace(name="numbers", starts=["number"])
NAMES = SimpleNamespace(name="names", starts=["port", "xml_port", "parameter", "selector"])
ports = st.builds(Port, st.integers(0, 99), st.sampled_from("sdc"), st.integers(0, 3999))


@pytest.mark.parametrize("grammar", [NUMBER, NAMES], ids=lambda one: one.name)
def test_no_conflicts_and_no_colliding_terminals(grammar):
    starts = list(grammar.starts)
    assert Lark.open(str(grammar_path(grammar.name)), parser="lalr", start=starts, strict=True)


@pytest.mark.parametrize("name", EVERY_GRAMMAR)
def test_every_dialect_names_a_rule(name):
    described = definitions(name).values()
    assert {one.dialect for one in described} <= {None, *all_rules()}
    assert {verdict.code for one in described for verdict in one.verdicts.values()} <= {
        *all_rules()
    }
    assert not [one.name for one in described if re.search(r"\bIf \w+: ", one.description)]


def sentences(grammar, production):
    generator = Lark.open(str(grammar_path(grammar.name)), parser="lalr", start=production)
    return from_lark(generator, alphabet=st.characters(max_codepoint=0x2212))


@given(sentences(NUMBER, "number"))
def test_a_generated_number_is_read_as_python_reads_it(sentence):
    plain = sentence.translate(str.maketrans("dD,\u2212\u2013", "ee.--"))
    content = f"# Hz S RI R 50\n1 {sentence} 0\n"
    if math.isfinite(float(plain)):
        assert read_quietly(named(content, "a.s1p")).data.values[0, 0, 0] == float(plain)
    else:
        assert codes(content, "a.s1p")


@given(sentences(NAMES, "port"))
def test_a_generated_port_has_the_number_and_mode_that_it_spells(sentence):
    number, mode = re.match(r"(\d+)([sdc]?)", sentence.lower()).groups()
    port = parse_port(sentence)
    if port is None:  # Only a Roman numeral can be well spelt and still be wrong.
        assert ":" in sentence
    else:
        assert (port.number, port.mode) == (int(number), mode or "s")


def test_what_is_stored_ahead_is_of_these_grammars():
    assert not stale(), "run: python3 tools/dev.py derive"


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["touchstone", "citi", "mdif", "covariance", "tables", "qucs"])
def test_most_generated_files_hold_data(name):
    format, read = {"covariance": None, "tables": "csv"}.get(name, name), 0
    for sample in vf.Grammar.load(grammar_path(name)).samples(30, seed=1):
        with suppress(vf.FormatError):
            read += vf.read(sample, format=format) is not None
    assert read >= 18


@given(ports, ports)
def test_names_read_back(first, second):
    assert parse_port(str(first)) == first
    for one in (Parameter.s(first, second), Parameter("a", first, "b", second, second)):
        assert parse_parameter(str(one)) == one


@pytest.mark.parametrize("name", ["", "d", "1x", "1:", "1:IIII", "-1"])
def test_what_is_no_port(name):
    assert parse_port(name) is None
