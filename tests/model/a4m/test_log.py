"""The formulas and tables of the A4M tester, and the guesses that are kept apart from them."""

import math
import pickle
from datetime import datetime
from fractions import Fraction

import numpy as np
import pytest

from vnaformats.model.a4m.channel import A4mChannel
from vnaformats.model.a4m.log import A4mLog, A4mRecord
from vnaformats.model.a4m.results import A4mMicrophone, A4mResults, number_in

COUNTS = np.array([0, 1024, 4095], np.uint16)
GAINS = [-40, -34, -30, -26, -20, -14, -10, -6, 0, 6, 10, 14, 20, 26, 30, 34, 40, 50]
VOLTS = [
    100,
    50,
    31.6,
    20,
    10,
    5,
    3.16,
    2,
    1,
    0.5,
    0.316,
    0.2,
    0.1,
    0.05,
    0.0316,
    0.02,
    0.01,
    0.00316,
]


def record(*channels, **members):
    return A4mRecord("T", datetime(2004, 3, 17), 20, 2000, channels, **members)


@pytest.mark.parametrize(
    ("name", "span"), [("A", 80), ("B", 80), ("C", 50), ("D", 80), ("C-2", 80)]
)
def test_logarithmic_values(name, span):
    channel = A4mChannel(name, COUNTS)
    assert (channel.values.tolist(), channel.unit) == ([0, span / 4, 4095 * span / 4096], "dB")
    assert (channel.counts * span / 4096).tolist() == channel.values.tolist()


@pytest.mark.parametrize("gain", range(18))
def test_voltage_ranges(gain):
    linear = A4mChannel("D", COUNTS, scale="lin", gain=gain)
    assert (linear.values[1], linear.unit, linear.assumed_level()) == (VOLTS[gain] / 4, "V", None)
    assert A4mChannel("D", COUNTS, gain=gain).assumed_level()[1] == -GAINS[gain] - 60


@pytest.mark.parametrize(
    ("gains", "bottom", "ohms"), [("012", 0, 50), ("345", 10, 500), ("678", 20, 5000)]
)
def test_impedance_ranges(gains, bottom, ohms):
    for gain in map(int, gains):
        linear = A4mChannel("C", COUNTS, scale="lin", gain=gain)
        assert (linear.values[1], linear.unit) == (ohms / 4, "ohm")
        assert A4mChannel("C", COUNTS, gain=gain).assumed_level()[0] == bottom


def test_no_absolute_value_is_made_up():
    for name, members in [("C-2", {}), ("A", {"gain": 18}), ("A", {"curve_format": "relative"})]:
        assert A4mChannel(name, COUNTS, **members).assumed_level() is None
        linear = A4mChannel(name, COUNTS, scale="lin", **members)
        assert (linear.values[1], linear.unit) == (0.25, "full scale")


def test_the_top_of_the_scale_is_selectable():
    channel = A4mChannel(
        "A", COUNTS, gain=4, gain_product=7.5, smoothing=5, unsmoothed_counts=COUNTS[::-1]
    )
    assert channel.assumed_level()[0] == channel.assumed_level("gain_product")[0] == -72.5
    assert channel.assumed_level("gain_table")[0] == -60
    assert channel.assumed_level(unsmoothed=True)[2] == -72.5
    assert (channel.unsmoothed_values[2], channel.smoothing_octaves) == (0, Fraction(1, 3))


def test_the_spacing_is_selectable():
    one = record(A4mChannel("A", COUNTS))
    assert one.frequency == pytest.approx([20, 200, 2000])
    assert one.assumed_frequency("linear").tolist() == [20, 1010, 2000]


def test_the_reading_of_the_microphone_is_selectable():
    microphones = {"A": A4mMicrophone(True, -30.0), "B": A4mMicrophone(False, -30.0)}
    one = record(A4mChannel("A", COUNTS), A4mChannel("B", COUNTS), microphones=microphones)
    levels = [one.assumed_spl("A", how)[1] for how in ("offset", "sensitivity", "included")]
    assert (levels, one.assumed_spl("B")) == ([-90, 64, -60], None)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *[("62.5", 62.5), ("62,5 Hz", 62.5), ("1.1kHz", 1100), ("-3 dBR", -3), ("0,456", 0.456)],
        *[("+.5", 0.5), ("1.5D+2", 150), ("8 OHM", 8)],
        *(
            (text, math.nan)
            for text in [None, "", "1,250", "1.2.3", "12 3", "5 mV", "9e999", "nan"]
        ),
    ],
)
def test_readings_as_numbers(text, number):
    assert number_in(text) == pytest.approx(number, nan_ok=True)


@pytest.mark.parametrize(
    "build",
    [
        lambda: A4mChannel("E", COUNTS),
        lambda: A4mChannel("A", [0.5]),
        lambda: A4mChannel("A", COUNTS, smoothing=1),
        lambda: record(A4mChannel("A", COUNTS), A4mChannel("B", [1])),
        lambda: record().assumed_frequency("octave"),
    ],
)
def test_nonsense_is_refused(build):
    with pytest.raises(ValueError, match=r"\w"):
        build()


def test_a_log_pickles_and_summarises():
    failed = A4mResults(verdicts={"q": "rejected"})
    log = A4mLog([record(A4mChannel("A", COUNTS)), record(results=failed, version="2.1")])
    assert pickle.loads(pickle.dumps(log)).records == log.records
    summary = log.summary()
    assert (summary["versions"], summary["with_a_reject"]) == ({"3.0": 1, "2.1": 1}, 1)
    assert log.to_table().summary()["with_a_reject"] == 1
