"""Checks the content of an attribute or dataset against the type in its table."""

import re
from typing import NamedTuple

import numpy as np

from vnaformats.diagnostics import Rule, quoted
from vnaformats.grammars.hdf5.ivi import COMPLEX
from vnaformats.grammars.hdf5.tables import Compound, Values
from vnaformats.model.arrays import Array
from vnaformats.model.ivi.tree import HIGH_HALF, Value, as_text, is_pair, is_wide, natural
from vnaformats.model.listing import shortened
from vnaformats.parsing.hdf5 import rules as rules

_CLASSES = {"i": "signed", "u": "unsigned", "f": "float", "c": "complex", "S": "string"}
_WORDS = {
    "signed": "signed integers",
    "unsigned": "unsigned integers",
    "float": "floating-point numbers",
    "complex": "complex numbers",
    "string": "text",
    "compound": "records",
    "other": "values of another kind",
}


class Fault(NamedTuple):
    """A fault in a value. `assumed` is set if `conforming` repairs it."""

    rule: Rule
    message: str
    assumed: str | None = None


def class_of(array: Array) -> str:
    if is_wide(array.dtype):
        return class_of(array[HIGH_HALF])
    if array.dtype.names:
        return "complex" if is_pair(array.dtype) else "compound"
    if array.dtype.kind == "O" and all(isinstance(one, str | bytes) for one in array.flat):
        return "string"
    return _CLASSES.get(array.dtype.kind, "other")


def misfit(name: str, array: Array, wanted: Values) -> Fault | None:
    """The fault that keeps an array from being read as the wanted type."""
    must = f"its type must be: {wanted}"
    if wanted.classes and (found := class_of(array)) not in wanted.classes:
        return Fault(rules.WRONG_TYPE, f"{name} holds {_WORDS[found]}; {must}")
    long_axes = sum(length > 1 for length in array.shape)
    has_wrong_rank = wanted.ranks and array.ndim not in wanted.ranks
    if (wanted.single and array.size != 1) or (wanted.vector and long_axes > 1) or has_wrong_rank:
        return Fault(rules.WRONG_TYPE, f"{name} has the shape {array.shape}; {must}")
    return _element_misfit(name, array, wanted)


def _element_misfit(name: str, array: Array, wanted: Values) -> Fault | None:
    must = f"its type must be: {wanted}"
    if wanted.size not in (None, array.itemsize):
        return Fault(rules.WRONG_TYPE, f"{name} has {8 * array.itemsize} bits; {must}")
    if wanted.compound:
        return _field_misfit(name, array, wanted.compound)
    if pattern := wanted.pattern or "|".join(map(re.escape, wanted.words)):
        texts = (as_text(element) or "" for element in array.flat)
        odd = next((text for text in texts if not re.fullmatch(pattern, text)), None)
        return None if odd is None else Fault(rules.BAD_VALUE, f"{name} is {quoted(odd)}; {must}")
    if _restricts_numbers(wanted):
        numbers = natural(array).ravel()
        good = np.isfinite(numbers)
        if wanted.whole and numbers.dtype.kind == "f":
            good &= (numbers == np.floor(numbers)) & (np.abs(numbers) < np.float64(2**63))
        if wanted.minimum is not None:
            good &= numbers >= wanted.minimum
        if wanted.maximum is not None:
            good &= numbers <= wanted.maximum
        if not good.all():
            return Fault(rules.BAD_VALUE, f"{name} has the value {numbers[good.argmin()]}; {must}")
    return None


def _restricts_numbers(wanted: Values) -> bool:
    return wanted.finite or wanted.whole or wanted.minimum is not None or wanted.maximum is not None


def array_to_check(value: Value, wanted: Values) -> Array | None:
    """The content. If only its shape and type matter, large content stays in the file."""
    return value.array if _restricts_numbers(wanted) else value.template


def _field_misfit(name: str, array: Array, compound: Compound) -> Fault | None:
    for field in compound.fields.values():
        if field.name not in (array.dtype.names or ()):
            if field.required:
                return Fault(rules.WRONG_TYPE, f"{name} has no field {field.name}")
            continue
        column, label = array[field.name], f"the field {field.name} of {name}"
        if column.shape != array.shape or class_of(column) not in field.type.classes:
            return Fault(rules.WRONG_TYPE, f"{label} must have the type: {field.type}")
        if fault := _element_misfit(label, column, field.type):
            return fault
    return None


def blemishes(name: str, value: Value) -> list[Fault]:
    """The faults that leave a value's meaning certain."""
    if (array := value.template) is None:
        return []
    faults = []
    if value.padded:
        message = f"{name} is a padded string, not a null-terminated one"
        faults.append(Fault(rules.STRING_PADDING, message, "the padding is ignored"))
    columns = [array[field] for field in array.dtype.names] if array.dtype.names else [array]
    if not all(map(_is_utf8, columns)):
        message = f"{name} is neither ASCII nor UTF-8"
        faults.append(Fault(rules.STRING_ENCODING, message, "read as Windows-1252"))
    if is_pair(array.dtype):
        first, second = (field.name for field in COMPLEX.fields.values())
        if array.dtype.names != (first, second) or array.dtype[first] != array.dtype[second]:
            message = f"the parts of {name} must be {first} and then {second}, with the same type"
            faults.append(Fault(rules.COMPLEX_LAYOUT, message, "the parts are taken by name"))
    return faults


def conforming(array: Array) -> Array:
    """The same content, with the faults from `blemishes` repaired."""
    if array.dtype.names and not is_pair(array.dtype):
        columns = {name: conforming(array[name]) for name in array.dtype.names}
        layout = [(name, one.dtype, one.shape[array.ndim :]) for name, one in columns.items()]
        records = np.zeros(array.shape, layout)
        for name, column in columns.items():
            records[name] = column
        return records
    if array.dtype.kind == "O":
        return np.array([as_text(one) or "" for one in array.flat], object).reshape(array.shape)
    return natural(array)


def _is_utf8(array: Array) -> bool:
    if array.dtype.kind not in "SO" or (array.dtype.kind == "S" and array.tobytes().isascii()):
        return True
    raw = (one for one in array.flat if isinstance(one, bytes))
    return all((as_text(one) or "").encode() == one.partition(b"\0")[0] for one in raw)


def shown(value: Value, most: int = 6) -> str:
    """The start of a value, as text."""
    if (template := value.template) is None:
        return ""
    if value.text is not None:
        return quoted(value.text, 200)
    corner = value.part((slice(most + 1),) * max(template.ndim, 1))
    first = natural(corner.flat[: most + 1]).tolist()
    text = shortened(first, most, show=lambda one: repr(one)[:80])
    return f"[{text}] {template.shape}" if template.ndim else text
