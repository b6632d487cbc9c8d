"""Faults, and the checks on text that a log's fields and a table's cells share."""

import math
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

from vnaformats.diagnostics import Rule, quoted
from vnaformats.formats.a4m import rules
from vnaformats.model.a4m.results import number_in

Frozen = TypeVar("Frozen")

# A tester repeats its settings and verdicts, and most of its readings, all day long. So functions
# that interpret them remember their results, which therefore must not be changed afterwards.
remembered = lru_cache(maxsize=1 << 13)

_CLOCK = {"month": (1, 12), "day": (1, 31), "year": (0, 9999)}
_CLOCK |= {"hour": (0, 23), "minute": (0, 59), "second": (0, 59)}


class Fault(NamedTuple):
    """Something wrong in a record or a row, at a path inside it. Its offset is found later.

    After a `fatal` fault, the meaning of the record is not certain.
    """

    rule: Rule
    message: str
    path: str = ""
    assumed: str | None = None
    fatal: bool = False


def inside(path: str, faults: Iterable[Fault]) -> list[Fault]:
    """The faults of a part of a record, with the path of that part put before theirs."""
    return [fault._replace(path=f"{path}.{fault.path}") for fault in faults]


def unchecked(model: type[Frozen], members: dict[str, Any]) -> Frozen:
    """A frozen dataclass with all these members, made without its constructor's slow checks."""
    made = object.__new__(model)
    object.__setattr__(made, "__dict__", members)
    return made


def text_of(raw: bytes) -> str:
    """What follows a NUL is left over from an earlier, longer text."""
    return raw.lstrip(b" \0").partition(b"\0")[0].rstrip(b" ").decode("latin-1")


def is_unused(text: str) -> bool:
    return not text.strip("* ")


def check_text(text: str, path: str, faults: list[Fault]) -> str:
    if not text.isprintable() and min(text) < " ":
        faults.append(Fault(rules.CONTROL_CHARACTER, f"the text is {quoted(text)}", path))
    return text


def check_reading(text: str, path: str, faults: list[Fault]) -> str:
    if math.isnan(number_in(text)):
        faults.append(Fault(rules.READING, f"{quoted(text)} is not clearly a number", path))
    return text


def verdict_fault(text: str, path: str) -> Fault:
    return Fault(rules.VERDICT, f"the verdict is {quoted(text)}, not '0', '1' or '*'", path)


def time_faults(parts: Mapping[str, str]) -> list[Fault]:
    """Why the parts of a date and time, by name, give no time."""
    wrong = {}
    for name, text in parts.items():
        (lowest, highest), digits = _CLOCK[name], text.strip(" \0")
        if not (digits.isascii() and digits.isdigit()):
            wrong[name] = f"the {name} is {quoted(text)}, not a number"
        elif not lowest <= int(digits) <= highest:
            wrong[name] = f"the {name} is {int(digits)}, outside {lowest} to {highest}"
    wrong = wrong or {"day": "the calendar has no such day in that month and year"}
    return [Fault(rules.TIME, text, name, "it has no timestamp") for name, text in wrong.items()]
