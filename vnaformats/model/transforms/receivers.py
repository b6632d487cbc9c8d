"""The S-matrix from the receiver values of a VNA, or from their ratios and switch terms.

With the source at each port in turn, the incident waves form a column of A and the outgoing waves
a column of B. Then S = B A^-1. A column may have any scale, so ratios serve as well as values.
"""

from typing import Any

import numpy as np

from vnaformats.model.errors import ConversionError, warn_of_loss
from vnaformats.model.frequencies import describe_frequency
from vnaformats.model.listing import shortened
from vnaformats.model.ports import Parameter, Port
from vnaformats.model.sweep_data import RatioData
from vnaformats.model.uncertainty.array import UncertainArray
from vnaformats.model.uncertainty.formulas import evaluate

# A receiver and its port. The constant "1" has no port.
Wave = tuple[str, Port | None]
# How a wave follows from the incident wave at the source: columns, and whether each is a divisor.
Route = list[tuple[int, bool]]


def has_only_s(data: RatioData) -> bool:
    """Whether there are S-parameters, and nothing is known of the waves that idle ports reflect."""
    measured = [one for k, one in enumerate(data.parameters) if k not in data.unmeasured]
    reflected = (
        kind == "a" and port != one.source_port for one in measured for kind, port in _sides(one)
    )
    return any(one.is_s for one in data.parameters) and not any(reflected)


def scattering_matrix(data: RatioData) -> UncertainArray:
    routes = {source: _routes(data, source) for source in data.ports}
    places = [(kind, port, source) for kind in "ab" for port in data.ports for source in data.ports]
    if missing := [f"{k}{port},{at}" for k, port, at in places if (k, port) not in routes[at]]:
        listed = shortened(missing)
        raise ConversionError(
            f"the parameters do not determine the receiver values {listed}; to_s() needs all "
            "receivers for each source port, or the S-parameters with all switch terms, such as "
            "a2/b2,1. to_network() takes the S-parameters as they are"
        )
    wanted = [routes[source][kind, port] for kind, port, source in places]
    used = {column for route in wanted for column, _ in route}
    if unused := [str(one) for k, one in enumerate(data.parameters) if k not in used]:
        warn_of_loss(f"parameters that the S-matrix does not need ({' '.join(unused)})")

    def formula(columns: Any) -> Any:
        count = len(data.ports)
        waves = np.stack([_along(route, columns) for route in wanted], axis=1)
        a, b = waves.reshape(len(columns), 2, count, count).transpose(1, 0, 2, 3)
        _require_inverse(data, np.asarray(a))
        return np.linalg.solve(a.mT, b.mT).mT

    with np.errstate(all="ignore"):
        return evaluate(formula, data.data)


def _routes(data: RatioData, source: Port) -> dict[Wave, Route]:
    """Each wave that the parameters of one source port relate to the incident wave there."""
    links = [
        (column, *_sides(one))
        for column, one in enumerate(data.parameters)
        if one.source_port == source and column not in data.unmeasured
    ]
    # S-parameters come last. Beside receiver values, they may be corrected already.
    links.sort(key=lambda link: data.parameters[link[0]].is_s)
    routes: dict[Wave, Route] = {("a", source): []}
    while link := next((one for one in links if (one[1] in routes) != (one[2] in routes)), None):
        column, above, below = link
        if below in routes:
            routes[above] = [*routes[below], (column, False)]
        else:
            routes[below] = [*routes[above], (column, True)]
    return routes


def _sides(parameter: Parameter) -> tuple[Wave, Wave]:
    above, below = parameter.numerator, parameter.denominator
    return (
        (above, None if above == "1" else parameter.numerator_port),
        (below, None if below == "1" else parameter.denominator_port),
    )


def _along(route: Route, columns: Any) -> Any:
    wave = np.ones(len(columns), complex)
    for column, divides in route:
        wave = wave / columns[:, column] if divides else wave * columns[:, column]
    return wave


def _require_inverse(data: RatioData, incident: Any) -> None:
    is_known = np.isfinite(data.data.values).all(axis=1)
    is_finite = np.isfinite(incident).all(axis=(1, 2))
    if (fails := (np.linalg.slogdet(incident).sign == 0) | (is_known & ~is_finite)).any():
        at = describe_frequency(data.frequency[fails.argmax()])
        raise ConversionError(
            f"the incident waves do not determine the S-matrix at {at}, for example because a "
            "reference receiver reads zero; leave that frequency out with --band (select())"
        )
