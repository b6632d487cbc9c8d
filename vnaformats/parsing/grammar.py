"""A grammar of any kind, as users load it: construct, Lark or XSD."""

from __future__ import annotations

import os
import warnings
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING, Any

from vnaformats.diagnostics import ConformanceWarning, Findings, Refusal, Report
from vnaformats.diagnostics.report import describe_all
from vnaformats.grammars.meanings import GrammarError
from vnaformats.io import rules
from vnaformats.io.source import Readable, Source
from vnaformats.model.errors import caller_level

if TYPE_CHECKING:
    from vnaformats.io.limits import Limits
    from vnaformats.parsing.engine import Engine

_KINDS = "a Lark file (.lark), an XML schema (.xsd) or a construct struct (.py or .py:name)"


class Grammar:
    """The layout of a format, which can parse, check and build its files.

    Make one with `Grammar.load`.
    """

    def __init__(self, engine: Engine, origin: Any) -> None:
        self._engine, self._origin = engine, origin

    @classmethod
    def load(cls, grammar: str | os.PathLike[str] | Any) -> Grammar:
        """Load "acme.lark", "acme.xsd", "acme.py", "acme.py:name" or a construct object.

        A `.py` file is run as code, and its struct has the name `file` unless another is given.
        A mistake in the grammar raises GrammarError, which names its file and line.
        """
        if isinstance(grammar, Grammar):
            return grammar
        if not isinstance(grammar, str | os.PathLike):
            from vnaformats.parsing.binary.loading import engine_of

            return cls(engine_of(grammar), grammar)
        path, name = split_root(os.fspath(grammar))
        origin = os.path.abspath(grammar)  # noqa: PTH100 - it may end in ":name"
        return cls(_engine_in(path, name), origin)

    @property
    def name(self) -> str:
        """The name of the grammar's file without its extension, or the name of its struct."""
        return self._engine.name

    def parse(self, source: Readable, *, limits: Limits | None = None) -> Any:
        """The tree of a path, bytes or an open file.

        Raises FormatError with the place of each fault. If the grammar says what to assume for
        every fault in the file, you get the tree and one ConformanceWarning.
        """
        opened, findings = Source.of(source, limits), Findings()
        tree = self._read(opened, findings)
        if findings.in_doubt:
            raise findings.as_error(opened.name)
        found = [one for one in findings.diagnostics() if one.severity == "error" or one.assumed]
        if found:
            warning = ConformanceWarning(describe_all(opened.name, found), found)
            warnings.warn(warning, stacklevel=caller_level())
        return tree

    def check(self, source: Readable, *, limits: Limits | None = None) -> Report:
        """Check a path, bytes or an open file. Bad content is reported, never raised."""
        opened, findings = Source.of(source, limits), Findings()
        self._read(opened, findings)
        stopped_by = tuple(findings.stopped_by)
        return Report(opened.name, self.name, findings.diagnostics(), stopped_by=stopped_by)

    def build(self, tree: Any) -> bytes:
        """The file for a tree that `parse` gave, or for nested dictionaries and lists."""
        return self._engine.build(tree)

    def samples(self, count: int, seed: int | None = None) -> list[bytes]:
        """Valid files, generated at random. The same seed gives the same files."""
        random = Random(seed)
        return [self._engine.sample(random) for _ in range(count)]

    def __reduce__(self) -> tuple[Any, ...]:
        """An engine holds generated code, so another process loads the grammar again."""
        return Grammar.load, (self._origin,)

    def __repr__(self) -> str:
        return f"<Grammar {self.name}, {self._engine.kind}>"

    def _read(self, source: Source, findings: Findings) -> Any:
        try:
            return self._engine.read(source, findings)
        except Refusal as refusal:
            findings.stop(refusal)
        except MemoryError:
            findings.stop(Refusal(rules.LIMIT, rules.OUT_OF_MEMORY))
        return None


def split_root(grammar: str) -> tuple[Path, str | None]:
    """The file and the name in "acme.py:name". A drive such as C: is part of the file."""
    file, _, name = grammar.rpartition(":")
    is_named = file.lower().endswith(".py") and name.isidentifier()
    return (Path(file), name) if is_named else (Path(grammar), None)


def _engine_in(path: Path, name: str | None) -> Engine:
    extension = path.suffix.lower()
    if extension not in (".lark", ".xsd", ".py"):
        raise GrammarError(f"{path}: a grammar is {_KINDS}.")
    if not path.is_file():
        raise GrammarError(f"{path}: there is no such grammar file.")
    if extension == ".lark":
        from vnaformats.parsing.text import loading as text

        return text.load(path)
    if extension == ".xsd":
        from vnaformats.parsing.xml import loading as xml

        return xml.load(path)
    from vnaformats.parsing.binary import loading as binary

    return binary.load(path, name or "file")
