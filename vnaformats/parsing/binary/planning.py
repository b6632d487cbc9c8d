"""Makes the plan of a grammar. This is the only part of the compiler that knows construct."""

from collections.abc import Container
from functools import cache, partial
from operator import methodcaller
from typing import Any

import construct as cs
import numpy as np

from vnaformats.grammars.binary import fields, parts
from vnaformats.grammars.binary.expressions import Name, Operation, Term, term_of
from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.binary import plan

_KINDS_IN_EXPRESSIONS = ({"integer"}, {"float"}, {"text"})

_KNOWN_MODULES = (cs.Struct.__module__, fields.__name__, fields.Range.__module__)


class Uncompilable(GrammarError):
    """The compiler has no code for some part of a grammar. construct can still parse it."""


class Plan:
    """The nodes of a grammar, in one dialect.

    `outside` has a variable for each path that leads out of the grammar. If the grammar
    `is_nested` in another, then `_root` is outside too.

    With `as_construct`, the code stands in for construct: it gives the same types, and whatever
    breaks a rule does not fit. `is_writable` says whether code for writing can be made too.
    """

    def __init__(
        self,
        grammar: Any,
        dialect: str | None,
        *,
        is_nested: bool = False,
        as_construct: bool = False,
    ) -> None:
        self.outside: dict[tuple[str, ...], str] = {}
        self._dialect, self._is_nested, self._as_construct = dialect, is_nested, as_construct
        self._open: list[plan.Group] = []
        self._member_count = 0
        self._bits: _Bits | None = None
        self._is_rebuilt = False
        self.root = self._node(grammar)

    @property
    def is_writable(self) -> bool:
        derived = plan.Converted | plan.Focused | plan.UpTo
        nodes = plan.nodes_in(self.root)
        return not (self._is_rebuilt or any(isinstance(one, derived) for one in nodes))

    def _node(self, part: Any) -> plan.Node:
        is_subclass = type(part).__module__ not in _KNOWN_MODULES
        if is_subclass or part.parsed is not None or vars(part).get("discard"):
            raise _unknown(part)
        if self._as_construct and vars(part).get("constraints"):
            raise Uncompilable("The constraints of a structure are checked by the walker.")
        if isinstance(part, cs.Renamed):
            return self._node(part.subcon)
        if type(part) is cs.Struct:
            return self._group(part)
        node = self._checked(part)
        if self._bits is not None:
            return node or self._bits.field(part)
        return node or self._composite(part) or self._leaf(part) or self._derived(part)

    def _composite(self, part: Any) -> plan.Node | None:
        match part:
            case fields.Dialect():
                return self._node(part.other if part.rule == self._dialect else part.standard)
            case cs.IfThenElse():
                then = plan.Branch(True, self._term(part.condfunc), self._node(part.thensubcon))
                return plan.Choice([then, plan.Branch(False, True, self._node(part.elsesubcon))])
            case cs.Switch():
                return self._switch(part)
            case fields.Bulk() if type(fields.bare(part.subcon)) is cs.Array:
                return self._bulk(fields.bare(part.subcon))
            case cs.Array():
                array = plan.Repeat(self._term(part.count), self._node(part.subcon))
                if self._as_construct and plan.may_be_empty(array.element):
                    raise Uncompilable("The size of a file does not limit such an array.")
                return array
            case fields.Carried():
                return plan.Carried(self._term(part.omitted), self._node(part.subcon))
            case cs.FocusedSeq() if isinstance(part.parsebuildfrom, str):
                group = self._group(part)
                named = {member.name: member for member in group.members}
                return plan.Focused(group, named[part.parsebuildfrom])
            case cs.Rebuild() | cs.Default():
                self._is_rebuilt = True
                return self._node(part.subcon)
        return None

    def _checked(self, part: Any) -> plan.Node | None:
        """The fields that check the value of another, or give it a name."""
        match part:
            case cs.Const():
                return plan.Checked(self._node(part.subcon), (part.value,), is_constant=True)
            case fields.ClosedEnum():
                spelt = (lambda name: name) if self._as_construct else str
                names = {code: spelt(name) for code, name in part.decmapping.items()}
                return plan.Checked(self._node(part.subcon), tuple(names), names=names)
            case cs.Enum() | cs.Mapping():
                return plan.Converted(self._node(part.subcon), partial(_decoded, part))
            case fields.Count():
                return plan.Checked(self._node(part.subcon), None)
            case fields.Range() if part.rule is None or self._as_construct:
                inner = self._node(part.subcon)
                return plan.Converted(inner, partial(_in_range, part), keeps_value=True)
            case fields.Range():
                return self._node(part.subcon)
        if (values := parts.listed_values(part)) is not None:
            return plan.Checked(self._node(part.subcon), values)
        return None

    def _leaf(self, part: Any) -> plan.Node | None:
        match part:
            case cs.FormatField() if part.fmtstr[1] != "?":
                return plan.Number(part.fmtstr, parts.dtype_of(part))
            case fields.SevenBitInt():
                return plan.Varint()
            case fields.DotNetString():
                return plan.Text()
            case fields.Numbers():
                return plan.Run(self._term(part.count), part.dtype)
            case cs.Bytes():
                return plan.Run(self._term(part.length), None)
            case cs.Padded(length=int(length)) if part.subcon is cs.Pass and length >= 0:
                return plan.Padding(part.pattern * length)
            case cs.Computed():
                return plan.Computed(self._term(part.func))
            case cs.Check():
                return plan.Choice([plan.Branch(True, self._term(part.func), plan.Node())])
        if part is cs.Error:
            return plan.Choice([])
        return plan.Node() if part is cs.Pass else None

    def _derived(self, part: Any) -> plan.Node:
        """The fields whose value is calculated from stored bytes or numbers."""
        if layout := parts.text_layout(part):
            return self._text(part, *layout)
        if part is cs.Flag:
            stored = self._member(self._node(cs.Byte))
            return self._focused([stored], plan.Computed(Operation("!=", _named(stored), 0)))
        match part:
            case cs.BytesInteger(length=int(size), swapped=bool(swapped)) if 0 < size <= 16:
                octets = self._octets(size)
                bits = _Bits(octets[::-1] if swapped else octets)
                return self._focused(octets, bits.field(cs.BitsInteger(8 * size, part.signed)))
            case cs.Transformed(decodeamount=int(size)) if parts.is_bitwise(part) and size <= 64:
                self._bits = _Bits(octets := self._octets(size))
                inner, self._bits = self._node(part.subcon), None
                return self._focused(octets, inner)
            case cs.FlagsEnum():
                stored = self._member(self._node(part.subcon))
                flags = [
                    self._member(plan.Computed(_has_bits(_named(stored), int(bits))), name)
                    for name, bits in part.flags.items()
                ]
                return self._focused([stored], plan.Group(flags))
            case cs.Prefixed(includelength=False) if part.subcon is cs.GreedyBytes:
                length = self._member(self._node(part.lengthfield))
                return self._focused([length], plan.Run(_named(length), None))
        raise _unknown(part)

    def _text(self, text: Any, ending: str, detail: Any) -> plan.Node:
        if ending == "padded" and len(filler := text.subcon.subcon.pad) == 1:
            raw = plan.Run(self._term(detail), None)
            return plan.Converted(raw, lambda one: one.rstrip(filler).decode(text.encoding))
        is_terminated = ending == "terminated" and len(detail) == 1
        inner = plan.UpTo(detail[0]) if is_terminated else self._node(text.subcon)
        return plan.Converted(inner, methodcaller("decode", text.encoding))

    def _member(self, node: plan.Node, name: str | None = None) -> plan.Member:
        self._member_count += 1
        return plan.Member(name, f"field_{self._member_count}", node)

    def _octets(self, count: int) -> list[plan.Member]:
        return [self._member(self._node(cs.Byte)) for _ in range(count)]

    def _focused(self, stored: list[plan.Member], result: plan.Node) -> plan.Focused:
        focus = self._member(result)
        return plan.Focused(plan.Group([*stored, focus]), focus)

    def _group(self, structure: Any) -> plan.Group:
        self._open.append(group := plan.Group())
        for part in structure.subcons:
            member = self._member(self._node(part), part.name)
            for earlier in group.members:
                if earlier.counted is None and _is_counted_by(member.node, earlier.variable):
                    earlier.counted = member.name
            group.members.append(member)
        return self._open.pop()

    def _switch(self, switch: Any) -> plan.Choice:
        key = self._term(switch.keyfunc)
        branches = [
            plan.Branch(label, Operation("==", key, self._term(label)), self._node(case))
            for label, case in switch.cases.items()
        ]
        if switch.default is not cs.Error and not self._covers(key, switch.cases):
            branches.append(plan.Branch(None, True, self._node(switch.default)))
        return plan.Choice(branches)

    def _covers(self, key: Term, cases: Container[Any]) -> bool:
        """Whether the key is a field of the same structure that has no value without a case."""
        for member in self._open[-1].members if self._open else ():
            node = member.node
            if _named(member) == key and isinstance(node, plan.Checked) and node.values:
                return all(one in cases for one in (node.names or {}).values() or node.values)
        return False

    def _bulk(self, array: Any) -> plan.Repeat:
        bulk = plan.Repeat(self._term(array.count), self._node(array.subcon), is_bulk=True)
        if not isinstance(bulk.element, plan.Group):
            raise Uncompilable("The elements of a Bulk array must be structures.")
        used = plan.variables_used(bulk.element)
        for member in plan.members_in(bulk.element):
            if member.variable in used and plan.kinds_of(member.node) not in _KINDS_IN_EXPRESSIONS:
                raise Uncompilable(
                    f"An expression in a Bulk array uses {member.name!r}, which is not always a "
                    "number or always a name."
                )
        return bulk

    def _term(self, expression: Any) -> Term:
        try:
            return self._resolved(term_of(expression))
        except TypeError as error:
            raise Uncompilable(str(error)) from None

    def _resolved(self, term: Term) -> Term:
        if isinstance(term, Operation):
            return Operation(term.symbol, self._resolved(term.left), self._resolved(term.right))
        return Name((self._variable(term.path),)) if isinstance(term, Name) else term

    def _variable(self, path: tuple[str, ...]) -> str:
        depth = len(self._open)
        if {"_index", "_io"} & set(path) or path[-1] in ("_", "_root", "_params"):
            raise Uncompilable(f"The binary compiler does not know {'.'.join(path)}.")
        while path[0] == "_" and depth:
            path, depth = path[1:], depth - 1
        if path[0] == "_root" and not self._is_nested:
            path, depth = path[1:], 1
        if not depth or path[0] in ("_root", "_params"):
            return self.outside.setdefault(path, f"outside_{len(self.outside)}")
        node: plan.Node = self._open[depth - 1]
        for name in path:
            while isinstance(node, plan.Focused):
                node = node.focus.node
            known = {one.name: one for one in node.members} if isinstance(node, plan.Group) else {}
            if name not in known:
                raise Uncompilable(f"An expression uses {name!r}, which is not an earlier field.")
            node = known[name].node
        return known[name].variable


