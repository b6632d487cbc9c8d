"""What happens when a calculation needs a parameter that was not measured."""

import numpy as np

from vnaformats.model.errors import warn_of_loss
from vnaformats.model.listing import shortened
from vnaformats.model.sweep_data import MatrixData, unmeasured_names
from vnaformats.model.uncertainty.array import UncertainArray, as_uncertain


def warn_of_fillers(*networks: MatrixData) -> None:
    names = list(dict.fromkeys(name for one in networks for name in unmeasured_names(one)))
    if names:
        listed = shortened(names, 6)
        warn_of_loss(
            f"the influence of the unmeasured {listed} (the result was calculated with the "
            "fillers in their place, so it is only an approximation)"
        )


def with_fillers(data: UncertainArray, *networks: MatrixData) -> UncertainArray:
    """Put the networks' fillers back into the data, so that they do not look like results."""
    if not any(network.unmeasured for network in networks):
        return data
    is_filler, fillers = np.zeros(data.shape[1:], bool), np.zeros(data.shape, complex)
    for network in networks:
        for place in network.unmeasured:
            is_filler[place], fillers[:, *place] = True, network.data.values[:, *place]
    both = as_uncertain(np.stack([data, UncertainArray(fillers)]))
    return both[is_filler.astype(int), *np.indices(data.shape, sparse=True)]
