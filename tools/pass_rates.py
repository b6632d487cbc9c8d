#!/usr/bin/env python3
"""Simulate how often `verify` passes good measurements and faulty ones, with fixed seeds."""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import vnaformats as vf

STD = 1e-3
Draw = Callable[[], Any]


def sweep(points: int, std: float = STD) -> vf.NetworkData:
    values = 0.6 * np.exp(-0.137j * np.arange(1, points + 1))
    return vf.NetworkData(1e6 * np.arange(1, points + 1), vf.UncertainArray(values, std=std))


def noise(rng: np.random.Generator, shape: tuple[int, ...], correlation: float = 0.0) -> Any:
    """Complex normal errors, with this correlation between any two frequencies."""
    own, common = (rng.normal(size=(*one, 2)).view(complex)[..., 0] for one in (shape, (1,)))
    return STD * (np.sqrt(1 - correlation) * own + np.sqrt(correlation) * common)


def exact_measurements(name: str, reference: Any, good: Draw, rng: Any, draws: int) -> None:
    std = reference.data.std[..., 0]

    def one_point(values: Any) -> Any:
        place = tuple(rng.integers(std.shape))
        values[place] += 6 * std[place]
        return values

    cases: dict[str, Draw] = {
        "good": good,
        "one point 6 u off": lambda: one_point(reference.s.copy()),
        "good + 6 u at one point": lambda: one_point(good()),
        "good + 3 u everywhere": lambda: good() + 3 * std,
    }
    counts = {
        case: sum(vf.verify(reference.replace(data=draw()), reference).passed for _ in range(draws))
        for case, draw in cases.items()
    }
    show(name, counts, draws)


def correlations(options: argparse.Namespace, rng: np.random.Generator) -> None:
    for points, correlation in ((201, 0.0), (201, 0.5), (201, 0.9), (201, 1.0), (10_001, 0.0)):
        reference = sweep(points)

        def good(values: Any = reference.s, correlation: float = correlation) -> Any:
            return values + noise(rng, values.shape, correlation)

        name = f"{points:,} values, correlation {correlation:g}"
        exact_measurements(name, reference, good, rng, options.draws // (1 if points < 999 else 5))


def means(options: argparse.Namespace, rng: np.random.Generator) -> None:
    """The reference is wrong by its own uncertainty, which is a multiple of that of the mean."""
    for count in (5, 10, 30):
        for ratio in (0.0, 0.3, 1.0, 3.0):
            std = STD / np.sqrt(count)
            reference, counts = sweep(201, ratio * std), {"good": 0, "good + 6 u everywhere": 0}
            for _ in range(options.draws):
                true = reference.s + ratio / np.sqrt(count) * noise(rng, reference.s.shape)
                repeats = true + noise(rng, (count, *true.shape))
                mean = vf.mean([vf.NetworkData(reference.f, one) for one in repeats])
                moved = mean.replace(data=mean.data + 6 * std * np.hypot(1, ratio))
                for case, measured in zip(counts, (mean, moved), strict=True):
                    counts[case] += vf.verify(measured, reference).passed
            show(f"mean of {count}, reference u x {ratio:g}", counts, options.draws)


def certificate(options: argparse.Namespace, rng: np.random.Generator) -> None:
    for path in options.certificate:
        reference: Any = vf.read(path)
        # Only the covariance at each frequency enters a verdict, and it is much quicker to use.
        stated = reference.replace(
            data=reference.s, covariance=reference.covariance_per_frequency()
        )
        drawn: Iterator[Any] = iter(reference.sample(3 * options.draws, rng))
        exact_measurements(path.name[:32], stated, drawn.__next__, rng, options.draws)


def show(name: str, counts: dict[str, int], draws: int) -> None:
    rates = "; ".join(f"{case}: {100 * count / draws:.1f} %" for case, count in counts.items())
    print(f"{name:34} passed, of {draws}: {rates}", flush=True)


def main() -> None:
    parts = {one.__name__: one for one in (correlations, means, certificate)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}")
    parser.add_argument("--draws", type=int, default=400)
    parser.add_argument("--certificate", type=Path, action="append", default=[])
    options = parser.parse_args()
    for name in options.parts or parts:
        parts[name](options, np.random.default_rng(0))


if __name__ == "__main__":
    main()
