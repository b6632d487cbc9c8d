"""An N-port from measurements of some of its ports, while the others were terminated."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from vnaformats.model.errors import ConversionError, warn_of_doubt, warn_of_loss
from vnaformats.model.listing import shortened
from vnaformats.model.ports import Port
from vnaformats.model.sweep_data import AnyNetwork, MatrixData
from vnaformats.model.transforms import merging
from vnaformats.model.transforms.averaging import common_reference
from vnaformats.model.transforms.renormalizing import as_kind, with_waves
from vnaformats.model.transforms.resampling import Keep, require_valid_keep, weighted
from vnaformats.model.transforms.selecting import in_order_of_labels
from vnaformats.model.uncertainty.array import UncertainArray, as_uncertain, concatenate

_LARGEST_GAP = 0.1  # what a load with a return loss of 20 dB at an idle port can explain

# A port of the device, with each network that measured it and the port's position there.
Uses = dict[int, list[tuple[MatrixData, int]]]


class _Reading(NamedTuple):
    """A measured parameter: its ports on the device, and its values over frequency."""

    receiver: int
    source: int
    data: UncertainArray


def assemble(parts: Mapping[tuple[int, ...], AnyNetwork], keep: Keep | None) -> AnyNetwork:
    require_valid_keep(keep)
    if not parts:
        raise ValueError("there is nothing to assemble; give at least one measurement")
    waves = merging.waves_of(list(parts.values()))
    parts = {ports: _prepared(ports, network, waves) for ports, network in parts.items()}
    networks = list(parts.values())
    merging.require_same_frequencies(networks)
    merging.warn_of_exact_parts(networks, "measurement")
    uses: Uses = {number: [] for number in sorted({k for ports in parts for k in ports})}
    for ports, network in parts.items():
        for position, number in enumerate(ports):
            uses[number].append((network, position))
    data, unmeasured = _matrix(_readings(parts), list(uses), keep)
    if any(one.noise is not None for one in networks):
        warn_of_loss("noise parameters")
    if any(one.propagation is not None for one in networks):
        warn_of_loss("propagation constants")
    if any(one.comments or one.information for one in networks):
        warn_of_doubt(
            "The comments of the measurements may speak of other ports, so the result does not "
            "get them. Use replace(comments=...) to describe it."
        )
    return networks[0].replace(
        data=data,
        unmeasured=unmeasured,
        waves=waves,
        z_ref_assumed=any(one.z_ref_assumed for one in networks),
        noise=None,
        propagation=None,
        comments=(),
        information=(),
        **_of_ports(uses),
    )


def _prepared(ports: tuple[int, ...], network: AnyNetwork, waves: Any) -> AnyNetwork:
    are_numbers = all(isinstance(one, int | np.integer) and one > 0 for one in ports)
    if not are_numbers or not len(set(ports)) == len(ports) == len(network.ports):
        raise ValueError(
            f"the measurement at {ports} is a {len(network.ports)}-port; give the number of the "
            "device's port for each of its ports, counted from 1, and none of them twice"
        )
    if any(port.mode != "s" for port in network.ports):
        raise ConversionError(
            f"the measurement at {ports} is mixed-mode data; convert it with to_single_ended()"
        )
    network = as_kind(in_order_of_labels(network), "S")
    return network if waves is None else with_waves(network, waves)


def _readings(parts: Mapping[tuple[int, ...], MatrixData]) -> list[_Reading]:
    return [
        _Reading(ports[row], ports[column], network.data[:, row, column])
        for ports, network in parts.items()
        for row, column in np.ndindex(len(ports), len(ports))
        if (row, column) not in network.unmeasured
    ]


def _matrix(
    readings: Sequence[_Reading], numbers: list[int], keep: Keep | None
) -> tuple[UncertainArray, list[tuple[int, ...]]]:
    """The data, and the positions of the parameters that nothing measured."""
    from scipy.sparse import lil_array

    count = len(numbers)
    found: dict[tuple[int, ...], list[int]] = {place: [] for place in np.ndindex(count, count)}
    for k, one in enumerate(readings):
        found[numbers.index(one.receiver), numbers.index(one.source)].append(k)
    weights = lil_array((count * count, len(readings)))
    for row, repeats in enumerate(found.values()):
        if repeats:
            chosen = _chosen(repeats, readings, keep)
            weights[row, chosen] = 1 / len(chosen)
    unmeasured = [place for place, repeats in found.items() if not repeats]
    if unmeasured:
        names = [f"S[{numbers[row]},{numbers[column]}]" for row, column in unmeasured]
        listed = shortened(names, 6)
        warn_of_doubt(f"No measurement has {listed}. These are zero, and marked as unmeasured.")
    rows = weighted(weights.tocsr(), concatenate([one.data[None] for one in readings]))
    return as_uncertain(rows.T.reshape(-1, count, count).copy()), unmeasured


def _chosen(repeats: list[int], readings: Sequence[_Reading], keep: Keep | None) -> list[int]:
    first = readings[repeats[0]]
    others = (readings[k].data.values for k in repeats[1:])
    if keep is None and not all(np.array_equal(one, first.data.values, True) for one in others):
        raise ConversionError(
            f"S[{first.receiver},{first.source}] was measured {len(repeats)} times, with different "
            'values; choose which to keep with --keep mean (keep="mean"); the other choices are '
            "first and last"
        )
    _warn_of_disagreement([readings[k] for k in repeats])
    return repeats if keep == "mean" else repeats[-1:] if keep == "last" else repeats[:1]


def _warn_of_disagreement(repeats: Sequence[_Reading]) -> None:
    first = repeats[0]
    gaps = np.array([abs(one.data.values - first.data.values) for one in repeats])
    if (largest := gaps.max(initial=0, where=np.isfinite(gaps))) > _LARGEST_GAP:
        warn_of_doubt(
            f"The measurements of S[{first.receiver},{first.source}] differ by up to "
            f"{largest:.2g}, which is not part of the uncertainty. Check the order of the ports in "
            "each measurement, and that the idle ports were terminated."
        )


def _of_ports(uses: Uses) -> dict[str, Any]:
    ports: list[Port] = []
    references, conversions = [], []
    for number, ends in uses.items():
        whose = f"the measurements of port {number}"
        references.append(common_reference([one.z_ref[..., k] for one, k in ends], whose))
        conversion, *others = {one.conversions[k] for one, k in ends}
        if others:
            raise ConversionError(f"{whose} have different frequency conversions")
        conversions.append(conversion)
        names = {one.ports[k].name for one, k in ends}
        if len(names) > 1:
            warn_of_loss("port names that differ between the measurements")
        ports.append(Port(int(number), name=names.pop() if len(names) == 1 else None))
    shape = np.broadcast_shapes(*(one.shape for one in references))
    z_ref = np.stack([np.broadcast_to(one, shape) for one in references], axis=-1)
    return {"ports": ports, "z_ref": z_ref, "conversions": conversions}
