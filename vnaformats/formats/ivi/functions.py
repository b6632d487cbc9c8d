"""Holds a function, and the place where it is used, against the table of functions."""

import re

import numpy as np

from vnaformats.diagnostics import quoted
from vnaformats.formats.ivi import rules
from vnaformats.grammars.hdf5.functions import COMPLEX_FUNCTIONS, FUNCTIONS, Function
from vnaformats.model.ivi import EvaluationError, IviFunction, IviImplicit
from vnaformats.model.ivi.data import Results
from vnaformats.model.ivi.formulas import FORMULAS, NOISES
from vnaformats.model.ivi.tree import joined
from vnaformats.parsing.hdf5.walker import Walker


def _letters(name: str) -> str:
    return re.sub(r"[\s_\N{EN DASH}-]", "", name).lower()


_BY_NAME = {function.name: function for function in FUNCTIONS}
_BY_LETTERS = {_letters(name): one for one in FUNCTIONS for name in (one.name, *one.aliases)}


def check_function(walker: Walker, function: IviFunction, path: str) -> None:
    name, at = function.name, joined(path, "Function")
    known = _BY_LETTERS.get(_letters(name))
    if known is None:
        message = f"there is no function {quoted(name)}"
        walker.report(rules.UNKNOWN_FUNCTION, message, at, "it is kept, but gives no values")
        return
    if known.name != name or not known.listed:
        assumed = None if known.name == name else f"read as {known.name}"
        walker.report(rules.UNLISTED_NAME, f"table 2 has no {quoted(name)}", at, assumed)
        function.name = known.name
    if known.name in FORMULAS or known.name in NOISES:
        _check_coefficients(walker, known, function, joined(path, "Coeff"))
    elif function.language is None or function.language_version is None:
        message = f"{known.name} needs LanguageName and LanguageVersion"
        walker.report(rules.NO_LANGUAGE, message, path)
        return
    if known.name not in FORMULAS:
        walker.report(rules.NOT_EVALUATED, f"the file does not fix the values of {known.name}", at)


def _check_coefficients(walker: Walker, known: Function, function: IviFunction, at: str) -> None:
    given, names = function.coefficients, (known.coefficients or "").split()
    if given.size != len(names) if names else not given.size:
        takes = (
            f"{len(names)} coefficients ({', '.join(names)})" if names else "at least 1 coefficient"
        )
        walker.refuse(rules.COEFFICIENT_COUNT, f"{known.name} takes {takes}, not {given.size}", at)
    elif np.iscomplexobj(given) and known.name not in COMPLEX_FUNCTIONS:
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
    if kind == "other" or (kind == "complex" and known.name not in COMPLEX_FUNCTIONS):
        values = "complex values" if kind == "complex" else "values that are not numbers"
        walker.refuse(rules.NOT_APPLICABLE, f"{known.name} is applied to {values}", at)
    elif known.needs_axis and not has_axis:
        walker.refuse(rules.NO_AXIS, f"{known.name} needs an axis, and a scaling has none", at)


def check_axis(walker: Walker, data: IviImplicit, path: str, domains: Results) -> None:
    """Check the domain of a function that depends on the length of its axis."""
    known = _BY_NAME.get(data.function.name)
    if known is None or not known.needs_axis:
        return
    try:
        x = data.domain._values(False, domains) if data.domain else np.arange(data.count or 0)
    except EvaluationError:
        return
    if not x.size:
        return
    first, last = float(x.flat[0]), float(x.flat[-1])
    if not np.isfinite(last - first) or (first == last and known.name != "Ramp"):
        message = f"{known.name} needs an axis with a length, not one from {first:g} to {last:g}"
        walker.refuse(rules.NO_AXIS, message, path)
    elif known.name == "Ramp" and first != 0:
        walker.report(rules.RAMP_ORIGIN, f"the domain of Ramp starts at {first:g}, not at 0", path)
