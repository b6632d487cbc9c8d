"""CITI files for data-based calibration standards."""

import numpy as np
import pytest

import vnaformats as vf
from tests.support import random_network, run, written

SHORT = vf.NetworkData(
    [0, 1.5e9, 3e9, 7e10], vf.UncertainArray(np.full((4, 1, 1), -0.9 + 0.1j), std=0.004)
)
OPTIONS = {"standard": "SHORT -M-", "connector": "1.85 mm male"}


def header_of(path):
    return {name: value for _, name, value in vf.read(path).packages[0].device}


def test_the_header_describes_the_data():
    content, dropped = written(SHORT, "citi", coverage_factor=3, **OPTIONS)
    assert content.decode().split("\nNAME DATA")[0].splitlines() == [
        "CITIFILE A.01.01",
        "#PNA Rev A.01.00",
        "#PNA STDTYPE DATA-BASED",
        "#PNA STDREV A.01.00",
        '#PNA STDLABEL "SHORT -M-"',
        '#PNA STDDESC "SHORT -M-"',
        "#PNA STDFRQMIN 0",
        "#PNA STDFRQMAX 70000000000",
        "#PNA STDNUMPORTS 1",
        '#PNA CONNECTOR 1 "1.85 mm" MALE',
        "#PNA COVERAGEFACTOR 3",
    ]
    assert (dropped, vf.check(content).diagnostics) == ([], ())
    assert vf.read(content).packages[0].arrays["U[1,1]"].tolist() == [0.012 + 0.012j] * 4


def test_a_band_narrows_the_header_and_keeps_the_rest(tmp_path):
    vf.write(SHORT, whole := tmp_path / "whole.sdatb")
    options = ["--standard", "SHORT", "--connector", "APC 3.5 female"]
    run("convert", whole, first := tmp_path / "first.cti", *options)
    done = run("convert", first, second := tmp_path / "second.cti", "--band", "1GHz:5GHz")
    assert "dropped" not in done.output
    limits = {"STDFRQMIN": "1500000000", "STDFRQMAX": "3000000000"}
    assert header_of(second) == header_of(first) | limits
    assert vf.read(second).to_network().frequency.tolist() == [1.5e9, 3e9]


def test_a_band_never_widens_the_stated_range(tmp_path):
    content = written(SHORT, "citi", **OPTIONS)[0].replace(b"MAX 70000000000", b"MAX 2E9")
    run("convert", "-", tmp_path / "part.cti", "--band", "1GHz:5GHz", input=content)
    assert header_of(tmp_path / "part.cti")["STDFRQMAX"] == "2E9"


def test_the_ports_of_a_standard_count_from_one():
    content, dropped = written(SHORT.replace(ports=[2]), "citi", **OPTIONS)
    assert "S[1,1]" in vf.read(content).packages[0].arrays
    assert "port numbers" in dropped[0]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (SHORT, {"connector": "N male"}, "together with --standard"),
        (SHORT, {"standard": 'a"b'}, "quotation marks"),
        (SHORT, {"standard": "a\nEND"}, "printable"),
        (SHORT, {"standard": "a", "connector": "N"}, "male or female"),
        (random_network(), OPTIONS, "each of the 2 ports"),
        (vf.Collection({"a": SHORT, "b": SHORT}), OPTIONS, "one network"),
    ],
)
def test_what_is_no_standard_is_refused(data, options, message):
    with pytest.raises(ValueError, match=message):
        written(data, "citi", **options)
