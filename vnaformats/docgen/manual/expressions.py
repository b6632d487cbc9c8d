"""The counts and conditions of a binary grammar: their value if it is known, else their words."""

import ast
from collections.abc import Mapping
from operator import ne
from typing import Any

# The fields whose values are fixed, nested as in construct's context.
Known = Mapping[str, Any]

_OR, _AND, _COMPARISON, _SUM, _PRODUCT, _ATOM = range(6)
_OPERATORS: dict[type[ast.AST], tuple[str, int]] = {
    ast.BitOr: ("or", _OR),
    ast.BitAnd: ("and", _AND),
    ast.Eq: ("=", _COMPARISON),
    ast.NotEq: ("≠", _COMPARISON),
    ast.Lt: ("<", _COMPARISON),
    ast.LtE: ("≤", _COMPARISON),
    ast.Gt: (">", _COMPARISON),
    ast.GtE: ("≥", _COMPARISON),
    ast.Add: ("+", _SUM),
    ast.Sub: ("-", _SUM),
    ast.Mult: ("\N{MULTIPLICATION SIGN}", _PRODUCT),
    ast.FloorDiv: ("div", _PRODUCT),
    ast.Mod: ("mod", _PRODUCT),
}


def value_of(expression: Any, known: Known) -> Any:
    """None if it depends on a field that is not known."""
    try:
        return expression(known) if callable(expression) else expression
    except KeyError:
        return None


def words_for(expression: Any) -> str:
    """A `this` expression prints as Python, which is what is translated here."""
    try:
        return _words(ast.parse(repr(expression), mode="eval").body)[0]
    except (SyntaxError, KeyError):
        raise TypeError(f"the manual cannot put {expression!r} into words") from None


def words_against(condition: Any) -> str:
    """The opposite of a condition."""
    if getattr(condition, "op", None) is ne:
        return words_for(condition.lhs == condition.rhs)
    return f"not ({words_for(condition)})"


def _words(node: ast.expr) -> tuple[str, int]:
    """The text, and how tightly it binds."""
    match node:
        case ast.Subscript(slice=ast.Constant(name)):
            return str(name), _ATOM
        case ast.BinOp(left, ast.BitAnd(), ast.Constant(int(mask))):
            return f"({_words(left)[0]} & {mask})", _ATOM
        case ast.BinOp(left, operator, right):
            return _operation(left, operator, right)
        case ast.Compare(left, [comparison], [right]):
            return _operation(left, comparison, right)
    return ast.unparse(node), _ATOM


def _operation(left: ast.expr, operator: ast.AST, right: ast.expr) -> tuple[str, int]:
    symbol, binding = _OPERATORS[type(operator)]
    (first, first_binding), (second, second_binding) = _words(left), _words(right)
    if first_binding < binding or (symbol == "mod" and first_binding < _ATOM):
        first = f"({first})"
    if second_binding <= binding:
        second = f"({second})"
    return f"{first} {symbol} {second}", binding
