"""Monte Carlo draws of uncertain values, from the distributions of their inputs."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from vnaformats.model.arrays import Floats
from vnaformats.model.uncertainty import distributions as d
from vnaformats.model.uncertainty.dependencies import Dependencies
from vnaformats.model.uncertainty.inputs import InputTable

_DRAWS_AT_ONCE = 1 << 22
_AS_GOOD_AS_NORMAL = 1e15  # degrees of freedom; for infinitely many, NumPy draws NaN


def _flat(rng: Generator, size: tuple[int, int]) -> Floats:
    return rng.uniform(-0.5, 0.5, size)


def _student(rng: Generator, size: tuple[int, int], dof: Floats) -> Floats:
    return rng.standard_t(np.minimum(dof, _AS_GOOD_AS_NORMAL), size)


# Random draws minus their mean (JCGM 101, 6.4). The arguments are a generator, a shape and the
# fields of the distribution.
_DEVIATIONS: dict[type[d.Distribution], Callable[..., Any]] = {
    d.StandardNormal: lambda rng, size: rng.standard_normal(size),
    d.Normal: lambda rng, size, mu, sigma: sigma * rng.standard_normal(size),
    d.StandardUniform: _flat,
    d.Uniform: lambda rng, size, a, b: (b - a) * _flat(rng, size),
    d.CurvilinearTrapezoid: lambda rng, size, a, b, half: (
        (b - a + 4 * half * _flat(rng, size)) * _flat(rng, size)
    ),
    d.Trapezoidal: lambda rng, size, a, b, beta: (
        (b - a) / 2 * ((1 + beta) * _flat(rng, size) + (1 - beta) * _flat(rng, size))
    ),
    d.Triangular: lambda rng, size, a, b: (b - a) / 2 * (_flat(rng, size) + _flat(rng, size)),
    d.ArcSine: lambda rng, size, a, b: (b - a) / 2 * np.sin(np.pi * _flat(rng, size)),
    d.Exponential: lambda rng, size, mu: mu * (rng.standard_exponential(size) - 1),
    d.Gamma: lambda rng, size, a, b: b * (rng.standard_gamma(a, size) - a),
    d.ChiSquared: lambda rng, size, k: rng.chisquare(k, size) - k,
    d.StudentT: lambda rng, size, mu, sigma, dof: sigma * _student(rng, size, dof),
}


def sample_changes(dependencies: Dependencies, n: int, rng: Generator) -> Floats:
    """How far each row is from its value in each of `n` draws: draws x rows."""
    if not isinstance(n, int | np.integer) or n < 0:
        raise ValueError(f"the number of draws must be a whole number, 0 or more, not {n!r}")
    dependencies = dependencies.compacted()
    jacobian, inputs = dependencies.matrix(), dependencies.inputs
    if fault := inputs.impossibility():
        raise ValueError(f"no samples can be drawn, because {fault}")
    changes = np.empty((n, len(dependencies)))
    step = max(1, _DRAWS_AT_ONCE // max(len(inputs), 1))
    for start in range(0, n, step):
        deviations = _deviations(inputs, min(step, n - start), rng)
        changes[start : start + step] = (jacobian @ deviations.T).T
    return changes


def _deviations(inputs: InputTable, n: int, rng: Generator) -> Floats:
    deviations = np.zeros((n, len(inputs)))
    for kind, distribution in enumerate(d.DISTRIBUTIONS):
        chosen = np.flatnonzero((inputs.kinds == kind) & (inputs.std != 0))
        if len(chosen) and distribution in _DEVIATIONS:
            fields = inputs.parameters[chosen, : len(distribution.__match_args__)].T
            deviations[:, chosen] = _DEVIATIONS[distribution](rng, (n, len(chosen)), *fields)
    for positions in inputs.ensembles.values():
        # A mean has one estimate of its scatter, so its inputs form a multivariate t distribution.
        dof = min(inputs.dof[positions[0]], _AS_GOOD_AS_NORMAL)
        scale = inputs.std[positions] * np.sqrt(dof / rng.chisquare(dof, (n, 1)))
        deviations[:, positions] = scale * rng.standard_normal((n, len(positions)))
    for position, one in inputs.sampled.items():
        if isinstance(one, d.StudentTFromSamples):
            deviations[:, position] = one.std * rng.standard_t(len(one.samples) - 1, n)
        elif isinstance(one, d.RandomChoicesFromSamples):
            deviations[:, position] = rng.choice(one.samples, n) - np.mean(one.samples)
    return deviations
