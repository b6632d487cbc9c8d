"""What a format's code asks about its grammar: which fields there are, and under what names."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from vnaformats.grammars.meanings import require_meanings
from vnaformats.parsing.binary import plan
from vnaformats.parsing.binary.columns import Scope
from vnaformats.parsing.binary.planning import outline


def require_fields(structure: Any, known: Iterable[str], *, optional: Iterable[str] = ()) -> None:
    """Raise GrammarError unless the structure has exactly the known fields, in any order.

    Constants, padding, computed fields and the lengths of later fields mean nothing by themselves,
    so the code need not know them.
    """
    known = list(known)
    group = outline(structure, is_nested=True)
    stated = [
        member.name
        for member in group.members
        if member.name and (member.name in known or _has_meaning(member))
    ]
    require_meanings(structure.title, stated, known, optional=optional)


def require_names(structure: Any, field: str, known: Iterable[str]) -> None:
    """Raise GrammarError unless an Enum field has exactly the known names, with any codes."""
    for member in plan.members_in(outline(structure, is_nested=True)):
        if member.name == field:
            names = member.node.names if isinstance(member.node, plan.Checked) else None
            require_meanings(f"{structure.title}.{field}", (names or {}).values(), known)


@cache
def fields_present(grammar: Any, **known: int) -> frozenset[str]:
    """The fields outside bulk arrays that a file can have, given some of its values."""
    root = outline(grammar)
    values = {one.variable: known[one.name] for one in root.members if one.name in known}
    return frozenset(_names(root, Scope(1, values, lambda value: value)))


def _names(node: plan.Node, scope: Scope) -> Iterator[str]:
    if isinstance(node, plan.Group):
        for member in node.members:
            for present in _possible(member.node, scope):
                yield from [member.name or "", *_names(present, scope)]
    elif isinstance(node, plan.Repeat):
        for present in _possible(node.element, scope):
            yield from _names(present, scope)


def _possible(node: plan.Node, scope: Scope) -> list[plan.Node]:
    """The types that a field can have. There are none if it is absent."""
    if not isinstance(node, plan.Choice):
        return [] if type(node) is plan.Node else [node]
    try:
        branches = [branch for branch, _ in scope.split(node.branches)]
    except KeyError:  # the choice depends on a value that is not known
        branches = node.branches
    return [one for branch in branches for one in _possible(branch.node, scope)]


def _has_meaning(member: plan.Member) -> bool:
    return not member.counted and not _is_fixed(member.node)


def _is_fixed(node: plan.Node) -> bool:
    if isinstance(node, plan.Choice):
        return all(_is_fixed(branch.node) for branch in node.branches)
    is_constant = isinstance(node, plan.Checked) and node.is_constant
    return is_constant or type(node) in (plan.Node, plan.Padding, plan.Computed)
