"""Iterating over an A4M log without loading it into memory."""

import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import IO, Any, Literal, cast, overload

from vnaformats.diagnostics import ConformanceWarning, Findings, FormatError, Refusal
from vnaformats.diagnostics.report import describe_all
from vnaformats.diagnostics.rule import DECLARED
from vnaformats.formats.a4m import dbf, txt
from vnaformats.formats.a4m.log_reader import LogReader
from vnaformats.formats.core.detection import detect_format
from vnaformats.formats.core.registry import format_named
from vnaformats.io.limits import Limits
from vnaformats.io.source import HEAD_BYTES, Readable, Source
from vnaformats.model.a4m.record import A4mRecord
from vnaformats.model.a4m.table import A4mColumn


@overload
def iter_records(
    source: Readable,
    *,
    format: Literal["a4m"] | None = None,
    strict: bool = False,
    limits: Limits | None = None,
) -> Iterator[A4mRecord]: ...
@overload
def iter_records(
    source: Readable,
    *,
    format: str | None = None,
    strict: bool = False,
    limits: Limits | None = None,
    columns: Iterable[A4mColumn | tuple[str, int]] = (),
) -> Iterator[dict[str, Any]]: ...
def iter_records(
    source: Readable,
    *,
    format: str | None = None,
    strict: bool = False,
    limits: Limits | None = None,
    columns: Iterable[A4mColumn | tuple[str, int]] = (),
) -> Iterator[Any]:
    """The records of an A4M log, one by one and in constant memory, or the rows of an A4M table.

    Damaged records are skipped as by `read`. Each kind of fault gives a ConformanceWarning when it
    first occurs, and one more at the end if it was repeated. `strict` raises FormatError at the
    first error instead. `columns` gives the names and widths of the columns of an older A4STAT.TXT.
    """
    layout = [A4mColumn(*column) for column in columns]
    if len({one.name for one in layout}) < len(layout) or any(one.width < 1 for one in layout):
        raise ValueError("each column needs a unique name and a width of at least 1")
    wanted = format_named(format).name if format else "a4m-txt" if layout else None
    opened, stream = _opened(source, limits)
    notifier = _Notifier(opened.name, strict)
    return _items(opened, stream, wanted, layout, notifier)


def _opened(source: Readable, limits: Limits | None) -> tuple[Source, IO[bytes] | None]:
    """For an open binary file, the Source holds only the first bytes, to save memory."""
    if not isinstance(source, io.BufferedIOBase) or not source.seekable():
        return Source.of(source, limits), None
    start = source.tell()
    head = io.BytesIO(source.read(HEAD_BYTES))
    head.name = getattr(source, "name", None)
    source.seek(start)
    opened = Source.of(head, limits)
    return (
        (Source.of(source, limits), None)
        if opened.compressed
        else (opened, cast(IO[bytes], source))
    )


def _items(
    source: Source,
    stream: IO[bytes] | None,
    format: str | None,
    columns: list[A4mColumn],
    notifier: "_Notifier",
) -> Iterator[Any]:
    findings = notifier.findings
    try:
        format = format or detect_format(source).name
        if format == "a4m":
            lent: AbstractContextManager[IO[bytes]] = (
                nullcontext(stream) if stream else source.open()
            )
            with lent as content:
                reader, known = LogReader(content, findings), 0
                for record in reader:
                    if reader.kinds_of_fault > known:
                        known = reader.kinds_of_fault
                        notifier.notify()
                    yield record
        elif format in ("a4m-dbf", "a4m-txt"):
            whole = Source.of(stream, source.budget.limits) if stream else source
            is_text = format == "a4m-txt"
            table = txt.read(whole, findings, columns) if is_text else dbf.read(whole, findings)
            notifier.notify()
            yield from table.rows
        else:
            raise ValueError(f"only A4M files have records, but this is {format}; use read()")
    except Refusal as refusal:
        findings.refuse(refusal.rule, refusal.message, refusal.at)
    notifier.notify(repeats=True)


class _Notifier:
    """Turns findings into warnings or an exception as they come, as `read` does at its end."""

    def __init__(self, name: str, strict: bool) -> None:
        self.findings, self._name, self._strict = Findings(), name, strict
        self._told: dict[tuple[object, ...], int] = {}

    def notify(self, *, repeats: bool = False) -> None:
        found = self.findings.diagnostics()
        errors = [one for one in found if one.severity == "error"]
        if self.findings.in_doubt or (self._strict and errors):
            raise FormatError.of(self._name, errors, found)
        news = []
        for one in found:
            key = one.code, one.offset, one.line, one.column
            is_new = key not in self._told or (repeats and self._told[key] < one.count)
            if is_new and (
                one.severity == "error" or one.assumed or DECLARED[one.code].affects_values
            ):
                self._told[key] = one.count
                news.append(one)
        if news:
            warnings.warn(ConformanceWarning(describe_all(self._name, news), news), stacklevel=3)
