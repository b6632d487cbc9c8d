"""The errors and warnings of converting and transforming data."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType


class ConversionError(ValueError):
    """The target cannot hold this kind of data, or the numbers would change their meaning."""


class LossWarning(UserWarning):
    """Information was dropped because the result cannot hold it."""


class NoticeWarning(UserWarning):
    """A choice or assumption was made that you might not expect. No numbers were lost."""


class Doubt(str):
    """A sentence that states an assumption. It travels in a list of losses, but is not a loss."""


_collected: ContextVar[list[str] | None] = ContextVar("collected losses", default=None)


@contextmanager
def collecting_losses(dropped: list[str]) -> Iterator[None]:
    """Make `warn_of_loss` add to `dropped` and not warn, within this block and this thread."""
    token = _collected.set(dropped)
    try:
        yield
    finally:
        _collected.reset(token)


@contextmanager
def blaming(option: str, kind: type[ValueError] = ValueError) -> Iterator[None]:
    """Put an option's name before the message of an error that its value causes in this block."""
    try:
        yield
    except kind as error:
        error.args = (f"{option}: {error}",)
        raise


def warn_of_loss(*dropped: str, advice: str = "") -> None:
    """Warn of losses, each a noun phrase. The warning points to the user's line of code."""
    if (collected := _collected.get()) is not None:
        collected += [loss for loss in dropped if loss not in collected]
    elif dropped:
        message = "dropped: " + "; ".join(dropped) + (advice and f". {advice}")
        warnings.warn(LossWarning(message), stacklevel=caller_level())


def give_notice(*sentences: str) -> None:
    """Warn of choices or assumptions. The warning points to the user's line of code."""
    for sentence in sentences:
        warnings.warn(NoticeWarning(sentence), stacklevel=caller_level())


def warn_of_doubt(sentence: str) -> None:
    """Give a notice about a result, or add it to the list of `collecting_losses` as a `Doubt`."""
    if (collected := _collected.get()) is None:
        give_notice(sentence)
    elif sentence not in collected:
        collected.append(Doubt(sentence))


def caller_level() -> int:
    """The `stacklevel` that makes the caller's warning point to the user's line of code."""
    frame: FrameType | None = sys._getframe(1)
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(("vnaformats.", "numpy.")):
        frame, level = frame.f_back, level + 1
    return level
