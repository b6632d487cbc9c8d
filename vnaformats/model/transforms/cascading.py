"""Networks connected one after another, and the reverse: removing a fixture.

A 2N-port has its ports 1 to N on the left, and the others on the right. The formulas work on the
blocks of the S-matrix directly, because transfer matrices do not exist where S21 is zero.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from vnaformats.model.errors import ConversionError, warn_of_doubt, warn_of_loss
from vnaformats.model.frequencies import describe_frequency
from vnaformats.model.ports import Port
from vnaformats.model.sweep_data import AnyNetwork, MatrixData, Waves
from vnaformats.model.transforms.fillers import warn_of_fillers, with_fillers
from vnaformats.model.transforms.merging import require_same_frequencies
from vnaformats.model.transforms.renormalizing import (
    UNKNOWN_WAVES,
    as_kind,
    referred_to,
    with_waves,
)
from vnaformats.model.transforms.selecting import in_order_of_labels
from vnaformats.model.uncertainty.array import UncertainArray, as_uncertain, is_exact
from vnaformats.model.uncertainty.formulas import evaluate

# A network and the position of one of its ports.
End = tuple[MatrixData, int]


def cascade(networks: Sequence[AnyNetwork]) -> AnyNetwork:
    width = _width_of(networks[0], "the first network")
    for number, network in enumerate(networks[1:-1], 2):
        _require_ports(network, f"network {number}", [2 * width])
    _require_ports(networks[-1], "the last network", [2 * width, width])
    networks = [_ordered(network, width) for network in networks]
    return reduce(lambda a, b: _joined(a, b, width), networks)


def deembed(measured: AnyNetwork, left: AnyNetwork | None, right: AnyNetwork | None) -> AnyNetwork:
    for side, fixture in enumerate([left, right]):
        if fixture is not None:
            name = f"the {('left', 'right')[side]} fixture"
            width = _width_of(fixture, name)
            counts = [2 * width] if right is not None else [2 * width, width]
            _require_ports(measured, "the measured network", counts)
            measured = _without(_ordered(measured, width), _ordered(fixture, width), side, name)
    return measured


def _joined(a: AnyNetwork, b: AnyNetwork, width: int) -> AnyNetwork:
    pairs = [(width + k, k) for k in range(width)]
    waves, (a, b) = _prepared(a, b, pairs)
    b = _sharing_references(b, {theirs: (a, ours) for ours, theirs in pairs})
    data = _evaluated(_connected, a.data, b.data, a)
    ends: list[End] = [(a if k < width else b, k) for k in range(len(b.ports))]
    return _result(a, b, data, ends, waves)


def _without(measured: AnyNetwork, fixture: AnyNetwork, side: int, name: str) -> AnyNetwork:
    width, count = len(fixture.ports) // 2, len(measured.ports)
    outer = range(side * width, (side + 1) * width)
    waves, (measured, fixture) = _prepared(measured, fixture, [(k, k) for k in outer])
    measured = _sharing_references(measured, {k: (fixture, k) for k in outer})
    _, back, forward, _ = _blocks(fixture.data.values, width)
    with np.errstate(all="ignore"):
        is_opaque = (np.linalg.slogdet(back).sign == 0) | (np.linalg.slogdet(forward).sign == 0)
    if is_opaque.any():
        at = describe_frequency(fixture.frequency[is_opaque.argmax()])
        fault = "its S21 or S12 is zero" if width == 1 else "its transmission has no inverse"
        raise ConversionError(
            f"{name} cannot be removed, because {fault} at {at}; if only some frequencies are "
            "affected, leave them out with select(frequency=...)"
        )

    # With its sides swapped, the right fixture is removed in the same way as the left one.
    def turned(data: UncertainArray) -> UncertainArray:
        order = np.roll(np.arange(count), width)
        return data[:, *np.ix_(order, order)] if side else data

    data = turned(_evaluated(_removed, turned(fixture.data), turned(measured.data), measured))
    ends: list[End] = [
        (fixture, (k + width) % (2 * width)) if k in outer else (measured, k) for k in range(count)
    ]
    return _result(measured, fixture, data, ends, waves)


def _connected(a: Any, b: Any) -> Any:
    width = a.shape[1] // 2
    (a11, a12, a21, a22), (b11, b12, b21, b22) = _blocks(a, width), _blocks(b, width)
    forward = _solved(np.eye(width) - _product(a22, b11), a21)
    s11 = a11 + _product(a12, b11, forward)
    if b.shape[1] == width:
        return s11
    reverse = _solved(np.eye(width) - _product(b11, a22), b12)
    s22 = b22 + _product(b21, a22, reverse)
    return _matrix(s11, _product(a12, reverse), _product(b21, forward), s22)


def _removed(fixture: Any, measured: Any) -> Any:
    width = fixture.shape[1] // 2
    (f11, f12, f21, f22), (m11, m12, m21, m22) = _blocks(fixture, width), _blocks(measured, width)
    behind = _solved(f21.mT, _solved(f12, m11 - f11).mT).mT
    loop = np.eye(width) + _product(behind, f22)
    s11 = _solved(loop, behind)
    if measured.shape[1] == width:
        return s11
    reverse = _solved(f12, m12)
    s21 = _product(_solved(f21.mT, m21.mT).mT, np.eye(width) - _product(f22, s11))
    return _matrix(s11, _solved(loop, reverse), s21, m22 - _product(s21, f22, reverse))


def _blocks(s: Any, width: int) -> list[Any]:
    halves = (slice(width), slice(width, None))
    return [s[:, rows, columns] for rows in halves for columns in halves]


def _matrix(s11: Any, s12: Any, s21: Any, s22: Any) -> Any:
    return np.concatenate([np.concatenate(row, axis=2) for row in ([s11, s12], [s21, s22])], axis=1)


def _product(*blocks: Any) -> Any:
    """The blocks of a two-port are single numbers, for which plain arithmetic is much faster."""
    return reduce(np.multiply if blocks[0].shape[1] == 1 else np.matmul, blocks)


def _solved(a: Any, b: Any) -> Any:
    """The blocks a^-1 b. They are not finite where `a` is singular."""
    if a.shape[1] == 1:
        return b / a
    is_singular = (np.linalg.slogdet(as_uncertain(a).values).sign == 0)[:, None, None]
    return np.linalg.solve(np.where(is_singular, np.nan, a) if is_singular.any() else a, b)


def _evaluated(
    formula: Callable[..., Any], first: UncertainArray, second: UncertainArray, sweep: MatrixData
) -> UncertainArray:
    with np.errstate(all="ignore"):
        data = evaluate(formula, first, second)
    finite = [np.isfinite(one.values).all(axis=(1, 2)) for one in (first, second, data)]
    if (infinite := finite[0] & finite[1] & ~finite[2]).any():
        raise ConversionError(
            f"the result is infinite at {describe_frequency(sweep.frequency[infinite.argmax()])}; "
            "leave that frequency out with select(frequency=...)"
        )
    return data


def _width_of(network: MatrixData, name: str) -> int:
    """The number of ports on each side."""
    count = len(network.ports)
    if count % 2:
        advice = "; choose its ports with select(ports=...)" if count > 2 else ""
        raise ConversionError(
            f"{name} must be a two-port, or have another even number of ports, not a "
            f"{count}-port{advice}"
        )
    return count // 2


def _require_ports(network: MatrixData, name: str, counts: list[int]) -> None:
    if (count := len(network.ports)) not in counts:
        words = {1: "one", 2: "two"}
        wanted = " or ".join(f"a {words.get(one, one)}-port" for one in counts)
        advice = "; choose its ports with select(ports=...)" if count > counts[0] else ""
        raise ConversionError(f"{name} must be {wanted}, not a {count}-port{advice}")


def _ordered(network: AnyNetwork, width: int) -> AnyNetwork:
    """The network with its left ports first. Warns if its lines seem to be numbered otherwise."""
    listed, network = network.ports, in_order_of_labels(network)
    if network.ports != listed and max(port.number for port in listed) > len(listed):
        labels = ", ".join(map(str, network.ports))
        warn_of_doubt(
            f"The ports are joined in the order of their numbers ({labels}), not as they are "
            "listed. To choose the order, use select(ports=...)."
        )
    if width > 1 and len(network.ports) == 2 * width and network.kind == "S":
        reach = abs(network.data.values[:, 1:, 0]).sum(axis=0)
        if reach[: width - 1].max() > 2 * reach[width - 1 :].max():
            order = [*range(1, 2 * width, 2), *range(2, 2 * width + 1, 2)]
            warn_of_doubt(
                f"The first {width} ports of a {2 * width}-port are taken as its left side, but "
                "the first port transmits mainly to another of these. If the lines go from port 1 "
                f"to 2, from 3 to 4 and so on, reorder the ports with select(ports={order})."
            )
    return network


def _prepared(
    a: AnyNetwork, b: AnyNetwork, pairs: list[tuple[int, int]]
) -> tuple[Waves | None, list[AnyNetwork]]:
    """The waves of the result, and both networks as S-parameters whose waves can be joined."""
    require_same_frequencies([a, b])
    for ours, theirs in pairs:
        _require_match((a, ours), (b, theirs))
    defined = [one.waves for one in (a, b) if np.any(one.z_ref.values.imag)]
    if not defined:
        return a.waves or b.waves, [as_kind(one, "S") for one in (a, b)]
    if None in defined:
        raise ConversionError(UNKNOWN_WAVES)
    # At a complex reference, the power wave that leaves one port is not what enters the next.
    return defined[0], [as_kind(with_waves(one, "pseudo"), "S") for one in (a, b)]


def _require_match(ours: End, theirs: End) -> None:
    (a, i), (b, j) = ours, theirs
    ports = f"port {a.ports[i]} of one network and port {b.ports[j]} of the other"
    if not np.allclose(a.z_ref.values[..., i], b.z_ref.values[..., j], rtol=1e-12, atol=0):
        raise ConversionError(
            f"{ports} have different reference impedances; renormalise the networks first, for "
            "example with renormalized(50)"
        )
    if a.ports[i].mode != b.ports[j].mode:
        raise ConversionError(
            f"{ports} have different modes; use select(ports=...) to keep the ports of one mode, "
            "which makes them single-ended ports"
        )
    if a.conversions[i] != b.conversions[j]:
        raise ConversionError(f"{ports} have different frequency conversions")


def _sharing_references(network: AnyNetwork, others: dict[int, End]) -> AnyNetwork:
    """The network, renormalised so that some ports have exactly the references of other ends.

    The references have equal values, but their uncertainties may differ.
    """
    references = _references([others.get(k, (network, k)) for k in range(len(network.ports))])
    if is_exact(network.z_ref - references):
        return network
    return referred_to(network, references, network.waves)


def _references(ends: list[End]) -> UncertainArray:
    columns = [network.z_ref[..., port] for network, port in ends]
    shape = np.broadcast_shapes(*(column.shape for column in columns))
    return as_uncertain(np.stack([np.broadcast_to(column, shape) for column in columns], axis=-1))


def _numbered(ends: list[End], width: int) -> list[Port]:
    """The ports, numbered from 1. The two modes of a pair keep a common number."""
    numbers: dict[tuple[int, int, bool], int] = {}
    ports = []
    for position, (network, k) in enumerate(ends):
        port = network.ports[k]
        connector = (position // width, port.number, port.mode == "s")
        number = numbers.setdefault(connector, len(numbers) + 1)
        ports.append(replace(port, number=number, terminals=None))
    return ports


def _result(
    main: AnyNetwork, other: MatrixData, data: UncertainArray, ends: list[End], waves: Waves | None
) -> AnyNetwork:
    """`ends` says from which network and port each port of the result comes."""
    parts: list[MatrixData] = [main, other]
    constants = [one.propagation[:, k] for one, k in ends if one.propagation is not None]
    lost = {
        "noise parameters": any(one.noise is not None for one in parts),
        "propagation constants": 0 < len(constants) < len(ends),
    }
    warn_of_loss(*(what for what, is_lost in lost.items() if is_lost))
    if any(one.comments or one.information for one in parts):
        warn_of_doubt(
            "The result is a new device, so it does not get the comments of its parts. Use "
            "replace(comments=...) to describe it."
        )
    warn_of_fillers(*parts)
    marked = [one for one in parts if len(one.ports) == len(ends)]
    result = main.replace(
        data=with_fillers(data, *marked),
        ports=_numbered(ends, max(len(one.ports) for one in parts) // 2),
        z_ref=_references(ends),
        conversions=[one.conversions[k] for one, k in ends],
        noise=None,
        propagation=np.stack(constants, axis=1) if len(constants) == len(ends) else None,
        comments=(),
        information=(),
        z_ref_assumed=any(one.z_ref_assumed for one in parts),
        unmeasured=sorted({place for one in marked for place in one.unmeasured}),
    )
    return result if waves is None else with_waves(result, waves)
