"""Reads a file that is one structure: by the compiled code, and by the walker only to explain."""

from typing import Any, NamedTuple, Self

from vnaformats.diagnostics import Findings, Location
from vnaformats.model.arrays import Array
from vnaformats.parsing.binary.compiler import Tree, compiled
from vnaformats.parsing.binary.faults import rule_of
from vnaformats.parsing.binary.walker import BinaryReader


class WholeFile(NamedTuple):
    grammar: Any
    data: bytes
    dialect: str | None
    tree: Tree

    @classmethod
    def read(cls, grammar: Any, data: bytes, findings: Findings) -> Self:
        """Raises a Refusal, with its place, if the bytes do not fit."""
        if file := cls.attempt(grammar, data, findings, None):
            return file
        _walk(grammar, data, findings, None)
        raise AssertionError("the walker accepts what the compiled reader refuses")

    @classmethod
    def attempt(
        cls, grammar: Any, data: bytes, findings: Findings, dialect: str | None
    ) -> Self | None:
        """None if the bytes do not fit. Otherwise, their fields replace the trace so far."""
        tree, end = compiled(grammar, dialect).read(data) or ({}, None)
        if end != len(data):
            return None
        if findings.trace is not None:
            findings.trace.clear()
            _walk(grammar, data, findings, dialect)
        return cls(grammar, data, dialect, tree)

    def check_constraints(self, findings: Findings) -> None:
        for counts in self.grammar.constraints:
            if message := counts.fault(self.tree):
                findings.refuse(rule_of(counts.rule), message, self.at(".".join(counts.path)))

    def at(self, path: str) -> Location:
        """Where a field outside the bulk arrays is."""
        return BinaryReader(self.data, Findings(), dialect=self.dialect).find(self.grammar, path)

    def at_number(self, path: str, numbers: Array, index: int) -> Location:
        """Where one of a run of numbers is."""
        start = self.at(path).offset or 0
        return Location(offset=start + index * numbers.itemsize, path=f"{path}[{index}]")


def _walk(grammar: Any, data: bytes, findings: Findings, dialect: str | None) -> None:
    walker = BinaryReader(data, findings, dialect=dialect)
    walker.parse(grammar)
    walker.expect_end()
