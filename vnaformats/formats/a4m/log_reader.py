"""Reads a log record by record, using little memory, and finds the next record after damage."""

from collections.abc import Iterator
from contextlib import suppress
from typing import IO

from vnaformats.diagnostics import Findings, Location, Refusal
from vnaformats.formats.a4m import rules
from vnaformats.formats.a4m.record_starts import MORE_COUNTS, SIGNATURE, SOUND_START, START_BYTES
from vnaformats.formats.a4m.records import Decoded, decode
from vnaformats.formats.a4m.values import Fault
from vnaformats.grammars.binary.a4m_codes import OLD
from vnaformats.io.source import Source
from vnaformats.model.a4m.log import A4mLog, A4mRecord
from vnaformats.parsing.binary.walker import BinaryReader

_LONGEST_RECORD = 1 << 16
_LOOKAHEAD = _LONGEST_RECORD + START_BYTES
_PIECE_BYTES = 1 << 19
_INTERRUPTED = Fault(rules.OVERLAP, "the next record starts inside this one", fatal=True)


def read(source: Source, findings: Findings) -> A4mLog:
    with source.open() as stream:
        reader = LogReader(stream, findings)
        return A4mLog(list(reader), skipped=reader.skipped)


def confirm(source: Source) -> bool:
    """Whether the file starts with a record, or has a valid record soon after a damaged start."""
    head = source.head
    if not SIGNATURE.match(head):
        return False
    if SOUND_START.match(head) or decode(head).record is not None:
        return True
    return _first_sound_record(head, 1, len(head)) is not None


