"""Reading, checking and detecting files."""

# Where the format or the model is known, the result has a narrower type than SomeModel.
# mypy: disable-error-code="overload-overlap"

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack, overload

from vnaformats.diagnostics import (
    ConformanceWarning,
    Diagnostic,
    Findings,
    FormatError,
    Report,
    raising_doubts,
)
from vnaformats.diagnostics.report import describe_all
from vnaformats.diagnostics.rule import DECLARED
from vnaformats.formats.core.detection import detect_format
from vnaformats.formats.core.fixing.available import marked_fixable
from vnaformats.formats.core.loading import load
from vnaformats.formats.core.registry import format_named
from vnaformats.io.limits import Limits
from vnaformats.io.source import Columns, Readable, Source, column_names
from vnaformats.model.base import Model
from vnaformats.model.errors import caller_level

if TYPE_CHECKING:
    from vnaformats.model.a4m.log import A4mLog
    from vnaformats.model.a4m.table import A4mTable
    from vnaformats.model.citi import CitiFile
    from vnaformats.model.collection import Collection
    from vnaformats.model.ivi import IviFile
    from vnaformats.model.network import NetworkData, VnaData
    from vnaformats.model.some_model import SomeModel

_Network = Literal["touchstone", "sdatb", "sdatx", "sdatcv"]
_Vna = Literal["vdatb", "vdatx", "vdatcv"]
_Several = Literal["scolb", "scolcv", "vcolb", "vcolcv", "zip", "pdf", "dcc", "mdif"]
_Table = Literal["a4m-dbf", "a4m-txt"]

_UNUSED_ASSUMPTION = "--assume (assume=) has no effect, because this format takes no assumptions."
_UNUSED_COLUMNS = "--columns (columns=) has no effect, because the data is not in a table."


class _How(TypedDict, total=False):
    """The arguments of `read` that do not affect the type of its result."""

    strict: bool
    limits: Limits | None
    assume: str | None
    columns: Columns | None
    lazy: bool


@overload
def read(source: Readable, *, format: _Network, **options: Unpack[_How]) -> NetworkData: ...
@overload
def read(source: Readable, *, format: _Vna, **options: Unpack[_How]) -> VnaData: ...
@overload
def read(source: Readable, *, format: _Several, **options: Unpack[_How]) -> Collection: ...
@overload
def read(source: Readable, *, format: Literal["citi"], **options: Unpack[_How]) -> CitiFile: ...
@overload
def read(source: Readable, *, format: Literal["ivi"], **options: Unpack[_How]) -> IviFile: ...
@overload
def read(source: Readable, *, format: Literal["a4m"], **options: Unpack[_How]) -> A4mLog: ...
@overload
def read(source: Readable, *, format: _Table, **options: Unpack[_How]) -> A4mTable: ...
@overload
def read(
    source: Readable,
    *,
    format: str | None = None,
    member: str | int | None = None,
    **options: Unpack[_How],
) -> SomeModel: ...
def read(
    source: Readable,
    *,
    format: str | None = None,
    member: str | int | None = None,
    strict: bool = False,
    limits: Limits | None = None,
    assume: str | None = None,
    columns: Columns | None = None,
    lazy: bool = False,
) -> Any:
    """Read a path, bytes or an open file into the model of its format.

    If the file has faults but its meaning is certain, or if its numbers are in doubt, you get one
    ConformanceWarning. If its meaning is not certain, FormatError is raised. With `strict`, every
    error raises FormatError. `assume` says what a file holds if its option line is missing or
    wrong, for example "Hz DB R 50". `columns` names the columns of a table that has no headings or
    unknown ones, for example ["freq (GHz)", None, "S11 re", "S11 im"]; None leaves a column out.

    `member` picks one member, package or trace, as `--member` does: by its name, by its position
    from 1, or by values of swept variables, such as "Vg=0".

    With `lazy`, the bulk data of a large file, such as an IVI capture, stays in the file until
    it is used. The file must then not change or move while you use the model.
    """
    model, report = read_with_repairs(source, format, strict, limits, assume, columns, lazy=lazy)
    if report.diagnostics or report.notices:
        repairs = describe_all(report.path, report.diagnostics)
        message = "\n".join(filter(None, [repairs, *report.notices]))
        warnings.warn(ConformanceWarning(message, report.diagnostics), stacklevel=caller_level())
    return model if member is None else _picked(model, str(member))


