"""What programs state in comments. The forms are those of the vendors' manuals."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import vnaformats as vf
from tests.support import codes, random_network, read_quietly, written

ROW = "0.1 0.2 0.3 0.1 0.25 0.1 0.2 0.05"
CST = "S-Parameters are not renormalized. Unphysical impedance of 50 will be written to the file."


def text(*comments, ports=2, option="# Hz S RI R 50"):
    rows = {1: "0.1 0.2", 2: ROW, 4: "\n".join([ROW] * 4)}[ports]
    return ("".join(f"! {one}\n" for one in comments) + f"{option}\n1 {rows}\n").encode()


def warned(content, code):
    with pytest.warns(vf.ConformanceWarning, match=code):
        return vf.read(content)


@pytest.mark.parametrize(
    ("comments", "waves"),
    [([], "traveling"), (["S-parameter uses the power definition"], "power")],
)
def test_waves_of_impedance_comments(comments, waves):
    content = text(*comments, ports=1) + b"! Port Impedance 20 -30\n"
    assert warned(content, "TS080").waves == waves
    assert vf.read(text(ports=1)).waves is None


def test_portz_gives_the_references():
    data = warned(text("PortZ  Port1:100+j0 Port2:50-j2.5"), "TS080")
    assert_array_equal(data.z_ref.values, [100, 50 - 2.5j])
    assert not codes(text("PortZ Port1:50+j0 Port2:50+j0"))


def test_portz_is_outdated_if_a_later_program_changed_r():
    data = warned(text("PortZ Port1:50+j0 Port2:50+j0", option="# Hz S RI R 75"), "ignored")
    assert_array_equal(data.z_ref.values, [75, 75])


@pytest.mark.parametrize(
    ("comments", "ports", "ohms"),
    [
        (
            [
                "Balanced Topology: BBAL",
                "S4P File: Measurements: <Sdd11,Sdc11,Sdd12,Sdc12>,",
                "<Scd11,Scc11,Scd12,Scc12>,",
                "<Sdd21,Sdc21,Sdd22,Sdc22>,",
                "<Scd21,Scc21,Scd22,Scc22>:",
            ],
            "1d 1c 2d 2c",
            [100, 25, 100, 25],
        ),
        (
            ["freq[Hz] re:Sdd22 im:Sdd22 re:Scd22 im:Scd22 re:Sdc22 im:Sdc22 re:Scc22 im:Scc22"],
            "2d 2c",
            [100, 25],
        ),
        (["Port Assignments:", "1 -> C2,1", "2 -> D1,2"], "1c 1d", [25, 100]),
    ],
)
def test_balanced_ports(comments, ports, ohms):
    data = warned(text(*comments, ports=len(ohms)), "TS083")
    assert (" ".join(map(str, data.ports)), data.z_ref.values.tolist()) == (ports, ohms)
    again = vf.read(written(data, name="a.ts")[0])
    assert [port.mode for port in again.ports] == [port.mode for port in data.ports]
    assert not codes(written(data.to_single_ended(), name=f"a.s{len(ohms)}p")[0])


def test_differential_ports_alone_stay_plain_ports_and_keep_their_warning():
    data = warned(text("freq dbSdd11 dbSdd21 dbSdd12 dbSdd22"), "TS083")
    assert ([port.mode for port in data.ports], data.z_ref_assumed) == (["s", "s"], True)
    assert "TS083" in codes(written(data, name="a.s2p")[0])


@pytest.mark.parametrize(
    ("comment", "option"),
    [
        (CST, "# Hz S RI R 50"),
        ("Data is not renormalized", "# Hz S RI"),
        ("Reference impedance: 75 ohm", "# Hz S RI"),
        ("Z0 = 75", "# Hz S RI"),
        ("Measured in a 75-ohm system", "# Hz S RI"),
        ("# MHz S RI R 75", "# Hz S RI"),
    ],
)
def test_a_reference_in_doubt_is_marked_until_the_user_gives_it(comment, option):
    content = text(comment, option=option)
    data = warned(content, "TS081")
    assert data.z_ref_assumed
    assert warned(written(data.replace(comments=[]), name="a.s2p")[0], "TS081").z_ref_assumed
    settled = read_quietly(content, assume="R 75")
    assert not codes(content, assume="R 75")
    assert (settled.z_ref_assumed, settled.z_ref.values[0]) == (False, 75)
    assert not codes(written(settled, name="a.s2p")[0])


@pytest.mark.parametrize("comment", ["RBIAS=560 Ohm", "50 ohm reference", "S21 of the cable"])
def test_ordinary_comments_raise_no_doubt(comment):
    assert not codes(text(comment, option="# Hz S RI", ports=1))


@pytest.mark.parametrize(
    ("comments", "names"),
    [
        (["Port[0] = in", "Port[1] = out"], ["in", "out"]),
        (["Port[0] = in"], ["in", None]),
        (["Port1_DIE::CLK", "Port2_BALL::CLK"], ["DIE::CLK", "BALL::CLK"]),
        (["Port7::A", "Port12::B"], ["A", "B"]),
        (["Port 1 = J1-A1 NET_P", "Port 2 = J1-A2 NET_N"], ["J1-A1 NET_P", "J1-A2 NET_N"]),
        (["Port 1: calibrated", "Port 2: calibrated"], [None, None]),
    ],
)
def test_port_names(comments, names):
    data = vf.read(text(*comments))
    assert [port.name for port in data.ports] == names
    assert [port.name for port in vf.read(written(data, name="a.s2p")[0]).ports] == names


@pytest.mark.parametrize(
    "comment", ["S1P File: Measurement: S21:", "S11 -> S12", "freq[Hz] db:S21 ang:S21"]
)
def test_a_transmission_in_a_one_port_file_is_told_also_after_rewriting(comment):
    data = warned(text(comment, ports=1), "TS084")
    assert codes(written(data, name="a.s1p")[0]) == {"TS084"}
    assert not codes(text(comment.replace("21", "22").replace("12", "22"), ports=1))


@pytest.mark.parametrize(
    ("option", "row", "unmeasured"),
    [
        ("RI", "{0} 0.1 {0} 0.2 0 0 0 0", ((0, 1), (1, 1))),
        ("DB", "-{0} 10 -{0} 40 0 0 0 0", ((0, 1), (1, 1))),
        ("DB", "0 0 -{0} 40 -{0} 41 0 0", ((0, 0), (1, 1))),
        ("DB", "-200 45 -{0} 40 -200 45 -200 45", ((0, 0), (0, 1), (1, 1))),
        ("RI", "0 0 1 0 1 0 0 0", ()),  # an ideal thru
        ("MA", "0 0 1 {0} 1 {0} 0 0", ()),  # an ideal line
        ("RI", "0 0 10 0 0 0 0 0", ()),  # an ideal amplifier
    ],
)
def test_fillers(option, row, unmeasured):
    rows = "".join(f"{point} {row.format(point / 10)}\n" for point in (1, 2))
    content = f"# Hz S {option} R 50\n{rows}".encode()
    assert read_quietly(content).unmeasured == unmeasured
    assert codes(content) == ({"TS049"} if unmeasured else set())


def test_unmeasured_parameters_are_written_from_the_model():
    content, dropped = written(random_network(3, unmeasured=[(0, 2), (2, 1)]), name="a.s3p")
    assert (content.split(b"\n")[0], dropped) == (b"! Not measured: S13, S32", [])
    assert warned(content, "TS049").unmeasured == ((0, 2), (2, 1))


@pytest.mark.parametrize("gamma", ["", "! Gamma 0 {0} 0 2\n", "! Gamma ray test\n"])
def test_impedances_of_a_long_file_among_other_comments(gamma):
    block = f"{{0}} {ROW}\n{gamma}! Port Impedance {{0}} 1\n! 60 -2\n"
    rows = [block.format(point) for point in range(1, 4001)]
    rows.insert(2500, "! 2024\n! halfway\n")
    data = read_quietly(("# Hz S RI\n" + "".join(rows)).encode())
    assert_array_equal(data.z_ref.values, np.transpose([np.arange(1, 4001) + 1j, [60 - 2j] * 4000]))
    assert [one for one in data.comments if one != "Gamma ray test"] == ["2024", "halfway"]
    assert (data.propagation is not None) == ("{0}" in gamma)


def test_variables():
    comments = [
        "Variables:",
        "    gap = 70um",
        "Parameters = {w=1.5; mode=fast}",
        "VCE = 3.0 V, IC = 40 mA",
        "Vgs [V]= -1",
        "Temperature: 25C",
        "VAR NAME=L0 open",
        "Date: 05/12/2011",
        "Port1::DQ",
    ]
    assert vf.comment_variables(vf.read(text(*comments))) == {
        "gap": (70, "um"),
        "w": (1.5, ""),
        "mode": ("fast", ""),
        "VCE": (3, "V"),
        "IC": (40, "mA"),
        "Vgs": (-1, "V"),
        "Temperature": (25, "C"),
        "NAME": ("L0 open", ""),
    }
