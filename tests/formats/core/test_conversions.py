"""Every ordered pair of formats: what both hold arrives unchanged, and the rest is reported."""

from functools import cache
from itertools import product

import numpy as np
import pytest

import vnaformats as vf
from tests.support import EXAMPLES, named, random_network, read_quietly, same_bits, written
from vnaformats.formats.core.features import ESSENTIAL, Feature
from vnaformats.formats.core.members import measured
from vnaformats.formats.core.registry import FORMATS

NAMES = [
    name
    for name, one in FORMATS.items()
    if one.codec.read and one.codec.takes and "a4m" not in name
]
NOISE = vf.Noise([1e9], [0.5], [0.4], [30], [12.5])
TRIPLED = vf.FrequencyConversion(*[vf.FrequencyMap(3)] * 3)
CASES = {
    "rich": random_network(inputs=5, z_ref=75, noise=NOISE, comments=["a remark"]),
    "renumbered": random_network(inputs=2).replace(ports=[3, 1], z_ref=[50, 75]),
    "mixed": random_network().replace(ports=[vf.Port(1, "d"), vf.Port(1, "c")], z_ref=[100, 25]),
    "converting": random_network(z_ref=50 + 1j, conversions=[TRIPLED] * 2),
}


def stored(data, name):
    """The file, and what was dropped. A PDF or DCC needs a certificate to go into."""
    certificate = {"pdf": "certificate.pdf", "dcc": "certificate.xml"}.get(name)
    return written(data, name, **({"into": EXAMPLES / certificate} if certificate else {}))


def network_in(content, name):
    model = read_quietly(named(content, "file" + FORMATS[name].extensions[0]), strict=True)
    if name in ("pdf", "dcc"):
        model = vf.Collection([item for item in model.items() if item[0].startswith("data")])
    sweep = measured(model, [])
    return model, sweep.to_network() if isinstance(sweep, vf.VnaData) else sweep


def close(got, want):
    return np.abs(got - want).max() <= 1e-12 * np.abs(want).max()


def survivals(before, after):
    """For each feature's phrase, whether it came through."""
    own, both = before.data.covariance(), vf.covariance(before.data, after.data)
    size = len(own)
    blocks = after.covariance_per_frequency(), before.covariance_per_frequency()
    return {
        Feature.UNCERTAINTY: close(after.data.std, before.data.std),
        Feature.CORRELATION: close(*blocks),
        Feature.FREQUENCY_CORRELATION: close(both[size:, size:], own),
        Feature.NOISE: (after.noise is None) == (before.noise is None),
        Feature.COMMENTS: set(before.comments) <= set(after.comments),
        Feature.PORT_NUMBERS: after.ports == before.ports,
    }


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(("source", "target"), list(product(NAMES, NAMES)))
def test_pair(source, target, case):
    try:
        model, before = first_step(case, source)
        content, dropped = stored(model, target)
    except vf.ConversionError as refusal:
        assert any(feature.value in str(refusal) for feature in ESSENTIAL)
        has_one_reference = "mdif" in (source, target)
        assert case in ("mixed", "converting") or (case == "renumbered" and has_one_reference)
        return
    _, after = network_in(content, target)
    assert same_bits(after.frequency, before.frequency)
    assert same_bits(after.data.values, CASES[case].data.values)
    assert same_bits(after.z_ref.values, CASES[case].z_ref.values)
    assert after.conversions == before.conversions
    assert [port.mode for port in after.ports] == [port.mode for port in before.ports]
    held = frozenset.union(*FORMATS[target].codec.holds.values())
    uncertainty = [Feature.UNCERTAINTY, Feature.CORRELATION, Feature.FREQUENCY_CORRELATION]
    for feature, survived in survivals(before, after).items():
        covering = uncertainty[: uncertainty.index(feature) + 1] if feature in uncertainty else []
        reported = any(one.value in " ".join(dropped) for one in [feature, *covering])
        if (target, feature) == ("csv", Feature.NOISE):  # it is a table of its own, on request
            assert survived or "the noise table" in " ".join(dropped)
            continue
        assert survived or reported, feature
        assert survived or feature not in held, feature


@cache
def first_step(case, name):
    return network_in(stored(CASES[case], name)[0], name)


@pytest.mark.parametrize(
    ("source", "target"), list(product(["scolb", "scolcv", "vcolb", "vcolcv"], repeat=2))
)
def test_correlation_between_members_survives(source, target):
    first, second = random_network(1, inputs=3), random_network(2)
    jacobian = np.random.default_rng(1).normal(size=(24, 3)) * 1e-3
    shared = vf.UncertainArray(second.data.values, jacobian=jacobian, inputs=first.data.inputs)
    kit = vf.Collection({"load": first, "line": second.replace(data=shared)})
    after = vf.read(written(vf.read(written(kit, source)[0]), target)[0], strict=True)
    load, line = (one.to_network() if isinstance(one, vf.VnaData) else one for one in after)
    assert after.names == ["load", "line"]
    assert close(vf.covariance(load.data[1], line.data[1]), vf.covariance(first.data[1], shared[1]))


@pytest.mark.parametrize("target", [name for name in NAMES if name != "csv"])
def test_a_tester_log_is_no_network(target):
    with pytest.raises(vf.ConversionError):
        written(vf.read(EXAMPLES / "A4M_STAT.DAT"), target.replace("zip", "sdatb"))


def test_impedances_become_scattering_parameters_where_they_must():
    content, dropped = written(vf.NetworkData([1e9], [150], kind="Z"), "sdatb")
    assert vf.read(content).data.values.item() == pytest.approx((150 - 50) / (150 + 50))
    assert dropped == [Feature.OTHER_KINDS.value]


def test_an_incomplete_matrix_is_refused():
    vna = random_network().to_vna_data()
    partial = vna.replace(data=vna.data[:, :3], parameters=vna.parameters[:3])
    with pytest.raises(vf.ConversionError, match=r"no S\[2,2\].*vdatb"):
        written(partial, "touchstone")


def test_a_refusal_says_what_cannot_be_stored_and_how_to_force_it():
    message = r"^touchstone \S+ cannot store a reference .*\) writes the numbers anyway$"
    with pytest.raises(vf.ConversionError, match=message):
        written(random_network(z_ref=50 + 1j), "touchstone")
