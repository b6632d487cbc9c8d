"""Type A and type B evaluation of uncertainty, as in the GUM (JCGM 100, 4.2 and 4.3)."""

import hashlib
import math
import os

import numpy as np

from vnaformats.model.arrays import Complexes
from vnaformats.model.uncertainty.array import UncertainArray, backed_by
from vnaformats.model.uncertainty.dependencies import Dependencies
from vnaformats.model.uncertainty.distributions import Distribution, expectation
from vnaformats.model.uncertainty.inputs import Input, InputTable, repeatability_inputs


def mean_of(repeats: Complexes) -> UncertainArray:
    """The mean along the first axis, with one input for each measurement's deviation from it.

    These inputs give the whole covariance of the mean without forming the matrix. The same
    measurements give the same inputs in any order, since they are not new evidence.
    """
    repeats = np.array(sorted(repeats, key=np.ndarray.tobytes))
    count, mean = len(repeats), repeats.mean(axis=0)
    deviations = np.ascontiguousarray(repeats - mean).reshape(count, -1).view(float)
    inputs = repeatability_inputs(hashlib.sha256(repeats.tobytes()).digest(), count)
    jacobian = deviations.T / math.sqrt(count * (count - 1))
    return UncertainArray(mean, jacobian=jacobian, inputs=inputs)


def influence(
    description: str,
    distribution: Distribution,
    shape: int | tuple[int, ...] = (),
    *,
    id: str | None = None,
) -> UncertainArray:
    """A type B term: real numbers with this distribution, which a budget lists by `description`.

    Their value is the mean of the distribution. Each number is a new, independent input. So one
    number, the default, acts alike on all frequencies, while `shape=sweep.data.shape` acts on each
    value separately. For a complex term, write `influence(...) + 1j * influence(...)`.

    Terms with the same `id`, distribution and shape are one quantity, in any process.
    """
    if not isinstance(description, str):
        raise TypeError('give the description first, as in influence("Drift", Normal(0, 1e-4))')
    if any(np.ndim(getattr(distribution, name, 0)) for name in ("mu", "sigma", "a", "b")):
        raise TypeError(
            "a distribution takes single numbers; for a size that varies, multiply: "
            'sizes * influence("Noise", Normal(0, 1), sizes.shape)'
        )
    one = InputTable.of([Input(b"", description, distribution)])
    if fault := one.impossibility():
        raise ValueError(fault)
    values = np.full(shape, float(expectation(one[0].distribution)))
    facts = repr((id, values.shape, int(one.kinds[0]), one.parameters.tolist(), one.sampled))
    seed = os.urandom(16) if id is None else facts.encode("utf-8", "surrogatepass")
    random = hashlib.shake_256(seed).digest(16 * values.size)
    inputs = one.take(np.zeros(values.size, int))
    inputs.ids = [random[start : start + 16] for start in range(0, len(random), 16)]
    rows = np.arange(values.size + 1)
    return backed_by(values, Dependencies(inputs, rows, rows[:-1], np.ones(values.size)))
