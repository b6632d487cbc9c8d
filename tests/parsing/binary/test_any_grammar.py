"""The engine for anyone's construct grammar, against construct itself."""

import inspect
import io
import pickle
import random
import re
import zlib
from contextlib import suppress

import construct as cs
import numpy as np
import pytest
from construct import Byte, Int16ul, Struct, this

import vnaformats as vf
from tests.parsing.binary.every_type import FIELDS, LEFT_OUT, PAIR, TREE
from tests.parsing.binary.grammars import Grammars, agrees
from vnaformats.diagnostics import Findings, Refusal
from vnaformats.grammars.binary.fields import Bulk, Codes, Count, Numbers, Range, Version
from vnaformats.grammars.meanings import GrammarError
from vnaformats.io.limits import Limits
from vnaformats.io.source import Source
from vnaformats.parsing.binary.loading import engine_of, load

NOT_ZERO = Struct("x" / Byte, cs.If(this.x == 0, cs.Error))


def read(grammar, data, trace=None, **limits):
    return engine_of(grammar).read(Source.of(data, Limits(**limits)), Findings(trace))


def refusal(grammar, data, **limits):
    with pytest.raises(Refusal) as raised:
        read(grammar, data, **limits)
    found = raised.value
    return found.rule.code, found.at.offset, found.at.path, found.message


def assert_same_verdict(grammar, data):
    """The one difference is that construct ignores the bytes after the last field."""
    try:
        theirs = grammar.parse_stream(stream := io.BytesIO(data))
        is_whole = stream.tell() == len(data)
    except Exception:
        theirs = is_whole = None
    for trace in (None, []):  # with a trace, only Bulk arrays are compiled
        try:
            ours = read(grammar, data, trace)
        except Refusal as found:
            assert not is_whole, found
            assert found.at.offset is not None
        else:
            assert is_whole is not None
            assert agrees(ours, theirs)


def variations(data, rng):
    yield from (data[:size] for size in range(len(data) + 1)[-12:])
    for at in rng.sample(range(len(data)), min(len(data), 6)):
        for byte in (0, 1, 3, 0x80, 0xFF):
            yield data[:at] + bytes([byte]) + data[at + 1 :]


def test_every_public_field_type_of_construct_is_tried():
    def is_field_type(name):
        one = getattr(cs, name)
        if inspect.isfunction(one):
            return name[0].isupper()
        return isinstance(one, cs.Construct) or (
            isinstance(one, type) and issubclass(one, cs.Construct)
        )

    assert set(filter(is_field_type, cs.__all__)) == {*FIELDS, *LEFT_OUT}


def example(name):
    try:
        field, data = FIELDS[name]() if callable(FIELDS[name]) else FIELDS[name]
    except ImportError as error:
        pytest.skip(f"needs {error.name}")
    return Struct("n" / Byte, "field" / field), b"\x02" + data


@pytest.mark.parametrize("name", FIELDS)
def test_a_field_type_gives_the_verdict_and_values_of_construct(name):
    grammar, data = example(name)
    tree, theirs = read(grammar, data), grammar.parse(data)
    assert agrees(tree, theirs)
    built = data if name == "Rebuffered" else grammar.build(theirs)  # construct loses its bytes
    assert engine_of(grammar).build(tree) == built
    for changed in variations(data, random.Random(1)):
        # On data that is cut off, construct accepts the first and never returns from the second.
        if name not in ("Compiled", "Rebuffered"):
            assert_same_verdict(grammar, changed)


@pytest.mark.parametrize("seed", range(0, 200, 50))
def test_random_grammars_give_the_verdict_and_values_of_construct(seed):
    for rng in map(random.Random, range(seed, seed + 50)):
        inner, make, _ = Grammars(rng, with_library=True).file()
        grammar = with_parameter(inner)
        data = inner.build(make({"_params": {"small": 2}}), small=2)
        with suppress(Refusal):  # a first element may leave out a carried number
            built = engine_of(grammar).build(read(grammar, data))
            assert built == grammar.build(grammar.parse(data))
        for changed in (data, *rng.sample(list(variations(data, rng)) * 4, 4)):
            assert_same_verdict(grammar, changed)


@pytest.mark.parametrize(
    ("grammar", "data"),
    [
        # No repetition or alternative goes on after an Error, even if it is in a Bulk array.
        (Struct("a" / Bulk(cs.GreedyRange(NOT_ZERO)), "b" / cs.GreedyBytes), b"ab\0c"),
        (cs.Select(Bulk(NOT_ZERO[2]), cs.GreedyBytes), b"a\0"),
        # More elements than bytes, since they are empty.
        (Bulk(cs.PrefixedArray(Byte, Struct("a" / cs.GreedyBytes))), b"\3a"),
        (Bulk(cs.PrefixedArray(Byte, Struct("a" / cs.Computed(7)))), b"\3"),
    ],
)
def test_a_bulk_array_does_not_change_the_verdict(grammar, data):
    assert_same_verdict(grammar, data)


