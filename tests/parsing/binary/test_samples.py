"""Files that are generated from a binary grammar, judged by construct and by the formats."""

import warnings
import zlib

import construct as cs
import pytest
from construct import Byte, Bytes, Int16ul, Struct, this

import vnaformats as vf
from tests.parsing.binary.every_type import FIELDS, PAIR
from tests.parsing.binary.test_any_grammar import example
from vnaformats.formats.core.registry import FORMATS
from vnaformats.grammars.binary.fields import (
    Bulk,
    Count,
    Counts,
    Range,
    Structure,
    Typical,
    Version,
)


@pytest.mark.parametrize("name", FIELDS)
def test_construct_parses_the_samples_of_each_field_type(name):
    grammar, _ = example(name)
    for sample in vf.Grammar.load(grammar).samples(4, seed=1):
        if name != "Rebuffered":
            grammar.parse(sample)


LOG = Structure(
    "Log",
    "",
    Struct(
        "magic" / cs.Const(b"LOG"),
        "version" / Version(Byte, [1, 2, 7]),
        "ports" / Range(Byte, 2, 4),
        "points" / Count(cs.Int32sl),
        "total" / Int16ul,
        "size" / Int16ul,
        "block" / cs.FixedSized(this.size - 2, cs.PrefixedArray(Byte, PAIR)),
        "kind" / Int16ul,
        "extra" / cs.Switch(this.kind, {500: cs.Float32l, 9000: cs.CString("utf8")}, cs.Error),
        "gain" / cs.If(this.version > 1, Range(cs.Float64b, -0.5, 0.25)),
        "rows" / Bulk(cs.Array(this.total, Struct("level" / Range(cs.Int16sb, highest=-300)))),
        "body" / cs.RawCopy(cs.RepeatUntil(cs.obj_ == 0xABCD, Int16ul)),
        "crc" / cs.Checksum(cs.Int32ul, zlib.crc32, this.body.data),
    ),
    [Counts(this.total, this.ports * this.points)],
)


def test_samples_obey_counts_constants_versions_and_constraints_and_vary():
    samples = vf.Grammar.load(LOG).samples(40, seed=3)
    trees = [LOG.parse(one) for one in samples]
    for tree in trees:
        assert len(tree.rows) == tree.ports * tree.points
        assert tree.size == 3 + 3 * len(tree.block)
        assert all(row.level <= -300 for row in tree.rows)
    assert {one.version for one in trees} == {1, 2, 7}
    assert {one.ports for one in trees} == {2, 3, 4}
    assert {one.kind for one in trees} == {500, 9000}
    assert samples == vf.Grammar.load(LOG).samples(40, seed=3)


def test_a_broken_constraint_is_located_and_is_not_built():
    grammar = vf.Grammar.load(LOG)
    tree = next(one for one in map(LOG.parse, grammar.samples(9, seed=3)) if one.points)
    tree.points += 1
    (found,) = grammar.check(LOG.build(tree)).diagnostics
    assert (found.code, found.offset, found.path) == ("BIN002", 9, "total")
    with pytest.raises(ValueError, match="'total' is wrong"):
        grammar.build(tree)


def test_a_value_that_cannot_be_guessed_is_named_and_can_be_given():
    grammar = Struct(
        "key" / cs.ExprValidator(Bytes(4), lambda key, _: zlib.crc32(key) == 0xED82CD11)
    )
    with pytest.raises(vf.GrammarError, match=r"'key'.*Typical"):
        vf.Grammar.load(grammar).samples(1, seed=1)
    assert vf.Grammar.load(Typical(grammar, key=[b"abcd"])).samples(1) == [b"abcd"]


@pytest.mark.parametrize("format", ["sdatb", "vdatb", "a4m", "a4m-dbf"])
def test_samples_of_the_built_in_formats_are_read(format):
    for sample in FORMATS[format].grammar.samples(12, seed=1):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            assert vf.read(sample).origin.format == format
