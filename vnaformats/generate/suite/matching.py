"""Compares the JSON that a reader printed with the expected values."""

import json
from collections.abc import Iterator
from typing import Any

from vnaformats.diagnostics import printable

# By level, the members of a sweep that a reader need not give.
LEFT_OUT = {"values": ("std", "covariance", "inputs"), "std": ("covariance", "inputs"), "full": ()}

_SHOWN_CHARACTERS = 60


def at_level(want: Any, level: str) -> Any:
    """The expected values without what a level does not ask for."""
    if not isinstance(want, dict):
        return want
    if want.get("type") == "collection" and "members" in want:
        return want | {"members": [at_level(one, level) for one in want["members"]]}
    is_sweep = want.get("type") in ("network", "vna") and "z_ref" in want
    return {name: one for name, one in want.items() if not (is_sweep and name in LEFT_OUT[level])}


def first_difference(got: Any, want: Any, tolerance: float) -> str | None:
    """A sentence on the first place where `got` is wrong, or None if it is right."""
    return next(_differences(got, want, tolerance, "", None), None)


def _differences(
    got: Any, want: Any, tolerance: float, where: str, margin: float | None
) -> Iterator[str]:
    """`margin` is the allowed deviation. It is computed from the outermost array of numbers."""
    if isinstance(want, dict) and isinstance(got, dict):
        yield from _member_differences(got, want, tolerance, where)
    elif isinstance(want, list) and isinstance(got, list):
        if len(got) != len(want):
            yield f"{where} has {len(got)} elements, expected {len(want)}"
            return
        margin = tolerance * _largest(want) if margin is None else margin
        for index, (one, other) in enumerate(zip(got, want, strict=True)):
            yield from _differences(one, other, tolerance, f"{where}[{index}]", margin)
    elif not _agrees(got, want, tolerance * _largest(want) if margin is None else margin):
        yield f"{where or 'the output'} is {_shown(got)}, expected {_shown(want)}"


def _member_differences(
    got: dict[str, Any], want: dict[str, Any], tolerance: float, where: str
) -> Iterator[str]:
    prefix = where and f"{where}."
    for name, value in want.items():
        if name in got:
            yield from _differences(got[name], value, tolerance, prefix + name, None)
        else:
            yield f"{prefix}{name} is missing"
    if "type" not in want:  # A reader may say more about a data set than the suite asks.
        yield from (
            f"{prefix}{printable(name)} is not expected" for name in got if name not in want
        )


def _agrees(got: Any, want: Any, margin: float) -> bool:
    if _is_number(got) and _is_number(want):
        return bool(got == want or (margin and want - margin <= got <= want + margin))
    return type(got) is type(want) and bool(got == want)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _largest(value: Any) -> float:
    if isinstance(value, list):
        return max(map(_largest, value), default=0.0)
    return abs(value) if isinstance(value, float) else 0.0


def _shown(value: Any) -> str:
    text = json.dumps(value)
    return text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "..."
