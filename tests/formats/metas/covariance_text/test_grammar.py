"""The grammar as the definition of the reader, and damaged files."""

import re
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lark import Lark

import vnaformats as vf
from tests.support import EXAMPLES, named
from vnaformats.api.reading import examine
from vnaformats.diagnostics import Findings
from vnaformats.diagnostics.trace import ColumnNames
from vnaformats.parsing.text.compiled import definitions
from vnaformats.parsing.text.conventions import grammar_path

WHOLE = Lark.open(str(grammar_path("covariance")), parser="lalr", start="file")
every_example = pytest.mark.parametrize(
    "path", sorted(EXAMPLES.glob("*cv")), ids=lambda path: path.suffix
)


def test_grammar_describes_everything():
    assert all(one.description for one in definitions("covariance").values())


@every_example
@pytest.mark.parametrize("line_end", ["\r\n", "\r", "\n", "\t% note\n\n  "])
def test_lark_alone_accepts_a_conforming_file(path, line_end):
    text = " " + path.read_bytes().decode().replace("\r\n", line_end) + "% last"
    assert not vf.check(named(text.encode(), path.name)).diagnostics
    assert WHOLE.parse(text).children[0].children[-1].type == "ROWS"


@every_example
def test_every_line_is_traced(path):
    findings = Findings(trace=[])
    examine(path, None, None, findings)
    *spans, columns = findings.trace
    traced = {line for one in spans for line in range(one.first, one.last + 1)}
    lines = path.read_text().splitlines()
    assert traced == {number for number, line in enumerate(lines, 1) if not line.startswith("%")}
    assert columns == ColumnNames(len(lines) - 2, tuple(lines[-4].split("\t")))


def test_a_line_may_have_more_labels_than_one_token_takes():
    names = [f"b{port},1" for port in range(1, 41)]
    entries = [(row, column) for row in range(1, 81) for column in range(1, row + 1)]
    labels = [name + part for name in names for part in ("re", "im")]
    labels += [f"CV[{row},{column}]" for row, column in entries]
    row = [1, *range(80), *(row * (row == column) for row, column in entries)]
    header = "VDATCV\nPorts\n1\nZr[1]re\tZr[1]im\n50\t0\n"
    text = header + "\t".join(["Freq", *labels]) + "\n" + "\t".join(map(str, row)) + "\n"
    with warnings.catch_warnings(action="ignore"):
        variances = vf.read(text.encode()).data.std.ravel() ** 2
    assert variances == pytest.approx(range(1, 81))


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
