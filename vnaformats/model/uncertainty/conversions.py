"""Tells whether a conversion to plain numbers was asked for, or loses the uncertainty unseen.

Python and NumPy convert in the same way for `float(x)` as for `plain[0] = x` or `math.sqrt(x)`, and
offer no hook for the latter. Only the calling code shows which it is. Code that is not recognised
here counts as a request, so that no warning is given without a reason.
"""

import cmath
import dis
import math
from functools import lru_cache
from types import CodeType, FrameType
from typing import Literal, NamedTuple

import numpy as np

# What is wanted: one number, an array, or a copy of the array.
Request = Literal["number", "array", "copy"]

# Libraries that calculate with the plain numbers that they take out of their arguments.
_CALCULATING = ("numpy.", "scipy.", "GTC.")
# Libraries that are given an array in order to show or compare its values, and do so with NumPy.
_SHOWING = ("matplotlib.", "mpl_toolkits.", "pandas.", "numpy.testing")

_PLAIN_METHODS = ("dot", "fill", "put")
_ASSIGNMENT, _OPERATOR = "an assignment", "an operator"
_JOIN = "Join a list of arrays with np.stack() or UncertainArray() first, or pass .values."


class Loss(NamedTuple):
    reason: str
    advice: str


def loss_in(caller: FrameType, request: Request) -> Loss | None:
    """Why the conversion that this frame has caused is a loss, or None if it was asked for."""
    libraries, user = _libraries_up_to_user(caller)
    if any(module.startswith(_SHOWING) for module in libraries):
        if libraries[-1].startswith("pandas.") and user and _action(user) == _OPERATOR:
            return Loss("pandas took only the values", "Calculate with .to_numpy() of the column.")
        return None
    if libraries:
        return Loss(f"{libraries[-1].partition('.')[0]} took only the values", _JOIN)
    action = _action(caller)
    if action == _ASSIGNMENT:
        advice = "Assign to UncertainArray(plain).copy(), which can hold it."
        return Loss("it was assigned to a plain array", advice)
    if action in _PLAIN_METHODS:
        advice = f"Call UncertainArray(plain).copy().{action}(), or pass .values."
        return Loss(f"the method {action} of a plain array took only the values", advice)
    if request == "number":
        if _is_scalar_function(action):
            advice = "Use the function of NumPy, or pass float(x) or complex(x)."
            return Loss(f"{action}() took only the value", advice)
        return None
    # np.array(x) asks for a copy of x, but np.array([x, y]) asks for none of its items.
    is_listed = action == _OPERATOR or (action == "array" and request != "copy")
    if is_listed or isinstance(vars(np).get(action), np.ufunc):
        return Loss("NumPy took only the values of the items of a list", _JOIN)
    return None


def _libraries_up_to_user(frame: FrameType | None) -> tuple[list[str], FrameType | None]:
    """The modules of the known libraries that are running, innermost first, and their caller."""
    modules = []
    while frame is not None:
        module = frame.f_globals.get("__name__", "")
        if not module.startswith(_CALCULATING + _SHOWING):
            break
        modules.append(module)
        frame = frame.f_back
    return modules, frame


def _is_scalar_function(name: str) -> bool:
    """Whether `math` or `cmath` has a function of this name whose result is a quantity."""
    is_known = callable(vars(math).get(name) or vars(cmath).get(name))
    return is_known and not name.startswith("is") and name not in ("ceil", "floor", "trunc")


def _action(frame: FrameType) -> str:
    return _action_at(frame.f_code, frame.f_lasti)


@lru_cache(maxsize=256)
def _action_at(code: CodeType, offset: int) -> str:
    """An assignment, an operator, the name of the function that is called, or "" if unknown."""
    *earlier, current = (one for one in dis.get_instructions(code) if one.offset <= offset)
    if current.opname in ("STORE_SUBSCR", "STORE_SLICE"):
        return _ASSIGNMENT
    if current.opname == "BINARY_OP" and current.argrepr != "[]":
        return _OPERATOR
    if "CALL" not in current.opname or None in _start(current):
        return ""
    # The function is the last name that starts where the call does; its arguments start later.
    loads = (one for one in reversed(earlier) if one.opname.startswith("LOAD_"))
    names = (one.argval for one in loads if _start(one) == _start(current))
    return next((name for name in names if isinstance(name, str)), "")


def _start(instruction: dis.Instruction) -> tuple[int | None, int | None]:
    place = instruction.positions
    return (place.lineno, place.col_offset) if place else (None, None)
