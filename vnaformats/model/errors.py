"""What can go wrong when data changes its form."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType


class ConversionError(ValueError):
    """The target cannot state what the numbers mean, or cannot hold this kind of data."""


class LossWarning(UserWarning):
    """Information was dropped because the result has no place for it."""


class NoticeWarning(UserWarning):
    """A choice or an assumption that loses no numbers, but that you might not expect."""


class Doubt(str):
    """An entry in a list of losses that is no loss: a whole sentence that says what was assumed."""


_collected: ContextVar[list[str] | None] = ContextVar("collected losses", default=None)


@contextmanager
def collecting_losses(dropped: list[str]) -> Iterator[None]:
    """Within this block, and in this thread only, `warn_of_loss` adds to a list instead."""
    token = _collected.set(dropped)
    try:
        yield
    finally:
        _collected.reset(token)


def warn_of_loss(*dropped: str, advice: str = "") -> None:
    """Warn of losses, each a noun phrase, at the line of the program that called the library."""
    if (collected := _collected.get()) is not None:
        collected += [loss for loss in dropped if loss not in collected]
    elif dropped:
        message = "dropped: " + "; ".join(dropped) + (advice and f". {advice}")
        warnings.warn(LossWarning(message), stacklevel=caller_level())


def give_notice(*sentences: str) -> None:
    """Tell of choices or assumptions, at the line of the program that called the library."""
    for sentence in sentences:
        warnings.warn(NoticeWarning(sentence), stacklevel=caller_level())


def caller_level() -> int:
    """The `stacklevel` with which the calling function's warning points outside the library."""
    frame: FrameType | None = sys._getframe(1)
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(("vnaformats.", "numpy.")):
        frame, level = frame.f_back, level + 1
    return level
