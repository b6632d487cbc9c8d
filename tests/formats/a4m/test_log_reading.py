"""What the records of A4M_STAT.DAT mean, from bytes laid out by the specification's tables."""

import math
from datetime import datetime

import pytest

import vnaformats as vf
from tests.formats.a4m.layouts import VARIANTS, channel, every_field, ramp, record, results, words
from tests.support import EXAMPLES, codes, read_quietly, written


def only(data):
    (one,) = read_quietly(data, format="a4m").records
    return one


def test_versions_mix_in_one_file():
    smoothed = [channel(2, ramp(first=5), smoothing=3, raw=ramp(first=9), form=0, top=-6.5)]
    data = record(None) + record(30, channels=smoothed) + record(21, channels=smoothed)
    old, third, second = vf.read(data).records
    assert [old.version, third.version, second.version] == ["old", "3.0", "2.1"]
    assert old.timestamp == datetime(2004, 3, 17, 14, 25)
    assert third.timestamp == second.timestamp == datetime(2004, 3, 17, 14, 25, 59)
    assert {old.type_name, third.type_name, second.type_name} == {"WOOFER-8"}
    assert old.channels[0].counts.tolist() == ramp()
    for new in (third, second):
        assert new.channel("B").counts.tolist() == ramp(first=5)
        assert new.channel("B").unsmoothed_counts.tolist() == ramp(first=9)
    assert (third.channels[0].curve_format, third.channels[0].gain_product) == ("absolute", -6.5)
    assert (second.channels[0].curve_format, second.channels[0].gain_product) == (None, None)


@pytest.mark.parametrize("counts_itself", [False, True])
@pytest.mark.parametrize("code", [30, 21])
def test_all_five_user_fields(code, counts_itself):
    data = record(code, every_field(code), counts_itself=counts_itself)
    one = only(data)
    assert codes(data) == set()
    assert one.serial_number == "00123456".zfill(16 if code == 30 else 8)
    assert (one.user_verdict, one.error_code) == ("rejected", (1, 9, 4))
    assert one.microphones == {"A": (True, -30.0), "B": (False, 0.0), "D": (True, 120.5)}
    assert one.results.user_id == "ANNA"
    assert one.results.rejected == ["channel_b", "sensitivity", "loudness"]
    assert one.results.verdicts["channel_c"] is None
    assert one.results.readings["resonance_value"] == "31.2 Ohm"
    expected = [62.5, 31.2, 240, 6.1, 0.45, math.nan, 88.4]
    assert list(one.results.values.values()) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("counts_itself", [False, True])
@pytest.mark.parametrize("variant", VARIANTS)
def test_each_variant_of_the_results(variant, counts_itself):
    three_limits, average, c2, five = variant
    field = results(*variant)
    assert len(field) == 90 + 2 * three_limits + 11 * average + c2 + 27 * five
    found = vf.read(record(fields=[field], counts_itself=counts_itself)).records[0].results
    yes, no = "approved", "rejected"
    verdicts = [("limit_2", no), ("limit_3", yes)] * three_limits
    verdicts += [("average", no)] * average + [("channel_c2", yes)] * c2
    verdicts += [("average_1", no), ("average_2", yes), ("sensitivity_1", None)] * five
    verdicts += [(f"sensitivity_{n}", v) for n, v in enumerate([yes, no, no, yes], 2)] * five
    readings = [("loudness_value", "88.4")] + [("average_value", "-1.5")] * average
    readings += [("average_1_value", "87.1"), ("average_2_value", "86.2")] * five
    assert list(found.verdicts.items())[10:] == verdicts
    assert list(found.readings.items())[6:] == readings


def test_sizes_that_are_no_variant_are_kept_as_bytes():
    sizes = {len(results(*variant)) for variant in VARIANTS}
    for size in set(range(1, 170)) - sizes:
        field = results(True, True, True, True).ljust(size)[:size]
        one = only(record(fields=[field]))
        assert (one.results, one.unknown_fields) == (None, ((0xEF, field[1:]),))


def test_unknown_and_repeated_fields_are_kept():
    serial = b"\xff" + b"7" * 16
    fields = [b"\xaf\x01\x02", results(), results(True), b"\xff" + b"1" * 16, serial]
    one = only(record(fields=fields))
    assert one.serial_number == "1" * 16
    assert one.unknown_fields == ((0xAF, b"\1\2"), (0xEF, results(True)[1:]), (0xFF, serial[1:]))


