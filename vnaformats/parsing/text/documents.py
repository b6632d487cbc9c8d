"""A parsed file: its tree, its statements in order, its comments and its faults."""

from bisect import bisect_left

from vnaformats.parsing.text.faults import Fault, FaultFinder
from vnaformats.parsing.text.line_parser import Reduction
from vnaformats.parsing.text.lines import decode
from vnaformats.parsing.text.nodes import Node, Statement
from vnaformats.parsing.text.runs import end_of_content
from vnaformats.parsing.text.scanner import Move, Scanner

_LONG_GAP = 1 << 10


class Document:
    """What the engine made of a text.

    `tree` is the node of `file`. It has every line, but a missing statement has no node. A
    misplaced one is in its proper place if that was empty, and otherwise where it stands.
    `statements` has the same lines and runs in the order of the file.
    """

    def __init__(
        self, scanner: Scanner, moves: list[Move], ending: list[Reduction], once: frozenset[str]
    ) -> None:
        self.text, self._automaton, self._once = scanner.text, scanner.automaton, once
        self._parser = scanner.automaton.parser
        self._finder = FaultFinder(self._parser, self.text)
        self.statements: list[Statement] = []
        is_regular = True
        for _, _, statement, step in moves:
            if statement is None or step is None or statement.mismatch:
                is_regular = False
            if statement is not None:
                self.statements.append(statement)
                for node in statement.dialects:
                    self._finder.dialect(node, statement)
        first = self.statements[0].start if self.statements else len(self.text.data)
        self._gaps = [(0, first), *[statement.gap for statement in self.statements]]
        self.tree = self._build(moves if is_regular else self._finder.settle(moves), ending)
        self.faults: list[Fault] = self._finder.faults

    def comments(self, start: int = 0, stop: int | None = None) -> list[str]:
        """The comments that start between two offsets, without their marks and outer blanks.

        Those inside a run are left out: its vector routine finds them.
        """
        pattern, data = self._automaton.comment, self.text.data
        stop = len(data) if stop is None else stop
        found: list[bytes] = []
        gaps = self._gaps
        for index in range(max(bisect_left(gaps, (start, 0)) - 1, 0), len(gaps) if pattern else 0):
            begin, end = gaps[index]
            if begin >= stop:
                break
            if pattern and end - begin > 1 and end > start:
                if end - begin > _LONG_GAP:
                    end = end_of_content(data, begin, end)
                found += pattern.findall(data, max(begin, start), min(end, stop))
        if not found:
            return []
        joined = b"\n".join(found)
        texts = joined.decode().split("\n") if joined.isascii() else map(decode, found)
        return list(map(str.strip, texts))

    def _build(self, moves: list[Move], ending: list[Reduction]) -> Node:
        nodes: list[Node] = []
        marks: list[int] = []  # for each symbol on the parser's stack, its first node
        for _, _, statement, step in moves:
            if step is not None:
                if step.before:
                    self._reduce(step.before, nodes, marks)
                marks.append(len(nodes))
            if statement is not None:
                nodes.append(statement)
            if step is not None:
                self._reduce(step.after, nodes, marks)
        self._reduce(ending[:-1], nodes, marks)
        return self._section("file", nodes)

    def _reduce(self, reductions: list[Reduction], nodes: list[Node], marks: list[int]) -> None:
        for length, name, is_optional in reductions:
            if not length:
                marks.append(len(nodes))
            elif length > 1:
                del marks[1 - length :]
            if name and not (is_optional and len(nodes) == marks[-1] + 1):
                nodes[marks[-1] :] = [self._section(name, nodes[marks[-1] :])]

    def _section(self, name: str, children: list[Node]) -> Node:
        section = Node(name, children, self._parser.known)
        if name in self._parser.dialects and (opening := section.statement()):
            self._finder.dialect(section, opening)
        seen: dict[str, Node] = {}
        for child in children if self._once else ():
            if child.name in self._once and seen.setdefault(child.name, child) is not child:
                again, first = _opening(child), _opening(seen[child.name])
                if again and first:
                    self._finder.repeated(child.name, again, first)
        return section


def _opening(node: Node) -> Statement | None:
    return node if isinstance(node, Statement) else node.statement()
