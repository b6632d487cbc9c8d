"""A4STAT.DBF and A4STAT.TXT, against files laid out by hand and against dbfread."""

import gzip
import random
from datetime import datetime

import pytest
from dbfread import DBF
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import vnaformats as vf
from tests.formats.a4m.layouts import COLUMNS, OLDER_COLUMNS, cells, dbf, every_field, record, row
from tests.support import codes, read_quietly, written
from vnaformats.model.a4m.table import A4mTable

ROWS = [cells(1), cells(2, TYPE="HØJTTALER"), cells(3, TYPE="", CH_A="1", AVE2_VAL=None)]
LINES = [row(one) for one in ROWS]
TEXT = "".join(line + "\r\n" for line in LINES)
OLDER_ROWS = [{name: one[name] for name, _ in OLDER_COLUMNS} for one in ROWS]


def ansi(text):
    return text.encode("cp1252")


def test_the_standard_layout_has_the_specified_size():
    assert (len(COLUMNS), len(LINES[0]), len(dbf([]))) == (40, 181, 1313 + 1)


def test_dbf_is_read_and_written_as_laid_out():
    table = vf.read(dbf(ROWS))
    assert table.rows == ROWS
    assert table.timestamps[0] == datetime(2004, 3, 17, 9, 5)
    assert table.values("ZV_MIN").tolist() == [6.1] * 3
    assert written(A4mTable(ROWS), "a4m-dbf") == (dbf(ROWS, code_page=3), [])


def test_an_older_dbf_gives_its_own_layout_and_keeps_it():
    data = dbf(OLDER_ROWS, OLDER_COLUMNS, code_page=3)
    assert (vf.read(data).rows, codes(data)) == (OLDER_ROWS, {"A4M042"})
    assert written(vf.read(data), "a4m-dbf") == (data, [])


def test_a_dbf_saved_by_another_program():
    columns = [(name, 8 if name == "DATE" else width) for name, width in COLUMNS]
    rows = [cells(TYPE="HØJ", DATE="20040317", HOUR=" 9", ZF_VAL="     62.50")]
    types = {"DATE": "D", "HOUR": "N", "ZF_VAL": "N"}
    table = vf.read(dbf(rows, columns, code_page=2, encoding="cp850", types=types))
    assert (table.rows[0]["TYPE"], table.timestamps) == ("HØJ", [datetime(2004, 3, 17, 9, 5)])
    again = vf.read(written(table, "a4m-txt")[0])
    assert again.rows == [cells(TYPE="HØJ", ZF_VAL="62.50")]


def test_not_active_stays_so_in_a_number_column(tmp_path):
    rows = [cells(ZF_VAL=None, CH_A=None)]
    table = vf.read(dbf(rows, types={"ZF_VAL": "N", "CH_A": "N"}))
    vf.write(table, path := tmp_path / "A4STAT.DBF")
    assert vf.read(path).rows == rows
    assert [one["ZF_VAL"] for one in DBF(path)] == [None]


def test_deleted_rows_are_left_out():
    table = vf.read(dbf(ROWS, flags=" * "))
    assert (table.rows, table.left_out) == (ROWS[::2], 1)
    assert "deleted" in written(table, "a4m-dbf")[1][0]


@pytest.mark.parametrize("count", [0, 2, 4, 2**32 - 1])
def test_a_wrong_row_count_is_reported(count):
    data = dbf(ROWS, count=count)
    assert (read_quietly(data).rows, codes(data)) == (ROWS, {"A4M043"})


def test_stale_bytes_after_the_end_mark_are_no_rows():
    assert vf.read(dbf(ROWS) + ansi(LINES[0] + " " + LINES[1])).rows == ROWS


def test_a_dbf_of_something_else_is_not_a4m():
    data = dbf([{"TYPE": "pump", "DATE": "170304"}], [("TYPE", 8), ("DATE", 6)])
    assert codes(data, "STOCK.DBF") == {"GEN001"}


def test_a_log_converts_to_the_table_and_dbfread_opens_it(tmp_path):
    log = vf.read(record(30, every_field(30, True, True, True, True)) + record(None))
    with pytest.warns(vf.LossWarning, match="curves; seconds"):
        vf.write(log, tmp_path / "A4STAT.DBF")
    peer = DBF(tmp_path / "A4STAT.DBF")
    assert [(field.name, field.length) for field in peer.fields] == COLUMNS
    full, bare = (list(one.values()) for one in peer)
    assert full[:6] == [*bare[:5], "ANNA"] == ["WOOFER-8", "", "170304", "14", "25", "ANNA"]
    assert "".join(full[6:27]) == "01*001*010" + "0" + "10" + "1" + "10*0110"
    assert full[27:34] == ["0000000000123456", "1", "4", "62.5", "31.2 Ohm", "240", "6,1"]
    assert full[34:] == ["0.45", "*", "88.4", "-1.5", "87.1", "86.2"]
    assert set(bare[5:]) == {"", "*"}
    assert list(log.to_table().rows[0]) == [name for name, _ in COLUMNS]


