"""`read(member=)` picks what `--member` picks."""

import pytest

import vnaformats as vf
from tests.support import EXAMPLES


def test_a_member_goes_by_its_name_or_by_its_position_from_1():
    kit = vf.read(EXAMPLES / "kit.scolb")
    for wanted in (kit.names[1], 2):
        assert vf.read(EXAMPLES / "kit.scolb", member=wanted).s.tolist() == kit[1].s.tolist()


def test_a_member_goes_by_the_value_of_a_variable():
    antenna = vf.read(EXAMPLES / "antenna.dat", member="length=0.031")
    assert antenna["Z11"].values[0] == 49.6 - 3.05j


@pytest.mark.parametrize(("name", "member"), [("kit.scolb", 0), ("measured.s1p", "open")])
def test_a_member_that_is_not_there_is_an_error(name, member):
    with pytest.raises(ValueError, match="member="):
        vf.read(EXAMPLES / name, member=member)
