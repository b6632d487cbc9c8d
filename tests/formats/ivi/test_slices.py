"""A slice of IVI data is computed alone, and a lazy read leaves large datasets in the file."""

import os
import pickle
import tracemalloc

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import basic_indices
from numpy.testing import assert_array_equal

import vnaformats as vf
from tests.formats.ivi.handmade import Handmade, add, function, span
from tests.support import written
from vnaformats.model.views.envelopes import envelope_table

POINTS = 3_000_000
COUNTS = (np.arange(POINTS) % 1999 - 1000).astype("<i2")
DOUBLED = vf.IviFunction("Linear", [0, 2])
BUS = [vf.IviSymbolField("Bus", 0, 7)]
SETS = [
    vf.IviExplicit(np.arange(30).reshape(5, 6), scaling=DOUBLED, count=(4, 5), invalid=[[1, 2]]),
    vf.IviRange(0.1, 9, 0.7),
    vf.IviImplicit(vf.IviFunction("Sine", [0.1, 1, 0, 0]), vf.IviRange(3, 8), scaling=DOUBLED),
    vf.IviImplicit(vf.IviFunction("Ramp", [1, 5]), count=7),
    vf.IviConcatenation([[[1, 2, 3]], vf.IviRange(0.5, 4), np.empty(0), [7, 8]]),
    vf.IviConcatenation([np.eye(2), np.ones((3, 2))]),
    vf.IviDigital(np.arange(24, dtype="u1").reshape(2, 12), BUS, bytes_per_symbol=3),
    vf.IviDigital(np.arange(12, dtype="u1").reshape(4, 3), BUS, bytes_per_symbol=3),
    vf.IviDigital(np.arange(30, dtype=">u2"), BUS, bytes_per_symbol=10),
]


@pytest.mark.parametrize("data", SETS, ids=repr)
@settings(max_examples=40)
@given(st.data())
def test_a_slice_is_that_part_of_the_values(data, drawn):
    index = drawn.draw(basic_indices(data.shape))
    assert_array_equal(data[index], data.values[index], strict=True)


def test_a_slice_of_an_enormous_range_takes_no_memory():
    assert vf.IviRange(5, 10**15, 2)[-2:].tolist() == [2 * 10**15 + 1, 2 * 10**15 + 3]


def capture(path, counts=COUNTS, **storage):
    made = Handmade()
    span(made.trace, "Independent/0", 0.0, POINTS, "s", Step=0.5)
    group = add(made.trace, "Dependent/0", "IviExplicit")
    group.create_dataset("Data", data=counts, **storage)
    function(group, "Scaling", "Linear", [1, 0.25])
    path.write_bytes(made.content)
    return path


def lazy_trace(path, **options):
    return vf.read(path, lazy=True, **options).groups[0].traces["T"]


@pytest.mark.parametrize("storage", [{}, {"chunks": (70_000,), "compression": "gzip"}])
def test_a_lazy_read_holds_only_the_slices_that_are_asked_for(tmp_path, storage):
    path = capture(tmp_path / "long.ivif", **storage)
    lazy_trace(path)  # imports
    tracemalloc.start()
    data = lazy_trace(path).dependent[0]
    for index in (slice(1000), slice(69_990, 70_010, 3), slice(None, None, -100_000), -1):
        assert_array_equal(data[index], 1 + COUNTS[index] / 4)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < COUNTS.nbytes / 4
    assert_array_equal(pickle.loads(pickle.dumps(data)).values, 1 + COUNTS / 4)


def test_a_lazy_model_is_written_whole(tmp_path):
    path = capture(tmp_path / "long.ivif")
    assert written(vf.read(path, lazy=True), "ivi") == written(vf.read(path), "ivi")


def test_a_lazy_model_notices_another_file_of_the_same_size_and_time(tmp_path):
    path, other = capture(tmp_path / "long.ivif"), capture(tmp_path / "other.ivif")
    lazy = lazy_trace(path)
    os.utime(other, ns=(path.stat().st_atime_ns, path.stat().st_mtime_ns))
    other.replace(path)
    with pytest.raises(OSError, match="has changed"):
        lazy.dependent[0][:5]


def test_only_a_lazy_model_needs_its_file(tmp_path):
    path = capture(tmp_path / "long.ivif")
    lazy, plain = lazy_trace(path), vf.read(path).groups[0].traces["T"]
    os.utime(path, (0, 0))
    with pytest.raises(OSError, match="has changed"):
        lazy.dependent[0][:5]
    path.unlink()
    assert plain.dependent[0][1] == 1 - 999 / 4


def test_bytes_that_stay_in_the_file_do_not_count_against_the_limit(tmp_path):
    path, limits = capture(tmp_path / "long.ivif"), vf.Limits(expanded_bytes=10_000)
    assert vf.check(path, limits=limits).ok
    data = lazy_trace(path, limits=limits).dependent[0]
    assert data[0] == 1 - 1000 / 4
    with pytest.raises(vf.FormatError, match="the limit --max-expanded-bytes"):
        _ = data.data


def test_a_check_finds_a_damaged_chunk_that_it_does_not_keep(tmp_path):
    path = capture(tmp_path / "long.ivif", chunks=(70_000,), compression="gzip")
    with h5py.File(path) as file:
        offset = file["T/Dependent/0/Data"].id.get_chunk_info(42).byte_offset
    content = bytearray(path.read_bytes())
    content[offset + 50 : offset + 60] = bytes(10)
    (found,) = vf.check(content).diagnostics
    assert (found.code, found.path) == ("IVI001", "/T/Dependent/0/Data")


@pytest.mark.parametrize("shape", [(POINTS,), (1, POINTS)])
def test_the_envelope_keeps_a_glitch_of_one_sample_at_its_time(tmp_path, shape):
    counts = np.zeros(POINTS, "<i2")
    counts[[1_234_567, POINTS - 1]] = 400, -40
    table = envelope_table(lazy_trace(capture(tmp_path / "a.ivif", counts.reshape(shape))), "", [])
    (time,), (volts,) = table.axes, table.columns
    assert len(volts.values) == len(time.values) < 20_000
    assert (volts.values.max(), volts.values.min(), time.unit) == (101, -9, "s")
    assert 0 <= 1_234_567 / 2 - time.values[volts.values.argmax()] < POINTS / 2 / 8000
