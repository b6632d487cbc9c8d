"""A trace: dependent data, and the independent data that it lies on."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from vnaformats.model.arrays import Array
from vnaformats.model.bridges import Labelled, Tabular
from vnaformats.model.errors import LossWarning
from vnaformats.model.ivi.data import IviData, Shape, numbered_group
from vnaformats.model.ivi.tree import Group, Node
from vnaformats.model.ivi.view import Stored, Table, View, view_of
from vnaformats.model.network import Kind, NetworkData, Sweep, VnaData

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class _Sets(Stored[tuple[IviData, ...]]):
    def load(self, group: Group) -> Any:
        sets = group.get(self.name)
        return tuple(map(view_of, sets.numbered())) if isinstance(sets, Group) else None

    def dump(self, content: Any) -> Node:
        return numbered_group([content] if isinstance(content, IviData | np.ndarray) else content)


class IviTrace(View, Labelled, Tabular):
    """Sets of values (`dependent`) over shared axes (`independent`). Arrays serve as sets."""

    dependent = _Sets("Dependent", ())
    independent = _Sets("Independent", ())
    preview_image = Table[Array | None]("PreviewImage")

    def __init__(
        self,
        dependent: Iterable[IviData | ArrayLike],
        independent: Iterable[IviData | ArrayLike] | None = None,
    ) -> None:
        super().__init__(dependent=dependent, independent=independent)

    @classmethod
    def from_network(cls, data: Sweep) -> IviTrace:
        """Network or VNA data as a trace, with all that it has but its uncertainty."""
        from vnaformats.model.ivi.network import trace_of

        return trace_of(data)

    def axis_map(self, dependent: int = 0) -> tuple[int, ...]:
        """For each independent set, the axis of a dependent set that it runs along, or -1."""
        sets = self.node.get("Dependent")  # one of thousands is found without listing them all
        node = sets.get(str(dependent)) if isinstance(sets, Group) else None
        data = self.dependent[dependent] if node is None else view_of(node)
        found = matched_axes(data.shape, [s.shape for s in self.independent], data.independent_map)
        if found is None:
            raise ValueError("the independent data does not fit the axes of the dependent data")
        return found

    def axes(self, dependent: int = 0) -> tuple[Array, ...]:
        """For each axis of a dependent set, the first independent values on it, or 0, 1, 2, ..."""
        along, sets = self.axis_map(dependent), self.independent
        return tuple(
            sets[along.index(axis)].values.ravel() if axis in along else np.arange(length)
            for axis, length in enumerate(self.dependent[dependent].shape)
        )

    def to_network(
        self, *, kind: Kind | None = None, z_ref: ArrayLike | None = None
    ) -> NetworkData:
        """The trace as a network, if it is frequency x N x N complex values.

        `kind` and `z_ref` are for a trace that does not state them. They default to S (Z or Y if
        the unit says so) and, with a LossWarning, to 50 ohms.
        """
        return self._network(kind=kind, z_ref=z_ref)

    def to_vna_data(self, *, z_ref: ArrayLike | None = None) -> VnaData:
        """The trace as VNA data, if it is that or a network. See `to_network` for `z_ref`."""
        return self._vna_data(z_ref=z_ref)

    # IviFile calls these two as well, so that a warning names the caller's line either way.

    def _network(self, *, kind: Kind | None, z_ref: ArrayLike | None) -> NetworkData:
        sweep = self._sweep(kind, z_ref)
        return sweep if isinstance(sweep, NetworkData) else sweep.to_network()

    def _vna_data(self, *, z_ref: ArrayLike | None) -> VnaData:
        sweep = self._sweep(None, z_ref)
        return sweep if isinstance(sweep, VnaData) else sweep.to_vna_data()

    def _sweep(self, kind: Kind | None, z_ref: ArrayLike | None) -> NetworkData | VnaData:
        from vnaformats.model.ivi.network import caveats, sweep_of

        sweep = sweep_of(self, kind, z_ref)
        if unsaid := caveats(self, z_ref):
            warnings.warn(f"the result leaves out: {'; '.join(unsaid)}", LossWarning, stacklevel=4)
        return sweep

    def __repr__(self) -> str:
        return f"<IviTrace: {len(self.dependent)} dependent, {len(self.independent)} independent>"


def _length(shape: Shape) -> int | None:
    """That of a vector, which may be stored as a row or a column."""
    return math.prod(shape) if len(shape) == 1 or (len(shape) == 2 and 1 in shape) else None


def matched_axes(
    shape: Shape, independent: Sequence[Shape], stated: Sequence[int] | None
) -> tuple[int, ...] | None:
    """The axis of each independent set, or None if they do not fit. A leading 1 may be skipped."""
    if stated is not None and len(stated) != len(independent):
        return None
    for skipped in (0, 1) if shape[:1] == (1,) and len(shape) > 1 else (0,):
        default = [n if n + skipped < len(shape) else -1 for n in range(len(independent))]
        axes = tuple(-1 if n < 0 else n + skipped for n in (default if stated is None else stated))
        if all(
            axis < 0 or (_length(own),) == shape[axis : axis + 1]
            for axis, own in zip(axes, independent, strict=True)
        ):
            return axes
    return None
