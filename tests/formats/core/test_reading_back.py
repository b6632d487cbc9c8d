"""A writer that declares nothing is held to its reader."""

from dataclasses import replace

import numpy as np
import pytest

import vnaformats as vf
from tests.support import random_network
from vnaformats.formats.core.codec import Codec, Job
from vnaformats.formats.core.features import EVERYTHING, Feature
from vnaformats.formats.core.registry import FORMATS
from vnaformats.formats.core.saving import encode

NOISE = vf.Noise([0.7e9, 1.9e9], [0.8, 1.1], [0.3, 0.2], [40, -70], [11.0, 17.0])
NETWORK = random_network(inputs=3, z_ref=[75, 60], noise=NOISE, comments=["bias 3 V"])
VALUES = NETWORK.data.values
EXACT = NETWORK.replace(data=VALUES)
VNA = EXACT.to_vna_data()
WITH_RECEIVER = vf.VnaData(
    VNA.frequency, np.c_[VNA.data.values, [1, 2, 3]], [*VNA.parameters, "a1,1"], z_ref=[75, 60]
)
KIT = vf.Collection({"thru": EXACT, "load": random_network(1, seed=1)}, variables={"Vg": [0, -1]})


def dropped_if_read_as(found, given, *, force=False):
    """The losses of a format whose reader gives `found`, whatever was written."""

    class Careless:
        name = "careless"
        codec = Codec(
            read=lambda source, findings: found,
            write=lambda data, job: [b"content"],
            takes=(type(given),),
            holds={None: EVERYTHING},
            read_back=True,
        )

    job = Job(Careless.name, "", None, force)
    assert list(encode(given, Careless, job)) == [b"content"]
    return job.dropped


def in_decibels(values, decimals):
    level, angle = 20 * np.log10(abs(values)), np.angle(values, deg=True)
    return 10 ** (level.round(decimals) / 20) * np.exp(1j * np.radians(angle.round(decimals)))


@pytest.mark.parametrize("model", [NETWORK, WITH_RECEIVER, KIT])
def test_nothing_is_reported_if_all_comes_back(model):
    assert dropped_if_read_as(model, model) == []


LOSSES = {
    "comments": (NETWORK, NETWORK.replace(comments=[])),
    "uncertainty": (NETWORK, EXACT),
    Feature.CORRELATION.value: (
        NETWORK,
        NETWORK.replace(data=vf.UncertainArray(VALUES, std=NETWORK.data.std)),
    ),
    "noise parameters": (EXACT, EXACT.replace(noise=None)),
    "port names": (EXACT.replace(ports=[vf.Port(1, name="in"), 2]), EXACT),
    "Y, Z, G or H form": (EXACT.to_z(), EXACT),
    "the mark that the reference": (EXACT.replace(z_ref_assumed=True), EXACT),
    "the mark that some parameters": (EXACT.replace(unmeasured=[(0, 1)]), EXACT),
    "digits of the values": (EXACT, EXACT.replace(data=VALUES.round(2))),
    "digits of the values ": (EXACT, EXACT.replace(data=VALUES.astype(np.complex64))),
    "digits of the values (": (EXACT, EXACT.replace(data=in_decibels(VALUES, 1))),
    "digits of the frequencies": (EXACT.replace(frequency=EXACT.frequency + 0.4), EXACT),
    "some parameters (a1,1)": (WITH_RECEIVER, VNA),
    "the names of the members": (
        KIT,
        vf.Collection(zip("ab", KIT, strict=True), variables=KIT.variables),
    ),
    "swept variables": (KIT, vf.Collection(KIT.items())),
}


@pytest.mark.parametrize("loss", LOSSES)
def test_a_loss_is_reported(loss):
    given, found = LOSSES[loss]
    assert dropped_if_read_as(found, given)[0].startswith(loss)


RECIPROCAL = (VALUES + VALUES.mT) * [[1, 1.001], [1, 1]]
NARROW = 1e9 + np.arange(3) * 1e3
CHANGES = {
    "port order": (EXACT.replace(ports=[2, 1]), EXACT),
    "port numbers": (EXACT.replace(ports=[3, 4]), EXACT),
    "port modes": (EXACT.replace(ports=["1d", "1c"]), EXACT),
    "fewer ports": (EXACT, random_network(1)),
    "fewer points": (EXACT, random_network(points=2)),
    "default reference": (EXACT.replace(z_ref=50.2), EXACT.replace(z_ref=50)),
    "first reference": (EXACT, EXACT.replace(z_ref=75)),
    "real reference": (EXACT.replace(z_ref=50 + 0.01j), EXACT.replace(z_ref=50)),
    "unit": (EXACT, EXACT.replace(frequency=EXACT.frequency / 1e3)),
    "next frequency": (EXACT.replace(frequency=NARROW), EXACT.replace(frequency=NARROW + 1e3)),
    "conjugate": (EXACT, EXACT.replace(data=VALUES.conj())),
    "zeros": (EXACT.replace(data=VALUES * 1e-4), EXACT.replace(data=VALUES * 0)),
    "transposed": (EXACT.replace(data=RECIPROCAL), EXACT.replace(data=RECIPROCAL.mT)),
    "Z as S": (EXACT.replace(kind="Z"), EXACT),
    "expanded uncertainty": (NETWORK, NETWORK.replace(data=NETWORK.data * 2 - VALUES)),
    "noise": (EXACT, EXACT.replace(noise=replace(NOISE, rn=NOISE.rn / 50))),
    "fewer members": (KIT, EXACT),
    "another member": (KIT, KIT._with_members([EXACT, random_network(1, seed=2)])),
}


@pytest.mark.parametrize("change", CHANGES)
def test_another_meaning_is_refused_unless_forced(change):
    given, found = CHANGES[change]
    with pytest.raises(vf.ConversionError, match=r"careless cannot store .* read back"):
        dropped_if_read_as(found, given)
    assert any(one.endswith("(forced)") for one in dropped_if_read_as(found, given, force=True))


def test_an_output_that_its_reader_refuses_is_not_written():
    class Broken:
        name = "touchstone"
        codec = replace(FORMATS[name].codec, write=lambda data, job: [b"1 2\n"], read_back=True)

    with pytest.raises(vf.ConversionError, match="its own reader refuses"):
        encode(EXACT, Broken, Job(Broken.name, "", None, False))
