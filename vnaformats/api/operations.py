"""The operations that take several networks. Each network may also be given as a file."""

# Where the format or the model is known, the result has a narrower type than SomeModel.
# mypy: disable-error-code="overload-overlap"

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar, overload

from vnaformats.api.arguments import ModelOrFile, as_network, as_sweeps, is_file
from vnaformats.model.base import Model
from vnaformats.model.network import NetworkData, Sweep, VnaData
from vnaformats.model.transforms import assembling, averaging, cascading, merging
from vnaformats.model.transforms.resampling import Keep

if TYPE_CHECKING:
    from vnaformats.model.some_model import SomeModel

AnySweep = TypeVar("AnySweep", NetworkData, VnaData)


@overload
def merge(bands: Iterable[AnySweep], keep: Keep | None = None) -> AnySweep: ...
@overload
def merge(bands: Iterable[ModelOrFile] | ModelOrFile, keep: Keep | None = None) -> "SomeModel": ...
def merge(bands: Iterable[ModelOrFile] | ModelOrFile, keep: Keep | None = None) -> Sweep:
    """Join measurements of one device in several bands into one sweep, in order of frequency.

    The bands must have the same ports and reference impedances. Where they have different values
    at the same frequency, `keep` must choose the "first", the "last" or their "mean".
    """
    if isinstance(keep, Model | os.PathLike):
        raise TypeError("give the bands as one list, as in merge([low, high])")
    return merging.merge(_all_sweeps(bands), keep)


@overload
def mean(sweeps: Iterable[AnySweep]) -> AnySweep: ...
@overload
def mean(sweeps: Iterable[ModelOrFile] | ModelOrFile) -> "SomeModel": ...
def mean(sweeps: Iterable[ModelOrFile] | ModelOrFile) -> Sweep:
    """The mean of n repeated sweeps, with its type A uncertainty, named "Repeatability".

    That is the sample covariance divided by n, between all parameters and frequencies, with n - 1
    degrees of freedom. It comes on top of the uncertainty that the sweeps have. They need the same
    frequencies, ports and reference impedances.
    """
    return averaging.mean(_all_sweeps(sweeps))


def assemble(parts: Mapping[tuple[int, ...], ModelOrFile], keep: Keep | None = None) -> NetworkData:
    """An N-port from measurements of some of its ports, as in `{(1, 2): a, (1, 3): b, (2, 3): c}`.

    Each key says which ports of the device were on ports 1, 2, ... of that measurement. The other
    ports are taken to have been terminated in their reference impedance. Where a parameter was
    measured more than once, `keep` must choose the "first", the "last" or their "mean". A parameter
    that was never measured is zero, and is marked as `unmeasured`.
    """
    if not isinstance(parts, Mapping) or not all(isinstance(key, tuple) for key in parts):
        raise TypeError("give each measurement under its ports, as in {(1, 2): a, (1, 3): b}")
    return assembling.assemble({ports: as_network(one) for ports, one in parts.items()}, keep)


def cascade(a: ModelOrFile, b: ModelOrFile, *more: ModelOrFile) -> NetworkData:
    """The S-parameters of networks in a chain: port 2 of each is connected to port 1 of the next.

    For 2N-ports, ports N + 1 to 2N are connected to ports 1 to N of the next, as in scikit-rf. The
    last network may be a load with N ports. The networks must have the same frequencies, and
    connected ports must have the same reference impedance. The uncertainty is propagated, including
    the correlation between the networks.
    """
    return cascading.cascade([as_network(one) for one in (a, b, *more)])


def deembed(
    measured: ModelOrFile, left: ModelOrFile | None = None, right: ModelOrFile | None = None
) -> NetworkData:
    """Remove fixtures from a measurement, and return the device between them.

    `cascade(left, device, right)` is the measured network, so port 2 of `left` and port 1 of
    `right` face the device. A fixture may be any 2N-port, and a load has only a left fixture. The
    uncertainty is propagated, including the correlation between the networks.
    """
    fixtures = [None if one is None else as_network(one) for one in (left, right)]
    return cascading.deembed(as_network(measured), *fixtures)


def _all_sweeps(given: Iterable[ModelOrFile] | ModelOrFile) -> list[Sweep]:
    sources: Any = [given] if isinstance(given, Model) or is_file(given) else given
    return [sweep for source in sources for sweep in as_sweeps(source)]
