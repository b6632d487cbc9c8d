"""Several named data sets: a kit of standards, or the data files in a container."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from vnaformats.model.base import Model
from vnaformats.model.bridges import Tabular
from vnaformats.model.origin import Origin


class Collection(Model, Tabular):
    """Members by position or by name. Iterating gives the members; names may repeat."""

    def __init__(
        self,
        members: Mapping[str, Model] | Iterable[tuple[str, Model]],
        *,
        origin: Origin | None = None,
    ) -> None:
        self._items = list(members.items() if isinstance(members, Mapping) else members)
        self.origin = origin

    @property
    def names(self) -> list[str]:
        return [name for name, _ in self._items]

    def items(self) -> list[tuple[str, Any]]:
        return list(self._items)

    def summary(self) -> dict[str, Any]:
        return {"members": [{"name": name} | member.summary() for name, member in self._items]}

    def __getitem__(self, key: int | str) -> Any:
        if not isinstance(key, str):
            return self._items[key][1]
        found = [member for name, member in self._items if name == key]
        if len(found) > 1:
            raise KeyError(f"{len(found)} members are named {key!r}; pick one by position")
        if not found:
            raise KeyError(f"no member is named {key!r}; there are {self.names}")
        return found[0]

    def __contains__(self, name: object) -> bool:
        return name in self.names

    def __iter__(self) -> Iterator[Any]:
        return (member for _, member in self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        shown = ", ".join(map(repr, self.names[:4])) + (", ..." if len(self) > 4 else "")
        return f"<Collection of {len(self)}: {shown}>"
