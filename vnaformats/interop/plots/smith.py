"""The complex plane with uncertainty ellipses, on a Smith grid for reflection coefficients."""

from typing import Any

import numpy as np

from vnaformats.interop.optional import require
from vnaformats.interop.plots.style import drawable, line
from vnaformats.interop.plots.traces import COVERAGE
from vnaformats.model.arrays import Floats
from vnaformats.model.uncertainty.array import UncertainArray, covariance_blocks

_MOST_ELLIPSES = 40
_ZOOM_BELOW = 0.3  # data with a smaller half-width would be hard to see on the whole chart
_LEVELS = np.array([0.2, 0.5, 1, 2, 5])


def draw_chart(axes: Any, traces: dict[int, UncertainArray], *, smith: bool) -> None:
    """Draw the traces.

    The key of each is its line number in the other panels, and sets its colour.
    """
    for number, trace in traces.items():
        drawn = line(axes, trace.values.real, trace.values.imag, number)
        _draw_ellipses(axes, trace, drawn.get_color())
    box = axes.dataLim
    known = bool(np.isfinite(box.extents).all())
    centre, half = complex(*box.get_points().mean(axis=0)) if known else 0j, 1.05
    reach = 0.55 * max(box.width, box.height) if known else 0.0
    zoomed = bool(1e-9 * max(1, abs(centre)) < reach and (reach < _ZOOM_BELOW or not smith))
    if zoomed:
        half = reach
    else:
        centre, half = 0j, half * max(1, abs(box.extents).max() if known else 1)
    title = "Complex plane"
    if smith:
        _draw_grid(axes, centre, half, zoomed)
        title = "Reflection: Smith chart" + (", enlarged" if zoomed else "")
    ellipses = f", with k = {COVERAGE} ellipses" if axes.patches else ""
    axes.set(title=title + ellipses, xlabel="Real part", ylabel="Imaginary part", aspect="equal")
    axes.set_xlim(centre.real - half, centre.real + half)
    axes.set_ylim(centre.imag - half, centre.imag + half)


def _draw_ellipses(axes: Any, trace: UncertainArray, color: str) -> None:
    ellipse = require("matplotlib.patches").Ellipse
    points = trace[np.unique(np.linspace(0, len(trace) - 1, _MOST_ELLIPSES).round().astype(int))]
    for value, covariance in zip(points.values, covariance_blocks(points), strict=True):
        numbers = drawable(np.append(covariance, [value.real, value.imag]))
        if covariance.any() and np.isfinite(numbers).all():
            variances, directions = np.linalg.eigh(covariance)
            height, width = 2 * COVERAGE * np.sqrt(variances.clip(0))
            angle = np.degrees(np.arctan2(directions[1, 1], directions[0, 1]))
            style = {"facecolor": (color, 0.12), "edgecolor": (color, 0.6), "linewidth": 0.6}
            axes.add_patch(ellipse((value.real, value.imag), width, height, angle=angle, **style))


def _draw_grid(axes: Any, centre: complex, half: float, zoomed: bool) -> None:
    """The grid is drawn as contours of the normalised impedance, so it fits any enlargement."""
    axes.grid(False)
    steps = np.linspace(-1, 1, 300) * (half if zoomed else 1.0)
    gamma = centre + steps + 1j * steps[:, None]
    inside = (abs(gamma) <= 1) & (abs(gamma - 1) > steps[2] - steps[0])
    rim = np.exp(2j * np.pi * np.linspace(0, 1, 1441))
    axes.plot(rim.real, rim.imag, color="0.4", linewidth=0.8, zorder=1)
    if np.count_nonzero(inside) < len(steps):
        return
    impedance = np.ma.masked_array((1 + gamma) / np.where(inside, 1 - gamma, 1), ~inside)
    for part, usual, form in (
        (impedance.real, _LEVELS, "%g"),
        (impedance.imag, np.concatenate([-_LEVELS[::-1], [0], _LEVELS]), "%gj"),
    ):
        levels = _levels(part.compressed()) if zoomed else usual
        style = {"colors": "0.8", "linewidths": 0.6, "linestyles": "solid", "zorder": 0}
        contours = axes.contour(gamma.real, gamma.imag, part, levels, **style)
        if zoomed:
            axes.clabel(contours, fmt=form, fontsize=7, colors="0.5", inline=False)
        for level in () if zoomed else levels[levels != 0]:
            z = level * (1j if "j" in form else 1)
            at = (z - 1) / (z + 1) * (0.94 if "j" in form else 1)
            axes.text(at.real, at.imag, form % level, size=7, color="0.5", ha="center", va="center")


def _levels(values: Floats) -> Any:
    locator = require("matplotlib.ticker").MaxNLocator(6, steps=[1, 2, 5, 10])
    return locator.tick_values(*np.percentile(values, [5, 95]))
