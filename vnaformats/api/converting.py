"""Converting files: read, change as asked, and write to a file or into a folder."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from vnaformats.api.reading import read_with_repairs
from vnaformats.api.writing import store
from vnaformats.diagnostics import Diagnostic
from vnaformats.formats.containers.file_names import UniqueNames, portable_name
from vnaformats.formats.containers.writer import correlated_members
from vnaformats.formats.core.features import Feature
from vnaformats.formats.core.members import measured, pick_member, stem_of
from vnaformats.formats.core.registry import FORMATS, Format, format_named, format_of_name
from vnaformats.formats.core.saving import extension_for
from vnaformats.io.limits import Limits
from vnaformats.io.source import Readable
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import NetworkData, Sweep, VnaData
from vnaformats.model.transforms.terminals import RENUMBERED


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """How to convert. `options` go to the writer, `version` and `force` among them."""

    format: str | None = None
    source_format: str | None = None
    strict: bool = False
    limits: Limits | None = None
    assume: str | None = None
    member: str | None = None
    single_ended: bool = False
    renormalize: float | None = None
    waves: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)


@dataclass
class Conversion:
    """What became of one input. `failure` says why it was not converted, or not in full."""

    source: str
    targets: list[Path] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)
    diagnostics: list[Diagnostic] = field(default_factory=list)
    failure: str | None = None

    @property
    def ok(self) -> bool:
        return self.failure is None

    def drop(self, losses: Sequence[str]) -> None:
        self.dropped += [loss for loss in losses if loss not in self.dropped]


def prepared(source: Readable, recipe: Recipe, outcome: Conversion) -> Model:
    """The model of a file, with the recipe's member picked and its changes made."""
    model, report = read_with_repairs(
        source, recipe.source_format, recipe.strict, recipe.limits, recipe.assume
    )
    outcome.diagnostics += report.diagnostics
    if recipe.member is not None:
        model = pick_member(model, recipe.member, outcome.dropped)
    if recipe.single_ended or recipe.renormalize is not None:
        model = _changed(model, recipe, outcome)
    return model


def save(model: Model, target: Path, recipe: Recipe, outcome: Conversion) -> None:
    outcome.drop(store(model, target, format=recipe.format, **recipe.options))
    outcome.targets.append(target)


def spread(model: Model, recipe: Recipe, outcome: Conversion) -> Model:
    """A collection of what must go to separate files, or else the one thing to write."""
    takes = format_named(recipe.format).codec.takes if recipe.format else (Sweep,)
    if isinstance(model, takes) or Collection in takes:
        return model
    if isinstance(model, Collection):
        return model if len(model) != 1 or not recipe.format else spread(model[0], recipe, outcome)
    several = recipe.format and issubclass(takes[0], Sweep) and not isinstance(model, Sweep)
    return measured(model, outcome.dropped) if several else model


def save_under(
    model: Model, stem: Path, recipe: Recipe, outcome: Conversion, inputs: Sequence[Path] = ()
) -> None:
    """Write to the stem plus an extension or, for several data sets, into a folder of that name."""
    model = spread(model, recipe, outcome)
    format = format_named(recipe.format) if recipe.format else _own_format(model)
    if isinstance(model, Collection) and not (recipe.format and Collection in format.codec.takes):
        if not len(model):
            raise ConversionError("there is no data file inside")
        names, written = UniqueNames(), len(outcome.targets)
        for name, member in model.items():
            inner = stem / names.take(portable_name(stem_of(name) or "member"))
            save_under(member, inner, recipe, outcome, inputs)
        if correlated_members(model) and not all(map(_holds_inputs, outcome.targets[written:])):
            outcome.drop(["correlation between members"])
        return
    extension = extension_for(model, format, recipe.options.get("version"))
    target = stem.with_name(stem.name + extension + ".gz" * bool(recipe.options.get("compress")))
    if target.exists() and any(target.samefile(path) for path in inputs):
        raise ConversionError(f"{target} is one of the inputs; choose another folder")
    target.parent.mkdir(parents=True, exist_ok=True)
    outcome.drop(store(model, target, format=format.name, **recipe.options))
    outcome.targets.append(target)


def _holds_inputs(target: Path) -> bool:
    format = format_of_name(target.name)
    return format is not None and any(Feature.INPUTS in one for one in format.codec.holds.values())


def _own_format(model: Model) -> Format:
    """The format that a member came in or, if that is a collection's, its single counterpart."""
    name = model.origin.format if model.origin else ""
    if isinstance(model, Sweep):
        letter = "v" if isinstance(model, VnaData) else "s"
        if name.endswith("colcv"):
            return FORMATS[f"{letter}datcv"]
        if name not in FORMATS or "col" in name:
            return FORMATS[f"{letter}datb"]
    return FORMATS[name or "zip"]


def _changed(model: Model, recipe: Recipe, outcome: Conversion) -> Model:
    model = measured(model, outcome.dropped)
    if isinstance(model, Collection):
        return Collection([(name, _changed(one, recipe, outcome)) for name, one in model.items()])
    network: Any = model.to_network() if isinstance(model, VnaData) else model
    if isinstance(model, VnaData) and len(model.parameters) > len(model.ports) ** 2:
        outcome.drop(["parameters outside the S-matrix"])
    if recipe.renormalize is not None:
        network = network.renormalized(recipe.renormalize, waves=recipe.waves)
    if recipe.single_ended and any(p.mode != "s" and not p.terminals for p in network.ports):
        outcome.drop([RENUMBERED])
    changed: NetworkData = network.to_single_ended() if recipe.single_ended else network
    return changed
