"""Real quantities of complex values, with linearly propagated uncertainty."""

from vnaformats.model.arrays import Array
from vnaformats.model.uncertainty.array import UncertainArray
from vnaformats.model.uncertainty.formulas import with_values


def real_function(array: UncertainArray, values: Array, slope: Array) -> UncertainArray:
    """Real values that change by the real part of `slope * dz`, summed over any further axes."""
    change = (slope * array).sum(tuple(range(values.ndim, array.ndim)))
    return with_values(change, values + 0j).real
