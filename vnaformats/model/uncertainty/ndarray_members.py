"""The members that let an uncertain array be used like an ndarray or a NumPy scalar."""

import sys
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from vnaformats.model.arrays import Array, Integers
from vnaformats.model.errors import warn_of_loss
from vnaformats.model.uncertainty.linear import Operand

if TYPE_CHECKING:
    from vnaformats.model.uncertainty.conversions import Request
    from vnaformats.model.uncertainty.dependencies import Dependencies
    from vnaformats.model.uncertainty.stated import StatedCovariance

PLAIN_ADVICE = "Use .values if you need only the values, or .sample() for Monte Carlo draws."

# Members that describe the values or export them. They give plain results.
_PLAIN = (
    "all any argmax argmin argpartition argsort as_integer_ratio base byteswap ctypes data device "
    "dump dumps flags hex is_integer item itemsize nbytes nonzero searchsorted strides "
    "getfield setflags tobytes tofile tolist"
)

# Members that give the plain values to calculate with.
_LOSING = ("flat", "view")

# Members that do what the NumPy function of the same name does.
_FUNCTIONS = (
    "choose clip conj conjugate cumprod cumsum diagonal dot max mean min prod put ravel repeat "
    "round squeeze sum swapaxes take trace var"
)


def _operator(ufunc: np.ufunc, *, reflected: bool = False) -> Callable[[Any, Any], Any]:
    def apply(self: Any, other: Any) -> Any:
        if getattr(other, "__array_ufunc__", 0) is None:
            return NotImplemented
        if other is None or isinstance(other, str):
            is_comparison = self._computed and ufunc in (np.equal, np.not_equal)
            return ufunc(self.values, np.array(other, object)) if is_comparison else NotImplemented
        return ufunc(other, self) if reflected else ufunc(self, other)

    return apply


class NdarrayMembers:
    """Operators, conversions and read-only members, all in terms of NumPy's functions."""

    values: Array
    _store: "Dependencies | StatedCovariance | None"
    _rows: Integers | None
    # Whether this is the result of a NumPy function or an operator, or a part of such a result.
    _computed = False

    __add__, __radd__ = _operator(np.add), _operator(np.add, reflected=True)
    __sub__, __rsub__ = _operator(np.subtract), _operator(np.subtract, reflected=True)
    __mul__, __rmul__ = _operator(np.multiply), _operator(np.multiply, reflected=True)
    __truediv__, __rtruediv__ = _operator(np.divide), _operator(np.divide, reflected=True)
    __pow__, __rpow__ = _operator(np.power), _operator(np.power, reflected=True)
    __mod__, __rmod__ = _operator(np.remainder), _operator(np.remainder, reflected=True)
    __matmul__, __rmatmul__ = _operator(np.matmul), _operator(np.matmul, reflected=True)
    __divmod__, __rdivmod__ = _operator(np.divmod), _operator(np.divmod, reflected=True)
    __floordiv__ = _operator(np.floor_divide)
    __rfloordiv__ = _operator(np.floor_divide, reflected=True)
    __lt__, __le__ = _operator(np.less), _operator(np.less_equal)
    __gt__, __ge__ = _operator(np.greater), _operator(np.greater_equal)
    __eq__, __ne__ = _operator(np.equal), _operator(np.not_equal)

    def __hash__(self) -> int:
        return hash(self.values.item()) if self._computed and not self.ndim else id(self)

    def __neg__(self) -> Any:
        return np.negative(self)

    def __pos__(self) -> Any:
        return np.positive(self)

    def __abs__(self) -> Any:
        return np.absolute(self)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.values.shape

    @property
    def ndim(self) -> int:
        return self.values.ndim

    @property
    def size(self) -> int:
        return self.values.size

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.values.dtype

    @property
    def _operand(self) -> Operand:
        return Operand(self.values, self._store, self._rows)

    def _change_to(self, content: Operand) -> None:
        raise NotImplementedError

    def _handed_over(self, request: "Request") -> Array:
        """The values, for a conversion to plain numbers. It warns unless the user asked for it."""
        if self._store is None:
            return self.values
        from vnaformats.model.uncertainty.conversions import loss_in

        if loss := loss_in(sys._getframe(2), request):
            self._warn_if_uncertain(*loss)
        return self.values

    def _warn_if_uncertain(self, reason: str, advice: str = PLAIN_ADVICE) -> None:
        if not self._operand.is_exact:
            warn_of_loss(f"uncertainty ({reason})", advice=advice)

    def _require_changeable(self) -> None:
        if not self._computed:
            raise TypeError(
                "this array cannot be changed; make a copy with .copy() and change that"
            )

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        if dtype == np.dtype(object) and not self.ndim:  # NumPy goes on to store the object itself
            return np.array(self.values, dtype)
        return np.array(self._handed_over("copy" if copy else "array"), dtype=dtype, copy=copy)

    def __len__(self) -> int:
        return len(self.values)

    def __contains__(self, value: object) -> bool:
        return value in self.values

    def __bool__(self) -> bool:
        return bool(len(self) if self.ndim and not self._computed else self.values)

    def __float__(self) -> float:
        return float(self._handed_over("number"))

    def __complex__(self) -> complex:
        return complex(self._handed_over("number"))

    def __int__(self) -> int:
        return int(self.values)

    def __trunc__(self) -> int:
        return int(self)

    def __round__(self, digits: int | None = None) -> Any:
        return round(self.values.item(), digits)

    def __format__(self, specification: str) -> str:
        return format(self.values[()], specification) if specification else str(self)

    def compress(self, condition: Any, *more: Any, **options: Any) -> Any:
        return np.compress(condition, self, *more, **options)

    def __getattr__(self, name: str) -> Any:
        if name in _PLAIN.split():
            return getattr(self.values if hasattr(self.values, name) else self.values[()], name)
        if name in _LOSING:
            self._warn_if_uncertain(f".{name} cannot carry it")
            return getattr(self.values, name)
        if name in _FUNCTIONS.split():
            return partial(getattr(np, name), self)
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")


class CallableStd(np.ndarray[Any, Any]):
    """The standard uncertainties of a NumPy result, which can also be called as `ndarray.std`.

    In the first release, `np.abs(x)` was an ndarray, so programs may call `np.abs(x).std()`.
    """

    _values: Array

    @classmethod
    def of(cls, std: Array, values: Array) -> "CallableStd":
        view = std.view(cls)
        view._values = values
        return view

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        if np.asarray(self).any():
            advice = "The uncertainty is .std, without the brackets. Otherwise use .values.std()."
            warn_of_loss("uncertainty (.std() is the scatter of the values)", advice=advice)
        return self._values.std(*arguments, **options)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        plain = np.asarray(array)
        return plain[()] if plain.ndim == 0 else plain

    def __getitem__(self, index: Any) -> Any:
        return np.asarray(self)[index]

    def __repr__(self) -> str:
        return repr(np.asarray(self))
