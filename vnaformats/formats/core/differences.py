"""Compares a model with what is read back from its file, member by member."""

from collections.abc import Iterator
from contextlib import suppress
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vnaformats.formats.core.deviations import COARSEST_ROUNDING, deviation
from vnaformats.formats.core.features import ESSENTIAL, IMPLIES, Feature
from vnaformats.formats.core.losses import (
    CORRELATION_OF_MEMBERS,
    are_correlated,
    correlates,
    has,
    inputs_of,
    is_estimated,
)
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError, collecting_losses
from vnaformats.model.listing import shortened
from vnaformats.model.network import NetworkData, Sweep, VnaData, ports_named
from vnaformats.model.ports import Parameter
from vnaformats.model.uncertainty.array import UncertainArray, covariance_blocks, dependencies_of

_ROUNDING_OF_REFERENCES = 1e-3
_ROUNDING_OF_UNCERTAINTIES = 0.05  # they are often given with two digits
_MOST_COVARIANCES = 1 << 22
_PORT_MEMBERS = {
    "mode": Feature.PORT_MODES,
    "number": Feature.PORT_NUMBERS,
    "index": Feature.PORT_INDICES,
    "name": Feature.PORT_NAMES,
    "terminals": Feature.PORT_TERMINALS,
}
_OTHER_PORTS = {Feature.PORT_NUMBERS, Feature.PORT_INDICES}
_REFERENCES = (Feature.VARYING_REFERENCE, Feature.UNEQUAL_REFERENCE, Feature.COMPLEX_REFERENCE)


class Difference(NamedTuple):
    """Something that does not come back, as a noun phrase.

    If it `changes_meaning`, the file has other ports, references or values than the model.
    """

    what: str
    changes_meaning: bool = False
    feature: Feature | None = None


def differences(given: Model, found: Model) -> list[Difference]:
    """What `found` lacks or has otherwise. A loss that follows from another is left out."""
    with collecting_losses([]), np.errstate(all="ignore"):
        every = list(dict.fromkeys(_of_models(given, found)))
    implied = {other for one in every if one.feature for other in IMPLIES.get(one.feature, ())}
    return [one for one in every if one.feature not in implied]


def _lost(feature: Feature) -> Difference:
    return Difference(feature.value, feature in ESSENTIAL or feature in _OTHER_PORTS, feature)


def _of_models(given: Model, found: Model) -> Iterator[Difference]:
    try:
        given, found = _general(given), _general(found)
    except ConversionError:
        yield Difference(f"a {type(given).__name__}, which comes back as other data", True)
        return
    if isinstance(given, Collection):
        yield from _of_collections(given, found)
    elif isinstance(found, Collection) and len(found) != 1:
        yield Difference(f"one data set, which comes back as {len(found)}", True)
    elif isinstance(found, Collection):
        yield from _of_models(given, found[0])
    else:
        yield from _of_sweeps(given, found)


def _general(model: Model) -> Sweep | Collection:
    while not isinstance(model, Sweep | Collection):
        model = model._converted([])
    return model


def _of_collections(given: Collection, found: Sweep | Collection) -> Iterator[Difference]:
    members = found if isinstance(found, Collection) else Collection([("", found)])
    if len(members) != len(given):
        yield Difference(f"{len(given)} data sets, which come back as {len(members)}", True)
        return
    if given.variables and not _has_variables(members, given):
        yield _lost(Feature.VARIABLES)
    if members is found:
        # In an archive, a member's name gains an extension.
        names = [one if one in given else one.rsplit(".", 1)[0] for one in members.names]
        if sorted(names) != sorted(given.names):
            yield Difference("the names of the members")
        elif names != given.names:
            yield Difference("the order of the members")
            given, members = _by_name(given.names, given), _by_name(names, members)
    inner = [one for pair in zip(given, members, strict=True) for one in _of_models(*pair)]
    yield from inner
    is_implied = any(one.feature in (Feature.UNCERTAINTY, Feature.INPUTS) for one in inner)
    if not is_implied and _has_correlated_members(given) and not _has_correlated_members(members):
        yield Difference(CORRELATION_OF_MEMBERS)


def _by_name(names: list[str], members: Collection) -> Collection:
    return Collection(sorted(zip(names, members, strict=True), key=itemgetter(0)))


def _has_variables(found: Collection, given: Collection) -> bool:
    has_units = given.variable_units.items() <= found.variable_units.items()
    return has_units and given.variables.items() <= found.variables.items()


def _has_correlated_members(collection: Collection) -> bool:
    return are_correlated([one.data for one in collection if isinstance(one, Sweep)])


def _of_sweeps(given: Sweep, found: Sweep) -> Iterator[Difference]:
    if len(given.ports) != len(found.ports):
        yield Difference(f"{given.nports} ports, which come back as {found.nports}", True)
    elif len(given.frequency) != len(found.frequency):
        points = f"{len(given.frequency):,} points, which come back as {len(found.frequency):,}"
        yield Difference(points, True)
    else:
        yield from _of_frequencies(given, found)
        yield from _of_ports(given, found)
        yield from _of_references(given, found)
        yield from _of_data(given, found)
        yield from _of_remarks(given, found)
        if isinstance(given, NetworkData):
            yield from _of_network_members(given, found)


