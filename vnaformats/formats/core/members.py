"""Finds one part of a file: a member of a collection, a CITI package or an IVI trace."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from vnaformats.diagnostics import printable, quoted
from vnaformats.formats.core.registry import format_of_name, split_extension
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.listing import shortened
from vnaformats.model.network import Sweep
from vnaformats.model.variables import Settings

# Separates a container from a member inside it, as in `kit.zip!open.s1p`.
INSIDE = "!"
_MOST_LISTED = 20


class Picked(NamedTuple):
    """A member, with the name and the values of the swept variables that it had in its file."""

    name: str
    data: Model
    settings: Settings


def measured(model: Model, dropped: list[str]) -> Sweep | Collection:
    """The network or VNA data in a model. A collection with one member gives that member."""
    while not isinstance(model, Sweep) and not (isinstance(model, Collection) and len(model) != 1):
        model = model[0] if isinstance(model, Collection) else model._converted(dropped)
    return model


def members_of(model: Model) -> Sequence[tuple[str, Model]]:
    """The parts of a model, with the names and in the order that `info` shows."""
    return model.items() if isinstance(model, Collection) else model._members()


def pick_member(model: Model, wanted: str, dropped: list[str]) -> Model:
    return picked(model, wanted, dropped).data


def picked(model: Model, wanted: str, dropped: list[str]) -> Picked:
    """The member that `--member` asks for. See `find_member` for the rule.

    If no member has that name, it may give values of swept variables. These can match several
    members, which are then returned as a collection.
    """
    members = members_of(model)
    found = find_member([name for name, _ in members], wanted)
    # A file with a single package may hold many data sets. The user then means one of those.
    if found is None or (len(members) == 1 and not isinstance(model, Collection)):
        remarks: list[str] = []
        swept = _data_sets(model, remarks)
        data_sets = [] if swept is model else swept.items()
        if among_sets := find_member([name for name, _ in data_sets], wanted):
            model, found = swept, among_sets
            dropped += remarks
        elif found is None and (matching := _with_values(swept, wanted)) is not None:
            dropped += remarks
            return _member_at(matching, 0) if len(matching) == 1 else Picked(wanted, matching, {})
        elif found is None:
            shown = data_sets if len(members) == 1 and len(data_sets) > 1 else members
            raise no_such_member([name for name, _ in shown], wanted)
    index, deeper = found
    outer = _member_at(model, index)
    if deeper is None:
        return outer
    inner = picked(outer.data, deeper, dropped)
    return inner._replace(settings={**outer.settings, **inner.settings})


def _member_at(model: Model, index: int) -> Picked:
    settings = model._settings()[index] if isinstance(model, Collection) else {}
    return Picked(*members_of(model)[index], settings)


def find_member(names: Sequence[str], wanted: str) -> tuple[int, str | None] | None:
    """The index of a member, and what to pick inside it if `wanted` is `outer!inner`.

    A member is found by its name, by its name without the extension, by its position (counted
    from 1), or by its name without the folders. These are tried in that order.
    """
    outer, _, inner = wanted.partition(INSIDE)
    readings = [(wanted, None), (outer, inner)] if inner else [(wanted, None)]
    for name, deeper in readings:
        for spellings in _spellings(names):
            if spellings.count(name) > 1:
                places = ", ".join(str(n) for n, one in enumerate(spellings, 1) if one == name)
                raise ValueError(
                    f"--member (member=): several members are named {name!r}; give the position "
                    f"of one ({places})"
                )
            if name in spellings:
                return spellings.index(name), deeper
    return None


def no_such_member(names: Sequence[str], wanted: str) -> ValueError:
    if not names:
        return ValueError("this file has no members, so --member (member=) does not apply")
    listed = [f"{position} {quoted(name, 80)}" for position, name in enumerate(names, 1)]
    shown = shortened(listed, _MOST_LISTED)
    return ValueError(
        f"--member (member=): there is no member {wanted!r}; the positions and names are {shown}"
    )


def stem_of(name: str) -> str:
    """The name without the extension of a format. `Load 2.4` has no such extension."""
    return split_extension(name)[0] if format_of_name(name) else name


def _spellings(names: Sequence[str]) -> Iterator[list[str]]:
    yield list(names)
    yield [stem_of(name) for name in names]
    yield [str(position) for position in range(1, len(names) + 1)]
    without_folders = [name.rpartition("/")[2] for name in names]
    yield without_folders
    yield [stem_of(name) for name in without_folders]


def _data_sets(model: Model, dropped: list[str]) -> Collection:
    """The networks that a file converts to, such as one for each bias. Empty if it is just one."""
    while isinstance(model, Collection) and len(model) == 1 and not model.variables:
        model = model[0]  # a container with one file stands for that file
    try:
        while not isinstance(model, Sweep | Collection):
            model = model._converted(dropped)
    except ConversionError:
        return Collection([])
    return model if isinstance(model, Collection) else Collection([])


def _with_values(swept: Collection, wanted: str) -> Collection | None:
    """The members that a text such as "Vg=0, Vd=2 V" means. None for any other text."""
    parts = [part.partition("=") for part in wanted.split(",")]
    if not swept.variables or not all(sign for _, sign, _ in parts):
        return None
    values = {name.strip(): value.strip().strip('"') for name, _, value in parts}
    if unknown := [name for name in values if name not in swept.variables]:
        known = shortened(list(swept.variables), _MOST_LISTED, show=quoted)
        raise ValueError(
            f"--member (member=): there is no variable {unknown[0]!r}; the variables are {known}"
        )
    if not len(matching := swept.where(**values)):
        stated = "; ".join(_values_of(swept, name) for name in values)
        raise ValueError(f"--member (member=): no member has {wanted!r}; {printable(stated)}")
    return matching


def _values_of(swept: Collection, name: str) -> str:
    texts = dict.fromkeys(str(one[name]) for one in swept._settings() if name in one)
    return f"{name} has the values {shortened(list(texts), _MOST_LISTED)}"
