"""construct runs the whole-file grammars, and finds the records that our readers do."""

import pytest

import vnaformats as vf
from tests.support import EXAMPLES, written
from vnaformats.grammars.binary.whole_files import A4mLog, DbaseTable


@pytest.mark.parametrize("counts_itself", [False, True])
def test_log(counts_itself):
    log = vf.read(EXAMPLES / "A4M_STAT.DAT")
    entries = A4mLog.parse(written(log, "a4m", length_counts_itself=counts_itself)[0]).entries
    records = [entry.old or entry.current.content for entry in entries]
    assert [one.channels[-1].counts.tolist() for one in records] == [
        one.channels[-1].counts.tolist() for one in log.records
    ]


def test_table():
    table = DbaseTable.parse((EXAMPLES / "A4STAT.DBF").read_bytes())
    assert len(table.header.columns) == 40
    assert [len(row.cells) for row in table.rows] == [181] * 4
