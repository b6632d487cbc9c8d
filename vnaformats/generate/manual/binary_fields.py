"""What a table says about one field of a binary grammar, in a given version."""

import json
import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import construct as cs
import numpy as np

from vnaformats.generate.manual.document import Code, Link, Text, joined
from vnaformats.generate.manual.expressions import Known, value_of, words_against, words_for
from vnaformats.generate.manual.prose import listed, rule_link, slug
from vnaformats.grammars.binary import fields

_NUMBER_KINDS = {
    "i": ("int", "A signed integer in two's complement"),
    "u": ("uint", "An unsigned integer"),
    "f": ("float", "An IEEE 754 floating-point number"),
}
_PRIMITIVE_NAMES = {fields.SevenBitInt: "varint", fields.DotNetString: "string"}
_PRIMITIVE_EXAMPLES = {"varint": (2, 127, 128, 300, -1), "string": ("", "Open")}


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


@dataclass
class Shapes:
    """Finds the shapes of fields, and notes the structures and primitives that they mention."""

    known: Known
    structures: list[fields.Structure] = field(default_factory=list)
    primitives: dict[str, str] = field(default_factory=dict)
    earlier: dict[str, Shape] = field(default_factory=dict)

    def of_fields(self, structure: fields.Structure) -> Iterator[tuple[Any, Shape]]:
        """Each field that is present, with its shape."""
        for member in structure.subcon.subcons:
            if shape := self.of(member):
                self.earlier[member.name] = shape
                yield member, shape

    def of(self, part: Any) -> Shape | None:
        """None for a field that this version does not have."""
        if part is cs.Pass:
            return None
        if isinstance(part, fields.Structure):
            return self._structure(part)
        if isinstance(part, cs.Renamed | fields.Bulk):
            return self.of(part.subcon)
        if isinstance(part, cs.IfThenElse):
            return self._alternatives(part)
        if isinstance(part, cs.Subconstruct):
            return self._wrapped(part, self._present(part.subcon))
        return self._leaf(part)

    def _present(self, part: Any) -> Shape:
        return self.of(part) or Shape("nothing", 0)

    def _structure(self, structure: fields.Structure) -> Shape:
        self.structures.append(structure)
        inner = Shapes({"_root": self.known.get("_root", {}), "_": self.known})
        totals = [shape.total for _, shape in inner.of_fields(structure)]
        size = None if None in totals else sum(filter(None, totals))
        return Shape(Link(structure.title, anchor=slug(structure.title)), size)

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
                element = inner if inner.count is None else Shape(_phrase(inner), inner.total)
                return replace(element, count=self._count(part.count))
            case cs.Const():
                raw = part.build(None)
                value = raw.hex(" ").upper() if isinstance(part.value, bytes) else str(part.value)
                shape = inner if inner.size else replace(inner, size=len(raw))
                return shape.remarking("Always ", Code(value), _as_text(part.value), ".")
            case cs.Enum():
                return replace(inner, codes=part.encmapping).remarking(_codes(part.encmapping))
            case fields.OneOf():
                return inner.remarking(f"Allowed: {_range(sorted(part.values))}.")
            case fields.Count():
                return inner.remarking("Not negative.")
            case fields.Carried():
                stated = replace(inner, condition=Code(words_against(part.omitted)))
                return stated.remarking(
                    "If it is left out, it has the value of the previous element. The first "
                    "element must have it."
                )
        raise TypeError(f"the manual cannot describe a {type(part).__name__}")

    def _leaf(self, part: Any) -> Shape:
        match part:
            case cs.FormatField():
                return self._number(_dtype(part.fmtstr), part.fmtstr[0] == ">")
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
        raise TypeError(f"the manual cannot describe a {type(part).__name__}")

    def _switch(self, part: Any) -> Shape:
        selector = words_for(part.keyfunc)
        codes = self.earlier.get(selector, Shape("")).codes
        choices: list[tuple[Text, Text]] = [
            (
                Code(f"0x{key:02X}" if isinstance(key, int) else str(codes.get(key, key))),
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
        (prefix, meaning), size = _NUMBER_KINDS[dtype.kind], dtype.itemsize
        name, order = f"{prefix}{8 * size}", "in one byte"
        if size > 1:
            name += "be" * big_endian
            order = f"in {size} bytes, {'big' if big_endian else 'little'}-endian"
        return Shape(self._primitive(name, f"{meaning}, {order}."), size)

    def _primitive(self, name: str, meaning: str) -> Link:
        self.primitives[name] = meaning
        return Link(name, anchor="primitives")


def _dtype(layout: str) -> np.dtype[Any]:
    kind = "f" if layout[1] in "efd" else "i" if layout[1].islower() else "u"
    return np.dtype(f"{kind}{struct.calcsize(layout)}")


def _codes(codes: Mapping[str, int]) -> Text:
    return (joined((Code(str(code)), f" is {name}") for name, code in codes.items()), ".")


def _range(values: list[int]) -> str:
    if len(values) > 2 and values[-1] - values[0] == len(values) - 1:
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
