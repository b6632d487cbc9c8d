import pytest

import vnaformats as vf
from tests.support import random_network, written

RI = "freq ReS11 ImS11 ReS21 ImS21 ReS12 ImS12 ReS22 ImS22"


def survives(comment, format="touchstone", members=(), **options):
    data = random_network(comments=["Serial 123", comment]).replace(**dict(members))
    content, dropped = written(data, format, **options)
    is_kept = comment.encode() in content
    assert b"Serial 123" in content
    assert any("no longer true" in loss for loss in dropped) != is_kept
    return is_kept


@pytest.mark.parametrize(
    ("comment", "fitting", "other"),
    [
        (RI, {}, {"number_format": "MA"}),
        ("MHz S11(dB) S11(deg)", {"unit": "MHz", "number_format": "DB"}, {"number_format": "DB"}),
        ("GHz MAG ANG MAG ANG", {"unit": "GHz", "number_format": "MA"}, {"unit": "GHz"}),
        ("All S Parameters are in dB deg format", {"number_format": "DB"}, {}),
    ],
)
def test_a_heading_stays_only_above_its_own_columns(comment, fitting, other):
    assert survives(comment, **fitting)
    assert not survives(comment, **other)


def test_a_heading_of_other_numbers_stays_only_in_json():
    kept = [survives("freq dbS11 angS11", format) for format in ("touchstone", "citi", "json")]
    assert kept == [False, False, True]


@pytest.mark.parametrize("format", ["touchstone", "citi", "json"])
@pytest.mark.parametrize(
    "comment",
    [
        "freq S11 S12 S21 S22",
        "freq ReY11 ImY11",
        "S4P File: Measurements: S11, S12, S13, S14, S21",
        "4 Port Network Data from SP1.SP block",
        "Number of points: 301",
        "Data is not renormalized",
        "Data is renormalized to 75 ohm",
        "PortZ Port1:100+j0 Port2:50+j0",
        "Not measured: S12",
    ],
)
def test_false_comments_are_dropped_in_any_format(comment, format):
    assert not survives(comment, format)


@pytest.mark.parametrize(
    "comment",
    [
        RI,
        "S2P File: Measurements: S33, S43, S34, S44:",
        "S21 = -3 dB at 1 GHz",
        "Start frequency: 1 GHz",
        "Gain in dB is nominal",
        "PortZ Port1:50+j0 Port2:50+j0",
    ],
)
def test_true_comments_stay(comment):
    assert survives(comment)


def test_comments_that_contradict_the_model_are_dropped():
    assert not survives("S-parameter uses the power definition", members={"waves": "pseudo"})
    assert not survives("Port1::A", members={"ports": [vf.Port(1, name="B"), vf.Port(2)]})
    assert survives("Data is not renormalized", "citi", members={"z_ref": 50 + 1j})


@pytest.mark.parametrize(("source", "is_kept"), [("touchstone", False), ("citi", True)])
def test_a_heading_of_other_columns_stays_only_in_the_format_that_it_came_in(source, is_kept):
    heading = "MHz S11(dB) S11(deg)"
    data = vf.read(written(random_network(1), source)[0], format=source)
    if isinstance(data, vf.CitiFile):
        data = data.to_network()
    content, _ = written(data.replace(comments=[heading]), "citi")
    assert (heading.encode() in content) == is_kept


@pytest.mark.parametrize("form", ["Port {} = {}", "Port {}: {}", "Port[{}] = {}"])
@pytest.mark.parametrize("ports", [[3, 4], [2, 1], [1, 4], [1, 2], [4, 3, 2, 1]])
def test_no_comment_gives_a_port_its_former_name(form, ports):
    names = ["TXP", "RXP", "TXN", "RXN"]
    comments = [form.format(number, name) for number, name in enumerate(names, 1)]
    cable = vf.read(with_comments(comments))
    after = vf.read(written(cable.select(ports), "touchstone")[0])
    assert [port.name for port in after.ports] == [names[number - 1] for number in ports]
    true = {form.format(number, port.name) for number, port in enumerate(after.ports, 1)}
    assert set(after.comments) <= true


def with_comments(comments):
    lines = "".join(f"! {comment}\n" for comment in comments)
    return lines.encode() + written(random_network(4), "touchstone")[0]


def test_a_remark_on_a_port_does_not_outlive_its_number():
    comments = ["Serial 123", "Port 1: antenna", "Port 2 was cleaned", "Port 5: terminated"]
    network = random_network(3, comments=comments)
    assert network.select([1, 2]).comments == comments
    with pytest.warns(vf.LossWarning, match="Port 2 was cleaned"):
        assert network.select([1, 3]).comments == [*comments[:2], comments[3]]
