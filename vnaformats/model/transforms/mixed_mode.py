"""Converts between single-ended and mixed-mode data: S_mixed = M S M^T, with M orthogonal."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from vnaformats.model.arrays import Floats
from vnaformats.model.errors import ConversionError, warn_of_loss
from vnaformats.model.lookup import no_such_port
from vnaformats.model.names import as_port
from vnaformats.model.ports import MODE_FACTOR, Port
from vnaformats.model.sweep_data import AnyNetwork
from vnaformats.model.transforms.fillers import warn_of_fillers
from vnaformats.model.transforms.renormalizing import as_kind, referred_to
from vnaformats.model.transforms.terminals import assigned_terminals, own_terminals
from vnaformats.model.uncertainty.array import as_uncertain, is_exact

_WEIGHTS = {"s": [1.0], "d": [0.5**0.5, -(0.5**0.5)], "c": [0.5**0.5, 0.5**0.5]}
_RENORMALIZE = "renormalise first, for example with --renormalize 50 (renormalized(50))"


def to_mixed_mode(network: AnyNetwork, given: Iterable[Iterable[int | str]]) -> AnyNetwork:
    pairs = [[as_port(port).number for port in pair] for pair in given]
    place = {port.number: index for index, port in enumerate(network.ports) if port.mode == "s"}
    paired = [number for pair in pairs for number in pair]
    if len(place) < len(network.ports):
        raise ConversionError("the ports must be single-ended, each with a number of its own")
    if any(len(pair) != 2 for pair in pairs):
        raise ValueError("pairs must have two ports each")
    for number in paired:
        if number not in place:
            raise no_such_port(network.ports, str(number))
        if paired.count(number) > 1:
            raise ValueError(f"pairs must use no port twice, but port {number} is repeated")
    ports = [Port(p, mode, terminals=(p, q)) for mode in ("d", "c") for p, q in pairs]
    ports += [port for port in network.ports if port.number not in paired]
    z_ref = network.z_ref.values
    for p, q in pairs:
        if np.any(z_ref[..., place[p]] != z_ref[..., place[q]]):
            raise ConversionError(
                f"ports {p} and {q} have different reference impedances; {_RENORMALIZE}"
            )
    ends = [[place[number] for number in port.terminals or (port.number,)] for port in ports]
    return _transformed(network, ports, _mixing(ports, ends))


def to_single_ended(network: AnyNetwork) -> AnyNetwork:
    mixed = network.ports
    if all(port.mode == "s" for port in mixed):
        return network
    terminals = own_terminals(mixed) or assigned_terminals(mixed)
    if not terminals:
        raise ConversionError(
            "a differential or common-mode port lacks its partner; single-ended data can be "
            "calculated only from both modes of each pair"
        )
    numbers = sorted({number for one in terminals for number in one})
    ends = [[numbers.index(number) for number in one] for one in terminals]
    above = [[i for i, one in enumerate(ends) if end in one] for end in range(len(numbers))]
    per_terminal = network.z_ref.values / [MODE_FACTOR[port.mode] for port in mixed]
    if not all(np.allclose(per_terminal[..., i], per_terminal[..., i[:1]], 1e-12) for i in above):
        raise ConversionError(
            "the differential reference impedance of a pair is not four times the common-mode "
            f"one; {_RENORMALIZE}"
        )
    ports = [
        replace(mixed[source], number=number) if mixed[source].mode == "s" else Port(number)
        for number, (source, *_) in zip(numbers, above, strict=True)
    ]
    return _transformed(network, ports, _mixing(list(mixed), ends).T)


def _mixing(ports: list[Port], ends: list[list[int]]) -> Floats:
    matrix = np.zeros((len(ports), len(ports)))
    for row, port, columns in zip(matrix, ports, ends, strict=True):
        row[columns] = _WEIGHTS[port.mode]
    return matrix


def _transformed(network: AnyNetwork, ports: list[Port], matrix: Floats) -> AnyNetwork:
    """The waves of the new ports are `matrix` times those of the old ones."""
    if network.noise is not None:
        raise ConversionError(
            "noise parameters cannot be converted between modes; remove them first with "
            "replace(noise=None)"
        )
    if any(len({network.conversions[i] for i in np.flatnonzero(row)}) > 1 for row in matrix):
        raise ConversionError("the two ports of a pair work at different frequencies")
    mixes = matrix != 0
    sources = mixes.argmax(axis=1)
    network = _with_one_reference_for_each_pair(as_kind(network, "S"), mixes)
    factors = [
        MODE_FACTOR[p.mode] / MODE_FACTOR[network.ports[k].mode]
        for p, k in zip(ports, sources, strict=True)
    ]
    unmeasured = np.zeros(matrix.shape, bool)
    for place in network.unmeasured:
        unmeasured[place] = True
    warn_of_fillers(network)
    if network.propagation is not None:
        warn_of_loss("propagation constants")
    if {port.name for port in network.ports if port.name} - {port.name for port in ports}:
        warn_of_loss("the names of the ports that belong to a pair")
    return network.replace(
        data=matrix @ network.data @ matrix.T,
        ports=ports,
        z_ref=network.z_ref[..., sources] * factors,
        conversions=[network.conversions[source] for source in sources],
        propagation=None,
        unmeasured=np.argwhere(mixes @ unmeasured @ mixes.T),
    )


def _with_one_reference_for_each_pair(network: AnyNetwork, mixes: Floats) -> AnyNetwork:
    """Renormalise the two ports of each pair to the mean of their references.

    The references have equal values, but their uncertainties may differ. That difference becomes an
    uncertainty of the data.
    """
    if is_exact(network.z_ref):
        return network
    partners = mixes.T @ mixes
    factors = np.array([MODE_FACTOR[port.mode] for port in network.ports])
    mean = as_uncertain((network.z_ref / factors) @ (partners / partners.sum(axis=0)) * factors)
    if is_exact(mean - network.z_ref):
        return network
    return referred_to(network, mean, network.waves)
