"""The values that samples of the built-in formats get, where any value would fit the layout.

They make most samples mean something: dates exist, indices point into their tables, and so on.
"""

from itertools import accumulate
from typing import Any

from vnaformats.grammars.binary import a4m, a4m_codes, dbase
from vnaformats.grammars.binary.a4m_columns import COLUMNS, FLAGS, Column


def _frequencies(draw: Any) -> list[float]:
    steps = (draw.random.uniform(1e6, 1e9) for _ in range(draw.context.frequency_count))
    return list(accumulate(steps))


def _steps(draw: Any) -> list[dict[str, Any]]:
    """A row of the Jacobian, with each input at most once and in any order."""
    indices = draw.random.sample(range(draw.context._.input_count), draw.context.count)
    steps = (index - before for before, index in zip([0, *indices], indices, strict=False))
    return [{"step": step, "jacobi": draw.random.gauss(0, 1e-3)} for step in steps]


def _count_of_dependencies(draw: Any) -> int:
    return int(draw.random.randint(0, draw.context._.get("input_count", 2)))


def _flags(draw: Any) -> int:
    """The first input has no previous one to take the size of its id from."""
    return int(draw.random.randrange(0, 8, 1 if draw.context._index else 2))


def _positive(draw: Any) -> float:
    return float(draw.random.uniform(0.1, 1))


METAS: dict[str, Any] = {
    "port_count": (1, 1, 2, 2, 3),
    "frequencies": _frequencies,
    "number": range(1, 10),
    "index": (0, 0, 0, 1, 4),
    "count": _count_of_dependencies,
    "entries": _steps,
    "flags": _flags,
    "id_size": (16,),
    "idof": (0.0, 0.25),
    "a": _positive,
    "b": lambda draw: 2 + _positive(draw),
    **dict.fromkeys(("mu", "sigma", "beta"), _positive),
    "d": (0.125,),
    "k": range(1, 9),
    "dof": (3.0, 9.5),
    "sample_count": range(2, 5),
}


def _two_digits(numbers: range) -> list[bytes]:
    return [b"%02d" % one for one in numbers]


def _text(draw: Any, width: int) -> bytes:
    return (b"T%d" % draw.random.randrange(100))[:width].ljust(width)


def _reading(draw: Any, width: int) -> bytes:
    return draw.random.choice([b"*", b"%.1f" % draw.random.uniform(0, 99)]).rjust(width)  # type: ignore[no-any-return]


def _if_present(field: Any, make: Any) -> Any:
    def choose(draw: Any) -> bytes | None:
        option = a4m.option_of(field)
        return make(draw, a4m.width_of(field)) if not option or draw.context[option] else None

    return choose


def _user_fields(draw: Any) -> list[dict[str, Any]]:
    sizes = {
        a4m_codes.SERIAL_NUMBER: a4m_codes.SERIAL_NUMBER_SIZES[
            a4m_codes.VERSIONS[draw.context.format_code]
        ],
        a4m_codes.TEST_RESULTS: a4m.size_with(None),
    }
    fields = []
    for code in draw.random.sample(list(a4m.FIELD_CONTENTS), draw.context.user_field_count):
        content = a4m.FIELD_CONTENTS[code]
        size = sizes.get(code) or content.sizeof()
        data = draw.tree(content, size=size)
        fields.append({"length": size + a4m.CODE_SIZE, "code": code, "data": data})
    return fields


def log_bytes(draw: Any) -> bytes:
    return b"".join(_record(draw) for _ in range(draw.random.randint(1, 3)))


def _record(draw: Any) -> bytes:
    if draw.random.random() < 0.3:
        return bytes(a4m.OldRecord.build(draw.tree(a4m.OldRecord)))
    tree = draw.tree(a4m.Record, length_counts_itself=0)
    lengths = (a4m.LENGTH_SIZE + field["length"] for field in tree.user_fields)
    tree.user_record_length = a4m.USER_HEADER_SIZE + sum(lengths)
    tree.record_length = len(a4m.Record.build(tree, length_counts_itself=0))
    return bytes(a4m.Record.build(tree, length_counts_itself=0))


_VERDICTS = list(a4m_codes.VERDICTS)
A4M: dict[str, Any] = {
    "format_code": list(a4m_codes.VERSIONS),
    "type_name": lambda draw: _text(draw, 12),
    "user_id": lambda draw: _text(draw, 10),
    "text": lambda draw: _text(draw, draw.context._.size),
    "month": _two_digits(range(1, 13)),
    "day": _two_digits(range(1, 29)),
    "year": _two_digits(range(100)),
    "hour": _two_digits(range(24)),
    **dict.fromkeys(("minute", "second"), _two_digits(range(60))),
    "user_field_count": range(len(a4m.FIELD_CONTENTS) + 1),
    "user_fields": _user_fields,
    **{
        one.name: _if_present(one, lambda draw, _: draw.random.choice(_VERDICTS))
        for one in a4m.VERDICT_FIELDS
    },
    **{one.name: _if_present(one, _reading) for one in a4m.READING_FIELDS},
    "separator": [a4m_codes.SEPARATOR],
    "lowest": range(4),
    "highest": range(9, 16),
    "actual": range(4, 9),
    "end_frequency": (20_001, 30_000),
    "number": lambda draw: list(a4m_codes.CHANNELS)[draw.context._index],
    "gain": list(a4m_codes.TOPS["C"]),
}


def table_bytes(draw: Any) -> bytes:
    """A table with the standard columns."""
    random = draw.random
    rows = [
        dbase.LIVE.encode() + b"".join(_cell(draw, column) for column in COLUMNS)
        for _ in range(random.randint(1, 4))
    ]
    header = draw.tree(dbase.Header, column_count=len(COLUMNS))
    for descriptor, column in zip(header.columns, COLUMNS, strict=True):
        name = column.name.encode().ljust(len(descriptor.name), b"\0")
        descriptor.update({"name": name, "type": b"C", "width": column.width, "decimals": 0})
    header.month, header.day = random.randint(1, 12), random.randint(1, 28)
    header.version, header.terminator = dbase.DBASE_III, dbase.END_OF_HEADER
    header.row_count, header.row_length = len(rows), len(rows[0])
    header.code_page = random.choice(list(dbase.CODE_PAGES))
    header.header_length = len(dbase.Header.build(header, column_count=len(COLUMNS)))
    start = dbase.Header.build(header, column_count=len(COLUMNS))
    return b"".join([start, *rows, random.choice([dbase.END_OF_FILE, b""])])


def _cell(draw: Any, column: Column) -> bytes:
    match column.kind:
        case "time":  # each of these is a day, a month, a year, an hour and a minute
            return b"".join(b"%02d" % draw.random.randint(1, 12) for _ in range(column.width // 2))
        case "verdict":
            return str(draw.random.choice([*FLAGS.values(), "*"])).encode()
        case "reading":
            return _reading(draw, column.width)
    return _text(draw, column.width) if column.kind == "text" else b"*" * column.width
