"""What a plug-in's `to_model` uses to tell the user about a file."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NoReturn

from vnaformats.diagnostics import Findings, Inventory, Location, Part, Refusal, Rule, printable
from vnaformats.formats.core import plug_in_rules

if TYPE_CHECKING:
    from vnaformats.io.source import Source


class Reporter:
    """The second argument of `to_model`, if it has one.

    In each method, `at` is a node of a text file's tree, the number of a line, or the path of a
    field as a string.
    """

    def __init__(self, source: Source, findings: Findings) -> None:
        self._source, self._findings = source, findings
        self._has_inventory = False

    def report(self, rule: Rule, message: str, at: Any = None, *, assumed: str = "") -> None:
        """Record a fault that leaves the meaning certain. `assumed` says what was done about it."""
        self._findings.report(rule, printable(message), _location_of(at), assumed=assumed or None)

    def refuse(self, rule: Rule, message: str, at: Any = None) -> NoReturn:
        """Stop at a fault that makes the meaning unclear. `read` raises FormatError."""
        raise Refusal(rule, printable(message), _location_of(at))

    def refuse_without_data(self, message: str, at: Any = None) -> NoReturn:
        """Stop at a valid file that holds other data than ours. In a folder, it is skipped."""
        self.refuse(plug_in_rules.NO_DATA, message, at)

    def inventory(self, noun: str, parts: Iterable[tuple[str, Hashable]]) -> Inventory[Hashable]:
        """List the parts of the file, such as its blocks, as pairs of a name and a place `at`.

        Call `claim(at, ...)` on the result for those that you use. The user is told of the others.
        """
        self._has_inventory = True
        names = {at: name for name, at in parts}
        return self._findings.inventory(
            plug_in_rules.NOT_READ, noun, names, lambda at: Part(names[at], _location_of(at))
        )

    def assumed_reference(self, ports: int) -> list[complex] | None:
        """The impedance of each port, if the user gave it as in `assume="R 75"`.

        Ask for it only if the file states none.
        """
        from vnaformats.formats.core.option_line import parse_assumption

        given: list[complex] | None = parse_assumption(self._source.assume).get("resistances")
        if given is not None and len(given) not in (1, ports):
            raise Refusal(
                plug_in_rules.NOT_INTERPRETED,
                f"--assume (assume=) gives {len(given)} resistances, but there are {ports} ports",
            )
        return given if given is None or len(given) == ports else given * ports

    @contextmanager
    def _watching(self, tree: Any) -> Iterator[None]:
        """Name the unused tables of a text file, unless the plug-in keeps its own inventory."""
        from vnaformats.parsing.text.trees import TreeNode
        from vnaformats.parsing.text.usage import Usage

        if not isinstance(tree, TreeNode):
            yield
            return
        tree._file.usage = usage = Usage()
        try:
            yield
        finally:
            tree._file.usage = None
        if not self._has_inventory:
            unused = usage.unused(tree)
            self.inventory(
                "part", [(f"{one.name} on line {one.line.number}", one) for one in unused]
            )


def _location_of(at: Any) -> Location:
    if at is None:
        return Location()
    if isinstance(at, int):
        return Location(line=at, column=1)
    if isinstance(at, str):
        return Location(path=at)
    location: Location = at.at()
    return location
