"""A Hypothesis strategy for each model, in which nothing is equal by accident.

Hypothesis draws the structure: the sizes, and which members are set. The numbers come from one
generator for each example, so they stay unlike each other, also between two models of one example
and after shrinking.

The optional members of a model are its *traits*. `having=` names those that every example has, and
`among=` those that it may also have (all, by default). Further keywords go to the constructor.

    networks()                                  # any mix of traits
    networks(having=["noise"], among=[])        # noise, and otherwise a plain two-port
    networks(having=SWEEP_TRAITS)               # everything at once
    networks(nports=3, among=["port_numbers"], z_ref=75)
"""

from tests.strategies.a4m import a4m_logs, a4m_records, a4m_tables
from tests.strategies.citi import citi_files, citi_packages
from tests.strategies.ivi import ivi_files, ivi_traces
from tests.strategies.numbers import complexes, frequencies, generators, reals
from tests.strategies.sweeps import (
    REFERENCE_TRAITS,
    SWEEP_TRAITS,
    collections,
    networks,
    noises,
    vna_data,
)
from tests.strategies.uncertainty import distributions, input_lists, uncertain_arrays

__all__ = [
    "REFERENCE_TRAITS",
    "SWEEP_TRAITS",
    "a4m_logs",
    "a4m_records",
    "a4m_tables",
    "citi_files",
    "citi_packages",
    "collections",
    "complexes",
    "distributions",
    "frequencies",
    "generators",
    "input_lists",
    "ivi_files",
    "ivi_traces",
    "networks",
    "noises",
    "reals",
    "uncertain_arrays",
    "vna_data",
]