def test_text_too_long_widens_a_dbf_and_is_refused_as_txt():
    table = A4mTable([cells(ZF_VAL="12345.67891", ZF_MIN="12345.67 Hz")])
    (again,) = vf.read(written(table, "a4m-dbf")[0]).rows
    assert (again["ZF_VAL"], again["ZF_MIN"]) == ("12345.67891", "12345.67Hz")
    with pytest.raises(vf.ConversionError, match="a4m-dbf can"):
        written(table, "a4m-txt")


@pytest.mark.parametrize("name", ["TYPE", "U_CODE"])
def test_a_line_end_in_a_cell_cannot_start_a_row(name):
    data, dropped = written(A4mTable([cells(**{name: "A\nB"})]), "a4m-txt")
    assert (data, len(dropped)) == (ansi(row(cells(**{name: "A?B"})) + "\r\n"), 1)


def test_a_short_last_number_is_cut_off_unless_the_lines_above_are_trimmed_too():
    last = row(cells(AVE2_VAL="86.2")).rstrip()
    assert codes(f"{LINES[0]}\n{last}") == {"A4M001"}
    assert read_quietly(ansi(f"{LINES[0].rstrip()}\n{last}")).rows[1]["AVE2_VAL"] == "86.2"


@pytest.mark.parametrize("format", ["a4m-dbf", "a4m-txt"])
@pytest.mark.parametrize("changed", [{"CH_A": "7"}, {"DATE": "320104"}, {"HOUR": "24"}])
def test_a_row_that_would_not_conform_is_refused(format, changed):
    with pytest.raises(vf.ConversionError, match="breaks A4M0"):
        written(A4mTable([cells(**changed)]), format)


@pytest.mark.parametrize("end", ["", "\x1a"])
@pytest.mark.parametrize("line_end", ["\r\n", "\n", "\r", ""])
@pytest.mark.parametrize("flag", ["", " "])
@pytest.mark.parametrize("count", [1, 2, 3])
def test_txt_in_every_form_that_the_tester_may_write(count, flag, line_end, end):
    data = ansi("".join(flag + line + line_end for line in LINES[:count]) + end)
    assert (vf.read(data).rows, codes(data)) == (ROWS[:count], set())


@pytest.mark.parametrize("line_end", ["\r\n", ""])
def test_a_binary_error_code_is_no_line_end(line_end):
    rows = [cells(U_CODE="\0\r\n"), cells(U_CODE="\t\n*")]
    assert vf.read(ansi("".join(row(one) + line_end for one in rows))).rows == rows


SAVED = {
    "utf-8": (TEXT.encode(), set()),
    "byte-order mark": (TEXT.encode("utf-8-sig"), {"TXT001"}),
    "utf-16": (TEXT.encode("utf-16"), {"TXT001"}),
    "utf-16 unmarked": (TEXT.encode("utf-16-be"), {"TXT001"}),
    "gzip": (gzip.compress(ansi(TEXT)), set()),
    "no last line end": (ansi(TEXT[:-2]), set()),
    "blank lines": (ansi("\r\n" + TEXT.replace("\r\n", "\r\n \t\r\n\r\n")), set()),
    "title": (ansi("Line 2, March\r\n" + TEXT), {"A4M048"}),
    "trimmed": (ansi("\n".join(line.rstrip() for line in LINES)), {"A4M049"}),
    "trimmed, flags": (ansi("".join(f" {line.rstrip()}\n" for line in LINES)), {"A4M049"}),
    "one more space": (ansi(TEXT.replace("\r\n", " \r\n")), {"A4M049"}),
    "trailing tabs": (ansi(TEXT.replace("\r\n", "\t\t\r\n")), {"A4M049"}),
    "tab stops": (ansi(TEXT.replace("LINE 2      ", "LINE 2\t")), {"A4M049"}),
    "no-break spaces": (TEXT.replace(" ", "\xa0").encode(), {"A4M049"}),
    "quoted": (ansi("".join(f'"{line}"\t\r\n' for line in LINES)), {"TXT003"}),
    "minus sign": (TEXT.replace("-1.5", "\N{MINUS SIGN}1.5").encode(), set()),
}


@pytest.mark.parametrize("form", SAVED)
def test_txt_as_people_save_it(form):
    data, expected = SAVED[form]
    assert (read_quietly(data).rows, codes(data, "results.txt")) == (ROWS, expected)


def test_a_fault_in_txt_has_its_line_and_column():
    (found,) = vf.check(ansi(TEXT + "\r\n" + row(cells(CH_D="x")))).diagnostics
    assert (found.code, found.line, found.column) == ("A4M027", 5, 48)


