"""The compiler against construct itself, on random grammars with sound and damaged data."""

import io
import random

import construct as cs
import numpy as np
import pytest
from construct import this

from tests.parsing.binary.grammars import Grammars, agrees
from vnaformats.diagnostics import Findings, Refusal
from vnaformats.grammars.binary.fields import Bulk, Count, Numbers, String, Structure, VarInt
from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.binary import gathering, scattering, stretches
from vnaformats.parsing.binary.binding import require_fields
from vnaformats.parsing.binary.columns import Categories, Columns, objects
from vnaformats.parsing.binary.compiler import compiled
from vnaformats.parsing.binary.plan import Unwritable
from vnaformats.parsing.binary.walker import BinaryReader


def refusal_of(grammar, data, small):
    """By the walker, which for a bulk array first asks the compiled code for the bad element."""
    try:
        BinaryReader(data, Findings(), small=small).parse(grammar)
    except Refusal as refusal:
        return refusal.rule.code, refusal.at
    return None


def damaged(data, rng):
    at = rng.randrange(len(data) or 1)
    change = rng.choice([b"", b"\0", b"\x01", b"\x03", b"\x07", b"\x80", b"\xff", b"\xff" * 5])
    return data[:at] + change + data[at + 1 :] * (rng.random() < 0.8)


@pytest.mark.parametrize("seed", range(0, 400, 20))
def test_random_grammars_read_and_write_as_in_construct(seed, monkeypatch):
    monkeypatch.setattr(stretches, "_STRETCHES_AT_ONCE", 2)
    monkeypatch.setattr(scattering, "_ELEMENTS_AT_ONCE", 5)
    monkeypatch.setattr(gathering, "_FEW_TEXTS", 2)
    for rng in map(random.Random, range(seed, seed + 20)):
        grammar, make, _ = Grammars(rng).file()
        for small in (1, 2):
            sound = grammar.build(make({"_params": {"small": small}}), small=small)
            for data in (sound, *(damaged(sound, rng) for _ in range(4))):
                compare(grammar, data, small, monkeypatch)


def compare(grammar, data, small, monkeypatch):
    ours, refusal = compiled(grammar).read(data, small=small), refusal_of(grammar, data, small)
    with monkeypatch.context() as patch:  # now construct reads every field of a bulk array too
        patch.setattr(BinaryReader, "_columns", lambda *_: None)
        assert refusal == refusal_of(grammar, data, small)
    assert (ours is None) == (refusal is not None)
    if ours is not None:
        theirs = grammar.parse_stream(stream := io.BytesIO(data), small=small)
        assert ours[1] == stream.tell()
        assert agrees(ours[0], theirs)
        if "nan" not in repr(theirs):  # a NaN may change its bits on the way through a float
            assert compiled(grammar).write(ours[0], small=small) == grammar.build(
                theirs, small=small
            )


def bulk_of(*members):
    return cs.Struct("n" / Count(VarInt), "rows" / Bulk(cs.Array(this.n, cs.Struct(*members))))


def test_counts_and_constants_are_filled_in():
    grammar = bulk_of(cs.Const(b"!"), "size" / cs.Int16ub, "id" / cs.Bytes(this.size), "t" / String)
    rows = Columns(2, {"id": objects([b"a", b"bc"]), "t": Categories.of(["\xb5", ""])})
    assert compiled(grammar).write({"rows": rows}) == b"\x02!\0\x01a\x02\xc2\xb5!\0\x02bc\0"


def test_an_array_of_zeros_needs_no_skim_and_has_its_offsets():
    grammar = bulk_of("k" / cs.Int16ul, "values" / Numbers(this.k, "<f8"))
    tree, end = compiled(grammar).read(b"\x03" + bytes(7))
    assert (tree["rows"].starts.tolist(), tree["rows"]["values"].tolist()) == ([1, 3, 5], [[]] * 3)
    assert end == 7


@pytest.mark.parametrize(
    ("field", "value"),
    [
        (cs.Int8ul, 256),
        (cs.Int32sl, 2.0**31),
        (cs.Int32sl, 2.5),
        (VarInt, 2**31),
        (Count(VarInt), -1),
        (cs.Float32l, 1e300),
    ],
)
def test_a_value_is_never_wrapped_or_rounded_to_fit(field, value):
    with pytest.raises(Unwritable, match="'k' cannot hold"):
        compiled(bulk_of("k" / field)).write({"rows": Columns(2, {"k": np.array([1, value])})})
    with pytest.raises(Unwritable, match="'k' cannot hold"):
        compiled(cs.Struct("k" / field)).write({"k": value})


@pytest.mark.parametrize(
    ("grammar", "message"),
    [
        (cs.Struct("a" / cs.GreedyBytes), "type GreedyBytes"),
        (cs.Struct("a" / cs.Bytes(this.b), "b" / cs.Byte), "'b', which is not an earlier field"),
        (
            bulk_of("a" / cs.If(this._.n > 1, cs.Byte), "b" / cs.Bytes(this.a)),
            "not always a number",
        ),
    ],
)
def test_a_grammar_that_cannot_be_compiled_is_a_clear_error(grammar, message):
    with pytest.raises(GrammarError, match=message):
        compiled(grammar)


def test_only_fields_with_a_meaning_must_be_known():
    fields = "mark" / cs.Const(b"!"), "size" / cs.Byte, "id" / cs.Bytes(this.size), "sd" / cs.Byte
    structure = Structure("Normal", "", cs.Struct(*fields))
    require_fields(structure, ["sd", "id"])
    with pytest.raises(GrammarError, match="Normal has 'sd'"):
        require_fields(structure, ["id", "sigma"])
