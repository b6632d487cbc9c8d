"""Lazy access to the records of a log, so that a long log need not fit in memory."""

import zlib
from array import array
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from vnaformats.diagnostics import Findings, FormatError, Refusal
from vnaformats.formats.a4m.log_reader import LogReader
from vnaformats.io.source import Source
from vnaformats.model.a4m.log import A4mLog, A4mRecord
from vnaformats.model.a4m.survey import examples_of

# The offset of every Nth record is kept, so that any record can be reached quickly.
_BOOKMARK_EVERY = 256
_SKIPPED_AT_ONCE = 1 << 20


def read_lazily(source: Source, findings: Findings) -> A4mLog:
    bookmarks, checksums = [], array("I")

    def noted(reader: LogReader) -> Iterator[A4mRecord]:
        for record in reader:
            if len(checksums) % _BOOKMARK_EVERY == 0:
                bookmarks.append(reader.offset)
            checksums.append(zlib.crc32(record.stored))
            yield record

    examples = None
    with source.open() as stream:
        reader = LogReader(stream, findings, curves=not findings.only_checks)
        if findings.only_checks:
            deque(noted(reader), maxlen=0)
        else:  # an export needs the examples before its first row, and this saves it a pass
            examples = examples_of(noted(reader))
    return A4mLog._in_file(StoredRecords(source, checksums, bookmarks), reader.skipped, examples)


class StoredRecords(Sequence[A4mRecord]):
    """Reads the records from the file on each use. Records appended after opening are left out.

    A tester may append to its log at any time, so the file's size and time cannot show that it was
    replaced. The checksum of each record does.
    """

    def __init__(self, source: Source, checksums: Sequence[int], bookmarks: list[int]) -> None:
        self._source, self._checksums, self._bookmarks = source, checksums, bookmarks
        self._count = len(checksums)

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[A4mRecord]:
        return self._between(0, self._count)

    def __getitem__(self, index: Any) -> Any:
        chosen = range(self._count)[index]
        if isinstance(chosen, int):
            return self[chosen : chosen + 1][0]
        if not chosen:
            return []
        first, last = sorted((chosen[0], chosen[-1]))
        records = list(islice(self._between(first, last + 1), 0, None, abs(chosen.step)))
        return records if chosen.step > 0 else records[::-1]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)

    def _between(self, first: int, stop: int) -> Iterator[A4mRecord]:
        bookmark, to_skip = divmod(first, _BOOKMARK_EVERY)
        offset, left = self._bookmarks[bookmark], stop - first
        with self._source.open() as stream, suppress(Refusal):
            if not self._source.compressed:
                stream.seek(offset)
            else:
                for done in range(0, offset, _SKIPPED_AT_ONCE):
                    stream.read(min(_SKIPPED_AT_ONCE, offset - done))
            for record in islice(LogReader(stream, Findings()), to_skip, to_skip + left):
                if zlib.crc32(record.stored) != self._checksums[stop - left]:
                    break
                left -= 1
                yield record
        if left:
            raise FormatError(f"{self._source.name}: the file has changed since it was opened")