@pytest.mark.parametrize("align", [str.ljust, str.rjust])
def test_rows_with_a_narrower_serial_number_are_not_taken_for_trimmed_ones(align):
    columns = [(name, 8 if name == "NUMBER" else width) for name, width in COLUMNS]
    values = cells(ZF_VAL="1234.0", ZV_MIN=None, AVE_VAL=None)  # a digit falls on the place of USER
    line = "".join(align(values[name] or "*", width) for name, width in columns)
    assert codes(f"{line}\r\n" * 3) == {"A4M046"}


def test_an_older_txt_takes_its_layout_from_the_dbf_beside_it(tmp_path):
    path = tmp_path / "A4STAT.TXT"
    path.write_bytes(ansi("".join(row(one, OLDER_COLUMNS) + "\r\n" for one in ROWS)))
    with pytest.raises(vf.FormatError, match="A4M046"):
        vf.read(path)
    path.with_suffix(".DBF").write_bytes(dbf([], OLDER_COLUMNS))
    with pytest.warns(vf.ConformanceWarning, match="with the same name"):
        assert vf.read(path).rows == OLDER_ROWS
    path.write_bytes(ansi(TEXT))
    assert vf.read(path).rows == ROWS


FILES = {
    "dbf": ("a4m-dbf", dbf(ROWS)[:-1], 1313, 182),
    "lines": ("a4m-txt", ansi(TEXT), 0, 183),
    "flagged lines": ("a4m-txt", ansi("".join(f" {line}\n" for line in LINES)), 0, 183),
    "packed": ("a4m-txt", ansi("".join(LINES)), 0, 181),
}


@pytest.mark.parametrize("form", FILES)
def test_a_cut_costs_only_the_last_row(form):
    format, data, first, step = FILES[form]
    for size in range(first + step, len(data), 3):
        whole, part = divmod(size - first, step)
        table = read_quietly(data[:size], format=format)
        assert table.rows in (ROWS[:whole], ROWS[: whole + 1]), size
        if len(table.rows) == whole and (data[size - part : size].strip() or format == "a4m-dbf"):
            assert not vf.check(data[:size], format=format).ok


@pytest.mark.parametrize("form", FILES)
def test_damage_gives_a_table_or_a_format_error(form):
    (format, data, first, step), rng = FILES[form], random.Random(6)
    for _ in range(80):
        offset = rng.randrange(len(data))
        begun = data[offset - (offset - first) % step : offset]
        if offset < first or (begun.strip() and len(begun) < step - 12):  # a cut inside a row
            assert not vf.check(data[:offset], format=format).ok, offset
        changed = (
            data[:offset] + bytes([rng.choice(b'\0\t\n\x1a "*0\xb2\xff')]) + data[offset + 1 :]
        )
        try:
            rows = read_quietly(changed, format=format).rows
        except vf.FormatError:
            assert offset < first
        else:
            assert offset < first or any(one in ROWS for one in rows), changed


def texts(width):
    return st.text('AZaz09 *-/"øé€', max_size=width).map(str.strip)


verdicts = st.sampled_from(["0", "1", None])
readings = st.none() | st.integers(-999, 9999).map(lambda n: f"{n / 10}")
rows = st.builds(
    lambda moment, one: one | dict(zip(("DATE", "HOUR", "MINUTE"), moment.split(), strict=True)),
    st.datetimes(datetime(1980, 1, 1), datetime(2079, 1, 1)).map("{:%d%m%y %H %M}".format),
    st.fixed_dictionaries(
        {name: verdicts if width == 1 else readings for name, width in COLUMNS}
        | {name: texts(dict(COLUMNS)[name]) for name in ("TYPE", "CHAIN", "USER_ID", "NUMBER")}
        | {"U_CODE": st.none() | st.integers(0, 15).map(str)}
    ),
)


@settings(max_examples=20, phases=[Phase.generate])
@given(st.lists(rows, min_size=1, max_size=3), st.booleans(), st.sampled_from(["\r\n", "\n", ""]))
def test_round_trips(drawn, flags, line_end):
    text, _ = written(A4mTable(drawn), "a4m-txt", flags=flags, line_end=line_end)
    assert text == ansi("".join(" " * flags + row(one) + line_end for one in drawn))
    for data in (text, written(A4mTable(drawn), "a4m-dbf")[0]):
        assert (vf.read(data).rows, codes(data)) == (drawn, set())


@pytest.mark.parametrize(("date", "fault"), [("171304", "month is 13"), ("320304", "day is 32")])
def test_a_date_of_six_digits_is_day_month_and_year(date, fault):
    (found,) = vf.check(dbf([cells(DATE=date)])).diagnostics
    assert fault in found.message


def test_the_summary_counts_the_tests_of_each_type():
    assert A4mTable(ROWS).summary()["types"] == {"WOOFER-8": 1, "HØJTTALER": 1, "": 1}
