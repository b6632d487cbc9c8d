"""The methods that hand a model to other libraries. Each imports its bridge when called."""

from typing import Any


class Labelled:
    """Data with named axes."""

    def to_xarray(self) -> Any:
        """An xarray Dataset with units and uncertainties.

        A file with several packages or traces gives a dict of them, by name.
        """
        from vnaformats.interop.xarray_bridge import to_xarray

        return to_xarray(self)


class Tabular:
    """Data that flattens to rows."""

    def to_dataframe(self, table: str | None = None) -> Any:
        """A pandas DataFrame with a row for each point, or for each unit that was tested.

        `table` picks another: a network's "noise" or an A4M log's "curves". The units of the
        columns are in `attrs["units"]`.
        """
        from vnaformats.interop.pandas_bridge import to_dataframe

        return to_dataframe(self, table)


class Uncertain:
    """Numbers with uncertainty."""

    def to_gtc(self) -> Any:
        """The values as GTC uncertain numbers: an array of the same shape, or a single one.

        They are correlated with all others that share inputs, whenever those were converted.
        """
        from vnaformats.interop.gtc_bridge import to_gtc

        return to_gtc(self)


class SweepBridges(Labelled, Tabular, Uncertain):
    """Network and VNA data."""

    def to_skrf(self, *, waves: str | None = None, force: bool = False) -> Any:
        """A scikit-rf Network with the impedances, port modes and noise, but no uncertainty.

        `waves` is the definition that the data has, "power", "pseudo" or "traveling"; they differ
        only for complex references. Frequency conversion raises ConversionError, unless `force`.
        """
        from vnaformats.interop.skrf_bridge import to_skrf

        return to_skrf(self, waves, force)
