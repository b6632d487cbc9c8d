"""Finds the data sets to export, and reports the information that neither CSV nor JSON can hold."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.features import Feature
from vnaformats.formats.core.losses import missing
from vnaformats.model.a4m.log import A4mLog
from vnaformats.model.base import Model
from vnaformats.model.citi import CitiFile, CitiPackage
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.ivi import IviFile
from vnaformats.model.network import Sweep
from vnaformats.model.uncertainty.array import UncertainArray, dependencies_of
from vnaformats.model.uncertainty.links import stated_links
from vnaformats.model.views.data_sets import Content, contents_of


def gather(data: Model, job: Job, holds: frozenset[Feature]) -> list[Content]:
    contents = list(contents_of(data, job.dropped))
    if not contents:
        raise ConversionError("there is no data to write")
    if _has_ivi_extras(data):
        job.drop("the IVI file's notes, display units and other members beside the values")
    if _are_correlated([one.data for _, one in contents if isinstance(one, Sweep)]):
        job.drop("correlation between members")
    for place, one in contents:
        if isinstance(one, Sweep) and "trace" in place:  # `encode` has checked all other sweeps
            for feature in missing(one, holds):
                job.drop(feature.value)
        if isinstance(one, A4mLog) and any(record.unknown_fields for record in one._examples()):
            job.drop("unknown user fields")
    return contents


def as_networks(data: Model, job: Job, holds: frozenset[Feature]) -> Model:
    """Convert CITI arrays to network data if possible, to pair values with their uncertainties."""
    if isinstance(data, Collection):
        return Collection([(name, as_networks(one, job, holds)) for name, one in data.items()])
    if isinstance(data, CitiFile | CitiPackage):
        dropped: list[str] = []
        with suppress(ConversionError):
            data = data._converted(dropped)
            for what in [*dropped, *(feature.value for feature in missing(data, holds))]:
                job.drop(what)
    return data


def _are_correlated(arrays: list[UncertainArray]) -> bool:
    """Whether a stated covariance or a common input links two of the arrays."""
    if len(arrays) < 2:
        return False
    stated = stated_links(arrays)
    if any(stated.values()):
        return True
    return _share_an_input(one for position, one in enumerate(arrays) if position not in stated)


def _share_an_input(arrays: Iterable[UncertainArray]) -> bool:
    seen: set[bytes] = set()
    for array in arrays:
        dependencies = dependencies_of(array)
        used = np.unique(dependencies.columns[dependencies.jacobi != 0])
        ids = {dependencies.inputs.ids[column] for column in used.tolist()}
        if not seen.isdisjoint(ids):
            return True
        seen |= ids
    return False


def _has_ivi_extras(data: Model) -> bool:
    if isinstance(data, Collection):
        return any(map(_has_ivi_extras, data))
    if not isinstance(data, IviFile):
        return False
    traces = data._traces().values()
    units = (one.unit_definition for t in traces for one in (*t.independent, *t.dependent))
    return data._has_more_than(traces) or any(unit and unit.display_scale for unit in units)
