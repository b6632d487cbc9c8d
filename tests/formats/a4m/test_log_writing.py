"""Unchanged logs are written back byte for byte, and other records follow the specification."""

import copy
from dataclasses import replace
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

import vnaformats as vf
from tests.formats.a4m import layouts
from tests.formats.a4m.layouts import VARIANTS, channel, every_field, ramp, record, results
from tests.support import codes, read_quietly, written
from vnaformats.grammars.binary import a4m as grammar
from vnaformats.model.a4m.channel import A4mChannel
from vnaformats.model.a4m.log import A4mLog, A4mRecord
from vnaformats.model.a4m.results import A4mResults

NEW = A4mRecord("WOOFER-8", datetime(2004, 3, 17, 14, 25, 59), 20, 20000, [A4mChannel("A", ramp())])
doubles = st.floats(allow_nan=False, allow_infinity=False)


@st.composite
def records(draw):
    """A conforming record of any version, with the convention for field lengths that it uses."""
    code, points = draw(st.sampled_from([30, 21, None])), draw(st.integers(10, 250))
    curves = st.integers(0, 4095).map(lambda first: ramp(points, first))
    channels = []
    for number in draw(st.lists(st.integers(1, 5), min_size=1, unique=True)):
        scale, gain, form = (draw(st.integers(0, n)) for n in (1, 8 if number == 3 else 17, 2))
        smoothing = draw(st.integers(0, 7))
        raw = draw(curves) if smoothing else ()
        channels.append(
            channel(number, draw(curves), scale, gain, smoothing, raw, form, draw(doubles))
        )
    fields = every_field(code, *draw(st.sampled_from(VARIANTS)))
    fields.append(b"\xaf" + draw(st.binary(max_size=9)))
    fields = draw(st.lists(st.sampled_from(fields), unique=True))
    name = draw(st.text("AZ09-/ø ", max_size=12)).encode("latin-1")
    name = name.ljust(12, draw(st.sampled_from([b" ", b"\0"])))
    moment = draw(st.datetimes(datetime(1980, 1, 1), datetime(2079, 12, 31)))
    start, counts_itself = draw(st.integers(10, 20000)), draw(st.booleans())
    sweep = start, draw(st.integers(max(20, start + 1), 30000)), points
    time = moment.strftime("%m%d%y%H%M%S").encode()
    return record(code, fields, channels, name, time, sweep, counts_itself), counts_itself


@given(st.lists(records(), min_size=1, max_size=3))
def test_round_trips(drawn):
    data = b"".join(part for part, _ in drawn)
    log = vf.read(data)
    assert written(log, "a4m") == (data, [])
    rebuilt, dropped = written(A4mLog(replace(one, stored=b"") for one in log.records), "a4m")
    assert (vf.read(rebuilt).records, dropped, len(rebuilt)) == (log.records, [], len(data))


@given(records())
def test_the_grammar_alone_builds_what_it_parses(drawn):
    data, counts_itself = drawn
    layout = grammar.Record if data[:2] in (b"\x1e\0", b"\x15\0") else grammar.OldRecord
    tree = layout.parse(data, length_counts_itself=counts_itself)
    assert layout.build(tree, length_counts_itself=counts_itself) == data


@pytest.mark.parametrize(("version", "code"), [("3.0", 30), ("2.1", 21), ("old", None)])
def test_a_new_record_is_laid_out_as_specified(version, code):
    assert written(A4mLog([NEW]), "a4m", version=version)[0] == record(code)


@pytest.mark.parametrize("counts_itself", [False, True])
@pytest.mark.parametrize("variant", VARIANTS)
def test_a_changed_record_keeps_its_variant_and_its_lengths(variant, counts_itself):
    fields = every_field(30, *variant)
    (one,) = vf.read(record(30, fields, counts_itself=counts_itself)).records
    field = results(*variant)
    at = field.index(b"       62.5")
    readings = b"62.5       31.2 Ohm    240        6,1         0.45  *     "
    fields[1] = field[:at] + readings + field[at + len(readings) :]
    expected = record(30, fields, name=b"TWEETER     ", counts_itself=counts_itself)
    assert written(A4mLog([replace(one, type_name="TWEETER")]), "a4m") == (expected, [])


def test_the_reading_of_the_lengths_can_be_chosen():
    fields = [b"\xdf\x02", b"\xcf**\x03"]
    data, _ = written(vf.read(record(fields=fields)), "a4m", length_counts_itself=True)
    assert data == record(fields=fields, counts_itself=True)


def test_changes_in_place_are_written():
    log = copy.deepcopy(vf.read(record(fields=[results()])))
    log.records[0].channels[0].counts[3] = 7
    log.records[0].results.verdicts["q"] = "rejected"
    (again,) = vf.read(written(log, "a4m")[0]).records
    assert (again.channels[0].counts[3], again.results.verdicts["q"]) == (7, "rejected")


def test_a_faulty_record_is_written_back_as_it_was():
    fields = [layouts.spl(float("nan"), 0, 0), b"\xdf\x07"]
    data = record(30, fields, [channel(gain=40, top=float("nan"))], time=b"99" * 6)
    assert written(read_quietly(data), "a4m") == (data, [])


def test_older_versions_report_what_they_lack():
    log = vf.read(record(30, [results()], [channel(smoothing=1, raw=ramp(), top=3.0)]))
    assert written(log, "a4m", version="2.1")[1] == ["gain products"]
    data, dropped = written(log, "a4m", version="old")
    assert (data, len(dropped)) == (record(None), 4)


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"type_name": "A NAME TOO LONG"}, "holds only 12"),
        ({"serial_number": "123456789", "version": "2.1"}, "holds only 8"),
        ({"timestamp": datetime(1979, 1, 1)}, "the year 1979"),
        ({"timestamp": datetime(2080, 1, 1)}, "the year 2080"),
        ({"timestamp": None}, "A4M008"),
        ({"start_frequency": 5}, "A4M010"),
        ({"start_frequency": 20.5}, "whole number of hertz"),
        ({"end_frequency": 70000}, "record 0"),
        ({"channels": [A4mChannel("A", [5000] * 10)]}, "A4M022"),
        ({"channels": [A4mChannel("A", [65536] * 10)]}, "'counts' cannot hold"),
        ({"channels": [A4mChannel("C-2", ramp())]}, "gain_product"),
        ({"channels": [A4mChannel("A", ramp(), curve_format="relative")], "version": "old"}, "3.0"),
        ({"results": A4mResults(verdicts={"colour": "approved"})}, "no field 'colour'"),
        ({"results": A4mResults(verdicts={"q": "fine"})}, "'fine'"),
    ],
)
def test_what_the_layout_cannot_state_is_refused(changes, complaint):
    with pytest.raises(vf.ConversionError, match=complaint):
        written(A4mLog([replace(NEW, **changes)]), "a4m")


def test_results_take_the_smallest_variant_that_holds_them():
    given = A4mResults("BO", {"limit_3": "rejected"}, {"average_value": "1.5"})
    data, _ = written(A4mLog([replace(NEW, results=given)]), "a4m")
    assert (codes(data), len(data)) == (set(), len(record(fields=[results(True, True)])))
    assert vf.read(data).records[0].results.rejected == ["limit_3"]


@pytest.mark.parametrize("year", [1980, 2079])
def test_two_digits_hold_both_ends_of_the_century(year):
    content, _ = written(A4mLog([replace(NEW, timestamp=datetime(year, 3, 17))]), "a4m")
    assert vf.read(content).records[0].timestamp.year == year