def _of_numbers(
    what: str, given: ArrayLike, found: ArrayLike, rounding: float = COARSEST_ROUNDING
) -> Iterator[Difference]:
    largest, is_rounding = deviation(given, found, rounding)
    if not is_rounding:
        yield Difference(f"these {what}, which come back as others", True)
    elif largest:
        yield Difference(f"digits of the {what} (they change by up to {largest:.2g})")


def _of_frequencies(given: Sweep, found: Sweep) -> Iterator[Difference]:
    steps = np.abs(np.diff(given.frequency))
    # In a narrow band, a small relative change moves a value to its neighbour's frequency.
    half_step = steps[steps > 0].min(initial=np.inf) / 2
    if np.any(np.abs(found.frequency - given.frequency) >= half_step):
        yield Difference("these frequencies, which come back as others", True)
    else:
        yield from _of_numbers("frequencies", given.frequency, found.frequency)
    if given.conversions != found.conversions:
        is_converting = has(found, Feature.CONVERSIONS) and has(given, Feature.SPLIT_CONVERSIONS)
        yield _lost(Feature.SPLIT_CONVERSIONS if is_converting else Feature.CONVERSIONS)


def _of_ports(given: Sweep, found: Sweep) -> Iterator[Difference]:
    for first, second in zip(given.ports, found.ports, strict=True):
        for member, feature in _PORT_MEMBERS.items():
            if getattr(first, member) not in (None, getattr(second, member)):
                yield _lost(feature)


def _of_references(given: Sweep, found: Sweep) -> Iterator[Difference]:
    changes = list(_of_numbers("reference impedances", given.z0, found.z0, _ROUNDING_OF_REFERENCES))
    lost = [one for one in _REFERENCES if has(given, one) and not has(found, one)]
    yield from map(_lost, lost) if lost else changes
    if has(given, Feature.REFERENCE_UNCERTAINTY) and not has(found, Feature.REFERENCE_UNCERTAINTY):
        yield _lost(Feature.REFERENCE_UNCERTAINTY)
    if given.z_ref_assumed and not found.z_ref_assumed:
        yield _lost(Feature.ASSUMED_REFERENCE)


def _of_data(given: Sweep, found: Sweep) -> Iterator[Difference]:
    present = _columns(found)
    if absent := [one for key, (one, _) in _columns(given).items() if key not in present]:
        are_needed = any(one.is_s for one in absent) or len(absent) == given.data.shape[1]
        yield Difference(f"some parameters ({shortened(absent)})", are_needed)
    if has(given, Feature.WAVES) and found.waves != given.waves:
        is_converted = found.waves is not None and _kind(given) != "S"
        if not is_converted:  # only S-parameters depend on the waves
            yield _lost(Feature.WAVES)
    if _kind(found) != _kind(given):
        yield _lost(Feature.OTHER_KINDS)
    has_inputs = has(given, Feature.INPUTS)  # a conversion gives inputs to a stated covariance
    with suppress(ConversionError):
        given, found = _in_one_form(given, found)
    changes = _of_values(given, found)
    yield from (one for one in changes if has_inputs or one.feature is not Feature.INPUTS)


def _in_one_form(given: Sweep, found: Sweep) -> tuple[Sweep, Sweep]:
    """Both as the same kind of parameters, and with the same definition of the waves."""
    if isinstance(given, VnaData) and isinstance(found, NetworkData):
        given = given._matrix()
    if found.waves and given.waves is None:
        given = given.replace(waves=found.waves)
    elif found.waves and isinstance(given, NetworkData | VnaData):
        given = given.with_waves(found.waves)
    if _kind(given) == _kind(found):
        return given, found
    if not has(found, Feature.REFERENCE_UNCERTAINTY):
        given = given.replace(z_ref=given.z_ref.values)
    return _as_s(given), _as_s(found)


def _of_values(given: Sweep, found: Sweep) -> Iterator[Difference]:
    columns, other_columns = _columns(given), _columns(found)
    if not (shared := [key for key in columns if key in other_columns]):
        return
    first, second = (
        sweep.data.reshape(len(sweep.frequency), -1)[:, [places[key][1] for key in shared]]
        for sweep, places in ((given, columns), (found, other_columns))
    )
    if _is_transposed(given, found):
        yield Difference("these values, which come back with receiver and source exchanged", True)
    else:
        yield from _of_numbers("values", first.values, second.values)
    yield from _of_uncertainty(first, second)
    if not _fillers(given, columns) & set(shared) <= _fillers(found, other_columns):
        yield _lost(Feature.UNMEASURED)


def _kind(sweep: Sweep) -> str:
    return sweep.kind if isinstance(sweep, NetworkData) else "S"


def _as_s(sweep: Sweep) -> Sweep:
    return sweep.to_s() if isinstance(sweep, NetworkData) else sweep


_Columns = dict[tuple[object, ...], tuple[Parameter, int]]


