"""The grammar as the definition of the reader, and damaged files."""

import re
import warnings
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.lark import from_lark
from lark import Lark

import vnaformats as vf
from tests.support import EXAMPLES, named
from vnaformats.api.reading import examine
from vnaformats.diagnostics import Findings
from vnaformats.formats.metas.covariance_text.columns import split_labels, whole_line
from vnaformats.formats.metas.covariance_text.lines import GRAMMAR
from vnaformats.parsing.text.grammar import Parsed, tokens
from vnaformats.parsing.text.grammar_comments import definitions, grammar_path

WHOLE = Lark.open(str(grammar_path("covariance")), parser="lalr")
every_example = pytest.mark.parametrize(
    "path", sorted(EXAMPLES.glob("*cv")), ids=lambda path: path.suffix
)


@cache
def sentences(start):
    return from_lark(WHOLE, start=start, alphabet=st.characters(codec="ascii"))


def test_grammar_has_no_conflicts_and_describes_everything():
    Lark.open(str(grammar_path("covariance")), parser="lalr", strict=True)
    assert all(one.description for one in definitions("covariance").values())


@every_example
def test_example_is_a_sentence_of_the_whole_grammar(path):
    assert len(list(WHOLE.parse(path.read_bytes().decode()).find_data("data_row"))) == 3


@every_example
def test_every_line_is_traced(path):
    findings = Findings(trace=[])
    examine(path, None, None, findings)
    traced = {line for one in findings.trace for line in range(one.first, one.last + 1)}
    lines = enumerate(path.read_text().splitlines(), 1)
    assert traced == {number for number, line in lines if not line.startswith("%")}


@settings(max_examples=12)
@given(sentences("start"))
def test_generated_header_has_no_fault_of_syntax(text):
    WHOLE.parse(text)
    for found in vf.check(text.encode()).diagnostics:
        assert found.code != "CV001" or "port" in found.message  # such as the index IIII


@pytest.mark.parametrize("production", ["columns", "member_columns"])
@given(data=st.data())
def test_fast_labels_equal_their_definition(production, data):
    line = data.draw(sentences(production))
    if data.draw(st.booleans()):
        line = re.sub(r"(?i)(?<=freq|..re|..im) +|(?<=\]) +(?=cv)", "\t", line)
    if data.draw(st.booleans()):
        at = data.draw(st.integers(0, len(line) - 1))
        line = line[:at] + data.draw(st.sampled_from(["", *"\t 1,:[]cx"])) + line[at + 1 :]
    parsed = GRAMMAR.match(line, production)
    conforms = isinstance(parsed, Parsed) and not parsed.dialects
    assert bool(whole_line(production).fullmatch(line)) == conforms
    if isinstance(parsed, Parsed):
        labels, indices = split_labels(line, production)
        assert labels == tokens(parsed.tree, "DATA_LABEL", "MEMBER_DATA_LABEL")
        entries = tokens(parsed.tree, "COVARIANCE_LABEL")
        assert indices.tolist() == [list(map(float, re.findall(r"\d+", one))) for one in entries]


def reads_silently(content, name):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            vf.read(named(content, name))
        except (vf.FormatError, vf.ConformanceWarning):
            return False
    return True


@pytest.mark.parametrize("name", ["switch_terms.vdatcv", "kit.scolcv"])
def test_only_a_cut_at_the_end_of_a_data_line_goes_unnoticed(name):
    content = (EXAMPLES / name).read_bytes()
    unnoticed = [cut for cut in range(len(content)) if reads_silently(content[:cut], name)]
    ends = [found.end() for found in re.finditer(rb"[\r\n]", content)]
    assert unnoticed == ends[-6:-1]


@every_example
@given(data=st.data())
def test_changed_bytes_give_a_model_or_a_refusal(path, data):
    content = bytearray(path.read_bytes())
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(content) - 1))
        content[at] = data.draw(st.sampled_from(b'\t\n %",:0129e-') | st.integers(0, 255))
    report = vf.check(named(bytes(content), path.name))
    assert report.ok or not reads_silently(bytes(content), path.name)
    assert all(found.line or found.offset == 0 for found in report.diagnostics)
