"""Keeps the module names that released programs import and that released pickles contain."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# The old name of each module and its present one, both below `vnaformats`.
MOVED = {
    "attachments": "api.attachments",
    "batch": "api.batches",
    "budgets": "analysis.budgets",
    "comparison": "analysis.comparison",
    "comparison.result": "analysis.comparison.result",
    "conversion": "api.converting",
    "model.a4m_channel": "model.a4m.channel",
    "model.a4m_results": "model.a4m.results",
    "model.a4m_table": "model.a4m.table",
    "model.dependencies": "model.uncertainty.dependencies",
    "model.distributions": "model.uncertainty.distributions",
    "model.inputs": "model.uncertainty.inputs",
    "model.ivi.supplements": "model.ivi.functions_and_units",
    "model.stated": "model.uncertainty.stated",
    "model.uncertain": "model.uncertainty.array",
    "parsing.limits": "io.limits",
    "reading": "api.reading",
    "streaming": "api.streaming",
    "writing": "api.writing",
}
_PREFIX = "vnaformats."


class OldNames:
    """An import hook that answers an old name with the present module."""

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        if name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in MOVED:
            return ModuleSpec(name, self)  # type: ignore[arg-type]  # importlib.abc is slow to load
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        """Let Python make an empty module, which `exec_module` then replaces."""

    def exec_module(self, module: ModuleType) -> None:
        present = MOVED[module.__name__.removeprefix(_PREFIX)]
        sys.modules[module.__name__] = import_module(_PREFIX + present)
