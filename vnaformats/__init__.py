"""Read, check and convert RF measurement files.

The names that `__init__.pyi` lists are the public interface; the submodules are private. Each name
is imported on first use, so that a command loads only the formats that it needs.
"""

import re
import sys
from pathlib import Path
from typing import Any

from vnaformats.importing import imported
from vnaformats.old_names import OldNames

__version__ = "0.3.0"

_STUB = Path(__file__).with_suffix(".pyi").read_text("utf-8")
_HOME = {name: home for home, name in re.findall(r"from (\S+) import \(?\s*(\w+) as", _STUB)}

__all__ = list(_HOME)

sys.meta_path.insert(0, OldNames())


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module 'vnaformats' has no attribute {name!r}")
    globals()[name] = value = getattr(imported(_HOME[name]), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
