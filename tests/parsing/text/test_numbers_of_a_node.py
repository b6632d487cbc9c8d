"""`numbers` gives the numbers that a person would read in the text, or refuses."""

from itertools import product

import pytest

import vnaformats as vf

OURS = "%import vnaformats.common (_EOL, _BLANK, _COMMA, NUMBER, COUNT, WORD, ROWS)\n"
LARKS = "%import common (NUMBER, INT)\n"


@pytest.mark.parametrize(
    "cell", ['_v: "-"? NUMBER', '_v: v\n?v: NUMBER | "-" NUMBER -> minus', '_v: M? NUMBER\nM: "-"']
)
def test_a_minus_outside_the_token_is_kept(load, cell):
    grammar = load(f'start: row+\nrow: _v "," _v ";"\n{cell}\n{LARKS}')
    assert grammar.parse(b"-1.5,2;-3,4e2;").numbers().tolist() == [[-1.5, 2], [-3, 400]]


def test_rows_may_differ_in_their_signs(load):
    grammar = load(f'start: row+\nrow: v "," v ";"\nv: M? NUMBER\nM: "-"\n{LARKS}')
    assert grammar.parse(b"-1,2;3,-4;").numbers().tolist() == [[-1, 2], [3, -4]]


def test_a_range_sees_a_minus_outside_the_token(load):
    grammar = load(OURS + 'file: z _EOL\n// Range: above 0.\nz: "Z=" "-"? COUNT\n')
    assert [one.code for one in grammar.check(b"Z=-75\n").diagnostics] == ["GRM004"]


@pytest.mark.parametrize("text", [b"1-2", b"1.5", b"1e3", b"1 - 2"])
def test_the_pieces_of_a_number_are_refused(load, text):
    tree = load(f'start: INT ("-" | "." | "e") INT\n%ignore " "\n{LARKS}').parse(text)
    with pytest.raises(vf.FormatError, match="only the end of a number"):
        tree.numbers()


@pytest.mark.parametrize("hole", ["", "OVLD"])
def test_a_cell_without_a_number_never_moves_a_column(load, hole):
    grammar = load(
        OURS + 'file: row+\nrow: "P" (_COMMA (NUMBER | BAD)?)+ _EOL\nBAD: "OVLD"\n',
    )
    for first, second in product(range(3), repeat=2):
        rows = [["1", "2", "3"], ["4", "5", "6"]]
        rows[0][first] = rows[1][second] = hole
        tree = grammar.parse("".join(f"P,{','.join(row)}\n" for row in rows).encode())
        if first == second:
            expected = [[int(cell) for cell in row if cell != hole] for row in rows]
            assert tree.numbers().tolist() == expected
        else:
            with pytest.raises(vf.FormatError, match="another cell"):
                tree.numbers()


def test_a_token_that_is_too_large_is_refused(load):
    tree = load(OURS + "file: NUMBER _EOL\n").parse(b"1e999\n")
    with pytest.raises(vf.FormatError, match="too large"):
        tree.numbers()


def test_a_line_does_not_go_on_into_the_next_row(load):
    grammar = load(OURS + "file: ROWS\n")
    for text in (b"1 2 3\n4\n5 6\n7 8\n", b"1 2 3 4 5 6 7 8\n"):
        assert grammar.parse(text).numbers(columns=4).tolist() == [[1, 2, 3, 4], [5, 6, 7, 8]]
    with pytest.raises(vf.FormatError, match=r":2:3: .* a row of 4 numbers ends here"):
        grammar.parse(b"1 2 3\n4 5 6\n7 8\n").numbers(columns=4)
