"""What all pictures share."""

from typing import Any, TypeVar

import numpy as np

from vnaformats.diagnostics import printable
from vnaformats.model.arrays import Array, Floats
from vnaformats.model.tables.table import note

T = TypeVar("T")

_TEN = ("blue", "orange", "green", "red", "purple", "brown", "pink", "gray", "olive", "cyan")
_COLORS = (*(f"tab:{name}" for name in _TEN), "black", "navy", "gold", "lime", "teal", "magenta")

MOST_LINES = len(_COLORS)

STYLE = {
    # Text from a file stays text, whatever the user's matplotlibrc says.
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "axes.formatter.useoffset": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.titlesize": "medium",
    "font.size": 9,
    "grid.color": "0.9",
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 3,
    "agg.path.chunksize": 10_000,
    "svg.hashsalt": "vnaformats",
}

_FEW_POINTS = 30
_LARGEST = 1e100  # well before the end of the doubles, matplotlib's own arithmetic overflows


def label(text: str, width: int = 40) -> str:
    shown = printable(text[: width + 1])
    return shown if len(shown) <= width else shown[: width - 3] + "..."


def first(items: list[T], most: int, what: str, left_out: list[str]) -> list[T]:
    if len(items) > most:
        note(left_out, f"{len(items) - most:,} of {len(items):,} {what}")
    return items[:most]


def drawable(values: Array) -> Floats:
    """With a gap for each value that no axis can show."""
    numbers = np.asarray(values, float)
    return np.where(abs(numbers) < _LARGEST, numbers, np.nan)


def line(axes: Any, x: Array, y: Array, number: int, **style: Any) -> Any:
    """The `number`-th line of a panel."""
    style = {"color": _COLORS[number], "marker": "o" if len(x) <= _FEW_POINTS else ""} | style
    return axes.plot(drawable(x), drawable(y), **style)[0]


def use_log_axis(axis: Any) -> None:
    """Plain numbers on a logarithmic axis, whose usual labels need mathtext."""
    getattr(axis.axes, f"set_{axis.axis_name}scale")("log")
    low, high = axis.get_view_interval()
    if high < 100 * low:
        axis.get_major_locator().set_params(subs=(1, 3))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter("")
