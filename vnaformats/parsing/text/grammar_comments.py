"""Former home of these names."""

from vnaformats.parsing.text.compiled import definitions
from vnaformats.parsing.text.conventions import GRAMMARS, LINE_END, grammar_path, is_run
from vnaformats.parsing.text.definition import Definition, Verdict

__all__ = ["GRAMMARS", "LINE_END", "Definition", "Verdict", "definitions", "grammar_path", "is_run"]
