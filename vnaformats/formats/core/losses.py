"""Finds what a target format would lose, warns of it, and adapts the data to that format."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from vnaformats.diagnostics import ConformanceWarning, printable
from vnaformats.formats.core.codec import REGARDLESS, Job
from vnaformats.formats.core.features import IMPLIES, Feature
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError, Doubt, caller_level, warn_of_loss
from vnaformats.model.frequencies import steps_back
from vnaformats.model.network import NetworkData, Sweep, VnaData, Waves, converts_frequency
from vnaformats.model.ports import Port
from vnaformats.model.uncertainty.array import UncertainArray, dependencies_of, rows_of, store_of

if TYPE_CHECKING:
    from vnaformats.model.uncertainty.inputs import InputTable

CORRELATION_OF_MEMBERS = "correlation between members"


def _is_uncertain(array: UncertainArray) -> bool:
    return store_of(array) is not None and bool(array.std.any())


def correlates(array: UncertainArray, *, across: bool) -> bool:
    """Whether numbers at one frequency are correlated or, with `across`, those at two."""
    store = store_of(array)
    return store is not None and store.correlates(rows_of(array), across=across)


def inputs_of(array: UncertainArray) -> InputTable | None:
    # Every format imports this module, so it imports the stores only for data that has one.
    if (store := store_of(array)) is None:
        return None
    from vnaformats.model.uncertainty.dependencies import Dependencies

    return store.inputs if isinstance(store, Dependencies) else None


def _has_inputs(sweep: Sweep) -> bool:
    return inputs_of(sweep.data) is not None and _is_uncertain(sweep.data)


def _has_shapes(sweep: Sweep) -> bool:
    inputs = inputs_of(sweep.data)
    if inputs is None or not inputs.shaped().any() or not _is_uncertain(sweep.data):
        return False
    dependencies = dependencies_of(sweep.data)
    return bool(dependencies.inputs.shaped()[dependencies.columns].any())


def is_estimated(array: UncertainArray) -> bool:
    """Whether some uncertainty has finitely many degrees of freedom."""
    inputs = inputs_of(array)
    if inputs is None or np.isinf(inputs.dof).all():
        return False
    return bool(np.isfinite(array.dof).any())


def _is_indefinite(sweep: Sweep) -> bool:
    if (store := store_of(sweep.data)) is None:
        return False
    from vnaformats.model.uncertainty.stated import EIGENVALUE_NOISE, StatedCovariance

    if not isinstance(store, StatedCovariance):
        return False
    own = np.zeros((len(store.entries), store.width), bool)
    own.flat[rows_of(sweep.data)] = True
    if not own.all():  # the store is shared with other members, or with what was sliced off
        blocks = own.any(axis=1)
        kept = own[blocks][:, store.first] & own[blocks][:, store.second]
        store = replace(store, entries=np.where(kept, store.entries[blocks], 0.0))
    return bool(np.any(store.lowest_eigenvalue < EIGENVALUE_NOISE))


def _is_renumbered(sweep: Sweep) -> bool:
    numbers = [port.number for port in sweep.ports]
    # The two modes of a pair share a number, so the writer must decide for mixed-mode data.
    single_ended = all(port.mode == "s" for port in sweep.ports)
    return single_ended and numbers != list(range(1, len(numbers) + 1))


def _is_finite(sweep: Sweep) -> bool:
    arrays = (sweep.frequency, sweep.data.values, sweep.z_ref.values)
    return all(np.isfinite(array).all() for array in arrays)


_PRESENT: dict[Feature, Callable[[Any], object]] = {
    Feature.UNCERTAINTY: lambda s: _is_uncertain(s.data),
    Feature.CORRELATION: lambda s: correlates(s.data, across=False),
    Feature.FREQUENCY_CORRELATION: lambda s: correlates(s.data, across=True),
    Feature.INPUTS: _has_inputs,
    Feature.DISTRIBUTIONS: _has_shapes,
    Feature.DEGREES_OF_FREEDOM: lambda s: is_estimated(s.data),
    Feature.INDEFINITE_COVARIANCE: _is_indefinite,
    Feature.REFERENCE_UNCERTAINTY: lambda s: _is_uncertain(s.z_ref),
    Feature.OTHER_KINDS: lambda s: isinstance(s, NetworkData) and s.kind != "S",
    Feature.WAVES: lambda s: s.waves and s.z_ref.values.imag.any(),
    Feature.ASSUMED_REFERENCE: lambda s: s.z_ref_assumed,
    Feature.UNMEASURED: lambda s: s.unmeasured,
    Feature.NOISE: lambda s: isinstance(s, NetworkData) and s.noise is not None,
    Feature.PROPAGATION: lambda s: isinstance(s, NetworkData) and s.propagation is not None,
    Feature.COMMENTS: lambda s: any(map(str.strip, s.comments)),
    Feature.INFORMATION: lambda s: isinstance(s, NetworkData) and s.information,
    Feature.PORT_NUMBERS: _is_renumbered,
    Feature.PORT_INDICES: lambda s: any(port.index for port in s.ports),
    Feature.PORT_NAMES: lambda s: any(port.name for port in s.ports),
    Feature.PORT_TERMINALS: lambda s: any(port.terminals for port in s.ports),
    Feature.PORT_MODES: lambda s: any(port.mode != "s" for port in s.ports),
    Feature.CONVERSIONS: converts_frequency,
    Feature.SPLIT_CONVERSIONS: lambda s: any(len(set(maps)) > 1 for maps in s.conversions),
    Feature.UNEQUAL_REFERENCE: lambda s: (s.z_ref.values != s.z_ref.values[..., :1]).any(),
    Feature.COMPLEX_REFERENCE: lambda s: s.z_ref.values.imag.any() or (s.z_ref.values <= 0).any(),
    Feature.VARYING_REFERENCE: lambda s: (
        s.z_ref.ndim == 2 and np.any(s.z_ref.values != s.z_ref.values[:1])
    ),
    Feature.UNORDERED: lambda s: len(steps_back(s.frequency)) > 0,
    Feature.NOT_FINITE: lambda s: not _is_finite(s),
}


def has(data: Model, feature: Feature) -> bool:
    if feature is Feature.VARIABLES:
        return isinstance(data, Collection) and bool(data.variables)
    if isinstance(data, Collection):
        return any(has(member, feature) for member in data)
    return isinstance(data, Sweep) and bool(_PRESENT[feature](data))


def missing(data: Model, holds: frozenset[Feature]) -> list[Feature]:
    """The features that the data has and the target lacks, except those that others imply."""
    found: list[Feature] = []
    implied: set[Feature] = set()
    for feature in _not_among(holds):
        if feature not in implied and has(data, feature):
            found.append(feature)
            implied.update(IMPLIES.get(feature, ()))
    return found


@cache
def _not_among(holds: frozenset[Feature]) -> tuple[Feature, ...]:
    return tuple(feature for feature in Feature if feature not in holds)


def are_correlated(arrays: list[UncertainArray]) -> bool:
    """Whether a stated covariance or a common input links two of the arrays."""
    arrays = [one for one in arrays if store_of(one) is not None]
    if len(arrays) < 2:
        return False
    from vnaformats.model.uncertainty.links import stated_links

    stated = stated_links(arrays)
    if any(stated.values()):
        return True
    return _share_an_input(one for position, one in enumerate(arrays) if position not in stated)


def _share_an_input(arrays: Iterable[UncertainArray]) -> bool:
    seen: set[bytes] = set()
    for array in arrays:
        dependencies = dependencies_of(array)
        used = np.unique(dependencies.columns[dependencies.jacobi != 0])
        ids = {dependencies.inputs.ids[column] for column in used.tolist()}
        if not seen.isdisjoint(ids):
            return True
        seen |= ids
    return False


def impossible_input(data: Model) -> str | None:
    """Describe the first input whose distribution has impossible arguments, if there is one."""
    if isinstance(data, Collection):
        return next(filter(None, map(impossible_input, data)), None)
    for array in (data.data, data.z_ref) if isinstance(data, Sweep) else ():
        if (inputs := inputs_of(array)) is not None and inputs.impossibility():
            return dependencies_of(array).compacted().inputs.impossibility()
    return None


def warn_of(dropped: list[str]) -> None:
    """Warn of the doubts and losses in a list, at the line that called the library."""
    if doubts := [printable(one) for one in dropped if isinstance(one, Doubt)]:
        warnings.warn(ConformanceWarning("\n".join(doubts), []), stacklevel=caller_level())
    warn_of_loss(*(printable(one) for one in dropped if not isinstance(one, Doubt)))


def with_waves(data: Model, waves: Waves, job: Job) -> Model:
    """The same device, described with the definition of the waves that the target implies."""
    if isinstance(data, Collection):
        return data._with_members(with_waves(member, waves, job) for member in data)
    if not isinstance(data, NetworkData | VnaData) or data.waves == waves:
        return data
    if isinstance(data, NetworkData) and data.kind != "S":
        return data.replace(waves=waves)  # only S-parameters depend on the definition
    if not np.any(data.z_ref.values.imag):
        return data
    if data.waves is None:
        job.announce(
            f"The data does not state the definition of its waves, and {job.format} implies "
            f"{waves} waves. If the data has others, say so with --waves (replace(waves=))."
        )
        return data
    try:
        converted = data.with_waves(waves)
    except ConversionError as error:
        job.alter(f"{data.waves} waves", f"it implies {waves} waves, and {error}; {REGARDLESS}")
        return data
    job.drop(f"{data.waves} waves (the same device is written with {waves} waves)")
    return converted


def fitted(data: Model, holds: frozenset[Feature], job: Job) -> Model:
    """Convert to S-parameters, a constant reference or plain ports, if the writer needs that."""
    if isinstance(data, Collection):
        return data._with_members(fitted(member, holds, job) for member in data)
    if not isinstance(data, Sweep):
        return data
    if data.z_ref.ndim == 2 and Feature.VARYING_REFERENCE not in holds:
        data = data.replace(z_ref=data.z_ref[0])
    if isinstance(data, NetworkData) and Feature.OTHER_KINDS not in holds:
        if data.kind != "S" and Feature.REFERENCE_UNCERTAINTY not in holds:
            data = data.replace(z_ref=data.z_ref.values)  # the file will state an exact reference
        data = data.to_s()
    plain = _with_plain_ports(data, holds)
    numbers, plain_numbers = ([port.number for port in one.ports] for one in (data, plain))
    if plain_numbers != numbers or (Feature.PORT_NUMBERS not in holds and _is_renumbered(plain)):
        job.drop(Feature.PORT_NUMBERS.value)
    return plain


def _with_plain_ports(sweep: Sweep, holds: frozenset[Feature]) -> Sweep:
    def plain(port: Port) -> Port:
        if (port.mode != "s" or port.terminals) and Feature.PORT_MODES not in holds:
            port = replace(port, mode="s", terminals=None)
        if port.index and Feature.PORT_INDICES not in holds:
            port = replace(port, index=0)
        return port

    ports = [plain(port) for port in sweep.ports]
    if ports == list(sweep.ports):
        return sweep
    if len(set(ports)) < len(set(sweep.ports)):  # they differed only in what was dropped
        ports = [replace(port, number=number) for number, port in enumerate(ports, 1)]
    if not isinstance(sweep, VnaData):
        return sweep.replace(ports=ports)
    renamed: dict[Port, Any] = dict(zip(sweep.ports, ports, strict=True))
    parameters = [
        replace(p, **{k: renamed.get(v, plain(v)) for k, v in vars(p).items() if "port" in k})
        for p in sweep.parameters
    ]
    return sweep.replace(ports=ports, parameters=parameters)
