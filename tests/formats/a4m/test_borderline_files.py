"""Edge cases for the decisions that the A4M readers and writers make."""

from dataclasses import replace

import vnaformats as vf
from tests.support import EXAMPLES, codes, named, read_quietly, written

TABLE = (EXAMPLES / "A4STAT.DBF").read_bytes()


def test_a_microphone_that_is_not_listed_is_written_as_off_and_zero():
    record = next(one for one in vf.read(EXAMPLES / "A4M_STAT.DAT").records if one.version == "3.0")
    log = vf.A4mLog([replace(record, microphones={"A": vf.A4mMicrophone(True, 94.5)})])
    assert tuple(vf.read(written(log, "a4m")[0]).records[0].microphones["B"]) == (False, 0)


def test_a_missing_last_row_is_a_wrong_count_and_a_cut_one_is_a_cut():
    missing, cut = (codes(TABLE[: -1 - size], "a.dbf") for size in (182, 91))
    assert len(missing) == len(cut) == 1
    assert missing != cut
    assert codes(TABLE[: -1 - 182 - 91], "a.dbf") == missing | cut


def test_a_binary_code_may_be_all_zeros_but_a_filled_asterisk_means_unused():
    start = TABLE.rindex(b"00070103") + 17
    cells = [
        read_quietly(named(TABLE[:start] + code + TABLE[start + 3 :], "a.dbf")).rows[3]["U_CODE"]
        for code in (b"\0\0\0", b"*\0\0")
    ]
    assert [cell is None for cell in cells] == [False, True]