def _columns(sweep: Sweep) -> _Columns:
    """Each parameter and its place in C order, by a key that does not depend on port labels."""
    if isinstance(sweep, VnaData):
        parameters = list(sweep.parameters)
    else:
        parameters = [Parameter.s(one, other) for one in sweep.ports for other in sweep.ports]
    positions = {port: position for position, port in enumerate(sweep.ports)}
    columns: _Columns = {}
    for place, one in enumerate(parameters):
        ports = (positions.get(port, port) for port in ports_named(one))
        key: tuple[object, ...] = (one.numerator, one.denominator, *ports)
        while key in columns:  # a parameter may occur twice
            key = (*key, "again")
        columns[key] = one, place
    return columns


def _fillers(sweep: Sweep, columns: _Columns) -> set[tuple[object, ...]]:
    shape = sweep.data.shape[1:]
    places = {int(np.ravel_multi_index(np.atleast_1d(one), shape)) for one in sweep.unmeasured}
    return {key for key, (_, place) in columns.items() if place in places}


def _is_transposed(given: Sweep, found: Sweep) -> bool:
    """In a device that is nearly reciprocal, this would look like rounding."""
    if not isinstance(given, NetworkData) or not isinstance(found, NetworkData):
        return False
    direct = deviation(given.data.values, found.data.values).largest
    return deviation(given.data.values.swapaxes(1, 2), found.data.values).largest < direct / 10


def _of_uncertainty(given: UncertainArray, found: UncertainArray) -> Iterator[Difference]:
    if not (std := given.std).any():
        return
    if not (other := found.std).any():
        yield _lost(Feature.UNCERTAINTY)
        return
    if np.any(std[other == 0] > _ROUNDING_OF_UNCERTAINTIES * std.max()):
        yield Difference("the uncertainty of some values")
        std = np.where(other == 0, 0.0, std)
    yield from _of_numbers("uncertainties", std, other, _ROUNDING_OF_UNCERTAINTIES)
    for feature, across in ((Feature.CORRELATION, False), (Feature.FREQUENCY_CORRELATION, True)):
        if correlates(given, across=across) and not correlates(found, across=across):
            yield _lost(feature)
    if correlates(given, across=False) and _correlations_differ(given, found):
        yield _lost(Feature.CORRELATION)
    if inputs_of(given) is not None:
        first, second = _used_inputs(given), _used_inputs(found)
        if not first.keys() <= second.keys():
            yield _lost(Feature.INPUTS)
        elif any(type(first[id]) is not type(second[id]) for id in first):
            yield _lost(Feature.DISTRIBUTIONS)
    if is_estimated(given) and not is_estimated(found):
        yield _lost(Feature.DEGREES_OF_FREEDOM)


def _correlations_differ(given: UncertainArray, found: UncertainArray) -> bool:
    """Large data is compared at its first frequencies only."""
    points = max(1, _MOST_COVARIANCES // (2 * given.shape[1]) ** 2)
    first, second = (covariance_blocks(one[:points]) for one in (given, found))
    std = np.sqrt(np.diagonal(first, axis1=1, axis2=2))
    allowed = 3 * _ROUNDING_OF_UNCERTAINTIES * std[:, :, None] * std[:, None, :]
    return bool(np.any(np.triu(np.abs(second - first) > allowed, 1)))


def _used_inputs(array: UncertainArray) -> dict[bytes, object]:
    """The distribution of each input that has an effect. All normal ones count as alike."""
    dependencies = dependencies_of(array)
    inputs, is_shaped = dependencies.inputs, dependencies.inputs.shaped()
    used = np.unique(dependencies.columns[dependencies.components() != 0]).tolist()
    return {inputs.ids[k]: inputs[k].distribution if is_shaped[k] else None for k in used}


def _of_remarks(given: Sweep, found: Sweep) -> Iterator[Difference]:
    for feature, member in ((Feature.COMMENTS, "comments"), (Feature.INFORMATION, "information")):
        first, second = (_lines(getattr(one, member, [])) for one in (given, found))
        if not first <= second:
            yield _lost(feature)


def _lines(texts: list[str]) -> set[str]:
    return {line.strip() for text in texts for line in text.splitlines()} - {""}


def _of_network_members(given: NetworkData, found: Sweep) -> Iterator[Difference]:
    noise, propagation = getattr(found, "noise", None), getattr(found, "propagation", None)
    if given.noise is not None and noise is None:
        yield _lost(Feature.NOISE)
    elif given.noise is not None and noise is not None:
        if noise.z_ref != given.noise.z_ref:
            yield Difference("the noise data's own reference")
        referred = given.noise.referred_to(noise.z_ref)
        for name in ("frequency", "nf_min", "gamma_opt", "rn"):
            yield from _of_numbers(
                "noise parameters", getattr(referred, name), getattr(noise, name)
            )
    if given.propagation is not None and propagation is None:
        yield _lost(Feature.PROPAGATION)
    elif given.propagation is not None and propagation is not None:
        shape = given.z0.shape
        first, second = (np.broadcast_to(one, shape) for one in (given.propagation, propagation))
        yield from _of_numbers("propagation constants", first, second)
