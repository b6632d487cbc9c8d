"""The table of what formats hold says what the readers and writers do."""

import warnings
from functools import cache

import numpy as np
import pytest

import vnaformats as vf
from tests.support import named, read_quietly, run
from vnaformats.diagnostics.rule import example_bytes
from vnaformats.formats.core.features import Feature
from vnaformats.formats.core.losses import has
from vnaformats.formats.core.registry import FORMATS
from vnaformats.generate.manual import capabilities
from vnaformats.generate.suite.sweeps import network, sweep_samples

# The METAS formats for VNA data and for collections share their declarations with these.
READ = ["touchstone", "citi", "sdatb", "sdatx", "sdatcv", "ivi", "mdif", "csv"]

# Files as other programs write them, with what our writer of their format leaves out.
HFSS = (
    "# GHz S RI\n"
    "1 0.1 0.2\n! Gamma ! 0.1 2\n! Port Impedance 50 1\n"
    "2 0.3 0.4\n! Gamma ! 0.2 4\n! Port Impedance 51 2\n"
)
TWO_PORT = "1 0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8\n"
ADS_ARRAYS = ["S[1,1]", "S[1,2]", "S[2,1]", "S[2,2]", "Sopt", "NFmin", "Rn"]
FOREIGN = {
    "touchstone": [
        HFSS,
        "! PortZ  Port1:100+j0    Port2:50+j0\n# GHz S RI R 50\n" + TWO_PORT,
        "! Freq Sdd11 Scd11 Sdc11 Scc11\n# GHz S RI R 50\n" + TWO_PORT,
        "! 1 -> D1,2\n! 2 -> C1,2\n# GHz S RI R 50\n" + TWO_PORT,
    ],
    "citi": [
        "CITIFILE A.01.00\nNAME A\nVAR freq MAG 1\n"
        + "".join(f"DATA {name} RI\n" for name in ADS_ARRAYS)
        + "VAR_LIST_BEGIN\n1e9\nVAR_LIST_END\n"
        + "BEGIN\n0.5,0\nEND\n" * len(ADS_ARRAYS)
    ],
    "mdif": [
        "BEGIN ACDATA\n# GHz Z RI R 50\n% F n11x n11y\n1 0.1 0.2\nEND\n",
        "BEGIN SP\n% freq(real) S[1,1](complex)\n1e9 0.1 0.2\nEND\n",
        "BEGIN SP\n% freq(real) S[1,1](complex) S[1,2](complex) S[2,1](complex) S[2,2](complex)"
        " PortZ[1](complex) PortZ[2](complex)\n"
        "1e9 1 2 3 4 5 6 7 8 50 1 75 0\n2e9 1 2 3 4 5 6 7 8 51 2 75 0\nEND\n",
        "BEGIN SP\n% freq(real) S[2,2](complex)\n1e9 0.1 0.2\nEND\n",
    ],
    "csv": [
        "! A comment\nFreq(Hz),S11 re,S11 im,S11 std_re,S11 std_im,S11 correlation\n"
        "1e9,0.1,0.2,0.01,0.02,0.5\n",
        "Freq(Hz);S(Feed,Feed) re;S(Feed,Feed) im\n1e9;0.1;0.2\n",
        "Freq(Hz),Sdd11 re,Sdd11 im\n1e9,0.1,0.2\n",
    ],
}


@cache
def samples():
    """Between them, they have every feature."""
    lopsided = np.tile([[1.0, 2.0], [2.0, 1.0]], (3, 1, 1)) / 1024
    with warnings.catch_warnings(action="ignore"):
        more = [
            network(1, covariance=lopsided),
            network(z_ref=[49.5 + 1j, 75 - 2j], waves="pseudo"),
            network(z_ref_assumed=True),
            network(unmeasured=[(0, 1)]),
            network(propagation=np.ones((3, 2), complex)),
            network(comments=["A comment"]),
            network(information=["A line"]),
            network(ports=[vf.Port(1, name="in"), vf.Port(2, name="out")]),
            network().replace(frequency=[1e9, 3e9, 2e9]),
            vf.NetworkData([1e9, 2e9], [0.5, np.nan]),
        ]
    swept = vf.Collection({"a": network(), "b": network()}, variables={"Vg": [1.0, 2.0]})
    return [*(one.data for one in sweep_samples()), *more, swept]


def features_of(model):
    return {feature for feature in Feature if has(model, feature)}


def features_read(content, format):
    """Those of the networks in a file, as any conversion gets them."""
    try:
        model = read_quietly(named(content, ""), format=format.name)
        if isinstance(model, vf.CitiFile | vf.IviFile):
            model = model.to_network()
    except (vf.FormatError, vf.ConversionError):
        return set()
    return features_of(model)


def forced(data, format, version):
    stream = named(b"", "")
    try:
        vf.write(data, stream, format=format.name, version=version, force=True)
    except vf.ConversionError:
        return b""
    return stream.getvalue()


def test_the_samples_have_every_feature():
    assert set(Feature) == set().union(*map(features_of, samples()))


@cache
def read_from_others(name):
    """The features that reading gives for the files above and the examples of the rules."""
    format = FORMATS[name]
    examples = [one.failing for one in format.rules if one.has_examples and name in FOREIGN]
    files = map(example_bytes, [*FOREIGN.get(name, ()), *examples])
    return set().union(*(features_read(content, format) for content in files))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("name", "version"), [(name, version) for name in READ for version in FORMATS[name].codec.holds]
)
def test_each_mark_is_true(name, version):
    format = FORMATS[name]
    codec, read, comes_back = format.codec, set(read_from_others(name)), set()
    for data in samples():
        found = features_read(forced(data, format, version), format)
        read |= found
        comes_back |= found & features_of(data)
    assert read == capabilities.features_read(codec, version)
    assert comes_back >= codec.holds[version].difference(codec.on_request)


def test_noise_is_in_a_table_only_on_request(tmp_path):
    ((feature, option),) = FORMATS["csv"].codec.on_request.items()
    assert feature is Feature.NOISE
    vf.write(next(one for one in samples() if has(one, feature)), source := tmp_path / "a.ts")
    for options, has_noise in [((), False), (option.split(), True)]:
        target = tmp_path / f"{has_noise}.csv"
        assert run("convert", source, target, *options).exit_code == 0
        assert ("18.75" in target.read_text()) is has_noise  # a noise resistance


def test_the_page_tells_reading_and_writing_apart(markdown_files):
    rows = [line.split(" | ") for line in markdown_files["holds.md"].splitlines()]
    head, noise = (
        next(row for row in rows if row[0] == f"| {one}") for one in ("Feature", "noise parameters")
    )
    marks = {name.strip(" |"): mark.strip(" |") for name, mark in zip(head, noise, strict=True)}
    expected = {"citi": "R", "mdif": "RW", "csv": "(W)", "json": "W", "sdatcv": ""}
    assert {name: marks[name] for name in expected} == expected
