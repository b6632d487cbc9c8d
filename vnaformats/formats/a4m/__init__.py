"""The files of the A4M loudspeaker tester: its log, and its table of results in two forms."""

from vnaformats.formats.a4m import dbf, log_reader, log_writer, txt
from vnaformats.formats.a4m.field_names import require_known_fields
from vnaformats.formats.a4m.stored_records import read_lazily
from vnaformats.formats.core.codec import Codec
from vnaformats.grammars.binary.a4m_codes import OLD, VERSIONS
from vnaformats.model.a4m.log import A4mLog
from vnaformats.model.a4m.table import A4mTable

require_known_fields()

A4M = Codec(
    read=log_reader.read,
    read_lazily=read_lazily,
    write=log_writer.write,
    takes=(A4mLog,),
    holds=dict.fromkeys((log_writer.MIXED, *VERSIONS.values(), OLD), frozenset()),
    confirm=log_reader.confirm,
)
A4M_DBF = Codec(
    read=dbf.read,
    write=dbf.write,
    takes=(A4mTable,),
    holds={None: frozenset()},
    confirm=dbf.confirm,
)
A4M_TXT = Codec(
    read=txt.read,
    write=txt.write,
    takes=(A4mTable,),
    holds={None: frozenset()},
    confirm=txt.confirm,
)
