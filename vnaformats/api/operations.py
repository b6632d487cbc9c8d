"""The operations that take several networks. Each network may also be given as a file."""

import os
from collections.abc import Iterable
from typing import Any

from vnaformats.api.arguments import ModelOrFile, as_network, as_sweeps, is_file
from vnaformats.model.base import Model
from vnaformats.model.network import NetworkData
from vnaformats.model.transforms import cascading, merging
from vnaformats.model.transforms.resampling import Keep


def merge(bands: Iterable[ModelOrFile] | ModelOrFile, keep: Keep | None = None) -> Any:
    """Join measurements of one device in several bands into one sweep, in order of frequency.

    The bands must have the same ports and reference impedances. Where they have different values
    at the same frequency, `keep` must choose the "first", the "last" or their "mean".
    """
    if isinstance(keep, Model | os.PathLike):
        raise TypeError("give the bands as one list, as in merge([low, high])")
    given: Any = [bands] if isinstance(bands, Model) or is_file(bands) else bands
    return merging.merge([sweep for band in given for sweep in as_sweeps(band)], keep)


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
