"""Digital data: symbols, and the bit fields in them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from vnaformats.model.arrays import Array
from vnaformats.model.ivi.data import Form, Forms, IviData, Results, Shape
from vnaformats.model.ivi.functions_and_units import EvaluationError
from vnaformats.model.ivi.tree import Group, Value, as_text, natural
from vnaformats.model.ivi.view import Size, Stored, Table

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_COLUMNS = {
    "Name": "O",
    "FirstBit": "<u4",
    "LastBit": "<u4",
    "BitsPerSample": "<u4",
    "LogicStates": "O",
}
_WORD_BYTES = 8


class IviSymbolField(NamedTuple):
    """A run of bits in each symbol. Bit 0 is the least significant."""

    name: str
    first_bit: int
    last_bit: int
    bits_per_sample: int = 1
    logic_states: str = "01"

    @property
    def width(self) -> int:
        return self.last_bit - self.first_bit + 1


class _Fields(Stored[tuple[IviSymbolField, ...]]):
    def load(self, group: Group) -> Any:
        rows = super().load(group)
        names = dict(zip(_COLUMNS, IviSymbolField._fields, strict=True))
        stored = [column for column in _COLUMNS if column in rows.dtype.names]

        def cell(row: Any, column: str) -> Any:
            return as_text(row[column]) if _COLUMNS[column] == "O" else int(row[column])

        return tuple(IviSymbolField(**{names[c]: cell(row, c) for c in stored}) for row in rows)

    def dump(self, content: Iterable[IviSymbolField]) -> Value:
        return Value(np.array([tuple(field) for field in content], list(_COLUMNS.items())))


class IviDigital(IviData):
    """Symbols made of named fields.

    `values` has one unsigned integer for each symbol; one wider than 64 bits gives its bytes on
    a last axis. Where a symbol takes several elements of `data`, the first is least significant.
    """

    data = Table[Array]("Data")
    bytes_per_symbol = Size[int]("BytesPerSymbol")
    fields = _Fields("SymbolFormat")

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
        """A field of each symbol, split into its samples on a last axis, the lowest bits first."""
        field = self._named(name)
        bits, size = self._bits(field), field.bits_per_sample
        return _packed(bits.reshape(*bits.shape[:-1], field.width // size, size), field.name)

    def states(self, name: str) -> Array:
        """The samples as the characters of their logic states; "?" for one that has none."""
        states = np.array([*self._named(name).logic_states, "?"])
        return np.asarray(states[np.minimum(self.samples(name), np.uint32(len(states) - 1))])

    def is_stored(self, member: str) -> bool:
        """As for other schemas, and also for the optional parts of a field ("logic_states")."""
        column = dict(zip(IviSymbolField._fields, _COLUMNS, strict=True)).get(member, member)
        rows: Any = self.node.attributes["SymbolFormat"].array
        return column in rows.dtype.names or super().is_stored(member)

    def _named(self, name: str) -> IviSymbolField:
        found = [field for field in self.fields if field.name == name]
        if len(found) != 1:
            raise KeyError(f"{name!r} is not once among {[field.name for field in self.fields]}")
        return found[0]

    def _symbols(self) -> Shape:
        *outer, last = np.atleast_1d(self.data).shape
        elements = max(1, self.bytes_per_symbol // self.data.itemsize)
        return tuple(outer) if outer and last == elements > 1 else (*outer, last // elements)

    def _bytes(self) -> Array:
        little = np.ascontiguousarray(self.data, self.data.dtype.newbyteorder("<"))
        size = max(self.bytes_per_symbol, self.data.itemsize)
        return little.view(np.uint8).reshape(*self._symbols(), size)[..., : self.bytes_per_symbol]

    def _bits(self, field: IviSymbolField) -> Array:
        first, skipped = divmod(field.first_bit, 8)
        covering = self._bytes()[..., first : field.last_bit // 8 + 1]
        bits = np.unpackbits(covering, axis=-1, bitorder="little")
        return bits[..., skipped : skipped + field.width]

    def _measure(self, known: Forms) -> Form:
        wide = self.bytes_per_symbol > _WORD_BYTES
        return Form(self._symbols() + (self.bytes_per_symbol,) * wide, "real")

    def _compute(self, noise: bool, known: Results) -> Array:
        if self.bytes_per_symbol <= self.data.itemsize:
            return natural(np.atleast_1d(self.data))
        return self._bytes() if self.bytes_per_symbol > _WORD_BYTES else _words(self._bytes())


def _packed(bits: Array, name: str) -> Array:
    if bits.shape[-1] > 8 * _WORD_BYTES:
        raise EvaluationError(f"the field {name!r} is wider than 64 bits; ask for its samples")
    return _words(np.packbits(bits, axis=-1, bitorder="little"))


def _words(octets: Array) -> Array:
    """The bytes on the last axis, least significant first, as the narrowest unsigned integers."""
    size = 1 << (octets.shape[-1] - 1).bit_length()
    padded = np.zeros((*octets.shape[:-1], size), np.uint8)
    padded[..., : octets.shape[-1]] = octets
    return padded.view(f"<u{size}")[..., 0]
