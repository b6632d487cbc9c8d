"""From the bytes of one record to its model, with all that is wrong in it."""

import math
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from vnaformats.diagnostics import Rule
from vnaformats.formats.a4m import rules
from vnaformats.formats.a4m.unpacking import Tree, unpack
from vnaformats.formats.a4m.user_fields import user_members
from vnaformats.formats.a4m.values import Fault, check_text, text_of, time_faults
from vnaformats.grammars.binary import a4m as grammar
from vnaformats.model.a4m.channel import A4mChannel
from vnaformats.model.a4m.log import A4mRecord
from vnaformats.model.a4m.results import moment_of

# An old record states no length. This is three times the longest that its ranges allow.
LONGEST_OLD_RECORD = 1 << 13
_TIME_FIELDS = ("year", "month", "day", "hour", "minute", "second")
_SWEEP_RULES = {
    "start_frequency": rules.START_FREQUENCY,
    "end_frequency": rules.END_FREQUENCY,
    "test_points": rules.TEST_POINTS,
    "active_channels": rules.ACTIVE_CHANNELS,
}


class Decoded(NamedTuple):
    """`record` is None if a fault is fatal. `size` is what the record claims, if that is known.

    `layout` and `length_counts_itself` are how it was read, to locate the faults by.
    """

    record: A4mRecord | None
    size: int | None
    faults: list[Fault]
    layout: Any
    length_counts_itself: int = 0


def decode(data: bytes, start: int = 0) -> Decoded:
    """The record at an offset. The data must go on for as long as the record or the file does."""
    head = data[start : start + 4]
    if int.from_bytes(head[:2], "little") not in grammar.VERSIONS:
        return _old_record(data[start : start + LONGEST_OLD_RECORD])
    header = unpack(grammar.VersionHeader, head)
    if header is None:
        return _failed(
            grammar.Record, None, rules.CUT_OFF, "the file ends inside a record's header"
        )
    size, left = header[0]["record_length"], len(data) - start
    if size > left:
        message = f"the record has {size:,} bytes, but the file ends after {left:,}"
        return _failed(grammar.Record, None, rules.CUT_OFF, message, "record_length")
    return _new_record(data[start : start + size])


def _new_record(data: bytes) -> Decoded:
    size, convention = len(data), _length_convention(data)
    if convention is None:
        if unpack(grammar.OldHeader, data) is None:
            message = f"a record cannot be {size} bytes long"
            return _failed(grammar.Record, None, rules.RECORD_LENGTH, message, "record_length")
        message = "the lengths of the user fields do not add up to that of the user record"
        return _failed(grammar.Record, size, rules.USER_LENGTH, message, "user_record_length")
    tree, used = unpack(grammar.Record, data, length_counts_itself=convention) or ({}, None)
    if used != size:
        contents = "more" if used is None else f"{used:,}"
        message = f"the record's length is {size:,} bytes, but its contents take {contents}"
        faults = [Fault(rules.RECORD_LENGTH, message, "record_length", fatal=True)]
        return Decoded(None, size, faults, grammar.Record, convention)
    faults = []
    if tree["user_record_length"] == 0:
        message = "the user record's length is 0, though its header takes 4 bytes"
        faults.append(Fault(rules.EMPTY_USER_RECORD, message, "user_record_length"))
    record = _record(tree, grammar.VERSIONS[tree["format_code"]], data, faults)
    return Decoded(record, size, faults, grammar.Record, convention)


def _length_convention(data: bytes) -> int | None:
    """The reading of the field lengths that fills the user record; the one with known codes."""
    unknown_codes = {}
    for convention in (0, 1):
        tree, end = unpack(grammar.UserOutline, data, length_counts_itself=convention) or ({}, 0)
        if not tree:
            continue
        stated = tree["user_record_length"] or grammar.USER_HEADER_SIZE
        if end - grammar.USER_HEADER_OFFSET == stated:
            codes = (field["code"] for field in tree["user_fields"])
            unknown_codes[convention] = sum(code not in grammar.FIELD_CONTENTS for code in codes)
            if not unknown_codes[convention]:
                break
    return min(unknown_codes, key=unknown_codes.__getitem__, default=None)


def _old_record(data: bytes) -> Decoded:
    layout = grammar.OldRecord
    header = unpack(grammar.OldHeader, data)
    if header is None:
        message = f"the file ends with too few bytes for a record ({len(data)})"
        return _failed(layout, None, rules.CUT_OFF, message)
    faults: list[Fault] = []
    _check_sweep(header[0], faults)
    out_of_range = any(fault.rule.severity == "error" for fault in faults)
    if not (out_of_range and _timestamp(header[0], []) is None):
        if whole := unpack(layout, data):
            faults.clear()
            record = _record(whole[0], "old", data[: whole[1]], faults)
            return Decoded(record, whole[1], faults, layout)
        if not out_of_range:
            message = f"the file ends {len(data):,} bytes into a record"
            return _failed(layout, None, rules.CUT_OFF, message)
        return Decoded(None, None, [fault._replace(fatal=True) for fault in faults], layout)
    message = "there is neither a format code here, nor the date and sweep of an old record"
    return _failed(layout, None, rules.NOT_A_RECORD, message)


