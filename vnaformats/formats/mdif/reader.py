"""Reads the blocks of an MDIF file into a collection of networks."""

from typing import NamedTuple

import numpy as np

from vnaformats.diagnostics import Findings, Part
from vnaformats.formats.core.option_line import parse_assumption
from vnaformats.formats.mdif import rules
from vnaformats.formats.mdif.blocks import Block
from vnaformats.formats.mdif.networks import network_of
from vnaformats.formats.mdif.noise import add_noise
from vnaformats.formats.mdif.syntax import GRAMMAR, require_known_alternatives
from vnaformats.formats.mdif.variables import Values, name_of, settings_of, values_of
from vnaformats.io.source import Source
from vnaformats.model.collection import Collection
from vnaformats.model.network import Sweep
from vnaformats.model.variables import Setting, Settings
from vnaformats.parsing.text.documents import Document
from vnaformats.parsing.text.lines import read_text
from vnaformats.parsing.text.nodes import Node
from vnaformats.parsing.text.numbers import NumberReader


class _Member(NamedTuple):
    name: str
    sweep: Sweep
    settings: Settings


def read(source: Source, findings: Findings) -> Collection | None:
    require_known_alternatives()
    document = GRAMMAR.read(read_text(source.data, findings, literal=b""), findings)
    members = _Reader(document, source, findings).members()
    if not members and not findings.in_doubt:
        message = "no block has a frequency and complex matrix elements such as S[1,1] or n11x"
        findings.refuse(rules.NO_NETWORK, message, document.text.line_at(0).at())
    if findings.in_doubt:
        return None
    # Every variable gets a value for every member, even if only one block states it.
    cells = len(members) * len({name for member in members for name in member.settings})
    source.budget.spend("values", cells, "the table of variables", document.text.line_at(0).at())
    return Collection._swept(members)


class _Reader:
    def __init__(self, document: Document, source: Source, findings: Findings) -> None:
        self._document, self._budget, self._findings = document, source.budget, findings
        self._assumed = parse_assumption(source.assume)
        mark = GRAMMAR.spelling("_COMMENT_MARK").encode()
        self._numbers = NumberReader(document.text, findings, mark)
        self._nodes = document.tree.all("block", "descriptor_block", "compact_block")
        self._unread = findings.inventory(rules.NOT_READ, "block", self._nodes, _described)
        self._members: list[_Member] = []
        self._by_variables: dict[frozenset[tuple[str, Setting]], _Member] = {}
        self._above: _Member | None = None  # the network since the last VAR line

    def members(self) -> list[_Member]:
        """A comment belongs to the network whose block it is in, or else to the next network."""
        comments, start = [title.text for title in self._document.tree.statements("title")], 0
        for node in self._nodes:
            lines = node.statements()
            if not lines or any(line.mismatch for line in lines):
                continue
            stop = max(line.stop for line in lines)
            comments += self._document.comments(start, stop)
            start, owner = stop, None
            if node.name == "descriptor_block":
                comments += self._descriptor(node)
            elif node.statement("begin"):
                block = Block(node, self._numbers, self._findings)
                owner = self._block(block)
                comments += block.comments
            if owner:
                owner.sweep.comments, comments = owner.sweep.comments + comments, []
        self._numbers.finish()
        if self._members:
            self._members[-1].sweep.comments += comments + self._document.comments(start)
        return self._members

    def _descriptor(self, node: Node) -> list[str]:
        self._unread.claim(node)
        texts = [line.text for line in node.statements("variable", "descriptor_begin")]
        for run in node.statements("DESCRIPTOR_LINES"):
            texts += [line.text.strip() for line in self._document.text.lines(run.start, run.stop)]
        return list(filter(None, texts))

    def _block(self, block: Block) -> _Member | None:
        """Read a block, and return the member that it has gone into."""
        self._budget.spend("members", 1, "the number of blocks", block.begin.at())
        values = values_of(block.node, self._findings)
        with np.errstate(all="ignore"):
            if "NDATA" in block.begin:
                return self._noise(block, values)
            return self._network(block, values)

    def _network(self, block: Block, values: Values) -> _Member | None:
        sweep = network_of(block, self._assumed)
        if sweep is None:
            # Noise below a block that may be another network must not go to an earlier one.
            is_other_set = values or "ACDATA" in block.begin or block.with_role("element")
            self._above = None if is_other_set else self._above
            return None
        self._unread.claim(block.node)
        name = name_of(values) or block.begin.get("ACDATA", "BLOCK_NAME") or "data"
        settings = dict(settings_of(values))
        for column in block.columns:  # a text that is the same in every row describes the block
            texts = set(block.texts.get(column.first, ()))
            if len(texts) == 1 and column.name not in settings:
                settings[column.name] = Setting(texts.pop())
                block.unread.claim(column)
        self._above = self._by_variables[_key(values)] = _Member(name, sweep, settings)
        self._members.append(self._above)
        return self._above

    def _noise(self, block: Block, values: Values) -> _Member | None:
        """An NDATA block without rows says that there are no noise parameters."""
        self._unread.claim(block.node)
        owner = self._above
        if values and not (owner and _key(values) <= owner.settings.items()):
            owner = self._above = self._by_variables.get(_key(values))
        if block.has_rows:
            add_noise(block, owner.sweep if owner else None, self._assumed)
        return owner


def _key(values: Values) -> frozenset[tuple[str, Setting]]:
    return frozenset((name, value.setting) for name, value in values.items())


def _described(block: Node) -> Part:
    lines = block.statements()
    opening = block.statement("begin", "descriptor_begin", "compact_begin") or lines[0]
    variables = [line.text for line in block.statements("variable")]
    return Part(", ".join([*variables, opening.text]), opening.at())
