"""The CSV rows of all curves in a long A4M log.

A tester repeats a few settings, and a count has only 4,096 values. So the cells for every count are
formatted once for each kind of curve, by the usual means, and are then looked up.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import repeat
from typing import Any

import numpy as np

from vnaformats.formats.core.codec import Job
from vnaformats.formats.csv_json.csv_cells import (
    END_OF_ROW,
    by_heading,
    cells_of,
    rows_of,
    text_cell,
)
from vnaformats.grammars.binary.a4m_codes import STEPS
from vnaformats.model.a4m.channel import A4mChannel, settings_of
from vnaformats.model.a4m.log import A4mLog, A4mRecord
from vnaformats.model.views.a4m import UNSMOOTHED_COLUMN, count_columns, curve_table
from vnaformats.model.views.table import Column, Table

_WORTH_A_TEMPLATE = 16  # curves of one kind; making a template costs about as much as these
_MOST_KINDS = 128  # a template takes about half a megabyte
_CURVES_AT_ONCE = 128
_OF_RECORD = ("record", "type_name", "serial_number")


class _Template:
    """The rows of one kind of curve, as runs of neighbouring cells that have the same source.

    The source of a column is "record", "point", or the member of a channel that has its counts.
    A column without a source is the same in all rows, and joins the run before it.
    """

    def __init__(self, columns: list[tuple[str | None, list[bytes]]], points: int) -> None:
        runs: list[tuple[str, list[Any]]] = [("record", [])]
        for number, (source, cells) in enumerate(columns, 1):
            if source not in (None, runs[-1][0]):
                runs.append((source or "", []))
            if source is None and runs[-1][0] == "record":
                cells = [cells[0].replace(b"%", b"%%")]
            end = END_OF_ROW if number == len(columns) else b","
            runs[-1][1].extend([cells if source else repeat(cells[0]), repeat(end)])
        self._points, self._parts = points, [b""] * (points * len(runs))
        self._of_record: list[tuple[slice, bytes]] = []
        self._of_counts: list[tuple[slice, str, Any]] = []
        for first, (source, pieces) in enumerate(runs):
            places, texts = slice(first, None, len(runs)), map(b"".join, zip(*pieces, strict=False))
            if source == "record":
                self._of_record.append((places, next(texts, b"")))
            elif source == "point":
                self._parts[places] = texts
            else:
                self._of_counts.append((places, source, np.array(list(texts), object)))

    def rows(self, record_cells: dict[bytes, bytes], channel: A4mChannel) -> bytes | None:
        """None if a count is outside the usual range."""
        parts = self._parts
        for places, layout in self._of_record:
            parts[places] = [layout % record_cells] * self._points
        for places, source, texts in self._of_counts:
            try:
                parts[places] = texts.take(getattr(channel, source).view(np.uint32)).tolist()
            except IndexError:
                return None
        return b"".join(parts)


class CurveRows:
    """Iterates over the bytes that `rows_of` would give for the blocks of a log's curves."""

    def __init__(self, log: A4mLog, labels: list[Column], headings: list[str], job: Job) -> None:
        self._log, self._labels, self._headings, self._job = log, labels, headings, job
        self._templates: dict[object, _Template] = {}
        self._seen = Counter[object]()

    def __iter__(self) -> Iterator[bytes]:
        curves, job = [], self._job
        for number, record in enumerate(self._log.records):
            cells = {
                b"record": b"%d" % number,
                b"type_name": text_cell(record.type_name, job),
                b"serial_number": text_cell(record.serial_number, job),
            }
            sweep = record.start_frequency, record.end_frequency, record.points
            for channel in record.channels:
                kind = sweep, settings_of(channel), record.microphones.get(channel.name)
                template = self._templates.get(kind) or self._if_common(kind, record, channel)
                if rows := template and template.rows(cells, channel):
                    curves.append(rows)
                else:
                    curves += rows_of(self._block(number, record, channel), self._headings, job)
            if len(curves) >= _CURVES_AT_ONCE:
                yield b"".join(curves)
                curves.clear()
        yield b"".join(curves)

    def _block(self, number: int, record: A4mRecord, channel: A4mChannel) -> list[Column]:
        table = curve_table(number, record, channel, self._log._spl)
        return next(Table([*self._labels, *table.axes], table.columns).blocks())

    def _if_common(self, kind: object, record: A4mRecord, channel: A4mChannel) -> _Template | None:
        if max(len(self._templates), len(self._seen) // _WORTH_A_TEMPLATE) >= _MOST_KINDS:
            self._templates.clear()
            self._seen.clear()
        self._seen[kind] += 1
        if self._seen[kind] < _WORTH_A_TEMPLATE or not record.points:
            return None
        found = self._columns(record, channel)
        columns = [found.get(heading, (None, [b""])) for heading in self._headings]
        return self._templates.setdefault(kind, _Template(columns, record.points))

    def _columns(
        self, record: A4mRecord, channel: A4mChannel
    ) -> dict[str, tuple[str | None, list[bytes]]]:
        """The source and the cells of each column, by its heading."""
        counts = np.arange(STEPS)
        unsmoothed = counts if channel.smoothing else None
        every_count = replace(channel, counts=counts, unsmoothed_counts=unsmoothed)
        of_counts = {c.name: c.values for c in count_columns(record, every_count, self._log._spl)}
        block = self._block(0, record, channel)
        found: dict[str, tuple[str | None, list[bytes]]] = {}
        for number, (heading, column) in enumerate(zip(by_heading(block), block, strict=True)):
            name = column.name if number >= len(self._labels) else ""
            if name in _OF_RECORD:
                found[heading] = "record", [b"%(" + name.encode() + b")b"]
            elif name in of_counts:
                source = "unsmoothed_counts" if name == UNSMOOTHED_COLUMN else "counts"
                found[heading] = source, cells_of(of_counts[name], self._job)
            else:
                is_axis = name == "assumed_frequency"
                found[heading] = "point" if is_axis else None, cells_of(column.values, self._job)
        return found
