"""Finds the arrays that a stated covariance correlates with each other."""

from collections.abc import Sequence

import numpy as np

from vnaformats.model.uncertainty.array import UncertainArray, rows_of, store_of
from vnaformats.model.uncertainty.stated import stated_among


def stated_links(arrays: Sequence[UncertainArray | None]) -> dict[int, bool]:
    """Whether each array with a stated covariance is correlated with another, by its position."""
    links: dict[int, bool] = {}
    stores = [None if one is None else store_of(one) for one in arrays]
    for store, positions, feeds_others in stated_among(stores):
        rows = [rows_of(one).ravel() for at in positions if (one := arrays[at]) is not None]
        lines = np.array([np.resize(one, max(map(len, rows))) for one in rows])
        is_linked = feeds_others or (len(positions) > 1 and store.correlates(lines, across=True))
        links |= dict.fromkeys(positions, is_linked)
    return links
