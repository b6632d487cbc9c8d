"""Checks the bytes of one record and converts them to a model."""

from datetime import datetime
from operator import itemgetter
from typing import Any, NamedTuple

from vnaformats.diagnostics import Rule
from vnaformats.formats.a4m import rules
from vnaformats.formats.a4m.channels import channel_of, check_channels
from vnaformats.formats.a4m.field_names import TIME_FIELDS
from vnaformats.formats.a4m.record_starts import HAS_FORMAT_CODE
from vnaformats.formats.a4m.user_fields import add_user_members
from vnaformats.formats.a4m.values import (
    Fault,
    check_text,
    range_faults,
    ranges_in,
    remembered,
    text_of,
    time_faults,
    unchecked,
)
from vnaformats.grammars.binary import a4m as grammar
from vnaformats.grammars.binary import a4m_codes as codes
from vnaformats.model.a4m.log import A4mRecord
from vnaformats.model.a4m.results import moment_of
from vnaformats.parsing.binary.compiler import Tree, compiled

_VERSION_HEADER, _OLD_HEADER = compiled(grammar.VersionHeader), compiled(grammar.OldHeader)
_RECORD, _OLD_RECORD = compiled(grammar.Record), compiled(grammar.OldRecord)
_USER_OUTLINE = compiled(grammar.UserOutline)
_FIELD_HEAD_SIZE = grammar.LENGTH_SIZE + grammar.CODE_SIZE
# An old record has no length field. This limit is three times the longest valid old record.
LONGEST_OLD_RECORD = 1 << 13
_SWEEP_RANGES = ranges_in(grammar.OldHeader)
_sweep_in, _type_name = itemgetter(*_SWEEP_RANGES), remembered(text_of)


class Decoded(NamedTuple):
    """The result of decoding one record.

    `record` is None if a fault is fatal. `size` is the length that the record claims, if known.
    `layout` and `length_counts_itself` say how it was read, which is needed to locate the faults.
    """

    record: A4mRecord | None
    size: int | None
    faults: list[Fault]
    layout: Any
    length_counts_itself: int = 0


def decode(data: bytes, start: int = 0, *, curves: bool = True) -> Decoded:
    """Decode the record at an offset.

    `data` must reach to the end of the record or of the file. If `curves` is false, the channels
    are checked but left out of the record, which is quicker.
    """
    if not HAS_FORMAT_CODE.match(data, start):
        return _old_record(data[start : start + LONGEST_OLD_RECORD], curves)
    header = _VERSION_HEADER.read(data, start)
    if header and header[0]["format_code"] not in codes.VERSIONS:
        return _old_record(data[start : start + LONGEST_OLD_RECORD], curves)
    if header is None:
        return _failed(
            grammar.Record, None, rules.CUT_OFF, "the file ends inside a record's header"
        )
    size, left = header[0]["record_length"], len(data) - start
    if size > left:
        message = f"the record has {size:,} bytes, but the file ends after {left:,}"
        return _failed(grammar.Record, None, rules.CUT_OFF, message, "record_length")
    return _new_record(data[start : start + size], curves)


def _new_record(data: bytes, curves: bool) -> Decoded:
    for convention in (0, 1):
        tree, used = _RECORD.read(data, length_counts_itself=convention) or ({}, None)
        if used == len(data) and _unknown_codes(tree) == 0:
            return _whole_record(tree, data, convention, curves)
    return _doubtful_record(data, curves)


def _doubtful_record(data: bytes, curves: bool) -> Decoded:
    """Decode a record that is damaged, or that has user fields with unknown codes."""
    size, convention = len(data), _length_convention(data)
    if convention is None:
        if _OLD_HEADER.read(data) is None:
            message = f"a record cannot be {size} bytes long"
            return _failed(grammar.Record, None, rules.RECORD_LENGTH, message, "record_length")
        message = "the lengths of the user fields do not add up to the length of the user record"
        return _failed(grammar.Record, size, rules.USER_LENGTH, message, "user_record_length")
    tree, used = _RECORD.read(data, length_counts_itself=convention) or ({}, None)
    if used == size:
        return _whole_record(tree, data, convention, curves)
    contents = "more" if used is None else f"{used:,}"
    message = f"the record's length is {size:,} bytes, but its contents take {contents}"
    faults = [Fault(rules.RECORD_LENGTH, message, "record_length", fatal=True)]
    return Decoded(None, size, faults, grammar.Record, convention)


def _whole_record(tree: Tree, data: bytes, convention: int, curves: bool) -> Decoded:
    faults = []
    if tree["user_record_length"] == 0:
        message = f"the user record's length is 0 instead of {grammar.USER_HEADER_SIZE}"
        faults.append(Fault(rules.EMPTY_USER_RECORD, message, "user_record_length"))
    record = _record(tree, codes.VERSIONS[tree["format_code"]], data, faults, curves)
    return Decoded(record, len(data), faults, grammar.Record, convention)


