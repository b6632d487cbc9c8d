"""Checks the stored channels of a record and converts them to models."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from vnaformats.formats.a4m import rules
from vnaformats.formats.a4m.values import (
    Fault,
    inside,
    range_faults,
    ranges_in,
    remembered,
    unchecked,
)
from vnaformats.grammars.binary import a4m as grammar
from vnaformats.grammars.binary import a4m_codes as codes
from vnaformats.model.a4m.channel import COUNT_TYPE, A4mChannel
from vnaformats.model.arrays import Array
from vnaformats.parsing.binary.compiler import Tree

# The members of an A4mChannel, without its curves.
Settings = dict[str, Any]

_LOWEST_COUNT, _HIGHEST_COUNT = codes.RANGES["counts"]
_CURVE_FORMATS = codes.CURVE_FORMATS | {None: None}
_RANGES = ranges_in(grammar.Channel)
_SUBJECTS = {
    "number": "the channel number",
    "scale": "the scale",
    "curve_format": "the curve format",
    "smoothing": "the smoothing code",
}


def check_channels(stored: list[Tree], faults: list[Fault]) -> list[Settings] | None:
    """The settings of each channel, or None if one of them has a fatal fault."""
    # Check all curves of a record at once, because on short arrays the overhead of a NumPy call is
    # larger than the work itself.
    curves = [one["counts"] for one in stored]
    curves += [raw for one in stored if (raw := one.get("unsmoothed_counts")) is not None]
    counts_are_sound = not curves or _are_in_range(np.concatenate(curves))
    found, names = [], []
    for index, tree in enumerate(stored):
        get = tree.get
        settings, own_faults = _settings(
            tree["number"],
            tree["scale"],
            get("curve_format"),
            tree["gain"],
            get("smoothing", 0),
            get("gain_product"),
        )
        if own_faults:
            faults += inside(f"channels[{index}]", own_faults)
        if settings is None:
            continue
        if not counts_are_sound:
            faults += inside(f"channels[{index}]", _count_faults(tree))
        if (name := settings["name"]) in names:
            message = f"channel {name} occurs twice in the record"
            faults.append(Fault(rules.REPEATED_CHANNEL, message, f"channels[{index}].number"))
        names.append(name)
        found.append(settings)
    return found if len(found) == len(stored) else None


def channel_of(tree: Tree, settings: Settings) -> A4mChannel:
    members = settings.copy()
    members["counts"] = tree["counts"].astype(COUNT_TYPE)
    if (unsmoothed := tree.get("unsmoothed_counts")) is not None:
        members["unsmoothed_counts"] = unsmoothed.astype(COUNT_TYPE)
    return unchecked(A4mChannel, members)


@remembered
def _settings(
    number: int, scale: int, form: int | None, gain: int, smoothing: int, top: float | None
) -> tuple[Settings | None, list[Fault]]:
    """Return the settings and their faults. The settings are None if the curve is ambiguous."""
    defining = {"number": number, "scale": scale, "curve_format": form}
    if faults := range_faults(_RANGES, defining, _SUBJECTS):
        return None, [fault._replace(fatal=True) for fault in faults]
    name = codes.CHANNELS[number]
    if (gains := codes.TOPS[name]) and gain not in gains:
        message = f"channel {name} has the gain code {gain}, outside {min(gains)} to {max(gains)}"
        faults.append(Fault(rules.GAIN, message, "gain", "its full scale is unknown"))
    others = {"gain": gain, "smoothing": smoothing, "gain_product": top}
    faults += range_faults(_RANGES, others, _SUBJECTS)
    if top is not None and not math.isfinite(top):
        message, top = f"the gain product is {top}", None
        faults.append(
            Fault(rules.GAIN_PRODUCT, message, "gain_product", "the gain product is ignored")
        )
    members = {
        "name": name,
        "counts": None,
        "scale": codes.SCALES[scale],
        "gain": gain,
        "smoothing": smoothing,
        "unsmoothed_counts": None,
        "curve_format": _CURVE_FORMATS[form],
        "gain_product": top,
    }
    return members, faults


def _are_in_range(counts: Array) -> bool:
    if not len(counts):
        return True
    if (_LOWEST_COUNT > 0 or counts.dtype.kind != "u") and counts.min() < _LOWEST_COUNT:
        return False
    return bool(counts.item(counts.argmax()) <= _HIGHEST_COUNT)  # argmax is quicker than max


def _count_faults(tree: Tree) -> Iterator[Fault]:
    for name in ("counts", "unsmoothed_counts"):
        if (counts := tree.get(name)) is not None and not _are_in_range(counts):
            first = int(np.argmax((counts < _LOWEST_COUNT) | (counts > _HIGHEST_COUNT)))
            message = f"point {first + 1} has the count {counts[first]}"
            yield Fault(
                rules.COUNT, f"{message}, outside {_LOWEST_COUNT} to {_HIGHEST_COUNT}", name
            )
