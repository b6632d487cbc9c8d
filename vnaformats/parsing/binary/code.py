"""Puts the source of a generated function together, and compiles it.

The source is made from the grammar alone. Nothing from a data file ever reaches it.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from vnaformats.grammars.binary.expressions import Name, Operation, Term
from vnaformats.parsing.binary.plan import Branch, Misfit


class Code:
    """One function. Objects that it needs, such as a struct's method, become its globals."""

    def __init__(self, *parameters: str) -> None:
        self._lines = [f"def generated({', '.join(parameters)}):"]
        self._globals: dict[str, Any] = {"Misfit": Misfit}
        self._depth, self._local_count = 1, 0
        self.known: dict[str, int] = {}

    def expression(self, term: Term) -> str:
        """A variable in `known` is replaced by its value, which lets Python drop dead branches."""
        match term:
            case Name((variable,)):
                return str(self.known.get(variable, variable))
            case Operation("==", 0, operand):  # this is how `term_of` gives a negation
                return f"(not {self.expression(operand)})"
            case Operation(symbol, left, right):
                return f"({self.expression(left)} {symbol} {self.expression(right)})"
        return repr(term)

    def condition(self, term: Term) -> str:
        """An expression of which only the truth counts, so a test of bits needs no comparison."""
        match term:
            case Operation("==" | "!=" as symbol, Operation("&") as bits, 0):
                return ("not " if symbol == "==" else "") + self.expression(bits)
        return self.expression(term)

    def line(self, text: str) -> None:
        self._lines.append("    " * self._depth + text)

    @contextmanager
    def block(self, head: str) -> Iterator[None]:
        self.line(f"{head}:")
        self._depth += 1
        lines_before = len(self._lines)
        yield
        if len(self._lines) == lines_before:
            self.line("pass")
        self._depth -= 1

    def branches(self, branches: Sequence[Branch], otherwise: str) -> Iterator[Branch]:
        """Open the block of each branch in turn. `otherwise` runs if no condition holds."""
        for number, branch in enumerate(branches):
            head = f"{'elif' if number else 'if'} {self.condition(branch.condition)}"
            with self.block("else" if number and branch.condition is True else head):
                yield branch
        if not branches or branches[-1].condition is not True:
            self.line(f"else: {otherwise}" if branches else otherwise)

    def local(self, purpose: str) -> str:
        """A new name for a variable."""
        self._local_count += 1
        return f"{purpose}_{self._local_count}"

    def constant(self, purpose: str, value: object) -> str:
        """The name under which the function finds an object."""
        self._globals[name := self.local(purpose)] = value
        return name

    def function(self) -> Any:
        """The compiled function. Its `source` attribute is there for debugging."""
        source = "\n".join(self._lines)
        exec(compile(source, "<generated from a binary grammar>", "exec"), self._globals)
        function = self._globals["generated"]
        function.source = source
        return function
