"""The engine for any Lark grammar, as `vf.Grammar` uses it."""

from __future__ import annotations

import re
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING, Any, Literal

from vnaformats.diagnostics import Findings, Rule
from vnaformats.diagnostics.catalogue import all_rules
from vnaformats.diagnostics.rule import DECLARED
from vnaformats.grammars.meanings import GrammarError
from vnaformats.io.source import Source
from vnaformats.parsing.text.compiled import Compiled, our_grammar
from vnaformats.parsing.text.conventions import FILE, LINE_END, grammar_path, is_run
from vnaformats.parsing.text.definition import CONSTRAINTS, Definition, Verdict
from vnaformats.parsing.text.reading import Reader
from vnaformats.parsing.text.trees import TreeNode

if TYPE_CHECKING:
    from vnaformats.parsing.text.building import Builder
    from vnaformats.parsing.text.sampling import Sampler

_LIKE_A_CONSTRAINT = re.compile(rf"// *(?:{'|'.join(CONSTRAINTS)})(?: of \w+)?: ")
# A word and a colon, then what only a constraint would say: bounds, or names from the grammar.
_MISSPELT = re.compile(
    r"\s*// *(\w+)(?: of \w+)? *: *"
    r"(?:(?:[-+.\d]\S* to|at least|at most|above|below) [-+.\d]\S*|(\w+(?:, *\w+)*)\.?)\s*"
)
_FORMS_FOR_RUNS = {
    "Separator": (r'"[,;:|]"', '";"'),
    "Numbers": ("complex", "complex"),
    "Goes on over": ("numeric lines", "numeric lines"),
    "Goes on up to": (r"[!-~](?: [!-~])*", "# ["),
}
_SETTING = re.compile(r"(Start|Parser): (\w+)\.?")


class TextEngine:
    """Reads, builds and generates the files of one grammar."""

    kind: Literal["text"] = "text"

    def __init__(self, grammar: Compiled) -> None:
        self.compiled, self.name = grammar, grammar.name
        settings = {
            found[1]: (found[2], line)
            for line, comment in enumerate(grammar.opening, 1)
            if (found := _SETTING.fullmatch(comment))
        }
        self.start = _start_of(grammar, *settings.get("Start", ("", 1)))
        algorithm, line = settings.get("Parser", ("", 1))
        if algorithm.lower() not in ("", "lalr", "earley"):
            raise GrammarError(f"{grammar.path}:{line}: the parser is either LALR or Earley")
        is_strict = _uses_our_conventions(grammar)
        self.reader = Reader(grammar, self.start, algorithm.lower(), is_strict=is_strict)
        definitions = grammar.definitions.values()
        if is_strict:
            _check_declarations(grammar)
        self.rules = [rule for one in definitions for rule in self._rules_of(one, is_strict)]

    def read(self, source: Source, findings: Findings) -> TreeNode | None:
        return self.reader.read(source, findings)

    def build(self, tree: Any) -> bytes:
        return self._builder.build(tree)

    def sample(self, random: Random) -> bytes:
        return self._sampler.sample(random)

    def signature(self) -> bytes | None:
        from vnaformats.parsing.text.signature import signature_of

        return signature_of(self.reader)

    @cached_property
    def _builder(self) -> Builder:
        from vnaformats.parsing.text.building import Builder

        return Builder(self.reader)

    @cached_property
    def _sampler(self) -> Sampler:
        from vnaformats.parsing.text.sampling import Sampler

        return Sampler(self.reader)

    def _rules_of(self, definition: Definition, is_strict: bool) -> list[Rule]:
        """The rules that the comments of a definition name."""
        codes = [(definition.dialect, definition.line)]
        for one in definition.declarations:
            if one.key.startswith("If "):
                if is_strict and not Verdict.of(one.argument):
                    problem = f"write this like '{one.key}: ACM001, refused.'"
                    raise definition.mistake(problem, one.line)
                codes.append((getattr(Verdict.of(one.argument), "code", None), one.line))
        for constraint in self.reader.checker.constraints.get(definition.name, ()):
            codes.append((constraint.verdict and constraint.verdict.code, constraint.line))
        for code, line in codes:
            if code and code not in DECLARED and code not in all_rules():
                problem = f"there is no rule {code}; make its vf.Rule before the grammar is loaded"
                raise definition.mistake(problem, line)
        return [DECLARED[code] for code, _ in codes if code]


def load(path: Path) -> TextEngine:
    """A mistake in the grammar raises GrammarError, which names its file and line."""
    is_ours = path.resolve() == grammar_path(path.stem).resolve()
    return TextEngine(our_grammar(path.stem) if is_ours else Compiled(path))


def _uses_our_conventions(grammar: Compiled) -> bool:
    files = {Path(one.file) for one in grammar.definitions.values()}
    return {FILE, LINE_END} <= grammar.definitions.keys() or grammar_path("common") in files


def _check_declarations(grammar: Compiled) -> None:
    """A declaration that would have no effect is a mistake."""
    attached = set()
    for definition in grammar.definitions.values():
        for key, _, argument, line in definition.declarations:
            attached.add(line)
            form, example = _FORMS_FOR_RUNS.get(key, ("", ""))
            if form and not (is_run(definition.name) and re.fullmatch(form, argument)):
                problem = f"write this like '{key}: {example}.', above a terminal such as ROWS"
                raise definition.mistake(problem, line)
    for line, text in enumerate(grammar.path.read_text("utf-8").split("\n"), 1):
        if _LIKE_A_CONSTRAINT.search(text) and line not in attached:
            problem = "a constraint must have a line of its own, directly above its definition"
            raise GrammarError(f"{grammar.path}:{line}: {problem}")
        if line not in attached and (key := _constraint_meant(text, grammar)):
            problem = f"to make this a constraint, write '{key}:' directly above its definition"
            raise GrammarError(f"{grammar.path}:{line}: {problem}; otherwise use other words")


def _constraint_meant(comment: str, grammar: Compiled) -> str:
    """The constraint that a comment such as `count: table.` was meant to be, if any."""
    found = _MISSPELT.fullmatch(comment)
    if not found or (found[2] and "," not in found[2] and found[2] not in grammar.definitions):
        return ""
    return "".join(get_close_matches(found[1].capitalize(), CONSTRAINTS, 1, cutoff=0.8))


def _start_of(grammar: Compiled, stated: str, line: int) -> str:
    """The stated production, else one with a usual name, else the first that no other uses."""
    definitions = grammar.definitions
    productions = [
        name for name, one in definitions.items() if not (one.is_terminal or one.parameters)
    ]
    if not productions or (stated and stated not in productions):
        wanted = f"no production {stated}" if stated else "no production, such as start or file"
        raise GrammarError(f"{grammar.path}:{line}: the grammar has {wanted}")
    if "start" in productions and definitions["start"].body != FILE:
        usual = ["start"]
    else:
        usual = [FILE, "file_input"]
    candidates = (stated, *usual, *grammar.unused_productions(), productions[0])
    return next(name for name in candidates if name in productions)
