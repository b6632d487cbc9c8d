"""Generates the Python that walks through the bytes of a grammar.

`ValueCode` reads every field into dicts and lists. `SkimCode` reads only the fields that counts and
conditions need, and notes where the elements of arrays start, for `gathering` to use.
"""

import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from vnaformats.grammars.binary.expressions import Name, Operation, Term
from vnaformats.parsing.binary import plan, stretches, varints
from vnaformats.parsing.binary.code import Code

# What generated code raises when the bytes do not fit. A UnicodeDecodeError is a ValueError.
FAULTS = (plan.Misfit, LookupError, ValueError, OverflowError, ZeroDivisionError, struct.error)


class _WalkingCode(Code):
    """In the generated code, `data` holds the bytes, `size` is their number and `at` the offset.

    Fixed widths are not added to `at` one by one: they are summed up in `_ahead` and added later.
    """

    def __init__(self, root: plan.Node, *parameters: str) -> None:
        super().__init__("data", "at", *parameters)
        self._ahead = 0
        self._never_negative = {
            Name((member.variable,))
            for member in plan.members_in(root)
            if _is_never_negative(member.node)
        }
        self.line("size = len(data)")

    def read(self, node: plan.Node, target: str) -> None:
        """Generate the code that passes over a field, and leaves its value in `target`."""
        match node:
            case plan.Number(layout):
                self._unpack(layout, [target])
            case plan.Varint():
                self._varint(target)
            case plan.Checked(plan.Varint(), None):
                self._varint(target, is_count=True)
            case plan.Checked(inner):
                self.read(inner, target)
                self._check(node, target)
            case plan.Converted(inner, convert):
                self.read(inner, target)
                self.line(f"{target} = {self.constant('convert', convert)}({target})")
            case plan.Focused(group, focus):
                self._members(group.members)
                self.line(f"{target} = {focus.variable}")
            case plan.Computed(term):
                self.line(f"{target} = {self.expression(term)}")
            case plan.Carried(omitted, inner):
                with self._block(f"if {self.condition(omitted)}"):
                    self.line(f"if {target} is None: raise Misfit")
                with self._block("else"):
                    self.read(inner, target)
            case plan.Choice(branches):
                for branch in self.branches(branches, "raise Misfit"):
                    with self._own_bytes():
                        self.read(branch.node, target)
            case _:
                self._content(node, target)

    def finish(self, result: str) -> Any:
        self.catch_up()
        self.line("if at > size: raise Misfit")
        self.line(f"return {result}")
        return self.function()

    def catch_up(self, to: int = 0) -> None:
        if self._ahead != to:
            self.line(f"at += {self._ahead - to}")
        self._ahead = to

    @contextmanager
    def loop(self, count: str, element: plan.Node) -> Iterator[None]:
        for variable in carried_variables(element):
            self.line(f"{variable} = None")
        with self._block(f"for _ in range({count})"):
            yield

    def _content(self, node: plan.Node, target: str) -> None:
        """The nodes that are read differently for values and for a skim."""
        raise NotImplementedError

    def _members(self, members: list[plan.Member]) -> None:
        raise NotImplementedError

    def _distance_to(self, end: int) -> str:
        self.catch_up()
        self.line(f"{(length := self.local('length'))} = data.index({end}, at) - at")
        return length

    @property
    def _here(self) -> str:
        return f"at + {self._ahead}" if self._ahead else "at"

    @contextmanager
    def _own_bytes(self) -> Iterator[None]:
        """Code that may not run must add its own widths to `at`, and only those."""
        before = self._ahead
        yield
        self.catch_up(before)

    @contextmanager
    def _block(self, head: str) -> Iterator[None]:
        with self.block(head), self._own_bytes():
            yield

    def _unpack(self, layout: str, targets: list[str]) -> None:
        if layout[1:] == "B":
            self.line(f"{targets[0]} = data[{self._here}]")
        else:
            unpack = self.constant("unpack", struct.Struct(layout).unpack_from)
            self.line(f"{', '.join(targets)}, = {unpack}(data, {self._here})")
        self._ahead += struct.calcsize(layout)

    def _varint(self, target: str, *, is_count: bool = False) -> None:
        read_long = self.constant("read_long", varints.read_long)
        self.line(f"{target} = data[{self._here}]")
        with self.block(f"if {target} > 127"):
            self.line(f"{target}, more = {read_long}(data, {self._here})")
            self.line("at += more")
            if is_count:
                self.line(f"if {target} < 0: raise Misfit")
        self._ahead += 1

    def _check(self, node: plan.Checked, target: str) -> None:
        if node.names is not None:
            self.line(f"{target} = {self.constant('names', node.names)}[{target}]")
        elif node.values is None:
            self.line(f"if {target} < 0: raise Misfit")
        else:
            allowed = self.constant("allowed", frozenset(node.values))
            self.line(f"if {target} not in {allowed}: raise Misfit")

    def _count(self, term: Term) -> str:
        if term in self._never_negative or (isinstance(term, int) and term >= 0):
            return self.expression(term)
        self.line(f"{(count := self.local('count'))} = {self.expression(term)}")
        self.line(f"if {count} < 0: raise Misfit")
        return count

    def _length(self, array: plan.Repeat) -> str:
        """A damaged count must not start a long loop, so each element is taken to need a byte."""
        count = self._count(array.count)
        self.catch_up()
        self.line(f"if {count} > size - at: raise Misfit")
        return count


