"""Random text for a regular expression. It prefers letters and digits, and stays in ASCII."""

from __future__ import annotations

import re
import string
from functools import cache
from random import Random
from typing import Any

_USUAL = string.ascii_letters + string.digits
_PRINTABLE = _USUAL + string.punctuation + " \t\n"
_CATEGORIES = {"DIGIT": r"\d", "SPACE": r"\s", "WORD": r"\w"}
_MOST_REPEATS = 4
_ATTEMPTS = 20


def sample_of(pattern: str, random: Random) -> str:
    """Text that matches, unless the pattern looks at the text around it."""
    text = ""
    for _ in range(_ATTEMPTS):
        text = _sample(_parsed(pattern), random, {}) or text
        if re.fullmatch(pattern, text):
            break
    return text


@cache
def _parsed(pattern: str) -> Any:
    return re._parser.parse(pattern)


def _sample(items: Any, random: Random, groups: dict[int, str]) -> str:
    return "".join(_part(str(operation), argument, random, groups) for operation, argument in items)


def _part(operation: str, argument: Any, random: Random, groups: dict[int, str]) -> str:
    if operation == "LITERAL":
        return chr(argument)
    if operation in ("IN", "NOT_LITERAL", "ANY"):
        allowed = _characters(operation, tuple(argument) if operation == "IN" else argument)
        usual = [one for one in allowed if one in _USUAL] or (" " if " " in allowed else allowed)
        return random.choice(usual if random.random() < 0.97 else allowed)
    if operation == "BRANCH":
        return _sample(random.choice(argument[1]), random, groups)
    if operation == "SUBPATTERN":
        groups[argument[0]] = _sample(argument[-1], random, groups)
        return groups[argument[0]]
    if operation == "ATOMIC_GROUP":
        return _sample(argument, random, groups)
    if operation.endswith("_REPEAT"):
        least, most, repeated = argument
        count = random.randint(least, min(most, least + random.randint(0, _MOST_REPEATS)))
        return "".join(_sample(repeated, random, groups) for _ in range(count))
    return groups.get(argument, "") if operation == "GROUPREF" else ""


@cache
def _characters(operation: str, argument: Any) -> str:
    """The printable characters of a set or, if it has none, its first."""
    if operation != "IN":
        return _PRINTABLE.replace(chr(argument) if operation == "NOT_LITERAL" else "\n", "")
    members = "".join(_member(str(kind), value) for kind, value in argument)
    if found := re.findall(f"[{members}]", _PRINTABLE):
        return "".join(found)
    other = re.search(f"[{members}]", "".join(map(chr, range(0xD800))))
    return other[0] if other else "?"


def _member(kind: str, value: Any) -> str:
    if kind == "NEGATE":
        return "^"
    if kind == "LITERAL":
        return re.escape(chr(value))
    if kind == "RANGE":
        return "-".join(re.escape(chr(code)) for code in value)
    escape = _CATEGORIES[str(value).rpartition("_")[2]]
    return escape.upper() if "_NOT_" in str(value) else escape
