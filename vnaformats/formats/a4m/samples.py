"""Small files for the examples of the rules, put together without the writers."""

import struct

from vnaformats.grammars.binary import a4m_table

COLUMNS = [(column.name, column.width) for column in a4m_table.COLUMNS]
RESULTS = b"\xefANNA      00**0*****" + b" " + b"62.5       " + b"*".ljust(57)
ROW = (
    "WOOFER-8    " + " " * 12 + "170107" + "0930" + "ANNA      " + "00**0".ljust(21, "*")
    + "00001234        " + "*" + "*  " + "62.5      "
    + "".join("*".ljust(width) for width in (12, 10, 12, 6, 6, 10, 10, 10, 10))
)  # fmt: skip


def channel(
    number: int = 1,
    *,
    scale: int = 0,
    gain: int = 8,
    smoothing: int = 0,
    form: int = 0,
    top: float = 0.0,
    count: int = 2048,
    points: int = 10,
) -> bytes:
    head = struct.pack("<5Hd", number, scale, gain, smoothing, form, top)
    return head + struct.pack("<H", count) * points * (2 if smoothing else 1)


def record(
    *fields: bytes,
    name: bytes = b"WOOFER-8",
    time: bytes = b"011707093000",
    sweep: tuple[int, int, int] = (20, 20_000, 10),
    channels: tuple[bytes, ...] = (channel(),),
    user_length: int | None = None,
    slack: bytes = b"",
) -> bytes:
    """A record of version 3.0."""
    user = b"".join(struct.pack("<H", len(field)) + field for field in fields)
    user_length = len(user) + 4 if user_length is None else user_length
    body = name.ljust(12) + time + struct.pack("<2H", len(fields), user_length) + user
    body += struct.pack("<4H", *sweep, len(channels)) + b"".join(channels) + slack
    return struct.pack("<2H", 30, len(body) + 4) + body


def dbf(
    *rows: str, columns: list[tuple[str, int]], count: int | None = None, kind: bytes = b"C"
) -> bytes:
    """A dBase table. Each row starts with its flag."""
    sizes = 33 + 32 * len(columns), 1 + sum(width for _, width in columns)
    head = struct.pack("<4BI2H20x", 3, 107, 1, 17, len(rows) if count is None else count, *sizes)
    for name, width in columns:
        head += struct.pack("<11sc4xB15x", name.encode(), kind, width)
    return head + b"\r" + "".join(rows).encode() + b"\x1a"