def with_parameter(structure):
    def give(context):
        context._params["small"] = 2

    return Struct(cs.Computed(give), *structure.subcons)


RECORD = Struct("id" / cs.Const(b"R"), "name" / cs.PaddedString(2, "ascii"), "on" / cs.Flag)


@pytest.mark.parametrize(
    ("field", "data", "expected"),
    [
        (RECORD[2], b"Rab\1Sab\1", ("BIN002", 5, "f[1].id", "expected b'R', found b'S'")),
        (Bulk(RECORD[2]), b"Rab\1R\xffb\1", ("BIN002", 6, "f[1].name", "not ascii")),
        (cs.GreedyRange(RECORD), b"Rab\1Ra", ("BIN001", 6, "f[1].name", "ends at byte 7")),
        (Bulk(cs.GreedyRange(RECORD)), b"Rab\1Ra", ("BIN001", 6, "f[1].name", "ends at byte 7")),
        (Bulk(cs.GreedyRange(RECORD)), b"Rab\1Sab\1", ("BIN002", 5, "f[1].id", "expected")),
        (cs.Prefixed(Byte, RECORD), b"\3Rab\1", ("BIN001", 5, "f.on", "ends at byte 5")),
        (cs.PrefixedArray(Byte, PAIR), b"\2abcde", ("BIN001", 6, "f[1].b", "ends")),
        (cs.Compressed(RECORD, "zlib"), zlib.compress(b"Sab\1"), ("BIN002", 1, "f.id", "found")),
        (cs.Bytes(lambda context: 1 // context.n), b"", ("BIN002", 1, "f", "ZeroDivisionError")),
        (cs.Switch(this.n, {1: Byte}, cs.Error), b"", ("BIN002", 1, "f", "no layout is defined")),
        (Version(Byte, [1, 2]), b"\3", ("BIN002", 1, "f", "from a newer program")),
        (Range(Numbers(2, "i1"), -3, 4), b"\4\5", ("BIN002", 1, "f", "element 1 is 5")),
        (Codes(cs.Byte, [*range(7), 42]), b"\7", ("BIN002", 1, "f", "one of 0 to 6, 42")),
        (Range(cs.Float32b, 0), b"\x7f\xc0\0\0", ("BIN002", 1, "f", "nan, but must be at least 0")),
        (Byte, b"abc", ("BIN003", 2, "end", "2 bytes follow")),
        (cs.NoneOf(cs.CString("ascii"), ["\x1b"]), b"\x1b\0", ("BIN002", 1, "f", r"be '\x1b'")),
    ],
)
def test_a_fault_has_its_offset_and_path(field, data, expected):
    *place, message = refusal(Struct("n" / Byte, "f" / field), b"\0" + data)
    assert tuple(place) == expected[:3]
    assert expected[3] in message


@pytest.mark.parametrize(
    ("grammar", "data", "words"),
    [
        (cs.PrefixedArray(cs.Int32ul, cs.Pass), b"\xff" * 4, "--max-values"),
        (cs.PrefixedArray(Byte, cs.Array(200, cs.Computed(1))), b"\xff", "--max-values"),
        (cs.GreedyRange(cs.Optional(Byte)), b"ab", "never ends"),
        (cs.Bitwise(cs.GreedyRange(cs.Pass)), b"", "never ends"),
        (TREE, b"a\1" * 40 + b"a\0", "--max-nesting"),
        (
            cs.Optional(cs.Compressed(cs.GreedyBytes, "zlib")),
            zlib.compress(bytes(9**6)),
            "unpacked",
        ),
        (cs.Compressed(cs.GreedyBytes, "zlib_codec"), zlib.compress(bytes(9**6)), "unpacked"),
        (cs.GreedyRange(Byte >> cs.Pointer(0, cs.GreedyBytes)), bytes(900), "more than once"),
    ],
    ids=range(8),
)
def test_a_small_file_cannot_use_up_memory_or_time(grammar, data, words):
    code, *_, message = refusal(grammar, data, values=15_000, expanded_bytes=100_000)
    assert code == "GEN004"
    assert words in message


def test_nothing_is_unpickled_printed_or_debugged(capsys):
    for hidden in (cs.Pickled, cs.Optional(cs.Pickled), cs.LazyBound(lambda: cs.Pickled)):
        with pytest.raises(GrammarError, match="unpickling"):
            engine_of(Struct("a" / hidden))
    assert refusal(Struct(cs.Probe(), "a" / cs.Debugger(Int16ul)), b"a")[:3] == ("BIN001", 0, "a")
    assert capsys.readouterr().out == ""


SWEEP = Struct(
    "magic" / cs.Const(b"AC"),
    "count" / Count(Int16ul),
    cs.Const(7, Byte),
    "gains" / cs.If(this.count > 5, Numbers(this.count, "u1")),
    "rows" / Bulk(cs.Array(this.count, Struct("f" / cs.Float32b, "level" / cs.Int8sb))),
)
SWEEP_FILE = b"AC\2\0\7" + b"\x3f\x80\0\0\xfd" + b"\x40\x20\0\0\x04"


@pytest.mark.parametrize(
    "rows",
    [
        [{"f": 1, "level": -3}, {"f": 2.5, "level": np.int64(4)}],
        {"f": np.array([1, 2.5]), "level": np.array([-3, 4])},
        {"f": [1, 2.5], "level": (-3, 4)},
    ],
)
def test_building_takes_rows_or_columns_and_fills_in_counts(rows):
    assert engine_of(SWEEP).build({"rows": rows}) == SWEEP_FILE


@pytest.mark.parametrize(
    ("tree", "message"),
    [
        (
            {"rows": {"f": np.ones(2), "level": np.array([1, 128])}},
            "'rows[1].level' cannot hold 128",
        ),
        ({"rows": [{"f": 1}]}, "'rows[0].level' has no value"),
        ({"count": 3, "rows": {"f": np.ones(2), "level": 0}}, "expected 3 elements, found 2"),
        ({"gains": [0.5] * 6, "rows": []}, "'gains' cannot hold 0.5"),
    ],
)
def test_building_names_the_field_that_does_not_fit(tree, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        engine_of(SWEEP).build(tree)


@pytest.mark.parametrize("other", [cs.GreedyRange(cs.CString("ascii")), Struct("a" / Byte)])
def test_building_takes_the_alternative_that_holds_all_the_values(other):
    assert engine_of(cs.Select(other, PAIR)).build({"a": 1, "b": -2}) == b"\1\xfe\xff"


def test_a_bulk_array_is_columns_and_rows():
    rows = read(SWEEP, SWEEP_FILE).rows
    assert (rows["f"].tolist(), rows.level.tolist(), len(rows)) == ([1, 2.5], [-3, 4], 2)
    assert rows[-1] == {"f": 2.5, "level": 4}
    pairs = read(Bulk(cs.PrefixedArray(Byte, Struct("s" / cs.Int8sb[2]))), b"\2\1\2\3\xff")
    assert np.asarray(pairs["s"]).tolist() == [[1, 2], [3, -1]]


def test_columns_calculate_as_python_does():
    element = Struct("a" / cs.Int64ul, "b" / cs.Computed(this.a * 4 - 9))
    assert read(Bulk(element[2]), bytes(8) + b"\xff" * 8)["b"].tolist() == [-9, 2**66 - 13]


def test_the_signature_has_the_leading_constants():
    signature = engine_of(SWEEP).signature()
    assert re.search(signature, b"AC\n\n\7")
    assert not any(re.search(signature, other) for other in (b"AC\2\0\6", b" " + SWEEP_FILE))
    assert engine_of(Struct("a" / cs.CString("utf8"), cs.Const(b"late"))).signature() is None


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('"b" / Bytes(this.size),', "this.size is not an earlier field"),
        ('"b" / Struct("c" / Bytes(this.a)),', "write this._.a"),
        ('"b" / Array("a", Byte),', "write this.a"),
        ('"b" / Int12ul,', "NameError"),
        ('"b" / / Byte,', "SyntaxError"),
        ('"b" / Pickled,', "unpickling"),
        ('"b" / PascalString(Byte, "utf-9"),', "no encoding"),
        ('"b" / Bulk(Byte[2]),', "use Numbers"),
        ('"b" / Range(Byte, 3, 2),', "is empty"),
        ('"b" / Codes(Byte, []),', "at least one code"),
    ],
)
def test_a_mistake_names_its_file_and_line(tmp_path, line, message):
    imports = "from construct import *\nfrom vnaformats.grammars.binary.fields import *\n"
    path = tmp_path / "acme.py"
    path.write_text(
        f'{imports}file = Struct(\n    "a" / Byte,\n    {line}\n    "size" / Byte,\n)\n'
    )
    with pytest.raises(GrammarError, match=rf"acme\.py:5: .*{re.escape(message)}"):
        load(path)


def test_a_loaded_grammar_with_a_lambda_reaches_another_process(tmp_path):
    path = tmp_path / "acme.py"
    path.write_text("from construct import *\nlog = Struct('a' / Bytes(lambda _: 2))\n")
    engine = pickle.loads(pickle.dumps(vf.Grammar.load(f"{path}:log")))
    assert engine.parse(b"xy") == {"a": b"xy"}
    with pytest.raises(GrammarError, match=r"acme\.py:log"):
        load(path)
