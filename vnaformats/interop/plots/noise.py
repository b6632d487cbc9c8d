"""The noise parameters of two-ports."""

from typing import Any

from vnaformats.interop.plots.style import add_legend, line
from vnaformats.interop.plots.traces import FrequencyAxis
from vnaformats.model.network import Noise

HEIGHT = 2.4  # inches

_GAMMA = "\N{GREEK CAPITAL LETTER GAMMA}opt"
_PANELS = {
    "nf_min": ("Minimum noise figure", "NFmin (dB)"),
    "rn": ("Noise resistance", "Rn (ohm)"),
    "gamma_magnitude": ("Optimum source reflection", f"|{_GAMMA}|"),
    "gamma_angle": ("Optimum source reflection", f"Angle of {_GAMMA} (\N{DEGREE SIGN})"),
}


def draw_noise(
    figure: Any, noises: list[tuple[int, str, Noise]], log: bool, left_out: list[str]
) -> None:
    """Draw four panels. Each entry of `noises` is a colour number, a name and the noise data."""
    _, first_name, first = noises[0]
    axis = FrequencyAxis.of([noise.frequency for *_, noise in noises], log, left_out)
    panels = figure.subplots(1, len(_PANELS))
    for axes, (member, (title, heading)) in zip(panels, _PANELS.items(), strict=True):
        for number, _, noise in noises:
            values = getattr(noise.referred_to(first.z_ref), member)
            line(axes, axis.positions(noise.frequency), values, number)
        axes.set(title=title, xlabel=axis.title, ylabel=heading)
        axis.apply(axes)
    if first_name:
        add_legend(figure, panels[0].lines, [name for _, name, _ in noises])
