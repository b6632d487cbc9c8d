"""Between single-ended and mixed-mode S-parameters: S_mixed = M S M^T, with M orthogonal."""

from dataclasses import replace

import numpy as np

from vnaformats.model.arrays import Floats
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import NetworkData
from vnaformats.model.ports import MODE_FACTOR, Port
from vnaformats.model.transforms.scattering import sandwiched
from vnaformats.model.transforms.terminals import assigned_terminals, own_terminals
from vnaformats.model.uncertainty.array import UncertainArray, propagate, store_of

_WEIGHTS = {"s": [1.0], "d": [0.5**0.5, -(0.5**0.5)], "c": [0.5**0.5, 0.5**0.5]}


def to_mixed_mode(network: NetworkData, pairs: list[tuple[int, int]]) -> NetworkData:
    place = {port.number: index for index, port in enumerate(network.ports) if port.mode == "s"}
    paired = [number for pair in pairs for number in pair]
    if len(place) < len(network.ports):
        raise ConversionError("the ports must be single-ended, each with a number of its own")
    if any(len(pair) != 2 for pair in pairs) or len(set(paired) & set(place)) < len(paired):
        raise ValueError(f"pairs must be of different ports among {list(place)}")
    ports = [Port(p, mode, terminals=(p, q)) for mode in ("d", "c") for p, q in pairs]
    ports += [port for port in network.ports if port.number not in paired]
    ends = [[place[number] for number in port.terminals or (port.number,)] for port in ports]
    z_ref = network.z_ref.values
    for port, (first, *others) in zip(ports, ends, strict=True):
        if np.any(z_ref[..., others] != z_ref[..., [first]]):
            raise ConversionError(f"ports {port.terminals} differ in reference; renormalise first")
    factors = [MODE_FACTOR[port.mode] for port in ports]
    return _transformed(network, ports, _mixing(ports, ends), [one[0] for one in ends], factors)


def to_single_ended(network: NetworkData) -> NetworkData:
    mixed = network.ports
    if all(port.mode == "s" for port in mixed):
        return network
    terminals = own_terminals(mixed) or assigned_terminals(mixed)
    if not terminals:
        raise ConversionError("a differential or common-mode port lacks its partner")
    numbers = sorted({number for one in terminals for number in one})
    ends = [[numbers.index(number) for number in one] for one in terminals]
    above = [[i for i, one in enumerate(ends) if end in one] for end in range(len(numbers))]
    per_terminal = network.z_ref.values / [MODE_FACTOR[port.mode] for port in mixed]
    if not all(np.allclose(per_terminal[..., i], per_terminal[..., i[:1]], 1e-12) for i in above):
        raise ConversionError(
            "a differential reference is not four times the common-mode one; renormalise first"
        )
    sources = [one[0] for one in above]
    factors = [1 / MODE_FACTOR[mixed[source].mode] for source in sources]
    ports = [
        replace(mixed[source], number=number) if mixed[source].mode == "s" else Port(number)
        for number, source in zip(numbers, sources, strict=True)
    ]
    return _transformed(network, ports, _mixing(list(mixed), ends).T, sources, factors)


def _mixing(ports: list[Port], ends: list[list[int]]) -> Floats:
    matrix = np.zeros((len(ports), len(ports)))
    for row, port, columns in zip(matrix, ports, ends, strict=True):
        row[columns] = _WEIGHTS[port.mode]
    return matrix


def _transformed(
    network: NetworkData,
    ports: list[Port],
    matrix: Floats,
    sources: list[int],
    factors: list[float],
) -> NetworkData:
    """New port i takes its frequency conversion, and its reference scaled, from `sources[i]`."""
    if network.noise is not None:
        raise ConversionError("noise parameters do not carry over; drop them with noise=None")
    if any(len({network.conversions[i] for i in np.flatnonzero(row)}) > 1 for row in matrix):
        raise ConversionError("the two ports of a pair work at different frequencies")
    data = network.to_s().data
    return network.replace(
        kind="S",
        data=sandwiched(data, matrix @ data.values @ matrix.T, matrix, matrix.T),
        ports=ports,
        z_ref=_scaled(network.z_ref[..., sources], factors),
        conversions=[network.conversions[source] for source in sources],
        propagation=None,
    )


def _scaled(array: UncertainArray, factors: list[float]) -> UncertainArray:
    if store_of(array) is None:
        return UncertainArray(array.values * factors)
    from scipy.sparse import diags_array

    slopes = np.broadcast_to(factors, array.shape).repeat(2)
    return propagate(array, array.values * factors, diags_array(slopes))
