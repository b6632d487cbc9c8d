"""Chooses what to draw for a model, lays it out, and renders it."""

import io
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

from vnaformats.interop.optional import require
from vnaformats.interop.plots.curves import Panel, log_panels, reading_panels, table_panels
from vnaformats.interop.plots.style import STYLE, first, label
from vnaformats.interop.plots.sweeps import draw_sweeps
from vnaformats.model.a4m.log import A4mLog
from vnaformats.model.a4m.table import A4mTable
from vnaformats.model.base import Model
from vnaformats.model.citi import CitiFile, CitiPackage
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.ivi import IviFile
from vnaformats.model.ivi.network import objection, sweep_of
from vnaformats.model.network import Sweep
from vnaformats.model.tables.citi import package_table
from vnaformats.model.tables.data_sets import DataSet
from vnaformats.model.tables.ivi import trace_table, traces_of

# Without a date, the same data gives the same file.
_METADATA: dict[str, Any] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
IMAGE_FORMATS = tuple(_METADATA)

_MOST_PANELS = 12
_WIDTH, _SWEEP_HEIGHT, _PANEL_HEIGHT = 11.0, 5.6, 3.0  # inches


def render(
    data: Model, title: str, format: str, *, parameters: Sequence[str] = (), dpi: int = 100
) -> tuple[bytes, list[str]]:
    """The image file, and what it does not show."""
    left_out: list[str] = []
    image = io.BytesIO()
    with require("matplotlib").rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = draw(data, title, parameters, left_out)
        figure.savefig(image, format=format, dpi=dpi, metadata=_METADATA[format])
    return image.getvalue(), left_out


def draw(data: Model, title: str, parameters: Sequence[str], left_out: list[str]) -> Any:
    """A matplotlib Figure. Both this and saving it need `STYLE` to be in force."""
    found = list(_data_sets(data, "", left_out))
    sweeps = [(name, one) for name, one in found if isinstance(one, Sweep) and one.data.values.size]
    panels = [panel for name, one in found for panel in _panels(one, name, left_out)]
    panels = first(panels, _MOST_PANELS, "panels", left_out)
    if not sweeps and not panels:
        raise ConversionError("; ".join(["there is nothing to plot", *left_out[:3]]))
    if parameters and not sweeps:
        raise ValueError("only network and VNA data have parameters to choose from")
    columns = 1 if len(panels) == 1 else 2
    rows = -(-len(panels) // columns)
    heights = [_SWEEP_HEIGHT] * bool(sweeps) + [_PANEL_HEIGHT * rows + 1] * bool(panels)
    figure = require("matplotlib.figure").Figure((_WIDTH, sum(heights)), layout="constrained")
    figure.suptitle(label(title, 90))
    parts = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    if sweeps:
        draw_sweeps(parts[0], sweeps, parameters, left_out)
    for position, panel in enumerate(panels, 1):
        panel(parts[-1].add_subplot(rows, columns, position))
    return figure


def _data_sets(data: Model, name: str, left_out: list[str]) -> Iterator[tuple[str, DataSet]]:
    """Unlike an export, a picture takes for a network whatever can be one."""
    if isinstance(data, Collection):
        for inner, member in data.items():
            yield from _data_sets(member, f"{name} {inner}".strip(), left_out)
    elif isinstance(data, CitiFile):
        for package in data.packages:
            inner = (package.name or "") if len(data.packages) > 1 else ""
            yield from _data_sets(package, f"{name} {inner}".strip(), left_out)
    elif isinstance(data, CitiPackage):
        try:
            yield from _data_sets(data._converted([]), name, left_out)
        except ConversionError:
            yield name or data.name or "", package_table(data)
    elif isinstance(data, IviFile):
        for inner, trace in traces_of(data).items():
            title = f"trace {inner!r}"
            found = trace_table(trace, title, left_out) if objection(trace) else sweep_of(trace)
            yield f"{name} {inner}".strip(), found
    elif isinstance(data, Sweep | A4mLog | A4mTable):
        yield name, data


def _panels(data: DataSet, name: str, left_out: list[str]) -> list[Panel]:
    if isinstance(data, Sweep):
        return []
    if isinstance(data, A4mLog):
        return log_panels(data, left_out) or reading_panels(data.to_table())
    return (
        reading_panels(data) if isinstance(data, A4mTable) else table_panels(data, name, left_out)
    )
