"""Conforming A4M logs and tables of results."""

from datetime import datetime

from hypothesis import strategies as st

import vnaformats as vf
from tests.strategies.numbers import chosen_traits, generators
from vnaformats.grammars.binary.a4m_columns import COLUMNS

A4M_TRAITS = (
    "smoothing",
    "curve_format",
    "serial_number",
    "results",
    "user_verdict",
    "error_code",
    "microphones",
    "unknown_fields",
)


@st.composite
def a4m_records(draw, *, having=(), among=None, version=None):
    """A record of any version, with those of the traits that the version can hold."""
    rng, traits = draw(generators()), chosen_traits(draw, A4M_TRAITS, having, among)
    version = version or draw(st.sampled_from(["3.0", "2.1", "old"]))
    if version == "old":
        traits = set()
    names = draw(st.lists(st.sampled_from(["C", "A", "D", "B", "C-2"]), min_size=1, unique=True))
    points, moment = draw(st.integers(10, 13)), _moment(rng)
    return vf.A4mRecord(
        f"WOOFER-{rng.integers(10, 99)}",
        moment.replace(second=0) if version == "old" else moment,
        int(rng.integers(21, 90)),
        int(rng.integers(9000, 29000)),
        [_channel(rng, name, points, version, traits) for name in names],
        version=version,
        **{name: value for name, value in _user_fields(rng).items() if name in traits},
    )


def a4m_logs(**options):
    return st.lists(a4m_records(**options), min_size=1, max_size=3).map(vf.A4mLog)


@st.composite
def a4m_tables(draw):
    """Rows in the standard layout, with tests that passed, failed or were not active."""
    rng = draw(generators())
    return vf.A4mTable([_row(rng) for _ in range(draw(st.integers(1, 3)))])


def _moment(rng):
    """A time whose day cannot be taken for a month, nor its minute for an hour."""
    limits = [(1980, 2080), (1, 13), (13, 29), (0, 24), (24, 42), (42, 60)]
    return datetime(*(int(rng.integers(low, high)) for low, high in limits))


def _channel(rng, name, points, version, traits):
    members = {"scale": ["log", "lin"][rng.integers(2)], "gain": int(rng.integers(0, 9))}
    if "smoothing" in traits:
        members["smoothing"] = int(rng.integers(1, 8))
        members["unsmoothed_counts"] = rng.integers(0, 4096, points)
    if version == "3.0":
        formats = ["relative", "relative %"] if "curve_format" in traits else ["absolute"]
        members["curve_format"] = formats[rng.integers(len(formats))]
        members["gain_product"] = rng.uniform(-45, 45)
    return vf.A4mChannel(name, rng.integers(0, 4096, points), **members)


def _user_fields(rng):
    verdicts = ["approved", "rejected", None]
    in_log = [column for column in COLUMNS if column.in_log]
    results = vf.A4mResults(
        f"SHIFT {rng.integers(1, 9)}",
        {one.in_log: verdicts[rng.integers(3)] for one in in_log if one.kind == "verdict"},
        {one.in_log: _reading(rng) for one in in_log if one.kind == "reading"},
    )
    lowest, actual, highest = sorted(rng.choice(16, 3, replace=False).tolist())
    return {
        "serial_number": str(rng.integers(10**7, 10**8)),
        "results": results,
        "user_verdict": verdicts[rng.integers(2)],
        "error_code": vf.A4mErrorCode(lowest, highest, actual),
        "microphones": {one: vf.A4mMicrophone(one != "B", rng.uniform(-60, -20)) for one in "ABD"},
        "unknown_fields": ((0xAF, rng.bytes(5)),),
    }


def _reading(rng):
    return f"{rng.uniform(-99, 999):.1f}" if rng.random() < 0.8 else None


def _row(rng):
    date, hour, minute = _moment(rng).strftime("%d%m%y %H %M").split()
    row = {
        "TYPE": f"WOOFER-{rng.integers(10, 99)}",
        "CHAIN": f"LINE {rng.integers(1, 9)}",
        "DATE": date,
        "HOUR": hour,
        "MINUTE": minute,
        "USER_ID": f"SHIFT {rng.integers(1, 9)}",
        "NUMBER": str(rng.integers(10**7, 10**8)),
        "U_CODE": str(rng.integers(2, 16)),
    }
    for column in COLUMNS:
        if column.kind == "verdict":
            row[column.name] = ["0", "1", None][rng.integers(3)]
        elif column.kind == "reading":
            row[column.name] = _reading(rng)
    return {column.name: row[column.name] for column in COLUMNS}
