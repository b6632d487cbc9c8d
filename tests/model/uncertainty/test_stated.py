"""StatedCovariance against dense matrices worked out with plain NumPy."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag

import vnaformats as vf
from vnaformats.model.uncertainty.stated import EIGENVALUE_NOISE, StatedCovariance

seeds = st.integers(0, 2**32 - 1)


def stated(matrices, subject=(1.0,)):
    matrices = np.array(matrices, float, ndmin=3)
    first, second = np.nonzero(np.tril(matrices.any(axis=0)))
    entries = matrices[:, first, second]
    return StatedCovariance(matrices.shape[1], first, second, entries, (np.array(subject),))


def random_matrices(rng, blocks=3):
    """Sparse or dense, of any rank, with very unequal variances of which some are zero."""
    width = rng.integers(1, 9)
    factor = rng.normal(size=(blocks, width, rng.integers(1, 12)))
    factor *= rng.random(factor.shape[1:]) < rng.choice([0.2, 1])
    factor *= 10 ** rng.uniform(-9, -3, (blocks, width, 1)) * (rng.random((blocks, width, 1)) < 0.8)
    return factor @ factor.swapaxes(1, 2)


def factorised(store):
    rows = np.arange(len(store.entries) * store.width)
    return store.dependencies(rows).covariance(rows)


def ids(store):
    return store.dependencies(np.arange(store.width)).inputs.ids


@given(seeds)
def test_any_rows_give_their_entries_exactly(seed):
    rng = np.random.default_rng(seed)
    matrices = random_matrices(rng)
    store, whole = stated(matrices), block_diag(*matrices)
    regular = np.arange(len(whole)).reshape(3, -1)[::-1, rng.permutation(store.width)]
    for rows in (regular, rng.integers(len(whole), size=(2, 3))):
        flat = rows.ravel()
        want = whole[np.ix_(flat, flat)]
        blocks = np.array([whole[np.ix_(line, line)] for line in rows])
        assert np.array_equal(store.covariance(flat), want)
        assert np.array_equal(store.variance(flat), np.diag(want))
        assert np.array_equal(store.blocks(rows), blocks)
        pattern = np.zeros(blocks.shape[1:], bool)
        pattern[store.linked(rows)] = True
        assert not np.tril(blocks)[:, ~pattern].any()
        off_diagonal = blocks * (1 - np.eye(rows.shape[1]))
        assert store.correlates(rows, across=False) == off_diagonal.any()
        assert store.correlates(rows, across=True) == (want - block_diag(*blocks)).any()


@given(seeds)
def test_factorising_keeps_every_entry_relative_to_its_own_variances(seed):
    matrices = random_matrices(np.random.default_rng(seed))
    store, whole = stated(matrices), block_diag(*matrices)
    std = np.sqrt(np.diag(whole))
    assert np.all(abs(factorised(store) - whole) <= 1e-12 * np.outer(std, std))
    assert np.all(store.lowest_eigenvalue >= EIGENVALUE_NOISE)


def test_large_matrix_of_low_rank_is_semidefinite_and_kept():
    factor = np.random.default_rng(0).normal(size=(512, 2)) * 1e-3
    whole = factor @ factor.T
    store = stated(whole)
    assert store.lowest_eigenvalue == [0]
    assert abs(factorised(store) - whole).max() <= 1e-12 * whole.max()


def test_independent_numbers_stay_sparse():
    diagonal = np.arange(2048)
    store = StatedCovariance(2048, diagonal, diagonal, np.full((3, 2048), 4.0), ())
    assert store.dense_size == 3 * 2048
    assert store.dependencies(np.arange(3 * 2048)).jacobi.tolist() == [2.0] * 3 * 2048


def test_linked_sets_are_found_through_chains():
    order = np.random.default_rng(0).permutation(100)
    first, second = np.delete(order[1:], 39), np.delete(order[:-1], 39)
    assert StatedCovariance(100, first, second, np.ones((1, 98)), ()).dense_size == 40**2 + 60**2


def test_ids_follow_the_content_and_not_the_way_it_is_stated():
    one = stated([[4, 1, 0], [1, 9, 0], [0, 0, 1]])
    first, second = np.array([[2, 0, 1, 0, 0], [2, 1, 1, 0, 2]])
    other = StatedCovariance(3, first, second, np.array([[1, 1, 9, 4, -0.0]]), one.subject)
    assert ids(one) == ids(other) == ids(pickle.loads(pickle.dumps(one)))
    assert len(set(ids(one))) == 3


def test_other_data_is_independent():
    stores = [stated([[4]]), stated([[5]]), stated([[4]], subject=[2.0])]
    assert len({one for store in stores for one in ids(store)}) == 3


def test_negative_eigenvalue_is_found_and_dropped_with_the_variances_kept():
    store = stated([[[4, 1], [1, 9]], [[4, 9], [9, 9]]])
    assert store.lowest_eigenvalue == pytest.approx([0, 1 - 9 / 6])
    assert factorised(store)[2:, 2:] == pytest.approx(np.array([[4, 6], [6, 9]]))


@pytest.mark.parametrize("variance", [-1e-30, 0])
def test_number_without_a_positive_variance_becomes_exact(variance):
    store = stated([[variance, 1e-20], [1e-20, 4e-18]])
    assert store.lowest_eigenvalue[0] < EIGENVALUE_NOISE
    assert store.variance(np.arange(2)).tolist() == [variance, 4e-18]
    assert factorised(store) == pytest.approx(np.diag([0, 4e-18]), rel=1e-12, abs=0)


@pytest.mark.parametrize("unknown", [np.nan, np.inf])
def test_unknown_entry_stays_unknown_and_spares_the_others(unknown):
    store = stated(
        [[[unknown, 1, 1], [1, 4, 1], [1, 1, 9]], [[1, unknown, 1], [unknown, 4, 1], [1, 1, 9]]]
    )
    assert store.lowest_eigenvalue.tolist() == [0, 0]
    whole = factorised(store)
    assert np.isnan(np.diag(whole)).tolist() == [True, False, False, True, True, False]
    assert whole[1:3, 1:3] == pytest.approx(np.array([[4, 1], [1, 9]]))


def test_no_entries_mean_no_uncertainty():
    store = stated(np.zeros((2, 2, 2)))
    assert not factorised(store).any()
    assert not store.blocks(np.arange(4).reshape(2, 2)).any()
    assert ids(store) == []


def test_one_matrix_for_all_frequencies_correlates_them():
    matrix = np.eye(4)
    matrix[0, 2] = matrix[2, 0] = 0.5
    store = vf.UncertainArray([1j, 2j], covariance=matrix)._store
    rows = np.arange(4).reshape(2, 2)
    assert store.correlates(rows, across=True)
    assert not store.correlates(rows, across=False)
