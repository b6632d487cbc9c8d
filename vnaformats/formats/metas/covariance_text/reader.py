"""Reads a covariance text file into its model."""

from functools import partial

import numpy as np

from vnaformats.diagnostics import Findings, Location, Refusal
from vnaformats.diagnostics.trace import ColumnNames
from vnaformats.formats.core.covariance_entries import Entries, checked_indices
from vnaformats.formats.core.covariance_rules import COLUMN_ORDER
from vnaformats.formats.core.number_table import Table
from vnaformats.formats.metas.checks import Part, check_sweep
from vnaformats.formats.metas.covariance_text import rules
from vnaformats.formats.metas.covariance_text.columns import (
    Assignment,
    Columns,
    assign,
    read_columns,
)
from vnaformats.formats.metas.covariance_text.header import Member, read_members
from vnaformats.formats.metas.covariance_text.kinds import Kind
from vnaformats.formats.metas.covariance_text.syntax import GRAMMAR, check_keyword, parse
from vnaformats.formats.metas.covariance_text.table import read_table
from vnaformats.grammars.meanings import GrammarError
from vnaformats.io.source import Source
from vnaformats.model.arrays import Complexes, Floats, Integers
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection
from vnaformats.model.network import NetworkData, Sweep, VnaData
from vnaformats.model.origin import Origin
from vnaformats.model.uncertainty.array import backed_by
from vnaformats.model.uncertainty.stated import StatedCovariance
from vnaformats.parsing.text.documents import Document
from vnaformats.parsing.text.numbers import NumberReader, joined

_MOST_NAMED = 200


def read(kind: Kind, source: Source, findings: Findings) -> Model | None:
    document = parse(kind, source.data, findings)
    check_keyword(kind, document)
    numbers = NumberReader(document.text, findings, GRAMMAR.spelling("_COMMENT_MARK").encode())
    members = read_members(document, numbers, findings, source.budget)
    if len(members) > 1 and not kind.is_collection:
        message = f"a second header starts here, but {kind.name} holds only one data set"
        raise Refusal(rules.BAD_HEADER, message, members[1].at)
    columns = read_columns(document)
    table = _table(document, numbers, columns, members[0].comments, findings)
    if columns is None:
        return None
    assigned, indices = assign(kind, members, columns, findings), checked_indices(columns, findings)
    if table is None or indices is None:
        return None
    store = None
    if len(indices):
        entries = Entries(indices, columns, table, _subject(members, columns, table))
        entries.check(findings, source.budget)
        store = entries.store
    if assigned is None or any(member.z_ref is None for member in members):
        if not findings.in_doubt:
            raise GrammarError(
                "covariance.lark must refuse a repeated number of a standard, and references that "
                "do not match the ports."
            )
        return None
    values = table.values[:, 1 : 1 + len(columns.labels)].copy().view(complex)
    sweeps = []
    for member, own in zip(members, assigned, strict=True):
        counted = _counted_pairs(kind, member, own, columns, findings)
        sweeps.append(_sweep(kind, member, own, counted, table.values[:, 0], values, store))
        locate = partial(_locate, member, own, columns, table)
        check_sweep(sweeps[-1], findings, locate, text=True)
    if not kind.is_collection:
        return sweeps[0]
    return Collection(zip((member.name for member in members), sweeps, strict=True))


def _table(
    document: Document,
    numbers: NumberReader,
    columns: Columns | None,
    comments: list[str],
    findings: Findings,
) -> Table | None:
    """The data lines. Their comments are added to `comments`."""
    runs = [
        run
        for run in document.tree.statements("ROWS")
        if not columns or run.start > columns.line.start
    ]
    rows = joined([numbers.rows(run.start, run.stop) for run in runs])
    numbers.finish()
    if not runs:
        return None
    comments += (comment.strip() for comment in rows.comments)
    if columns and findings.trace is not None and len(rows.lines):
        names = (columns.label(column)[0] for column in range(min(len(columns), _MOST_NAMED)))
        findings.trace.append(ColumnNames(int(rows.lines[0]), tuple(names)))
    return read_table(runs[0], rows, len(columns) if columns else None, document.text, findings)


def _counted_pairs(
    kind: Kind, member: Member, own: Assignment, columns: Columns, findings: Findings
) -> Integers:
    """The position of each parameter in the covariance matrix.

    sdatcv uses the fixed order in table 2 of the specification. The others use the column order.
    """
    if kind.name != "sdatcv" or _is_as_printed(member, own):
        return own.pairs
    by_table = np.arange(len(own.pairs))
    if len(columns.indices) and np.any(own.pairs != by_table):
        findings.report(
            COLUMN_ORDER,
            "the S-parameters are not in the order S11, S21, S12, S22",
            columns.pair_at(int(np.argmax(own.pairs != by_table))),
            assumed="assumed that the covariance indices refer to that order",
        )
    return by_table


def _is_as_printed(member: Member, own: Assignment) -> bool:
    """Whether the columns are S[1,1], S[2,1] and so on, in whatever order the ports are listed."""
    assert member.ports is not None
    numbers = np.array([port.number - 1 for port in member.ports])
    return np.array_equal(own.pairs, np.add.outer(len(numbers) * numbers, numbers).ravel())


def _sweep(
    kind: Kind,
    member: Member,
    own: Assignment,
    counted: Integers,
    frequency: Floats,
    values: Complexes,
    store: StatedCovariance | None,
) -> Sweep:
    assert member.ports is not None and member.z_ref is not None
    pairs = own.pairs
    if kind.model is NetworkData:
        pairs, counted = (one.reshape(len(member.ports), -1).T for one in (pairs, counted))
    rows = None
    if store is not None:
        rows = np.add.outer(np.arange(len(frequency)) * store.width, 2 * counted)
    data = backed_by(values.take(pairs, axis=1), store, rows)
    model = (
        NetworkData if kind.model is NetworkData else partial(VnaData, parameters=own.parameters)
    )
    return model(
        frequency.copy(),
        data,
        ports=member.ports,
        z_ref=member.z_ref,
        comments=member.comments,
        origin=Origin(kind.name),
    )


def _subject(members: list[Member], columns: Columns, table: Table) -> tuple[Floats | str, ...]:
    """The file's contents other than the covariance, which distinguish one device from another."""
    labels = "".join(columns.labels).replace(" ", "").lower().encode()
    references = [member.z_ref.view(float) for member in members if member.z_ref is not None]
    numbers = table.values[:, : 1 + len(columns.labels)].copy()
    texts = [text for member in members for text in (member.name, *member.comments) if text]
    return numbers, np.frombuffer(labels, np.uint8).astype(float), *references, *texts


def _locate(
    member: Member, own: Assignment, columns: Columns, table: Table, part: Part, index: int
) -> Location:
    if part == "port":
        return member.port_places[index]
    if part == "z_ref":
        return member.z_ref_places[index]
    if part == "parameter":
        return columns.pair_at(int(own.pairs[index]))
    return table.at(index if part == "frequency" else 0)
