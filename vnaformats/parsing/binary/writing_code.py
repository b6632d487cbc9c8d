"""Generates the Python that writes the bytes of a grammar from dicts and lists."""

import struct
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from vnaformats.parsing.binary import plan, varints
from vnaformats.parsing.binary.code import Code
from vnaformats.parsing.binary.columns import Columns, Encoded
from vnaformats.parsing.binary.scattering import converted, scatter

_FAULTS = (LookupError, TypeError, AttributeError, OverflowError, struct.error, plan.Misfit)


class WritingCode(Code):
    """A generator function that takes a value and yields its bytes in pieces.

    Constants are filled in, and so are counts that are not given. In the generated code, `current`
    is the name and the value of the field that is being written, for the error message.
    """

    def __init__(self, root: plan.Node, *outside: str) -> None:
        super().__init__("value", *outside)
        self.line("yield b''")
        with self.block("try"):
            self.line("current = '', value")
            self._write(root, "value")
        with self.block(f"except {self.constant('faults', _FAULTS)}"):
            self.line(f"raise {self.constant('unwritable', _unwritable)}(*current) from None")

    def _write(self, node: plan.Node, value: str) -> None:
        match node:
            case plan.Number(layout):
                self.line(f"yield {self.constant('pack', struct.Struct(layout).pack)}({value})")
            case plan.Varint():
                self.line(f"yield {self.constant('varint', varints.encode)}({value})")
            case plan.Text():
                self.line(f"yield {self.constant('text', _text)}({value})")
            case plan.Padding(filler):
                self.line(f"yield {filler!r}")
            case plan.Computed(term):
                self.line(f"{value} = {self.expression(term)}")
            case plan.Checked():
                self._checked(node, value)
            case plan.Carried(omitted, inner):
                with self.block(f"if not ({self.condition(omitted)})"):
                    self._write(inner, value)
            case plan.Choice(branches):
                for branch in self.branches(branches, "raise Misfit"):
                    self._write(branch.node, value)
            case plan.Group(members):
                for member in members:
                    self._member(member, value)
            case plan.Run(count) | plan.Repeat(count):
                self.line(f"if len({value}) != {self.expression(count)}: raise Misfit")
                self._elements(node, value)
            case _:
                self.line(f"{value} = None")

    def _member(self, member: plan.Member, tree: str) -> None:
        value = member.variable
        self.line(f"{value} = {tree}.get({member.name!r})")
        self.line(f"current = {member.name!r}, {value}")
        if member.counted:
            with self.block(f"if {value} is None"):
                self.line(f"{value} = len({tree}[{member.counted!r}])")
                self.line(f"current = {member.name!r}, {value}")
        self._write(member.node, value)

    def _checked(self, node: plan.Checked, value: str) -> None:
        if node.names is not None:
            codes = self.constant("codes", {name: code for code, name in node.names.items()})
            self.line(f"{(code := self.local('code'))} = {codes}[{value}]")
            value = code
        elif node.values is None:
            self.line(f"if {value} < 0: raise Misfit")
        elif node.is_constant:
            self.line(f"{value} = {self.constant('constant', node.values[0])}")
        else:
            self.line(f"if {value} not in {self.constant('allowed', node.values)}: raise Misfit")
        self._write(node.inner, value)

    def _elements(self, node: plan.Run | plan.Repeat, value: str) -> None:
        if isinstance(node, plan.Run):
            if node.dtype is None:
                self.line(f"yield memoryview({value})")
            else:
                numbers = self.constant("numbers", partial(_numbers, node.dtype))
                self.line(f"yield {numbers}(current[0], {value})")
        elif node.is_bulk:
            outer = ", ".join(f"{one!r}: {one}" for one in outer_variables(node))
            write = self.constant("write_bulk", partial(_bulk, node.element))
            self.line(f"yield from {write}({value}, {{{outer}}})")
        else:
            with self.block(f"for {(item := self.local('item'))} in {value}"):
                self._write(node.element, item)


def outer_variables(array: plan.Repeat) -> list[str]:
    """The variables that the elements of an array use, but that are not their own."""
    own = {member.variable for member in plan.members_in(array)}
    return sorted(plan.variables_used(array.element) - own)


def _bulk(element: plan.Node, value: Columns | Encoded, outer: Mapping[str, Any]) -> Iterator[Any]:
    return iter([value.content]) if isinstance(value, Encoded) else scatter(element, value, outer)


def _text(text: str) -> bytes:
    raw = text.encode(errors="replace")
    return varints.encode(len(raw)) + raw


def _numbers(dtype: np.dtype[Any], name: str, values: Any) -> Any:
    return np.ascontiguousarray(converted(values, dtype, name)).view(np.uint8).data


def _unwritable(name: str, value: object) -> plan.Unwritable:
    shown = f"{value!r:.40}" if isinstance(value, int | float | str | bytes) else "these values"
    return plan.Unwritable(name, "has no value" if value is None else f"cannot hold {shown}")
