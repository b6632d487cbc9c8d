"""Holds Ctrl-C back until the program is at a point where it can stop without a loss."""

import os
import signal
import threading
from typing import Self


class HeldInterrupt:
    """In this context, Ctrl-C raises KeyboardInterrupt only in `raise_if_pressed` or at the end.

    A second Ctrl-C is raised at once. A signal handler of the calling program is left in place.
    """

    def __init__(self) -> None:
        self._process_id = os.getpid()
        self._is_holding = self._was_pressed = False

    def __enter__(self) -> Self:
        self._is_holding = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        if self._is_holding:
            signal.signal(signal.SIGINT, self._on_interrupt)
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        if self._is_holding:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        if error_type is None:
            self.raise_if_pressed()

    def raise_if_pressed(self) -> None:
        if self._was_pressed:
            raise KeyboardInterrupt

    def _on_interrupt(self, *_: object) -> None:
        # A forked worker inherits this handler, but never asks whether Ctrl-C was pressed.
        if self._was_pressed or os.getpid() != self._process_id:
            raise KeyboardInterrupt
        self._was_pressed = True
