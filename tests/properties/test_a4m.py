"""A4M logs and tables, against bytes and scales that are worked out here."""

import json
import struct
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vnaformats as vf
from tests.formats.a4m import layouts
from tests.properties.circuits import assert_close
from tests.strategies import a4m_logs, a4m_records, a4m_tables
from tests.support import codes, read_quietly, written

CHANNELS = ["A", "B", "C", "D", "C-2"]
FORMATS = ["absolute", "relative", "relative %"]
GAINS_DB = [-40, -34, -30, -26, -20, -14, -10, -6, 0, 6, 10, 14, 20, 26, 30, 34, 40, 50]
FLAGS = {"approved": "0", "rejected": "1", None: None}


# The test results in the order of a log, by their columns in the table. A reading has a width.
RESULTS = (
    "CH_A CH_B CH_C CH_D POL SEN RES F LOUD Q_TEST 2_LIM 3_LIM _ ZF_VAL:11 ZV_VAL:12 ZF_MIN:11 "
    "ZV_MIN:12 ZQ_VAL:6 F_VAL:6 LOUDNESS:10 AVE_TEST I_TEST AVE1_TST AVE2_TST SEN1_TST SEN2_TST "
    "SEN3_TST SEN4_TST SEN5_TST AVE_VAL:10 AVE1_VAL:10 AVE2_VAL:10"
)


def laid_out(record):
    fields = []
    if record.serial_number:
        size = 16 if record.version == "3.0" else 8
        fields.append(b"\xff" + record.serial_number.encode().ljust(size))
    if record.user_verdict:
        fields.append(b"\xdf" + bytes([{"rejected": 1, "approved": 2}[record.user_verdict]]))
    if code := record.error_code:
        fields.append(bytes([0xCF, code.lowest, code.highest, code.actual]))
    if record.microphones:
        switches, figures = zip(*(record.microphones[name] for name in "ABD"), strict=True)
        fields.append(layouts.spl(*figures, on=switches))
    channels = [
        layouts.channel(
            CHANNELS.index(one.name) + 1,
            one.counts,
            ["log", "lin"].index(one.scale),
            one.gain,
            one.smoothing,
            one.unsmoothed_counts if one.smoothing else (),
            FORMATS.index(one.curve_format or "absolute"),
            one.gain_product,
        )
        for one in record.channels
    ]
    return layouts.record(
        {"3.0": 30, "2.1": 21, "old": None}[record.version],
        fields,
        channels,
        record.type_name.encode().ljust(12),
        record.timestamp.strftime("%m%d%y%H%M%S").encode(),
        (record.start_frequency, record.end_frequency, record.points),
    )


LAID_OUT = [
    "smoothing",
    "curve_format",
    "serial_number",
    "user_verdict",
    "error_code",
    "microphones",
]


@given(a4m_logs(among=LAID_OUT))
def test_a_log_is_read_and_written_as_laid_out(log):
    content = b"".join(map(laid_out, log))
    assert vf.read(content, strict=True).records == log.records
    assert written(log, "a4m")[0] == content


