"""Whether the line engine can take a user's grammar. If not, Lark itself parses its files."""

from __future__ import annotations

import re

from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.text.compiled import Compiled
from vnaformats.parsing.text.conventions import FILE, LINE_END, is_run
from vnaformats.parsing.text.line_parser import END
from vnaformats.parsing.text.structure import Structure


def fits_the_line_engine(grammar: Compiled, structure: Structure) -> bool:
    """It must be LALR, and its line ends must be nowhere but in `_EOL` and in runs."""
    if FILE not in grammar.definitions or LINE_END not in structure.inside(FILE):
        return False
    if not all(one.has_body for one in grammar.definitions.values()):
        return False
    try:
        tables = grammar.tables
        for name in (LINE_END, *filter(is_run, tables.statements)):
            re.compile(tables.patterns[name].encode("latin-1"))
    except (GrammarError, UnicodeError, re.error):
        return False
    others = {name for _, inside in tables.statements.values() for name in inside}
    for name in (*others, *grammar.ignored):
        if not is_run(name) and re.match(tables.patterns[name], "\n"):
            return False
    for name in tables.statements:
        states = () if is_run(name) else (row[name] for row in tables.actions if name in row)
        following = {symbol for state in states for symbol in tables.actions[state]}
        if following and following.isdisjoint({LINE_END, END}):
            return False  # its line goes on in another production
    line_end = re.compile(tables.patterns[LINE_END])
    after_line_end = (row[LINE_END] for row in tables.actions if row.get(LINE_END, -1) >= 0)
    counts_blank_lines = any(LINE_END in tables.actions[state] for state in after_line_end)
    return bool(line_end.fullmatch("\n\n" if counts_blank_lines else "\n"))
