"""Lark grammars as pages: a diagram for each production, and a table of the terminals."""

from collections.abc import Iterator, Mapping

from vnaformats.generate.manual import document as doc
from vnaformats.generate.manual.diagrams import anchor_of, draw
from vnaformats.generate.manual.prose import described, paragraphs, rule_link
from vnaformats.parsing.text.compiled import definitions, our_grammar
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
    grammar = definitions(name)
    yield from paragraphs(title_block(name)[1], f"grammar {name}")
    yield doc.Heading(2, "Productions", "productions")
    yield doc.Paragraph(_NOTATION)
    for one in grammar.values():
        if not one.name.isupper():
            yield doc.Heading(3, doc.Code(one.name), anchor_of(one.name))
            yield doc.Paragraph(_description(one, name))
            if one.verdicts.keys() - {"used"}:
                yield doc.Paragraph(tuple(_verdicts(one)))
            yield doc.Diagram(f"{name}-{one.name}", f"Diagram of {one.name}", draw(one, grammar))
            yield doc.Paragraph((doc.Code(one.name), " = ", _linked(one.part, grammar)))
    yield doc.Heading(2, "Terminals", "terminals")
    yield doc.Paragraph(_PATTERNS)
    yield doc.table(
        ("Terminal", "Pattern", "Meaning"),
        (
            (
                (doc.Target(anchor_of(one.name)), doc.Code(one.name)),
                doc.Code(one.body),
                _description(one, name),
            )
            for one in grammar.values()
            if one.name.isupper()
        ),
    )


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
