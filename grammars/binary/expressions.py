"""The counts and conditions of a binary grammar, as plain trees.

A grammar writes them as construct's `this` expressions. The compiler, the manual and the exporters
all work on the tree that `term_of` makes of one.
"""

from dataclasses import dataclass
from typing import Any

from construct.expr import BinExpr, ExprMixin, Path, UniExpr, opnames

# The start of a path into `obj_`, which is the element that a RepeatUntil has just read.
ELEMENT = "obj_"
COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_SYMBOLS = (*COMPARISONS, "+", "-", "*", "//", "%", "&", "|", "^", "<<", ">>")


@dataclass(frozen=True)
class Name:
    """The value of an earlier field, such as ("count",) or ("_root", "version").

    In the path, "_" is the enclosing structure, "_root" is the outermost structure, and "_params"
    holds the parameters that the reader or writer was given.
    """

    path: tuple[str, ...]


@dataclass(frozen=True)
class Operation:
    """Two terms and the Python operator between them.

    Between conditions, & means "and" and | means "or".
    """

    symbol: str
    left: "Term"
    right: "Term"


Term = Name | Operation | int | float | str | bytes


def term_of(expression: Any) -> Term:
    """The tree of an expression or a constant. Anything else, such as a lambda, is a TypeError."""
    if isinstance(expression, Path):
        if vars(expression)["_Path__name"] == "obj_":
            return Name((ELEMENT, *_path_of(expression)))
        if path := _path_of(expression):
            return Name(path)
    if isinstance(expression, BinExpr) and opnames[expression.op] in _SYMBOLS:
        return Operation(opnames[expression.op], term_of(expression.lhs), term_of(expression.rhs))
    if isinstance(expression, UniExpr) and opnames[expression.op] in ("not", "-"):
        symbol = "-" if opnames[expression.op] == "-" else "=="
        return Operation(symbol, 0, term_of(expression.operand))
    kind: Any
    for kind in (bool, int, float, str, bytes):
        if isinstance(expression, kind) and kind(expression) == expression:
            plain: Term = kind(expression)  # without a subclass, such as a member of an Enum
            return plain
    is_function = callable(expression) and not isinstance(expression, ExprMixin)
    found = "a function" if is_function else repr(expression)
    raise TypeError(f"it needs a constant or a simple `this` expression, not {found}")


def names_in(term: Term) -> list[Name]:
    if isinstance(term, Operation):
        return names_in(term.left) + names_in(term.right)
    return [term] if isinstance(term, Name) else []


def paths_in(expression: Any) -> list[tuple[str, ...]]:
    """The paths in any `this` expression, including one that has no term, such as `len_(...)`."""
    if isinstance(expression, Path):
        return [_path_of(expression)] if vars(expression)["_Path__name"] == "this" else []
    operands = vars(expression).values() if isinstance(expression, ExprMixin) else ()
    return [path for operand in operands for path in paths_in(operand)]


def _path_of(path: Path) -> tuple[str, ...]:
    # A Path returns a longer Path for every attribute, so its real attributes are read by vars().
    parent, field = vars(path)["_Path__parent"], vars(path)["_Path__field"]
    return () if parent is None else (*_path_of(parent), field)
