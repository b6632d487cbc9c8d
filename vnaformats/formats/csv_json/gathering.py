"""Finds the data sets to export, and reports the information that neither CSV nor JSON can hold."""

from contextlib import suppress

from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.features import Feature
from vnaformats.formats.core.losses import CORRELATION_OF_MEMBERS, are_correlated, missing
from vnaformats.model.a4m.log import A4mLog
from vnaformats.model.base import Model
from vnaformats.model.citi import CitiFile, CitiPackage
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.ivi import IviFile
from vnaformats.model.ivi.network import beside
from vnaformats.model.network import Sweep
from vnaformats.model.views.data_sets import Content, contents_of
from vnaformats.model.views.ivi import has_more_than_its_table, traces_of


def gather(data: Model, job: Job, holds: frozenset[Feature]) -> list[Content]:
    contents = list(contents_of(data, job.dropped))
    if not contents:
        raise ConversionError("there is no data to write")
    if isinstance(data, Collection) and len(set(data.names)) < len(data):
        job.drop("the names of members that share one (a number is added, as in #2)")
    if _has_ivi_extras(data):
        job.drop("the IVI file's notes, display units and other members beside the values")
    if are_correlated([one.data for _, one in contents if isinstance(one, Sweep)]):
        job.drop(CORRELATION_OF_MEMBERS)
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
        return data._with_members(as_networks(one, job, holds) for one in data)
    if isinstance(data, CitiFile | CitiPackage):
        dropped: list[str] = []
        with suppress(ConversionError):
            data = data._converted(dropped)
            for what in [*dropped, *(feature.value for feature in missing(data, holds))]:
                job.drop(what)
    return data


def _has_ivi_extras(data: Model) -> bool:
    if isinstance(data, Collection):
        return any(map(_has_ivi_extras, data))
    if not isinstance(data, IviFile):
        return False
    traces = data._traces().values()
    tabulated = (one for one in traces_of(data).values() if not (one.node.fault or beside(one)))
    sets = (one for trace in tabulated for one in (*trace.independent, *trace.dependent))
    return data._has_more_than(traces) or any(map(has_more_than_its_table, sets))
