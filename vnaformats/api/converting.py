"""Converting one file: read it, change the data as asked, and write to a file or into a folder."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from vnaformats.api.changes import Changes
from vnaformats.api.reading import read_with_repairs
from vnaformats.api.writing import Guard, Writable, encoded, store
from vnaformats.diagnostics import Diagnostic
from vnaformats.formats.core.built_in import PREFERRED_FOR_MEMBERS, BuiltIn
from vnaformats.formats.core.features import Feature
from vnaformats.formats.core.members import Picked, picked, stem_of
from vnaformats.formats.core.registry import FORMATS, Format, format_named
from vnaformats.formats.core.saving import extension_for
from vnaformats.formats.core.unique_names import UniqueNames
from vnaformats.importing import IMPORT_LOCK
from vnaformats.io.atomic_writing import Snapshot
from vnaformats.io.limits import Limits
from vnaformats.io.source import Columns, Readable
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError, Doubt, collecting_losses
from vnaformats.model.listing import shortened
from vnaformats.model.network import Sweep


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """How to convert. `options` go to the writer, `version` and `force` among them."""

    format: str | None = None
    source_format: str | None = None
    strict: bool = False
    limits: Limits | None = None
    assume: str | None = None
    columns: Columns | None = None
    member: str | None = None
    changes: Changes = field(default_factory=Changes)
    options: Mapping[str, Any] = field(default_factory=dict)


@dataclass
class Conversion:
    """The result of converting one input file.

    targets: the files that were written.
    dropped: the information that these files cannot hold.
    diagnostics: the faults and doubts that were found while reading.
    failure: why the input was not converted, or was converted only in part.
    doubts: what had to be assumed, for example to convert a CITI or IVI file to network data.
    notices: other remarks, such as why a particular version of the format was written.
    """

    source: str
    targets: list[Path] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)
    diagnostics: list[Diagnostic] = field(default_factory=list)
    failure: str | None = None
    doubts: Sequence[str] = ()
    notices: Sequence[str] = ()

    @property
    def ok(self) -> bool:
        return self.failure is None

    def __bool__(self) -> bool:
        return self.ok

    def drop(self, losses: Sequence[str]) -> None:
        """Record losses, each of them once. A `Doubt` among them goes to the doubts."""
        doubts = [str(one) for one in losses if isinstance(one, Doubt)]
        self.doubts = tuple(dict.fromkeys([*self.doubts, *doubts]))
        self.dropped = list(dict.fromkeys([*self.dropped, *(x for x in losses if x not in doubts)]))

    def _announce(self, notices: Iterable[str]) -> None:
        self.notices = tuple(dict.fromkeys([*self.notices, *notices]))


def prepared(source: Readable, recipe: Recipe, outcome: Conversion, *, lazy: bool = False) -> Model:
    """The model of a file, with the recipe's member picked and its changes made."""
    model, report = read_with_repairs(
        source,
        recipe.source_format,
        recipe.strict,
        recipe.limits,
        recipe.assume,
        recipe.columns,
        lazy=lazy,
    )
    outcome.diagnostics += report.diagnostics
    outcome._announce(report.notices)
    dropped: list[str] = []
    if recipe.member is not None:
        model = _alone(picked(model, recipe.member, dropped), recipe, dropped)
    if recipe.changes:
        model = recipe.changes.made_to(model, dropped)
    outcome.drop(dropped)
    return model


def _alone(member: Picked, recipe: Recipe, dropped: list[str]) -> Model:
    """A member keeps its variables in a format that makes a sweep of even one network."""
    if not member.settings:
        return member.data
    codec = format_named(recipe.format).codec if recipe.format else None
    if codec and codec.takes == (Collection,) and Feature.VARIABLES in codec.holds.get(None, ()):
        return Collection._swept([member])
    values = shortened([f"{name}={setting}" for name, setting in member.settings.items()])
    dropped.append(f"{Feature.VARIABLES.value} ({values})")
    return member.data


def save(
    model: Model,
    target: Writable,
    format: Format,
    recipe: Recipe,
    outcome: Conversion,
    guard: Guard | None = None,
    as_read: Snapshot | None = None,
) -> None:
    dropped: list[str] = []
    before, is_written = _identity(target), False
    with collecting_losses(dropped):
        job, pieces = encoded(model, target, format=format.name, **recipe.options)
        try:
            store(pieces, target, guard, as_read)
            is_written = True
        finally:  # Ctrl-C may come just after the file is in place, and its losses still count
            if is_written or _identity(target) != before:
                outcome.drop(dropped + job.dropped)
                outcome._announce(job.notices)
                outcome.targets += [target] if isinstance(target, Path) else []


