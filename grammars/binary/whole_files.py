"""The whole file of each binary format, for samples and for parsers in other languages.

The readers of vnaformats read logs and tables record by record, so that they can continue after a
damaged record. This module uses the same structures, and only adds their order in an undamaged
file.
"""

from functools import reduce
from itertools import takewhile
from operator import or_
from typing import Any

from construct import (
    Array,
    Bytes,
    Check,
    Construct,
    FixedSized,
    GreedyBytes,
    If,
    Int8ul,
    Peek,
    Struct,
    this,
)

from vnaformats.grammars.binary import a4m, a4m_codes, dbase, metas, typical
from vnaformats.grammars.binary.fields import Typical, UntilEnd, WithParameters, bare


def _fields_before(name: str, structure: Construct) -> list[Construct]:
    return list(takewhile(lambda field: field.name != name, bare(structure).subcons))


def _field(name: str, structure: Construct) -> Construct:
    return next(field for field in bare(structure).subcons if field.name == name)


def _is_one_of(value: Any, choices: Any) -> Any:
    return reduce(or_, (value == choice for choice in choices))


_has_fields = this.user_field_count > 0
_RecordStart = Struct(
    *_fields_before("user_fields", a4m.Record),
    "length" / bare(_field("length", a4m.UserField)) * "The first user field's length, if any.",
    "skipped" / Bytes(this.length * _has_fields) * "As many bytes as that length says.",
    "following" / Int8ul * "The next field's code, if a length includes its own two bytes.",
)
_start = this.start
_fills_alone = _start.user_record_length == _start.length + a4m.USER_HEADER_SIZE
_code_follows = _is_one_of(_start.following, a4m.FIELD_CONTENTS)

_NewEntry = Struct(
    "start" / Peek(_RecordStart) * "A look ahead, to see if a user field's length includes itself.",
    "content"
    / FixedSized(
        _start.record_length,
        WithParameters(
            a4m.Record,
            length_counts_itself=((_start.user_field_count == 1) & _fills_alone)
            | ((_start.user_field_count > 1) & _code_follows),
        ),
    )
    * "The record.",
)
_is_new = _is_one_of(this.format_code, a4m_codes.VERSIONS)

_Log = Struct(
    "entries"
    / UntilEnd(
        Struct(
            "format_code"
            / Peek(_field("format_code", a4m.Record))
            * "A look ahead. An old record has no format code, and starts with text.",
            "current" / If(_is_new, _NewEntry) * "A record of version 3.0 or 2.1.",
            "old" / If(_is_new == 0, a4m.OldRecord) * "A record from before version 2.1.",
        )
    )
    * "One entry for each test."
)

_descriptor_bytes = this.preamble.header_length - dbase.Preamble.sizeof() - len(dbase.END_OF_HEADER)

_Table = Struct(
    "preamble" / Peek(dbase.Preamble) * "A look ahead, for the length of the header.",
    "header"
    / FixedSized(
        this.preamble.header_length,
        WithParameters(
            dbase.Header, column_count=_descriptor_bytes // dbase.ColumnDescriptor.sizeof()
        ),
    )
    * "The size of the table and its columns.",
    "terminated"
    / Check(this.header.terminator == dbase.END_OF_HEADER)
    * "The column descriptors must fill the header, as they do in dBase III.",
    "rows"
    / Array(
        this.header.row_count,
        Struct(
            "flag" / Bytes(1) * "A space, or '*' if the row is deleted.",
            "cells"
            / Bytes(this._.header.row_length - 1)
            * "The text of each column, padded to its width, with no separators.",
        ),
    )
    * "The rows.",
    "end" / GreedyBytes * "The byte 0x1A, which some programs leave out.",
)

Sdatb = Typical(metas.Sdatb, **typical.METAS)
Vdatb = Typical(metas.Vdatb, **typical.METAS)
A4mLog = Typical(_Log, lambda draw: _Log.parse(typical.log_bytes(draw)), **typical.A4M)
DbaseTable = Typical(_Table, lambda draw: _Table.parse(typical.table_bytes(draw)))