class LogReader:
    """Iterates over the readable records of a stream, and reports the faults of every record.

    `offset` is the offset of the latest record. `skipped` has the byte ranges that were left out,
    and `kinds_of_fault` counts the distinct faults. If `curves` is false, records have no channels.
    """

    def __init__(self, stream: IO[bytes], findings: Findings, *, curves: bool = True) -> None:
        self.offset = 0
        self.skipped: list[range] = []
        self._stream, self._findings, self._curves = stream, findings, curves
        self._data, self._base, self._exhausted = b"", 0, False
        self._located: set[tuple[str, str]] = set()

    @property
    def kinds_of_fault(self) -> int:
        return len(self._located)

    def __iter__(self) -> Iterator[A4mRecord]:
        offset = index = 0
        while (start := self._reach(offset)) < len(self._data):
            decoded = self._checked_against_next(
                decode(self._data, start, curves=self._curves), start
            )
            if record := decoded.record:
                if decoded.faults or self._findings.trace is not None:
                    self._report(decoded, record.stored, offset, index)
                self.offset = offset
                yield record
                offset += len(record.stored)
            else:
                stored = self._data[start : start + _LONGEST_RECORD]
                span = range(offset, self._resume(offset, decoded.size))
                shown = stored[: max(len(span), START_BYTES)]
                self._report(self._skip(decoded, span), shown, offset, index)
                offset = span.stop
            index += 1
        if len(self.skipped) == index:
            raise Refusal(rules.NOTHING_READABLE, "no record can be read", Location(offset=0))

    def _reach(self, offset: int) -> int:
        """Buffer enough data for two records from a file offset; return its index in the buffer."""
        while not self._exhausted and self._base + len(self._data) < offset + 2 * _LOOKAHEAD:
            piece = self._stream.read(_PIECE_BYTES)
            self._data, self._base = self._data[offset - self._base :] + piece, offset
            self._exhausted = not piece
        return offset - self._base

    def _checked_against_next(self, decoded: Decoded, start: int) -> Decoded:
        """Reject a record that was interrupted by the next one, or whose curves are too long.

        The usual sign is that no record starts where this one ends. If later records happen to fill
        the gap exactly, their headers appear in the curves as out-of-range counts.
        """
        data, stop = self._data, start + (decoded.size or 0)
        leads_on = _leads_on(data, stop)
        has_odd_counts = decoded.faults and any(
            fault.rule is rules.COUNT for fault in decoded.faults
        )
        if decoded.record is None or (leads_on and not has_odd_counts):
            return decoded
        if _first_sound_record(data, start + 1, stop) is not None:
            fault = _INTERRUPTED
        elif decoded.record.version == OLD and not leads_on and MORE_COUNTS.match(data, stop):
            fault = Fault(
                rules.OVERLAP, "the curves continue past the end of the record", fatal=True
            )
        else:
            return decoded
        return decoded._replace(record=None, faults=[fault])

    def _resume(self, offset: int, size: int | None) -> int:
        """The offset of the record after a damaged one, or of the end of the file."""
        start = self._reach(offset)
        if size and _leads_on(self._data, start + size):
            inside = _first_sound_record(self._data, start + 1, start + size)
            return offset + size if inside is None else self._base + inside
        offset += 1
        while (start := self._reach(offset)) < len(self._data):
            stop = len(self._data) - (0 if self._exhausted else _LOOKAHEAD)
            if (found := _first_sound_record(self._data, start, stop)) is not None:
                return self._base + found
            offset = self._base + stop
        return offset

    def _skip(self, decoded: Decoded, span: range) -> Decoded:
        """Mark a record as skipped. Keep only its fatal faults, which probably cause the others."""
        self.skipped.append(span)
        is_last = self._exhausted and span.stop >= self._base + len(self._data)
        where = "the end of the file" if is_last else "the next record"
        assumed = f"{len(span):,} bytes were skipped, up to {where}"
        faults = [fault for fault in decoded.faults if fault.fatal]
        if faults[0].rule is rules.CUT_OFF:
            faults = faults if is_last else [_INTERRUPTED]
        elif len(span) < (decoded.size or 0) and faults[0].rule is not rules.RECORD_LENGTH:
            faults = [_INTERRUPTED]
        return decoded._replace(faults=[fault._replace(assumed=assumed) for fault in faults])

    def _report(self, decoded: Decoded, stored: bytes, offset: int, index: int) -> None:
        """Report the faults of a record.

        Locating a fault needs a slow second parse, so this is done only for a new kind of fault.
        Repeats are only counted.
        """
        findings, path = self._findings, f"records[{index}]"
        kinds = {(fault.rule.code, _topic(fault)) for fault in decoded.faults}
        reader = None
        if findings.trace is not None or not kinds <= self._located:
            self._located |= kinds
            convention = decoded.length_counts_itself
            reader = BinaryReader(stored, findings, origin=offset, length_counts_itself=convention)
            with suppress(Refusal):  # the faults already describe it
                reader.parse(decoded.layout, path)
        for fault in decoded.faults:
            at = Location(offset=offset, path=path)
            at = reader.at(f"{path}.{fault.path}") if reader and fault.path else at
            findings.report(
                fault.rule, fault.message, at, assumed=fault.assumed, topic=_topic(fault)
            )


def _topic(fault: Fault) -> str:
    """Return the key that groups repeats of a fault.

    A wrong month and a wrong hour are two faults, but wrong gains in two channels are one.
    """
    return "skipped" if fault.fatal else fault.path if fault.rule is rules.TIME else ""


def _leads_on(data: bytes, offset: int) -> bool:
    """Whether the file ends at an offset, or a record starts there."""
    return offset == len(data) or SOUND_START.match(data, offset) is not None


def _first_sound_record(data: bytes, start: int, stop: int) -> int | None:
    """The first offset in a range where a readable record of plausible size starts."""
    while (match := SOUND_START.search(data, start, stop + START_BYTES)) and (match.start() < stop):
        start = match.start()
        record = decode(data, start).record
        if record is not None:
            end = start + len(record.stored)
            is_near_end = len(data) - end < START_BYTES and not MORE_COUNTS.match(data, end)
            if record.version != OLD or _leads_on(data, end) or is_near_end:
                return start
        start += 1
    return None
