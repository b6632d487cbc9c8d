"""Repairing text files by the smallest edits, without changing their data."""

import re
import zlib
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from vnaformats.api.reading import check_opened
from vnaformats.diagnostics import Diagnostic, Report, printable
from vnaformats.diagnostics.repair import Repair
from vnaformats.diagnostics.unified_diff import unified_diff
from vnaformats.formats.core.envelopes import is_enveloped
from vnaformats.formats.core.fixing.available import fixes_of
from vnaformats.formats.core.fixing.rounds import Fixer
from vnaformats.io.atomic_writing import Snapshot, replace_atomically
from vnaformats.io.limits import Budget, Limits
from vnaformats.io.source import Assumption, Columns, Readable, Source
from vnaformats.parsing.text.lines import decode, unmarked


def fix(
    source: Readable,
    *,
    dry_run: bool = False,
    assume: str | None = None,
    columns: Columns | None = None,
    select: Iterable[str] | None = None,
    ignore: Iterable[str] = (),
    format: str | None = None,
    limits: Limits | None = None,
    physics: bool = False,
) -> Repair:
    """Repair a Touchstone, CITI or covariance text file where the intended meaning is certain.

    A file that is given by its path is replaced, unless `dry_run` is true. If another program has
    changed it meanwhile, OSError is raised. For bytes or an open file, use the `content` of the
    result. Each edit is read back, and is kept only if the data is the same bit for bit. An
    ambiguous file is fixed only if `assume` gives its meaning and contradicts nothing in it.
    `select` and `ignore` are rule codes or code prefixes. The other arguments are those of `check`.
    """
    as_read = None if dry_run else Snapshot.if_read(source, [source])
    opened = Source.of(source, limits, assume, columns)
    report = check_opened(opened, format, physics)
    notices: tuple[str, ...] = ()
    if opened.assumption.notices and fixes_of(report.format):
        assume, opened.assumption = None, Assumption(None, columns)
        opened.budget = Budget(opened.budget.limits)
        report, notices = check_opened(opened, format, physics), (_contradiction(opened),)
    chosen, ignored = _starts([""] if select is None else select), _starts(ignore)
    fixed: tuple[Diagnostic, ...] = ()
    is_promising = assume or any(found.fixable for found in report.diagnostics)
    fixes = fixes_of(report.format) if is_promising and not report.stopped_by else None
    if fixes and not is_enveloped(opened):
        fixer = Fixer(opened, str(report.format), fixes)
        codes = {code for code in fixes.codes if code.startswith(chosen)}
        fixed, after = fixer.run({code for code in codes if not code.startswith(ignored)}, assume)
    if not fixed:
        return _repair(report, notices)
    content = zlib.compress(after, wbits=31) if opened.compressed else after
    result = Source(opened.name, content, Budget(opened.budget.limits), assume=assume)
    report = check_opened(result, format, physics)
    diff = (
        unified_diff(printable(opened.name), _lines(opened.data), _lines(after)) if dry_run else ""
    )
    if as_read is not None:
        replace_atomically(Path(opened.name), [content], as_read)
    return _repair(report, notices, fixed=fixed, content=content, diff=diff)


def _contradiction(source: Source) -> str:
    return (
        f"--assume (assume=) contradicts what {source.name} states, so it was not used for this "
        "file. If the file is wrong, 'convert' with --assume writes a corrected copy."
    )


def _repair(report: Report, notices: tuple[str, ...], **outcome: Any) -> Repair:
    """Fixing has already been tried, so no remaining finding is marked as fixable."""
    left = tuple(replace(found, fixable=False) for found in report.diagnostics)
    report = replace(report, diagnostics=left, notices=(*notices, *report.notices))
    return Repair(**vars(report), **outcome)


def _starts(codes: Iterable[str]) -> tuple[str, ...]:
    return tuple(code.upper() for code in ([codes] if isinstance(codes, str) else codes))


def _lines(data: bytes) -> list[str]:
    """The lines for a diff, with line ends and byte-order mark. Control characters are escaped."""
    data, encoding = unmarked(data)
    lines = [decode(line) for line in data.splitlines(keepends=True)]
    if encoding and lines:
        lines[0] = "\ufeff" + lines[0]
    controls = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")
    lines = [controls.sub(lambda found: printable(found[0]), line) for line in lines]
    return [line + "\n" if line.endswith("\r") else line for line in lines]
