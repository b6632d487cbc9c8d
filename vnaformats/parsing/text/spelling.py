"""The usual spelling of a terminal, which is what writers write and what messages quote."""

import re
from typing import Any


def spelling_of(pattern: str) -> str | None:
    """The first choice everywhere, without the optional parts and in the case of the pattern.

    None if the pattern needs a range of characters, as that of a number or of a name does.
    """
    return _spelt(re._parser.parse(pattern))


def is_keyword(pattern: str) -> bool:
    """Whether all that a pattern matches is one word or mark, apart from letter case and blanks."""
    return _is_fixed(re._parser.parse(pattern))


def _is_fixed(items: Any) -> bool:
    return all(_is_fixed_part(str(operation), argument) for operation, argument in items)


def _is_fixed_part(operation: str, argument: Any) -> bool:
    if operation == "SUBPATTERN":
        return _is_fixed(argument[-1])
    if operation.endswith("_REPEAT"):
        return _is_fixed(argument[2]) and (_spelt(argument[2]) or "x").isspace()
    if operation == "IN":
        letters = {chr(code).lower() if str(kind) == "LITERAL" else "" for kind, code in argument}
        return "" not in letters and (len(letters) == 1 or " " in letters or "\t" in letters)
    return operation in ("LITERAL", "AT", "ASSERT", "ASSERT_NOT")


def _spelt(items: Any) -> str | None:
    parts = [_part(str(operation), argument) for operation, argument in items]
    return None if None in parts else "".join(map(str, parts))


def _part(operation: str, argument: Any) -> str | None:
    if operation == "LITERAL":
        return chr(argument)
    if operation == "IN":
        return _spelt(argument[:1])
    if operation == "BRANCH":
        return _spelt(argument[1][0])
    if operation == "SUBPATTERN":
        return _spelt(argument[-1])
    if operation == "ATOMIC_GROUP":
        return _spelt(argument)
    if operation.endswith("_REPEAT"):
        least, _, repeated = argument
        return _spelt(list(repeated) * least)
    return "" if operation in ("AT", "ASSERT", "ASSERT_NOT") else None
