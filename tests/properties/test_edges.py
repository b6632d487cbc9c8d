"""Each rule with a numeric limit passes a file at the limit, and finds one just past it."""

import gzip
import io
import zipfile

import pytest

import vnaformats as vf
from tests.support import codes, named, random_network, with_one_input, written

TWO_PORT = "# Hz S RI R 50\n1 .1 .2 .3 .4 .5 .6 .7 .8\n2 .2 .3 .4 .5 .6 .7 .8 .1\n"
CITI = (
    "CITIFILE A.01.01\nNAME DATA\nVAR FREQ MAG 2\n"
    "DATA S[1,1] RI\nDATA U[1,1] RI\nDATA PortZ[1] RI\n"
    "VAR_LIST_BEGIN\n1\n2\nVAR_LIST_END\nBEGIN\n.1,.2\n.3,.4\nEND\nBEGIN\n.01,.02\n.03,.04\nEND\n"
    "BEGIN\n75,0\n76,0\nEND\n"
)
MDIF = "BEGIN ACDATA\n# Hz S MA R 75\n% F n11x n11y\n1 .1 20\n2 .3 40\nEND\n"
TABLE = (
    "Freq (Hz),S11 mag,S11 phase (deg),S11 std_mag,S11 std_phase,S11 correlation,PortZ\n"
    "1,0.1,20,0.01,0.2,0.3,75\n2,0.5,40,0.02,0.4,0.6,75\n"
)
SDATCV = (
    "SDATCV\nPorts\n1\nZr[1]re\tZr[1]im\n75\t0\nFreq\tS[1,1]re\tS[1,1]im\tCV[1,1]\tCV[2,1]\tCV[2,2]\n"
    "1\t0.1\t0.2\t4e-6\t0\t9e-6\n2\t0.3\t0.4\t16e-6\t0e0\t25e-6\n"
)
FILES = {
    "a.s2p": TWO_PORT + "1.5 0.8 0.6 40 0.2\n1.75 0.9 0.5 50 0.3\n",
    "a.s1p": "# Hz S MA R 75\n1 .1 20\n2 .3 40\n",
    "a.cti": CITI,
    "a.mdf": MDIF,
    "a.csv": TABLE,
    "a.sdatcv": SDATCV,
}
# The file, a text in it, and what replaces that text: at the limit, and past it.
EDGES = [
    ("a.s1p", "\n2 ", "\n1.000001 ", "\n1 "),
    ("a.s1p", "\n1 ", "\n0 ", "\n-1e-9 "),
    ("a.s1p", "\n2 ", "\n0.999e15 ", "\n1.001e15 "),
    ("a.s1p", " .3 ", " 0 ", " -1e-9 "),
    ("a.s1p", "R 75", "R 1e-3", "R 0"),
    ("a.s2p", "\n1.75 ", "\n1.500001 ", "\n1.5 "),
    ("a.s2p", "\n1.5 0.8 0.6 40 0.2\n1.75", "\n2 0.8 0.6 40 0.2\n3", "\n2.001 0.8 0.6 40 0.2\n3"),
    ("a.cti", "\n2\n", "\n1.000001\n", "\n1\n"),
    ("a.cti", "\n1\n", "\n0\n", "\n-1e-9\n"),
    ("a.cti", "\n2\n", "\n0.999e15\n", "\n1.001e15\n"),
    ("a.cti", ".03,.04", "0,.04", "-1e-9,.04"),
    ("a.cti", ".03,.04", ".03,0", ".03,-1e-9"),
    ("a.cti", "76,0", "1e-3,-5", "0,-5"),
    ("a.mdf", "\n2 ", "\n1.000001 ", "\n1 "),
    ("a.mdf", " .3 ", " 0 ", " -1e-9 "),
    ("a.mdf", "R 75", "R 1e-3", "R 0"),
    ("a.csv", "\n2,", "\n1.000001,", "\n1,"),
    ("a.csv", ",0.5,", ",0,", ",-1e-9,"),
    ("a.csv", ",0.02,", ",0,", ",-1e-9,"),
    ("a.csv", ",0.4,", ",0,", ",-1e-9,"),
    ("a.csv", ",0.6,", ",1,", ",1.02,"),
    ("a.csv", ",0.6,", ",-1,", ",-1.02,"),
    ("a.sdatcv", "\n2\t", "\n1.000001\t", "\n1\t"),
    ("a.sdatcv", "\n1\t0.1", "\n0\t0.1", "\n-1e-9\t0.1"),
    ("a.sdatcv", "\n75\t", "\n1e-3\t", "\n0\t"),
    ("a.sdatcv", "\t25e-6", "\t0", "\t-1e-12"),
    ("a.sdatcv", "\t0e0", "\t20e-6", "\t20.1e-6"),
    ("a.sdatcv", "\t0e0", "\t-20e-6", "\t-20.1e-6"),
]


