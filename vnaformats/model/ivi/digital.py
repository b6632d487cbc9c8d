"""Digital data: symbols, and the bit fields in them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from vnaformats.grammars.hdf5.ivi import DIGITAL, SYMBOL_FIELD
from vnaformats.model.arrays import Array
from vnaformats.model.ivi.data import stored_value, template_of
from vnaformats.model.ivi.evaluation import Evaluation, Form, Forms, IviData
from vnaformats.model.ivi.functions_and_units import EvaluationError
from vnaformats.model.ivi.records import as_records, records_in, require_fields
from vnaformats.model.ivi.tree import Value, natural
from vnaformats.model.ivi.view import Size, Stored, value_of
from vnaformats.model.ivi.windows import Shape, Window, slices_of, whole

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_WORD_BYTES = 8


class IviSymbolField(NamedTuple):
    """A range of bits in each symbol. Bit 0 is the least significant."""

    name: str
    first_bit: int
    last_bit: int
    bits_per_sample: int = 1
    logic_states: str = "01"

    @property
    def width(self) -> int:
        return self.last_bit - self.first_bit + 1


require_fields(SYMBOL_FIELD, *IviSymbolField._fields)


class _Fields(Stored[tuple[IviSymbolField, ...]]):
    def convert(self, array: Array) -> Any:
        return tuple(IviSymbolField(**record) for record in records_in(array, SYMBOL_FIELD))

    def dump(self, content: Iterable[IviSymbolField]) -> Value:
        return Value(as_records((IviSymbolField(*one)._asdict() for one in content), SYMBOL_FIELD))


class IviDigital(IviData, table=DIGITAL):
    """Symbols made of named fields.

    `values` has one unsigned integer for each symbol. A symbol wider than 64 bits is given as its
    bytes, along an extra last axis. If a symbol takes several elements of `data`, the first is
    least significant.
    """

    data = Stored[Array]()
    bytes_per_symbol = Size[int]()
    fields = _Fields()

    def __init__(
        self,
        data: ArrayLike,
        fields: Iterable[IviSymbolField],
        *,
        bytes_per_symbol: int | None = None,
    ) -> None:
        size = bytes_per_symbol or np.asarray(data).itemsize
        super().__init__(data=data, fields=fields, bytes_per_symbol=size)

    def field(self, name: str) -> Array:
        """A field of each symbol, as an unsigned integer."""
        field = self._named(name)
        return _packed(self._bits(field), field.name)

    def samples(self, name: str) -> Array:
        """A field of each symbol, split into samples along an extra last axis, low bits first."""
        field = self._named(name)
        bits, size = self._bits(field), field.bits_per_sample
        return _packed(bits.reshape(*bits.shape[:-1], field.width // size, size), field.name)

    def states(self, name: str) -> Array:
        """The samples as logic state characters. A value without a logic state gives "?"."""
        states = np.array([*self._named(name).logic_states, "?"])
        return np.asarray(states[np.minimum(self.samples(name), np.uint32(len(states) - 1))])

    def is_stored(self, member: str) -> bool:
        """Whether the file has a member, or an optional part of a field such as "logic_states"."""
        column = SYMBOL_FIELD.fields[member].name if member in SYMBOL_FIELD.fields else member
        rows: Any = (value_of(self.node, self._rows["fields"]) or Value(None)).array
        return column in rows.dtype.names or super().is_stored(member)

    def _named(self, name: str) -> IviSymbolField:
        found = [field for field in self.fields if field.name == name]
        if len(found) != 1:
            names = [field.name for field in self.fields]
            raise KeyError(f"exactly one field must be named {name!r}; the fields are {names}")
        return found[0]

    def _elements(self) -> int:
        """How many elements of `data` make one symbol."""
        return max(1, self.bytes_per_symbol // template_of(self).itemsize)

    def _symbols(self) -> Shape:
        (*outer, last), elements = template_of(self).shape, self._elements()
        return tuple(outer) if outer and last == elements > 1 else (*outer, last // elements)

    def _bytes(self, symbols: Window) -> Array:
        """The bytes of some symbols, on a last axis."""
        index, elements, step = list(slices_of(symbols)), self._elements(), 1
        if len(symbols) == template_of(self).ndim:  # the symbols lie end to end on the last axis
            index[-1] = slice(symbols[-1].start * elements, symbols[-1].stop * elements)
            step = symbols[-1].step
        else:
            index.append(slice(None))
        stored = stored_value(self).part(tuple(index))
        little = np.ascontiguousarray(stored, stored.dtype.newbyteorder("<")).view(np.uint8)
        size, shape = elements * stored.itemsize, tuple(map(len, symbols))
        if step > 1:
            little = little.reshape(*shape[:-1], little.shape[-1] // size, size)[..., ::step, :]
        return little.reshape(*shape, size)[..., : self.bytes_per_symbol]

    def _bits(self, field: IviSymbolField) -> Array:
        first, skipped = divmod(field.first_bit, 8)
        covering = self._bytes(whole(self._symbols()))[..., first : field.last_bit // 8 + 1]
        bits = np.unpackbits(covering, axis=-1, bitorder="little")
        return bits[..., skipped : skipped + field.width]

    def _measure(self, known: Forms) -> Form:
        wide = self.bytes_per_symbol > _WORD_BYTES
        return Form(self._symbols() + (self.bytes_per_symbol,) * wide, "real")

    def _compute(self, window: Window, evaluation: Evaluation) -> Array:
        if self.bytes_per_symbol > _WORD_BYTES:
            return self._bytes(window[:-1])[..., slices_of(window)[-1]]
        if self._elements() == 1:
            return natural(stored_value(self).part(slices_of(window)))
        return _words(self._bytes(window))


def _packed(bits: Array, name: str) -> Array:
    if bits.shape[-1] > 8 * _WORD_BYTES:
        raise EvaluationError(f"the field {name!r} is wider than 64 bits; use samples() for it")
    return _words(np.packbits(bits, axis=-1, bitorder="little"))


def _words(octets: Array) -> Array:
    """The bytes on the last axis, least significant first, as the narrowest unsigned integers."""
    size = 1 << (octets.shape[-1] - 1).bit_length()
    padded = np.zeros((*octets.shape[:-1], size), np.uint8)
    padded[..., : octets.shape[-1]] = octets
    return padded.view(f"<u{size}")[..., 0]
