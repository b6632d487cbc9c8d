"""Changes the result of a calculation in place, as programs do with an ndarray.

A slice of an ndarray is a view: a change to either shows in both. Uncertain arrays share their
stores with networks and other results, which must not change. So a change replaces the content of
the whole array, and each of its views is then derived from it again.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, Self
from weakref import WeakValueDictionary

import numpy as np

from vnaformats.model.arrays import Array
from vnaformats.model.uncertainty.dispatch import as_operand
from vnaformats.model.uncertainty.linear import Operand, joined, stacked
from vnaformats.model.uncertainty.ndarray_members import NdarrayMembers


class Link(NamedTuple):
    """How a view is derived from its parent, and how a change to the view is put back."""

    derive: Callable[[Operand], Operand]
    put_back: Callable[[Operand, Operand], Operand]


def rearranging(rearrange: Callable[[Array], Any]) -> Link:
    def put_back(whole: Operand, view: Operand) -> Operand:
        index = np.unravel_index(rearrange(whole.positions()), whole.values.shape)
        return assigned(whole, index, view)

    return Link(lambda whole: whole.rearranged(rearrange), put_back)


def taking_part(which: int) -> Link:
    """The link to the real part (0) or the imaginary part (1)."""

    def put_back(whole: Operand, view: Operand) -> Operand:
        if whole.parts == 1:
            return view
        parts = [view if k == which else whole.part(k) for k in range(2)]
        pairs = joined(lambda arrays: np.stack(arrays, axis=-1), parts)
        values = np.ascontiguousarray(pairs.values).view(complex)[..., 0]
        return Operand(values, None if pairs.store is None else stacked([pairs]))

    return Link(lambda whole: whole.part(which), put_back)


def assigned(whole: Operand, index: Any, new: Operand) -> Operand:
    def assign(arrays: list[Array]) -> Array:
        changed = arrays[0].copy()
        changed[index] = arrays[1]
        return changed

    if new.parts > whole.parts:
        raise TypeError("a real array cannot hold complex values; assign their .real")
    return joined(assign, [whole, new])


def _in_place(ufunc: np.ufunc) -> Callable[[Any, Any], Any]:
    def apply(self: Any, other: Any) -> Any:
        result = ufunc(self, other)
        # If the array is read-only or cannot hold the result, `x += y` acts as `x = x + y`.
        if not (self._computed and self.ndim and isinstance(result, NdarrayMembers)):
            return result
        if (result.shape, result.dtype) != (self.shape, self.dtype):
            return result
        self._change_to(result._operand)
        return self

    return apply


class Changeable(NdarrayMembers):
    """Assignment and the in-place operators."""

    _parent: "tuple[Changeable, Link] | None" = None
    _views: "WeakValueDictionary[int, Changeable] | None" = None

    __iadd__, __isub__ = _in_place(np.add), _in_place(np.subtract)
    __imul__, __itruediv__ = _in_place(np.multiply), _in_place(np.divide)
    __ipow__, __imod__ = _in_place(np.power), _in_place(np.remainder)
    __imatmul__ = _in_place(np.matmul)

    def fill(self, value: Any) -> None:
        """Set every element of the result of a calculation."""
        self[...] = value

    def sort(self, axis: int = -1, **options: Any) -> None:
        """Sort the result of a calculation in place, by its values."""
        self._reorder(self.values.argsort(axis, **options), axis)

    def partition(self, kth: Any, axis: int = -1, **options: Any) -> None:
        """Partition the result of a calculation in place, by its values."""
        self._reorder(self.values.argpartition(kth, axis, **options), axis)

    def __setitem__(self, index: Any, values: Any) -> None:
        self._change_to(assigned(self._operand, index, as_operand(values)))

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle is not linked to the parent or the views of the original."""
        return {k: member for k, member in vars(self).items() if k not in ("_parent", "_views")}

    def _reorder(self, order: Array, axis: int) -> None:
        self._change_to(self._operand.rearranged(lambda a: np.take_along_axis(a, order, axis)))

    def _linked_to(self, parent: "Changeable", link: Link) -> Self:
        """Make this a view of `parent` if its values are a NumPy view of the parent's."""
        if parent.ndim and np.may_share_memory(self.values, parent.values):
            if parent._views is None:
                parent._views = WeakValueDictionary()
            self._parent, parent._views[id(self)] = (parent, link), self
        return self

    def _change_to(self, content: Operand) -> None:
        self._require_changeable()
        if self._parent is None:
            self._take_over(content)
        else:
            parent, link = self._parent
            parent._change_to(link.put_back(parent._operand, content))

    def _take_over(self, content: Operand) -> None:
        self.values, self._store, self._rows = content
        for view in list(self._views.values()) if self._views else ():
            assert view._parent is not None
            view._take_over(view._parent[1].derive(content))
