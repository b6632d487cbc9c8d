"""Kaitai definitions of a user's grammar: its reader agrees with construct, or it is refused."""

import json

import construct as cs
import pytest
from construct import Byte, Int16ul, Struct, obj_, this

import vnaformats as vf
from tests.generate.kaitai.test_generated_readers import HERE, call, compile_to
from tests.parsing.binary.every_type import FIELDS
from tests.parsing.binary.test_any_grammar import example
from tests.support import run
from vnaformats.generate.kaitai.definitions import definition_of
from vnaformats.grammars.binary.fields import Range

POINT = Struct("level" / cs.Int16sb, "note" / cs.PascalString(Byte, "utf8"))
ACME = Struct(
    cs.Const(b"AC"),
    "status" / cs.BitStruct("on" / cs.Flag, cs.Padding(2), "gain" / cs.BitsInteger(13)),
    "PortCount" / Range(Byte, 1, 3),
    "warm" / cs.Flag,
    "serial" / cs.Int24ul,
    "kind" / cs.Enum(Byte, open=1, short=5),
    "name" / cs.PaddedString(6, "ascii"),
    "operator" / cs.If(this.warm & this.status.on, cs.CString("utf8")),
    "ports" / cs.Array(this.PortCount, Int16ul),
    "delay" / cs.Switch(this.kind, {"open": cs.Float64b, "short": POINT}),
    "marks" / cs.RepeatUntil(obj_ == 0, Byte),
    "block" / cs.Prefixed(Int16ul, cs.GreedyRange(Int16ul), includelength=True),
    "list" / cs.PrefixedArray(Byte, POINT),
    cs.Padding(2),
    "points" / cs.GreedyRange(POINT),
)


def points(found):
    return [(one["level"], one["note"]) for one in found]


def test_the_generated_reader_gets_the_values_of_construct(tmp_path):
    compile_to("javascript", tmp_path, [vf.Format("acme", grammar=ACME)])
    samples = vf.Grammar.load(ACME).samples(20, seed=2)
    contents = [*samples, samples[0][:4] + b"\4" + samples[0][5:]]
    for number, content in enumerate(contents):
        (tmp_path / str(number)).write_bytes(content)
    printed = call("node", HERE / "dump.js", "Acme", *map(str, range(21)), folder=tmp_path)
    *trees, refused = map(json.loads, printed.splitlines())
    assert refused is None
    for got, want in zip(trees, map(ACME.parse, samples), strict=True):
        for name in ("warm", "serial", "name", "operator", "ports", "marks"):
            assert got.get(name) == want[name]
        assert (got["status"]["on"], got["status"]["gain"]) == (want.status.on, want.status.gain)
        assert (got["port_count"], got["kind"]) == (want.PortCount, int(want.kind))
        assert got["block"]["value"] == want.block
        assert points(got["list"]["items"]) == points(want.list)
        assert points(got["points"]) == points(want.points)


def test_each_field_type_is_compiled_by_kaitai_or_refused_by_name(tmp_path):
    taken = []
    for number, name in enumerate(one for one in FIELDS if not callable(FIELDS[one])):
        format = vf.Format(f"own{number}", grammar=example(name)[0])
        try:
            definition_of(format)
            taken.append(format)
        except vf.GrammarError as error:
            assert "Kaitai cannot express the field" in str(error)
    assert len(taken) > 70
    compile_to("javascript", tmp_path, taken)


@pytest.mark.parametrize(
    ("field", "words"),
    [
        ("Bytes(lambda context: 2)", "not a function"),
        ("Compressed(Byte, 'zlib')", "nothing like Compressed"),
        ("Float16l", "float16"),
    ],
)
def test_the_command_refuses_by_name(tmp_path, field, words):
    (grammar := tmp_path / "acme.py").write_text(
        f"from construct import *\nfile = Struct(gain={field})"
    )
    result = run("generate", "kaitai", tmp_path / "out", "--grammar", grammar)
    assert result.exit_code == 2
    assert "the field gain" in result.output
    assert words in result.output
