"""Assembles a record or a dBase header, and calculates its length fields."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from vnaformats.grammars.binary import a4m as grammar
from vnaformats.grammars.binary import dbase
from vnaformats.model.a4m.table import A4mColumn
from vnaformats.parsing.binary.compiler import Tree, compiled


def field_data(code: int, data: Tree) -> bytes:
    """The bytes that follow the code of a user field."""
    # Only text fields have variants, and their size selects the variant.
    size = sum(len(value) for value in data.values() if isinstance(value, bytes))
    return compiled(grammar.FIELD_CONTENTS[code]).write(data, size=size)


def new_record(tree: Tree, fields: Iterable[tuple[int, bytes]], length_counts_itself: int) -> bytes:
    """Build a record of version 3.0 or 2.1. Each user field is given as (code, data)."""
    extra = grammar.CODE_SIZE + grammar.LENGTH_SIZE * length_counts_itself
    listed: list[Tree] = [
        {"length": len(data) + extra, "code": code, "data": data} for code, data in fields
    ]
    tree = tree | {"user_fields": listed}
    user_bytes = sum(len(one["data"]) + grammar.CODE_SIZE + grammar.LENGTH_SIZE for one in listed)
    sweep = compiled(grammar.Sweep).write(tree, format_code=tree["format_code"])
    lengths = {
        "user_record_length": grammar.USER_HEADER_SIZE + user_bytes,
        "record_length": grammar.NewHeader.sizeof() + user_bytes + len(sweep),
    }
    outline = compiled(grammar.UserOutline)
    return outline.write(lengths | tree, length_counts_itself=length_counts_itself) + sweep


def dbase_header(columns: Sequence[A4mColumn], changed: datetime, stated: Tree) -> bytes:
    """Build a dBase header. Unused fields are zero.

    `stated` has the number of rows and, optionally, the code page.
    """
    name_width = len(_zeros(dbase.ColumnDescriptor)["name"])
    descriptors = [
        _zeros(dbase.ColumnDescriptor)
        | column._asdict()
        | {"name": column.name.encode().ljust(name_width, b"\0"), "type": column.type.encode()}
        for column in columns
    ]
    descriptor_bytes = dbase.ColumnDescriptor.sizeof() * len(columns)
    header = _zeros(dbase.Preamble) | {
        "version": dbase.DBASE_III,
        "year": changed.year - dbase.FIRST_YEAR,
        "month": changed.month,
        "day": changed.day,
        "header_length": dbase.Preamble.sizeof() + descriptor_bytes + len(dbase.END_OF_HEADER),
        "row_length": len(dbase.LIVE) + sum(column.width for column in columns),
        "columns": descriptors,
        "terminator": dbase.END_OF_HEADER,
    }
    return compiled(dbase.Header).write(header | stated, column_count=len(columns))


def code_of(meanings: Mapping[Any, str | None], meaning: str | None) -> Any:
    """Look up the code for a meaning in a table of the grammar, or raise KeyError."""
    return {known: code for code, known in meanings.items()}[meaning]


def _zeros(structure: Any) -> Tree:
    tree: Tree = (compiled(structure).read(bytes(structure.sizeof())) or ({}, 0))[0]
    return tree
