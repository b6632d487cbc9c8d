"""Lark grammars as pages: a diagram for each production, and a table of the terminals."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from vnaformats.generate.manual import document as doc
from vnaformats.generate.manual.diagrams import diagram
from vnaformats.generate.manual.prose import described, paragraphs, prose, rule_link, slug
from vnaformats.generate.manual.symbols import Symbols, anchor_of
from vnaformats.parsing.text.compiled import Compiled, definitions, our_grammar
from vnaformats.parsing.text.constraint_checks import Checker
from vnaformats.parsing.text.constraints import Constraint
from vnaformats.parsing.text.definition import Definition
from vnaformats.parsing.text.parts import Part

_NOTATION = (
    "Follow a diagram from left to right. A square box is a production, and a round box a ",
    doc.Link("terminal", anchor="terminals"),
    ". Text in quotes stands in the file as it is. A dashed box is a dialect: a departure from the "
    "specification that vnaformats accepts, and reports under the rule named in the box. Below "
    "each diagram is the same production as text. There, ? means optional, * means any number, + "
    "means at least one, and | separates alternatives.",
)
_PATTERNS = (
    "A pattern is a string in quotes or a regular expression between slashes, as Python reads "
    "them. An i after it means that letter case does not matter."
)


def title_block(name: str) -> tuple[str, str]:
    """The title and the introduction that a grammar's first comments give."""
    comments = our_grammar(name).opening
    return "".join(comments[:1]), "\n".join(comments[1:]).strip()


def text_blocks(name: str) -> Iterator[doc.Block]:
    """The page of one of our own grammars, in which everything must be described."""
    yield from paragraphs(title_block(name)[1], f"grammar {name}")
    yield from _Definitions(our_grammar(name), Checker(definitions(name)), is_ours=True).blocks()


def engine_blocks(engine: Any) -> Iterator[doc.Block]:
    """The page of a user's grammar."""
    grammar: Compiled = engine.compiled
    first = next(iter(grammar.definitions.values()))
    if grammar.opening and first.line != len(grammar.opening) + 1:  # else they describe that one
        yield from paragraphs("\n".join(grammar.opening), f"grammar {grammar.name}")
    start = doc.Link(doc.Code(engine.start), anchor=anchor_of(engine.start))
    yield doc.Paragraph(("A whole file is the production ", start, "."))
    yield from _Definitions(grammar, engine.reader.checker, is_ours=False).blocks()


