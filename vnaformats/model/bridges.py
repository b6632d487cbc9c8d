"""The methods that convert a model for other libraries. Each imports its bridge when called."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from vnaformats.importing import IMPORT_LOCK

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame
    from skrf import Network

    from vnaformats.model.views.table import Column


def from_gtc_objects(values: Any) -> Any:
    """An ndarray that holds GTC's uncertain numbers as an UncertainArray; any other gives None."""
    if values.dtype != object or not any(type(x).__module__ == "GTC.lib" for x in values.flat):
        return None
    from vnaformats.interop.gtc_bridge import from_gtc

    return from_gtc(values)


def as_dataframe(columns: list[Column]) -> DataFrame:
    with IMPORT_LOCK:
        from vnaformats.interop.pandas_bridge import frame_of

    return frame_of([columns])


class Labelled:
    """Data with named axes."""

    def to_xarray(self) -> Any:
        """An xarray Dataset with units and uncertainties.

        Swept variables become dimensions. Other files with several members, packages or traces
        give a dict of Datasets, by name.
        """
        with IMPORT_LOCK:
            from vnaformats.interop.xarray_bridge import to_xarray

        return to_xarray(self)


class Tabular:
    """Data that can be listed in rows, and drawn."""

    def plot(
        self,
        *parameters: str | Iterable[str],
        band: tuple[float, float] | None = None,
        floor: float | None = None,
        log: bool = False,
        grid: bool | None = None,
        title: str = "",
    ) -> Figure:
        """A matplotlib Figure of the data with its uncertainty, as `vnaformats plot` draws it.

        `parameters` are names such as "S21". `band` is the lowest and highest frequency in Hz,
        `floor` the lowest level in dB, and `log` makes the frequency axis logarithmic. `grid`
        gives each parameter its own panel, which is the default for more than two ports.
        """
        with IMPORT_LOCK:
            from vnaformats.interop.plots.picture import plot

        names = [name for one in parameters for name in ([one] if isinstance(one, str) else one)]
        figure: Figure = plot(
            self, title, parameters=names, band=band, floor=floor, log=log, grid=grid
        )
        return figure

    def to_dataframe(self, table: str | None = None) -> DataFrame:
        """A pandas DataFrame with a row for each point, or for each unit that was tested.

        `table` selects another table: a network's "noise" or an A4M log's "curves". The units of
        the columns are in `attrs["units"]`.
        """
        with IMPORT_LOCK:
            from vnaformats.interop.pandas_bridge import to_dataframe

        return to_dataframe(self, table)


class Uncertain:
    """Numbers with uncertainty."""

    def to_gtc(self) -> Any:
        """The values as GTC uncertain numbers: an array of the same shape, or a single one.

        Numbers that share uncertainty inputs stay correlated, even if they are converted in
        separate calls.
        """
        with IMPORT_LOCK:
            from vnaformats.interop.gtc_bridge import to_gtc

        return to_gtc(self)


class SweepBridges(Labelled, Tabular, Uncertain):
    """Network and VNA data."""

    def to_skrf(self, *, waves: str | None = None, force: bool = False) -> Network:
        """A scikit-rf Network with the impedances, waves, port modes and noise.

        A Network cannot hold uncertainty, so data with uncertainty gives a LossWarning. `waves`
        states the wave definition of the data, and overrides the data's own `waves`. It is "power",
        "pseudo" or "traveling". Data with frequency conversion raises ConversionError, unless
        `force` is true.
        """
        with IMPORT_LOCK:
            from vnaformats.interop.skrf_bridge import to_skrf

        return to_skrf(self, waves, force)
