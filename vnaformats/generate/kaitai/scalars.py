"""Fields that hold one number or one text, as Kaitai declares and validates them."""

import struct
from typing import Any, NamedTuple

import numpy as np
from construct import Bytes, Const, Enum, FormatField, GreedyBytes

from vnaformats.generate.kaitai.scopes import Entry, Meaning, Scope, identifier
from vnaformats.grammars.binary.expressions import term_of
from vnaformats.grammars.binary.fields import Count, DotNetString, OneOf, SevenBitInt


def _has_byte(number: int) -> str:
    return " and ".join(f"byte_{earlier} > 127" for earlier in range(number))


# Kaitai has neither of the two .NET types, so they are added to each definition that uses them.
DOT_NET_TYPES: dict[str, Entry] = {
    "seven_bit_int": {
        "doc": " ".join(str(SevenBitInt.__doc__).split()),
        # The bytes are listed, since `_index` in `repeat-until` differs between the languages.
        "seq": [
            {"id": "byte_0", "type": "u1"},
            *({"id": f"byte_{k}", "type": "u1", "if": _has_byte(k)} for k in (1, 2, 3)),
            {"id": "byte_4", "type": "u1", "if": _has_byte(4), "valid": {"max": 15}},
        ],
        "instances": {
            "value": {
                "value": " + ".join(
                    [
                        "(byte_0 & 127)",
                        *(f"({_has_byte(k)} ? (byte_{k} & 127) * {128**k} : 0)" for k in (1, 2, 3)),
                        f"({_has_byte(4)} ? ((byte_4 & 7) - (byte_4 & 8)) * {128**4} : 0)",
                    ]
                )
            }
        },
    },
    "dot_net_string": {
        "doc": " ".join(str(DotNetString.__doc__).split()),
        "seq": [
            {"id": "length", "type": "seven_bit_int", "valid": {"expr": "_.value >= 0"}},
            {"id": "value", "type": "str", "size": "length.value", "encoding": "UTF-8"},
        ],
    },
}


class Scalar(NamedTuple):
    """`is_boxed` means that the value is the member `value` of one of the .NET types."""

    entry: Entry
    meaning: Meaning
    is_boxed: bool = False


def number_type(dtype: np.dtype[Any]) -> str:
    kind = {"i": "s", "u": "u", "f": "f"}[dtype.kind]
    order = {"<": "le", ">": "be", "|": ""}[dtype.str[0]]
    return f"{kind}{dtype.itemsize}{order}"


def scalar_of(part: Any, scope: Scope, name: str, enums: dict[str, Entry]) -> Scalar | None:
    """None if the part is not a single value. An enumeration is added to `enums`."""
    match part:
        case FormatField():
            kind = "f" if part.fmtstr[-1] in "efd" else "i" if part.fmtstr[-1].islower() else "u"
            size = struct.calcsize(part.fmtstr)
            spelt = number_type(np.dtype(f"{part.fmtstr[0]}{kind}{size}"))
            return Scalar({"type": spelt}, Meaning(spelt[:2]))
        case SevenBitInt():
            return Scalar({"type": "seven_bit_int"}, Meaning(), is_boxed=True)
        case DotNetString():
            return Scalar({"type": "dot_net_string"}, Meaning("str"), is_boxed=True)
        case Bytes():
            return Scalar({"size": scope.number(term_of(part.length))}, Meaning("bytes"))
        case Const() if isinstance(part.value, bytes):
            return Scalar({"contents": list(part.value)}, Meaning("bytes"))
        case Const() | Count() | OneOf() | Enum():
            inner = scalar_of(part.subcon, scope, name, enums)
            return inner and _validated(inner, part, f"{scope.name}_{name}", enums)
    if part is GreedyBytes:
        return Scalar({"size-eos": True}, Meaning("bytes"))
    return None


def _validated(inner: Scalar, part: Any, name: str, enums: dict[str, Entry]) -> Scalar:
    valid: Entry
    if isinstance(part, Count):
        valid = {"expr": "_.value >= 0"} if inner.is_boxed else {"min": 0}
        return inner._replace(entry=inner.entry | {"valid": valid})
    values = [part.value] if isinstance(part, Const) else list(_listed(part))
    valid = {"any-of": values} if len(values) > 1 else {"eq": values[0]}
    if inner.is_boxed:
        valid = {"expr": " or ".join(f"_.value == {value}" for value in values)}
    if not isinstance(part, Enum):
        return inner._replace(entry=inner.entry | {"valid": valid})
    labels: Any = {code: identifier(label) for code, label in part.decmapping.items()}
    name = next((known for known, same in enums.items() if same == labels), name)
    enums[name] = labels
    more = {"valid": valid} if inner.is_boxed else {"enum": name, "valid": {"in-enum": True}}
    return Scalar(inner.entry | more, inner.meaning._replace(enum=name), inner.is_boxed)


def _listed(part: Any) -> Any:
    return part.decmapping if isinstance(part, Enum) else part.values
