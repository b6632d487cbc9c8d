"""The files of the A4M loudspeaker tester: its log, and its table of results in two forms."""

from vnaformats.formats.a4m import dbf, log_reader, log_writer, txt
from vnaformats.formats.core.codec import Codec
from vnaformats.model.a4m.log import A4mLog
from vnaformats.model.a4m.table import A4mTable

A4M = Codec(
    read=log_reader.read,
    write=log_writer.write,
    takes=(A4mLog,),
    holds=dict.fromkeys((log_writer.MIXED, "3.0", "2.1", "old"), frozenset()),
    grammar=("binary/a4m.py",),
    confirm=log_reader.confirm,
)
A4M_DBF = Codec(
    read=dbf.read,
    write=dbf.write,
    takes=(A4mTable,),
    holds={None: frozenset()},
    grammar=("binary/dbase.py", "binary/a4m_table.py"),
    confirm=dbf.confirm,
)
A4M_TXT = Codec(
    read=txt.read,
    write=txt.write,
    takes=(A4mTable,),
    holds={None: frozenset()},
    grammar=("binary/a4m_table.py",),
    confirm=txt.confirm,
)
