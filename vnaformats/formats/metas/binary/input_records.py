"""Inputs between the grammar's values and the model's, one at a time."""

from typing import Any

import numpy as np

from vnaformats.grammars.binary.distributions import Distribution as DistributionLayout
from vnaformats.model.arrays import Floats
from vnaformats.model.uncertainty.distributions import (
    BY_NAME,
    Distribution,
    StudentT,
    StudentTFromSamples,
    from_idof,
)
from vnaformats.model.uncertainty.inputs import KIND_OF, Input, InputTable


def input_from(parsed: Any) -> Input:
    """From an InputDistribution, an UncInput or a DependsOn."""
    if "distribution" in parsed:
        distribution = distribution_from(parsed.distribution)
    else:
        distribution = from_idof(parsed.idof or 0.0)
    return Input(parsed.id, parsed.description or "", distribution)


def distribution_from(parsed: Any) -> Distribution:
    kind: Any = BY_NAME[parsed.type]
    distribution: Distribution = kind(*(parsed.fields[name] for name in kind.__match_args__))
    return distribution


def distribution_bytes(distribution: Distribution) -> bytes:
    fields = dict(vars(distribution))
    fields |= {"sample_count": len(fields.get("samples", ()))}
    fields |= {"seed_size": len(fields.get("seed", ()))}
    return bytes(DistributionLayout.build({"type": type(distribution).__name__, "fields": fields}))


def idof_of(table: InputTable) -> Floats:
    """1 / degrees of freedom for each input; 0 where the distribution has none."""
    idof = np.zeros(len(table))
    student = table.kinds == KIND_OF[StudentT]
    with np.errstate(all="ignore"):
        idof[student] = 1 / table.parameters[student, 2]
    for position, one in table.sampled.items():
        if isinstance(one, StudentTFromSamples) and len(one.samples) > 1:
            idof[position] = 1 / (len(one.samples) - 1)
    return idof
