"""Logs are iterated without being loaded, and with the diagnostics that reading gives."""

import gzip
import io
import tracemalloc

import pytest

import vnaformats as vf
from tests.formats.a4m.layouts import OLDER_COLUMNS, cells, channel, dbf, ramp, record, row
from vnaformats.api.streaming import iter_records

GOOD, BAD = record(), record(channels=[channel(9)])
LARGE = record(
    channels=[channel(n, ramp(250), smoothing=1, raw=ramp(250)) for n in range(1, 6)],
    sweep=(20, 20000, 250),
)


@pytest.mark.parametrize("form", ["path", "open file"])
def test_memory_does_not_follow_the_file(tmp_path, form):
    path, data = tmp_path / "A4M_STAT.DAT", LARGE * 1000
    path.write_bytes(data)
    next(iter_records(GOOD))
    tracemalloc.start()
    with path.open("rb") as file:
        records = iter_records(file if form == "open file" else path)
        count = sum(one.stored == LARGE for one in records)
        assert not file.closed
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 1000
    assert peak < len(data) / 2


def test_a_fault_is_told_when_met_and_its_repeats_at_the_end():
    records = iter_records(GOOD + BAD + GOOD + BAD + GOOD + GOOD[:50])
    next(records)
    with pytest.warns(vf.ConformanceWarning, match=r"records\[1\].channels\[0\].number"):
        next(records)
    next(records)
    with pytest.warns(vf.ConformanceWarning, match=r"(?s)2 times.*A4M001"):
        assert list(records) == []


def test_strict_stops_at_the_first_error():
    records = iter_records(GOOD + BAD + GOOD, strict=True)
    assert next(records).stored == GOOD
    with pytest.raises(vf.FormatError, match="A4M015"):
        next(records)


@pytest.mark.parametrize(
    "data",
    [b"", b"shopping list", GOOD[:-1], gzip.compress(GOOD)[:-9]],
    ids=["empty", "prose", "cut", "cut gzip"],
)
def test_bad_content_is_a_format_error(data):
    with pytest.raises(vf.FormatError):
        list(iter_records(data))


def test_tables_give_their_rows():
    assert list(iter_records(io.BytesIO(dbf([cells()])))) == [cells()]
    (older,) = iter_records(row(cells(7), OLDER_COLUMNS).encode(), columns=OLDER_COLUMNS)
    assert (older["NUMBER"], older["ZF_VAL"]) == ("00000007", "62.5")


def test_other_formats_are_pointed_to_read():
    with pytest.raises(ValueError, match=r"use read\(\)"):
        next(iter_records(GOOD, format="sdatb"))


def test_a_warning_about_the_numbers_is_passed_on():
    with pytest.warns(vf.ConformanceWarning, match="A4M012"):
        assert len(list(vf.iter_records(record(30, sweep=(2000, 200, 10))))) == 1
