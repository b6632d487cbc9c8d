"""What a new user tries first either works, or says what to write instead."""

import pytest

import vnaformats as vf
from tests.support import EXAMPLES, random_network, run

NETWORK = random_network()
NAMES, BIAS = ["d", "b", "a", "c"], [3.0, -1.0, 0.5, 2.0]
SWEEP = vf.Collection(
    {name: NETWORK.replace(comments=[name]) for name in NAMES},
    variables={"Vg": BIAS},
    variable_units={"Vg": "mV"},
)


@pytest.mark.parametrize("part", [slice(2), slice(1, None), slice(None, None, -2), slice(9, None)])
def test_a_slice_of_a_collection_is_a_collection(part):
    cut = SWEEP[part]
    assert cut.names == [one.comments[0] for one in cut] == NAMES[part]
    assert (cut.variables, cut.variable_units) == ({"Vg": BIAS[part]}, {"Vg": "mV"})
    assert SWEEP.sample(2, rng=1)[part].names == NAMES[part]


@pytest.mark.parametrize(
    ("attempt", "error", "advice"),
    [
        (lambda: SWEEP[4], IndexError, "positions start at 0"),
        (lambda: SWEEP.keys(), AttributeError, r"\.names"),
        (lambda: vf.Collection([NETWORK, NETWORK]), TypeError, "needs a name"),
        (lambda: vf.Collection({"a": "a.s2p"}), TypeError, r"read\(path\)"),
        (lambda: vf.write("a.s2p", NETWORK), TypeError, "data comes first"),
    ],
)
def test_a_wrong_call_gets_advice(attempt, error, advice):
    with pytest.raises(error, match=advice):
        attempt()


@pytest.mark.parametrize("name", ["attenuator.cti", "attenuator.ivif"])
def test_a_general_file_that_is_used_like_a_network_points_to_the_conversion(name):
    file = vf.read(EXAMPLES / name)
    with pytest.raises(AttributeError, match="to_network"):
        _ = file.frequency
    with pytest.raises(TypeError, match="to_network"):
        file["S21"]


def test_the_variables_in_the_comments_of_a_file():
    content = b"! gap = 70um\n# GHz S RI R 50\n1 0.1 0.2\n"
    assert vf.comment_variables(content) == {"gap": (70.0, "um")}


def test_convert_names_what_is_missing(tmp_path):
    source = EXAMPLES / "amplifier.s2p"
    assert "then the output" in run("convert", source).stderr
    assert "--to" in run("convert", source, tmp_path / "a.txt").stderr
