"""Checks that digital data divides into symbols, and the symbols into their fields."""

from vnaformats.diagnostics import quoted
from vnaformats.formats.ivi import rules
from vnaformats.model.ivi import IviDigital, IviSymbolField
from vnaformats.model.ivi.data import stored_value, template_of
from vnaformats.model.ivi.tree import natural
from vnaformats.model.ivi.windows import pieces_of, slices_of
from vnaformats.parsing.hdf5.walker import Walker


def check_digital(walker: Walker, data: IviDigital, path: str) -> None:
    size, stored = data.bytes_per_symbol, template_of(data)
    sizes = f"symbols of {size} bytes are stored in {stored.itemsize}-byte elements"
    at = data._at(path, "bytes_per_symbol")
    if size < stored.itemsize and stored.size and _largest(data) >> 8 * size:
        walker.refuse(rules.SYMBOL_SIZE, f"{sizes}, but the other bytes are not zero", at)
    elif size > stored.itemsize:
        if size % stored.itemsize or stored.shape[-1] * stored.itemsize % size or size >> 31:
            walker.refuse(rules.SYMBOL_SIZE, f"{sizes}, which do not make whole symbols", at)
        else:
            walker.report(
                rules.SYMBOL_ORDER,
                sizes,
                at,
                "assumed that the first element is the least significant",
            )
    _check_fields(walker, data.fields, 8 * size, data._at(path, "fields"))


def _largest(data: IviDigital) -> int:
    pieces = pieces_of(template_of(data).shape)
    return max(int(natural(stored_value(data).part(slices_of(one))).max()) for one in pieces)


def _check_fields(walker: Walker, fields: tuple[IviSymbolField, ...], bits: int, path: str) -> None:
    names: set[str] = set()
    reached = -1
    for field in sorted(fields, key=lambda one: one.first_bit):
        name, span = quoted(field.name), f"bits {field.first_bit} to {field.last_bit}"
        if field.width < 1 or field.last_bit >= bits:
            message = f"the field {name} has {span}, in a symbol of {bits} bits"
            walker.refuse(rules.SYMBOL_FIELD, message, path)
        elif field.width % field.bits_per_sample:
            message = f"the field {name} has {span}, but a sample has {field.bits_per_sample} bits"
            walker.refuse(rules.SYMBOL_FIELD, message, path)
        elif field.first_bit <= reached or field.name in names:
            message = f"the field {name} shares its name or bits with another"
            walker.report(rules.SUSPECT_FIELD, message, path)
        elif (len(field.logic_states) - 1).bit_length() > field.bits_per_sample:
            message = f"the field {name} has more logic states than its samples can represent"
            walker.report(rules.SUSPECT_FIELD, message, path)
        names.add(field.name)
        reached = max(reached, field.last_bit)