def _picked(model: Model, member: str) -> Model:
    from vnaformats.formats.core.losses import warn_of
    from vnaformats.formats.core.members import pick_member

    dropped: list[str] = []
    picked = pick_member(model, member, dropped)
    warn_of(dropped)
    return picked


def check(
    source: Readable,
    *,
    format: str | None = None,
    limits: Limits | None = None,
    physics: bool = False,
    assume: str | None = None,
    columns: Columns | None = None,
) -> Report:
    """Check a file against its specification. Bad content is reported, never raised.

    The report is true if the file has no errors. `physics` adds warnings about data that no
    passive, reciprocal device would give. The other arguments are those of `read`.
    """
    return check_opened(Source.of(source, limits, assume, columns), format, physics)


def check_opened(source: Source, format: str | None, physics: bool) -> Report:
    findings = Findings(only_checks=True)
    report, model = _examined(source, format, findings, lazy=True)
    if model is None:
        doubts = findings.diagnostics(doubts_only=True) if physics else ()
        return replace(report, stopped_by=tuple(one.code for one in doubts)) if doubts else report
    if physics:
        from vnaformats.analysis.physics import check_physics

        check_physics(model, findings)
        report = replace(report, diagnostics=findings.diagnostics())
    return marked_fixable(report, source, model) if report.diagnostics else report


def detect(source: Readable) -> str:
    """The name of a file's format. Raises FormatError if vnaformats cannot read that format."""
    opened = Source.of(source)
    with raising_doubts(opened.name):
        return detect_format(opened).name


def require_valid(format: str | None, assume: str | None, columns: Columns | None = None) -> None:
    """Raise ValueError for a wrong argument now, so that a batch does not fail on every file."""
    if format:
        format_named(format)
    if assume:
        from vnaformats.formats.core.option_line import parse_assumption

        parse_assumption(assume)
    if columns is not None:
        from vnaformats.formats.csv_json.reading.given_names import headings_given

        headings_given(column_names(columns))


def read_with_repairs(
    source: Readable,
    format: str | None,
    strict: bool,
    limits: Limits | None,
    assume: str | None = None,
    columns: Columns | None = None,
    *,
    lazy: bool = False,
) -> tuple[Model, Report]:
    """Like `read`, but the warnings are returned in a report instead of being issued."""
    findings = Findings()
    report, model = examine(source, format, limits, findings, assume, columns, lazy=lazy)
    if model is None:
        raise findings.as_error(report.path)
    if strict and not report.ok:
        errors = [found for found in report.diagnostics if found.severity == "error"]
        raise FormatError.of(report.path, errors, report.diagnostics)
    relevant = tuple(filter(_concerns_the_reader, report.diagnostics))
    if len(relevant) < len(report.diagnostics):
        report = replace(report, diagnostics=relevant)
    return model, report


def _concerns_the_reader(found: Diagnostic) -> bool:
    return found.severity == "error" or bool(found.assumed) or DECLARED[found.code].affects_values


def examine(
    source: Readable,
    format: str | None,
    limits: Limits | None,
    findings: Findings,
    assume: str | None = None,
    columns: Columns | None = None,
    *,
    lazy: bool = False,
) -> tuple[Report, Model | None]:
    return _examined(Source.of(source, limits, assume, columns), format, findings, lazy=lazy)


def _examined(
    opened: Source, format: str | None, findings: Findings, *, lazy: bool
) -> tuple[Report, Model | None]:
    wanted = None if format is None else format_named(format)
    found, model = load(opened, findings, wanted, lazy=lazy)
    notices = tuple(dict.fromkeys(opened.assumption.notices))
    if opened.assumption.text and model is not None and not opened.assumption.is_used:
        notices = (_UNUSED_ASSUMPTION,)
    if opened.assumption.columns and model is not None and not opened.assumption.are_columns_used:
        notices += (_UNUSED_COLUMNS,)
    name = found.name if found else None
    stopped_by = tuple(findings.stopped_by)
    return Report(opened.name, name, findings.diagnostics(), None, notices, stopped_by), model
