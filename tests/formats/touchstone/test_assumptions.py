"""Defaults that the data disproves, and what the user says instead."""

import re

import pytest
from numpy.testing import assert_allclose

import vnaformats as vf
from tests.support import codes, named, read_quietly

DECIBELS = "1000000000 -20 90\n2000000000 -40 180\n"


def suggestion(text):
    with pytest.raises(vf.FormatError) as refusal:
        vf.read(named(text, "a.s1p"))
    return re.search(r'--assume "(.*?)"', str(refusal.value))[1]


@pytest.mark.parametrize(
    ("text", "suggested"),
    [
        (DECIBELS, "Hz S DB R 50"),
        ("18 -0.012 -0.031\n19 0.008 -0.019\n", "GHz S RI R 50"),
        ("1e9 0.5 10\n", "Hz S MA R 50"),
        ("! MHz S11(dB) S11(deg)\n100 -3 1\n", "MHz S DB R 50"),
        ("# MHz R 75\n100 -3 45\n", "MHz S DB R 75"),
        ("# S DB\n1e9 -3 45\n", "Hz S DB R 50"),
        ("# MHz S RI R 75 Ohm\n1 0.5 0\n", "MHz S RI R 75"),
        ("Freq Re Im\n1 0.5 0\n", "GHz S MA R 50"),
    ],
)
def test_a_refusal_shows_an_assumption_that_settles_it(text, suggested):
    assert suggestion(text) == suggested
    assert read_quietly(named(text, "a.s1p"), assume=suggested).frequency.size


def test_assumed_fields_replace_those_of_the_option_line():
    with pytest.warns(vf.ConformanceWarning, match="overrules 'GHz MA'"):
        data = vf.read(f"# GHz S MA R 75\n{DECIBELS}".encode(), assume="hz db")
    assert vf.read(f"# Hz S R 75\n{DECIBELS}".encode(), assume="Hz DB R 75.0").f[0] == 1e9
    assert (data.frequency[0], data.z_ref.values[0]) == (1e9, 75)
    assert_allclose(data.data.values.ravel(), [0.1j, -0.01], atol=1e-16)


def test_values_that_are_not_normalised_can_be_read_as_they_stand():
    assert read_quietly(b"# Hz Y RI R 50\n1 0.02 0\n", assume="R 1").data.values.item() == 0.02


def test_an_assumption_that_leaves_the_doubt_does_not_settle_it():
    assert "TS025" in codes(DECIBELS, "a.s1p", assume="Hz")
    for text, assume in [
        (DECIBELS, "Hz"),
        ("# Gcycles S RI\n1 0 0\n", "R 50"),
        ("# Hz S RI 75\n1 0 0\n", "Hz"),
    ]:
        with pytest.raises(vf.FormatError):
            vf.read(named(text, "a.s1p"), assume=assume)


@pytest.mark.parametrize(
    ("text", "code"),
    [("# GHz S RI R 50\n9e8 0.1 0\n", "TS048"), ("# GHz S MA R 50\n1 -20 0\n", "TS052")],
)
def test_a_stated_field_is_only_doubted(text, code):
    with pytest.warns(vf.ConformanceWarning, match=code):
        vf.read(text.encode())


@pytest.mark.parametrize(
    "assume", ["", "THz", "Hz MHz", "R", "R -5", "R 0", "Hz ! x", "dBm", "R (1+2j)", "Hz, DB"]
)
def test_a_wrong_assumption_is_a_value_error(assume):
    with pytest.raises(ValueError, match="cannot assume") as error:
        vf.read(b"# GHz S RI R 50\n1 0 0\n", assume=assume)
    assert not isinstance(error.value, vf.FormatError)


@pytest.mark.parametrize(("unit", "cause"), [("dBm", "power"), ("s", "time"), ("ns", "time")])
def test_other_sweeps_are_named(unit, cause):
    with pytest.raises(vf.FormatError, match=f"TS036.*{cause} sweep"):
        vf.read(named(f"# {unit} S dB R 50\n-10 -9 170\n-9 -9 170\n", "a.s1p"), assume="Hz")


def test_an_unusual_space_in_the_option_line_is_a_fault_like_any_other():
    assert "TS020" in codes("# GHz S RI R 50\u200a x\n1 0 0\n", "a.s1p")
