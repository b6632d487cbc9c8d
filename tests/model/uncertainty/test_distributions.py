"""The distributions, their draws, and the table that holds inputs."""

import pickle
from dataclasses import dataclass

import numpy as np
import pytest
from scipy import stats

import vnaformats as vf
from tests.support import read_quietly, written
from vnaformats.model.uncertainty.distributions import DISTRIBUTIONS
from vnaformats.model.uncertainty.inputs import InputTable, merge

SAMPLES = (1.0, 2.0, 4.0, 4.5, 7.0, 3.0, 2.5, 9.0, 5.0, 6.5, 0.5, 3.5, 8.0)
DRAWS = 200_000

# JCGM 101, 6.4.3: rectangles about the midpoint, with half-widths spread evenly over 2 +- 1.5.
_grid = np.linspace(-3.5, 3.5, 1401)
_density = np.log(3.5 / np.maximum(abs(_grid[1:] + _grid[:-1]) / 2, 0.5))

PEERS = {
    vf.StandardNormal(): stats.norm(),
    vf.Normal(3, 0.5): stats.norm(3, 0.5),
    vf.StandardUniform(): stats.uniform(),
    vf.Uniform(1, 5): stats.uniform(1, 4),
    vf.CurvilinearTrapezoid(1, 5, 1.5): stats.rv_histogram((_density, _grid), density=True),
    vf.Trapezoidal(1, 5, 0.4): stats.trapezoid(0.3, 0.7, 1, 4),
    vf.Triangular(1, 5): stats.triang(0.5, 1, 4),
    vf.ArcSine(1, 5): stats.arcsine(1, 4),
    vf.Exponential(3): stats.expon(scale=3),
    vf.Gamma(4, 0.3): stats.gamma(4, scale=0.3),
    vf.ChiSquared(6): stats.chi2(6),
    vf.StudentT(2, 0.5, 12): stats.t(12, 2, 0.5),
    vf.StudentTFromSamples(SAMPLES): stats.t(12, np.mean(SAMPLES), stats.sem(SAMPLES)),
    vf.RandomChoicesFromSamples(b"seed", SAMPLES): stats.rv_discrete(
        values=(SAMPLES, [1 / 13] * 13)
    ),
}
INPUTS = [vf.Input(bytes([k]), f"input {k}", one) for k, one in enumerate(PEERS)]

every_distribution = pytest.mark.parametrize("one", PEERS, ids=lambda one: type(one).__name__)


def number(distribution):
    return vf.UncertainArray(10.0, jacobian=[[1.0]], inputs=[vf.Input(distribution=distribution)])


def test_all_fourteen_have_a_peer():
    assert tuple(map(type, PEERS)) == DISTRIBUTIONS
    assert len(PEERS) == 14


@every_distribution
def test_std(one):
    is_student = isinstance(one, vf.StudentT | vf.StudentTFromSamples)
    scale = np.sqrt(10 / 12) if is_student else 1  # the GUM's uncertainty is the scale of t
    assert one.std == pytest.approx(PEERS[one].std() * scale, rel=1e-4)
    assert number(one).std == pytest.approx(one.std)


@every_distribution
def test_draws_are_centred_on_the_value_and_have_the_moments(one):
    draws, peer = number(one).sample(DRAWS, 0), PEERS[one]
    skew, kurtosis = peer.stats(moments="sk")
    assert draws.mean() == pytest.approx(10, abs=4 * peer.std() / DRAWS**0.5)
    assert draws.std() == pytest.approx(peer.std(), rel=0.01)
    assert stats.skew(draws) == pytest.approx(skew, abs=0.05)
    assert stats.kurtosis(draws) == pytest.approx(kurtosis, rel=0.1, abs=0.04)


def test_student_with_infinite_freedom_is_normal():
    draws = number(vf.StudentT(0, 1, np.inf)).sample(DRAWS, 0)
    assert (draws.std(), stats.kurtosis(draws)) == pytest.approx((1, 0), abs=0.04)


def test_draws_have_the_covariance_and_follow_the_seed():
    jacobian = np.random.default_rng(0).normal(size=(4, 11))
    array = vf.UncertainArray([1 + 2j, 3j], jacobian=jacobian, inputs=INPUTS[:11])
    draws, want = array.sample(DRAWS, 1), array.covariance()
    assert draws.shape == (DRAWS, 2)
    assert abs(np.cov(draws.view(float).T) - want).max() < 0.02 * want.max()
    assert np.array_equal(array.sample(3, 5), array.sample(3, np.random.default_rng(5)))


