"""Summaries of a whole log, each made in one pass through its records."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import datetime
from functools import lru_cache
from typing import Any

from vnaformats.model.a4m.channel import settings_of
from vnaformats.model.a4m.record import A4mRecord, has_reject
from vnaformats.model.a4m.results import number_in
from vnaformats.model.a4m.table import overview

_MOST_OUTLINES = 4096

# The content of a record that a table of results cannot hold, each with a test for it.
NOT_IN_TABLE: dict[str, Any] = {
    "curves": lambda r: r.channels,
    "seconds of the time": lambda r: r.timestamp and r.timestamp.second,
    "microphone sensitivities": lambda r: r.microphones,
    "allowed ranges of error codes": lambda r: r.error_code and r.error_code[:2] != (None, None),
    "unknown user fields": lambda r: r.unknown_fields,
    "invalid verdicts": lambda r: (
        r.user_verdict == "invalid" or (r.results and "invalid" in r.results.verdicts.values())
    ),
}


def summary_of(records: Iterable[A4mRecord]) -> dict[str, Any]:
    versions, types = Counter[str](), Counter[str]()
    period: list[datetime] = []
    channels: set[str] = set()
    rejects = 0
    for record in records:
        versions[record.version] += 1
        types[record.type_name] += 1
        if moment := record.timestamp:
            period = [min(period[0], moment), max(period[1], moment)] if period else [moment] * 2
        channels.update([channel.name for channel in record.channels])
        rejects += has_reject(record)
    facts = {"records": versions.total(), "versions": dict(versions)} | overview(types, period)
    return facts | {"channels": sorted(channels), "with_a_reject": rejects}


def examples_of(records: Iterable[A4mRecord]) -> list[A4mRecord]:
    """The first record with each kind of content, such as a certain test or kind of curve.

    An export of these few records has the same columns and losses as an export of all records.
    """
    examples, seen, outlines = [], set[object](), set[object]()
    for record in records:
        if (outline := _outline(record)) in outlines:
            continue
        if len(outlines) < _MOST_OUTLINES:
            outlines.add(outline)
        if not seen.issuperset(traits := list(_traits(record))):
            seen.update(traits)
            examples.append(record)
    return examples


def _outline(record: A4mRecord) -> object:
    """All that `_traits` depends on. It is much quicker to find, and most records share it."""
    results = record.results
    return (
        record.timestamp and record.timestamp.second > 0,
        record.user_verdict,
        record.error_code,
        not record.unknown_fields,
        *record.microphones.items(),
        *map(settings_of, record.channels),
        results
        and (
            *results.verdicts,
            "invalid" in results.verdicts.values(),
            *results.readings,
            *map(_is_unclear, results.readings.values()),
        ),
    )


@lru_cache(maxsize=1 << 13)
def _is_unclear(text: str | None) -> bool:
    return bool(text) and math.isnan(number_in(text))


def _traits(record: A4mRecord) -> Iterator[object]:
    yield from (what for what, has in NOT_IN_TABLE.items() if has(record))
    if results := record.results:
        yield "results", *results.verdicts, *results.readings
        for name, text in results.readings.items():
            if _is_unclear(text):
                yield "unclear", name
    for channel in record.channels:
        on, figure = record.microphones.get(channel.name, (None, None))
        curve = channel.scale, channel.curve_format, channel.assumed_top() is None
        yield channel.name, channel.unsmoothed_counts is None, curve, on, figure is None