class _Definitions:
    """The part of a page that defines the keywords, the productions and the terminals."""

    def __init__(self, grammar: Compiled, checker: Checker, *, is_ours: bool) -> None:
        self._grammar, self._checker, self._is_ours = grammar, checker, is_ours
        self._symbols = Symbols(grammar)

    def blocks(self) -> Iterator[doc.Block]:
        defined = self._grammar.definitions.values()
        productions = [one for one in defined if not (one.is_terminal or one.template)]
        yield from self._keyword_blocks(productions)
        if productions:
            yield doc.Heading(2, "Productions", "productions")
            yield doc.Paragraph(_NOTATION)
        for one in productions:
            yield from self._production_blocks(one)
        if terminals := [one for one in defined if one.is_terminal]:
            yield from self._terminal_blocks(terminals)

    def _keyword_blocks(self, productions: list[Definition]) -> Iterator[doc.Block]:
        rows = [
            (doc.Link(doc.Code(keyword), anchor=anchor_of(one.name)), _first_sentence(one))
            for one in productions
            if (keyword := self._symbols.keyword(one))
        ]
        if len(rows) > 1:
            yield doc.Heading(2, "Keywords", "keywords")
            yield doc.table(("Keyword", "Meaning"), rows)

    def _production_blocks(self, one: Definition) -> Iterator[doc.Block]:
        name = f"{one.name}{{{', '.join(one.parameters)}}}" if one.parameters else one.name
        title = doc.joined([doc.Code(name), self._symbols.keyword(one)], ": ")
        yield doc.Heading(3, title, anchor_of(one.name))
        if doc.plain(meaning := self._meaning(one)):
            yield doc.Paragraph(meaning)
        if one.verdicts.keys() - {"used"}:
            yield doc.Paragraph(tuple(_verdicts(one)))
        stem = self._grammar.name if self._is_ours else f"own-{slug(self._grammar.name)}"
        yield diagram(one, self._symbols, f"{stem}-{one.name}")
        yield doc.Paragraph((doc.Code(name), " = ", self._linked(one.part)))

    def _terminal_blocks(self, terminals: list[Definition]) -> Iterator[doc.Block]:
        yield doc.Heading(2, "Terminals", "terminals")
        yield doc.Paragraph(_PATTERNS)
        if ignored := [self._linked(Part("terminal", name)) for name in self._grammar.ignored]:
            yield doc.Paragraph(
                ("These may stand between any two tokens: ", doc.joined(ignored), ".")
            )
        rows = (
            (
                (doc.Target(anchor_of(one.name)), doc.Code(one.name)),
                self._written(one),
                self._meaning(one),
                self._pattern(one),
            )
            for one in terminals
        )
        yield doc.table(("Terminal", "Written as", "Meaning", "Pattern"), rows)

    def _written(self, terminal: Definition) -> doc.Text:
        if spelling := self._symbols.spelling(Part("terminal", terminal.name)):
            return doc.Code(spelling)
        examples = terminal.declared("Examples")
        return ("such as ", doc.Code(examples)) if examples else ""

    def _meaning(self, one: Definition) -> doc.Text:
        is_described = self._is_ours or one.description
        description = _description(one, self._grammar.name) if is_described else ""
        constraints = self._checker.constraints.get(one.name, ())
        return doc.joined([description, *map(_constraint, constraints)], " ")

    def _pattern(self, terminal: Definition) -> doc.Text:
        if Path(terminal.file).name == "common.lark" and self._grammar.name != "common":
            return "Imported from common.lark"
        if not terminal.has_body:
            return "Only declared: it has no pattern"
        return self._linked(terminal.part, is_spelt=False)

    def _linked(self, body: Part, *, is_spelt: bool = True) -> doc.Text:
        def shown(word: Part) -> doc.Span:
            code = doc.Code(self._symbols.label(word) if is_spelt and word.is_name else word.text)
            anchor = self._symbols.anchor(word)
            return doc.Link(code, anchor=anchor) if anchor else code

        words = tuple(one if isinstance(one, str) else shown(one) for one in body.words())
        return words or "(nothing)"


def _first_sentence(definition: Definition) -> doc.Text:
    sentence = re.split(r"(?<=\.) (?=[A-Z])", definition.description, maxsplit=1)[0]
    return prose(sentence) if sentence else ("It starts ", doc.Code(definition.name), ".")


def _constraint(constraint: Constraint) -> doc.Text:
    of_subject = f" of {constraint.subject}" if constraint.key in ("Range", "Size") else ""
    label = doc.Strong(constraint.key + (of_subject if constraint.subject else ""))
    return (label, f": {constraint.wording} (", rule_link(constraint.if_broken.code), ").")


def _description(definition: Definition, grammar: str) -> doc.Text:
    text = described(definition.description, f"{definition.name} in {grammar}.lark")
    if definition.dialect:
        return (doc.Strong("Dialect"), " (", rule_link(definition.dialect), "): ", text)
    return text


def _verdicts(definition: Definition) -> Iterator[doc.Span]:
    """The rules that the faults of a statement break. Those of `file` are the defaults."""
    subject = "a line" if definition.name == "file" else "it"
    for kind, verdict in definition.verdicts.items():
        if kind != "used":
            yield from (f"If {subject} is {kind}, see ", rule_link(verdict.code))
            yield f" (assumed: {verdict.assumed}). " if verdict.assumed else ". "
