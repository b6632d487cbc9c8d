"""Checks a function, and the place where it is used, against the table of functions."""

import re

import numpy as np

from vnaformats.diagnostics import quoted
from vnaformats.formats.ivi import rules
from vnaformats.grammars.hdf5.functions import FUNCTIONS, Function
from vnaformats.model.errors import ConversionError
from vnaformats.model.ivi import IviFunction, IviImplicit
from vnaformats.model.ivi.evaluation import Evaluation
from vnaformats.model.ivi.formulas import FORMULAS, KEYS, NOISES
from vnaformats.parsing.hdf5.walker import Walker


def _letters(name: str) -> str:
    return re.sub(r"[\s_\N{EN DASH}-]", "", name).lower()


_BY_NAME = {function.name: function for function in FUNCTIONS.values()}
_BY_LETTERS = {
    _letters(name): one for one in FUNCTIONS.values() for name in (one.name, *one.aliases)
}


def check_function(walker: Walker, function: IviFunction, path: str) -> None:
    name, at = function.name, function._at(path, "name")
    known = _BY_LETTERS.get(_letters(name))
    if known is None:
        message = f"there is no function {quoted(name)}"
        walker.report(
            rules.UNKNOWN_FUNCTION, message, at, "it is kept, but its values cannot be calculated"
        )
        return
    if known.name != name or not known.listed:
        assumed = None if known.name == name else f"read as {known.name}"
        walker.report(
            rules.UNLISTED_NAME, f"table 2 of IVI-6.4 has no function {quoted(name)}", at, assumed
        )
        function.name = known.name
    if (key := KEYS[known.name]) in FORMULAS or key in NOISES:
        _check_coefficients(walker, known, function, function._at(path, "coefficients"))
    elif function.language is None or function.language_version is None:
        needed = " and ".join(map(function._name, ("language", "language_version")))
        message = f"{known.name} needs {needed}"
        walker.report(rules.NO_LANGUAGE, message, path)
        return
    if key not in FORMULAS:
        walker.report(
            rules.NOT_EVALUATED, f"the file does not determine the values of {known.name}", at
        )


def _check_coefficients(walker: Walker, known: Function, function: IviFunction, at: str) -> None:
    given, names = function.coefficients, (known.coefficients or "").split()
    if given.size != len(names) if names else not given.size:
        takes = (
            f"{len(names)} coefficients ({', '.join(names)})" if names else "at least 1 coefficient"
        )
        walker.refuse(rules.COEFFICIENT_COUNT, f"{known.name} takes {takes}, not {given.size}", at)
    elif np.iscomplexobj(given) and not known.takes_complex:
        walker.refuse(rules.NOT_APPLICABLE, f"{known.name} takes real coefficients", at)
    elif not np.isfinite(given).all():
        walker.refuse(rules.COEFFICIENT_RANGE, f"a coefficient of {known.name} is not finite", at)
    else:
        by_name = dict(zip(names, given.tolist(), strict=False))
        for condition in known.conditions:
            if not condition.holds(by_name):
                message = f"{known.name} needs {condition.text}, but has {by_name}"
                walker.refuse(rules.COEFFICIENT_RANGE, message, at)


def check_use(
    walker: Walker, function: IviFunction | None, kind: str, at: str, *, has_axis: bool = False
) -> None:
    """Check that a function can be applied to values of a kind: "real", "complex" or "other"."""
    known = None if function is None else _BY_NAME.get(function.name)
    if known is None:
        return
    if kind == "other" or (kind == "complex" and not known.takes_complex):
        values = "complex values" if kind == "complex" else "values that are not numbers"
        walker.refuse(rules.NOT_APPLICABLE, f"{known.name} is applied to {values}", at)
    elif known.needs_axis and not has_axis:
        walker.refuse(rules.NO_AXIS, f"{known.name} needs an axis, so it cannot be a scaling", at)


def check_axis(walker: Walker, data: IviImplicit, path: str, evaluation: Evaluation) -> None:
    """Check the domain of a function that depends on the length of its axis."""
    known = _BY_NAME.get(data.function.name)
    if known is None or not known.needs_axis:
        return
    try:
        ends = _ends_of_domain(data, evaluation)
    except ConversionError:
        return
    if not ends:
        return
    (first, last), is_ramp = ends, known is FUNCTIONS["ramp"]
    if not np.isfinite(last - first) or (first == last and not is_ramp):
        message = (
            f"{known.name} needs an axis of finite, non-zero length, not one from {first:g} to "
            f"{last:g}"
        )
        walker.refuse(rules.NO_AXIS, message, path)
    elif is_ramp and first != 0:
        message = f"the domain of {known.name} starts at {first:g}, not at 0"
        walker.report(rules.RAMP_ORIGIN, message, path)


def _ends_of_domain(data: IviImplicit, evaluation: Evaluation) -> list[float]:
    """The first and last value of the domain, or an empty list if it has no points."""
    shape = data._form(evaluation.forms).shape
    if 0 in shape:
        return []
    if data.domain is None:
        return [0, shape[0] - 1]
    corners = (tuple(range(1) for _ in shape), tuple(range(n - 1, n) for n in shape))
    return [float(evaluation.values(data.domain, corner).item()) for corner in corners]
