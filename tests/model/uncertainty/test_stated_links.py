"""Whether a stated covariance links lines of numbers, against the full covariance matrix."""

from itertools import product

import numpy as np

from vnaformats.model.uncertainty.stated import StatedCovariance

# Three blocks of two numbers. The two numbers of the middle block are independent.
ENTRIES = np.array([[4.0, 1.0, 9.0], [1.0, 0.0, 1.0], [2.0, -1.0, 3.0]])


def test_lines_are_linked_exactly_where_the_full_matrix_says_so():
    store = StatedCovariance(2, np.array([0, 1, 1]), np.array([0, 0, 1]), ENTRIES, ())
    full = np.zeros((6, 6))
    for block, (first, shared, second) in enumerate(ENTRIES):
        place = slice(2 * block, 2 * block + 2)
        full[place, place] = [[first, shared], [shared, second]]
    for choice in product(range(6), repeat=4):
        rows = np.reshape(choice, (2, 2))
        assert store.correlates(rows, across=True) == full[np.ix_(*rows)].any(), rows
