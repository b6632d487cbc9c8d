"""Numbers that are unlike each other, and the choice of a model's traits."""

import numpy as np
from hypothesis import strategies as st


def generators():
    """The NumPy generator of this example. Every strategy continues the same stream."""
    return st.shared(st.integers(0, 2**32 - 1).map(np.random.default_rng), key="numbers")


def reals(rng, shape=(), low=0.1, high=0.9):
    """Numbers of both signs, with magnitudes between `low` and `high`."""
    return rng.uniform(low, high, shape) * rng.choice([-1.0, 1.0], shape)


def complexes(rng, shape=(), low=0.1, high=0.9):
    """Numbers in all four quadrants, with magnitudes between `low` and `high`."""
    return rng.uniform(low, high, shape) * np.exp(1j * rng.uniform(-np.pi, np.pi, shape))


def frequencies(rng, points, low=1e8, high=2e10):
    """Increasing frequencies in Hz, unevenly spaced, and never close together."""
    places = (np.arange(points) + rng.uniform(0.15, 0.85, points)) / points
    return low + (high - low) * places


def drawn(draw, given):
    """A value of `given` if it is a strategy, and otherwise `given` itself."""
    return draw(given) if isinstance(given, st.SearchStrategy) else given


def chosen_traits(draw, known, having, among):
    """The traits in `having`, and some of those in `among`."""
    among = known if among is None else among
    if unknown := {*having, *among} - set(known):
        raise ValueError(f"{sorted(unknown)} are not among the traits {known}")
    optional = [trait for trait in known if trait in among and trait not in having]
    return {*having, *(trait for trait in optional if draw(st.booleans()))}
