import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal
from skrf.io import Touchstone

import vnaformats as vf
from tests.support import random_network, read_quietly, same_bits, written
from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.registry import FORMATS
from vnaformats.formats.core.saving import encode

VERSIONS = ["1.0", "1.1", "2.0", "2.1"]
doubles = st.floats(allow_nan=False, allow_infinity=False)
NOISE = vf.Noise([1e9, 2e9], [0.5, 0.7], [0.4, 0.3], [30, -60], [12.5, 25])


@st.composite
def networks(draw, version):
    ports = draw(st.integers(1, 6))
    frequency = sorted(draw(st.sets(st.floats(0, 1e15), min_size=1, max_size=3)))
    parts = draw(arrays(float, (len(frequency), ports, ports, 2), elements=doubles))
    ohms = st.floats(1e-3, 1e6)
    z_ref = draw(ohms if version == "1.0" else st.lists(ohms, min_size=ports, max_size=ports))
    kind = "S" if version < "2" else draw(st.sampled_from("SYZGH" if ports == 2 else "SYZ"))
    return vf.NetworkData(frequency, parts.view(complex)[..., 0], z_ref=z_ref, kind=kind)


@pytest.mark.parametrize("version", VERSIONS)
@given(data=st.data())
def test_round_trip_is_bit_for_bit(version, data):
    before = data.draw(networks(version))
    content, dropped = written(before, "touchstone", version=version)
    after = read_quietly(content, strict=True)  # zeros may look like fillers
    assert (dropped, after.kind) == ([], before.kind)
    assert same_bits(after.data.values, before.data.values)
    assert same_bits(after.frequency, before.frequency)
    assert same_bits(after.z_ref.values, before.z_ref.values)


@pytest.mark.parametrize("version", ["1.0", "2.0", "2.1"])
@pytest.mark.parametrize("ports", [1, 2, 3, 5])
@pytest.mark.parametrize(("unit", "form"), [("Hz", "RI"), ("GHz", "MA"), ("kHz", "DB")])
def test_scikit_rf_reads_the_same(tmp_path, version, ports, unit, form):
    if version == "2.1":
        pytest.importorskip("skrf", minversion="2.1")  # older releases cannot read Touchstone 2.1
    data, path = random_network(ports, z_ref=75, comments=["a comment"]), tmp_path / f"a.s{ports}p"
    vf.write(data, path, version=version, unit=unit, number_format=form)
    peer = Touchstone(path)
    frequency, values = peer.get_sparameter_arrays()
    assert_array_equal(frequency, data.frequency)
    assert_allclose(values, data.data.values, rtol=0 if form == "RI" else 1e-13)
    assert_array_equal(peer.z0, 75)


@pytest.mark.parametrize("version", VERSIONS)
def test_noise_survives(version):
    content, dropped = written(random_network(noise=NOISE), "touchstone", version=version)
    after = vf.read(content, strict=True).noise
    assert dropped == []
    assert all(same_bits(value, getattr(NOISE, name)) for name, value in vars(after).items())


def test_version_1_normalises_and_says_when_that_costs_a_bit():
    data = random_network(points=50, kind="Z", z_ref=75)
    content, dropped = written(data, "touchstone", version="1.0")
    first = float(content.split(b"\n")[1].split()[1])
    assert first == pytest.approx(data.data.values[0, 0, 0].real / 75, rel=1e-15)
    assert "last bit" in dropped[0]
    assert written(read_quietly(content), name="a.s2p") == (content, [])
    assert written(data, name="a.s2p")[0].startswith(b"[Version] 2.0")


@pytest.mark.parametrize(
    ("name", "members", "version"),
    [
        ("a.s2p", {}, "1.0"),
        ("a.ts", {}, "2.0"),
        ("a.s2p", {"z_ref": [50, 75]}, "2.0"),
        ("a.s2p", {"information": ["[Maker] A"]}, "2.0"),
    ],
)
def test_default_version(name, members, version):
    content, dropped = written(random_network(**members), name=name)
    assert (vf.read(content).origin.version, dropped) == (version, [])


def test_mixed_mode_ports_get_terminals_if_they_have_none():
    data = random_network(3)
    data = data.replace(ports=[vf.Port(1, "d"), vf.Port(2), vf.Port(1, "c")], z_ref=[100, 75, 25])
    content, dropped = written(data, name="a.ts")
    assert b"[Reference] 50 50 75\n[Mixed-Mode Order] D1,2 S3 C1,2\n" in content
    assert "terminals" in dropped[0]
    assert written(vf.read(content), name="a.ts") == (content, [])


