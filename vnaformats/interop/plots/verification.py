"""The normalised errors of a verification, against the limit for the sweep."""

from typing import Any

import numpy as np

from vnaformats.analysis.verification.result import Verification, compared_names
from vnaformats.interop.plots.style import MOST_LINES, add_legend, line, new_figure, rendered
from vnaformats.interop.plots.traces import FrequencyAxis

_HEIGHT = 5.0  # inches
_MOST_LIMITS = 4  # the axis ends at this multiple of the limit, so that the limit stays readable


def render_verification(result: Verification, title: str, format: str) -> bytes:
    return rendered(lambda: draw_verification(result, title), format)


def draw_verification(result: Verification, title: str) -> Any:
    figure = new_figure(_HEIGHT, title)
    axes, axis = figure.subplots(), FrequencyAxis.of([result.frequency], False, [])
    x, names = axis.positions(result.frequency), compared_names(result)
    errors = result.normalized_error[:, result.is_compared]
    if len(names) > MOST_LINES:
        errors, names = errors.max(axis=1, keepdims=True), [f"Largest of {len(names):,} parameters"]
    largest = np.nan_to_num(errors, nan=np.inf, posinf=np.inf).max()
    top = min(max(largest, result.limit), _MOST_LIMITS * result.limit)
    for number, own in enumerate(errors.T):
        line(axes, x, np.minimum(own, top), number, linewidth=0.9)
    axes.axhline(1, color="0.4", linestyle=":")
    axes.axhline(result.limit, color="black", linestyle="--")
    names += ["95 % for one value", f"Limit for the sweep, {result.limit:.3g}"]
    points, columns = np.nonzero(~(errors <= result.limit))
    if len(points):
        heights = np.fmin(errors[points, columns], top)
        axes.plot(x[points], heights, "x", color="red", markersize=6)
        names.append("Failed" + " (at the top: off the scale or not finite)" * bool(largest > top))
    axes.set(xlabel=axis.title, ylabel="Normalised error", ylim=(0, 1.08 * top))
    axes.set_title(
        f"{'Passed' if result.passed else 'Failed'} at {100 * result.confidence:g} % confidence. "
        f"Of {result.compared:,} values, {result.exceeding:,} exceed 1 and {result.failing:,} fail."
    )
    add_legend(figure, axes.lines, names)
    return figure
