"""What a table says about one field of a binary grammar, in a given version."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

import construct as cs
import numpy as np

from vnaformats.generate.manual.document import Code, Link, Text, joined
from vnaformats.generate.manual.expressions import Known, value_of, words_against, words_for
from vnaformats.generate.manual.prose import listed, rule_link, slug
from vnaformats.grammars.binary import fields, parts
from vnaformats.parsing.binary.guards import substitute

_NUMBER_KINDS = {
    "i": ("int", "A signed integer in two's complement"),
    "u": ("uint", "An unsigned integer"),
    "f": ("float", "An IEEE 754 floating-point number"),
    "c": ("complex", "The real and then the imaginary part, as IEEE 754 floating-point numbers"),
}
_PRIMITIVE_NAMES = {fields.SevenBitInt: "varint", fields.DotNetString: "string"}
_PRIMITIVE_EXAMPLES = {"varint": (2, 127, 128, 300, -1), "string": ("", "Open")}
_PLAIN_MEANINGS = {
    "GreedyBytes": "All the bytes up to the end of the data.",
    "VarInt": "An unsigned integer with seven bits in each byte, lowest first. The top bit of a "
    "byte is set if another follows.",
    "ZigZag": "A VarInt in which 0, 1, 2, 3 and so on stand for 0, -1, 1, -2 and so on.",
    "Terminated": "The data must end here.",
    "Error": "A file that gets here is invalid.",
}
_SAME_AS_INNER = (
    *(cs.Renamed, cs.Rebuild, cs.Default, cs.RawCopy, cs.Hex, cs.HexDump, cs.NamedTuple),
    *(fields.Bulk, fields.WithParameters),
)


@dataclass(frozen=True)
class Shape:
    """The layout of a field. `size` is the bytes of one element, if fixed. An array has `count`."""

    type: Text
    size: int | None = None
    count: int | str | None = None
    condition: Text = ""
    remarks: Text = ""
    choices: tuple[tuple[Text, Text], ...] = ()
    codes: Mapping[str, int] = field(default_factory=dict)

    @property
    def total(self) -> int | None:
        """The size of the whole field in bytes, if it is the same in every file."""
        if self.size is None or self.condition or isinstance(self.count, str):
            return None
        return self.size * (1 if self.count is None else self.count)

    def remarking(self, *remark: Text) -> "Shape":
        return replace(self, remarks=joined([self.remarks, remark], " "))


class Titles:
    """Makes a Structure of each plain Struct, with the name of its field as the title."""

    def __init__(self) -> None:
        self._made: dict[object, fields.Structure] = {}

    def structure(self, part: Any, name: str) -> fields.Structure:
        key = part
        if isinstance(part, cs.LazyBound):  # its function may make a new field on each call
            key = getattr(part.subconfunc, "__code__", part)
            part = self._made[key] if key in self._made else part.subconfunc()
        while isinstance(part, cs.Renamed) and not isinstance(part, fields.Structure):
            part = part.subcon
        if not isinstance(part, fields.Structure):
            if part not in self._made:
                taken = {slug(one.title) for one in self._made.values()}
                titles = (name if k == 1 else f"{name} {k}" for k in count(1))
                title = next(one for one in titles if slug(one) not in taken)
                self._made[part] = fields.Structure(title, "", part)
            part = self._made[part]
        return self._made.setdefault(key, part)


def primitive_anchor(name: str) -> str:
    return slug(f"primitive {name}")


def members_of(structure: fields.Structure) -> list[Any]:
    body = fields.bare(structure)
    body = fields.bare(body.subcon) if parts.is_bitwise(body) else body
    return list(body.subcons) if isinstance(body, parts.SCOPES) else ["value" / body]


@dataclass
class Shapes:
    """Finds the shapes of fields, and notes the structures and primitives that they mention."""

    known: Known
    structures: list[fields.Structure] = field(default_factory=list)
    primitives: dict[str, str] = field(default_factory=dict)
    earlier: dict[str, Shape] = field(default_factory=dict)
    titles: Titles = field(default_factory=Titles)
    name: str = "part"
    in_bits: bool = False

    def of_fields(self, structure: fields.Structure) -> Iterator[tuple[Any, Shape]]:
        """Each field that is present, with its shape."""
        self.in_bits = parts.is_bitwise(fields.bare(structure))
        for member in members_of(structure):
            self.name = member.name or structure.title
            if shape := self.of(member):
                self.earlier[member.name] = shape
                yield member, shape

    def of(self, part: Any) -> Shape | None:
        """None for a field that this version does not have."""
        if part is cs.Pass:
            return None
        if isinstance(part, fields.Structure):
            return self._structure(part)
        if (plain := substitute(part)) is not part:
            return self.of(plain)
        if isinstance(part, _SAME_AS_INNER):
            return self.of(part.subcon)
        if isinstance(part, cs.IfThenElse):
            return self._alternatives(part)
        if array := parts.prefixed_array(part):
            prefix, shape = self._present(array[0]), self._repeated(array[1], "as stated")
            return replace(shape, size=None).remarking(
                "Its count comes first, as ", prefix.type, "."
            )
        if isinstance(part, parts.SCOPES) or parts.is_bitwise(part):
            return self._structure(self.titles.structure(part, self.name))
        if isinstance(part, cs.LazyBound):
            self.structures.append(structure := self.titles.structure(part, self.name))
            return Shape(_link(structure))
        if layout := parts.text_layout(part):
            return self._text(part.encoding, *layout)
        if isinstance(part, cs.Subconstruct):
            return self._wrapped(part, self._present(part.subcon))
        return self._leaf(part)

    def _present(self, part: Any) -> Shape:
        return self.of(part) or Shape("nothing", 0)

    def _structure(self, structure: fields.Structure) -> Shape:
        self.structures.append(structure)
        inner = Shapes({"_root": self.known.get("_root", {}), "_": self.known}, titles=self.titles)
        totals = [shape.total for _, shape in inner.of_fields(structure)]
        size = None if None in totals else sum(filter(None, totals))
        if inner.in_bits or isinstance(fields.bare(structure), cs.Union):
            size = parts.fixed_size(structure)
        return Shape(_link(structure), size)

    def _repeated(self, element: Any, count: int | str) -> Shape:
        inner = self._present(element)
        return replace(
            inner if inner.count is None else Shape(_phrase(inner), inner.total), count=count
        )

    def _text(self, encoding: str, ending: str, detail: Any) -> Shape:
        shape = Shape(f"text in {encoding}")
        if ending == "prefixed":
            return self._prefixed(shape, detail, "Its")
        if ending == "padded":
            return self._sized(shape, detail).remarking("Zero bytes fill the rest.")
        ends = "with a zero character" if ending == "terminated" else "with the data"
        return shape.remarking(f"It ends {ends}.")

    def _prefixed(self, inner: Shape, length: Any, whose: str) -> Shape:
        first = self._present(length).type
        return replace(inner, size=None).remarking(
            f"{whose} size in bytes comes first, as ", first, "."
        )

    def _sized(self, inner: Shape, length: Any) -> Shape:
        shape = Shape(_phrase(inner), remarks=inner.remarks, choices=inner.choices)
        if isinstance(size := self._count(length), int) and not self.in_bits:
            return replace(shape, size=size)
        return shape.remarking(
            "It takes ", Code(str(size)), " bits." if self.in_bits else " bytes."
        )

    def _alternatives(self, part: Any) -> Shape | None:
        if isinstance(part, fields.Dialect):
            standard, other = self._present(part.standard), self._present(part.other)
            moved = {name: at for name, at in other.codes.items() if standard.codes.get(name) != at}
            instead = _codes(moved) if moved else (other.type, ".")
            return standard.remarking("In files that break ", rule_link(part.rule), ": ", instead)
        if (holds := value_of(part.condfunc, self.known)) is not None:
            return self.of(part.thensubcon if holds else part.elsesubcon)
        condition, first = words_for(part.condfunc), self._present(part.thensubcon)
        if (second := self.of(part.elsesubcon)) is None:
            return replace(first, condition=joined([Code(condition), first.condition], " and "))
        return Shape((_phrase(first), " if ", Code(condition), ", else ", _phrase(second)))

    def _wrapped(self, part: Any, inner: Shape) -> Shape:
        match part:
            case cs.Array():
                return self._repeated(part.subcon, self._count(part.count))
            case cs.GreedyRange() | fields.UntilEnd():
                return self._repeated(part.subcon, "as many as follow")
            case cs.RepeatUntil():
                return self._repeated(part.subcon, f"until {words_for(part.predicate)}")
            case cs.Const():
                raw = b"" if self.in_bits else part.build(None)
                value = raw.hex(" ").upper() if isinstance(part.value, bytes) else str(part.value)
                shape = inner if inner.size else replace(inner, size=len(raw) or None)
                return shape.remarking("Always ", Code(value), _as_text(part.value), ".")
            case cs.Enum():
                return replace(inner, codes=part.encmapping).remarking(_codes(part.encmapping))
            case cs.FlagsEnum():
                return inner.remarking("A sum of flags: ", _codes(part.flags))
            case cs.Mapping():
                return inner.remarking(_codes(part.encmapping))
            case cs.Validator() if values := parts.listed_values(part):
                return inner.remarking(f"Allowed: {_range(values)}.")
            case fields.Range():
                rule = (" (", rule_link(part.rule), ")") if part.rule else ""
                return inner.remarking(f"Range: {part.limits}", rule, ".")
            case fields.Count():
                return inner.remarking("Not negative.")
            case fields.Carried():
                stated = replace(inner, condition=Code(words_against(part.omitted)))
                return stated.remarking(
                    "If it is left out, it has the value of the previous element. The first "
                    "element must have it."
                )
        return self._placed(part, inner)

    def _placed(self, part: Any, inner: Shape) -> Shape:
        """The fields that say where or how another is stored."""
        match part:
            case cs.Padded() if part.subcon is cs.Pass:
                return self._sized(Shape("padding"), part.length)
            case cs.Padded() | cs.FixedSized():
                return self._sized(inner, part.length)
            case cs.Prefixed():
                whose = "Together with this prefix, its" if part.includelength else "Its"
                return self._prefixed(inner, part.lengthfield, whose)
            case cs.Pointer():
                where = Code(words_for(part.offset))
                return Shape(_phrase(inner), 0).remarking("It is stored at the offset ", where, ".")
            case cs.Peek():
                return Shape(_phrase(inner), 0).remarking("A look at the bytes that follow.")
            case cs.Aligned():
                remark = f"It is padded to a multiple of {words_for(part.modulus)} bytes."
            case cs.NullTerminated():
                remark = f"It ends with {part.term.hex(' ').upper()}."
            case cs.Compressed():
                remark = f"It is compressed with {part.encoding}, up to the end of the data."
            case cs.Validator():
                return inner.remarking("A function in the grammar checks it.")
            case cs.Adapter():
                return inner.remarking("It is converted by ", Code(parts.type_name(part)), ".")
            case _:
                remark = f"It is stored through {parts.type_name(part)}."
        shape = Shape(_phrase(inner), parts.fixed_size(part), remarks=inner.remarks)
        return replace(shape, choices=inner.choices).remarking(remark)

    def _leaf(self, part: Any) -> Shape:
        if part is cs.Flag or (isinstance(part, cs.FormatField) and part.fmtstr[1] == "?"):
            flag = self._primitive(
                "flag", "A byte, or in bit fields a bit. 0 is false, all else true."
            )
            return Shape(flag, None if self.in_bits else 1)
        match part:
            case cs.FormatField():
                return self._number(parts.dtype_of(part), parts.dtype_of(part).str[0] == ">")
            case cs.BytesInteger(length=int(size), swapped=bool(swapped)):
                return self._sized_number("i" if part.signed else "u", size, not swapped)
            case cs.BitsInteger():
                bits = f"{words_for(part.length)} bit{'' if part.length == 1 else 's'}"
                return Shape(f"{bits}, signed" if part.signed else bits)
            case cs.Check():
                return Shape("not stored", 0).remarking(
                    "Required: ", Code(words_for(part.func)), "."
                )
            case cs.Select():
                options = [_phrase(self._present(one)) for one in part.subcons]
                return Shape(joined(options, ", or else ")).remarking("The first that fits.")
            case cs.Checksum():
                return self._present(part.checksumfield).remarking("A checksum.")
            case fields.Numbers():
                number = self._number(part.dtype, part.dtype.str[0] == ">")
                return replace(number, count=self._count(part.count))
            case cs.Bytes():
                return Shape(self._primitive("byte", "Eight bits."), 1, self._count(part.length))
            case cs.Computed():
                return Shape("not stored", 0).remarking("It is ", Code(words_for(part.func)), ".")
            case cs.Switch():
                return self._switch(part)
        if name := _PRIMITIVE_NAMES.get(type(part)):
            examples = (
                f"{json.dumps(example)} is {part.build(example).hex(' ').upper()}"
                for example in _PRIMITIVE_EXAMPLES[name]
            )
            meaning = part.__doc__.replace("7-bit encoded integer", "varint")
            return Shape(self._primitive(name, f"{meaning} For example, {'; '.join(examples)}."))
        name = parts.type_name(part)
        meaning = _PLAIN_MEANINGS.get(name, "A type of construct, or of the grammar's own.")
        return Shape(self._primitive(name, meaning), parts.fixed_size(part))

    def _switch(self, part: Any) -> Shape:
        selector = words_for(part.keyfunc)
        codes = self.earlier.get(selector, Shape("")).codes
        choices: list[tuple[Text, Text]] = [
            (
                Code(f"0x{key:02X}" if type(key) is int and key >= 0 else str(codes.get(key, key))),
                _phrase(self._present(case)),
            )
            for key, case in part.cases.items()
        ]
        if default := self.of(part.default):
            choices.append(("any other", _phrase(default)))
        return Shape(("chosen by ", Code(selector)), choices=tuple(choices))

    def _count(self, expression: Any) -> int | str:
        count = value_of(expression, self.known)
        return words_for(expression) if count is None else int(count)

    def _number(self, dtype: np.dtype[Any], big_endian: bool) -> Shape:
        return self._sized_number(dtype.kind, dtype.itemsize, big_endian)

    def _sized_number(self, kind: str, size: int, big_endian: bool) -> Shape:
        prefix, meaning = _NUMBER_KINDS[kind]
        name, order = f"{prefix}{8 * size}", "in one byte"
        if size > 1:
            name += "be" if big_endian else ""
            order = f"in {size} bytes, {'big' if big_endian else 'little'}-endian"
        return Shape(self._primitive(name, f"{meaning}, {order}."), size)

    def _primitive(self, name: str, meaning: str) -> Link:
        self.primitives[name] = meaning
        return Link(name, anchor=primitive_anchor(name))


def _link(structure: fields.Structure) -> Link:
    return Link(structure.title, anchor=slug(structure.title))


def _codes(codes: Mapping[str, int]) -> Text:
    return (joined((Code(str(code)), f" is {name}") for name, code in codes.items()), ".")


def _range(allowed: tuple[Any, ...]) -> str:
    are_integers = all(isinstance(one, int) for one in allowed)
    values = sorted(set(allowed)) if are_integers else allowed
    if are_integers and len(values) > 2 and values[-1] - values[0] == len(values) - 1:
        return f"{values[0]} to {values[-1]}"
    return listed([str(value) for value in values], "or")


def _as_text(value: Any) -> Text:
    """The printable text at the end of a constant, such as a file's signature."""
    text = value.lstrip(bytes(range(32))).decode("latin-1") if isinstance(value, bytes) else ""
    return (" (", Code(text), ")") if text and text.isascii() and text.isprintable() else ""


def _phrase(shape: Shape) -> Text:
    """A shape in one cell."""
    if shape.count is None:
        return shape.type
    return (Code(str(shape.count)), " \N{MULTIPLICATION SIGN} ", shape.type)