def _length_convention(data: bytes) -> int | None:
    """Decide whether the length of a user field includes the length field itself (1) or not (0).

    The fields must fill the user record exactly. If both conventions fit, the one that gives fewer
    unknown codes is chosen. If neither fits, the result is None.
    """
    unknown = {}
    for convention in (0, 1):
        outline = _USER_OUTLINE.read(data, length_counts_itself=convention)
        if outline and (count := _unknown_codes(outline[0])) is not None:
            unknown[convention] = count
    return min(unknown, key=unknown.__getitem__, default=None)


def _unknown_codes(tree: Tree) -> int | None:
    """How many user fields have an unknown code, or None if they do not fill the user record."""
    unknown, length = 0, grammar.USER_HEADER_SIZE
    for field in tree["user_fields"]:
        unknown += field["code"] not in grammar.FIELD_CONTENTS
        length += _FIELD_HEAD_SIZE + field["size"]
    return unknown if length == (tree["user_record_length"] or grammar.USER_HEADER_SIZE) else None


def _old_record(data: bytes, curves: bool) -> Decoded:
    layout = grammar.OldRecord
    header = _OLD_HEADER.read(data)
    if header is None:
        message = f"the file ends with too few bytes for a record ({len(data)})"
        return _failed(layout, None, rules.CUT_OFF, message)
    faults = list(_sweep_faults(_sweep_in(header[0])))
    out_of_range = any(fault.rule.severity == "error" for fault in faults)
    if not (out_of_range and _timestamp(header[0], []) is None):
        if whole := _OLD_RECORD.read(data):
            faults.clear()
            record = _record(whole[0], codes.OLD, data[: whole[1]], faults, curves)
            return Decoded(record, whole[1], faults, layout)
        if not out_of_range:
            message = f"the file ends inside a record, after {len(data):,} of its bytes"
            return _failed(layout, None, rules.CUT_OFF, message)
        return Decoded(None, None, [fault._replace(fatal=True) for fault in faults], layout)
    message = "no record starts here: there is no format code, and no header of an old record"
    return _failed(layout, None, rules.NOT_A_RECORD, message)


def _failed(layout: Any, size: int | None, rule: Rule, message: str, path: str = "") -> Decoded:
    return Decoded(None, size, [Fault(rule, message, path, fatal=True)], layout)


def _record(
    tree: Tree, version: str, stored: bytes, faults: list[Fault], curves: bool
) -> A4mRecord | None:
    members = {
        "type_name": check_text(_type_name(tree["type_name"]), "type_name", faults),
        "timestamp": _timestamp(tree, faults),
        "start_frequency": tree["start_frequency"],
        "end_frequency": tree["end_frequency"],
        "channels": (),
        "version": version,
        "serial_number": None,
        "results": None,
        "user_verdict": None,
        "error_code": None,
        "microphones": {},
        "unknown_fields": (),
        "stored": stored,
    }
    if fields := tree.get("user_fields"):
        add_user_members(members, fields, faults)
    faults += _sweep_faults(_sweep_in(tree))
    if (settings := check_channels(tree["channels"], faults)) is None:
        return None
    if curves:
        members["channels"] = tuple(map(channel_of, tree["channels"], settings))
    return unchecked(A4mRecord, members)


def _timestamp(tree: Tree, faults: list[Fault]) -> datetime | None:
    day = _day(tree["year"], tree["month"], tree["day"])
    hour, minute, second = tree["hour"], tree["minute"], tree.get("second", b"0")
    if day and (hour + minute + second).isdigit():  # the usual case, without padding
        try:
            return datetime(day.year, day.month, day.day, int(hour), int(minute), int(second))
        except ValueError:
            pass
    parts = {name: tree[name].decode("latin-1") for name in TIME_FIELDS if name in tree}
    moment = moment_of(*parts.values())
    if moment is None:
        faults += time_faults(parts)
    return moment


@remembered
def _day(*year_month_day: bytes) -> datetime | None:
    return moment_of(*(part.decode("latin-1") for part in year_month_day), "0", "0")


@remembered
def _sweep_faults(values: tuple[int, ...]) -> list[Fault]:
    sweep = dict(zip(_SWEEP_RANGES, values, strict=True))
    faults = range_faults(_SWEEP_RANGES, sweep, {})
    start, end = sweep["start_frequency"], sweep["end_frequency"]
    if start >= end and not faults:
        message = f"the sweep starts at {start} Hz and ends at {end} Hz"
        faults.append(Fault(rules.SWEEP_ORDER, message, "end_frequency"))
    return faults
