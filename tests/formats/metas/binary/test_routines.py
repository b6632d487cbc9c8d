"""Each fast routine against the grammar, value by value, on built and on damaged bytes."""

from functools import partial
from unittest.mock import patch

import construct as cs
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.formats.metas.binary.strategies import descriptions, ids, input_lists
from vnaformats.diagnostics import Findings, Refusal
from vnaformats.formats.metas.binary import dependency_lists, input_tables, number_lists
from vnaformats.formats.metas.binary.input_records import input_from
from vnaformats.formats.metas.binary.payload import from_number_lists
from vnaformats.grammars.binary import uncertainty as grammar
from vnaformats.grammars.binary.distributions import CODES
from vnaformats.grammars.binary.fields import Bulk
from vnaformats.model.uncertainty.dependencies import Dependencies
from vnaformats.model.uncertainty.inputs import InputTable
from vnaformats.parsing.binary.walker import BinaryReader

many = settings(max_examples=150)
jacobi = st.floats(allow_nan=False)
steps = st.integers(0, 3) | st.integers(0, 300) | st.integers(-(2**31), 2**31 - 1)
entry = st.fixed_dictionaries({"step": steps, "jacobi": jacobi})
rows = st.tuples(st.lists(entry, max_size=3), st.sampled_from([1, 1, 16, 50])).map(
    lambda drawn: {"count": len(drawn[0]) * drawn[1], "entries": drawn[0] * drawn[1]}
)


def described(one):
    fields = dict(vars(one.distribution))
    sizes = {
        "sample_count": len(fields.get("samples", "")),
        "seed_size": len(fields.get("seed", "")),
    }
    distribution = {"type": type(one.distribution).__name__, "fields": fields | sizes}
    return vars(one) | {"id_size": len(one.id), "distribution": distribution}


@st.composite
def plain_inputs(draw):
    records, size = [], None
    for identity in draw(st.lists(ids | st.just(b"abc"), max_size=8)):
        same = grammar.SAME_ID_SIZE * (len(identity) == size)
        flags, size = draw(st.sampled_from([0, 2, 4, 6, 6, 6])) + same, len(identity)
        fields = {"description": draw(descriptions), "idof": draw(st.floats(0, 1))}
        records.append(fields | {"flags": flags, "id_size": size, "id": identity})
    return records


@st.composite
def numbers(draw):
    version, inputs = draw(st.sampled_from([1, 2])), draw(input_lists)
    listed = [
        described(one) | {"input": described(one), "idof": 0.25, "jacobi": draw(jacobi)}
        for one in inputs
    ]
    fields = {"version": version, "value": draw(jacobi), "count": len(listed)}
    return fields | {"dependencies": listed}


def both_ways(data, element, values, routine):
    """What the routine and the grammar make of built bytes, which may then be damaged."""
    layout = cs.Struct("block" / Bulk("fast", cs.Array(len(values), element)))
    content = bytearray(layout.build({"block": values}))
    if content and data.draw(st.booleans()):
        place = data.draw(st.integers(0, len(content) - 1))
        change = st.sampled_from([b"", b"\0", b"\x01", b"\x07", b"\x80", b"\xff", b"\xff" * 5])
        content[place : data.draw(st.sampled_from([place + 1, None]))] = data.draw(change)
    results = []
    for routines in ({"fast": routine}, None):
        reader = BinaryReader(bytes(content), Findings(), routines)
        try:
            results.append((reader.parse(layout).block, reader.stream.tell()))
        except Refusal:
            results.append((None, "refused"))
    (fast, fast_end), (slow, slow_end) = results
    assert fast_end == slow_end
    return fast, slow


@many
@given(st.data(), st.lists(rows, max_size=5))
def test_dependency_lists(data, values):
    fast, slow = both_ways(data, grammar.UncDependencies, values, dependency_lists.decode)
    if slow is not None:
        assert np.diff(fast.offsets).tolist() == [row["count"] for row in slow]
        columns = [index for row in slow for index in np.cumsum([e.step for e in row.entries])]
        assert fast.columns.tolist() == columns
        np.testing.assert_array_equal(fast.jacobi, [e.jacobi for row in slow for e in row.entries])
        built = b"".join(map(grammar.UncDependencies.build, slow))
        for batch in (1, 20, 1000):
            with patch.object(dependency_lists, "_ENTRIES_AT_ONCE", batch):
                assert dependency_lists.encode(Dependencies(InputTable([]), *fast[:3])) == built


@many
@given(st.data(), plain_inputs())
def test_plain_inputs(data, values):
    fast, slow = both_ways(data, grammar.UncInput, values, input_tables.decode_plain)
    assert slow is None or repr(list(fast.table)) == repr(list(map(input_from, slow)))


@many
@given(st.data(), input_lists)
def test_inputs_with_distributions(data, inputs):
    values = list(map(described, inputs))
    built = b"".join(map(grammar.InputDistribution.build, values))
    assert input_tables.encode(InputTable.of(inputs), 2) == built
    routine = partial(input_tables.decode, CODES)
    fast, slow = both_ways(data, grammar.InputDistribution, values, routine)
    assert slow is None or repr(list(fast.table)) == repr(list(map(input_from, slow)))


@many
@given(
    st.data(), st.lists(st.fixed_dictionaries({"real": numbers(), "imag": numbers()}), max_size=2)
)
def test_number_lists(data, values):
    fast, oracle = number_lists.NumberLists(CODES), number_lists.NumberLists(CODES)
    _, slow = both_ways(data, grammar.ComplexUncNumber, values, fast.decode)
    if slow is not None:
        expected = [oracle.number_from(one[part]) for one in slow for part in ("real", "imag")]
        assert repr((fast.numbers, fast.inputs)) == repr((expected, oracle.inputs))
        payload = from_number_lists(fast)
        for content in number_lists.encode(payload.values, payload.dependencies, 2):
            assert (
                grammar.ComplexUncNumber.build(grammar.ComplexUncNumber.parse(content)) == content
            )