def _failed(layout: Any, size: int | None, rule: Rule, message: str, path: str = "") -> Decoded:
    return Decoded(None, size, [Fault(rule, message, path, fatal=True)], layout)


def _record(tree: Tree, version: str, stored: bytes, faults: list[Fault]) -> A4mRecord | None:
    name = check_text(text_of(tree["type_name"]), "type_name", faults)
    timestamp = _timestamp(tree, faults)
    members = user_members(tree.get("user_fields", ()), version, faults)
    _check_sweep(tree, faults)
    channels: list[A4mChannel] = []
    for index, stored_channel in enumerate(tree["channels"]):
        if channel := _channel(stored_channel, f"channels[{index}].", faults):
            if any(other.name == channel.name for other in channels):
                message = f"channel {channel.name} is in the record twice"
                faults.append(Fault(rules.REPEATED_CHANNEL, message, f"channels[{index}].number"))
            channels.append(channel)
    if len(channels) < len(tree["channels"]):
        return None
    sweep = tree["start_frequency"], tree["end_frequency"]
    return A4mRecord(name, timestamp, *sweep, channels, version=version, stored=stored, **members)


def _timestamp(tree: Tree, faults: list[Fault]) -> datetime | None:
    parts = {name: tree[name].decode("latin-1") for name in _TIME_FIELDS if name in tree}
    moment = moment_of(*parts.values())
    if moment is None:
        faults += time_faults(parts)
    return moment


def _check_sweep(tree: Tree, faults: list[Fault]) -> None:
    before = len(faults)
    for name, rule in _SWEEP_RULES.items():
        lowest, highest = grammar.RANGES[name]
        if not lowest <= tree[name] <= highest:
            message = f"{name.replace('_', ' ')}: {tree[name]} is outside {lowest} to {highest}"
            faults.append(Fault(rule, message, name))
    start, end = tree["start_frequency"], tree["end_frequency"]
    if start >= end and len(faults) == before:
        message = f"the sweep starts at {start} Hz and ends at {end} Hz"
        faults.append(Fault(rules.SWEEP_ORDER, message, "end_frequency"))


def _channel(tree: Tree, path: str, faults: list[Fault]) -> A4mChannel | None:
    before = len(faults)
    name = _named(tree, "number", grammar.CHANNELS, rules.CHANNEL_NUMBER, path, faults)
    scale = _named(tree, "scale", grammar.SCALES, rules.SCALE, path, faults)
    form = _named(tree, "curve_format", grammar.CURVE_FORMATS, rules.CURVE_FORMAT, path, faults)
    if name is None or scale is None or len(faults) > before:
        return None
    gain, smoothing, top = tree["gain"], tree.get("smoothing", 0), tree.get("gain_product")
    if gain > grammar.HIGHEST_GAIN.get(name, gain):
        message = f"channel {name} has the gain {gain}, outside 0 to {grammar.HIGHEST_GAIN[name]}"
        faults.append(Fault(rules.GAIN, message, path + "gain", "its full scale is unknown"))
    if smoothing > (highest := grammar.RANGES["smoothing"][1]):
        message = f"the smoothing is {smoothing}, outside 0 to {highest}"
        faults.append(Fault(rules.SMOOTHING, message, path + "smoothing"))
    if top is not None and not math.isfinite(top):
        message, top = f"the gain product is {top}", None
        faults.append(Fault(rules.GAIN_PRODUCT, message, path + "gain_product", "it is not used"))
    for curve in ("counts", "unsmoothed_counts"):
        _check_counts(tree.get(curve), path + curve, faults)
    return A4mChannel(
        name,
        tree["counts"],
        scale=scale,
        gain=gain,
        smoothing=smoothing,
        unsmoothed_counts=tree.get("unsmoothed_counts"),
        curve_format=form,
        gain_product=top,
    )


def _named(
    tree: Tree, field: str, names: dict[int, str], rule: Rule, path: str, faults: list[Fault]
) -> str | None:
    """The name of a code that the meaning of a curve rests on. None if absent or undefined."""
    code = tree.get(field)
    if code is not None and code not in names:
        what = "channel number" if field == "number" else field.replace("_", " ")
        message = f"the {what} is {code}, outside {min(names)} to {max(names)}"
        faults.append(Fault(rule, message, path + field, fatal=True))
    return None if code is None else names.get(code)


def _check_counts(counts: Any, path: str, faults: list[Fault]) -> None:
    highest = grammar.RANGES["counts"][1]
    if counts is not None and np.maximum.reduce(counts, initial=0) > highest:
        first = int(np.argmax(counts > highest))
        message = f"point {first + 1} has the count {counts[first]}, outside 0 to {highest}"
        faults.append(Fault(rules.COUNT, message, path))