@pytest.mark.parametrize(
    ("members", "version", "message"),
    [
        ({"z_ref": [50, 75]}, "1.0", "differs between ports.*touchstone 2.0"),
        ({"z_ref": 50 + 1j}, None, "not real.*sdatb"),
        ({"z_ref": [[50, 50], [51, 51], [52, 52]]}, None, "varies.*citi"),
        ({"ports": [vf.Port(1, "d"), vf.Port(1, "c")]}, "1.0", "mixed-mode"),
        ({"ports": [vf.Port(1, "d"), vf.Port(1, "c")]}, None, "four times"),
        ({"ports": [vf.Port(1, "d"), vf.Port(2, "d")]}, None, "partner"),
        ({"noise": vf.Noise([9e9], [1], [0.1], [0], [5])}, None, "starts above"),
    ],
)
def test_changes_of_meaning_need_force(members, version, message):
    data = random_network().replace(**members)
    with pytest.raises(vf.ConversionError, match=message):
        written(data, "touchstone", version=version)
    content, dropped = written(data, "touchstone", version=version, force=True)
    assert vf.check(content).ok
    assert any("forced" in loss for loss in dropped)


def test_comments_stay_comments():
    comments = ["two\n# Hz Z\r[End]", "Port Impedance 1 0", "Port[1] = x", "23 \N{DEGREE SIGN}C"]
    data = random_network(1, 1, comments=comments, information=["[End Information]\n1 2 3"])
    content, dropped = written(data, name="a.ts")
    after = vf.read(content, strict=True)
    assert (after.kind, after.z_ref.values[0], after.ports[0].name) == ("S", 50, None)
    assert after.comments[-1] == r"23 \xb0C"
    assert "in quotes" in dropped[0]
    assert "outside ASCII" in dropped[1]


def test_precision_spares_the_frequency_and_zero_has_decibels():
    data = vf.NetworkData([1234567891.0, 2e9], [np.pi, 0])
    content, _ = written(data, "touchstone", precision=3)
    assert b"\n1234567891.0 3.14 0\n" in content
    content, _ = written(data, "touchstone", number_format="DB")
    assert vf.read(content, strict=True).data.values[1] == 0


@pytest.mark.parametrize("option", [{"unit": "THz"}, {"precision": 0}, {"version": 3}, {"x": 1}])
def test_bad_options(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        written(random_network(), "touchstone", **option)


def noticed(data, name):
    job = Job("touchstone", name, None, force=False)
    return b"".join(encode(data, FORMATS["touchstone"], job)), " ".join(job.notices)


def test_equal_references_become_one_r_and_version_1_0():
    data = vf.read(b"# Hz S RI R 35 50\n1 .1 .2 .3 .1 .25 .1 .2 .05\n")
    assert noticed(data.renormalized(50), "a.s2p")[0].startswith(b"# Hz S RI R 50\n")
    content, notice = noticed(data, "a.s2p")
    assert content.startswith(b"# Hz S RI R 35 50\n")
    assert "version 1.1" in notice


def test_the_last_bit_of_the_noise_resistance_does_not_force_version_2():
    content, notice = noticed(
        random_network(noise=vf.Noise([1e9], [1], [0.3], [40], [1.7])), "a.s2p"
    )
    assert (content[:1], notice) == (b"#", "")
    assert vf.read(content).noise.rn[0] == pytest.approx(1.7, rel=1e-15)


def test_version_2_is_announced_unless_the_name_asks_for_it():
    data = random_network(z_ref=[50, 75])
    assert "version 2.0, because" in noticed(data, "a.s2p")[1]
    assert noticed(data, "a.ts")[1] == ""


def test_a_name_that_suggests_another_kind_gets_a_remark():
    assert "holds S-parameters" in noticed(random_network(1), "a.y1p")[1]
    assert noticed(random_network(1, kind="Y", z_ref=1), "a.y1p")[1] == ""


def test_a_noise_row_that_is_not_finite_costs_only_itself():
    noise = vf.Noise([1e9, 2e9], [np.nan, 0.7], [0.4, 0.3], [30, -60], [12.5, 25])
    content, dropped = written(random_network(noise=noise), name="a.s2p")
    assert content.endswith(b"\n2000000000.0 0.7 0.3 -60.0 0.5\n")
    assert dropped == ["noise rows that are not finite (1 of 2, from 1 GHz)"]