@pytest.mark.parametrize(
    ("time", "expected"),
    [
        (b" 3 7 4 9 5 0", datetime(2004, 3, 7, 9, 5, 0)),
        (b"3 7 4\x009 5 0 ", datetime(2004, 3, 7, 9, 5, 0)),
        (b"123179235959", datetime(2079, 12, 31, 23, 59, 59)),
        (b"010180000000", datetime(1980, 1, 1)),
        *((time, None) for time in [b"000104000000", b"130104000000", b"010004000000"]),
        *((time, None) for time in [b"013204000000", b"010104240000", b"010104006000"]),
        *((time, None) for time in [b"010104000060", b"022905000000", b"01-104000000", b" " * 12]),
    ],
)
def test_dates(time, expected):
    assert only(record(time=time)).timestamp == expected
    assert codes(record(time=time), format="a4m") == (set() if expected else {"A4M008"})


def test_text_is_latin_1_and_ends_at_a_nul():
    assert only(record(name=b"H\xd8JT\0old\0\0\0\0")).type_name == "HØJT"


def with_points(points):
    return {"sweep": (20, 20000, points), "channels": [channel(counts=ramp(points))]}


def with_channel(**members):
    return {"channels": [channel(**members)]}


RANGES = [
    ("A4M010", 10, 20000, lambda n: {"sweep": (n, 30000, 10)}),
    ("A4M011", 20, 30000, lambda n: {"sweep": (10, n, 10)}),
    ("A4M013", 10, 250, with_points),
    ("A4M014", 1, 5, lambda n: {"channels": [channel(k % 5 + 1) for k in range(n)]}),
    ("A4M015", 1, 5, lambda n: with_channel(number=n)),
    ("A4M017", 0, 1, lambda n: with_channel(scale=n)),
    *(("A4M018", 0, 17, lambda n, k=k: with_channel(number=k, gain=n)) for k in (1, 2, 4)),
    ("A4M018", 0, 8, lambda n: with_channel(number=3, gain=n)),
    ("A4M019", 0, 7, lambda n: with_channel(smoothing=n, raw=ramp() * bool(n))),
    ("A4M020", 0, 2, lambda n: with_channel(form=n)),
    ("A4M022", 0, 4095, lambda n: with_channel(counts=[n] * 10)),
    ("A4M022", 0, 4095, lambda n: with_channel(smoothing=1, raw=[n] * 10)),
    ("A4M030", 1, 2, lambda n: {"fields": [bytes([0xDF, n])]}),
    ("A4M031", 0, 15, lambda n: {"fields": [bytes([0xCF, 42, 42, n])]}),
    ("A4M033", 0, 1, lambda n: {"fields": [bytes([0xBF, 0, n, 0]) + bytes(24)]}),
]


@pytest.mark.parametrize(("code", "lowest", "highest", "members"), RANGES)
def test_each_range_holds_to_its_ends(code, lowest, highest, members):
    for value in (lowest, highest):
        assert codes(record(**members(value))) == set()
    for value in {lowest - 1, highest + 1} - {-1}:
        assert code in codes(record() + record(**members(value)))


def test_a_fault_has_an_offset_and_a_path_and_repeats_are_counted():
    good, bad = record(), record(channels=[channel(1), channel(2, gain=18)])
    (found,) = vf.check(good * 3 + bad * 4).diagnostics
    assert (found.code, found.path, found.count) == ("A4M018", "records[3].channels[1].gain", 4)
    assert found.offset == 3 * len(good) + 40 + (18 + 20) + 4


def test_a_user_record_length_of_zero_is_read_without_a_warning():
    data = record()[:30] + words(0) + record()[32:]
    assert written(vf.read(data), "a4m") == (data, [])


@pytest.mark.parametrize(
    ("name", "format"),
    [("A4M_STAT.DAT", "a4m"), ("A4STAT.DBF", "a4m-dbf"), ("A4STAT.TXT", "a4m-txt")],
)
def test_examples_conform_and_are_known_by_content(name, format):
    report = vf.check((EXAMPLES / name).read_bytes())
    assert (report.format, report.diagnostics) == (format, ())


@pytest.mark.parametrize(
    "foreign",
    [
        b"\x1e\x00" + bytes(range(200)),
        b"\x15\x00" + bytes(100),
        bytes(300),
        b"Invoice no. 0317041425 of last year\0" * 9,
        b"0101010101" * 18 + b"0\n",
        b"1 0 " * 45 + b"1\n",
    ],
)
def test_foreign_files_are_not_taken_for_a4m(foreign):
    assert not (vf.check(foreign).format or "").startswith("a4m")
