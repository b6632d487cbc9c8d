"""Makes the plan of a grammar. This is the only part of the compiler that knows construct."""

import struct
from functools import cache
from typing import Any

import construct as cs
import numpy as np

from vnaformats.grammars.binary import fields
from vnaformats.grammars.binary.expressions import Name, Operation, Term, term_of
from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.binary import plan

_KINDS_IN_EXPRESSIONS = ({"integer"}, {"float"}, {"text"})


class Plan:
    """The nodes of a grammar, in one dialect.

    `outside` has a variable for each path that leads out of the grammar. If the grammar
    `is_nested` in another, then `_root` is outside too.
    """

    def __init__(self, grammar: Any, dialect: str | None, *, is_nested: bool = False) -> None:
        self.outside: dict[tuple[str, ...], str] = {}
        self._dialect, self._is_nested = dialect, is_nested
        self._open: list[plan.Group] = []
        self._member_count = 0
        self.root = self._node(grammar)

    def _node(self, part: Any) -> plan.Node:
        part = fields.bare(part)
        match part:
            case cs.Struct():
                return self._group(part)
            case fields.Dialect():
                return self._node(part.other if part.rule == self._dialect else part.standard)
            case cs.IfThenElse():
                then = plan.Branch(True, self._term(part.condfunc), self._node(part.thensubcon))
                return plan.Choice([then, plan.Branch(False, True, self._node(part.elsesubcon))])
            case cs.Switch():
                return self._switch(part)
            case fields.Bulk():
                return self._bulk(fields.bare(part.subcon))
            case cs.Array():
                return plan.Repeat(self._term(part.count), self._node(part.subcon))
            case fields.Carried():
                return plan.Carried(self._term(part.omitted), self._node(part.subcon))
            case cs.Const():
                return plan.Checked(self._node(part.subcon), (part.value,), is_constant=True)
            case cs.Enum():
                names = {code: str(name) for code, name in part.decmapping.items()}
                return plan.Checked(self._node(part.subcon), tuple(names), names=names)
            case fields.OneOf():
                return plan.Checked(self._node(part.subcon), part.values)
            case fields.Count():
                return plan.Checked(self._node(part.subcon), None)
        return self._leaf(part)

    def _leaf(self, part: Any) -> plan.Node:
        match part:
            case cs.FormatField() if part.fmtstr[1] != "?":
                order, code = part.fmtstr
                kind = "f" if code in "efd" else "i" if code.islower() else "u"
                return plan.Number(
                    part.fmtstr, np.dtype(f"{order}{kind}{struct.calcsize(part.fmtstr)}")
                )
            case fields.SevenBitInt():
                return plan.Varint()
            case fields.DotNetString():
                return plan.Text()
            case fields.Numbers():
                return plan.Run(self._term(part.count), part.dtype)
            case cs.Bytes():
                return plan.Run(self._term(part.length), None)
            case cs.Padded() if part.subcon is cs.Pass and isinstance(part.length, int):
                return plan.Padding(part.pattern * part.length)
            case cs.Computed():
                return plan.Computed(self._term(part.func))
        if part is cs.Pass:
            return plan.Node()
        raise GrammarError(
            f"The binary compiler does not know fields of type {type(part).__name__}."
        )

    def _group(self, structure: Any) -> plan.Group:
        self._open.append(group := plan.Group())
        for part in structure.subcons:
            node = self._node(part)
            self._member_count += 1
            member = plan.Member(part.name, f"field_{self._member_count}", node)
            for earlier in group.members:
                if earlier.counted is None and _is_counted_by(node, earlier.variable):
                    earlier.counted = member.name
            group.members.append(member)
        return self._open.pop()

    def _switch(self, switch: Any) -> plan.Choice:
        key = self._term(switch.keyfunc)
        branches = [
            plan.Branch(label, Operation("==", key, term_of(label)), self._node(case))
            for label, case in switch.cases.items()
        ]
        if switch.default is not cs.Pass:  # construct would let an unknown key pass as no bytes
            branches.append(plan.Branch(None, True, self._node(switch.default)))
        return plan.Choice(branches)

    def _bulk(self, array: Any) -> plan.Repeat:
        bulk = plan.Repeat(self._term(array.count), self._node(array.subcon), is_bulk=True)
        if not isinstance(bulk.element, plan.Group):
            raise GrammarError("The elements of a Bulk array must be structures.")
        used = plan.variables_used(bulk.element)
        for member in plan.members_in(bulk.element):
            if member.variable in used and plan.kinds_of(member.node) not in _KINDS_IN_EXPRESSIONS:
                raise GrammarError(
                    f"An expression in a Bulk array uses {member.name!r}, which is not always a "
                    "number or always a name."
                )
        return bulk

    def _term(self, expression: Any) -> Term:
        return self._resolved(term_of(expression))

    def _resolved(self, term: Term) -> Term:
        if isinstance(term, Operation):
            return Operation(term.symbol, self._resolved(term.left), self._resolved(term.right))
        return Name((self._variable(term.path),)) if isinstance(term, Name) else term

    def _variable(self, path: tuple[str, ...]) -> str:
        depth = len(self._open)
        while path[0] == "_" and depth:
            path, depth = path[1:], depth - 1
        if path[0] == "_root" and not self._is_nested:
            path, depth = path[1:], 1
        if not depth or path[0] in ("_root", "_params"):
            return self.outside.setdefault(path, f"outside_{len(self.outside)}")
        node: plan.Node = self._open[depth - 1]
        for name in path:
            known = {one.name: one for one in node.members} if isinstance(node, plan.Group) else {}
            if name not in known:
                raise GrammarError(f"An expression uses {name!r}, which is not an earlier field.")
            node = known[name].node
        return known[name].variable


class _Outline(Plan):
    def _bulk(self, array: Any) -> plan.Repeat:
        return plan.Repeat(self._term(array.count), plan.Group(), is_bulk=True)

    def _switch(self, switch: Any) -> plan.Choice:
        return plan.Choice([plan.Branch(None, True, plan.Group())])


@cache
def outline(structure: Any, *, is_nested: bool = False) -> plan.Group:
    """A plan that is quick to make, as it leaves out the insides of Bulk arrays and Switches."""
    root = _Outline(structure, None, is_nested=is_nested).root
    assert isinstance(root, plan.Group)
    return root


def _is_counted_by(node: plan.Node, variable: str) -> bool:
    if isinstance(node, plan.Choice):
        return all(_is_counted_by(branch.node, variable) for branch in node.branches)
    return isinstance(node, plan.Run | plan.Repeat) and node.count == Name((variable,))
