"""Descriptions from the grammars as text of the manual, with their rule codes linked."""

import re
from inspect import cleandoc

from vnaformats.diagnostics.rule import DECLARED
from vnaformats.generate.manual.document import Link, Paragraph, Text, Undescribed


def slug(name: str) -> str:
    return re.sub(r"\W+", "-", name.lower()).strip("-")


def family_of(code: str) -> str:
    """The letters of a rule's code, such as TS, which name its family."""
    return code[:-3]


def rules_page(family: str) -> str:
    return f"rules-{family.lower()}"


def rule_link(code: str) -> Link:
    return Link(code, rules_page(family_of(code)), code.lower())


def layout_page(grammar: str) -> str:
    """The page of a grammar file, which is named relative to `grammars/`."""
    return slug(grammar.rpartition(".")[0]).replace("_", "-")


def prose(text: str) -> Text:
    parts = re.split(r"\b([A-Z]\w{1,2}\d{3})\b", " ".join(text.split()))
    return tuple(rule_link(part) if part in DECLARED else part for part in parts)


def described(description: str | None, what: str) -> Text:
    return prose(description) if description and description.strip() else Undescribed(what)


def paragraphs(text: str | None, what: str) -> list[Paragraph]:
    return [Paragraph(described(part, what)) for part in cleandoc(text or "").split("\n\n")]


def title_of(text: str | None) -> str:
    """The words that a docstring or annotation starts with."""
    return re.split(r"[,:.]\s|\.$| \(", " ".join((text or "").split()), maxsplit=1)[0]


def listed(words: list[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
