"""Distributions, inputs and uncertain arrays."""

import math

import numpy as np
from hypothesis import strategies as st

import vnaformats as vf
from tests.strategies.numbers import complexes, drawn, generators, reals

SOURCES = ("inputs", "std", "covariance", "blocks")


@st.composite
def distributions(draw):
    """Any of the fourteen, neither centred on zero nor of unit width where it has a choice."""
    rng = draw(generators())
    low, high = -rng.uniform(0.2, 0.9), rng.uniform(1.1, 1.9)
    share, samples = rng.uniform(0.1, 0.4), reals(rng, 4).tolist()
    every_kind = [
        vf.Normal(low, high),
        vf.StandardNormal(),
        vf.StandardUniform(),
        vf.Uniform(low, high),
        vf.CurvilinearTrapezoid(low, high, share),
        vf.Trapezoidal(low, high, share),
        vf.Triangular(low, high),
        vf.ArcSine(low, high),
        vf.Exponential(high),
        vf.Gamma(high, share),
        vf.ChiSquared(int(rng.integers(3, 9))),
        vf.StudentT(low, high, rng.uniform(5, 9)),
        vf.StudentTFromSamples(samples),
        vf.RandomChoicesFromSamples(rng.bytes(4), samples),
    ]
    return every_kind[draw(st.integers(0, len(every_kind) - 1))]


@st.composite
def input_lists(draw, count=None):
    rng = draw(generators())
    ids = [rng.bytes(16) for _ in range(count or draw(st.integers(2, 4)))]
    return [vf.Input(one, f"Influence {one[:3].hex()}", draw(distributions())) for one in ids]


@st.composite
def uncertain_arrays(draw, shape=None, *, dtype=None, values=None, source=None, inputs=None):
    """Real or complex values with uncertainties of about 1e-3.

    `source` says how the uncertainty is given: by "inputs" and a Jacobian, by "std", by one
    "covariance", or by "blocks" of covariance along the first axis. Give two arrays the same
    `inputs` to correlate them.
    """
    rng = draw(generators())
    if values is None:
        if shape is None:
            shape = st.lists(st.integers(1, 4), min_size=1, max_size=3, unique=True).map(tuple)
        dtype = dtype or draw(st.sampled_from([complex, float]))
        values = (complexes if dtype is complex else reals)(rng, drawn(draw, shape))
    values = np.asarray(values)
    parts = (*values.shape, 2) if np.iscomplexobj(values) else values.shape
    size = math.prod(parts)
    source = (
        "inputs" if inputs else drawn(draw, st.sampled_from(SOURCES) if source is None else source)
    )
    if source == "inputs":
        inputs = inputs or draw(input_lists())
        jacobian = reals(rng, (size, len(inputs))) * 1e-3
        return vf.UncertainArray(values, jacobian=jacobian, inputs=inputs)
    if source == "std":
        return vf.UncertainArray(values, std=rng.uniform(0.5e-3, 2e-3, parts))
    if source == "covariance" or not values.ndim:
        return vf.UncertainArray(values, covariance=_covariance(rng, size))
    blocks = [_covariance(rng, size // len(values)) for _ in values]
    return vf.UncertainArray(values, covariance=blocks)


def _covariance(rng, size):
    """A positive definite matrix with correlations of both signs."""
    factor = reals(rng, (size, 3))
    matrix = factor @ factor.T + np.diag(rng.uniform(0.2, 0.8, size))
    return (matrix + matrix.T) / 2 * 1e-6
