"""The Fault type, and the checks on text that are shared by logs and tables."""

import math
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

from construct import IfThenElse

from vnaformats.diagnostics import Rule, quoted
from vnaformats.formats.a4m import rules
from vnaformats.grammars.binary.a4m_codes import CLOCK
from vnaformats.grammars.binary.fields import Range, bare
from vnaformats.model.a4m.results import number_in
from vnaformats.parsing.binary.faults import rule_of

Frozen = TypeVar("Frozen")

# A tester repeats the same settings, verdicts and most readings in many records, so the functions
# that interpret them cache their results. Callers must not change a cached result.
remembered = lru_cache(maxsize=1 << 13)


class Fault(NamedTuple):
    """A fault in a record or a row, at a path inside it. Its file offset is found later.

    A `fatal` fault makes the meaning of the record uncertain.
    """

    rule: Rule
    message: str
    path: str = ""
    assumed: str | None = None
    fatal: bool = False


def inside(path: str, faults: Iterable[Fault]) -> list[Fault]:
    """Prefix the path of each fault with `path`."""
    return [fault._replace(path=f"{path}.{fault.path}") for fault in faults]


def ranges_in(structure: Any) -> dict[str, Range]:
    """The fields of a structure that the grammar limits with Range or Codes, by name."""
    found = {}
    for field in bare(structure).subcons:
        kind = bare(field)
        if isinstance(kind, IfThenElse):
            kind = bare(kind.thensubcon)
        if isinstance(kind, Range):
            found[field.name] = kind
    return found


def range_faults(
    ranges: Mapping[str, Range], values: Mapping[str, Any], subjects: Mapping[str, str]
) -> list[Fault]:
    """A fault for each value that its range forbids. `subjects` has what messages call them."""
    faults = []
    for name, value in values.items():
        if value is not None and name in ranges and not ranges[name].holds(value):
            subject = subjects.get(name) or quoted(name.replace("_", " "))
            message = f"{subject} is {value}, {ranges[name].miss}"
            faults.append(Fault(rule_of(ranges[name].rule), message, name))
    return faults


def unchecked(model: type[Frozen], members: dict[str, Any]) -> Frozen:
    """Create a frozen dataclass from all its members, skipping the constructor's slow checks."""
    made = object.__new__(model)
    object.__setattr__(made, "__dict__", members)
    return made


def text_of(raw: bytes) -> str:
    """Decode a padded text field. Bytes after a NUL are left over from an earlier, longer text."""
    return raw.lstrip(b" \0").partition(b"\0")[0].rstrip(b" ").decode("latin-1")


def is_unused(text: str) -> bool:
    return not text.strip("* ")


def check_text(text: str, path: str, faults: list[Fault]) -> str:
    if not text.isprintable() and min(text) < " ":
        faults.append(
            Fault(
                rules.CONTROL_CHARACTER,
                f"the text {quoted(text)} contains a control character",
                path,
            )
        )
    return text


def check_reading(text: str, path: str, faults: list[Fault]) -> str:
    if math.isnan(number_in(text)):
        faults.append(
            Fault(rules.READING, f"{quoted(text)} is not a number, or is ambiguous", path)
        )
    return text


def verdict_fault(text: str, path: str) -> Fault:
    return Fault(rules.VERDICT, f"the verdict is {quoted(text)}, not '0', '1' or '*'", path)


def time_faults(parts: Mapping[str, str]) -> list[Fault]:
    """Return the faults that explain why these named parts are not a valid date and time."""
    wrong = {}
    for name, text in parts.items():
        (lowest, highest), digits = CLOCK[name], text.strip(" \0")
        if not (digits.isascii() and digits.isdigit()):
            wrong[name] = f"the {name} is {quoted(text)}, not a number"
        elif not lowest <= int(digits) <= highest:
            wrong[name] = f"the {name} is {int(digits)}, outside {lowest} to {highest}"
    wrong = wrong or {"day": "this day does not exist in that month and year"}
    return [
        Fault(rules.TIME, text, name, "it is read without a timestamp")
        for name, text in wrong.items()
    ]
