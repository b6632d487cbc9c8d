"""Reads a file by any grammar: with the line engine if the grammar fits it, and else with Lark."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property

from vnaformats.diagnostics import Findings, Refusal
from vnaformats.io.limits import Budget, Limits
from vnaformats.io.source import Source
from vnaformats.parsing.text import general_rules
from vnaformats.parsing.text.compiled import Compiled
from vnaformats.parsing.text.constraint_checks import Checker
from vnaformats.parsing.text.conventions import ANY_LINE, COMMENT_MARK, FILE, LINE_END, is_rows
from vnaformats.parsing.text.engine import Grammar
from vnaformats.parsing.text.faults import Fault, fault_of
from vnaformats.parsing.text.lark_parser import LarkParser
from vnaformats.parsing.text.line_fitness import fits_the_line_engine
from vnaformats.parsing.text.lines import Text, decode, plain_text
from vnaformats.parsing.text.numbers import warn_if_cut
from vnaformats.parsing.text.tracing import declared_columns, traced
from vnaformats.parsing.text.trees import ParsedText, TreeNode, view_of
from vnaformats.parsing.text.wording import name_of

_FAULTS_OF_SYNTAX = ("malformed", "unknown", "missing", "misplaced", "repeated")
_GENERAL_CODES = general_rules.MALFORMED.code[:-3]


class Reader:
    """`patterns` has the regular expression of each terminal, also of those without a name."""

    def __init__(self, grammar: Compiled, start: str, algorithm: str, *, is_strict: bool) -> None:
        self.grammar, self.start, self.definitions = grammar, start, grammar.definitions
        self.patterns = grammar.patterns
        if not grammar.is_stored:
            grammar.notation.check_tokens(start)
        self.checker = Checker(self.definitions, is_strict=is_strict)
        self.structure = self.checker.structure
        self._algorithm, self._lines = algorithm, None
        if (
            start == FILE
            and algorithm != "earley"
            and fits_the_line_engine(grammar, self.structure)
        ):
            self._lines = Grammar(grammar)
        else:
            _ = self._lark  # its mistakes are to show at load
        self._known = frozenset({*self.structure.known, *self.patterns})
        # The grammar does not judge the numbers in these runs, so they are decoded at once.
        self._unjudged = {
            name
            for name, one in self.definitions.items()
            if is_rows(name) and one.declared("Goes on over") and ANY_LINE not in self.definitions
        }

    def read(self, source: Source, findings: Findings) -> TreeNode | None:
        tree, faults = self.parse(source, findings)
        if tree is not None:
            tree._file.findings = findings
            faults += self.checker.faults(tree, is_whole=not faults)
            runs = list(tree._named(self._unjudged))
            for run in runs:
                tree._file.table_of(run)
            if runs and runs[-1].stop == len(tree._file.text.data):
                warn_if_cut(tree._file.text, findings)
            tree._file.findings = None
        for fault in faults:
            is_general = fault.rule.code.startswith(_GENERAL_CODES)
            topic = f"{fault.at.line} {fault.message}" if is_general else fault.topic
            fault._replace(topic=topic).report(findings)
        return tree

    def parse(self, source: Source, findings: Findings) -> tuple[TreeNode | None, list[Fault]]:
        """The tree and its faults, before the constraints are checked."""
        text, trace = plain_text(source.data), None if findings.trace is None else list[object]()
        if self._lines is None:
            result = self._with_lark(source, text, trace)
        else:
            result = self._with_line_engine(self._lines, source, text, trace, findings)
        if findings.trace is not None and trace:
            findings.trace += trace
            if result[0] is not None:
                findings.trace += declared_columns(result[0], self.grammar)
        return result

    def source_of(self, content: bytes) -> Source:
        """A file that was generated or built here."""
        return Source(self.grammar.name, content, Budget(Limits()))

    @cached_property
    def _lark(self) -> LarkParser:
        return LarkParser(self.grammar, self.start, self._algorithm)

    @cached_property
    def _comment(self) -> re.Pattern[bytes] | None:
        mark = self.patterns.get(COMMENT_MARK)
        return re.compile(rb"(?:%b)([^\r\n]*)" % mark.encode()) if mark else None

    def _file(self, source: Source, text: Text) -> ParsedText:
        return ParsedText(source.name, text, self.structure, self._known, self._comment)

    def _with_line_engine(
        self,
        engine: Grammar,
        source: Source,
        text: Text,
        trace: list[object] | None,
        findings: Findings,
    ) -> tuple[TreeNode | None, list[Fault]]:
        """This engine knows less than Lark, so it refuses no file that Lark accepts."""
        if not re.fullmatch(self.patterns[LINE_END], "\r\n"):
            text = Text(text.data.replace(b"\r\n", b"\n"), has_controls=text.has_controls)
        try:
            document = engine.parse(text, trace=trace, with_constraints=False)
        except RecursionError:
            return self._with_lark(source, text, trace)
        except Refusal:
            tree, faults = self._with_lark(source, text, trace)
            if tree is not None:
                return tree, faults
            faults[0].report(findings)
            raise
        is_faulty = any(fault.kind in _FAULTS_OF_SYNTAX for fault in document.faults)
        if is_faulty and ANY_LINE not in self.definitions:
            tree, faults = self._with_lark(source, text, None)
            if tree is not None:
                if trace is not None:
                    trace[:] = traced(tree, self.grammar)
                return tree, faults
        tree = view_of(document.tree, self._file(source, text))
        tree.start, tree.stop = 0, len(text.data)
        return tree, document.faults

    def _with_lark(
        self, source: Source, text: Text, trace: list[object] | None
    ) -> tuple[TreeNode | None, list[Fault]]:
        best = None
        for content in self._spellings(decode(text.data), source.data):
            outcome = self._lark.parse(content, source.budget)
            lines_read = content.count("\n", 0, outcome.position)
            if best is None or outcome.fault is None or lines_read > best[2]:
                best = outcome, content, lines_read
            if outcome.fault is None:
                break
        assert best is not None
        outcome, content, _ = best
        text = Text(content.encode(), has_controls=text.has_controls)
        tree = self._lark.view_of(outcome.trees, content, self._file(source, text))
        if trace is not None:
            trace += traced(tree, self.grammar, is_whole=outcome.fault is None)
        if outcome.fault is None:
            return tree, list(self._declared_faults(tree))
        offset = len(content[: outcome.position].encode())
        at = text.locate(offset) if offset < len(text.data) else text.end()
        return None, [fault_of(self.definitions, "malformed", self.start, outcome.fault, at)]

    def _spellings(self, content: str, raw: bytes) -> Iterator[str]:
        """The text as it is, then with the line ends that the grammar may be written for."""
        if raw.count(b"\r") > content.count("\r") and b"\0" not in raw:
            yield decode(raw)
        yield content
        plain = content.replace("\r\n", "\n")
        if LINE_END in self.definitions and plain and not plain.endswith("\n"):
            plain += "\n"
        if plain != content:
            yield plain

    def _declared_faults(self, tree: TreeNode) -> Iterator[Fault]:
        """The dialects and repetitions in Lark's tree, which the line engine finds by itself."""
        dialects = {name for name, one in self.definitions.items() if one.dialect}
        once = {name for name, one in self.definitions.items() if "repeated" in one.verdicts}
        nodes = [tree] if dialects or once else []
        for node in nodes:
            nodes += node.children
            if node.name in dialects:
                phrase = name_of(self.definitions, node.name)
                yield fault_of(self.definitions, "dialect", node.name, phrase, node.at())
            first: dict[str, TreeNode] = {}
            for child in node.children:
                if child.name in once and first.setdefault(child.name, child) is not child:
                    line = first[child.name].line.number
                    message = f"{name_of(self.definitions, child.name)} is already on line {line}"
                    yield fault_of(self.definitions, "repeated", child.name, message, child.at())
