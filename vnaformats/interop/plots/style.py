"""What all pictures share."""

import io
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from vnaformats.diagnostics import printable
from vnaformats.interop.optional import require
from vnaformats.model.arrays import Array, Floats, Integers
from vnaformats.model.views.table import note

T = TypeVar("T")

_TEN = ("blue", "orange", "green", "red", "purple", "brown", "pink", "gray", "olive", "cyan")
_COLORS = (*(f"tab:{name}" for name in _TEN), "black", "navy", "gold", "lime", "teal", "magenta")

MOST_LINES = len(_COLORS)

STYLE = {
    # Text from a file must never be interpreted as TeX, whatever the user's matplotlibrc says.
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
    "agg.path.chunksize": 500,  # the memory for drawing a noisy trace grows with this
    "svg.hashsalt": "vnaformats",
}

# Without a date, the same data gives the same file.
_METADATA: dict[str, Any] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}

_WIDTH = 11.0  # inches
_FEW_POINTS = 30
_INTERVALS = 4000  # several for each column of pixels
_LARGEST = 1e100  # matplotlib's own arithmetic overflows well below the largest double


def new_figure(height: float, title: str, *, in_pyplot: bool = False) -> Any:
    make = require("matplotlib.pyplot").figure if in_pyplot else require("matplotlib.figure").Figure
    figure = make(figsize=(_WIDTH, height), layout="constrained")
    if title:
        figure.suptitle(label(title, 90))
    return figure


def rendered(draw: Callable[[], Any], format: str, dpi: int = 100) -> bytes:
    """The image file of the figure that `draw` makes."""
    image = io.BytesIO()
    with require("matplotlib").rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        draw().savefig(image, format=format, dpi=dpi, metadata=_METADATA[format])
    return image.getvalue()


def add_legend(figure: Any, lines: Sequence[Any], captions: Sequence[str]) -> None:
    captions = [label(caption, 60) for caption in captions]
    across = max(1, min(8, 150 // (max(map(len, captions)) + 8)))
    legend(figure, lines, captions, loc="outside lower center", ncols=across)


def legend(owner: Any, lines: Sequence[Any], captions: Sequence[str], **options: Any) -> None:
    """Add a legend.

    The captions are set afterwards, because matplotlib before 3.10 drops one that starts with `_`.
    """
    texts = owner.legend(lines, ["caption"] * len(captions), **options).get_texts()
    for text, caption in zip(texts, captions, strict=False):
        text.set_text(caption)


def color_of(number: int) -> str:
    return _COLORS[number]


def label(text: str, width: int = 40) -> str:
    shown = printable(text[: width + 1])
    return shown if len(shown) <= width else shown[: width - 3] + "..."


def first(items: list[T], most: int, what: str, left_out: list[str]) -> list[T]:
    if len(items) > most:
        note(left_out, f"{len(items) - most:,} of {len(items):,} {what}")
    return items[:most]


def drawable(values: Array) -> Floats:
    """The values, with NaN (a gap in the line) for each that no axis can show."""
    numbers = np.asarray(values, float)
    return np.where(abs(numbers) < _LARGEST, numbers, np.nan)


def line(axes: Any, x: Array, y: Array, number: int, **style: Any) -> Any:
    """The `number`-th line of a panel. A long one is reduced to its envelope."""
    x, y = envelope(x, y, _INTERVALS)
    style = {"color": _COLORS[number], "marker": "o" if len(x) <= _FEW_POINTS else ""} | style
    return axes.plot(drawable(x), drawable(y), **style)[0]


def band(
    axes: Any, x: Floats, low: Floats, high: Floats, color: str, *, is_hatched: bool = False
) -> None:
    if (starts := _interval_starts(x, _INTERVALS)) is not None:
        x, low, high = x[starts], np.fmin.reduceat(low, starts), np.fmax.reduceat(high, starts)
    style: dict[str, Any] = {"color": color, "alpha": 0.25, "linewidth": 0}
    if is_hatched:  # the outline shows a single point too
        style = {"facecolor": "none", "edgecolor": (color, 0.5), "hatch": "///", "linewidth": 0.5}
    axes.fill_between(drawable(x), low, high, **style)


def has_hatching(panels: Iterable[Any]) -> bool:
    return any(one.get_hatch() for axes in panels for one in axes.collections)


def envelope(x: Array, y: Array, intervals: int) -> tuple[Array, Array]:
    """The lowest and highest value in each interval, so that no peak is lost."""
    if (starts := _interval_starts(x, intervals)) is None:
        return x, y
    extremes = np.stack([np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts)], axis=1)
    return x[starts].repeat(2), extremes.ravel()


def _interval_starts(x: Array, intervals: int) -> Integers | None:
    """The first index of each interval. None if the line is short or x is not monotonic."""
    if len(x) <= 5 * intervals or (np.any(x[1:] < x[:-1]) and np.any(x[1:] > x[:-1])):
        return None
    # The geometric steps keep the detail at the low end, which a logarithmic axis spreads out.
    steps = np.linspace(1, len(x), intervals), np.geomspace(1, len(x), intervals)
    return np.unique(np.concatenate(steps).round().astype(np.int64) - 1)


def use_log_axis(axis: Any) -> None:
    """A logarithmic axis with plain numbers, because its usual labels need mathtext."""
    getattr(axis.axes, f"set_{axis.axis_name}scale")("log")
    low, high = axis.get_view_interval()
    if high < 10 * low:
        axis.set_major_locator(require("matplotlib.ticker").MaxNLocator(5, steps=[1, 2, 5, 10]))
    elif high < 100 * low:
        axis.get_major_locator().set_params(subs=(1, 3))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter("")
