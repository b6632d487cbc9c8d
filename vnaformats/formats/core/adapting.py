"""Converts any model to one that a writer takes, and reports what that loses."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath
from typing import cast

import numpy as np

from vnaformats.formats.core.codec import Codec, Job
from vnaformats.formats.core.features import EVERYTHING, Feature
from vnaformats.formats.core.losses import (
    missing,
)
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.listing import shortened
from vnaformats.model.network import NetworkData, Sweep, VnaData
from vnaformats.model.variables import Settings

_NETWORK_ONLY = {Feature.OTHER_KINDS, Feature.NOISE, Feature.PROPAGATION, Feature.INFORMATION}
NESTING = "the nesting of collections (their members form one list, with joined names)"


def adapted(data: Model, codec: Codec, job: Job) -> Model:
    """The data as one of the models that a writer takes."""
    takes, member_takes = codec.takes, codec.member_takes
    if isinstance(data, Collection) and Collection in takes:
        if not member_takes:
            return data
        flat = Collection._swept(_flattened(data, job), origin=data.origin)
        of_members = replace(codec, takes=member_takes, member_takes=())
        return flat._with_members(adapted(one, of_members, job) for one in flat)
    if isinstance(data, takes):
        if isinstance(data, Sweep) and not data.data.values.size:
            raise ConversionError("there is no data to write")
        if isinstance(data, Sweep):
            _refuse_nonsense(data, job)
        return cast(Model, data)
    if isinstance(data, Collection):
        return adapted(_only_member(data, job), codec, job)
    if Collection in takes and (isinstance(data, Sweep) or not member_takes):
        name = PurePath(job.name).stem or "data"
        return adapted(Collection({name: data}), codec, job)
    if isinstance(data, Sweep):
        return adapted(_other_sweep(data, codec, job), codec, job)
    return adapted(data._converted(job.dropped), codec, job)


def _refuse_nonsense(data: Sweep, job: Job) -> None:
    """Refuse data that no format allows, because the output could not conform."""
    if len(set(data.ports)) < len(data.ports) or any(port.number < 0 for port in data.ports):
        job.tolerate("ports that repeat or are negative", "give each port its own number")
    terms = np.array(list(set(data.conversions)), float).reshape(-1, 3)
    if not (np.isfinite(terms).all() and terms[:, 1].all()):
        job.tolerate("a frequency conversion that is undefined", "correct it")


def _other_sweep(data: Sweep, codec: Codec, job: Job) -> Sweep:
    if isinstance(data, NetworkData) and VnaData in codec.takes:
        for feature in missing(data, EVERYTHING - _NETWORK_ONLY):
            job.drop(feature.value)
        lost = missing(data, frozenset.union(*codec.holds.values())) if data.kind != "S" else []
        if Feature.REFERENCE_UNCERTAINTY in lost:
            job.drop(Feature.REFERENCE_UNCERTAINTY.value)
            data = data.replace(z_ref=data.z_ref.values)  # the file will state an exact reference
        return data.to_vna_data()
    if isinstance(data, VnaData) and NetworkData in codec.takes:
        network = data._matrix()
        for loss in data._outside_matrix():
            job.drop(loss)
        return network
    raise ConversionError(
        f"{job.format} cannot hold network or VNA data; choose a format such as touchstone, csv or "
        "sdatb with --to (format=)"
    )


def _flattened(collection: Collection, job: Job) -> Iterator[tuple[str, Sweep, Settings]]:
    for (name, member), settings in zip(collection.items(), collection._settings(), strict=True):
        while not isinstance(member, Sweep | Collection):
            member = member._converted(job.dropped)
        if isinstance(member, Collection):
            inner = list(_flattened(member, job))
            if len(inner) > 1:
                job.drop(NESTING)
            for inner_name, one, inner_settings in inner:
                whole_name = name if len(inner) == 1 else f"{name} {inner_name}"
                yield whole_name, one, {**settings, **inner_settings}
        else:
            yield name, member, settings


def _only_member(collection: Collection, job: Job) -> Model:
    if not len(collection):
        raise ConversionError("there is no data file inside")
    if len(collection) > 1:
        names = shortened(collection.names, 8, show=repr)
        raise ConversionError(
            f"{job.format} holds only one data set, but there are {len(collection)} ({names}); "
            "pick one with --member (collection[name]), or write to a folder or to a collection "
            "such as scolb"
        )
    if collection.variables:
        job.drop(Feature.VARIABLES.value)
    member: Model = collection[0]
    return member
