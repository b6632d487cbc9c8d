"""Field types for binary grammars, beside those of construct.

A field is written `"name" / Type * "meaning"`. The manual shows the meaning.
"""

from collections.abc import Iterable
from typing import Any, BinaryIO

import numpy as np
from construct import (
    Adapter,
    Array,
    Construct,
    Enum,
    FocusedSeq,
    IfThenElse,
    IntegerError,
    ListContainer,
    MappingError,
    RangeError,
    Renamed,
    StringError,
    Subconstruct,
    Validator,
    evaluate,
    stream_read,
    stream_write,
    this,
)

from vnaformats.grammars.binary.constraints import Codes, Counts, Range

__all__ = [
    "Bulk",
    "ClosedEnum",
    "Codes",
    "Count",
    "Counts",
    "Numbers",
    "Range",
    "Structure",
    "Typical",
    "Version",
]


class Structure(Renamed):
    """A named structure: it has a table of its own in the manual, and other tables link to it."""

    def __init__(
        self, title: str, description: str, subcon: Construct, constraints: Iterable[Counts] = ()
    ) -> None:
        super().__init__(subcon)
        self.title, self.description, self.constraints = title, description, tuple(constraints)

    def __rtruediv__(self, name: str) -> Renamed:
        return Renamed(self, newname=name)


class Typical(Renamed):
    """Says which values the samples of a grammar get. It has no effect on reading or writing.

    Each keyword is the name of a field anywhere inside, with a sequence to choose from or with a
    function. The function gets an object with `random`, the earlier fields as `context`, and
    `tree(structure)`, which draws any structure. `whole` is such a function for `subcon` itself.
    """

    def __init__(self, subcon: Construct, whole: Any = None, /, **choices: Any) -> None:
        super().__init__(subcon)
        self.whole, self.choices = whole, choices


class Bulk(Subconstruct):
    """Marks an array that can hold millions of structures. It is read and written as columns.

    It takes an Array, a PrefixedArray or a GreedyRange; or, as Array does, a count and an element.
    """

    def __new__(cls, subcon: Any = None, element: Construct | None = None) -> Any:
        if isinstance(subcon, FocusedSeq):  # a PrefixedArray: only its elements are columns
            *count, items = subcon.subcons
            return FocusedSeq(subcon.parsebuildfrom, *count, items.name / cls(items.subcon))
        return super().__new__(cls)

    def __init__(self, subcon: Any, element: Construct | None = None) -> None:
        super().__init__(subcon if element is None else Array(subcon, element))


class Numbers(Construct):
    """A sequence of `count` numbers of one fixed-width type, as a NumPy array."""

    def __init__(self, count: Any, dtype: str) -> None:
        super().__init__()
        self.count, self.dtype = count, np.dtype(dtype)

    def _parse(self, stream: BinaryIO, context: Any, path: str) -> Any:
        size = evaluate(self.count, context) * self.dtype.itemsize
        return np.frombuffer(stream_read(stream, size, path), self.dtype).copy()

    def _build(self, obj: Any, stream: BinaryIO, context: Any, path: str) -> Any:
        count = evaluate(self.count, context)
        if len(obj) != count:
            raise RangeError(f"expected {count} numbers, found {len(obj)}", path=path)
        stream.write(np.asarray(obj, self.dtype).tobytes())
        return obj

    def _sizeof(self, context: Any, path: str) -> int:
        return int(evaluate(self.count, context)) * self.dtype.itemsize


class SevenBitInt(Construct):
    """A signed 32-bit integer in one to five bytes, as .NET writes it.

    Each byte holds seven bits, lowest first, and its top bit is set if another byte follows. A
    negative number is stored as its two's complement, and takes all five bytes.
    """

    def _parse(self, stream: BinaryIO, context: Any, path: str) -> int:
        value = 0
        for shift in range(0, 35, 7):
            byte = stream_read(stream, 1, path)[0]
            value |= (byte & 0x7F) << shift
            if byte < 0x80:
                break
        if byte >= 0x80 or value >> 32:
            raise IntegerError("a 7-bit encoded integer has more than 32 bits", path=path)
        return value - (value >> 31 << 32)

    def _build(self, obj: int, stream: BinaryIO, context: Any, path: str) -> int:
        if not -(2**31) <= obj < 2**31:
            raise IntegerError(f"{obj} does not fit in 32 bits", path=path)
        value, encoded = obj & 0xFFFFFFFF, bytearray()
        while value >= 0x80:
            encoded.append(value & 0x7F | 0x80)
            value >>= 7
        stream_write(stream, bytes([*encoded, value]), len(encoded) + 1, path)
        return obj


VarInt = SevenBitInt()


