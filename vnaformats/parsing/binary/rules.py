"""Rules for any binary format (BIN)."""

import struct
from functools import partial

from vnaformats.diagnostics import Rule

_BINARY = b"\x06%SDATA" + struct.pack("<3idiBB4d5B", 2, 1, 1, 1e9, 1, 2, 4, 50, 0, 1, 0, *[0] * 5)

_binary_rule = partial(Rule, passing=_BINARY, file_name="example.sdatb")


TRUNCATED = _binary_rule(
    "BIN001",
    "truncated",
    "error",
    clause="The format's layout",
    reason="The file ends inside a field, or declares more than its remaining bytes can hold.",
    advice="Copy the file again from its source, in binary mode.",
    failing=_BINARY[:-10],
)
INVALID_FIELD = _binary_rule(
    "BIN002",
    "invalid-field",
    "error",
    clause="The format's layout",
    reason="A field has a value that the layout does not define, so what follows is unknown.",
    advice="The file is damaged or of a newer version. 'vnaformats explain' shows it up to here.",
    failing=_BINARY[:7] + b"\x09" + _BINARY[8:],
)
TRAILING_BYTES = _binary_rule(
    "BIN003",
    "trailing-bytes",
    "error",
    clause="The format's layout",
    reason="Bytes follow the last field. A damaged count looks the same, so the data is in doubt.",
    advice="Copy the file again from its source, or cut it at this offset if the rest is foreign.",
    failing=_BINARY + b"more",
)
