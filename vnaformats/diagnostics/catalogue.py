"""Collects all rules. They are declared in the modules whose name ends in `rules`."""

import pkgutil
from collections.abc import Iterator
from functools import cache

from vnaformats.diagnostics.rule import DECLARED, Rule
from vnaformats.importing import imported

_DECLARING_PACKAGES = ("io", "parsing", "formats", "analysis")


@cache
def all_rules() -> dict[str, Rule]:
    """Every rule by its code, in the order of the codes."""
    for package in _DECLARING_PACKAGES:
        for module in _rule_modules(f"vnaformats.{package}"):
            imported(module)
    return dict(sorted(DECLARED.items()))


def _rule_modules(package: str) -> Iterator[str]:
    """This uses the import system, because a frozen program has no source files to search."""
    for module in pkgutil.iter_modules(imported(package).__path__, f"{package}."):
        if module.ispkg:
            yield from _rule_modules(module.name)
        elif module.name.endswith("rules"):
            yield module.name
