"""The counts and conditions of a binary grammar, as values if they are known or else as text."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from construct.expr import ExprMixin

from vnaformats.grammars.binary.expressions import ELEMENT, Name, Operation, Term, term_of

# The fields whose values are fixed, nested as in construct's context.
Known = Mapping[str, Any]

_OR, _AND, _COMPARISON, _SHIFT, _SUM, _PRODUCT, _ATOM = range(7)
_OPERATORS = {
    "|": ("or", _OR),
    "^": ("xor", _OR),
    "&": ("and", _AND),
    "==": ("=", _COMPARISON),
    "!=": ("≠", _COMPARISON),
    "<": ("<", _COMPARISON),
    "<=": ("≤", _COMPARISON),
    ">": (">", _COMPARISON),
    ">=": ("≥", _COMPARISON),
    "<<": ("<<", _SHIFT),
    ">>": (">>", _SHIFT),
    "+": ("+", _SUM),
    "-": ("-", _SUM),
    "*": ("\N{MULTIPLICATION SIGN}", _PRODUCT),
    "//": ("div", _PRODUCT),
    "%": ("mod", _PRODUCT),
}


def value_of(expression: Any, known: Known) -> Any:
    """None if it depends on a field that is not known."""
    if not isinstance(expression, ExprMixin):
        return None if callable(expression) else expression
    try:
        return expression(known)
    except (KeyError, TypeError):
        return None


def words_for(expression: Any) -> str:
    try:
        return _words(term_of(expression))[0]
    except TypeError:
        if not isinstance(expression, ExprMixin):
            return "a function in the grammar" if callable(expression) else repr(expression)
        return re.sub(r"this(?:\['(\w+)'\])+", r"\1", repr(expression))


def words_against(condition: Any) -> str:
    """The opposite of a condition."""
    with suppress(TypeError):
        if isinstance(term := term_of(condition), Operation) and term.symbol == "!=":
            return _operation("==", term.left, term.right)[0]
    return f"not ({words_for(condition)})"


def _words(term: Term) -> tuple[str, int]:
    """The text of a term, and the precedence of its operator."""
    match term:
        case Name(path):
            return "the element" if path == (ELEMENT,) else path[-1], _ATOM
        case Operation("&", left, int(mask)):
            return f"({_words(left)[0]} & {mask})", _ATOM
        case Operation(symbol, left, right):
            return _operation(symbol, left, right)
    return repr(term), _ATOM


def _operation(operator: str, left: Term, right: Term) -> tuple[str, int]:
    symbol, binding = _OPERATORS[operator]
    (first, first_binding), (second, second_binding) = _words(left), _words(right)
    if first_binding < binding or (symbol == "mod" and first_binding < _ATOM):
        first = f"({first})"
    if second_binding <= binding:
        second = f"({second})"
    return f"{first} {symbol} {second}", binding
