"""All rules, gathered from the modules that declare them: those whose name ends in `rules`."""

from functools import cache
from importlib import import_module
from pathlib import Path

from vnaformats.diagnostics.rule import DECLARED, Rule


@cache
def all_rules() -> dict[str, Rule]:
    """Every rule by its code, in the order of the codes."""
    package = Path(__file__).parent.parent
    for path in package.rglob("*rules.py"):
        import_module(".".join(("vnaformats", *path.relative_to(package).with_suffix("").parts)))
    return dict(sorted(DECLARED.items()))
