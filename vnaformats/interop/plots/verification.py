"""The normalised errors of a verification, against the limit for the sweep."""

from typing import Any

import numpy as np

from vnaformats.analysis.verification.result import (
    Verification,
    compared_names,
    describe_en,
    verdict_of,
)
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
    is_en = result.criterion == "en"
    if not is_en:
        axes.axhline(1, color="0.4", linestyle=":")
        names.append("95 % for one value")
    axes.axhline(result.limit, color="black", linestyle="--")
    names.append("Limit" if is_en else f"Limit for the sweep, {result.limit:.3g}")
    points, columns = np.nonzero(~(errors <= result.limit))
    if len(points):
        heights = np.fmin(errors[points, columns], top)
        axes.plot(x[points], heights, "x", color="red", markersize=6)
        is_cut = largest > top
        names.append("Failed (at the top: off the scale or not finite)" if is_cut else "Failed")
    axes.set(xlabel=axis.title, ylabel="En" if is_en else "Normalised error", ylim=(0, 1.08 * top))
    basis = f"En: {describe_en(result)}" if is_en else f"{100 * result.confidence:g} % confidence"
    axes.set_title(
        f"{verdict_of(result).capitalize()} ({basis}). "
        f"Of {result.compared:,} values, {result.exceeding:,} exceed 1 and {result.failing:,} fail."
    )
    add_legend(figure, axes.lines, names)
    return figure
