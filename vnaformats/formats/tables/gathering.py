"""Finds the data sets to export, and reports what neither export has a place for."""

from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.features import Feature
from vnaformats.formats.core.losses import missing
from vnaformats.model.a4m.log import A4mLog
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.ivi import IviFile
from vnaformats.model.network import Sweep
from vnaformats.model.tables.data_sets import Content, contents_of


def gather(data: Model, job: Job, holds: frozenset[Feature]) -> list[Content]:
    contents = list(contents_of(data, job.dropped))
    if not contents:
        raise ConversionError("there is no data to write")
    if _has_ivi_extras(data):
        job.drop("the IVI file's notes, display units and other members beside the values")
    for place, one in contents:
        if isinstance(one, Sweep) and "trace" in place:  # the others have been looked at
            for feature in missing(one, holds):
                job.drop(feature.value)
        if isinstance(one, A4mLog) and any(record.unknown_fields for record in one.records):
            job.drop("unknown user fields")
    return contents


def _has_ivi_extras(data: Model) -> bool:
    if isinstance(data, Collection):
        return any(map(_has_ivi_extras, data))
    if not isinstance(data, IviFile):
        return False
    traces = data._traces().values()
    units = (one.unit_definition for t in traces for one in (*t.independent, *t.dependent))
    return data._has_more_than(traces) or any(unit and unit.display_scale for unit in units)