class DotNetString(Construct):
    """Text as .NET writes it: its length in bytes as a 7-bit encoded integer, then UTF-8."""

    def _parse(self, stream: BinaryIO, context: Any, path: str) -> str:
        raw: bytes = stream_read(stream, VarInt._parse(stream, context, path), path)
        try:
            return raw.decode()
        except UnicodeDecodeError:
            raise StringError("the text is not UTF-8", path=path) from None

    def _build(self, obj: str, stream: BinaryIO, context: Any, path: str) -> str:
        raw = obj.encode(errors="replace")
        VarInt._build(len(raw), stream, context, path)
        stream.write(raw)
        return obj


String = DotNetString()


class Count(Adapter):
    """An integer that counts something, so it cannot be negative."""

    def _decode(self, obj: int, context: Any, path: str) -> int:
        if obj < 0:
            raise RangeError(f"the count {obj} is negative", path=path)
        return obj

    _encode = _decode


class ClosedEnum(Enum):
    """An Enum that allows only its own codes. That of construct lets any other number pass."""

    def _decode(self, obj: int, context: Any, path: str) -> Any:
        if obj not in self.decmapping:
            known = ", ".join(map(str, self.decmapping))
            raise MappingError(f"the code is {obj}, not one of {known}", path=path)
        return self.decmapping[obj]

    def _encode(self, obj: Any, context: Any, path: str) -> Any:
        code = super()._encode(obj, context, path)
        self._decode(code, context, path)
        return code


class OneOf(Validator):
    """A field that must have one of the listed values."""

    def __init__(self, subcon: Construct, values: Iterable[int]) -> None:
        super().__init__(subcon)
        self.values = tuple(values)

    def _validate(self, obj: int, context: Any, path: str) -> bool:
        return obj in self.values


class Version(OneOf):
    """A version number. A higher one probably comes from a newer release of `program`."""

    def __init__(self, subcon: Construct, values: Iterable[int], program: str = "program") -> None:
        super().__init__(subcon, values)
        self.program = program


class Dialect(IfThenElse):
    """A field that some programs write wrongly, which breaks `rule`.

    It is parsed as `other` if the reader gets the parameter `dialect=rule`, and as `standard`
    otherwise.
    """

    def __init__(self, rule: str, standard: Construct, other: Construct) -> None:
        super().__init__(this._params.dialect == rule, other, standard)
        self.rule, self.standard, self.other = rule, standard, other

    def _parse(self, stream: BinaryIO, context: Any, path: str) -> Any:
        context._params.setdefault("dialect", None)
        return super()._parse(stream, context, path)

    def _build(self, obj: Any, stream: BinaryIO, context: Any, path: str) -> Any:
        context._params.setdefault("dialect", None)
        return super()._build(obj, stream, context, path)


class Carried(Subconstruct):
    """A number that is left out if `omitted` is true.

    It then equals that of the previous element.
    """

    def __init__(self, omitted: Any, subcon: Construct) -> None:
        super().__init__(subcon)
        self.omitted = omitted

    def _parse(self, stream: BinaryIO, context: Any, path: str) -> Any:
        if not evaluate(self.omitted, context):
            context._["_carried"] = self.subcon._parsereport(stream, context, path)
        elif "_carried" not in context._:
            raise RangeError(
                "the first element leaves out a value, but has no previous one to take it from",
                path=path,
            )
        return context._["_carried"]

    def _build(self, obj: Any, stream: BinaryIO, context: Any, path: str) -> Any:
        if not evaluate(self.omitted, context):
            self.subcon._build(obj, stream, context, path)
        return obj


class UntilEnd(Subconstruct):
    """Elements that follow each other up to the end of the file."""

    def _parse(self, stream: BinaryIO, context: Any, path: str) -> Any:
        elements = ListContainer()
        while stream.read(1):
            stream.seek(-1, 1)
            context._index = len(elements)
            elements.append(self.subcon._parsereport(stream, context, path))
        return elements

    def _build(self, obj: Any, stream: BinaryIO, context: Any, path: str) -> Any:
        for context._index, element in enumerate(obj):
            self.subcon._build(element, stream, context, path)
        return obj


class WithParameters(Subconstruct):
    """A structure that is parsed like a separate file, with these parameters."""

    def __init__(self, subcon: Construct, **parameters: Any) -> None:
        super().__init__(subcon)
        self.parameters = parameters

    def _parse(self, stream: BinaryIO, context: Any, path: str) -> Any:
        return self.subcon.parse_stream(stream, **self.values(context))

    def _build(self, obj: Any, stream: BinaryIO, context: Any, path: str) -> Any:
        self.subcon.build_stream(obj, stream, **self.values(context))
        return obj

    def values(self, context: Any) -> dict[str, Any]:
        return {name: evaluate(one, context) for name, one in self.parameters.items()}


def bare(field: Construct) -> Any:
    """A field without its name and meaning."""
    return bare(field.subcon) if isinstance(field, Renamed) else field
