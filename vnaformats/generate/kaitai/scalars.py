"""Fields that hold one number or one text, as Kaitai declares and validates them."""

import codecs
from typing import Any, NamedTuple

import construct as cs
import numpy as np

from vnaformats.generate.kaitai.scopes import TRUTH, Entry, Meaning, Scope, identifier
from vnaformats.grammars.binary import fields, parts
from vnaformats.grammars.binary.expressions import term_of
from vnaformats.grammars.binary.fields import DotNetString, SevenBitInt

_CHECKING = cs.Const, cs.Enum, fields.Count, fields.Range
# Kaitai's name for each of Python's.
_ENCODINGS = {
    "ascii": "ASCII",
    "utf-8": "UTF-8",
    "utf-16-le": "UTF-16LE",
    "utf-16-be": "UTF-16BE",
    "iso8859-1": "ISO-8859-1",
    "cp1252": "windows-1252",
}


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
    """`suffix` turns what is stored into the value, such as ".value" for the .NET types."""

    entry: Entry
    meaning: Meaning
    suffix: str = ""


def number_type(dtype: np.dtype[Any]) -> str:
    if dtype.kind not in "iuf" or (dtype.kind == "f" and dtype.itemsize not in (4, 8)):
        raise TypeError(f"it has no numbers of the type {dtype.name}")
    kind = {"i": "s", "u": "u", "f": "f"}[dtype.kind]
    order = {"<": "le", ">": "be", "|": ""}[dtype.str[0]]
    return f"{kind}{dtype.itemsize}{order}"


def encoding_of(text: cs.StringEncoded) -> str:
    name = codecs.lookup(text.encoding).name
    if name not in _ENCODINGS:
        raise TypeError(f"it has no text in {text.encoding}")
    return _ENCODINGS[name]


def scalar_of(part: Any, scope: Scope, name: str, enums: dict[str, Entry]) -> Scalar | None:
    """None if the part is not a single value. An enumeration is added to `enums`."""
    while isinstance(part, cs.Renamed) and not isinstance(part, fields.Structure):
        part = part.subcon
    if isinstance(part, cs.Const) and isinstance(part.value, bytes | str):
        return Scalar({"contents": list(part.build(None))}, Meaning("bytes"))
    if isinstance(part, _CHECKING) or parts.listed_values(part):
        inner = scalar_of(part.subcon, scope, name, enums)
        return inner and _validated(inner, part, f"{scope.name}_{name}", enums)
    if scope.has_bits:
        return _bits(part)
    if layout := parts.text_layout(part):
        return _text(part, scope, *layout)
    match part:
        case cs.FormatField():
            spelt = number_type(parts.dtype_of(part))
            return Scalar({"type": spelt}, Meaning(spelt[:2]))
        case cs.BytesInteger(length=int(size), signed=False, swapped=bool(swapped)) if size <= 4:
            return Scalar({"type": f"b{8 * size}{'le' if swapped else 'be'}"}, Meaning("u4"))
        case fields.SevenBitInt():
            return Scalar({"type": "seven_bit_int"}, Meaning(), ".value")
        case fields.DotNetString():
            return Scalar({"type": "dot_net_string"}, Meaning("str"), ".value")
        case cs.Bytes() | cs.Padded(subcon=cs.Pass):
            return Scalar({"size": scope.number(term_of(part.length))}, Meaning("bytes"))
    if part is cs.Flag:
        return Scalar({"type": "u1"}, TRUTH, " != 0")
    return Scalar({"size-eos": True}, Meaning("bytes")) if part is cs.GreedyBytes else None


def _bits(part: Any) -> Scalar:
    match part:
        case cs.BitsInteger(length=int(size), signed=False, swapped=False) if size <= 32:
            return Scalar({"type": f"b{size}be"}, TRUTH if size == 1 else Meaning("u4"))
        case cs.Padded(length=int(size), subcon=cs.Pass) if 0 < size <= 32:
            return Scalar({"type": f"b{size}be"}, Meaning())
    if part is cs.Flag:
        return Scalar({"type": "b1be"}, TRUTH)
    raise TypeError("its bit fields are flags and unsigned integers of up to 32 bits")


def _text(part: Any, scope: Scope, ending: str, detail: Any) -> Scalar | None:
    entry: Entry = {"type": "str", "encoding": encoding_of(part)}
    if ending == "prefixed":
        return None
    if ending == "rest":
        return Scalar(entry | {"size-eos": True}, Meaning("str"))
    if entry["encoding"].startswith("UTF-16"):
        raise TypeError("it fills and ends text only with single zero bytes")
    if ending == "padded":
        return Scalar(
            entry | {"size": scope.number(term_of(detail)), "pad-right": 0}, Meaning("str")
        )
    return Scalar(entry | {"terminator": detail[0]}, Meaning("str"))


def _validated(inner: Scalar, part: Any, name: str, enums: dict[str, Entry]) -> Scalar:
    if isinstance(part, cs.Enum):
        return _named(inner, part, name, enums)
    if isinstance(part, fields.Count):
        return _with_test(inner, {"min": 0}, "{0} >= 0")
    if isinstance(part, fields.Codes):
        return _among(inner, list(part.codes))
    if isinstance(part, fields.Range):
        limits = {">=": part.lowest, "<=": part.highest}
        test = " and ".join(
            f"{{0}} {sign} {one}" for sign, one in limits.items() if one is not None
        )
        return _with_test(inner, None, test)
    values = [part.value] if isinstance(part, cs.Const) else parts.listed_values(part) or ()
    return _among(inner, list(values))


def _among(inner: Scalar, values: list[Any]) -> Scalar:
    if not all(isinstance(one, int | float) for one in values):
        raise TypeError("it takes only numbers as a list of allowed values")
    valid = {"any-of": values} if len(values) > 1 else {"eq": values[0]}
    return _with_test(inner, valid, " or ".join(f"{{0}} == {value}" for value in values))


def _with_test(inner: Scalar, valid: Entry | None, test: str) -> Scalar:
    """`valid` is the short form, which works only for a plain number that has no test yet."""
    earlier = inner.entry.get("valid")
    if earlier or inner.meaning == TRUTH:
        raise TypeError("it takes one check for each number, and none for a flag")
    if inner.suffix or valid is None:
        valid = {"expr": test.format("_" + inner.suffix)}
    return inner._replace(entry=inner.entry | {"valid": valid})


def _named(inner: Scalar, part: cs.Enum, name: str, enums: dict[str, Entry]) -> Scalar:
    if inner.meaning == TRUTH:
        raise TypeError("it has no names for a single bit")
    labels: Any = {int(code): identifier(label) for code, label in part.decmapping.items()}
    name = next((known for known, same in enums.items() if same == labels), name)
    enums[name] = labels
    is_closed = isinstance(part, fields.ClosedEnum)
    if inner.suffix:
        inner = _among(inner, list(labels)) if is_closed else inner
    else:
        more = {"valid": {"in-enum": True}} if is_closed else {}
        inner = inner._replace(entry=inner.entry | {"enum": name} | more)
    return inner._replace(meaning=inner.meaning._replace(enum=name))
