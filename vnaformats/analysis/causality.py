"""The initial causality quality metric of IEEE 370: the share of clockwise turning."""

import numpy as np

from vnaformats.analysis import physics_rules as rules
from vnaformats.diagnostics import Findings, Location
from vnaformats.model.arrays import Complexes, Floats
from vnaformats.model.network import NetworkData
from vnaformats.model.views.sweeps import fillers, parameter_names

_POOR, _INCONCLUSIVE = 20, 50  # percent

# Noise and rounding turn both ways, so the metric of a small or straight curve is a matter of
# chance. A low metric is reported only if the net turn stands out, in one of two ways.
_FEWEST_POINTS = 5
_LEAST_TURN = 0.3  # radians, over the whole sweep
_SMOOTH = 0.5  # the mean cosine of the angle between two steps; it is negative for noise
_SIGNIFICANT = 5  # the net turn, in units of what turns of random sign would add up to


def check_causality(readings: list[NetworkData], findings: Findings) -> None:
    """Report the worst parameter, if there is a fault under every definition of the waves."""
    with np.errstate(all="ignore"):
        metrics = max(map(_low_metrics, readings), key=np.min)
    if count := int(np.isfinite(metrics).sum()):
        worst = int(metrics.argmin())
        message = (
            f"{parameter_names(readings[0])[worst]} turns mainly anticlockwise; its causality "
            f"metric is {metrics[worst]:.1f} %, which IEEE 370 rates as "
            f"{'poor' if metrics[worst] <= _POOR else 'inconclusive'}"
        )
        findings.report(rules.NOT_CAUSAL, message, Location(path="data"), count=count)


def _low_metrics(network: NetworkData) -> Floats:
    """The metric of each parameter in percent, or infinity where it shows no fault."""
    points = np.unique(network.frequency, return_index=True)[1]
    if len(points) < _FEWEST_POINTS:
        return np.array([np.inf])
    curves = network.data.values[points].reshape(len(points), -1)
    return np.where(fillers(network).ravel(), np.inf, _judged(np.diff(curves, axis=0)))


def _judged(steps: Complexes) -> Floats:
    products = steps[:-1] * steps[1:].conj()
    clockwise, sizes = products.imag, abs(products)
    metrics = 100 * clockwise.clip(0).sum(axis=0) / abs(clockwise).sum(axis=0)
    net = -clockwise.sum(axis=0)
    is_smooth = products.real.sum(axis=0) > _SMOOTH * sizes.sum(axis=0)
    is_significant = net > _SIGNIFICANT * np.linalg.norm(clockwise, axis=0)
    is_low = (is_smooth & (metrics <= _POOR)) | (is_significant & (metrics <= _INCONCLUSIVE))
    return np.where(is_low & (net > _LEAST_TURN * sizes.mean(axis=0)), metrics, np.inf)
