import gc

import GTC
import numpy as np
import pytest

import vnaformats as vf
from tests.support import random_network, written
from vnaformats.interop.gtc_bridge import from_gtc


def gtc_covariance(*numbers):
    parts = [p for one in numbers for p in ((one.real, one.imag) if one.is_ucomplex else (one,))]
    return np.array([[GTC.get_covariance(a, b) for b in parts] for a in parts])


def close(got, want):
    return np.allclose(got, want, 1e-9, 1e-12 * np.abs(want).max())


def test_values_and_all_correlations_are_kept():
    network = random_network(inputs=4)
    numbers = network.to_gtc()
    assert numbers.shape == (3, 2, 2)
    assert numbers[2, 1, 0].x == network.data.values[2, 1, 0]
    assert close(gtc_covariance(*numbers.flat), network.data.covariance())


def test_a_stated_covariance_is_kept():
    covariance = [[4, 1], [1, 2]]
    number = vf.UncertainArray(1 + 2j, covariance=covariance).to_gtc()
    assert close(gtc_covariance(number), covariance)


def test_separate_conversions_share_inputs_by_id():
    network = random_network(inputs=3)
    reread = vf.read(written(network, "sdatb")[0])
    first = network.data[0, 1, 0].to_gtc()
    gc.collect()
    assert GTC.uncertainty(first - reread.to_gtc()[0, 1, 0]) == pytest.approx((0, 0), abs=1e-15)


def test_results_come_back_correlated_with_the_original():
    data = random_network(inputs=3).data
    a, b = data[0, 0, 0], data[1, 1, 0]
    product = from_gtc(a.to_gtc() * b.to_gtc())
    x, y = complex(a.values), complex(b.values)
    slope = np.array([[y.real, -y.imag, x.real, -x.imag], [y.imag, y.real, x.imag, x.real]])
    whole = np.vstack([slope, np.eye(4)])
    assert product.values == pytest.approx(x * y)
    assert close(vf.covariance(product, a, b), whole @ vf.covariance(a, b) @ whole.T)
    assert set(product.inputs) == set(data.inputs)


def test_labels_and_degrees_of_freedom():
    drift = vf.Input(description="drift", distribution=vf.StudentT(0, 0.5, 7))
    number = vf.UncertainArray(3.0, jacobian=[[2.0]], inputs=[drift]).to_gtc()
    assert (number.x, number.u, number.df) == pytest.approx((3, 1, 7))
    assert [entry.label for entry in GTC.reporting.budget(number)] == ["drift"]
    made = from_gtc(2 * GTC.ureal(1, 0.1, 4, label="scale")).inputs[0]
    assert (made.description, made.distribution) == ("scale", vf.StudentT(0, 0.1, 4))


def test_numbers_made_in_gtc_keep_their_correlation_both_ways():
    z, w = GTC.ucomplex(1 + 2j, (4, 1, 1, 2)), GTC.ureal(3, 0.5)
    x, y = GTC.multiple_ureal([1, 2], [0.1, 0.2], 5)
    GTC.set_correlation(-1, x, y)
    numbers = [z.real * w, z * x, y + w, z.imag]
    with pytest.warns(UserWarning, match="degrees of freedom"):
        arrays = [from_gtc(one) for one in numbers]
    assert close(vf.covariance(*arrays), gtc_covariance(*numbers))
    again = [one.to_gtc() for one in arrays]
    assert close(gtc_covariance(*again, z, x, w), gtc_covariance(*numbers, z, x, w))


def test_joint_degrees_of_freedom_are_kept_in_memory_and_said_not_to_be_saved():
    mean = GTC.type_a.estimate([1 + 1j, 1.2 + 0.8j, 0.9 + 1.3j, 1.1 + 1j, 1.05 + 0.9j])
    with pytest.warns(UserWarning, match="degrees of freedom"):
        assert from_gtc(mean).to_gtc().df == pytest.approx(4)


def test_a_correlation_set_later_is_seen():
    x, y = (GTC.ureal(0, 1, independent=False) for _ in range(2))
    assert close(from_gtc([x, y]).covariance(), np.eye(2))
    GTC.set_correlation(0.5, x, y)
    assert close(from_gtc([x, y]).covariance(), [[1, 0.5], [0.5, 1]])


def test_impossible_correlations_are_refused():
    x, y, z = (GTC.ureal(0, 1, independent=False) for _ in range(3))
    for pair in ((x, y), (y, z), (x, z)):
        GTC.set_correlation(-0.9, *pair)
    with pytest.raises(ValueError, match="contradict"):
        from_gtc([x, y, z])


def test_exact_and_mixed_numbers():
    assert GTC.uncertainty(random_network().to_gtc()[0, 0, 0]) == (0, 0)
    mixed = from_gtc([[GTC.ureal(1, 0.1), 2j]])
    assert mixed.values.tolist() == [[1, 2j]]
    assert mixed.std.tolist() == [[[0.1, 0], [0, 0]]]
    with pytest.raises(TypeError, match="not str"):
        from_gtc(["1"])


def test_an_array_calculation_comes_back_in_shape():
    data = random_network(inputs=2).data
    back = from_gtc(2 * data.to_gtc())
    assert back.shape == data.shape
    assert close(back.covariance(), 4 * data.covariance())
