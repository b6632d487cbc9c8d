"""Several named data sets: a kit of standards, or the data files in a container."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from vnaformats.model.base import Model
from vnaformats.model.bridges import Tabular
from vnaformats.model.names import parse_selector
from vnaformats.model.origin import Origin
from vnaformats.model.sweep_data import SweepData
from vnaformats.model.uncertainty.array import UncertainArray, sample_together


class Named:
    """Members that are indexed by position or by name. Iterating gives them; names may repeat."""

    def __init__(self, members: Mapping[str, Any] | Iterable[tuple[str, Any]]) -> None:
        self._items = list(members.items() if isinstance(members, Mapping) else members)

    @property
    def names(self) -> list[str]:
        return [name for name, _ in self._items]

    def items(self) -> list[tuple[str, Any]]:
        return list(self._items)

    def __getitem__(self, key: int | str) -> Any:
        if not isinstance(key, str):
            return self._items[key][1]
        found = [member for name, member in self._items if name == key]
        if len(found) > 1:
            raise KeyError(f"{len(found)} members are named {key!r}; pick one by position")
        if not found:
            raise KeyError(f"no member is named {key!r}; the names are {self.names}")
        return found[0]

    def __contains__(self, name: object) -> bool:
        return name in self.names

    def __iter__(self) -> Iterator[Any]:
        return (member for _, member in self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        shown = ", ".join(map(repr, self.names[:4])) + (", ..." if len(self) > 4 else "")
        return f"<{type(self).__name__} of {len(self)}: {shown}>"


class Draws(Named):
    """The Monte Carlo draws of each member of a collection, by position or by name."""


class Collection(Named, Model, Tabular):
    """Several data sets, indexed by position or by name.

    Iterating gives the members. Names may repeat. A collection with only one member, such as a
    certificate with one data file, can be used like that member: `certificate.frequency` and
    `certificate["S21"]` work.
    """

    def __init__(
        self,
        members: Mapping[str, Model] | Iterable[tuple[str, Model]],
        *,
        origin: Origin | None = None,
    ) -> None:
        super().__init__(members)
        self.origin = origin

    def summary(self) -> dict[str, Any]:
        return {"members": [{"name": name} | member.summary() for name, member in self._items]}

    def sample(self, n: int, rng: np.random.Generator | int | None = None) -> Draws:
        """`n` Monte Carlo draws of each member's data, by the member's position or name.

        An input that several members share gets the same draws in all of them, which keeps their
        correlation.
        """
        arrays = list(self._arrays())
        return self._draws(iter(sample_together(arrays, n, rng) if arrays else []))

    def __getitem__(self, key: int | str) -> Any:
        if isinstance(key, str) and len(self) == 1 and key not in self:
            member = self._items[0][1]
            if isinstance(member, SweepData | Collection) and parse_selector(key):
                return member[key]  # type: ignore[index]
        return super().__getitem__(key)

    if not TYPE_CHECKING:  # a type checker would otherwise accept any attribute

        def __getattr__(self, name):
            if not name.startswith("_") and len(self) == 1:
                return getattr(self[0], name)
            message = f"'Collection' object has no attribute {name!r}"
            if not name.startswith("_") and len(self):
                message += f"; pick one of its {len(self)} members first, as in collection[0]"
            raise AttributeError(message)

    def _arrays(self) -> Iterator[UncertainArray]:
        for name, member in self._items:
            if isinstance(member, Collection):
                yield from member._arrays()
            elif isinstance(member, SweepData):
                yield member.data
            else:
                raise TypeError(
                    f"member {name!r} is a {type(member).__name__}, and only network and VNA data "
                    "can be sampled; convert it with to_network(), or leave it out"
                )

    def _draws(self, arrays: Iterator[Any]) -> Draws:
        return Draws(
            (name, member._draws(arrays) if isinstance(member, Collection) else next(arrays))
            for name, member in self._items
        )
