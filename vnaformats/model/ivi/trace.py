"""A trace: dependent data, and the independent data along its axes."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from vnaformats.grammars.hdf5.ivi import TRACE
from vnaformats.grammars.hdf5.network import GROUP_NAME
from vnaformats.model.arrays import Array
from vnaformats.model.bridges import Labelled, Tabular
from vnaformats.model.errors import LossWarning
from vnaformats.model.ivi.axes import SetsOverAxes
from vnaformats.model.ivi.data import IviExplicit
from vnaformats.model.ivi.evaluation import IviData
from vnaformats.model.ivi.network import doubts_about, losses_of, sweep_of, unit_of
from vnaformats.model.ivi.network_group import NetworkGroup
from vnaformats.model.ivi.view import Stored
from vnaformats.model.network import Kind, NetworkData, Sweep, VnaData

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class IviTrace(SetsOverAxes, Labelled, Tabular, table=TRACE):
    """Sets of values (`dependent`) over shared axes (`independent`). A set may be a plain array."""

    preview_image = Stored[Array | None]()

    def __init__(
        self,
        dependent: Iterable[IviData | ArrayLike],
        independent: Iterable[IviData | ArrayLike] | None = None,
    ) -> None:
        super().__init__(dependent=dependent, independent=independent)

    @classmethod
    def from_network(cls, data: Sweep) -> IviTrace:
        """Network or VNA data as a trace, with everything except its uncertainty."""
        values = IviExplicit(np.asarray(data.data.values, complex), unit=unit_of(data))
        trace = cls([values], [IviExplicit(data.frequency, unit="Hz")])
        trace.node.members[GROUP_NAME] = NetworkGroup.describing(data).node
        return trace

    def to_network(
        self, *, kind: Kind | None = None, z_ref: ArrayLike | None = None
    ) -> NetworkData:
        """The trace as a network, if it is frequency x N x N complex values.

        `kind` and `z_ref` are for a trace that does not state them. By default the kind is S, or Z
        or Y if the unit is ohms or siemens. The default for `z_ref` is 50 ohms, with a LossWarning.
        """
        return self._network(kind=kind, z_ref=z_ref)

    def to_vna_data(self, *, z_ref: ArrayLike | None = None) -> VnaData:
        """The trace as VNA data, if it holds VNA or network data. See `to_network` for `z_ref`."""
        return self._vna_data(z_ref=z_ref)

    # IviFile calls these two as well, so that warnings have the same stack depth from both classes.

    def _network(self, *, kind: Kind | None, z_ref: ArrayLike | None) -> NetworkData:
        sweep = self._sweep(kind, z_ref)
        return sweep if isinstance(sweep, NetworkData) else sweep.to_network()

    def _vna_data(self, *, z_ref: ArrayLike | None) -> VnaData:
        sweep = self._sweep(None, z_ref)
        return sweep if isinstance(sweep, VnaData) else sweep.to_vna_data()

    def _sweep(self, kind: Kind | None, z_ref: ArrayLike | None) -> NetworkData | VnaData:
        sweep = sweep_of(self, kind, z_ref)
        losses = [f"The result leaves out {what}." for what in losses_of(self)]
        if remarks := [*doubts_about(self, z_ref), *losses]:
            warnings.warn(" ".join(remarks), LossWarning, stacklevel=4)
        return sweep

    def __repr__(self) -> str:
        return f"<IviTrace: {len(self.dependent)} dependent, {len(self.independent)} independent>"
