"""HDF5 datatypes and the NumPy arrays that hold their elements, for loading and for storing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import h5py
import numpy as np
from h5py import h5t

from vnaformats.grammars.hdf5.ivi import COMPLEX
from vnaformats.model.arrays import Array
from vnaformats.model.ivi.tree import HIGH_HALF, IMAG_FIELD, LOW_HALF, REAL_FIELD

# The exceptions that h5py raises for errors of the HDF5 library.
FAULTS = (OSError, RuntimeError, ValueError, KeyError, TypeError, ArithmeticError, SystemError)

_BITFIELDS = {1: h5t.STD_B8LE, 2: h5t.STD_B16LE, 4: h5t.STD_B32LE, 8: h5t.STD_B64LE}
_WIDEST_NUMBER = 16
_CLASSES_OF_1_8 = range(h5t.ARRAY + 1)
_COMPLEX_FIELDS = tuple(field.name for field in COMPLEX.fields.values())


@contextmanager
def complex_as_in_the_grammar() -> Iterator[None]:
    """Make h5py read only the grammar's pair of field names as a complex number."""
    config = h5py.get_config()
    before = config.complex_names
    config.complex_names = REAL_FIELD, IMAG_FIELD
    if _COMPLEX_FIELDS != (REAL_FIELD, IMAG_FIELD):  # h5py knows only this order
        config.complex_names = " real", " imag"
    try:
        yield
    finally:
        config.complex_names = before


def in_memory(stored: Any) -> tuple[np.dtype[Any], Any]:
    """The dtype that holds a stored type without loss, and the HDF5 type of that memory."""
    kind, size = stored.get_class(), stored.get_size()
    if kind in (h5t.INTEGER, h5t.BITFIELD) and size <= 8:
        size = 1 << (size - 1).bit_length()
        signed = kind == h5t.INTEGER and stored.get_sign() != h5t.SGN_NONE
        dtype = np.dtype(f"<{'i' if signed else 'u'}{size}")
        return dtype, _BITFIELDS[size] if kind == h5t.BITFIELD else h5t.py_create(dtype)
    if kind == h5t.INTEGER and size <= _WIDEST_NUMBER:
        return _wide_integer(signed=stored.get_sign() != h5t.SGN_NONE)
    try:
        dtype = stored.dtype
    except (TypeError, ValueError):
        if stored.detect_class(h5t.VLEN) or stored.detect_class(h5t.REFERENCE):
            raise
        return np.dtype(f"V{size}"), stored
    return dtype, _memory_type(stored, dtype)


def _wide_integer(*, signed: bool) -> tuple[np.dtype[Any], Any]:
    memory = (h5t.STD_I64LE if signed else h5t.STD_U64LE).copy()
    memory.set_size(_WIDEST_NUMBER)
    memory.set_precision(8 * _WIDEST_NUMBER)
    return np.dtype([(LOW_HALF, "<u8"), (HIGH_HALF, "<i8" if signed else "<u8")]), memory


class TypeFacts(NamedTuple):
    """What loading needs to know of a stored type. `plain` is `dtype` without h5py's metadata."""

    encoded: bytes
    dtype: np.dtype[Any]
    plain: np.dtype[Any]
    memory: Any
    is_padded: bool
    has_references: bool

    @classmethod
    def of(cls, stored: Any) -> "TypeFacts":
        encoded, (dtype, memory) = encoded_type(stored), in_memory(stored)
        has_references = stored.detect_class(h5t.REFERENCE)
        return cls(encoded, dtype, unmarked(dtype), memory, is_padded(stored), has_references)


def encoded_type(stored: Any) -> bytes:
    if not is_sound(stored):
        raise ValueError("a numeric datatype has an impossible bit layout")
    return bytes(stored.copy().encode())


def _memory_type(stored: Any, dtype: np.dtype[Any]) -> Any:
    kind = stored.get_class()
    if kind == h5t.COMPOUND and dtype.fields:
        compound = h5t.create(h5t.COMPOUND, dtype.itemsize)
        for index, (part, offset, *_) in enumerate(dtype.fields.values()):
            member = _memory_type(stored.get_member_type(index), part)
            compound.insert(stored.get_member_name(index), offset, member)
        return compound
    if kind == h5t.ARRAY and dtype.subdtype:
        return h5t.array_create(_memory_type(stored.get_super(), dtype.subdtype[0]), dtype.shape)
    # Converting a string that fills its field to a null-terminated one would cut it short.
    terminated = dtype.kind == "S" and kind == h5t.STRING and not is_padded(stored)
    return stored if terminated or kind in (h5t.OPAQUE, h5t.BITFIELD) else h5t.py_create(dtype)


