"""Lark grammars as pages: a diagram for each production, and a table of the terminals."""

import re
from collections.abc import Iterator, Mapping
from itertools import takewhile

from vnaformats.generate.manual import document as doc
from vnaformats.generate.manual.diagrams import LITERAL, NAME, anchor_of, draw
from vnaformats.generate.manual.prose import described, paragraphs, rule_link
from vnaformats.parsing.text.grammar_comments import Definition, definitions, grammar_path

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
    lines = grammar_path(name).read_text("utf-8").splitlines()
    comments = [line[2:].strip() for line in takewhile(lambda one: one.startswith("//"), lines)]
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
            yield doc.Paragraph((doc.Code(one.name), " = ", _linked(one.body, grammar)))
    yield doc.Heading(2, "Terminals", "terminals")
    yield doc.Paragraph(_PATTERNS)
    yield doc.table(
        ("Terminal", "Pattern", "Meaning"),
        (
            (
                (doc.Target(anchor_of(one.name)), doc.Code(one.name)),
                doc.Code(re.sub(r"\n\s*", " ", one.body)),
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


def _linked(body: str, grammar: Mapping[str, Definition]) -> doc.Text:
    parts = re.split(f"({LITERAL}|{NAME})", re.sub(r"\n\s*", " ", body) or "(nothing)")
    return tuple(
        doc.Link(doc.Code(part), anchor=anchor_of(part))
        if part in grammar
        else doc.Code(part)
        if re.fullmatch(LITERAL, part)
        else part
        for part in parts
    )
