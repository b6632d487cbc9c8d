"""From the model of a log to its bytes, through the grammar."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import construct as cs

from vnaformats.diagnostics import quoted
from vnaformats.formats.a4m.records import decode
from vnaformats.formats.a4m.unpacking import Tree
from vnaformats.formats.a4m.user_fields import READING_NAMES, VERDICT_NAMES, field_data
from vnaformats.formats.core.codec import Job
from vnaformats.grammars.binary import a4m as grammar
from vnaformats.model.a4m.channel import A4mChannel
from vnaformats.model.a4m.log import A4mLog, A4mRecord
from vnaformats.model.a4m.results import FIRST_YEAR, A4mResults
from vnaformats.model.errors import ConversionError

MIXED = "mixed"
_TIME_FORMS = {"month": "%m", "day": "%d", "year": "%y", "hour": "%H", "minute": "%M"}


def write(log: A4mLog, job: Job, *, length_counts_itself: bool | None = None) -> Iterator[bytes]:
    """A record that is as it was read keeps its bytes, down to the padding of its text."""
    if length_counts_itself not in (None, True, False):
        raise ValueError(f"length_counts_itself is True or False, not {length_counts_itself!r}")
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
        except (_Unfit, cs.ConstructError) as error:
            reason = str(error).rpartition("\n")[2]
            raise ConversionError(f"record {index} cannot be written: {reason}") from None


class _Unfit(Exception):
    """A member of a record that the layout has no form for."""


class _Builder:
    """Makes the bytes of one record, and tells the job what they leave out."""

    def __init__(self, record: A4mRecord, job: Job) -> None:
        self.record, self.job = record, job

    def build(self, convention: int) -> bytes:
        """The record's bytes, which are checked by reading them."""
        tree = self._tree()
        if self.record.version == "old":
            data = bytes(grammar.OldRecord.build(tree))
        else:
            data = self._new_record(tree, convention)
        for fault in decode(data).faults:
            if fault.fatal:
                raise _Unfit(fault.message)
            if fault.rule.severity == "error":
                remedy = f"{fault.message}; --force (force=True) writes it regardless"
                self.job.alter(f"a record that breaks {fault.rule.code}", remedy)
        return data

    def _tree(self) -> Tree:
        record, moment = self.record, self.record.timestamp
        if moment is not None and not FIRST_YEAR <= moment.year < FIRST_YEAR + 100:
            self.job.alter(f"the year {moment.year}", f"it has {FIRST_YEAR} to {FIRST_YEAR + 99}")
        if moment is not None and (moment.microsecond or moment.tzinfo):
            self.job.drop("fractions of a second and time zones")
        if record.version == "old":
            self._drop_if(moment and moment.second, "seconds of the time")
            self._drop_if(list(self._user_fields()), "serial numbers, results and other user data")
        time = {
            name: moment.strftime(form).encode() if moment else b"  "
            for name, form in (_TIME_FORMS | {"second": "%S"}).items()
        }
        return time | {
            "type_name": self._text(record.type_name, grammar.OldHeader.type_name, "type name"),
            "start_frequency": _whole(record.start_frequency),
            "end_frequency": _whole(record.end_frequency),
            "test_points": record.points,
            "active_channels": len(record.channels),
            "channels": [self._channel(channel) for channel in record.channels],
        }

    def _new_record(self, tree: Tree, convention: int) -> bytes:
        fields = [
            {"length": 1 + len(data) + 2 * convention, "code": code, "data": data}
            for code, data in self._user_fields()
        ]
        tree |= {"format_code": _code(grammar.VERSIONS, self.record.version, "version")}
        tree |= {"user_field_count": len(fields), "user_fields": fields}
        tree |= {"record_length": 0, "user_record_length": 0}
        head = grammar.UserOutline.build(tree, length_counts_itself=convention)
        sweep = grammar.Sweep.build(tree, format_code=tree["format_code"])
        tree["user_record_length"] = len(head) - grammar.USER_HEADER_OFFSET
        tree["record_length"] = len(head) + len(sweep)
        return bytes(grammar.UserOutline.build(tree, length_counts_itself=convention) + sweep)

    def _channel(self, channel: A4mChannel) -> Tree:
        version, top = self.record.version, channel.assumed_top()
        for counts in (channel.counts, channel.unsmoothed_counts):
            if counts is not None and (counts >> 16).any():
                raise _Unfit(f"channel {channel.name} has counts that do not fit in 16 bits")
        if version == "3.0" and top is None:
            raise _Unfit(f"channel {channel.name} needs a gain_product in version 3.0")
        if version != "3.0":
            self._drop_if(top != channel.assumed_top("gain_table"), "gain products")
            if channel.curve_format not in (None, "absolute"):
                self.job.alter("that a curve is relative", "version 3.0 can")
        self._drop_if(version == "old" and channel.smoothing, "smoothing and unsmoothed curves")
        return vars(channel) | {
            "number": _code(grammar.CHANNELS, channel.name, "channel"),
            "scale": _code(grammar.SCALES, channel.scale, "scale"),
            "curve_format": _code(grammar.CURVE_FORMATS, channel.curve_format or "absolute", ""),
            "gain_product": top,
        }

    def _user_fields(self) -> Iterator[tuple[int, bytes]]:
        for code, data in self._known_fields():
            yield code, field_data(code, data)
        yield from self.record.unknown_fields

    def _known_fields(self) -> Iterator[tuple[int, Tree]]:
        record = self.record
        if record.serial_number is not None:
            size = grammar.SERIAL_NUMBER_SIZES.get(record.version, len(record.serial_number))
            text = self._text(record.serial_number, cs.Bytes(size), "serial number")
            yield grammar.SERIAL_NUMBER, {"text": text}
        if record.results is not None:
            yield grammar.TEST_RESULTS, self._results(record.results)
        if record.user_verdict is not None:
            verdict = _code(grammar.USER_VERDICTS, record.user_verdict, "operator's verdict")
            yield grammar.USER_REJECT, {"verdict": verdict}
        if record.error_code is not None:
            codes = (grammar.NOT_USED if code is None else code for code in record.error_code)
            yield grammar.ERROR_CODE, dict(zip(("lowest", "highest", "actual"), codes, strict=True))
        if record.microphones:
            yield grammar.SPL, self._microphones()

    def _results(self, results: A4mResults) -> Tree:
        """The smallest variant that has a place for every verdict and reading."""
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
                tree[name] = _code(grammar.VERDICTS, results.verdicts.get(name), "verdict")
            else:
                text = results.readings.get(name)
                tree[name] = self._text("*" if text in (None, "") else str(text), field, "reading")
        user_id = self._text(results.user_id, grammar.TestResults.subcon.user_id, "user ID")
        return tree | {"user_id": user_id, "separator": b" "}

    def _microphones(self) -> Tree:
        if unknown := self.record.microphones.keys() - grammar.MICROPHONES.keys():
            raise _Unfit(f"channel {min(unknown)} cannot have a microphone")
        tree: Tree = {}
        for name, key in grammar.MICROPHONES.items():
            on, figure = self.record.microphones.get(name, (False, 0.0))
            tree[f"on_{key}"] = int(on)
            tree[f"sensitivity_{key}"] = float("nan") if figure is None else figure
        return tree

    def _text(self, text: str, field: Any, what: str) -> bytes:
        width, raw = grammar.width_of(field), text.encode("latin-1", "replace").replace(b"\0", b"?")
        if len(raw) > width:
            self.job.alter(f"the {what} {quoted(text)}", f"it has room for {width} characters")
        self._drop_if(raw.decode("latin-1") != text, "characters outside Latin-1 (written as '?')")
        return raw[:width].ljust(width)

    def _drop_if(self, present: object, what: str) -> None:
        if present:
            self.job.drop(what)


def _code(meanings: Mapping[Any, str | None], meaning: str | None, what: str) -> Any:
    for code, known in meanings.items():
        if known == meaning:
            return code
    raise _Unfit(f"the {what} is {meaning!r}, not one of {', '.join(map(repr, meanings.values()))}")


def _whole(hertz: float) -> int:
    if not float(hertz).is_integer():
        raise _Unfit(f"the ends of a sweep are whole hertz, not {hertz}")
    return int(hertz)