def is_sound(stored: Any) -> bool:
    """Whether the numbers in a type have a valid bit layout.

    HDF5 converts them without checking.
    """
    kind = stored.get_class()
    if kind == h5t.COMPOUND:
        return all(is_sound(stored.get_member_type(i)) for i in range(stored.get_nmembers()))
    if kind in (h5t.ARRAY, h5t.VLEN, h5t.ENUM):
        return is_sound(stored.get_super())
    if kind not in (h5t.INTEGER, h5t.FLOAT):
        return True
    start, bits = stored.get_offset(), stored.get_precision()
    if start + bits > 8 * stored.get_size() or stored.get_size() > _WIDEST_NUMBER:
        return False
    if kind == h5t.INTEGER:
        return True
    sign, exponent, exponent_bits, mantissa, mantissa_bits = stored.get_fields()
    runs = sorted([(sign, 1), (exponent, exponent_bits), (mantissa, mantissa_bits)])
    covered = [bit for first, length in runs for bit in range(first, first + length)]
    biased = stored.get_ebias() == (1 << exponent_bits) // 2 - 1
    return biased and covered in (list(range(bits)), list(range(start, start + bits)))


def is_padded(stored: Any) -> bool:
    """Whether a type is, or has as a field, a string that is not null-terminated."""
    if stored.get_class() == h5t.COMPOUND:
        return any(is_padded(stored.get_member_type(i)) for i in range(stored.get_nmembers()))
    return bool(stored.get_class() == h5t.STRING and stored.get_strpad() != h5t.STR_NULLTERM)


def for_version_1_8(stored: Any) -> Any:
    """An equal type in the oldest encoding. A plain copy would keep the encoding of its file."""
    kind = stored.get_class()
    if kind == h5t.COMPOUND:
        compound = h5t.create(h5t.COMPOUND, stored.get_size())
        for i in range(stored.get_nmembers()):
            member = for_version_1_8(stored.get_member_type(i))
            compound.insert(stored.get_member_name(i), stored.get_member_offset(i), member)
        return compound
    if kind == h5t.ENUM:
        enum = h5t.enum_create(stored.get_super())
        for i in range(stored.get_nmembers()):
            enum.enum_insert(stored.get_member_name(i), stored.get_member_value(i))
        return enum
    if kind == h5t.ARRAY:
        return h5t.array_create(for_version_1_8(stored.get_super()), stored.get_array_dims())
    if kind == h5t.VLEN:
        return h5t.vlen_create(for_version_1_8(stored.get_super()))
    return stored.copy() if kind in _CLASSES_OF_1_8 else type_for(stored.dtype)


def type_for(dtype: np.dtype[Any]) -> Any:
    """The stored type for an array that the user made. Its objects are taken to be strings."""
    if dtype.kind == "c":
        dtype = np.dtype([(name, np.zeros((), dtype).real.dtype) for name in _COMPLEX_FIELDS])
    if dtype.names and dtype.hasobject:
        dtype = np.dtype([(name, _as_strings(dtype[name])) for name in dtype.names])
    return h5t.py_create(_as_strings(dtype), logical=True)


def _as_strings(dtype: np.dtype[Any]) -> Any:
    return h5py.string_dtype() if dtype.kind == "O" else dtype


def converted(array: Array, dtype: np.dtype[Any], convert: Callable[[Any], Any]) -> Array:
    """The array with each object converted, and a dtype that differs only in h5py's metadata."""
    if array.dtype.kind == "c" and dtype.names:
        pairs = np.zeros(array.shape, dtype)
        pairs[REAL_FIELD], pairs[IMAG_FIELD] = array.real, array.imag
        return pairs
    if not array.dtype.hasobject:
        return array.view(dtype) if array.dtype == dtype else array.astype(dtype)
    result = np.zeros(array.shape, dtype)
    for name in dtype.names or ():
        result[name] = converted(array[name], dtype[name].base, convert)
    if not dtype.names:
        flat, marked = result.reshape(-1), h5py.check_vlen_dtype(dtype)
        for index, element in enumerate(array.flat):
            if isinstance(element, np.ndarray):
                inner = unmarked(element.dtype) if marked is None else np.dtype(marked)
                flat[index] = converted(element, inner, convert)
            else:
                flat[index] = convert(element)
    return result


def unmarked(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """A dtype without h5py's metadata, which would make unpickling import h5py."""
    if dtype.subdtype:
        return np.dtype((unmarked(dtype.subdtype[0]), dtype.shape))
    if dtype.names is None or dtype.fields is None:
        return np.dtype(dtype.str)
    layout: Any = {
        "names": dtype.names,
        "formats": [unmarked(dtype[name]) for name in dtype.names],
        "offsets": [dtype.fields[name][1] for name in dtype.names],
        "itemsize": dtype.itemsize,
    }
    plain: np.dtype[Any] = np.dtype(layout)
    return plain
