"""Lets a frozen program, which has no Python to start, be its own HDF5 helper."""

import signal
import sys

from vnaformats.parsing.hdf5 import process


def serve_if_asked() -> None:
    """Called before the program's own code, by the runtime hook for PyInstaller."""
    if sys.argv[1:] == [process.FROZEN_ARGUMENT]:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        process.serve()
        sys.exit()
    process.frozen_program_can_serve = True
