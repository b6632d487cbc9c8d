"""The counts and conditions of a binary grammar, as values if they are known or else as text."""

from collections.abc import Mapping
from typing import Any

from vnaformats.grammars.binary.expressions import Name, Operation, Term, term_of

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
    try:
        return expression(known) if callable(expression) else expression
    except KeyError:
        return None


def words_for(expression: Any) -> str:
    return _words(term_of(expression))[0]


def words_against(condition: Any) -> str:
    """The opposite of a condition."""
    term = term_of(condition)
    if isinstance(term, Operation) and term.symbol == "!=":
        return _operation("==", term.left, term.right)[0]
    return f"not ({_words(term)[0]})"


def _words(term: Term) -> tuple[str, int]:
    """The text of a term, and the precedence of its operator."""
    match term:
        case Name(path):
            return path[-1], _ATOM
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
