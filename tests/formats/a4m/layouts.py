"""A4M files laid out byte by byte from the tables of the specification, without our code."""

import itertools
import struct

# 3-Limit, frequency average, channel C-2, Sensitivity-5
VARIANTS = list(itertools.product([False, True], repeat=4))

COLUMNS = [
    (name, int(width))
    for name, _, width in (
        item.partition(":")
        for item in """
        TYPE:12 CHAIN:12 DATE:6 HOUR:2 MINUTE:2 USER_ID:10 CH_A:1 CH_B:1 CH_C:1 CH_D:1 POL:1 SEN:1
        RES:1 F:1 LOUD:1 Q_TEST:1 I_TEST:1 2_LIM:1 3_LIM:1 AVE_TEST:1 AVE1_TST:1 AVE2_TST:1
        SEN1_TST:1 SEN2_TST:1 SEN3_TST:1 SEN4_TST:1 SEN5_TST:1 NUMBER:16 USER:1 U_CODE:3 ZF_VAL:10
        ZV_VAL:12 ZF_MIN:10 ZV_MIN:12 ZQ_VAL:6 F_VAL:6 LOUDNESS:10 AVE_VAL:10 AVE1_VAL:10
        AVE2_VAL:10""".split()  # noqa: SIM905
    )
]
OLDER_COLUMNS = [
    (name, 8 if name == "NUMBER" else width)
    for name, width in COLUMNS
    if not name.startswith("AVE") and not name.endswith("_TST")
]


def words(*numbers):
    return struct.pack(f"<{len(numbers)}H", *numbers)


def ramp(points=10, first=100):
    return [(first + 37 * n) % 4096 for n in range(points)]


def channel(number=1, counts=None, scale=0, gain=8, smoothing=0, raw=(), form=0, top=0.0):
    """A function from the format code, which is None for the old layout, to the bytes."""

    def laid_out(code):
        head, curve = words(number, scale, gain), words(*(ramp() if counts is None else counts))
        if code is None:
            return head + curve
        extra = words(form) + struct.pack("<d", top) if code == 30 else b""
        return head + words(smoothing) + extra + curve + words(*raw)

    return laid_out


def record(
    code=30,
    fields=(),
    channels=None,
    name=b"WOOFER-8    ",
    time=b"031704142559",
    sweep=(20, 20000, 10),
    counts_itself=False,
):
    channels = [channel()] if channels is None else channels
    curves = words(*sweep, len(channels)) + b"".join(one(code) for one in channels)
    if code is None:
        return name + time[:10] + curves
    user = b"".join(words(len(field) + 2 * counts_itself) + field for field in fields)
    body = name + time + words(len(fields), len(user) + 4) + user + curves
    return words(code, len(body) + 4) + body


def results(three_limits=False, average=False, c2=False, five=False):
    readings = [("62.5", 11), ("31.2 Ohm", 12), ("240", 11), ("6,1", 12), ("0.45", 6), ("*", 6)]
    text = "ANNA      " + "01*001*010" + "10" * three_limits + " "
    text += "".join(reading.rjust(width) for reading, width in readings) + "88.4      "
    text += "1" * average + "0" * c2 + "10*0110" * five
    text += "-1.5      " * average + "87.1      86.2      " * five
    return b"\xef" + text.encode()


def spl(*figures, on=(1, 0, 1)):
    return b"\xbf" + bytes(on) + struct.pack("<3d", *figures)


def every_field(code=30, *variant):
    serial = b"\xff" + (b"0000000000123456" if code == 30 else b"00123456")
    return [serial, results(*variant), b"\xdf\x01", b"\xcf\x01\x09\x04", spl(-30.0, 0.0, 120.5)]


def cells(number=1, **changed):
    """A row as the reader returns it: None stands for '*'."""
    row = dict.fromkeys(name for name, _ in COLUMNS)
    row |= {"TYPE": "WOOFER-8", "CHAIN": "LINE 2", "DATE": "170304", "HOUR": "09", "MINUTE": "05"}
    row |= {"USER_ID": "ANNA", "CH_A": "0", "CH_B": "1", "POL": "0", "Q_TEST": "1", "USER": "0"}
    row |= {"NUMBER": f"{number:08}", "U_CODE": "4", "ZF_VAL": "62.5", "ZV_MIN": "6.1 Ohm"}
    return row | {"AVE_VAL": "-1.5"} | changed


def row(values, columns=COLUMNS):
    return "".join(("*" if values[n] is None else values[n]).ljust(width) for n, width in columns)


def dbf(rows, columns=COLUMNS, count=None, flags=None, code_page=0, encoding="latin-1", types=()):
    sizes = 32 * len(columns) + 33, sum(width for _, width in columns) + 1
    data = bytearray(struct.pack("<4BI2H20x", 3, 104, 3, 17, len(rows), *sizes))
    if count is not None:
        data[4:8] = struct.pack("<I", count)
    data[29] = code_page
    for name, width in columns:
        kind = dict(types).get(name, "C")
        data += struct.pack("<11sc4xB15x", name.encode(), kind.encode(), width)
    flags = flags or " " * len(rows)
    text = "".join(flag + row(values, columns) for flag, values in zip(flags, rows, strict=True))
    return bytes(data) + b"\r" + text.encode(encoding) + b"\x1a"
