"""Takes the formats that a program has registered along to its worker processes."""

from __future__ import annotations

import os
import pickle
from typing import NamedTuple

from vnaformats.formats.core import plug_ins

# What this process has received, so that a worker loads each grammar only once.
_received: set[bytes] = set()


class TravellingFormats(NamedTuple):
    """`sender` is the process that has registered the formats."""

    sender: tuple[int, int]
    pickled: bytes

    @classmethod
    def of_this_process(cls) -> TravellingFormats | None:
        if not plug_ins.registered:
            return None
        import cloudpickle  # pickle cannot store a lambda, or a function from a script

        try:
            return cls(_this_process(), cloudpickle.dumps(list(plug_ins.registered.values())))
        except (pickle.PicklingError, TypeError) as error:
            names = ", ".join(plug_ins.registered)
            raise ValueError(
                f"the registered formats ({names}) cannot be sent to the workers ({error}); "
                "install the plug-in with an entry point, or work without an executor"
            ) from error

    def arrive(self) -> None:
        if self.sender != _this_process() and self.pickled not in _received:
            for format in pickle.loads(self.pickled):
                plug_ins.register(format)
            _received.clear()
            _received.add(self.pickled)


def _this_process() -> tuple[int, int]:
    """A worker on another computer may have the same process id, but hardly the same addresses."""
    return os.getpid(), id(plug_ins.registered)