def _identity(target: Writable) -> tuple[int, int] | None:
    """Numbers that change when the file is created or gets new content."""
    try:
        status = target.stat() if isinstance(target, Path) else None
    except OSError:
        return None
    return None if status is None else (status.st_ino, status.st_mtime_ns)


def archive_guard(target: Path, format: Format, recipe: Recipe) -> Guard | None:
    """An existing ZIP may hold anything, so it is replaced only if none of its files is lost."""
    if format.name != "zip" or recipe.options.get("force"):
        return None
    with IMPORT_LOCK:
        from vnaformats.formats.containers.editing import require_members_kept

    return lambda content: require_members_kept(target, content)


def spread(model: Model, recipe: Recipe, outcome: Conversion) -> Model:
    """The model in a form that the format accepts, or a collection to write as separate files."""
    takes = format_named(recipe.format).codec.takes if recipe.format else (Sweep,)
    if isinstance(model, takes) or Collection in takes:
        return model
    if isinstance(model, Collection):
        if model.variables:
            outcome.drop([Feature.VARIABLES.value])
        return model if len(model) != 1 or not recipe.format else spread(model[0], recipe, outcome)
    if isinstance(model, Sweep) or not recipe.format or not issubclass(takes[0], Sweep):
        return model
    dropped: list[str] = []
    model = model._converted(dropped)
    outcome.drop(dropped)
    return spread(model, recipe, outcome)


def needs_several_files(model: Model, recipe: Recipe) -> bool:
    """Whether a result of `spread` is a collection that the format cannot hold in one file."""
    fits_one = recipe.format and Collection in format_named(recipe.format).codec.takes
    return isinstance(model, Collection) and not fits_one


def save_under(
    model: Model, stem: Path, recipe: Recipe, outcome: Conversion, inputs: Sequence[Path] = ()
) -> None:
    """Write to the stem plus an extension or, for several data sets, into a folder of that name."""
    model = spread(model, recipe, outcome)
    if isinstance(model, Collection) and needs_several_files(model, recipe):
        save_members(model, stem, recipe, outcome, inputs)
        return
    format = format_named(recipe.format) if recipe.format else _own_format(model)
    extension = extension_for(model, format, recipe.options.get("version"))
    if recipe.changes.kind and re.fullmatch(r"\.s\d+p", extension):
        extension = extension.replace("s", recipe.changes.kind.lower())
    packing = ".gz" if recipe.options.get("compress") else ""
    target = stem.with_name(stem.name + extension + packing)
    if target.exists() and any(path.exists() and target.samefile(path) for path in inputs):
        raise ConversionError(f"{target} is one of the inputs; choose another output folder")
    target.parent.mkdir(parents=True, exist_ok=True)
    save(model, target, format, recipe, outcome, archive_guard(target, format, recipe))


def save_members(
    members: Collection, folder: Path, recipe: Recipe, outcome: Conversion, inputs: Sequence[Path]
) -> None:
    """Write each member to a file of its own."""
    with IMPORT_LOCK:
        from vnaformats.formats.containers.file_names import portable_name
        from vnaformats.formats.containers.writer import correlated_members

    if not len(members):
        raise ConversionError("there is no data file inside")
    names = UniqueNames()
    for name, member in members.items():
        stem = folder / names.take(portable_name(stem_of(name) or "member"))
        save_under(member, stem, recipe, outcome, inputs)
    formats = (format_named(recipe.format) if recipe.format else _own_format(m) for m in members)
    if correlated_members(members) and not all(map(_holds_inputs, formats)):
        outcome.drop(["correlation between members"])


def _holds_inputs(format: Format) -> bool:
    return any(Feature.INPUTS in holds for holds in format.codec.holds.values())


def _own_format(model: Model) -> Format:
    """The format that a member was read from. For scolb it is sdatb, and so on for collections."""
    own = FORMATS.get(model.origin.format) if model.origin else None
    members = own.members if isinstance(own, BuiltIn) and isinstance(model, Sweep) else ()
    if own and not members:
        return own
    formats = [FORMATS[name] for name in members or PREFERRED_FOR_MEMBERS]
    return next((one for one in formats if isinstance(model, one.codec.takes)), formats[0])
