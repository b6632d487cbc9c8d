"""sdatb files laid out byte by byte from the tables of the specification, without our code."""

import struct


def sdatb(inputs=(), last_dependencies=b"\0"):
    """Version 4, with one port and one frequency."""
    head = b"\x06%SDATA" + struct.pack("<3idihh3d", 4, 1, 1, 1e9, 1, 0, 0, 1, 1, 0)
    values = struct.pack("<BB4dB", 2, 4, 50, 0, 0.5, 0, len(inputs))
    return head + values + b"".join(inputs) + bytes(3) + last_dependencies


def an_input(identity, code=0, *fields):
    return struct.pack(f"<BB1sBB{len(fields)}d", 2, 1, identity, 0, code, *fields)
