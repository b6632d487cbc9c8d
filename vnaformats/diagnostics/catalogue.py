"""Collects all rules. They are declared in the modules whose name ends in `rules`."""

from collections.abc import Iterator
from functools import cache

from vnaformats.diagnostics.rule import DECLARED, Rule
from vnaformats.importing import imported

_DECLARING_PACKAGES = ("io", "parsing", "formats", "analysis")


def all_rules() -> dict[str, Rule]:
    """Every rule by its code, in the order of the codes. Loaded plug-ins add their own."""
    for package in _DECLARING_PACKAGES:
        rules_in(f"vnaformats.{package}")
    return dict(sorted(DECLARED.items()))


@cache
def rules_in(package: str, *, deep: bool = True) -> tuple[Rule, ...]:
    modules = map(imported, _rule_modules(package, deep))
    values = (value for module in modules for value in vars(module).values())
    return tuple(dict.fromkeys(one for one in values if isinstance(one, Rule)))


def _rule_modules(package: str, deep: bool) -> Iterator[str]:
    """This uses the import system, because a frozen program has no source files to search."""
    import pkgutil

    for module in pkgutil.iter_modules(imported(package).__path__, f"{package}."):
        if module.ispkg and deep:
            yield from _rule_modules(module.name, deep)
        elif module.name.endswith("rules"):
            yield module.name