def test_draws_from_a_stated_covariance():
    want = np.array([[4, -1.5], [-1.5, 1]])
    draws = vf.NetworkData([1e9], [0.5j], covariance=want).sample(DRAWS, 0)
    assert draws.shape == (DRAWS, 1, 1, 1)
    assert np.cov(draws.reshape(-1, 1).view(float).T) == pytest.approx(want, rel=0.02)


def test_draws_of_exact_values_and_no_draws():
    assert vf.UncertainArray([1j, 2]).sample(2).tolist() == [[1j, 2], [1j, 2]]
    assert vf.UncertainArray([1j, 2], std=1).sample(0).shape == (0, 2)


def test_a_table_gives_back_its_inputs():
    table = InputTable.of(INPUTS)
    assert (list(table), table[-1], list(table[11::2])) == (INPUTS, INPUTS[-1], INPUTS[11::2])
    assert table.std.tolist() == pytest.approx([one.std for one in PEERS])
    assert isinstance(table[10].distribution.k, int)
    assert pickle.loads(pickle.dumps(table)) == INPUTS
    assert (len(table.invalid()), repr(table)) == (0, "<14 inputs>")
    with pytest.raises(IndexError):
        table[14]


@pytest.mark.parametrize(
    "bad",
    [
        vf.Normal(0, -1),
        vf.Uniform(2, 1),
        vf.Trapezoidal(0, 1, 2),
        vf.Gamma(0, 1),
        vf.StudentT(0, 1, 0),
        vf.Normal(0, np.inf),
        vf.StudentTFromSamples((1,)),
    ],
    ids=repr,
)
def test_a_table_finds_what_is_no_distribution(bad):
    assert InputTable.of([vf.Input(), vf.Input(distribution=bad)]).invalid().tolist() == [1]


def test_merging_keeps_each_id_once():
    merged, positions = merge([InputTable.of(INPUTS[:13]), InputTable.of(INPUTS[:10:-1])])
    assert merged == INPUTS
    assert [one.tolist() for one in positions] == [list(range(13)), [13, 12, 11]]


def one_port(distribution):
    return vf.NetworkData([1e9], number(distribution).reshape(1))


@pytest.mark.parametrize("bad", [vf.Normal(0, -1), vf.StudentTFromSamples((1,))], ids=repr)
def test_an_impossible_distribution_is_refused_where_it_would_be_used(bad):
    with pytest.warns(UserWarning, match="impossible distribution"):
        network = one_port(bad)
    with pytest.raises(ValueError, match="no samples can be drawn"):
        network.sample(2)
    with pytest.raises(ValueError, match="GTC"):
        network.to_gtc()
    with pytest.raises(vf.ConversionError, match="impossible distribution"):
        written(network, "sdatb")
    forced = written(network, "sdatb", force=True)[0]
    assert read_quietly(forced).data.inputs[0].distribution == bad


@pytest.mark.parametrize("constant", [vf.ChiSquared(0), vf.Normal(3, 0), vf.Gamma(0, 1)], ids=repr)
def test_a_distribution_without_spread_is_a_constant(constant):
    assert number(constant).sample(2).tolist() == [10, 10]


@pytest.mark.parametrize("k", [2.5, 2**31])
def test_a_chi_squared_that_no_file_can_state_is_kept_as_gamma(k):
    back = vf.read(written(one_port(vf.ChiSquared(k)), "sdatb")[0])
    assert back.data.std.flat[0] == pytest.approx(stats.chi2(k).std())


def test_a_subclass_stands_for_its_base_unless_it_differs():
    @dataclass(frozen=True)
    class Drift(vf.Normal):
        days: int = 30

    class Doubled(vf.Normal):
        std = 4.0

    assert number(Drift(0, 2)).inputs[0].distribution == vf.Normal(0, 2)
    for unknown in (Doubled(0, 2), vf.Distribution(), stats.norm()):
        with pytest.raises(TypeError, match=r"base class|not a distribution"):
            number(unknown)


@pytest.mark.parametrize("n", [-1, 2.5])
def test_the_number_of_draws_is_checked(n):
    with pytest.raises(ValueError, match="number of draws"):
        number(vf.StandardNormal()).sample(n)


def test_a_collection_is_drawn_together():
    x = number(vf.Uniform(0, 1)).reshape(1)
    inner = vf.Collection({"short": vf.NetworkData([1], -x), "exact": vf.NetworkData([1], [2])})
    draws = vf.Collection({"open": vf.NetworkData([1], x), "kit": inner}).sample(50, rng=0)
    assert draws["open"].shape == (50, 1, 1, 1)
    assert draws[0].std() > 0.2
    assert np.array_equal(draws["kit"]["short"], -draws["open"])
    assert np.all(draws["kit"]["exact"] == 2)
