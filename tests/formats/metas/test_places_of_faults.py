"""A finding in a METAS file points at the number that causes it."""

import numpy as np
import pytest

import vnaformats as vf
from tests.support import named, written

HEAD = "SDATCV\nPorts\n1\nZr[1]re\tZr[1]im\n50\t0\n"
LABELS = "Freq\tS[1,1]re\tS[1,1]im\n"


def findings(content, name):
    return vf.check(named(content, name)).diagnostics


def test_a_frequency_that_steps_back():
    (found,) = findings(HEAD + LABELS + "1\t0\t0\n3\t0\t0\n2\t0\t0\n", "a.sdatcv")
    assert found.line == 9


def test_a_short_row_is_marked_at_its_last_cell():
    (found,) = findings(HEAD + LABELS + "1\t0\t0\n2\t0.5\n3\t0\t0\n", "a.sdatcv")
    assert (found.line, found.column) == (8, 3)


def test_a_real_part_without_its_imaginary_part():
    found = findings(HEAD + "Freq\tS[1,1]re\n1\t0\n", "a.sdatcv")[0]
    assert (found.line, found.column, "imaginary" in found.message) == (6, 6, True)


def test_a_value_that_is_not_finite_in_version_1():
    values = np.array([0.5, 0.5, 0.5, np.nan, 0.5], complex)
    data = vf.NetworkData(np.arange(1, 6), values)
    content, _ = written(data, "sdatb", version=1, force=True, compress=False)
    assert [found.path for found in findings(content, "a.sdatb")] == ["data[3]"]


def test_an_empty_collection_is_not_written():
    with pytest.raises(vf.ConversionError, match="no data"):
        written(vf.Collection({}), "scolcv")


def test_columns_out_of_order_are_located_at_the_first_one_that_differs():
    head = "SDATCV\nPorts\n1\t2\nZr[1]re\tZr[1]im\tZr[2]re\tZr[2]im\n50\t0\t50\t0\n"
    names = [f"S[{one}]{part}" for one in ("1,1", "1,2", "2,1", "2,2") for part in ("re", "im")]
    labels = "\t".join(["Freq", *names, "CV[1,1]"])
    (found,) = findings(f"{head}{labels}\n1e9" + "\t0.1" * 9 + "\n", "a.sdatcv")
    assert (found.code, found.column) == ("CV014", labels.index("S[1,2]re") + 1)
