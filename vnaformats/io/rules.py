"""Rules for any file (GEN)."""

import struct
import zlib
from functools import partial

from vnaformats.diagnostics import Rule

_TEXT = "# GHz S RI R 50\n1.5 0.25 -0.5\n"
_BINARY = b"\x06%SDATA" + struct.pack("<3idiBB4d5B", 2, 1, 1, 1e9, 1, 2, 4, 50, 0, 1, 0, *[0] * 5)
_TEXT_CLAUSES = "Touchstone 2.1, p. 4; METAS 4, rules 1 to 4; CITIfile, Data Formats"

_text_rule = partial(Rule, clause=_TEXT_CLAUSES, passing=_TEXT, file_name="example.s1p")


def _gzipped() -> bytes:
    return zlib.compress(_TEXT.encode(), level=0, wbits=31)


UNKNOWN_FORMAT = _text_rule(
    "GEN001",
    "unknown-format",
    "error",
    clause="vnaformats",
    reason="Neither the content nor the name is that of a format that vnaformats reads.",
    advice="Check that this is the right file. To insist on a format, name it with --format.",
    failing="Shopping list: cables, adapters\n",
    file_name="example.txt",
)
WRONG_EXTENSION = _text_rule(
    "GEN002",
    "misleading-extension",
    "warning",
    clause="vnaformats",
    reason="The extension belongs to another format, and other programs go by the extension.",
    advice="Rename the file.",
    failing=_TEXT,
    passing=_BINARY,
    file_name="example.sdatb",
)
BAD_GZIP = _text_rule(
    "GEN003",
    "damaged-gzip",
    "error",
    clause="RFC 1952",
    reason="The compressed stream is cut off or fails its checksum, so no part of it is certain.",
    advice="Copy the file again from its source, in binary mode.",
    failing=lambda: _gzipped()[:-6],
    passing=_gzipped,
)
LIMIT = _text_rule(
    "GEN004",
    "limit-exceeded",
    "error",
    clause="vnaformats",
    reason="A small file can declare, or unpack to, more than a computer can hold.",
    advice="If the file is trusted, raise the limit with its flag or with vnaformats.Limits.",
    failing=_gzipped,
    limits={"expanded_bytes": 16},
)
EMPTY = _text_rule(
    "GEN005",
    "empty-file",
    "error",
    clause="vnaformats",
    reason="The file has no content at all, as after a failed save or copy.",
    advice="Save or copy the file again.",
    failing="",
)
