"""Rules for any binary format (BIN)."""

from functools import partial

from vnaformats.diagnostics import Rule


def _example(version: int = 1) -> bytes:
    """Build a minimal sdatb file with the given version number."""
    from vnaformats.grammars.binary.fields import bare
    from vnaformats.grammars.binary.metas import Sdatb

    number = {"version": 2, "value": 0.5, "count": 0, "dependencies": []}
    numbers = [{"real": number, "imag": number}]
    sweep = {"frequency_count": 1, "frequencies": [1e9], "port_count": 1, "ports": [1]}
    tree = sweep | {"version": 1, "port_impedances": numbers, "data": numbers}
    content = bytes(Sdatb.build(tree | {"conversions": None, "flat_vector": None}))
    stated = bare(Sdatb.subcon.version).subcon.build
    return content.replace(stated(1), stated(version), 1)


_binary_rule = partial(Rule, passing=_example, file_name="example.sdatb", affects_values=True)


TRUNCATED = _binary_rule(
    "BIN001",
    "truncated",
    "error",
    clause="The format's layout",
    reason="The file ends in the middle of a field, or a count in the file is larger than the data "
    "that follows it.",
    advice="Copy the file again from its source, in binary mode.",
    failing=lambda: _example()[:-10],
)
INVALID_FIELD = _binary_rule(
    "BIN002",
    "invalid-field",
    "error",
    clause="The format's layout",
    reason="A field has a value that the format does not define, so the rest of the file cannot "
    "be read.",
    advice="If the file comes from a newer program, use that program to save it in an older "
    "version of the format. Otherwise get a new copy. 'vnaformats explain' shows the fields up to "
    "this one.",
    failing=partial(_example, version=9),
)
TRAILING_BYTES = _binary_rule(
    "BIN003",
    "trailing-bytes",
    "error",
    clause="The format's layout",
    reason="There are more bytes after the last field. A damaged count can also cause this, so the "
    "data cannot be trusted.",
    advice="Copy the file again from its source. If you know that the extra bytes do not belong "
    "to it, cut the file at this offset.",
    failing=lambda: _example() + b"more",
)