class ValueCode(_WalkingCode):
    """`bulk_reader` gives the reader of a bulk array. Without it, such an array is a list.

    `types` are those of structures and of arrays, if they are not to be dict and list.
    """

    def __init__(
        self,
        root: plan.Node,
        *parameters: str,
        bulk_reader: Callable[..., Any] | None = None,
        types: tuple[type, type] | None = None,
    ) -> None:
        super().__init__(root, *parameters)
        self._bulk_reader = bulk_reader
        self._dict, self._list = (
            (self.constant("type", one) for one in types) if types else ("", "")
        )

    def _content(self, node: plan.Node, target: str) -> None:
        match node:
            case plan.Group(members):
                self._members(members)
                named = (f"{one.name!r}: {one.variable}" for one in members if one.name)
                self.line(f"{target} = {self._dict}({{{', '.join(named)}}})")
            case plan.Repeat(is_bulk=True) if self._bulk_reader:
                reader, count = self._bulk_reader(node), self._length(node)
                arguments = ", ".join(["data", "at", count, *reader.outer_variables])
                self.line(f"{target}, at = {self.constant('read_bulk', reader.read)}({arguments})")
            case plan.Repeat(element=element):
                count, item = self._length(node), self.local("item")
                self.line(f"{target} = {self._list}([])")
                with self.loop(count, element):
                    self.read(element, item)
                    self.line(f"{target}.append({item})")
            case plan.Text():
                self._varint(length := self.local("length"), is_count=True)
                self._slice(length, target)
                self.line(f"{target} = {target}.decode()")
            case plan.UpTo(end):
                self._slice(self._distance_to(end), target)
                self._ahead += 1
            case plan.Run(count, None):
                self._slice(self._count(count), target)
            case plan.Run(count, dtype):
                length, numbers = self._count(count), self.constant("numbers", np.frombuffer)
                kind = self.constant("dtype", dtype)
                self.line(f"{target} = {numbers}(data, {kind}, {length}, {self._here})")
                self.line(f"at += {length} * {node.width}")
            case _:
                self.line(f"{target} = None")
                self._ahead += plan.size_of(node) or 0

    def _members(self, members: list[plan.Member]) -> None:
        """Neighbours of fixed width and the same byte order are unpacked by one call."""
        run: list[plan.Member] = []
        for member in members:
            layout = _layout_of(member.node)
            if layout is None or len(_byte_orders([*run, member])) > 1:
                self._fixed_members(run)
                run = []
            if layout is None:
                self.read(member.node, member.variable)
            else:
                run.append(member)
        self._fixed_members(run)

    def _fixed_members(self, run: list[plan.Member]) -> None:
        if run:
            codes = "".join((_layout_of(one.node) or "").lstrip("<>=") for one in run)
            self._unpack(min(_byte_orders(run), default="<") + codes, [one.variable for one in run])
        for member in run:
            self._checks(member.node, member.variable)

    def _checks(self, node: plan.Node, target: str) -> None:
        if isinstance(node, plan.Checked):
            self._checks(node.inner, target)
            self._check(node, target)

    def _slice(self, length: str, target: str) -> None:
        self.line(f"{target} = data[{self._here} : {self._here} + {length}]")
        self.line(f"at += {length}")