@given(
    a4m_records(version="3.0", having=["smoothing", "microphones"], among=[]), st.integers(0, 17)
)
def test_levels_follow_from_the_counts_and_the_top_of_the_scale(record, gain):
    counts = record.channels[0].counts
    channels = [replace(record.channels[0], name=name, scale="log", gain=gain) for name in "ABD"]
    record = replace(record, channels=channels)
    for channel in channels:
        below_top = (counts / 4096 - 1) * 80
        assert_close(channel.values, counts / 4096 * 80)
        assert_close(channel.assumed_level(), channel.gain_product + below_top)
        assert_close(channel.assumed_level("gain_table"), below_top - GAINS_DB[gain])
        volts = replace(channel, scale="lin").values
        assert_close(volts, counts / 4096 * 10 ** (-GAINS_DB[gain] / 20), 3e-3)
        rough = channel.gain_product + (channel.unsmoothed_counts / 4096 - 1) * 80
        on, figure = record.microphones[channel.name]
        for reading, offset in {
            "offset": figure,
            "sensitivity": 94 - figure,
            "included": 0,
        }.items():
            found = record.assumed_spl(channel.name, reading, unsmoothed=True)
            assert found == (pytest.approx(rough + offset) if on else None)
    impedance = replace(channels[0], name="C", gain=gain % 9)
    assert_close(impedance.assumed_level("gain_table"), counts / 4096 * 50 + gain % 9 // 3 * 10)
    assert_close(replace(impedance, scale="lin").values, counts / 4096 * 50 * 10 ** (gain % 9 // 3))


@given(a4m_logs())
def test_the_views_of_a_log_have_each_record(log):
    curves, exported = log.to_dataframe("curves").reset_index(), json.loads(written(log, "json")[0])
    for number, (record, stated) in enumerate(zip(log, exported["records"], strict=True)):
        steps = np.linspace(0, 1, record.points)
        frequency = record.start_frequency ** (1 - steps) * record.end_frequency**steps
        for channel, its in zip(record.channels, stated["channels"], strict=True):
            rows = curves[(curves["record"] == number) & (curves["channel"] == channel.name)]
            assert_close(rows["assumed_frequency"], frequency)
            assert_close(rows["value"], channel.values)
            assert its["counts"] == rows["counts"].tolist() == channel.counts.tolist()
    facts, moments = log.summary(), sorted(record.timestamp.isoformat() for record in log)
    assert [facts["first"], facts["last"]] == [moments[0], moments[-1]]


@given(a4m_records(version="3.0", having=["results", "user_verdict", "error_code"]))
def test_a_record_becomes_a_row_with_the_day_first(record):
    log = read_quietly(written(vf.A4mLog([record]), "a4m")[0])
    table, results = log.to_table(), record.results
    (row,) = table.rows
    assert log.records == [record]
    assert row["DATE"] + row["HOUR"] + row["MINUTE"] == record.timestamp.strftime("%d%m%y%H%M")
    assert table.timestamps == [record.timestamp.replace(second=0)]
    assert (row["USER"], row["U_CODE"]) == (
        FLAGS[record.user_verdict],
        str(record.error_code.actual),
    )
    verdicts = {"CH_B": "channel_b", "POL": "polarity", "I_TEST": "channel_c2", "3_LIM": "limit_3"}
    for column, test in verdicts.items():
        assert row[column] == FLAGS[results.verdicts[test]]
    readings = {
        "ZF_MIN": "minimum_frequency",
        "ZV_VAL": "resonance_value",
        "AVE2_VAL": "average_2_value",
    }
    for column, name in readings.items():
        assert table.values(column) == pytest.approx(
            [float(results.readings[name] or "nan")], nan_ok=True
        )


@given(a4m_tables())
def test_each_test_result_of_a_log_has_its_column(table):
    row, places = table.rows[0] | {"_": " "}, [one.partition(":") for one in RESULTS.split()]
    text = "".join((row[name] or "*").ljust(int(width or 1)) for name, _, width in places)
    content = layouts.record(fields=[b"\xef" + (row["USER_ID"].ljust(10) + text).encode()])
    (found,) = vf.read(content, strict=True).to_table().rows
    names = ["USER_ID", *(name for name, _, _ in places if name != "_")]
    assert [found[name] for name in names] == [row[name] for name in names]


@given(a4m_tables())
def test_a_table_is_read_and_written_as_laid_out(table):
    text = "".join(layouts.row(row) + "\r\n" for row in table).encode()
    for format, content in {
        "a4m-txt": text,
        "a4m-dbf": layouts.dbf(table.rows, code_page=3),
    }.items():
        assert vf.read(content, strict=True).rows == table.rows
        assert written(table, format)[0][4:] == content[4:]  # a dBase file starts with a date


def with_sweep(start=20, end=20_000, points=10):
    return layouts.record(
        sweep=(start, end, points), channels=[layouts.channel(1, layouts.ramp(points))]
    )


LIMITS = [
    ("A4M010", lambda value: with_sweep(start=value, end=30_000), 10, 20_000),
    ("A4M011", lambda value: with_sweep(start=10, end=value), 20, 30_000),
    ("A4M013", lambda value: with_sweep(points=value), 10, 250),
    (
        "A4M022",
        lambda value: layouts.record(channels=[layouts.channel(1, [value % 2**16] * 10)]),
        0,
        4095,
    ),
    ("A4M031", lambda value: layouts.record(fields=[b"\xcf**" + struct.pack("b", value)]), 0, 15),
    ("A4M008", lambda value: layouts.record(time=b"%02d1704142559" % value), 1, 12),
    ("A4M008", lambda value: layouts.record(time=b"02%02d04142559" % value), 1, 29),
    ("A4M008", lambda value: layouts.record(time=b"031704%02d2559" % value), 0, 23),
    ("A4M008", lambda value: layouts.record(time=b"0317041425%02d" % value), 0, 59),
]


@pytest.mark.parametrize(("code", "record_with", "lowest", "highest"), LIMITS)
def test_a_range_includes_its_ends_and_no_more(code, record_with, lowest, highest):
    for value in (lowest - 1, lowest, highest, highest + 1):
        found = codes(layouts.record() + record_with(value), format="a4m")
        assert (code in found) != (lowest <= value <= highest), value
