"""Network and VNA data for the valid files. Each sample has one thing that a reader may miss."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from vnaformats.model.arrays import Complexes, Floats
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection
from vnaformats.model.network import KINDS, NetworkData, Noise, Sweep, VnaData
from vnaformats.model.ports import FrequencyConversion, FrequencyMap, Parameter, Port
from vnaformats.model.uncertainty import distributions as shapes
from vnaformats.model.uncertainty.array import UncertainArray
from vnaformats.model.uncertainty.inputs import Input

FREQUENCY = (1e9, 2.5e9, 4e9)

_DISTRIBUTIONS = (
    shapes.StandardNormal(),
    shapes.Normal(0.5, 2.0),
    shapes.StandardUniform(),
    shapes.Uniform(-1.0, 3.0),
    shapes.CurvilinearTrapezoid(-1.0, 2.0, 0.25),
    shapes.Trapezoidal(-2.0, 3.0, 0.5),
    shapes.Triangular(-1.0, 5.0),
    shapes.ArcSine(-0.5, 1.5),
    shapes.Exponential(1.5),
    shapes.Gamma(4.0, 0.75),
    shapes.ChiSquared(8),
    shapes.StudentT(0.25, 1.25, 9.0),
    shapes.StudentTFromSamples((1.0, 2.0, 4.0, 5.0, 8.0)),
    shapes.RandomChoicesFromSamples(bytes(range(16)), (1.0, 2.0, 6.0)),
)
# The largest and smallest, a subnormal, some that need 17 digits, and a negative zero.
_HARD_DOUBLES = (
    *(1.7976931348623157e308, 2.2250738585072014e-308, 5e-324),
    *(0.30000000000000004, -123456789.12345679, -0.0),
)


class Sample(NamedTuple):
    """`stated` marks an uncertainty without inputs, for the formats that hold none."""

    name: str
    description: str
    data: Model
    stated: bool = False


def matrices(ports: int) -> Complexes:
    """Values whose digits show their position: at the third frequency, S21 is 0.213 - 0.0213j."""
    point, receiver, source = np.indices((len(FREQUENCY), ports, ports)) + 1
    digits = 100 * receiver + 10 * source + point
    values: Complexes = digits / 1000 - 1j * (digits / 10_000)
    return values


def network(count: int = 2, **members: Any) -> NetworkData:
    return NetworkData(FREQUENCY, matrices(count), **members)


def sweep_samples() -> Iterator[Sample]:
    """Each sample as network data, and also as VNA data if that can hold it."""
    for sample in (*_layouts(), *_ports(), *_uncertainties()):
        yield sample
        assert isinstance(sample.data, NetworkData)
        yield sample._replace(data=sample.data.to_vna_data())
    yield from _network_only()
    yield Sample("receivers", "Receiver values and ratios that are not S-parameters.", _receivers())


def collection_samples() -> Iterator[Sample]:
    """Kits of standards, of network data and of VNA data."""
    stated = UncertainArray(matrices(1), covariance=_covariance(2), id="Load")
    kits: dict[str, list[Sweep]] = {
        "two-members": [network(1), network(2)],
        "covariance": [NetworkData(FREQUENCY, stated), network(2)],
        "shared-inputs": [NetworkData(FREQUENCY, _dependent(matrices(n))) for n in (1, 2)],
    }
    descriptions = {
        "two-members": "A one-port and a two-port.",
        "covariance": "Two members, of which only the first has a covariance.",
        "shared-inputs": "Two members that depend on the same inputs, and so are correlated.",
    }
    for name, networks in kits.items():
        as_vna = [one.to_vna_data() for one in networks if isinstance(one, NetworkData)]
        for members in (networks, as_vna):
            kit = Collection(zip(("Load", "Thru"), members, strict=True))
            yield Sample(name, descriptions[name], kit, stated=name == "covariance")


def uncertain_network() -> NetworkData:
    return NetworkData(FREQUENCY, _dependent(matrices(2)))


def _layouts() -> Iterator[Sample]:
    yield Sample("one-port", "A one-port.", network(1))
    yield Sample("two-port", "A two-port that is not reciprocal: S21 is not S12.", network(2))
    yield Sample("three-port", "A three-port that is not reciprocal.", network(3))
    yield Sample("five-port", "A five-port, whose matrix rows are too long for a line.", network(5))
    doubles = NetworkData((0.0, 1.5, 1.1e12), np.array(_HARD_DOUBLES).view(complex))
    yield Sample("doubles", "Doubles that are hard to print and to parse.", doubles)


def _ports() -> Iterator[Sample]:
    yield Sample("reference-75", "A reference impedance of 75 ohms.", network(z_ref=75))
    yield Sample("reference-per-port", "A reference for each port.", network(z_ref=[50, 75]))
    yield Sample("reference-complex", "Complex references.", network(z_ref=[49.5 + 1j, 75 - 2j]))
    yield Sample("port-numbers", "Ports that are not numbered from 1.", network(ports=[2, 4]))
    indexed = network(ports=[Port(1, index=1), Port(1, index=4)])
    yield Sample("port-indices", "Two uses of one port: 1:I and 1:IV.", indexed)
    mixed = network(3, ports=[Port(1, "d"), Port(1, "c"), Port(2)], z_ref=[100, 25, 50])
    yield Sample("mixed-mode", "A differential, a common-mode and a single-ended port.", mixed)
    double, offset = FrequencyMap(2.0, 1.0, 0.0), FrequencyMap(3.0, 4.0, -1e8)
    same = network(conversions=[FrequencyConversion(), FrequencyConversion(*[offset] * 3)])
    yield Sample("conversion", "Port 2 works at 3/4 of the frequency, minus 100 MHz.", same)
    split = network(conversions=[FrequencyConversion(), FrequencyConversion(double, offset)])
    yield Sample("conversion-split", "Receivers and source at three frequencies.", split)


def _uncertainties() -> Iterator[Sample]:
    values = matrices(2)
    spread = np.arange(1, 2 * values.size + 1).reshape(*values.shape, 2) / 8192
    alone = NetworkData(FREQUENCY, UncertainArray(values, std=spread, id="Sample"))
    yield Sample("uncertainty", "An uncertainty for each number, uncorrelated.", alone, stated=True)
    correlated = network(covariance=_covariance(8))
    yield Sample("covariance", "A full covariance at each frequency.", correlated, stated=True)
    yield Sample("inputs", "Inputs that correlate all frequencies.", uncertain_network())
    reference = _dependent(np.array([50.0, 50.0], complex))
    both = uncertain_network().replace(z_ref=reference)
    yield Sample("reference-uncertain", "The references depend on the data's inputs.", both)
    many = NetworkData(FREQUENCY, _dependent(matrices(1), [shapes.StandardNormal()] * 140, 131))
    yield Sample("many-inputs", "Counts and pointers above 127, which take two bytes.", many)
    every = NetworkData(FREQUENCY, _dependent(matrices(1), _DISTRIBUTIONS))
    yield Sample("distributions", "An input of each of the 14 distributions.", every)


def _network_only() -> Iterator[Sample]:
    for kind in KINDS[1:]:
        what = f"{kind}-parameters, which are expected in SI units and not normalised."
        yield Sample(f"{kind.lower()}-parameters", what, network(kind=kind, z_ref=64))
    columns = np.array([[1e9, 3e9], [0.7, 1.25], [0.64, 0.46], [69.0, -33.0], [12.5, 18.75]])
    noisy = network(noise=Noise(*columns))
    yield Sample("noise", "Noise parameters on a frequency grid of their own.", noisy)
    pair = [Port(1, mode, terminals=(1, 2)) for mode in ("d", "c")]
    paired = network(3, ports=[*pair, Port(3)], z_ref=[100, 25, 50])
    yield Sample("mixed-mode-terminals", "Mixed mode: D1,2 C1,2 S3, at 50 ohms each.", paired)
    varying = network(z_ref=50 + 10 * matrices(2)[:, 0])
    yield Sample("reference-varying", "References that vary with frequency.", varying)


def _receivers() -> VnaData:
    one, two = Port(1), Port(2)
    parameters = [
        Parameter("a", one, "b", one, two),
        Parameter("b", two, "a", two, one),
        Parameter("b", two, "1", two, one),
    ]
    return VnaData(FREQUENCY, matrices(3)[:, 0], parameters)


def _dependent(
    values: Complexes,
    distributions: Sequence[shapes.Distribution] = (shapes.StandardNormal(),) * 4,
    step: int = 1,
) -> UncertainArray:
    """With sensitivities of both signs. Every second row has only each `step`th input."""
    inputs = [
        Input(number.to_bytes(2) * 8, f"Input {number}", distribution)
        for number, distribution in enumerate(distributions, 1)
    ]
    row, column = np.indices((2 * values.size, len(inputs)))
    jacobian = ((3 * row + 5 * column) % 11 - 4) / 4096 * ((row % 2 == 0) | (column % step == 0))
    return UncertainArray(values, jacobian=jacobian, inputs=inputs)


def _covariance(size: int) -> Floats:
    """Positive definite, and different in each entry of a triangle and at each frequency."""
    point, row, column = np.indices((len(FREQUENCY), size, size)) + 1
    entries = np.maximum(row, column) * size + np.minimum(row, column) + 1000 * (row == column)
    covariance: Floats = point * entries / 2**30
    return covariance
