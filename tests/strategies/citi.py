"""CITI packages as instruments and simulators write them."""

import numpy as np
from hypothesis import strategies as st

import vnaformats as vf
from tests.strategies.numbers import chosen_traits, complexes, frequencies, generators, reals

CITI_TRAITS = (
    "segment",
    "outer_variable",
    "uncertainty",
    "references",
    "other_arrays",
    "comments",
    "constants",
    "device",
)


@st.composite
def citi_packages(draw, *, having=(), among=None, name="DATA"):
    """A complete S-matrix whose arrays are in any order, with what may stand beside it."""
    rng, traits = draw(generators()), chosen_traits(draw, CITI_TRAITS, having, among)
    points, ports = draw(st.sampled_from([3, 4])), range(1, draw(st.sampled_from([2, 1, 3])) + 1)
    frequency = frequencies(rng, points)
    if "segment" in traits:
        frequency = np.linspace(frequency[0], frequency[-1], points)
    variables = [vf.CitiVariable("FREQ", points, frequency, linear="segment" in traits)]
    if "outer_variable" in traits:
        variables.insert(0, vf.CitiVariable("Vg", 2, [rng.uniform(1, 2), -rng.uniform(1, 2)]))
    shape = tuple(variable.size for variable in variables)
    places = [f"[{receiver},{source}]" for receiver in ports for source in ports]
    places = [places[k] for k in rng.permutation(len(places))]
    arrays = {f"S{place}": complexes(rng, shape) / len(ports) for place in places}
    if "uncertainty" in traits:
        for place in reversed(places):
            arrays[f"U{place}"] = rng.uniform(1e-3, 4e-3, (*shape, 2)).view(complex)[..., 0]
    if "references" in traits:
        arrays |= {f"PortZ[{port}]": np.full(shape, rng.uniform(55, 95) + 0j) for port in ports}
    if "other_arrays" in traits:
        arrays |= {"E[1]": complexes(rng, shape), "Gain": reals(rng, shape)}
    return vf.CitiPackage(name, variables, arrays, keywords=_keywords(rng, traits))


@st.composite
def citi_files(draw, **options):
    names = ["RAW_DATA", "CAL_SET", "MEMORY"][: draw(st.integers(1, 3))]
    return vf.CitiFile([draw(citi_packages(name=name, **options)) for name in names])


def _keywords(rng, traits):
    keywords = []
    if "comments" in traits:
        keywords.append(("COMMENT", f"Serial number {rng.integers(1000, 9999)}"))
    if "device" in traits:
        keywords += [("#NA", "VERSION HP8510B.05.00"), ("#NA", f"POWER1 {-rng.integers(2, 30)}")]
    if "constants" in traits:
        keywords += [("CONSTANT", "TIME 2019 11 23 14 37 52.5"), ("CONSTANT", "Length -1.25")]
    if "uncertainty" in traits:
        keywords.append(("CONSTANT", f"COVERAGEFACTOR {round(rng.uniform(2.1, 2.9), 2)}"))
    return keywords
