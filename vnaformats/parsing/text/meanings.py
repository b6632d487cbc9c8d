"""Checks, when a format is loaded, that its code has a meaning for all that its grammar allows."""

from collections.abc import Collection, Mapping
from itertools import groupby
from math import inf

from vnaformats.grammars.meanings import GrammarError, require_meanings
from vnaformats.parsing.text.conventions import COMMENT_MARK, LINE_END
from vnaformats.parsing.text.definition import Definition
from vnaformats.parsing.text.engine import Grammar
from vnaformats.parsing.text.parts import Part


def require_children(
    grammar: Grammar, production: str, *choices: Collection[str], others: Collection[str] = ()
) -> None:
    """Raise GrammarError unless the code can understand every node of this production.

    The node must always have exactly one child from each of `choices`. It may also have `others`,
    and dialects, which the engine reports. The grammar need not use all of these names.
    """
    definitions = grammar.definitions
    stated = [name for name in grammar.alternatives(production) if not definitions[name].dialect]
    known = [name for names in (*choices, others) for name in names]
    where = f"{production} in {grammar.name}.lark"
    require_meanings(where, stated, known, optional=known)
    definition = definitions[production]
    is_renamed = any(part.kind == "alias" for part in definition.part.walk())
    if is_renamed or "?" in definition.modifiers:
        raise GrammarError(f"The node of {where} must keep its name, which vnaformats looks for.")
    for names in choices:
        if _occurrences(definition.part, names, definitions) != (1, 1):
            raise GrammarError(
                f"Each alternative of {where} must have exactly one of these names, from which "
                f"vnaformats takes its meaning: {', '.join(names)}."
            )


def require_order(grammar: Grammar, name: str, *wanted: str) -> None:
    """Raise GrammarError unless these parts of a definition can only come in this order."""
    body = grammar.definitions[name].part
    found = []
    for part in body.parts if body.kind == "sequence" else [body]:
        names = set(part.names())
        for inlined in [one for one in names if one.startswith("_") and one.islower()]:
            names.update(grammar.alternatives(inlined))
        if names := names.intersection(wanted):
            found.append(names)
    if [names for names, _ in groupby(found)] != [{one} for one in wanted]:
        raise GrammarError(
            f"{name} in {grammar.name}.lark must have these parts in this order, on which "
            f"vnaformats relies: {', '.join(wanted)}."
        )


def require_comment_mark(grammar: Grammar) -> None:
    """Raise GrammarError if the line end, which takes the comments, has another mark for them."""
    comment = f"{grammar.spelling(COMMENT_MARK)} text\n".encode()
    if not grammar.byte_pattern(LINE_END).fullmatch(comment):
        raise GrammarError(
            f"{LINE_END} in {grammar.name}.lark must take the comments of {COMMENT_MARK}."
        )


def _occurrences(
    part: Part, names: Collection[str], definitions: Mapping[str, Definition], *inside: str
) -> tuple[float, float]:
    """The fewest and the most children with one of these names that a part can give."""
    if part.kind == "production" and part.text.startswith("_"):
        if part.text in inside:
            return 0, inf
        return _occurrences(definitions[part.text].part, names, definitions, part.text, *inside)
    if not part.parts:
        return (1, 1) if part.is_name and part.text in names else (0, 0)
    ranges = (_occurrences(inner, names, definitions, *inside) for inner in part.parts)
    fewest, most = zip(*ranges, strict=True)
    if part.kind == "choice":
        return min(fewest), max(most)
    return sum(fewest) * part.least, sum(most) and sum(most) * (part.most or inf)
