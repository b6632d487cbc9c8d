"""The uncertainty budget of one number: the contributions to its standard uncertainty."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from vnaformats.model.uncertainty.array import UncertainArray, dependencies_of

# In a real VNA Tools file the ids have 28 bytes, and the first 18 sort them into a few families.
_STRUCTURED_ID, _FAMILY = 28, 18


class Contribution(NamedTuple):
    """The contribution of a group of inputs to an uncertainty budget.

    `std` is their combined standard uncertainty, `share` their fraction of the variance, and
    `inputs` their number. `id` is the common start of their ids. It is empty if the description
    identifies the group.
    """

    description: str
    std: float
    share: float
    inputs: int
    id: bytes = b""


@dataclass(frozen=True, repr=False)
class UncertaintyBudget:
    """A value, its standard uncertainty, and the contributions to that, largest first.

    `dof` is the effective degrees of freedom of `std`.
    """

    value: float
    std: float
    contributions: tuple[Contribution, ...]
    dof: float = math.inf

    def __repr__(self) -> str:
        size = f"{self.value:.6g}, std {self.std:.3g}"
        return f"<UncertaintyBudget {size}, contributions: {len(self.contributions)}>"


def budget(
    number: UncertainArray, *, by: Literal["description", "input"] = "description"
) -> UncertaintyBudget:
    """The budget of one real number, such as `data.data[0, 1, 0].db`.

    Inputs with the same description are combined into one contribution, by root sum of squares. If
    a description has several parts separated by tabs, only the first is used, because it names the
    source. Inputs without a description are grouped by their id.
    """
    if not isinstance(number, UncertainArray):
        raise TypeError(f"a budget needs an UncertainArray, not {type(number).__name__}")
    if number.values.size != 1:
        raise ValueError(f"a budget needs one number; index this array of shape {number.shape}")
    if np.iscomplexobj(number.values):
        raise ValueError(
            "a budget needs a real number; use .real, .imag, .magnitude, .db or .phase"
        )
    if by not in ("description", "input"):
        raise ValueError(f"by must be 'description' or 'input', not {by!r}")
    dependencies = dependencies_of(number)
    inputs, components = dependencies.inputs, dependencies.components().tolist()
    groups: dict[tuple[str, bytes], list[float]] = {}
    for column, component in zip(dependencies.columns.tolist(), components, strict=True):
        description, identity = inputs.descriptions[column], inputs.ids[column]
        if by == "description":
            description = next(filter(None, description.split("\t")), "")
            identity = b"" if description else _family(identity)
        if component:
            groups.setdefault((description, identity), []).append(component)
    total = math.hypot(*components)
    contributions = [
        Contribution(description, std := math.hypot(*parts), (std / total) ** 2, len(parts), key)
        for (description, key), parts in groups.items()
    ]
    contributions.sort(key=lambda one: -one.std)
    return UncertaintyBudget(number.values.item(), total, tuple(contributions), number.dof.item())


def _family(identity: bytes) -> bytes:
    return identity[:_FAMILY] if len(identity) == _STRUCTURED_ID else identity