class SkimCode(_WalkingCode):
    """A function that passes over one bulk array. It gives the end and a list of offsets for each
    of `noted`: the starts of the elements, or of the stretches, of all arrays of that node.
    """

    def __init__(self, array: plan.Repeat, *outer_variables: str) -> None:
        super().__init__(array.element, "length", *outer_variables)
        self._used = plan.variables_used(array.element)
        arrays = (node for node in plan.nodes_in(array) if isinstance(node, plan.Repeat))
        self.noted = {node: self.local("starts") for node in arrays}
        for starts in self.noted.values():
            self.line(f"{starts} = []")
        self._elements(array, "length")
        self.skim = self.finish(f"at, [{', '.join(self.noted.values())}]")

    def read(self, node: plan.Node, target: str) -> None:
        if target in self._used and isinstance(node, plan.Focused):
            self._used.add(node.focus.variable)
        if target in self._used or isinstance(node, plan.Choice | plan.Carried):
            super().read(node, target)
        else:  # the checks are left to the gathering
            self._content(plan.unchecked(node), target)

    def _content(self, node: plan.Node, target: str) -> None:
        match node:
            case plan.Group(members) | plan.Focused(plan.Group(members)):
                self._members(members)
            case plan.Converted(inner):
                self.read(inner, target)
            case plan.UpTo() | plan.Run(dtype=None) if target in self._used:
                raise TypeError("a skim does not read bytes")
            case plan.UpTo(end):
                self.line(f"at += {self._distance_to(end)} + 1")
            case plan.Repeat():
                self._elements(node, self._length(node))
            case plan.Varint():
                self._varint(self.local("unused"))
            case plan.Text():
                self._varint(length := self.local("length"), is_count=True)
                if target in self._used:
                    self.line(f"{target} = data[{self._here} : {self._here} + {length}].decode()")
                self.line(f"at += {length}")
            case plan.Run(count) if not isinstance(count, int):
                length = self._count(count)
                self.line(f"at += {length} * {node.width}" if node.width > 1 else f"at += {length}")
            case _:
                self._ahead += plan.size_of(node) or 0

    def _members(self, members: list[plan.Member]) -> None:
        for position, member in enumerate(members):
            node, variable = member.node, member.variable
            if isinstance(node, plan.Carried):
                self._used.add(variable)
            if variable in self._used and not self.known and (values := _few_values(node)):
                self.read(plan.unchecked(node), variable)
                self._for_each_value(variable, values, members[position + 1 :])
                return
            self.read(node, variable)

    def _for_each_value(self, variable: str, values: list[int], rest: list[plan.Member]) -> None:
        """One comparison with a field of flags replaces all the tests of its bits."""
        tests = [
            plan.Branch(one, Operation("==", Name((variable,)), one), plan.Node()) for one in values
        ]
        for branch in self.branches(tests, "raise Misfit"):
            self.known[variable] = branch.label
            with self._own_bytes():
                self._members(rest)
            self.known.clear()

    def _elements(self, array: plan.Repeat, count: str) -> None:
        element, starts = array.element, self.noted[array]
        if is_evenly_spaced(array):
            self.line(f"at += {count} * {plan.size_of(element)}")
        elif gaps := stretches.gaps_of(element):
            whole = self.constant("whole", stretches.skipper(gaps, stretches.STRETCH))
            skipper = self.constant("skipper", partial(stretches.skipper, gaps))
            with self.block(f"for left in range({count}, 0, {-stretches.STRETCH})"):
                self.line(f"{starts}.append(at)")
                pattern = f"{whole} if left >= {stretches.STRETCH} else {skipper}(left)"
                self.line(f"match = ({pattern})(data, at)")
                self.line("if match is None: raise Misfit")
                self.line("at = match.end()")
        else:
            with self.loop(count, element):
                self.line(f"{starts}.append(at)")
                self.read(element, self.local("unused"))


def is_evenly_spaced(array: plan.Repeat) -> bool:
    """Whether the offsets of the elements follow from that of the first, with no skim."""
    return plan.size_of(array.element) is not None


def carried_variables(element: plan.Node) -> list[str]:
    members = element.members if isinstance(element, plan.Group) else []
    return [one.variable for one in members if isinstance(one.node, plan.Carried)]


def _few_values(node: plan.Node) -> list[int]:
    """The values of a field of flags, highest first: set flags usually mean a short element."""
    match node:
        case plan.Checked(plan.Number(), tuple(values), names=None) if 2 < len(values) <= 8:
            return sorted(values, reverse=True)
    return []


def _layout_of(node: plan.Node) -> str | None:
    """The struct format of a field of fixed width, with a byte order only where it matters."""
    match plan.unchecked(node):
        case plan.Number(layout, dtype):
            return layout if dtype.itemsize > 1 else layout[1:]
        case plan.Run(int(count), None):
            return f"{count}s"
    return None


def _byte_orders(members: list[plan.Member]) -> set[str]:
    return {(_layout_of(member.node) or " ")[0] for member in members} & set("<>=")


def _is_never_negative(node: plan.Node) -> bool:
    match node:
        case plan.Choice(branches):
            return all(_is_never_negative(branch.node) for branch in branches)
        case plan.Carried(inner=inner):
            return _is_never_negative(inner)
        case plan.Number(dtype=dtype):
            return dtype.kind == "u"
    return isinstance(node, plan.Checked) and node.values is None
