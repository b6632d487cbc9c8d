"""Chooses what to draw for a model, lays it out, and renders it."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from vnaformats.formats.core.losses import warn_of
from vnaformats.interop.optional import require
from vnaformats.interop.plots import noise, sweeps
from vnaformats.interop.plots.curves import Panel, log_panels, reading_panels, table_panels
from vnaformats.interop.plots.grid import draw_grid, fit_a_grid, grid_height
from vnaformats.interop.plots.style import (
    MOST_LINES,
    STYLE,
    first,
    label,
    new_figure,
    rendered,
    use_log_axis,
)
from vnaformats.interop.plots.traces import (
    FrequencyAxis,
    Options,
    Sweeps,
    Trace,
    chosen_traces,
    floor_for,
)
from vnaformats.model.a4m.log import A4mLog
from vnaformats.model.a4m.table import A4mTable
from vnaformats.model.citi import CitiFile, CitiPackage
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError, Doubt, blaming, collecting_losses
from vnaformats.model.ivi import IviFile, IviTrace
from vnaformats.model.ivi.network import doubts_about, objection, sweep_of
from vnaformats.model.network import Sweep
from vnaformats.model.views.citi import package_table
from vnaformats.model.views.data_sets import DataSet
from vnaformats.model.views.envelopes import envelope_table
from vnaformats.model.views.ivi import traces_of
from vnaformats.model.views.table import note

_MOST_PANELS = 12
_PANEL_HEIGHT = 3.0  # inches


class _Section(NamedTuple):
    """A part of the picture that spans its full width."""

    height: float
    draw: Callable[[Any], None]


def render(
    data: Any, title: str, format: str, options: Options | None = None, dpi: int = 100
) -> tuple[bytes, list[str]]:
    """The image file, and a list of what it does not show and of what had to be assumed."""
    left_out: list[str] = []
    return rendered(
        lambda: draw(data, title, options or Options(), left_out), format, dpi
    ), left_out


def plot(data: Any, title: str, **options: Any) -> Any:
    """A figure that pyplot knows, so that `show()` and notebooks display it."""
    left_out: list[str] = []
    with require("matplotlib").rc_context(STYLE):
        figure = draw(data, title, Options(**options), left_out, in_pyplot=True)
    warn_of([what for what in dict.fromkeys(left_out) if isinstance(what, Doubt)])
    return figure


def draw(
    data: Any, title: str, options: Options, left_out: list[str], *, in_pyplot: bool = False
) -> Any:
    """A matplotlib Figure. The caller must have applied `STYLE`."""
    if options.floor is not None and not math.isfinite(options.floor):
        raise ValueError(
            f"--floor (floor=) must be a level in dB, such as -80, not {options.floor}"
        )
    found = list(_data_sets(data, "", left_out))
    networks = [(n, one) for n, one in found if isinstance(one, Sweep) and one.data.values.size]
    panels = [panel for name, one in found for panel in _panels(one, name, left_out)]
    sections = list(_sweep_sections(networks, options, left_out)) if networks else []
    if panels := first(panels, _MOST_PANELS, "panels", left_out):
        height = _PANEL_HEIGHT * math.ceil(len(panels) / 2) + 1
        sections.append(_Section(height, partial(_draw_panels, panels, options.log)))
    if not sections:
        raise ConversionError("; ".join(["there is nothing to plot", *left_out[:3]]))
    if not networks and (options.parameters or options.band or options.floor is not None):
        raise ValueError(
            "--parameter (plot('S21')), --band (band=) and --floor (floor=) apply only to network "
            "or VNA data"
        )
    heights = [section.height for section in sections]
    figure = new_figure(sum(heights), title, in_pyplot=in_pyplot)
    parts = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    for section, part in zip(sections, parts, strict=True):
        section.draw(part)
    if omitted := "; ".join(what for what in left_out if not isinstance(what, Doubt)):
        figure.supxlabel(label(f"Not shown: {omitted}", 190), size=7, color="0.4")
    return figure


def _sweep_sections(found: Sweeps, options: Options, left_out: list[str]) -> Iterator[_Section]:
    found = _within_band(found, options.band, left_out)
    if not (traces := chosen_traces(found, options.parameters, left_out)):
        return
    if grid := _wants_grid(traces, options):
        found = first(list(found), MOST_LINES, "data sets", left_out)
        traces = [trace for trace in traces if trace.number < len(found)]
    else:
        traces = first(traces, MOST_LINES, "parameters", left_out)
    axis = FrequencyAxis.of([sweep.frequency for _, sweep in found], options.log, left_out)
    shared: dict[str, Any] = {
        "traces": traces,
        "axis": axis,
        "floor": floor_for(traces, options.floor, left_out),
    }
    if grid:
        yield _Section(grid_height(traces), partial(draw_grid, **shared, left_out=left_out))
    else:
        yield _Section(sweeps.HEIGHT, partial(sweeps.draw_overview, **shared))
    noises = [
        (number % MOST_LINES, name, parameters)
        for number, (name, sweep) in enumerate(found)
        if (parameters := getattr(sweep, "noise", None))
    ]
    if noises and options.parameters:
        note(left_out, "the noise parameters")
    elif noises := first(noises, MOST_LINES, "sets of noise parameters", left_out):
        drawing = partial(noise.draw_noise, noises=noises, log=options.log, left_out=left_out)
        yield _Section(noise.HEIGHT, drawing)


def _wants_grid(traces: list[Trace], options: Options) -> bool:
    fits = fit_a_grid(trace.sweep for trace in traces)
    if options.grid and not fits:
        raise ValueError("a grid needs network data of one kind, such as S-parameters")
    if options.grid is not None:
        return options.grid
    most_ports = max(len(trace.sweep.ports) for trace in traces)
    is_crowded = most_ports > 2 or (most_ports == 2 and any(trace.number for trace in traces))
    return fits and is_crowded and not options.parameters


def _within_band(found: Sweeps, band: tuple[float, float] | None, left_out: list[str]) -> Sweeps:
    inside, errors = [], []
    for name, sweep in found:
        try:
            with collecting_losses(left_out), blaming("--band (band=)"):
                inside.append((name, sweep.select(frequency=band)))
        except ValueError as error:
            errors.append(error)
            note(left_out, f"{name}, which has no point in the band")
    if not inside:
        raise errors[0]
    return inside


def _draw_panels(panels: list[Panel], log: bool, figure: Any) -> None:
    columns = min(len(panels), 2)
    for position, panel in enumerate(panels, 1):
        panel(axes := figure.add_subplot(math.ceil(len(panels) / columns), columns, position))
        if log and axes.dataLim.x1 > 0:
            use_log_axis(axes.xaxis)


def _data_sets(data: Any, name: str, left_out: list[str]) -> Iterator[tuple[str, DataSet]]:
    """The data sets in a model. Unlike an export, a plot converts to network data if it can."""
    if isinstance(data, Collection):
        for inner, member in data.items():
            shown = name if name and len(data) == 1 else f"{name} {inner}".strip()
            yield from _data_sets(member, shown, left_out)
    elif isinstance(data, CitiFile):
        for package in data.packages:
            inner = (package.name or "") if len(data.packages) > 1 else ""
            yield from _data_sets(package, f"{name} {inner}".strip(), left_out)
    elif isinstance(data, CitiPackage):
        remarks: list[str] = []
        try:
            yield from _data_sets(data._converted(remarks), name, left_out)
        except ConversionError:
            yield name or data.name or "", package_table(data)
        else:
            left_out += [one for one in remarks if isinstance(one, Doubt) or "arrays" in one]
    elif isinstance(data, IviFile):
        for inner, trace in traces_of(data).items():
            yield from _data_sets(trace, f"{name} {inner}".strip(), left_out)
    elif isinstance(data, IviTrace) and objection(data):
        yield name, envelope_table(data, f"trace {name!r}", left_out)
    elif isinstance(data, IviTrace):
        left_out += doubts_about(data)
        yield name, sweep_of(data)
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
