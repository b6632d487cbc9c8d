"""The tokens and columns within a line of text. Only a web page shows them."""

import re
from collections.abc import Mapping
from typing import Any

from vnaformats.explain.page import FOLD_MARK, Cell
from vnaformats.parsing.text.cells import SEPARATORS, cells_of, split
from vnaformats.parsing.text.conventions import COMMENT_MARK
from vnaformats.parsing.text.definition import Definition
from vnaformats.parsing.text.engine import TracedLines

# What remains in a cell if a line with commas is cut at the wrong separator.
_UNCUT = re.compile(r"[\t;|]|\d +[-+.\d]|^,|,$")


class Columns:
    """Names the cells of one run of lines, which it must be given in order.

    A reader names only the first row, which may take several lines. Later lines get the same
    names for as long as they have the same shape.
    """

    def __init__(self, stated: Mapping[int, tuple[str, ...]]) -> None:
        self._stated = stated
        self._row: list[tuple[str, ...]] = []
        self._later_lines = 0
        self._is_lost = False

    def cells(self, number: int, line: str, span: TracedLines) -> list[Cell]:
        mark = span.grammar and span.grammar.patterns.get(COMMENT_MARK)
        line = re.split(mark, line, maxsplit=1)[0] if mark else line
        if names := self._stated.get(number):
            self._row = [names] if self._later_lines else [*self._row, names]
            self._later_lines = 0
        elif self._row and line.strip() and not self._is_lost:
            names = self._row[self._later_lines % len(self._row)]
            self._later_lines += 1
        else:
            return []
        cells = _named_cells(line, names)
        self._is_lost |= not cells
        return cells

    def skip(self, lines: range) -> None:
        """Without these lines, it is not known where a row of several lines goes on."""
        self._is_lost |= len(self._row) > 1 or not self._stated.keys().isdisjoint(lines)


def _named_cells(line: str, names: tuple[str, ...]) -> list[Cell]:
    """The cells with their names, if there is only one good way to cut the line into so many."""
    likely = (one for one in SEPARATORS if len(split(line, one)) == len(names))
    splits = {tuple(cells_of(line, one)) for one in likely}
    fitting = [cells for cells in splits if len(cells) == len(names)]
    clean = [cells for cells in fitting if not any(_UNCUT.search(cell.text) for cell in cells)]
    if len({tuple(cell.text for cell in cells) for cells in clean or fitting}) != 1:
        return []
    return [
        Cell(name, line.find(cell.text, cell.start), cell.text)
        for name, cell in zip(names, min(clean or fitting), strict=True)
        if cell.text in line
    ]


def token_cells(line: str, span: TracedLines, most: int | None) -> list[Cell]:
    """The tokens that the grammar names, if the line has more than one token."""
    tree: Any = span.tree
    if tree is None or span.grammar is None or span.first != span.last:
        return []
    cells, whole = list[Cell](), line.strip()
    for token in tree.tokens():
        text = token.text.replace("\t", " ").strip()
        terminal = span.grammar.definitions.get(token.name)
        if not terminal or text in ("", whole) or token.name.startswith("_"):
            continue
        if (start := line.find(text, tree.at(token).column - 1)) < 0:
            return []
        if len(cells) == most:
            return [*cells, Cell(f"{FOLD_MARK}more tokens", start, line[start:])]
        cells.append(Cell(token.name, start, text, described(terminal)))
    return cells


def described(definition: Definition) -> str:
    dialect = f"Dialect, see {definition.dialect}: " if definition.dialect else ""
    return dialect + definition.description