@pytest.mark.parametrize(("name", "text", "at_limit", "past_limit"), EDGES)
def test_a_number_just_past_its_limit_is_found(name, text, at_limit, past_limit):
    assert FILES[name].count(text) == 1
    assert not codes(FILES[name].replace(text, at_limit), name)
    assert codes(FILES[name].replace(text, past_limit), name)


DISTRIBUTIONS = [
    (vf.Normal(-1, 1e-9), vf.Normal(1, -1e-9)),
    (vf.Uniform(-2, -1.999), vf.Uniform(-2, -2.001)),
    (vf.Triangular(-2, -1.999), vf.Triangular(-2, -2.001)),
    (vf.ArcSine(-2, -1.999), vf.ArcSine(-2, -2.001)),
    (vf.CurvilinearTrapezoid(-2, 1, 0), vf.CurvilinearTrapezoid(-2, 1, -1e-9)),
    (vf.Trapezoidal(-2, 1, 0), vf.Trapezoidal(-2, 1, -1e-9)),
    (vf.Trapezoidal(-2, 1, 1), vf.Trapezoidal(-2, 1, 1.000001)),
    (vf.Exponential(1e-9), vf.Exponential(-1e-9)),
    (vf.Gamma(2, 1e-9), vf.Gamma(2, -1e-9)),
    (vf.StudentT(-1, 2, 1e-3), vf.StudentT(-1, 2, 0)),
]


@pytest.mark.filterwarnings("ignore:.*impossible distribution")
@pytest.mark.parametrize(("possible", "impossible"), DISTRIBUTIONS)
def test_a_distribution_just_past_its_limit_gives_no_draws(possible, impossible):
    def draws(distribution):
        return with_one_input(distribution).sample(1)

    assert len(draws(possible)) == 1
    with pytest.raises(ValueError, match="impossible"):
        draws(impossible)


def zipped(members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def limited_files():
    """A limit, a file, and how much of the limit it needs."""
    load = FILES["a.s1p"].encode()
    segment = CITI.replace(
        "VAR_LIST_BEGIN\n1\n2\nVAR_LIST_END", "SEG_LIST_BEGIN\nSEG 1 2 2\nSEG_LIST_END"
    )
    kit = vf.Collection({name: random_network() for name in "ABC"})
    yield "expanded_bytes", "a.s1p.gz", gzip.compress(load), len(load)
    yield "expanded_bytes", "a.zip", zipped({"a.s1p": load, "b.s1p": load}), 2 * len(load)
    yield "members", "a.zip", zipped({"a.s1p": load, "b.s1p": load}), 2
    yield "members", "a.mdf", 3 * MDIF, 3
    yield "members", "a.scolcv", written(kit, "scolcv")[0], 3
    yield "nesting", "a.zip", zipped({"b.zip": zipped({"a.s1p": load})}), 2
    yield "values", "a.cti", 2 * segment, 4


@pytest.mark.parametrize(
    ("limit", "name", "content", "needed"),
    list(limited_files()),
    ids=lambda one: None if isinstance(one, int) or len(one) < 15 else "content",
)
def test_a_file_may_use_all_of_a_limit_and_no_more(limit, name, content, needed):
    assert vf.check(named(content, name), limits=vf.Limits(**{limit: needed})).ok
    assert not vf.check(named(content, name), limits=vf.Limits(**{limit: needed - 1})).ok
