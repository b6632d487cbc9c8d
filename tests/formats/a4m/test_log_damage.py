"""A damaged log loses only its damaged records, and every loss is reported."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import vnaformats as vf
from tests.formats.a4m.layouts import channel, every_field, ramp, record, words
from tests.support import codes, read_quietly, written
from vnaformats.api.reading import examine
from vnaformats.diagnostics import Findings, Refusal
from vnaformats.grammars.binary import a4m as grammar
from vnaformats.parsing.binary.compiler import compiled
from vnaformats.parsing.binary.walker import BinaryReader

TWO = [channel(1, smoothing=2, raw=ramp()), channel(3)]
PARTS = [
    record(30, name=b"FIRST       "),
    record(None, channels=TWO, name=b"SECOND      "),
    record(21, every_field(21), TWO, name=b"THIRD       ", counts_itself=True),
    record(None, name=b"FOURTH      "),
    record(30, every_field(30)[::-1], name=b"FIFTH       "),
]
LOG = b"".join(PARTS)
ENDS = [len(b"".join(PARTS[: n + 1])) for n in range(len(PARTS))]


def stored(data):
    return [one.stored for one in read_quietly(data, format="a4m").records]


def test_a_cut_costs_only_the_last_record():
    for size in range(ENDS[0], len(LOG)):
        assert stored(LOG[:size]) == PARTS[: sum(end <= size for end in ENDS)]
        assert codes(LOG[:size]) == (set() if size in ENDS else {"A4M001"})


@pytest.mark.parametrize("code", [30, None])
def test_a_record_that_makes_up_exactly_for_a_cut_is_not_read_as_a_curve(code):
    long, short = record(code, channels=[channel(1, ramp(100))], sweep=(20, 200, 100)), PARTS[3]
    log = PARTS[0] + long[: -len(short)] + short + PARTS[4]
    assert stored(log) == [PARTS[0], short, PARTS[4]]
    assert codes(log) == {"A4M003"}


def test_a_table_says_what_it_lacks_of_a_damaged_log():
    log = read_quietly(record(30, [b"\xdf\x07"]) + PARTS[0][:50])
    dropped = written(log, "a4m-dbf")[1]
    assert {"invalid verdicts", "50 bytes that could not be read"} <= set(dropped)


def test_a_cut_warns_or_raises_if_strict():
    with pytest.warns(vf.ConformanceWarning, match=r"A4M001.* bytes were skipped"):
        log = vf.read(LOG[:-1])
    assert log.skipped == [range(ENDS[-2], len(LOG) - 1)]
    assert written(log, "a4m") == (
        LOG[: ENDS[-2]],
        [f"{len(PARTS[-1]) - 1} bytes that could not be read"],
    )
    with pytest.raises(vf.FormatError):
        vf.read(LOG[:-1], strict=True)


def test_a_file_without_one_whole_record_is_refused():
    for size in range(1, ENDS[0]):
        with pytest.raises(vf.FormatError):
            vf.read(LOG[:size], format="a4m")


@pytest.mark.parametrize("index", [1, 2, 3])
def test_a_record_interrupted_and_then_appended_to_costs_only_itself(index):
    others = PARTS[:index] + PARTS[index + 1 :]
    for size in range(1, len(PARTS[index])):
        data = b"".join([*PARTS[:index], PARTS[index][:size], *PARTS[index + 1 :]])
        assert stored(data) == others, size
        assert not vf.check(data).ok


def test_a_changed_byte_touches_only_its_own_record():
    rng = random.Random(4)
    for offset in range(len(LOG)):
        index = sum(end <= offset for end in ENDS)
        for byte in (rng.randrange(256), LOG[offset] ^ 1):
            data = LOG[:offset] + bytes([byte]) + LOG[offset + 1 :]
            found = stored(data)
            assert all(part in found for part in PARTS[:index] + PARTS[index + 1 :]), (offset, byte)
            if b"".join(found) != data or len(found) != len(PARTS):
                assert not vf.check(data, format="a4m").ok


def test_an_old_record_whose_point_count_shrank_is_not_read_short():
    whole = record(None, channels=[channel(counts=ramp(40))], sweep=(20, 20000, 40))
    assert stored(PARTS[0] + whole[:26] + words(30) + whole[28:] + PARTS[3]) == PARTS[0:4:3]


def test_a_damaged_first_record_does_not_hide_the_format():
    assert vf.detect(b"\xff\xff" + LOG[2:]) == "a4m"


@pytest.mark.parametrize("filler", [b"\0", b"\xff", b"12"])
def test_reading_goes_on_after_a_long_hole(filler):
    hole = filler * 400_001
    log = read_quietly(LOG + hole + LOG)
    assert [one.stored for one in log.records] == PARTS * 2
    assert log.skipped == [range(len(LOG), len(LOG) + len(hole))]


def test_the_trace_covers_every_byte_once():
    findings = Findings([])
    examine(LOG, None, None, findings)
    starts, stops = zip(*(field[:2] for field in findings.trace), strict=True)
    assert starts == (0, *stops[:-1])
    assert findings.trace[-1][1:3] == (len(LOG), "records[4].channels[0].counts")


def plain(value):
    if isinstance(value, dict):
        return {name: plain(member) for name, member in value.items()}
    if isinstance(value, list):
        return list(map(plain, value))
    return repr(value.tolist() if hasattr(value, "tolist") else value)


@given(st.data())
def test_the_fast_route_equals_the_field_by_field_one(data):
    for part, layout in zip(PARTS, [grammar.Record, grammar.OldRecord] * 3, strict=False):
        changed, convention = bytearray(part), data.draw(st.integers(0, 1))
        for offset in data.draw(st.lists(st.integers(0, len(part) - 1), max_size=2)):
            changed[offset] = data.draw(st.integers(0, 255))
        reader = BinaryReader(bytes(changed), Findings(), length_counts_itself=convention)
        try:
            expected = plain(reader.parse(layout)), reader.stream.tell()
        except Refusal:
            expected = None
        fast = compiled(layout).read(bytes(changed), length_counts_itself=convention)
        assert (fast and (plain(fast[0]), fast[1])) == expected
