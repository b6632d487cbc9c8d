"""Lets public functions accept a path, or a container with one data file, in place of a model."""

import os

from vnaformats.api.reading import read
from vnaformats.formats.core.losses import warn_of
from vnaformats.formats.core.members import measured
from vnaformats.io.source import Readable
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import NetworkData, Sweep

ModelOrFile = Model | Readable


def is_file(given: object) -> bool:
    return isinstance(given, str | os.PathLike | bytes | bytearray) or hasattr(given, "read")


def as_model(given: ModelOrFile) -> Model:
    """A model as it is, or the model of a path, bytes or an open file."""
    if isinstance(given, Model):
        return given
    is_skrf = type(given).__module__.startswith("skrf")  # its Network has a method `read`
    if is_skrf or not is_file(given):
        advice = "; convert it with from_skrf()" if is_skrf else ""
        raise TypeError(
            f"expected a model such as NetworkData, or a file, not {type(given).__name__}{advice}"
        )
    model: Model = read(given)
    return model


def as_sweeps(given: ModelOrFile) -> list[Sweep]:
    """All the network and VNA data in a model or a file, including CITI, IVI and containers."""
    remarks: list[str] = []
    found = measured(as_model(given), remarks)
    warn_of(remarks)
    if isinstance(found, Collection):
        return [sweep for member in found for sweep in as_sweeps(member)]
    return [found]


def as_sweep(given: ModelOrFile) -> Sweep:
    """The one set of network or VNA data in a model or a file."""
    found = as_sweeps(given)
    if not found:
        raise ConversionError("there is no data file inside")
    if len(found) > 1:
        raise ConversionError(
            f"there are {len(found)} data sets, but exactly one is needed; read the file and pick "
            "a member by its name or position, as in read(path)[0]"
        )
    return found[0]


def as_network(given: ModelOrFile) -> NetworkData:
    """The one network in a model or a file."""
    return as_sweep(given).to_network()
