"""Finds a production that Lark would take hours to expand, before Lark starts on it."""

from math import prod
from typing import Any

from lark import Tree

_MOST_FORMS = 50_000
# From this many repeats on, Lark makes further productions and does not list each count.
_FACTORISED_REPEATS = 50
_TOO_MANY_FORMS = (
    f"Lark would list more than {_MOST_FORMS:,} forms of this production, one for each combination "
    "of its optional parts and choices; move some of them into productions of their own, "
    "such as 'unit_line: (unit _EOL)?'"
)


def count_forms(node: Any) -> int:
    """The number of plain sequences that Lark makes of a body. Too many raise ValueError."""
    if not isinstance(node, Tree):
        return 1
    inner = [count_forms(child) for child in node.children]
    if node.data == "expansions":
        count = sum(inner)
    elif node.data == "maybe":
        count = inner[0] + 1
    elif node.data == "expr":
        count = _repeated_forms(inner[0], *node.children[1:])
    else:
        count = prod(inner)
    if count > _MOST_FORMS:
        raise ValueError(_TOO_MANY_FORMS)
    return count


def _repeated_forms(forms: int, mark: Any, *bounds: Any) -> int:
    if not bounds:
        return {"?": forms + 1, "*": 2, "+": 1}[mark]
    least, most = int(bounds[0]), int(bounds[-1])
    if least < 0:
        raise ValueError(f"a part cannot occur {least} times")
    if most >= _FACTORISED_REPEATS:
        return 1
    return sum(forms**times for times in range(least, most + 1))
