"""A lazily read log gives the same results as a fully read log, using little memory."""

import csv
import gzip
import io
import pickle
import tracemalloc

import pytest

import vnaformats as vf
from tests.formats.a4m.layouts import channel, every_field, ramp, record, results, spl
from tests.support import read_quietly, written
from vnaformats.formats.csv_json import curve_rows

UNCLEAR = results(average=True).replace(b"62.5", b"6x.5")
RECORDS = [
    *(record(30, every_field(30), name=b"%12d" % number) for number in range(600)),
    record(None),
    record(21, [UNCLEAR, b"\xafnew"], [channel(2, smoothing=1, raw=ramp())], time=b"010105000000"),
]
LOG = b"".join([*RECORDS[:300], b"\xff" * 50, *RECORDS[300:]])


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_records_in_the_file_are_a_sequence(pack):
    records = read_quietly(pack(LOG), lazy=True).records
    assert [one.stored for one in records] == RECORDS
    for part in (slice(-200, None), slice(255, 258), slice(None, None, -97), slice(5, 5)):
        assert [one.stored for one in records[part]] == RECORDS[part]
    assert (records[512].stored, records[-1].stored) == (RECORDS[512], RECORDS[-1])
    assert len(pickle.loads(pickle.dumps(records))) == len(RECORDS)


@pytest.mark.parametrize("format", ["csv", "json", "a4m", "a4m-dbf", "a4m-txt"])
def test_exports_do_not_depend_on_how_the_log_was_read(format):
    whole, lazy = read_quietly(LOG), read_quietly(LOG, lazy=True)
    assert written(lazy, format) == written(whole, format)
    assert lazy.summary() == whole.summary()


def rows_of(log, **options):
    return list(csv.DictReader(io.StringIO(written(log, "csv", **options)[0].decode())))


def varied_record(number):
    counts = ramp(first=7 * number)
    if number % 11 == 0:
        counts[3] = 5000  # above the highest valid count
    channels = [
        channel(1, counts, smoothing=2, raw=ramp(first=number), top=-3.5 * (number % 2)),
        channel(3, counts[::-1], scale=number % 3 // 2),
    ]
    fields = [b"\xff%16d" % number, spl(-30.0 + number % 5 // 4, 0.0, 120.5)]
    name = [b"100%(x)s, =1", b"=SUM(A1:A20)"][number % 2]
    return record(30, fields, channels, name, sweep=(20, 20000 - number % 7 // 6, 10))


@pytest.mark.parametrize("options", [{}, {"table": "curves", "spl": "sensitivity"}])
def test_rows_from_templates_are_those_of_the_general_writer(options, monkeypatch):
    log = read_quietly(b"".join(map(varied_record, range(60))))
    both = vf.Collection({"50 %": log, "load": vf.NetworkData([1e9], [0.1j])})
    outputs = []
    for needed in (1, 10**6):
        monkeypatch.setattr(curve_rows, "_WORTH_A_TEMPLATE", needed)
        outputs.append([written(one, "csv", **options) for one in (log, both)])
    assert outputs[0] == outputs[1]


def test_columns_that_only_the_last_record_has_are_exported():
    rows = rows_of(read_quietly(LOG, lazy=True), table="results")
    assert [row["record"] for row in rows] == [str(number) for number in range(602)]
    assert [rows[n]["resonance_frequency text"] for n in (0, 601)] == ["62.5", "6x.5"]
    assert [rows[n]["average_value"] for n in (0, 601)] == ["NaN", "-1.5"]
    assert rows_of(read_quietly(LOG, lazy=True), table="curves")[-1]["unsmoothed_value"]


def test_a_file_that_was_shortened_meanwhile_is_noticed(tmp_path):
    (path := tmp_path / "A4M_STAT.DAT").write_bytes(big_record() * 500)
    log = vf.read(path, lazy=True)
    path.write_bytes(big_record() * 3)
    with pytest.raises(vf.FormatError, match="has changed"):
        list(log)


def big_record():
    curves = [channel(number, ramp(250)) for number in range(1, 6)]
    return record(30, every_field(30), curves, sweep=(20, 20000, 250))


def test_check_and_summary_hold_no_records(tmp_path):
    (path := tmp_path / "A4M_STAT.DAT").write_bytes(big_record() * 1000)
    vf.check(big_record())
    tracemalloc.start()
    try:
        assert vf.check(path).ok
        assert vf.read(path, lazy=True).summary()["records"] == 1000
        assert tracemalloc.get_traced_memory()[1] < 4e6  # the records would take 11 MB
    finally:
        tracemalloc.stop()


def test_a_relative_curve_is_not_exported_as_plain_decibels():
    log = vf.read(record(30, channels=[channel(1), channel(2, form=1), channel(4, form=2)]))
    units = {row["channel"]: row["unit"] for row in rows_of(log, table="curves")}
    assert units == {"A": "dB", "B": "dB (relative)", "D": "dB (relative %)"}


@pytest.mark.parametrize(
    ("how", "level"), [("offset", -70), ("sensitivity", 84), ("included", -40), ("100.5", 60.5)]
)
def test_sound_pressure_level_is_exported_on_request(how, level):
    half = [2048] * 10  # 40 dB below a top of 0 dB
    log = vf.read(record(30, [spl(-30, 0, 0)], [channel(1, half), channel(2, half)]))
    found = {
        row["channel"]: row["assumed_spl (dB)"] for row in rows_of(log, table="curves", spl=how)
    }
    assert (float(found["A"]), found["B"]) == (level, "")


def test_an_spl_option_without_effect_or_meaning_is_refused():
    with pytest.raises(vf.ConversionError, match="nothing to apply to"):
        written(vf.read(record(30)), "csv", spl="offset")
    with pytest.raises(ValueError, match="offset in dB"):
        written(vf.read(record(30)), "csv", spl="loud")


def test_a_lazy_log_never_gives_the_records_of_another_file(tmp_path, monkeypatch):
    own, other = big_record(), big_record().replace(b"WOOFER-8", b"WOOFER-9")
    for name, one in [("line1", own), ("line2", other)]:
        (tmp_path / name).mkdir()
        (tmp_path / name / "A4M_STAT.DAT").write_bytes(one * 500)
    monkeypatch.chdir(tmp_path / "line1")
    log = vf.read("A4M_STAT.DAT", lazy=True)
    monkeypatch.chdir(tmp_path / "line2")
    path = tmp_path / "line1" / "A4M_STAT.DAT"
    path.write_bytes(own * 300 + other + own * 210)
    assert (len(log), log.records[299].type_name) == (500, "WOOFER-8")
    with pytest.raises(vf.FormatError, match="has changed"):
        log.records[300]
