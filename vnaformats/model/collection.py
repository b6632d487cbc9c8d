"""Several named data sets: a kit of standards, or the data files in a container."""

from __future__ import annotations

import operator
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar, overload

import numpy as np

from vnaformats.model.base import Model
from vnaformats.model.bridges import Labelled, Tabular
from vnaformats.model.listing import shortened
from vnaformats.model.names import parse_selector
from vnaformats.model.origin import Origin
from vnaformats.model.sweep_data import SweepData
from vnaformats.model.uncertainty.array import UncertainArray, sample_together
from vnaformats.model.variables import (
    Setting,
    Settings,
    Value,
    as_value,
    matches,
    require_comparable,
    tabulated,
)

if TYPE_CHECKING:
    from vnaformats.model.some_model import SomeModel

Member = TypeVar("Member")


class Named(Generic[Member]):
    """Members that are indexed by position or by name. Iterating gives them; names may repeat."""

    def __init__(self, members: Mapping[str, Any] | Iterable[tuple[str, Any]]) -> None:
        self._items: list[tuple[str, Member]] = list(
            members.items() if isinstance(members, Mapping) else members
        )

    @property
    def names(self) -> list[str]:
        return [name for name, _ in self._items]

    def items(self) -> list[tuple[str, Member]]:
        return list(self._items)

    @overload
    def __getitem__(self, key: int | str) -> Member: ...
    @overload
    def __getitem__(self, key: slice) -> Self: ...
    def __getitem__(self, key: int | str | slice) -> Member | Self:
        if isinstance(key, slice):
            return self._only(range(len(self))[key])
        return self._member(key)

    def _only(self, positions: Sequence[int]) -> Self:
        return type(self)([self._items[k] for k in positions])

    def _member(self, key: int | str) -> Member:
        if not isinstance(key, str):
            if not -len(self) <= operator.index(key) < len(self):
                raise IndexError(f"there is no position {key} in {self!r}; positions start at 0")
            return self._items[key][1]
        found = [member for name, member in self._items if name == key]
        if len(found) > 1:
            raise KeyError(f"{len(found)} members are named {key!r}; pick one by position")
        if not found:
            raise KeyError(f"no member is named {key!r}; the names are {self.names}")
        return found[0]

    def __contains__(self, name: object) -> bool:
        return name in self.names

    def __iter__(self) -> Iterator[Member]:
        return (member for _, member in self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        shown = shortened(self.names, show=repr)
        return f"<{type(self).__name__} of {len(self)}: {shown}>"


class Draws(Named[Any]):
    """The Monte Carlo draws of each member of a collection, by position or by name."""


class Collection(Named["SomeModel"], Model, Labelled, Tabular):
    """Several data sets, indexed by position or by name.

    Iterating gives the members, and a slice gives a collection. Names may repeat. A collection
    with only one member, such as a certificate with one data file, can be used like that member:
    `certificate.frequency` and `certificate["S21"]` work.

    `variables` has the swept variables, such as a bias, with one value for each member: a number,
    a text, or None if the member has none. `variable_units` has the units of those that state one.
    """

    def __init__(
        self,
        members: Mapping[str, Model] | Iterable[tuple[str, Model]],
        *,
        origin: Origin | None = None,
        variables: Mapping[str, Iterable[Value]] | None = None,
        variable_units: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(_named_models(members))
        self.origin = origin
        self.variables: dict[str, list[Value]] = {
            name: list(map(as_value, values)) for name, values in (variables or {}).items()
        }
        self.variable_units = dict(variable_units or {})
        self._require_consistent_variables()

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"variables": {}, "variable_units": {}} | state)  # for older pickles

    def where(self, /, **wanted: Value) -> Collection:
        """The members at which the variables have these values, as in `where(Vg=0)`.

        A number is in the variable's own unit. Text may have a unit, as in `where(Id="3 mA")`.
        The result is empty if no member matches. A unit of another quantity raises ValueError.
        """
        if not self.variables and len(self) == 1 and isinstance(self[0], Collection):
            return self[0].where(**wanted)
        kept = list(range(len(self)))
        for name, value in wanted.items():
            if name not in self.variables:
                raise KeyError(
                    f"no variable is named {name!r}; the variables are {list(self.variables)}"
                )
            if np.ndim(value):  # type: ignore[arg-type]  # NumPy takes None too
                raise TypeError(f"where() takes one value for {name!r}, but it got {value!r}")
            values, unit = self.variables[name], self._unit_of(name)
            require_comparable(name, values, unit, value)
            kept = [k for k in kept if matches(values[k], unit, value)]
        return self._only(kept)

    def summary(self) -> dict[str, Any]:
        variables = [
            {"name": name}
            | ({"unit": self.variable_units[name]} if name in self.variable_units else {})
            | {"values": list(dict.fromkeys(values))}
            for name, values in self.variables.items()
        ]
        members = [{"name": name} | member.summary() for name, member in self._items]
        return ({"variables": variables} if variables else {}) | {"members": members}

    def sample(self, n: int, rng: np.random.Generator | int | None = None) -> Draws:
        """`n` Monte Carlo draws of each member's data, by the member's position or name.

        An input that several members share gets the same draws in all of them, which keeps their
        correlation.
        """
        arrays = list(self._arrays())
        return self._draws(iter(sample_together(arrays, n, rng) if arrays else []))

    def _only(self, positions: Sequence[int]) -> Collection:
        return Collection(
            [self._items[k] for k in positions],
            origin=self.origin,
            variables={name: [one[k] for k in positions] for name, one in self.variables.items()},
            variable_units=self.variable_units,
        )

    def _member(self, key: int | str) -> SomeModel:
        if isinstance(key, str) and len(self) == 1 and key not in self:
            member = self._items[0][1]
            if isinstance(member, SweepData | Collection) and parse_selector(key):
                return member[key]
        return super()._member(key)

    if not TYPE_CHECKING:  # a type checker would otherwise accept any attribute

        def __getattr__(self, name):
            if not name.startswith("_") and len(self) == 1:
                return getattr(self[0], name)
            message = f"'Collection' object has no attribute {name!r}"
            if name in ("keys", "values"):
                message += "; use .names or .items(), or iterate over the members"
            elif not name.startswith("_") and len(self):
                message += f"; pick one of its {len(self)} members first, as in collection[0]"
            raise AttributeError(message)

    @classmethod
    def _swept(
        cls, members: Iterable[tuple[str, Model, Settings]], *, origin: Origin | None = None
    ) -> Collection:
        """A collection from each member's name, data and settings of the variables."""
        listed = list(members)
        variables, units = tabulated([settings for _, _, settings in listed])
        named = [(name, member) for name, member, _ in listed]
        return cls(named, origin=origin, variables=variables, variable_units=units)

    def _settings(self) -> list[dict[str, Setting]]:
        """The variables that each member has."""
        self._require_consistent_variables()
        return [
            {
                name: Setting(value, "" if isinstance(value, str) else self._unit_of(name))
                for name, values in self.variables.items()
                if (value := values[k]) is not None
            }
            for k in range(len(self))
        ]

    def _unit_of(self, variable: str) -> str:
        return self.variable_units.get(variable, "")

    def _with_members(self, members: Iterable[Model]) -> Collection:
        """The same names, variables and origin, with other data in each place."""
        return Collection(
            zip(self.names, members, strict=True),
            origin=self.origin,
            variables=self.variables,
            variable_units=self.variable_units,
        )

    def _require_consistent_variables(self) -> None:
        for name, values in self.variables.items():
            if len(values) != len(self):
                raise ValueError(
                    f"variable {name!r} has {len(values)} values, but there are {len(self)} members"
                )
        if unknown := self.variable_units.keys() - self.variables.keys():
            raise ValueError(f"there is a unit for {min(unknown)!r}, which is not a variable")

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


def _named_models(
    members: Mapping[str, Model] | Iterable[tuple[str, Model]],
) -> Iterator[tuple[str, Model]]:
    for item in members.items() if isinstance(members, Mapping) else members:
        if isinstance(item, Model | str | os.PathLike):
            raise TypeError('each member needs a name, as in Collection({"open": a, "short": b})')
        name, member = item
        if isinstance(member, str | os.PathLike):
            raise TypeError(f"member {name!r} is a path; give its data, as in read(path)")
        yield name, member
