"""The usual spelling of a terminal, which is what writers write and what messages quote."""

import re
from typing import Any


def spelling_of(pattern: str) -> str | None:
    """The first choice everywhere, without the optional parts and in the case of the pattern.

    None if the pattern needs a range of characters, as that of a number or of a name does.
    """
    return _spelt(re._parser.parse(pattern))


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
