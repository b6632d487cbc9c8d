"""Tells the caller of a bridge what was left behind."""

import warnings

from vnaformats.diagnostics import printable
from vnaformats.model.errors import LossWarning


def warn_of(dropped: list[str], stacklevel: int = 4) -> None:
    """By default the warning points past the bridge and the model's method, at their caller."""
    if dropped:
        message = printable("dropped: " + "; ".join(dropped))
        warnings.warn(LossWarning(message), stacklevel=stacklevel)
