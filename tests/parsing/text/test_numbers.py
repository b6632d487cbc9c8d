import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from tests.support import same_bits
from vnaformats.diagnostics import Findings
from vnaformats.parsing.text import lines as text_lines
from vnaformats.parsing.text import numbers
from vnaformats.parsing.text.json_numbers import decode_as_json
from vnaformats.parsing.text.lines import Text, read_text
from vnaformats.parsing.text.number_words import is_number
from vnaformats.parsing.text.number_writer import format_rows

good = st.floats(allow_nan=False, allow_infinity=False).map(repr) | st.sampled_from(["+.5", "1."])
odd = st.text("01.+-eE_xnaif\0\x1c\x7f", min_size=1, max_size=4) | st.just("1e999")
lines = st.tuples(
    st.lists(good | good | odd, max_size=4), st.sampled_from([" ", "\t", "  "]), st.booleans()
)


def by_the_grammar(word):
    value = float(word) if is_number(word) else math.nan
    return value if math.isfinite(value) or word.lstrip("+-").isalpha() else math.nan


@settings(max_examples=300)
@given(st.lists(lines, min_size=1, max_size=6), st.sampled_from(["\n", "\r\n"]), st.booleans())
def test_vector_routine_equals_the_grammar(drawn, line_end, ended):
    texts = [gap.join(words) + "! 1 ! 2" * remark for words, gap, remark in drawn]
    data = (line_end.join(texts) + line_end * ended).encode()
    findings = Findings()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(numbers, "_CHUNK_BYTES", 30)
        patch.setattr(numbers, "_FEWEST_BYTES_FOR_NUMPY", 20)
        rows = numbers.NumberReader(Text(data), findings, b"!").rows(0, len(data), 1)
    expected = [by_the_grammar(word) for words, _, _ in drawn for word in words]
    np.testing.assert_array_equal(rows.values, expected)
    occupied = [(number, len(one[0])) for number, one in enumerate(drawn, 1) if one[0]]
    assert list(zip(rows.lines, rows.counts, strict=True)) == occupied
    assert rows.comments == [" 1 ! 2" for _, _, remark in drawn if remark]
    assert bool(findings.diagnostics()) == (not np.isfinite(expected).all())


def read_all(data):
    findings = Findings()
    reader = numbers.NumberReader(Text(data), findings, b"!")
    rows = reader.rows(0, len(data))
    reader.finish()
    return rows.values.tolist(), rows.counts.tolist(), findings.diagnostics(), findings.in_doubt


@given(st.lists(st.lists(st.sampled_from(["1,5", "2D3", "\u22121,5d\u20132", "7", "1,234", ".5"]))))
def test_dialects_in_bulk_give_what_they_give_value_by_value(rows):
    data = "".join(" ".join(row) + " ! d,\n" for row in rows).encode()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(numbers, "_CHUNK_BYTES", 30)
        in_bulk = read_all(data)
        patch.setattr(numbers, "plain_numbers", lambda chunk: None)
        assert in_bulk == read_all(data)


@pytest.mark.parametrize(
    ("column", "is_cut"), [("1.250 2.375 3.125 4.5", True), ("1.5 2.125 3.375 4.625 5.5", False)]
)
def test_a_short_last_number_counts_only_below_numbers_of_one_length(column, is_cut):
    findings = Findings()
    numbers.warn_if_cut(Text(b"1 " + column.replace(" ", "\n1 ").encode()), findings)
    assert bool(findings.diagnostics()) == is_cut


@pytest.mark.parametrize(("data", "remedy"), [(b"1\n\x1a", "end-of-file"), (b"! 3\xb0\n", "'deg'")])
def test_the_remedy_fits_the_character(data, remedy):
    read_text(data, findings := Findings(), literal=b"!")
    (found,) = findings.diagnostics()
    assert remedy in found.message
    assert "degree" not in found.advice


@settings(max_examples=300)
@given(
    st.lists(
        st.sampled_from([b"1 ", b"~", b"\t", b"\n", b"\r\n", b"\r", b"\x1f", b"\x7f", b"\xb0"])
    )
)
def test_a_long_text_is_surveyed_in_pieces_as_a_short_one_is_whole(pieces):
    def surveyed():
        text = read_text(b"".join(pieces), findings := Findings(), literal=b"!")
        return text.data, text.has_controls, findings.diagnostics()

    whole = surveyed()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text_lines, "_SMALL_BYTES", 0)
        patch.setattr(text_lines, "_PIECE_BYTES", 3)
        assert surveyed() == whole


json_like = st.sampled_from(
    [".5", ".0", "-.0", ".", "-0", "0e-5", "+0", "-0.0", "+-1", "1,2", "[1]", '"1"', "true", "null"]
)
long_digits = st.from_regex(
    r"[-+]?[1-9][0-9]{14,25}(\.[0-9]{1,25})?(E[-+][0-9]{3})?", fullmatch=True
)


@settings(max_examples=300)
@given(
    st.lists(good | good | long_digits | json_like | odd, min_size=1, max_size=4),
    st.sampled_from([" ", "\t", "\n", "\r\n", "   "]),
)
def test_json_routine_gives_the_bits_of_float_or_nothing(words, gap):
    words = [word for word in words if min(word) > " "] or ["1"]
    last_bytes = np.cumsum([len(word + gap) for word in words]) - len(gap) - 1
    values = decode_as_json((gap.join(words) + "\n").encode(), last_bytes)
    expected = [by_the_grammar(word) if "," not in word else math.nan for word in words]
    assert values is None or same_bits(values, expected)


def test_json_routine_takes_the_usual_spellings():
    words = ["+1.25E+003", "-0", "7", "0e-5", "-0.1", " .25"]
    last_bytes = np.cumsum([len(word) + 1 for word in words]) - 2
    values = decode_as_json((" ".join(words) + "\n").encode(), last_bytes)
    assert same_bits(values, [1250.0, -0.0, 7.0, 0.0, -0.1, 0.25])


@given(arrays(float, (3, 2), elements=st.floats(allow_nan=False)))
def test_written_numbers_read_back_to_the_same_bits(table):
    text = b"".join(format_rows(table, [b", ", b"\n"])).decode()
    assert same_bits(
        [[float(word) for word in row.split(", ")] for row in text.splitlines()], table
    )
