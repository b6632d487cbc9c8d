"""For each public field type of construct, a field that uses it and bytes that fit."""

import bz2
import gzip
import hashlib
import io
import zlib

import construct as cs
import numpy as np
from construct import Byte, Bytes, GreedyBytes, Int16ub, Struct, len_, obj_, this

PAIR = Struct("a" / Byte, "b" / cs.Int16sl)
TREE = Struct("value" / Byte, "children" / cs.PrefixedArray(Byte, cs.LazyBound(lambda: TREE)))


class Halved(cs.Adapter):
    def _decode(self, obj, context, path):
        return obj / 2

    def _encode(self, obj, context, path):
        return int(obj * 2)


class Inverted(cs.SymmetricAdapter):
    def _decode(self, obj, context, path):
        return obj ^ 255


class Odd(cs.Validator):
    def _validate(self, obj, context, path):
        return obj % 2


class Backwards(cs.Tunnel):
    def _decode(self, data, context, path):
        return data[::-1]

    _encode = _decode


class Digit(cs.Construct):
    def _parse(self, stream, context, path):
        return int(cs.stream_read(stream, 1, path))

    def _build(self, obj, stream, context, path):
        stream.write(b"%d" % obj)
        return obj


def saved(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


def encrypted(is_authenticated):
    from cryptography.hazmat.primitives.ciphers import Cipher, aead, algorithms, modes

    if is_authenticated:
        field = cs.EncryptedSymAead(PAIR, aead.AESGCM(bytes(range(16))), bytes(12))
    else:
        field = cs.EncryptedSym(
            PAIR, Cipher(algorithms.AES(bytes(range(16))), modes.CTR(bytes(16)))
        )
    return field, field.build({"a": 1, "b": -2})


def with_lz4():
    field = cs.CompressedLZ4(PAIR)
    return field, field.build({"a": 1, "b": -2})


def reverse(data):
    return data[::-1]


# Each field follows a byte `n` with the value 2. A function needs another library.
FIELDS = {
    "Adapter": (Halved(Byte), b"\x05"),
    "Aligned": (cs.Aligned(4, Int16ub), b"\x01\x02\0\0"),
    "AlignedStruct": (cs.AlignedStruct(2, "a" / Byte, "b" / Int16ub), b"\x01\0\x02\x03"),
    "Array": (cs.Array(lambda context: context.n + 1, PAIR), bytes(range(9))),
    "Bit": (cs.Bitwise(cs.Bit[8]), b"\xa3"),
    "BitsInteger": (cs.Bitwise(cs.BitsInteger(16, signed=True, swapped=True)), b"\x01\xf2"),
    "BitsSwapped": (cs.BitsSwapped(Int16ub), b"\x01\x03"),
    "BitStruct": (
        cs.BitStruct("a" / cs.BitsInteger(3), "b" / cs.BitsInteger(13, True)),
        b"\xb3\x01",
    ),
    "Bitwise": (cs.Bitwise(cs.BitsInteger(this.n * 4)), b"\x93"),
    "Bytes": (Bytes(this.n), b"xy"),
    "BytesInteger": (cs.BytesInteger(5, signed=True, swapped=True), b"\x01\x02\x03\x04\xf5"),
    "ByteSwapped": (cs.ByteSwapped(PAIR), b"\x01\x02\x03"),
    "Bytewise": (
        cs.BitStruct("a" / cs.Nibble, "b" / cs.Bytewise(Byte), "c" / cs.Nibble),
        b"\x12\x34",
    ),
    "Check": (cs.Check(this.n == 2), b""),
    "Checksum": (
        Struct(
            "body" / cs.RawCopy(PAIR),
            "sum"
            / cs.Checksum(Bytes(32), lambda data: hashlib.sha256(data).digest(), this.body.data),
        ),
        b"abc" + hashlib.sha256(b"abc").digest(),
    ),
    "Compiled": (PAIR.compile(), b"abc"),
    "Compressed": (
        Struct(
            "z" / cs.Prefixed(Byte, cs.Compressed(PAIR, "zlib")),
            "g" / cs.Prefixed(Byte, cs.Compressed(GreedyBytes, "gzip")),
            "b" / cs.Prefixed(Byte, cs.Compressed(cs.GreedyRange(Byte), "bzip2")),
        ),
        b"".join(
            bytes([len(one)]) + one
            for one in (zlib.compress(b"abc"), gzip.compress(b"de", mtime=0), bz2.compress(b"f"))
        ),
    ),
    "CompressedLZ4": with_lz4,
    "Computed": (cs.Computed(this.n / 4), b""),
    "Const": (cs.Const(258, Int16ub), b"\x01\x02"),
    "Construct": (Digit(), b"7"),
    "CString": (
        cs.Sequence(cs.CString("utf8"), cs.CString("utf_16_le")),
        b"\xc2\xb5\0a\0\0\x01\0\0",
    ),
    "Default": (cs.Default(Byte, 9), b"\x01"),
    "EncryptedSym": lambda: encrypted(False),
    "EncryptedSymAead": lambda: encrypted(True),
    "Enum": (cs.Enum(Byte, on=1)[2], b"\x01\x07"),
    "Error": (cs.If(this.n != 2, cs.Error), b""),
    "ExprAdapter": (cs.ExprAdapter(Byte, obj_ + 1, obj_ - 1), b"\x04"),
    "ExprSymmetricAdapter": (cs.ExprSymmetricAdapter(Byte, obj_ ^ 15), b"\x04"),
    "ExprValidator": (cs.ExprValidator(Byte, obj_ & 1 == 0), b"\x04"),
    "Filter": (cs.Filter(obj_ != 0, cs.GreedyRange(Byte)), b"\x01\0\x02"),
    "FixedSized": (cs.FixedSized(this.n * 2, PAIR), b"abc\0"),
    "Flag": (cs.Flag[3], b"\0\x01\x07"),
    "FlagsEnum": (cs.FlagsEnum(Byte, a=1, b=2, c=12), b"\x05"),
    "FocusedSeq": (cs.FocusedSeq("b", cs.Const(b"<"), "b" / Byte, cs.Const(b">")), b"<a>"),
    "FormatField": (cs.FormatField("<", "?"), b"\x02"),
    "GreedyBytes": (GreedyBytes, b"abc"),
    "GreedyRange": (cs.GreedyRange(PAIR), b"abcdef"),
    "GreedyString": (cs.GreedyString("utf8"), b"a\xc2\xb5"),
    "Hex": (cs.Hex(Int16ub), b"ab"),
    "HexDump": (cs.HexDump(Bytes(2)), b"ab"),
    "If": (Struct("a" / cs.If(this._.n > 2, Byte), "b" / cs.If(~this.a, Byte)), b"a"),
    "IfThenElse": (cs.IfThenElse(lambda context: context.n > 2, Byte, PAIR), b"abc"),
    "Index": (cs.Array(2, Struct("i" / cs.Index, "x" / Byte[3], "j" / cs.Index)), b"abcdef"),
    "Indexing": (cs.Indexing(Byte[3], 3, 1, empty=0), b"abc"),
    "Lazy": (cs.Lazy(Int16ub), b"ab"),
    "LazyArray": (cs.LazyArray(2, Int16ub), b"abcd"),
    "LazyBound": (TREE, b"a\x02b\0c\x01d\0"),
    "LazyStruct": (cs.LazyStruct("a" / Byte, "b" / Int16ub), b"abc"),
    "Mapping": (cs.Mapping(Byte, {"x": 0, 2.5: 1})[2], b"\x01\0"),
    "NamedTuple": (cs.NamedTuple("pair", "a b", PAIR), b"abc"),
    "Nibble": (cs.Bitwise(cs.Nibble[2]), b"\x4f"),
    "NoneOf": (cs.NoneOf(Byte, [0, 1]), b"\x02"),
    "NullStripped": (cs.NullStripped(GreedyBytes), b"a\0b\0\0"),
    "NullTerminated": (
        cs.Sequence(
            cs.NullTerminated(GreedyBytes, term=b"ab", include=True),
            cs.NullTerminated(GreedyBytes, consume=False),
            Byte,
            cs.NullTerminated(GreedyBytes, term=b"!!", require=False),
        ),
        b"xabyabc\0de!!",
    ),
    "Numpy": (cs.Numpy, saved(np.array([1.5, -2]))),
    "Octet": (cs.Bitwise(cs.Octet), b"\x81"),
    "OffsettedEnd": (Struct("a" / cs.OffsettedEnd(-1, GreedyBytes), "b" / Byte), b"abc"),
    "OneOf": (cs.OneOf(Byte, {3, 4}), b"\x03"),
    "Optional": (Struct("a" / cs.Optional(cs.Const(b"!")), "b" / cs.Optional(Int16ub)), b"ab"),
    "Padded": (cs.Padded(4, PAIR), b"abc\0"),
    "PaddedString": (
        cs.PaddedString(4, "utf8") >> cs.PaddedString(4, "utf_16_be"),
        b"a\0b\0\0c\0\0",
    ),
    "Padding": (cs.Padding(this.n), b"\0\0"),
    "PascalString": (
        cs.PascalString(cs.VarInt, "utf8") >> cs.PascalString(Byte, "ascii"),
        b"\x01a\x02bc",
    ),
    "Pass": (cs.Pass, b""),
    "Peek": (Struct("a" / cs.Peek(Int16ub), "b" / Bytes(2), "c" / cs.Peek(Byte)), b"ab"),
    "Pointer": (Struct("a" / cs.Pointer(this._.n, Int16ub), "b" / Byte), b"abc"),
    "Prefixed": (cs.Prefixed(Byte, cs.GreedyRange(Int16ub), includelength=True), b"\x05abcd"),
    "PrefixedArray": (cs.PrefixedArray(Byte, PAIR), b"\x02abcdef"),
    "ProcessRotateLeft": (cs.ProcessRotateLeft(3, 1, PAIR), b"abc"),
    "ProcessXor": (cs.ProcessXor(b"\x0f\xf0", PAIR), b"abc"),
    "RawCopy": (cs.RawCopy(PAIR), b"abc"),
    "Rebuffered": (cs.Rebuffered(PAIR), b"abc"),
    "Rebuild": (Struct("k" / cs.Rebuild(Byte, len_(this.v)), "v" / Byte[this.k]), b"\x02ab"),
    "Renamed": (cs.Renamed(Byte, "other", "A meaning."), b"a"),
    "RepeatUntil": (cs.RepeatUntil(obj_ == 0, Byte), b"ab\0"),
    "RestreamData": (cs.RestreamData(b"abc", PAIR), b""),
    "Restreamed": (cs.Restreamed(Int16ub, reverse, 2, reverse, 2, lambda n: n), b"ab"),
    "Seek": (cs.Seek(1, 1) >> Byte, b"\0b"),
    "Select": (cs.Select(cs.Const(b"abd"), Int16ub >> cs.Const(b"!"), PAIR), b"abc"),
    "Sequence": (cs.Sequence("k" / Byte, Bytes(this.k)), b"\x01a"),
    "Slicing": (cs.Slicing(Byte[4], 4, 1, 3, empty=0), b"abcd"),
    "StopIf": (Struct("a" / Byte, cs.StopIf(this.a == 1), "b" / Byte), b"\x01"),
    "StringEncoded": (cs.StringEncoded(Bytes(2), "cp1252"), b"\x80a"),
    "Struct": (Struct("p" / PAIR, "q" / Bytes(lambda context: context.p.a)), b"\x01bcd"),
    "Subconstruct": (cs.Subconstruct(Byte), b"a"),
    "Switch": (
        Struct("a" / cs.Switch(this._.n, {1: Byte, 2: PAIR}), "b" / cs.Switch(this._.n, {1: Byte})),
        b"abc",
    ),
    "SymmetricAdapter": (Inverted(Byte), b"a"),
    "Tell": (cs.Prefixed(Byte, Byte >> cs.Tell), b"\x01a"),
    "Terminated": (cs.Terminated, b""),
    "Timestamp": lambda: (cs.Timestamp(cs.Int32ub, 1, 1970), b"abcd"),
    "Transformed": (cs.Transformed(PAIR, reverse, 3, reverse, 3), b"abc"),
    "Tunnel": (Backwards(Struct("a" / Bytes(this._.n), "b" / Byte)), b"abc"),
    "Union": (cs.Union(0, "a" / Int16ub, "b" / Byte), b"ab"),
    "Validator": (Odd(Byte), b"a"),
    "VarInt": (cs.VarInt, b"\xff\x81\x03"),
    "ZigZag": (cs.ZigZag, b"\xff\x03"),
}
FIELDS |= {
    name: (field, bytes(range(0xB1, 0xB1 + field.sizeof())))
    for name in cs.__all__
    if isinstance(field := getattr(cs, name), cs.FormatField | cs.BytesInteger)
}

# These have tests of their own, or are only a base class.
LEFT_OUT = {"Pickled", "Debugger", "Probe", "TimestampAdapter"}
