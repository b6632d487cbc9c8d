"""The engine for a construct grammar, from a Python file or from the object itself."""

import ast
import sys
import traceback
from functools import cached_property
from pathlib import Path
from random import Random
from types import ModuleType
from typing import Any

import construct as cs

from vnaformats.diagnostics import Findings
from vnaformats.grammars.binary import fields, parts
from vnaformats.grammars.meanings import GrammarError
from vnaformats.io.source import Source
from vnaformats.parsing.binary.building import build
from vnaformats.parsing.binary.mistakes import Mistake, mistakes_in
from vnaformats.parsing.binary.patterns import signature_of
from vnaformats.parsing.binary.sampling import Sampler
from vnaformats.parsing.binary.walker import BinaryReader
from vnaformats.parsing.engine import Kind


class BinaryEngine:
    """`description` is the docstring of the grammar's file."""

    kind: Kind = "binary"

    def __init__(self, struct: Any, name: str, description: str = "") -> None:
        self.struct, self.name, self.description = struct, name, description

    def read(self, source: Source, findings: Findings) -> Any:
        trace = findings.trace
        if trace is not None and self._jumps:
            findings.trace = []
        try:
            reader = BinaryReader(
                self._data(source), findings, budget=source.budget, is_engine=True
            )
            tree = reader.parse(self.struct)
            reader.expect_end()
        finally:
            if trace is not None and self._jumps:
                traced: Any = findings.trace
                findings.trace = trace
                trace += sorted(traced, key=lambda field: field.start)
        return tree

    def build(self, tree: Any) -> bytes:
        return build(self.struct, tree)

    def sample(self, random: Random) -> bytes:
        return self._sampler.sample(random)

    def signature(self) -> bytes | None:
        return signature_of(self.struct)

    def _data(self, source: Source) -> bytes:
        """A gzip stream is unpacked, unless the grammar does that itself."""
        root = fields.bare(self.struct)
        if source.compressed and isinstance(root, cs.Compressed) and root.encoding == "gzip":
            return source.stored
        return source.data

    @cached_property
    def _sampler(self) -> Sampler:
        return Sampler(self.struct)

    @cached_property
    def _jumps(self) -> bool:
        """Whether fields may be read in another order than they are stored."""
        jumping = cs.Pointer | cs.Seek | cs.Union
        return any(isinstance(part, jumping) for part in parts.parts_in(self.struct))


def engine_of(struct: Any) -> BinaryEngine:
    """Raises GrammarError, which names the field with a mistake."""
    if not isinstance(struct, cs.Construct):
        raise TypeError(f"expected a field of construct, not {type(struct).__name__}")
    for mistake in mistakes_in(struct):
        raise GrammarError(_worded(mistake))
    title = struct.title if isinstance(struct, fields.Structure) else struct.name
    return BinaryEngine(struct, title or "grammar")


def load(path: Path, name: str = "file") -> BinaryEngine:
    """Run a Python file, and take the grammar that it calls `name`."""
    text = path.read_bytes()
    try:
        module = _run(text, path)
        struct = vars(module).get(name)
        mistakes = list(mistakes_in(struct)) if isinstance(struct, cs.Construct) else []
    except (Exception, SystemExit) as error:
        problem = error.msg if isinstance(error, SyntaxError) else error
        line = _line_of_error(error, path)
        raise GrammarError(f"{path}:{line}: {type(error).__name__}: {problem}") from error
    if not isinstance(struct, cs.Construct):
        line = _line_of(ast.parse(text), None, name)
        raise GrammarError(f"{path}:{line}: {_no_grammar(module, name, path)}")
    for mistake in mistakes:
        line = _line_of(ast.parse(text), mistake.field, mistake.word)
        raise GrammarError(f"{path}:{line}: {_worded(mistake)}")
    return BinaryEngine(struct, path.stem, module.__doc__ or "")


def _run(text: bytes, path: Path) -> ModuleType:
    """As a script would, the file can import the modules beside it."""
    module = ModuleType(f"vnaformats_grammar_{path.stem}")
    module.__file__, folder = str(path), str(path.resolve().parent)
    sys.modules[module.__name__] = module
    sys.path.insert(0, folder)
    try:
        exec(compile(text, str(path), "exec", dont_inherit=True), vars(module))
    finally:
        sys.path.remove(folder)
    return module


def _no_grammar(module: ModuleType, name: str, path: Path) -> str:
    if name in vars(module):
        return f"{name} is {type(vars(module)[name]).__name__}, not a field of construct"
    own = [key for key, one in vars(module).items() if isinstance(one, cs.Struct | cs.Renamed)]
    other = f", or choose one as in {path.name}:{own[-1]}" if own else ""
    return f"there is no grammar called {name}; give the whole file's structure that name{other}"


def _worded(mistake: Mistake) -> str:
    return f"in the field {mistake.field}: {mistake.problem}" if mistake.field else mistake.problem


def _line_of_error(error: BaseException, path: Path) -> int:
    if isinstance(error, SyntaxError) and error.filename == str(path):
        return error.lineno or 1
    frames = traceback.extract_tb(error.__traceback__)
    return next((one.lineno or 1 for one in reversed(frames) if one.filename == str(path)), 1)


def _line_of(tree: ast.AST, field: str | None, word: str) -> int:
    """The line of a word in the source, if possible in the definition of the named field."""
    nodes = list(ast.walk(tree))
    definitions: list[ast.AST] = [one for one in nodes if field and _defined_by(one) == field]
    for scope in (*definitions, tree):
        spelt = [one for one in ast.walk(scope) if isinstance(one, ast.expr) and _word(one) == word]
        if spelt:
            return min(one.end_lineno or one.lineno for one in spelt)
    return getattr(definitions[0], "lineno", 1) if definitions else 1


def _defined_by(node: ast.AST) -> object:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Div):
        return _word(node.left)
    return node.arg if isinstance(node, ast.keyword) else None


def _word(node: ast.AST) -> object:
    match node:
        case ast.Name(id=word) | ast.Attribute(attr=word) | ast.Constant(value=str(word)):
            return word
    return None