class _Bits:
    """Hands out the bits of some bytes, from the highest bit of the first."""

    def __init__(self, octets: list[plan.Member]) -> None:
        self._octets, self._taken = octets, 0

    def field(self, part: Any) -> plan.Node:
        match part:
            case cs.BitsInteger(length=int(length), swapped=False) if length > 0:
                value, sign = self._take(length), 1 << (length - 1)
                signed = Operation("-", Operation("^", value, sign), sign)
                return plan.Computed(signed if part.signed else value)
            case cs.Padded(length=int(length)) if part.subcon is cs.Pass and length > 0:
                self._take(length)
                return plan.Node()
        if part is cs.Flag:
            return plan.Computed(Operation("!=", self._take(1), 0))
        raise _unknown(part)

    def _take(self, length: int) -> Term:
        start, self._taken = self._taken, self._taken + length
        if self._taken > 8 * len(self._octets):
            raise Uncompilable("The bit fields do not fill whole bytes.")
        first, *others = self._octets[start // 8 : (self._taken + 7) // 8]
        value: Term = Operation("&", _named(first), 0xFF >> start % 8)
        for octet in others:
            value = Operation("|", Operation("<<", value, 8), _named(octet))
        return Operation(">>", value, spare) if (spare := -self._taken % 8) else value


def _named(member: plan.Member) -> Name:
    return Name((member.variable,))


def _has_bits(value: Term, bits: int) -> Term:
    return Operation("==", Operation("&", value, bits), bits)


def _decoded(adapter: Any, stored: Any) -> Any:
    try:
        return adapter._decode(stored, None, "")
    except cs.MappingError:
        raise plan.Misfit from None


def _in_range(limits: fields.Range, value: Any) -> Any:
    if not np.all(limits.holds(value)):
        raise plan.Misfit
    return value


def _unknown(part: Any) -> Uncompilable:
    return Uncompilable(f"The binary compiler does not know fields of type {type(part).__name__}.")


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
        is_counted = [_is_counted_by(branch.node, variable) for branch in node.branches]
        return bool(is_counted) and all(is_counted)
    return isinstance(node, plan.Run | plan.Repeat) and node.count == Name((variable,))
