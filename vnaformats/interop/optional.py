"""Imports an optional library, or says how to install it."""

from importlib import import_module
from typing import Any

_DISTRIBUTIONS = {"skrf": "scikit-rf"}


def require(module: str) -> Any:
    package = module.partition(".")[0]
    try:
        import_module(package)
    except ModuleNotFoundError as error:
        if error.name != package:  # it is installed but broken; its own message says why
            raise
        name = _DISTRIBUTIONS.get(package, package)
        message = f"{name} is needed for this; install it with: pip install {name}"
        raise ModuleNotFoundError(message, name=package) from None
    return import_module(module)
