"""Writes an A4M log, using the grammar."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from vnaformats.diagnostics import quoted
from vnaformats.formats.a4m.assembly import code_of, field_data, new_record
from vnaformats.formats.a4m.field_names import TIME_WIDTHS
from vnaformats.formats.a4m.records import decode
from vnaformats.formats.a4m.user_fields import READING_NAMES, VERDICT_NAMES
from vnaformats.formats.core.codec import Job
from vnaformats.grammars.binary import a4m as grammar
from vnaformats.grammars.binary import a4m_codes as codes
from vnaformats.grammars.binary.a4m_codes import FIRST_YEAR, OLD
from vnaformats.model.a4m.channel import A4mChannel
from vnaformats.model.a4m.log import A4mLog, A4mRecord
from vnaformats.model.a4m.results import A4mErrorCode, A4mResults
from vnaformats.model.errors import ConversionError
from vnaformats.parsing.binary.compiler import Tree, compiled
from vnaformats.parsing.binary.plan import Unwritable

MIXED = "mixed"
_TYPE_NAME_WIDTH = grammar.width_of(grammar.OldHeader.type_name)
_USER_ID_WIDTH = grammar.width_of(grammar.TestResults.subcon.user_id)


def write(log: A4mLog, job: Job, *, length_counts_itself: bool | None = None) -> Iterator[bytes]:
    """Write a log. An unchanged record keeps its original bytes, including any padding."""
    if length_counts_itself not in (None, True, False):
        raise ValueError(
            f"length_counts_itself must be True or False, not {length_counts_itself!r}"
        )
    if not log.records:
        raise ConversionError("there is no record to write")
    if log.skipped:
        job.drop(f"{sum(map(len, log.skipped)):,} bytes that could not be read")
    for index, record in enumerate(log.records):
        if job.version != MIXED:
            record = replace(record, version=str(job.version))
        read = decode(record.stored)
        convention = read.length_counts_itself
        if length_counts_itself in (None, convention) and read.record == record:
            yield record.stored
            continue
        if length_counts_itself is not None:
            convention = int(length_counts_itself)
        try:
            yield _Builder(record, job).build(convention)
        except (_Unfit, Unwritable) as error:
            raise ConversionError(f"record {index} cannot be written: {error}") from None


class _Unfit(Exception):
    """Raised for a member of a record that the layout cannot store."""


class _Builder:
    """Builds the bytes of one record, and reports any lost information to the job."""

    def __init__(self, record: A4mRecord, job: Job) -> None:
        self.record, self.job = record, job

    def build(self, convention: int) -> bytes:
        """Build the record, and check it by reading it back."""
        tree = self._tree()
        if self.record.version == OLD:
            data = compiled(grammar.OldRecord).write(tree)
        else:
            tree["format_code"] = code_of(codes.VERSIONS, self.record.version)
            data = new_record(tree, self._user_fields(), convention)
        for fault in decode(data).faults:
            if fault.fatal:
                raise _Unfit(fault.message)
            if fault.rule.severity == "error":
                remedy = f"{fault.message}; --force (force=True) writes it anyway"
                self.job.tolerate(f"a record that breaks {fault.rule.code}", remedy)
        return data

    def _tree(self) -> Tree:
        record, moment = self.record, self.record.timestamp
        if moment is not None and not FIRST_YEAR <= moment.year < FIRST_YEAR + 100:
            self.job.alter(
                f"the year {moment.year}",
                f"it can store only the years {FIRST_YEAR} to {FIRST_YEAR + 99}",
            )
        if moment is not None and (moment.microsecond or moment.tzinfo):
            self.job.drop("fractions of a second and time zones")
        if record.version == OLD:
            self._drop_if(moment and moment.second, "seconds of the time")
            self._drop_if(list(self._user_fields()), "serial numbers, results and other user data")
        time = {
            name: _digits(moment, name, width) if moment else b" " * width
            for name, width in TIME_WIDTHS.items()
        }
        return time | {
            "type_name": self._text(record.type_name, _TYPE_NAME_WIDTH, "type name"),
            "start_frequency": _whole(record.start_frequency),
            "end_frequency": _whole(record.end_frequency),
            "test_points": record.points,
            "active_channels": len(record.channels),
            "channels": [self._channel(channel) for channel in record.channels],
        }

    def _channel(self, channel: A4mChannel) -> Tree:
        version, top = self.record.version, channel.assumed_top()
        if version == "3.0" and top is None:
            raise _Unfit(f"channel {channel.name} needs a gain_product in version 3.0")
        if version != "3.0":
            self._drop_if(top != channel.assumed_top("gain_table"), "gain products")
            if channel.curve_format not in (None, "absolute"):
                self.job.alter("that a curve is relative", "write version 3.0 instead")
        self._drop_if(version == OLD and channel.smoothing, "smoothing and unsmoothed curves")
        return vars(channel) | {
            "number": _code(codes.CHANNELS, channel.name, "channel"),
            "scale": _code(codes.SCALES, channel.scale, "scale"),
            "curve_format": _code(codes.CURVE_FORMATS, channel.curve_format or "absolute", ""),
            "gain_product": top,
        }

    def _user_fields(self) -> Iterator[tuple[int, bytes]]:
        for code, data in self._known_fields():
            yield code, field_data(code, data)
        yield from self.record.unknown_fields

    def _known_fields(self) -> Iterator[tuple[int, Tree]]:
        record = self.record
        if record.serial_number is not None:
            size = codes.SERIAL_NUMBER_SIZES.get(record.version, len(record.serial_number))
            text = self._text(record.serial_number, size, "serial number")
            yield codes.SERIAL_NUMBER, {"text": text}
        if record.results is not None:
            yield codes.TEST_RESULTS, self._results(record.results)
        if record.user_verdict is not None:
            verdict = _code(codes.USER_VERDICTS, record.user_verdict, "operator's verdict")
            yield codes.USER_REJECT, {"verdict": verdict}
        if record.error_code is not None:
            stored = (codes.NOT_USED if code is None else code for code in record.error_code)
            yield codes.ERROR_CODE, dict(zip(A4mErrorCode._fields, stored, strict=True))
        if record.microphones:
            yield codes.SPL, self._microphones()

    def _results(self, results: A4mResults) -> Tree:
        """Use the smallest variant of the results field that holds every verdict and reading."""
        unknown = {*results.verdicts} - {*VERDICT_NAMES} | {*results.readings} - {*READING_NAMES}
        if unknown:
            raise _Unfit(f"the results have no field {min(unknown)!r}")
        given = results.verdicts.keys() | results.readings.keys()
        fields = [*grammar.VERDICT_FIELDS, *grammar.READING_FIELDS]
        options = {grammar.option_of(field) for field in fields if field.name in given} | {None}
        tree: Tree = dict.fromkeys(field.name for field in fields)
        for field in fields:
            name = field.name
            if grammar.option_of(field) not in options:
                continue
            if name in VERDICT_NAMES:
                tree[name] = _code(codes.VERDICTS, results.verdicts.get(name), "verdict")
            else:
                text, width = results.readings.get(name), grammar.width_of(field)
                tree[name] = self._text("*" if text in (None, "") else str(text), width, "reading")
        user_id = self._text(results.user_id, _USER_ID_WIDTH, "user ID")
        return tree | {"user_id": user_id, "separator": codes.SEPARATOR}

    def _microphones(self) -> Tree:
        if unknown := self.record.microphones.keys() - codes.MICROPHONES.keys():
            raise _Unfit(f"channel {min(unknown)} cannot have a microphone")
        tree: Tree = {}
        for name, key in codes.MICROPHONES.items():
            on, figure = self.record.microphones.get(name, (False, 0.0))
            tree[f"on_{key}"] = int(on)
            tree[f"sensitivity_{key}"] = float("nan") if figure is None else figure
        return tree

    def _text(self, text: str, width: int, what: str) -> bytes:
        raw = text.encode("latin-1", "replace").replace(b"\0", b"?")
        if len(raw) > width:
            self.job.alter(f"the {what} {quoted(text)}", f"the field holds only {width} characters")
        self._drop_if(raw.decode("latin-1") != text, "characters outside Latin-1 (written as '?')")
        return raw[:width].ljust(width)

    def _drop_if(self, present: object, what: str) -> None:
        if present:
            self.job.drop(what)


def _code(meanings: Mapping[Any, str | None], meaning: str | None, what: str) -> Any:
    if meaning not in meanings.values():
        known = ", ".join(map(repr, meanings.values()))
        raise _Unfit(f"the {what} is {meaning!r}, not one of {known}")
    return code_of(meanings, meaning)


def _digits(moment: datetime, part: str, width: int) -> bytes:
    """Format one part of a date or time in `width` digits. A year loses its century."""
    return str(getattr(moment, part)).zfill(width)[-width:].encode()


def _whole(hertz: float) -> int:
    if not float(hertz).is_integer():
        raise _Unfit(f"a sweep must start and end at a whole number of hertz, not at {hertz} Hz")
    return int(hertz)
