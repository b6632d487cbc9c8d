"""Arithmetic on uncertain arrays: against finite differences and GTC, and as plain NumPy."""

import json
import math
import pickle
import warnings

import GTC
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import vnaformats as vf
from vnaformats.model.uncertainty.derivatives import SLOPES

INPUTS = [vf.Input(bytes([k]), distribution=vf.Normal(0, k + 1)) for k in range(5)]


def uncertain(shape, kind=complex, seed=0, inputs=INPUTS):
    rng = np.random.default_rng(seed)
    values = rng.uniform(0.2, 0.8, shape)
    values = values + 1j * rng.uniform(-0.8, 0.8, shape) if kind is complex else values
    size = np.size(values) * (2 if kind is complex else 1)
    return vf.UncertainArray(values, jacobian=rng.normal(size=(size, len(inputs))), inputs=inputs)


def components(values):
    return np.array(values, order="C").ravel().view(float)


def on_all_inputs(array):
    jacobian = np.zeros((len(components(array.values)), len(INPUTS)))
    jacobian[:, [INPUTS.index(one) for one in array.inputs]] = array.jacobian.toarray()
    return jacobian


def assert_propagates(function, *arrays):
    got = function(*arrays)

    def at(step):
        moves = [(on_all_inputs(one) @ step).view(one.dtype).reshape(one.shape) for one in arrays]
        return function(*(one.values + move for one, move in zip(arrays, moves, strict=True)))

    want = [components(at(step) - at(-step)) / 2e-6 for step in 1e-6 * np.eye(len(INPUTS))]
    assert isinstance(got, vf.UncertainArray)
    assert_allclose(got.values, function(*(one.values for one in arrays)), rtol=1e-14, strict=True)
    assert_allclose(on_all_inputs(got), np.transpose(want), rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize("ufunc", SLOPES, ids=lambda one: one.__name__)
def test_every_ufunc_against_finite_differences(ufunc):
    takes_complex = any("D" in one.split("->")[0] for one in ufunc.types)
    kinds = [(float, float)] + [
        (complex, complex),
        (float, complex),
        (complex, float),
    ] * takes_complex
    for first, second in kinds:
        a, b = uncertain((2, 3), first), uncertain(3, second, 1, INPUTS[:1:-1])
        a = a + 1 if ufunc is np.arccosh else a
        assert_propagates(ufunc, *[a, b][: ufunc.nin])


@pytest.mark.parametrize(
    "function",
    [
        lambda a, b: (a + b) * (a - 2) / (1j - b) ** 2,
        lambda a, b: 2**a - +b + -a + abs(b) % 0.3,
        lambda a, b: np.ones((2, 2)) * a + [1, 2] * b,
        lambda a, b: a @ b,
        lambda a, b: a[0, 0] @ b[0],
        lambda a, b: a[0, 0] @ b[0, 1],
        lambda a, b: a @ b[0, 1].real,
        lambda a, b: np.arange(6).reshape(3, 2) @ a.mT,
        lambda a, b: np.linalg.inv(a),
        lambda a, b: np.linalg.inv(a.real),
        lambda a, b: np.linalg.solve(a, b),
        lambda a, b: np.linalg.solve(a, b[0, 0]),
        lambda a, b: np.linalg.solve([[2, 1], [0, 3]], b),
        lambda a, b: np.sum(a) + b.sum(axis=(0, 2), keepdims=True),
        lambda a, b: np.mean(a, -1) * b.mean(),
        lambda a, b: np.angle(a) + np.angle(b, deg=True),
        lambda a, b: np.real(a) * np.imag(b) + a.real.imag,
        lambda a, b: np.concatenate([a, b.real, np.ones((1, 2, 2))]),
        lambda a, b: np.concatenate([a, a], axis=None),
        lambda a, b: np.stack([a, b], axis=-1),
        lambda a, b: np.hstack([a[0, 0, 0], b[0, 0]]),
        lambda a, b: a.conj().T.ravel() * np.flip(b).reshape(-1),
        lambda a, b: np.squeeze(np.diagonal(a, 0, 1, 2)[:1]) * b.real.astype(complex),
        lambda a, b: a * [b[0, 0, 0], 2],
    ],
)
def test_expressions_against_finite_differences(function):
    assert_propagates(
        function, uncertain((3, 2, 2)), uncertain((3, 2, 2), seed=1, inputs=INPUTS[2:])
    )


def test_against_gtc():
    spread = [[4e-4, 1e-4], [1e-4, 9e-4]]
    ours = vf.UncertainArray(0.3 + 0.4j, covariance=spread), vf.UncertainArray(2.0, std=0.05)
    theirs = GTC.ucomplex(0.3 + 0.4j, np.ravel(spread).tolist()), GTC.ureal(2.0, 0.05)

    def formula(library, z, x):
        return library.exp(z * x) / (1 - z.conjugate()) + library.sqrt(z) * library.log(x)

    got, want = formula(np, *ours), formula(GTC, *theirs)
    assert complex(got) == pytest.approx(want.x)
    assert_allclose(got.covariance().ravel(), want.v)


def test_shared_inputs_cancel_and_the_result_stays_uncertain():
    x = uncertain(3)
    again = pickle.loads(pickle.dumps(x))
    assert not (x - again).std.any()
    assert_allclose((2 * (x / x - 1)).std, 0, atol=1e-14)


def test_a_description_tells_equal_quantities_apart():
    a, b = (vf.UncertainArray(1.0, std=3, description=name) for name in ("left", "right"))
    assert (a - b).std == pytest.approx(18**0.5)
    assert [one.description for one in (a - b).inputs] == ["left", "right"]


def test_networks_with_equal_numbers_and_other_comments_are_independent():
    male, female, male_again = (
        vf.NetworkData([1e9], [0j], covariance=np.eye(2), comments=[name]).data
        for name in ("male", "female", "male")
    )
    assert_allclose((male - female).std, 2**0.5)
    with pytest.warns(vf.NoticeWarning, match="fully correlated"):
        assert_allclose((male - male_again).std, 0)


def test_an_exact_value_stays_exact_where_the_derivative_is_infinite():
    assert np.sqrt(vf.UncertainArray([0.0, 4.0], std=[0, 0.4])).std.tolist() == [0, 0.1]
    assert (vf.UncertainArray([0.0], std=1) ** [0, 1, 2]).std.tolist() == [0, 1, 0]


def test_empty_arrays():
    none = uncertain((3, 2, 2))[:0]
    assert (none * none).shape == np.linalg.inv(none @ none).shape == (0, 2, 2)


def test_exact_operands_give_plain_arrays():
    for x in (vf.UncertainArray([1j, 2]), vf.UncertainArray([1j, 2], std=0)):
        for result in (x * 2, np.abs(x), np.concatenate([x, x]), np.fft.fft(x), np.ravel(x)):
            assert type(result) is np.ndarray


@pytest.mark.parametrize(
    "function",
    [
        np.fft.ifft,
        np.cumsum,
        np.median,
        np.floor,
        np.sort,
        np.multiply.reduce,
        lambda x: np.add.outer(x, x),
        lambda x: x.max(),
        lambda x: np.mean([x, x]),
        lambda x: np.interp(0.5, [0, 1, 2], fp=x),
        lambda x: np.sum(x, where=[True, False, True]),
        lambda x: np.add(x, 1, out=np.zeros(3)),
        lambda x: np.multiply(x, 2, dtype="f4"),
        lambda x: np.multiply(x, np.ma.array([1, 2, 3], mask=[0, 1, 0])),
        lambda x: x.astype("f4"),
        lambda x: x.round(2),
        lambda x: x // 0.1,
    ],
)
def test_other_functions_give_the_plain_result_and_a_warning(function):
    x = uncertain(3, float)
    with pytest.warns(vf.LossWarning, match="uncertainty") as caught:
        got = function(x)
    assert {one.filename for one in caught} == {__file__}
    assert type(got) is type(function(x.values))
    assert np.array_equal(got, function(x.values))


def test_results_without_an_uncertainty_to_lose_give_no_warning():
    x = uncertain(3, float)
    assert (x > 0.5).tolist() == (x.values > 0.5).tolist()
    assert np.allclose(x, x.values) and np.isfinite(x).all() and (x == x.values).all()
    assert (np.argmax(x), np.shape(x), np.zeros_like(x).sum()) == (x.values.argmax(), (3,), 0)
    assert x in {x: 1} and x != None  # noqa: E711


@pytest.mark.parametrize(
    "program",
    [
        "np.abs(x).max(), np.abs(x).argmin(), np.abs(x).size, np.abs(x).dtype.kind",
        "np.abs(x).std(), np.abs(x).std(ddof=1), np.abs(x).var(), np.std(np.abs(x))",
        "np.angle(x)[:2].tolist(), np.abs(x)[0].item(), np.abs(x).tobytes()",
        "f'{np.abs(x)[0]:.3f} {np.abs(x)[0]} {np.abs(x)}', '%g' % np.abs(x)[1], str(np.sum(x))",
        "round(np.abs(x)[0], 2), int(10 * np.abs(x)[0]), math.sqrt(np.abs(x)[0])",
        "float(max(np.abs(x))), float(sum(np.abs(x))), [float(v) for v in sorted(np.abs(x))]",
        "np.array([np.abs(v) for v in x]).tolist(), np.array([np.sum(x), 1]).tolist()",
        "json.dumps(np.abs(x).max()), bool(np.abs(x)[0] - np.abs(x)[0]), 0.5 in np.abs(x)",
        "pd.DataFrame({'a': np.abs(x)}).a.tolist(), (pd.Series([1, 2, 3]) * np.abs(x)).tolist()",
        "np.abs(x)[np.abs(x) > 0.5].tolist(), np.abs(x).flatten().clip(0, 0.6).tolist()",
        "np.polyfit([1, 2, 3], np.abs(x), 1).tolist(), np.unwrap(np.angle(x)).tolist()",
        "np.c_[[1, 2, 3], np.abs(x)].tolist(), np.r_[np.abs(x), 0].tolist()",
        "np.mean([np.abs(x), np.abs(x)], axis=0).tolist()",
        "np.ma.masked_less(np.abs(x), 0.6).count()",
        "np.reshape(x, (3, 1)).tolist(), np.moveaxis(x[None], 0, 1).shape",
        "np.full(2, np.sum(x)).tolist()",
        "np.linspace(np.abs(x)[0], 1, 3).tolist(), np.zeros(3).__iadd__(np.abs(x)).tolist()",
        "np.isscalar(np.abs(x).min()), np.asarray(x, like=np.abs(x)).tolist()",
    ],
)
def test_programs_written_for_ndarrays_still_work(program):
    x = uncertain(3)
    names = {"np": np, "pd": pd, "math": math, "json": json}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", vf.LossWarning)
        assert eval(program, names | {"x": x}) == eval(program, names | {"x": x.values})


def test_a_result_can_be_changed_and_the_data_cannot():
    x = uncertain(4, float)
    y = x * 1
    y[0] = 7
    y[2:] = x[:2]
    y *= 2
    assert_allclose(y.values, [14, *2 * x.values[[1, 0, 1]]])
    assert_allclose(y.std, [0, *2 * x.std[[1, 0, 1]]])
    y.sort()
    assert (y.values[-1], y.std[-1]) == (14, 0)
    assert np.negative(x, out=y) is y
    assert not (x + y).std.any()
    with pytest.raises(TypeError, match="copy"):
        x[0] = 1


@pytest.mark.parametrize(
    "overwrite",
    [lambda y: np.add.at(y, [0], 1), lambda y: y.clip(0, 0.3, out=y), lambda y: y.clip(0, 0.3, y)],
)
def test_values_that_numpy_overwrites_do_not_keep_their_old_uncertainty(overwrite):
    x = uncertain(3, float)
    y, want = x * 1, x.values.copy()
    overwrite(want)
    with pytest.warns(vf.LossWarning):
        overwrite(y)
    assert (y.values.tolist(), y.std.any()) == (want.tolist(), False)
    with pytest.raises(TypeError, match="cannot be changed"):
        overwrite(x)


def test_a_network_can_be_built_from_lists_of_results():
    x = uncertain(2)
    network = vf.NetworkData([1, 2], [2 * x[0], x[1]])
    assert_allclose(network["S11"].std, x.std * [[2], [1]])


def test_a_gtc_operand_keeps_both_uncertainties():
    x, gain = vf.UncertainArray([2.0, -4.0], std=0.3), GTC.ureal(1.0, 0.2)
    for product in (x * gain, gain * x, x * [gain, gain], x * GTC.la.uarray([gain, gain])):
        assert_allclose(product.covariance(), [[0.25, -0.32], [-0.32, 0.73]])
    assert_allclose(vf.NetworkData([1e9], [gain])["S11"].real.std, 0.2)
