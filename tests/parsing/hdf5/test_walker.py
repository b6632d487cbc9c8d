"""The outline of an HDF5 file, and a datatype that the library would trust."""

import numpy as np
import pytest

import vnaformats as vf
from tests.formats.ivi.handmade import Handmade, assorted, explicit
from vnaformats.io.source import Source
from vnaformats.parsing.hdf5.outline import outline


def entries(content, **limits):
    return {
        path: (depth, *rest)
        for depth, path, *rest in outline(Source.of(content, vf.Limits(**limits)))
    }


def test_outline_gives_values_and_the_meanings_of_the_tables():
    made = assorted()
    made.root["Back\x1b[2J"] = made.root["/"]
    made.root["Long"] = np.arange(100)
    found = entries(made.content)
    assert found["/"] == (0, "group", "IviDataGroup", "Data group.")
    assert found["/T/Independent/0/Step"] == (
        4,
        "attribute",
        "0.5",
        "The spacing, which may be negative.",
    )
    assert found["/T/Dependent/0/Data"] == (4, "dataset", "[1, 2, 3, 4] (4,)", "The stored values.")
    assert found["/T/Dependent/1/Domain"][1:3] == ("link", "-> /T/Independent/0")
    assert found["/Back\\x1b[2J"][1:3] == ("link", "-> /")
    assert found["/Long"][2] == "[0, 1, 2, 3, 4, 5, ...] (100,)"


def test_outline_stops_at_the_first_fault():
    made = Handmade()
    for name, size in (("U", 1), ("V", 1000), ("W", 1)):
        explicit(made.root, name, np.zeros(size))
    found = entries(made.content, expanded_bytes=4000)
    assert list(found)[-1] == "/V/Data"
    assert found["/U/IviSchema"][2] == "'IviExplicit'"
    assert list(entries(b"not HDF5")) == ["/"]


def test_an_impossible_datatype_is_damage():
    double = b"\x11\x20\x3f\x00\x08\x00\x00\x00\x00\x00\x40\x00"
    shifted = assorted().content.replace(double, double[:9] + b"\x32" + double[10:])
    with pytest.raises(vf.FormatError, match="IVI001"):
        vf.read(shifted)
