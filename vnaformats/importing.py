"""Lets only one thread at a time import the modules that are loaded on first use.

Python locks each module by itself. If one thread imports a package that imports its own modules,
and another starts with one of these modules, each waits for the other. Python ends the wait by
giving one of them a module that is only half loaded.
"""

import os
import threading
from importlib import import_module
from types import ModuleType

IMPORT_LOCK = threading.RLock()

if hasattr(os, "register_at_fork"):  # a child must not inherit the lock from another thread
    os.register_at_fork(
        before=IMPORT_LOCK.acquire,
        after_in_parent=IMPORT_LOCK.release,
        after_in_child=IMPORT_LOCK.release,
    )


def imported(name: str) -> ModuleType:
    """One of our own modules. A user's module may call us while it loads, so it takes no lock."""
    with IMPORT_LOCK:
        return import_module(name)
