"""Results of calculations change in place as ndarrays do, and their uncertainty follows."""

import copy
import math
import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

import vnaformats as vf

VALUES = np.arange(1, 7).reshape(2, 3) * (1 + 2j)
DIRECTION = np.arange(6, 0, -1).reshape(2, 3) * (0.03 - 0.01j)

PROGRAMS = [
    "alias = a; alias *= 2; alias -= a[0, 0]",
    "a[0][1] = a[1, 2] ** 2",
    "for row in a: row *= row[0]",
    "tail = a[:, 1:]; tail[...] = 0",
    "row = a[0]; a *= a; a[1] = row",
    "a.T[0] += a[0, 1]",
    "a.ravel()[3] = 0",
    "np.reshape(a, (3, 2))[1] /= a[0, 0]",
    "a.real = a.imag ** 2",
    "a.imag[0] *= 3",
    "a.flatten()[3] = 0; a.copy()[0] = 0; a[[0]][0] = 0",
    "one = a[0, 0]; one += 1; a[1, 1] = one",
]


def uncertain():
    jacobian = DIRECTION.view(float).reshape(-1, 1)
    return vf.UncertainArray(VALUES.copy(), jacobian=jacobian, inputs=[vf.Input()])


def after(program, array):
    exec(program, {"a": array, "np": np})
    return array


@pytest.mark.parametrize("program", PROGRAMS)
def test_a_change_shows_where_it_would_in_an_ndarray(program):
    source = uncertain()
    changed = after(program, source.copy())
    assert_allclose(changed.values, after(program, VALUES.copy()))
    above, below = (after(program, VALUES + step * DIRECTION) for step in (1e-5, -1e-5))
    slope = ((above - below) / 2e-5).view(float).ravel()
    assert_allclose(changed.jacobian.toarray()[:, 0], slope, atol=1e-7)
    assert_array_equal(source.values, VALUES)


def test_a_network_does_not_change_with_the_array_that_it_was_built_from():
    result = uncertain()[0] * 1
    network = vf.NetworkData([1, 2, 3], result)
    result *= 2
    assert_array_equal(network.s.ravel(), VALUES[0])


def test_an_in_place_operator_leaves_the_data_of_a_network_alone():
    network = vf.NetworkData([1, 2, 3], uncertain()[0])
    data = network.data
    data *= 2
    assert_array_equal(data.values, 2 * network.s)


@pytest.mark.parametrize("duplicate", [copy.copy, lambda one: pickle.loads(pickle.dumps(one))])
def test_a_copy_of_a_view_stands_alone(duplicate):
    whole = uncertain().copy()
    duplicate(whole[0])[:] = 0
    assert_array_equal(whole.values, VALUES)


def test_a_result_is_hashed_and_tested_by_its_value():
    sizes = abs(uncertain())
    assert {float(sizes[0, 0]): "found"}[sizes[0, 0]] == "found"
    assert not sizes[0, :1] * 0
    assert math.trunc(sizes[0, 0]) == 2


def test_the_constructor_keeps_the_uncertainty_of_its_values():
    source = uncertain()
    assert_allclose(vf.UncertainArray([source[1], source[0]]).std, source.std[::-1])
    with pytest.warns(vf.LossWarning, match="had before"):
        assert_allclose(vf.UncertainArray(source[::-1], std=0.5).std, 0.5)


@pytest.mark.parametrize("make", [lambda x: vf.UncertainArray(x.values).copy(), np.zeros_like])
def test_a_copy_of_exact_values_and_a_blank_array_take_uncertain_values(make):
    source = uncertain()
    target = make(source)
    target[1] = 2 * source[0]
    assert_allclose(target.std, [0 * source.std[0], 2 * source.std[0]])


@pytest.mark.parametrize("program", ["a[0] = x[1]", "a[:] = x", "a[0, 0] = x[1, 1]", "a += x"])
def test_a_plain_array_does_not_take_uncertain_values_in_silence(program):
    with pytest.warns(vf.LossWarning):
        exec(program, {"a": np.zeros((2, 3), complex), "x": uncertain()})


def test_an_explicit_conversion_gives_no_warning():
    plain = np.zeros(3, complex)
    plain[:2], plain[2] = np.asarray(uncertain()[0, :2]), complex(uncertain()[0, 2])
    assert_array_equal(plain, VALUES[0])


def test_drawing_the_values_gives_no_warning():
    sizes, axes = abs(uncertain()[0]), Figure().add_subplot()
    [line] = axes.plot([1, 2, 3], sizes)
    axes.fill_between([1, 2, 3], sizes - sizes.std, sizes + sizes.std)
    assert_allclose(line.get_ydata(), abs(VALUES[0]))


@pytest.mark.parametrize(
    "duplicate", [copy.copy, vf.NetworkData.replace, vf.NetworkData.to_vna_data]
)
def test_a_copy_of_a_network_has_values_of_its_own(duplicate):
    network = vf.NetworkData([1, 2, 3], uncertain()[0])
    other = duplicate(network)
    network.s[:], network.f[:], network.z_ref.values[:] = 0, 0, 0
    assert_array_equal(other["S11"].values, VALUES[0])
    assert (other.f.tolist(), other.z0[0, 0]) == ([1, 2, 3], 50)
