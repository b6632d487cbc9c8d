"""Two-ports connected one after another, and the reverse: removing a fixture.

The formulas work on S-parameters directly, because transfer matrices do not exist where S21 is
zero.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from vnaformats.model.errors import ConversionError, give_notice, warn_of_loss
from vnaformats.model.frequencies import describe_frequency, describe_sweep, same_frequency
from vnaformats.model.sweep_data import AnyNetwork, MatrixData, Waves
from vnaformats.model.transforms.fillers import warn_of_fillers, with_fillers
from vnaformats.model.transforms.renormalizing import (
    UNKNOWN_WAVES,
    as_kind,
    referred_to,
    with_waves,
)
from vnaformats.model.uncertainty.array import UncertainArray, as_uncertain, is_exact
from vnaformats.model.uncertainty.formulas import evaluate

# A network and the position of one of its ports.
End = tuple[MatrixData, int]


def cascade(a: AnyNetwork, b: AnyNetwork) -> AnyNetwork:
    _require_ports(a, "the first network", (2,))
    _require_ports(b, "the last network", (1, 2))
    waves, (a, b) = _prepared(a, b, (a, 1), (b, 0))
    b = _sharing_reference(b, 0, (a, 1))
    data = _evaluated(_connected, a.data, b.data, a)
    ends: list[End] = [(a, 0), (b, 1)]
    return _result(a, b, data, ends[: len(b.ports)], waves)


def deembed(measured: AnyNetwork, left: AnyNetwork | None, right: AnyNetwork | None) -> AnyNetwork:
    _require_ports(measured, "the measured network", (1, 2) if right is None else (2,))
    for side, fixture in enumerate([left, right]):
        if fixture is not None:
            measured = _without(measured, fixture, side)
    return measured


def _without(measured: AnyNetwork, fixture: AnyNetwork, side: int) -> AnyNetwork:
    name = f"the {('left', 'right')[side]} fixture"
    _require_ports(fixture, name, (2,))
    waves, (measured, fixture) = _prepared(measured, fixture, (measured, side), (fixture, side))
    measured = _sharing_reference(measured, side, (fixture, side))
    transmission = fixture.data.values[:, 0, 1] * fixture.data.values[:, 1, 0]
    if not transmission.all():
        at = describe_frequency(fixture.frequency[np.argmax(transmission == 0)])
        raise ConversionError(
            f"{name} cannot be removed, because its S21 or S12 is zero at {at}; if only some "
            "frequencies are affected, leave them out with select(frequency=...)"
        )
    # With the ports swapped, the right fixture is removed in the same way as the left one.
    turn = np.s_[:, ::-1, ::-1] if side else np.s_[...]
    data = _evaluated(_removed, fixture.data[turn], measured.data[turn], measured)[turn]
    ends: list[End] = [(measured, port) for port in range(len(measured.ports))]
    ends[side] = (fixture, 1 - side)
    return _result(measured, fixture, data, ends, waves)


def _connected(a: Any, b: Any) -> list[list[Any]]:
    loop = 1 - a[:, 1, 1] * b[:, 0, 0]
    forward, back = a[:, 1, 0] / loop, a[:, 0, 1]
    s11 = a[:, 0, 0] + back * b[:, 0, 0] * forward
    if b.shape[1] == 1:
        return [[s11]]
    reverse = b[:, 0, 1] / loop
    s22 = b[:, 1, 1] + b[:, 1, 0] * a[:, 1, 1] * reverse
    return [[s11, back * reverse], [b[:, 1, 0] * forward, s22]]


def _removed(fixture: Any, measured: Any) -> list[list[Any]]:
    behind = measured[:, 0, 0] - fixture[:, 0, 0]
    divisor = fixture[:, 0, 1] * fixture[:, 1, 0] + fixture[:, 1, 1] * behind
    if measured.shape[1] == 1:
        return [[behind / divisor]]
    forward, reverse = measured[:, 1, 0] / divisor, measured[:, 0, 1] / divisor
    s22 = measured[:, 1, 1] - forward * measured[:, 0, 1] * fixture[:, 1, 1]
    return [[behind / divisor, reverse * fixture[:, 1, 0]], [forward * fixture[:, 0, 1], s22]]


def _evaluated(
    formula: Callable[..., Any], first: UncertainArray, second: UncertainArray, sweep: MatrixData
) -> UncertainArray:
    with np.errstate(all="ignore"):
        data = evaluate(lambda a, b: as_uncertain(formula(a, b)).transpose(2, 0, 1), first, second)
    finite = [np.isfinite(one.values).all(axis=(1, 2)) for one in (first, second, data)]
    if (infinite := finite[0] & finite[1] & ~finite[2]).any():
        raise ConversionError(
            f"the result is infinite at {describe_frequency(sweep.frequency[infinite.argmax()])}; "
            "leave that frequency out with select(frequency=...)"
        )
    return data


def _require_ports(network: MatrixData, name: str, counts: tuple[int, ...]) -> None:
    if len(network.ports) not in counts:
        wanted = "a two-port" if counts == (2,) else "a two-port or a one-port"
        advice = "; choose its ports with select(ports=...)" * (len(network.ports) > 2)
        raise ConversionError(f"{name} must be {wanted}, not a {len(network.ports)}-port{advice}")


def _prepared(
    a: AnyNetwork, b: AnyNetwork, ours: End, theirs: End
) -> tuple[Waves | None, list[AnyNetwork]]:
    """The waves of the result, and both networks as S-parameters whose waves can be joined."""
    if a.frequency.shape != b.frequency.shape or not same_frequency(a.frequency, b.frequency).all():
        raise ConversionError(
            f"the networks have different frequencies ({describe_sweep(a.frequency)}, and "
            f"{describe_sweep(b.frequency)}); make them equal with b.interpolated(a.frequency), "
            "after select(frequency=...) if the bands differ"
        )
    _require_match(ours, theirs)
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


def _sharing_reference(network: AnyNetwork, port: int, other: End) -> AnyNetwork:
    """The network, renormalised so that `port` has exactly the reference of the other end.

    The two references have equal values, but their uncertainties may differ.
    """
    if is_exact(network.z_ref[..., port] - other[0].z_ref[..., other[1]]):
        return network
    ends: list[End] = [(network, position) for position in range(len(network.ports))]
    ends[port] = other
    return referred_to(network, _references(ends), network.waves)


def _references(ends: list[End]) -> UncertainArray:
    columns = [network.z_ref[..., port] for network, port in ends]
    shape = np.broadcast_shapes(*(column.shape for column in columns))
    return as_uncertain(np.stack([np.broadcast_to(column, shape) for column in columns], axis=-1))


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
        give_notice(
            "The result is a new device, so it does not get the comments of its parts. Use "
            "replace(comments=...) to describe it."
        )
    warn_of_fillers(*parts)
    marked = [one for one in parts if len(one.ports) == len(ends)]
    result = main.replace(
        data=with_fillers(data, *marked),
        ports=[
            replace(one.ports[k], number=n, terminals=None) for n, (one, k) in enumerate(ends, 1)
        ],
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
