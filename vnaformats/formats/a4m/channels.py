"""From the stored channels of a record to their models, with all that is wrong in them."""

import math

import numpy as np

from vnaformats.formats.a4m import rules
from vnaformats.formats.a4m.values import Fault
from vnaformats.grammars.binary import a4m_codes as codes
from vnaformats.model.a4m.channel import A4mChannel
from vnaformats.model.arrays import Array
from vnaformats.parsing.binary.compiler import Tree

_CURVES = ("counts", "unsmoothed_counts")
_LOWEST_COUNT, _HIGHEST_COUNT = codes.RANGES["counts"]
# The codes that the meaning of a curve depends on.
_DECISIVE = {
    "number": (codes.CHANNELS, rules.CHANNEL_NUMBER, "channel number"),
    "scale": (codes.SCALES, rules.SCALE, "scale"),
    "curve_format": (codes.CURVE_FORMATS | {None: None}, rules.CURVE_FORMAT, "curve format"),
}
_CURVE_FORMATS = _DECISIVE["curve_format"][0]


def channels_of(stored: list[Tree], faults: list[Fault]) -> list[A4mChannel] | None:
    """None if a channel has a fatal fault."""
    # All curves of a record are checked at once, since a NumPy call takes longer than its work.
    curves = [curve for one in stored for name in _CURVES if (curve := one.get(name)) is not None]
    counts_are_sound = not curves or _are_in_range(np.concatenate(curves))
    channels, names = [], []
    for index, tree in enumerate(stored):
        channel = _channel(tree, index, faults)
        if channel is None:
            continue
        if not counts_are_sound:
            _check_counts(tree, index, faults)
        if channel.name in names:
            message = f"channel {channel.name} is in the record twice"
            faults.append(Fault(rules.REPEATED_CHANNEL, message, f"channels[{index}].number"))
        channels.append(channel)
        names.append(channel.name)
    return channels if len(channels) == len(stored) else None


def _channel(tree: Tree, index: int, faults: list[Fault]) -> A4mChannel | None:
    try:
        name, scale = codes.CHANNELS[tree["number"]], codes.SCALES[tree["scale"]]
        form = _CURVE_FORMATS[tree.get("curve_format")]
    except KeyError:
        faults += _undefined_codes(tree, index)
        return None
    gain, smoothing, top = tree["gain"], tree.get("smoothing", 0), tree.get("gain_product")
    if (gains := codes.TOPS[name]) and gain not in gains:
        message = f"channel {name} has the gain code {gain}, outside {min(gains)} to {max(gains)}"
        assumed = "its full scale is unknown"
        faults.append(Fault(rules.GAIN, message, f"channels[{index}].gain", assumed))
    if smoothing not in codes.SMOOTHINGS:
        message = f"the smoothing code is {smoothing}, outside 0 to {max(codes.SMOOTHINGS)}"
        faults.append(Fault(rules.SMOOTHING, message, f"channels[{index}].smoothing"))
    if top is not None and not math.isfinite(top):
        message, top, path = f"the gain product is {top}", None, f"channels[{index}].gain_product"
        faults.append(Fault(rules.GAIN_PRODUCT, message, path, "it is not used"))
    unsmoothed = tree.get("unsmoothed_counts")
    return A4mChannel._unchecked(
        {
            "name": name,
            "counts": tree["counts"].astype(np.int32),
            "scale": scale,
            "gain": gain,
            "smoothing": smoothing,
            "unsmoothed_counts": None if unsmoothed is None else unsmoothed.astype(np.int32),
            "curve_format": form,
            "gain_product": top,
        }
    )


def _undefined_codes(tree: Tree, index: int) -> list[Fault]:
    faults = []
    for field, (names, rule, what) in _DECISIVE.items():
        if tree.get(field) not in names:
            defined = ", ".join(str(code) for code in names if code is not None)
            message = f"the {what} is {tree[field]}, not one of {defined}"
            faults.append(Fault(rule, message, f"channels[{index}].{field}", fatal=True))
    return faults


def _are_in_range(counts: Array) -> bool:
    if not len(counts):
        return True
    can_be_too_low = _LOWEST_COUNT > 0 or counts.dtype.kind != "u"
    return counts[counts.argmax()] <= _HIGHEST_COUNT and not (  # argmax is quicker than max
        can_be_too_low and counts.min() < _LOWEST_COUNT
    )


def _check_counts(tree: Tree, index: int, faults: list[Fault]) -> None:
    for name in _CURVES:
        if (counts := tree.get(name)) is not None and not _are_in_range(counts):
            first = int(np.argmax((counts < _LOWEST_COUNT) | (counts > _HIGHEST_COUNT)))
            message = f"point {first + 1} has the count {counts[first]}"
            message += f", outside {_LOWEST_COUNT} to {_HIGHEST_COUNT}"
            faults.append(Fault(rules.COUNT, message, f"channels[{index}].{name}"))
