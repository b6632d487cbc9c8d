"""The outline of an HDF5 file, and the process that keeps the library at arm's length."""

import sys

import numpy as np
import pytest

import vnaformats as vf
from tests.formats.ivi.handmade import Handmade, assorted, explicit
from vnaformats.parsing import hdf5_process
from vnaformats.parsing.hdf5 import outline
from vnaformats.parsing.source import Source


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
        "Their spacing, of either sign.",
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


def test_a_file_on_which_the_library_loops_is_refused_and_the_next_is_read():
    good = assorted().content
    damaged = bytearray(good)
    first_object = good.index(b"GCOL") + 16
    damaged[first_object : first_object + 16] = bytes(16)  # free space of no length
    with pytest.raises(vf.FormatError, match="IVI001"):
        vf.read(damaged)
    assert list(vf.read(good).groups[0].traces) == ["T"]


def test_an_impossible_datatype_is_damage():
    double = b"\x11\x20\x3f\x00\x08\x00\x00\x00\x00\x00\x40\x00"
    shifted = assorted().content.replace(double, double[:9] + b"\x32" + double[10:])
    with pytest.raises(vf.FormatError, match="IVI001"):
        vf.read(shifted)


def test_without_a_python_to_start_files_are_read_in_this_process(monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(hdf5_process, "_helpers", {})
    assert assorted().dependent().values.tolist() == [3, 5, 7, 9]
