"""What loading an HDF5 file gives. It passes from the helper process to its parent."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from vnaformats.diagnostics import Location, Refusal, printable
from vnaformats.io.limits import Budget
from vnaformats.io.rules import LIMIT
from vnaformats.model.ivi.tree import Dataset, Group
from vnaformats.parsing.hdf5 import rules as rules

# Python's recursion limit restricts the depth of a tree that can be copied or pickled.
_DEEPEST = 100


class Pending(NamedTuple):
    """A dataset whose elements were left in the file. `path` is as the file spells it."""

    dataset: Dataset
    path: bytes
    shape: tuple[int, ...]
    dtype: np.dtype[Any]


@dataclass
class Loaded:
    """A file's tree, up to `fault` (rule code, message, path) if it has one.

    `recoded` lists the objects whose names are not UTF-8, and `spent` is what loading cost.
    """

    root: Group
    superblock: int = 0
    user_block: bytes = b""
    fault: tuple[str, str, str] | None = None
    recoded: list[str] = field(default_factory=list)
    spent: dict[str, int] = field(default_factory=dict)
    pending: list[Pending] = field(default_factory=list)


def require_depth(budget: Budget, depth: int, path: str) -> None:
    budget.require("nesting", depth, "the nesting of groups", Location(path=path))
    if depth > _DEEPEST:
        message = f"groups are nested more than {_DEEPEST} deep, which cannot be read"
        raise Refusal(LIMIT, message, Location(path=path))


def explained(fault: Exception) -> tuple[str, str]:
    """The rule code and message for an error of the library."""
    detail = printable(str(fault.args[0] if fault.args else fault))[:200]
    if isinstance(fault, MemoryError) or "memory allocation failed" in detail:
        return LIMIT.code, (
            "reading needs more memory than is available, or more than a file of this size should "
            "need"
        )
    state = "is cut off" if "truncated file" in detail else f"is damaged: {detail}"
    return rules.DAMAGED.code, f"the HDF5 file {state}"
