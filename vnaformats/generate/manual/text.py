"""Lark grammars as pages: a diagram for each production, and a table of the terminals."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from vnaformats.generate.manual import document as doc
from vnaformats.generate.manual.diagrams import anchor_of, draw
from vnaformats.generate.manual.prose import described, paragraphs, rule_link, slug
from vnaformats.parsing.text.compiled import Compiled, definitions, our_grammar
from vnaformats.parsing.text.constraint_checks import Checker, verdict_on_breach
from vnaformats.parsing.text.constraints import Constraint
from vnaformats.parsing.text.definition import Definition
from vnaformats.parsing.text.parts import Part

_NOTATION = (
    "Follow a diagram from left to right. A square box is a production, and a round box a ",
    doc.Link("terminal", anchor="terminals"),
    ", shown in quotes if it is one fixed string. A dashed box is a dialect: a departure from the "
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
    yield from _definition_blocks(our_grammar(name), Checker(definitions(name)), is_ours=True)


def engine_blocks(engine: Any) -> Iterator[doc.Block]:
    """The page of a user's grammar."""
    grammar: Compiled = engine.compiled
    first = next(iter(grammar.definitions.values()))
    if grammar.opening and first.line != len(grammar.opening) + 1:  # else they describe that one
        yield from paragraphs("\n".join(grammar.opening), f"grammar {grammar.name}")
    start = doc.Link(doc.Code(engine.start), anchor=anchor_of(engine.start))
    yield doc.Paragraph(("A whole file is the production ", start, "."))
    yield from _definition_blocks(grammar, engine.reader.checker, is_ours=False)


def _definition_blocks(
    grammar: Compiled, checker: Checker, *, is_ours: bool
) -> Iterator[doc.Block]:
    defined = grammar.definitions

    def meaning(one: Definition) -> doc.Text:
        description = _description(one, grammar.name) if is_ours or one.description else ""
        return doc.joined(
            [description, *map(_constraint, checker.constraints.get(one.name, ()))], " "
        )

    def pattern(one: Definition) -> doc.Text:
        is_shared = Path(one.file).name == "common.lark" and grammar.name != "common"
        return f"Imported from {Path(one.file).name}" if is_shared else doc.Code(one.body)

    productions = [one for one in defined.values() if not (one.is_terminal or one.template)]
    if productions:
        yield doc.Heading(2, "Productions", "productions")
        yield doc.Paragraph(_NOTATION)
    for one in productions:
        name = f"{one.name}{{{', '.join(one.parameters)}}}" if one.parameters else one.name
        yield doc.Heading(3, doc.Code(name), anchor_of(one.name))
        if doc.plain(meaning(one)):
            yield doc.Paragraph(meaning(one))
        if one.verdicts.keys() - {"used"}:
            yield doc.Paragraph(tuple(_verdicts(one)))
        file_name = f"{grammar.name if is_ours else 'own-' + slug(grammar.name)}-{one.name}"
        yield doc.Diagram(file_name, f"Diagram of {one.name}", draw(one, defined))
        yield doc.Paragraph((doc.Code(name), " = ", _linked(one.part, defined)))
    yield doc.Heading(2, "Terminals", "terminals")
    yield doc.Paragraph(_PATTERNS)
    if grammar.ignored:
        ignored = doc.joined(_linked(Part("terminal", name), defined) for name in grammar.ignored)
        yield doc.Paragraph(("These may stand between any two tokens: ", ignored, "."))
    rows = (
        ((doc.Target(anchor_of(one.name)), doc.Code(one.name)), pattern(one), meaning(one))
        for one in defined.values()
        if one.is_terminal
    )
    yield doc.table(("Terminal", "Pattern", "Meaning"), rows)


def _constraint(constraint: Constraint) -> doc.Text:
    of_subject = f" of {constraint.subject}" if constraint.key in ("Range", "Size") else ""
    label = doc.Strong(constraint.key + (of_subject if constraint.subject else ""))
    return (label, f": {constraint.wording} (", rule_link(verdict_on_breach(constraint).code), ").")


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


def _linked(body: Part, grammar: Mapping[str, Definition]) -> doc.Text:
    return tuple(_word(word, grammar) for word in body.words()) or "(nothing)"


def _word(word: Part | str, grammar: Mapping[str, Definition]) -> doc.Span:
    if isinstance(word, str):
        return word
    if not word.is_name or word.text not in grammar:
        return doc.Code(word.text)
    return doc.Link(doc.Code(word.text), anchor=anchor_of(grammar[word.text].template or word.text))
