"""IVI files with every schema of data."""

import numpy as np
from hypothesis import strategies as st

import vnaformats as vf
from tests.strategies.numbers import chosen_traits, complexes, frequencies, generators, reals
from tests.strategies.sweeps import SWEEP_TRAITS, networks

IVI_TRAITS = ("unit", "display_unit", "scaling", "timestamp", "count", "invalid", "notes", "vendor")
SCHEMAS = ("explicit", "complex", "range", "implicit", "concatenation", "digital")
_EXACT = [trait for trait in SWEEP_TRAITS if not trait.startswith("uncertain")]


@st.composite
def ivi_traces(draw, *, having=(), among=None, schemas=SCHEMAS):
    """One or two sets of values, each in one of the `schemas`, over one axis."""
    rng, traits = draw(generators()), chosen_traits(draw, IVI_TRAITS, having, among)
    points = draw(st.integers(4, 6))
    chosen = draw(st.lists(st.sampled_from(schemas), min_size=1, max_size=2))
    if draw(st.booleans()):
        axis = vf.IviRange(-rng.uniform(1, 2), points, rng.uniform(0.3, 0.7), unit="s")
    else:
        axis = vf.IviExplicit(frequencies(rng, points), unit="Hz")
    return vf.IviTrace([_data(rng, schema, points, traits) for schema in chosen], [axis])


@st.composite
def ivi_files(draw, *, having=(), among=None, schemas=SCHEMAS, with_network=None):
    """One or two groups of traces. `with_network` adds a trace that is network data."""
    rng, traits = draw(generators()), chosen_traits(draw, IVI_TRAITS, having, among)
    traces = ivi_traces(having=traits, among=(), schemas=schemas)
    groups = []
    for number in range(draw(st.integers(1, 2))):
        names = [f"Voltage{number}", f"Current{number}"][: draw(st.integers(1, 2))]
        group = vf.IviDataGroup({name: draw(traces) for name in names})
        if "notes" in traits:
            group.note, group.contact, group.project = f"Run {number}", "Test lab", "Filter"
        if "timestamp" in traits:
            group.created, group.last_modified = _timestamp(rng), _timestamp(rng)
        if "vendor" in traits:
            group.add("Settings", vf.IviVendorSpecific("RS", description="Front panel"))
        groups.append(group)
    if draw(st.booleans()) if with_network is None else with_network:
        groups[0].add("Device", vf.IviTrace.from_network(draw(networks(among=_EXACT))))
    return vf.IviFile(groups)


def _data(rng, schema, points, traits):
    unit = _unit(rng, traits)
    if schema == "range":
        return vf.IviRange(rng.uniform(2, 3), points, -rng.uniform(0.6, 0.9), unit=unit)
    if schema == "concatenation":
        tail = vf.IviRange(rng.uniform(2, 3), points - 3, -rng.uniform(0.6, 0.9), unit=unit)
        return vf.IviConcatenation([_data(rng, "explicit", 3, traits), tail])
    if schema == "digital":
        fields = [vf.IviSymbolField("Bus", 3, 8, 2, "01XZ"), vf.IviSymbolField("Clock", 1, 1)]
        return vf.IviDigital(rng.integers(0, 2**9, points).astype(np.uint16), fields)
    members = {
        "unit": unit,
        "scaling": _line(rng) if "scaling" in traits else None,
        "timestamp": _timestamp(rng) if "timestamp" in traits else None,
    }
    if schema == "implicit":
        domain = vf.IviRange(-rng.uniform(1, 2), points, rng.uniform(0.3, 0.7))
        return vf.IviImplicit(vf.IviFunction("Polynomial", reals(rng, 3)), domain, **members)
    stored = points + 2 if "count" in traits else points
    return vf.IviExplicit(
        (complexes if schema == "complex" else reals)(rng, stored),
        count=points if "count" in traits else None,
        invalid=[[1]] if "invalid" in traits else None,
        **members,
    )


def _unit(rng, traits):
    if "display_unit" in traits:
        return vf.IviUnit("K", display="degF", display_scale=_line(rng))
    return "V" if "unit" in traits else None


def _line(rng):
    return vf.IviFunction("Linear", reals(rng, 2, 2, 9))


def _timestamp(rng):
    return vf.IviTimestamp(int(rng.integers(3 * 10**9, 4 * 10**9)), int(rng.integers(1, 2**63)))
