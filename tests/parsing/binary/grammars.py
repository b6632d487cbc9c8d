"""Random grammars, each with a function that makes random values for it."""

from typing import Any, NamedTuple

import construct as cs
import numpy as np
from construct import this

from vnaformats.grammars.binary import fields
from vnaformats.parsing.binary.columns import Columns

INTEGERS = [
    *(cs.FormatField(order, code) for order in "<>" for code in "BHLQbhlq"),
    *[fields.VarInt] * 8,
]
FLOATS = [cs.Float64l, cs.Float64b, cs.Float32l, cs.Float32b]
TEXTS = ["", "", "a", "b", "noise", "a\0", "\N{MICRO SIGN}" * 70]


class Field(NamedTuple):
    """`make(context)` gives a value. `role` says how later fields may refer to it."""

    type: Any
    make: Any
    role: str = ""


class Grammars:
    def __init__(self, rng, *, with_library=False):
        """`with_library` adds the field types that the compiler reads but does not write."""
        self.rng, self.with_library = rng, with_library

    def file(self):
        return self.structure([], 3, in_bulk=False)

    def structure(self, around, depth, *, in_bulk, is_element=False):
        """`around` has the (name, role) pairs of each enclosing structure, the outermost first."""
        own, members = [], {}
        for number in range(self.rng.randint(1, 5)):
            may_carry = is_element and not any(role == "carried" for _, role in own)
            member = self.field([*around, own], depth, in_bulk, may_carry)
            members[f"f{number}"] = member
            own.append((f"f{number}", member.role))

        def make(outer):
            context = {"_": outer, "_params": outer["_params"]}
            context["_root"] = outer.get("_root", context)
            for name, member in members.items():
                context[name] = member.make(context)
            return {name: context[name] for name in members}

        return Field(cs.Struct(*(name / one.type for name, one in members.items())), make)

    def reference(self, scopes, *roles):
        found = [this._params.small] * ("small" in roles)
        for level, scope in enumerate(scopes):
            start = this._root if level == 0 and self.rng.random() < 0.5 else None
            if start is None:
                start = this
                for _ in scopes[level + 1 :]:
                    start = start._
            found += [start[name] for name, role in scope if role in roles] * (1 + level) * 2
        return self.rng.choice(found) if found else None

    def count(self, scopes):
        first, second = (self.reference(scopes, "small", "carried") for _ in range(2))
        return self.rng.choice([2, first, first, first, (first + second) % 4, first * 2 // 3])

    def condition(self, scopes):
        first, second = (self.reference(scopes, "small", "carried") for _ in range(2))
        choices = [
            first & 1 != 0,
            first & 2 == 0,
            first > second,
            (first == 1) | (second < 2),
            ~first,
        ]
        if (name := self.reference(scopes, "name")) is not None:
            choices += [name == "x", name != "y"]
        return self.rng.choice(choices)

    def field(self, scopes, depth, in_bulk, may_carry=False):
        if may_carry and self.rng.random() < 0.3:
            return self.carried(scopes)
        if depth and self.rng.random() < 0.45:
            kind = self.rng.choice([self.either, self.switch, self.array, self.array, self.nested])
            return kind(scopes, depth - 1, in_bulk)
        return self.rng.choice(self.leaves(scopes))

    def leaves(self, scopes):
        rng, count = self.rng, self.count(scopes)
        integer, real = rng.choice(INTEGERS), rng.choice(FLOATS)
        dtype = rng.choice(["<f8", ">f4", ">u2", "<i4", "u1"])
        return [
            self.integer(integer),
            Field(real, lambda _: rng.randint(-99, 99) / 8),
            Field(fields.Count(integer), lambda _: rng.randrange(4), "small"),
            Field(fields.OneOf(integer, (0, 1, 3)), lambda _: rng.choice((0, 1, 3)), "small"),
            Field(fields.ClosedEnum(integer, x=5, y=0, z=1), lambda _: rng.choice("xyz"), "name"),
            Field(cs.Const(7, integer), lambda _: 7),
            Field(cs.Const(b"ab\0"), lambda _: b"ab\0"),
            Field(cs.Padding(2), lambda _: None),
            *(self.library_leaves() if self.with_library else ()),
            Field(fields.String, lambda _: rng.choice(TEXTS)),
            Field(cs.Bytes(count), lambda context: rng.randbytes(cs.evaluate(count, context))),
            Field(cs.Computed(count), lambda context: cs.evaluate(count, context), "small"),
            Field(
                fields.Numbers(count, dtype),
                lambda context: [rng.randrange(200) for _ in range(cs.evaluate(count, context))],
            ),
        ]

    def library_leaves(self):
        rng = self.rng
        bits = cs.BitStruct(
            "a" / cs.BitsInteger(3, signed=True),
            "on" / cs.Flag,
            cs.Padding(2),
            "b" / cs.BitsInteger(13),
            "c" / cs.Enum(cs.BitsInteger(5), x=9),
        )

        def some_bits(_):
            values = (
                rng.randint(-4, 3),
                rng.random() < 0.5,
                rng.randrange(8192),
                rng.choice([9, 30]),
            )
            return dict(zip(("a", "on", "b", "c"), values, strict=True))

        strings = (
            cs.PaddedString(141, "utf8"),
            cs.PascalString(cs.Int16ul, "utf16"),
            cs.CString("utf8"),
        )
        return [
            Field(rng.choice(strings), lambda _: rng.choice(TEXTS).rstrip("\0")),
            Field(cs.PaddedString(4, "ascii"), lambda _: rng.choice(["", "ab", "abcd"])),
            Field(cs.Flag, lambda _: rng.random() < 0.5, "small"),
            Field(bits, some_bits),
            Field(cs.Int24ul, lambda _: rng.randrange(4), "small"),
            Field(cs.Int24sb, lambda _: rng.randint(-(2**23), 2**23 - 1)),
            Field(cs.BytesInteger(9), lambda _: rng.getrandbits(72)),
            Field(cs.Enum(cs.Int16sb, x=5, y=0), lambda _: rng.choice(["x", "y", -3]), "name"),
            Field(cs.FlagsEnum(cs.Byte, a=1, b=6), lambda _: rng.randrange(256)),
            Field(cs.PrefixedArray(cs.Byte, cs.Int16sl), lambda _: [-7, 9][: rng.randrange(3)]),
            Field(cs.Array(2, cs.Float32b), lambda _: [0.5, -rng.randrange(9)]),
            Field(cs.OneOf(cs.Byte, [0, 3]), lambda _: rng.choice([0, 3]), "small"),
            Field(fields.Range(cs.Int8sb, -1, 2), lambda _: rng.randint(-1, 2)),
            Field(fields.Codes(cs.Int8sb, [-1, 0, 2]), lambda _: rng.choice([-1, 0, 2])),
            Field(cs.ExprAdapter(cs.Byte, lambda x, _: x - 1, lambda x, _: x + 1), lambda _: 2),
        ]

    def integer(self, type):
        bits = 32 if type is fields.VarInt else 8 * type.length
        lowest = -(2 ** (bits - 1)) if type is fields.VarInt or type.fmtstr[1].islower() else 0
        choices = [0, 1, 127, min(300, lowest + 2**bits - 1), lowest, lowest + 2**bits - 1]
        return Field(type, lambda _: self.rng.choice(choices))

    def carried(self, scopes):
        omitted = self.condition(scopes)

        def make(context):
            if not omitted(context):
                context["_"]["carried"] = self.rng.randrange(4)
            return context["_"].get("carried", 0)

        return Field(fields.Carried(omitted, fields.Count(fields.VarInt)), make, "carried")

    def either(self, scopes, depth, in_bulk):
        condition, then = self.condition(scopes), self.field(scopes, depth, in_bulk)
        other = self.rng.choice(
            [Field(cs.Pass, lambda _: None), self.field(scopes, depth, in_bulk)]
        )
        return Field(
            cs.IfThenElse(condition, then.type, other.type),
            lambda context: (then if condition(context) else other).make(context),
        )

    def switch(self, scopes, depth, in_bulk):
        key, labels = self.reference(scopes, "name"), "xy"
        if key is None:
            key, labels = self.reference(scopes, "small"), (0, 3)
        cases = {label: self.field(scopes, depth, in_bulk) for label in labels}
        default = self.field(scopes, depth, in_bulk)
        return Field(
            cs.Switch(key, {label: one.type for label, one in cases.items()}, default.type),
            lambda context: cases.get(key(context), default).make(context),
        )

    def nested(self, scopes, depth, in_bulk):
        return self.structure(scopes, depth, in_bulk=in_bulk)

    def array(self, scopes, depth, in_bulk):
        """In a structure of its own, since construct keeps a carried number there."""
        is_bulk, is_flat = not in_bulk and self.rng.random() < 0.8, self.rng.random() < 0.3
        count_type = fields.Count(self.rng.choice(INTEGERS))
        if is_flat:
            parts = [self.integer(self.rng.choice(INTEGERS)) for _ in range(self.rng.randint(1, 3))]
            element = Field(
                cs.Struct(*(f"f{n}" / one.type for n, one in enumerate(parts))),
                lambda context: {f"f{n}": one.make(context) for n, one in enumerate(parts)},
            )
        else:
            inner = [*scopes, []]
            element = self.structure(inner, depth, in_bulk=in_bulk or is_bulk, is_element=True)
        # The compiler requires a byte for each element.
        array = cs.Array(this.count, element.type if is_flat else element.type + cs.Padding(1))

        def make(outer):
            count = self.rng.choice([0, 1, 2, 32, 70] if is_flat else [0, 1, 3, 6])
            context = {"_": outer, "_params": outer["_params"], "_root": outer["_root"]}
            return {"count": count, "list": [element.make(context) for _ in range(count)]}

        listed = fields.Bulk(array) if is_bulk else array
        return Field(cs.Struct("count" / count_type, "list" / listed), make)


def agrees(ours, theirs, *, in_bulk=False):
    """Whether our tree has the values of construct's. In a column, an absent value is empty."""
    if isinstance(ours, Columns):
        ours, in_bulk = ours.tolist(), True
    if isinstance(theirs, dict):
        names = [name for name in theirs if name not in ("_io", "_flagsenum")]
        same = (agrees(ours[name], theirs[name], in_bulk=in_bulk) for name in names)
        return list(ours) == names and all(same)
    if isinstance(theirs, list | np.ndarray):
        same = (agrees(a, b, in_bulk=in_bulk) for a, b in zip(ours, theirs, strict=True))
        return len(ours) == len(theirs) and all(same)
    if callable(theirs):  # a Lazy field
        theirs = theirs()
    if theirs is None and in_bulk:
        return ours in (None, 0, b"", "")
    return ours == theirs or (ours != ours and theirs != theirs)
