"""Rules for any file (GEN)."""

import struct
import zlib
from functools import partial

from vnaformats.diagnostics import Rule

OUT_OF_MEMORY = "reading the file needs more memory than is available"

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
    reason="The file is not in any of the formats that vnaformats reads.",
    advice="Check that this is the right file. If you know its format, give it with "
    "--format (format=). The command 'vnaformats formats' lists the formats.",
    failing="Shopping list: cables, adapters\n",
    file_name="example.txt",
)
WRONG_EXTENSION = _text_rule(
    "GEN002",
    "misleading-extension",
    "warning",
    clause="vnaformats",
    reason="The file's extension does not match the format of its content. Most programs choose "
    "the format by the extension, so they cannot open the file.",
    advice="Give the file the extension of its real format. The command 'vnaformats formats' lists "
    "the extensions.",
    failing=_TEXT,
    passing=_BINARY,
    file_name="example.sdatb",
)
BAD_GZIP = _text_rule(
    "GEN003",
    "damaged-gzip",
    "error",
    clause="RFC 1952",
    reason="The compressed data is cut off or has a wrong checksum, so none of it can be trusted.",
    advice="Copy the file again from its source. If you use FTP, choose binary mode.",
    failing=lambda: _gzipped()[:-6],
    passing=_gzipped,
)
LIMIT = _text_rule(
    "GEN004",
    "limit-exceeded",
    "error",
    clause="vnaformats",
    reason="A small file can declare more data than fits in memory, or unpack to that much. The "
    "limits protect the computer from such a file.",
    advice="If you trust the file, give a higher value to the limit that the message names.",
    failing=_gzipped,
    limits={"expanded_bytes": 16},
)
EMPTY = _text_rule(
    "GEN005",
    "empty-file",
    "error",
    clause="vnaformats",
    reason="The file is empty. This usually means that saving or copying it failed.",
    advice="Save or copy the file again.",
    failing="",
)
LFS_POINTER = _text_rule(
    "GEN006",
    "git-lfs-pointer",
    "error",
    clause="vnaformats",
    reason="The repository keeps this file in Git Large File Storage (LFS). It was checked out or "
    "downloaded without LFS, so it has only a pointer to the data.",
    advice="Install Git LFS and run 'git lfs pull'. In GitHub Actions, give actions/checkout the "
    "setting 'lfs: true'.",
    failing=f"version https://git-lfs.github.com/spec/v1\noid sha256:{'5e' * 32}\nsize 1024\n",
)
WEB_PAGE = _text_rule(
    "GEN007",
    "web-page",
    "error",
    clause="vnaformats",
    reason="A web page was saved in place of the file. It may be the page that shows the file, a "
    "login page or an error page.",
    advice="Download the file again, with the page's download button or 'Raw' link.",
    failing="<!DOCTYPE html>\n<html><title>Sign in</title></html>\n",
)
