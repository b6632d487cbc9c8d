"""The CITI grammar, and the lines that the model keeps as keywords."""

from functools import cache

from vnaformats.formats.citi.package_builder import COLUMNS
from vnaformats.grammars.meanings import require_meanings
from vnaformats.model.citi import CitiKeyword
from vnaformats.model.citi.keywords import TIME_FIELDS, first_word, parse_time
from vnaformats.model.citi.own_settings import WAVE_KINDS
from vnaformats.model.network import KINDS
from vnaformats.parsing.text.engine import Grammar
from vnaformats.parsing.text.meanings import require_children
from vnaformats.parsing.text.nodes import Node

GRAMMAR = Grammar("citi", looks_back=False, decoded=("count", "coverage_factor", *TIME_FIELDS))
NAMES = Grammar("citi_names")

REVISIONS = ("A.01.00", "A.01.01")
ANNOTATIONS = ("comment", "constant", "device", "standard", "unknown")

# The model stores these words under the names of their terminals, whatever their spelling in the
# grammar.
_WORDS_OF_THE_MODEL = ("COMMENT", "CONSTANT", "TIME", "COVERAGEFACTOR")

_DECLARATIONS = ("name", "variable", "data", "value_list", "segment_list", "block")
_IMPEDANCES = ("reference", "zpi", "zpv", "zvi", "zo", "line_impedance")
_OF_NETWORKS = ("vna_data", "port_order", "waves", "assumed_reference", "unmeasured")
_OF_SWEEPS = ("unit", "constant_variable", "member_name")


@cache
def require_known_alternatives() -> None:
    """The grammars may have fewer alternatives than the code knows, but no others."""
    require_children(GRAMMAR, "package", ["package_start"], others=(*_DECLARATIONS, *ANNOTATIONS))
    require_children(GRAMMAR, "format", [*map(str, COLUMNS), "OTHER_FORMAT"])
    arrays = ("element", "ratio", "uncertainty", "propagation", "noise", *_IMPEDANCES)
    require_meanings("CITI's array_name", NAMES.alternatives("array_name"), arrays, optional=arrays)
    require_children(NAMES, "kind", KINDS)
    require_children(NAMES, "noise", ("NFMIN", "SOPT", "RN"))
    require_children(NAMES, "wave_kind", list(map(str, WAVE_KINDS)))
    require_children(NAMES, "own_setting", ["OWN_DEVICE"], (*_OF_NETWORKS, *_OF_SWEEPS))


def keyword_of(statement: Node, text: str) -> CitiKeyword:
    """A comment, constant or setting as the model holds it. `text` follows its first word."""
    first = statement.children[0]
    line = CitiKeyword(first.name if first.name in _WORDS_OF_THE_MODEL else first.text, text)
    if line.is_comment:
        return line
    word, value = first_word(text)
    for name in _WORDS_OF_THE_MODEL:
        if word.upper() != name and GRAMMAR.pattern(name).fullmatch(word):
            line = line._replace(text=name + text.removeprefix(word))
    if _is_time(line) and isinstance(time := GRAMMAR.match(value, "time"), Node):
        return _with_time(line, [time[field] for field in TIME_FIELDS])
    return line


def text_of(line: CitiKeyword) -> str:
    """The inverse of `keyword_of`."""
    word, value = first_word(line.text)
    if _is_time(line) and parse_time(value):
        fields = dict(zip(TIME_FIELDS, value.split(), strict=True))
        if all(GRAMMAR.pattern(name).fullmatch(text) for name, text in fields.items()):
            line = _with_time(line, GRAMMAR.fill("time", fields).split())
    text = line.text if line.is_comment else line.text.replace(word, _spelt(word), 1)
    return f"{_spelt(line.keyword)} {text}".strip()


def _spelt(word: str) -> str:
    return GRAMMAR.spelling(word) if word in _WORDS_OF_THE_MODEL else word


def _is_time(line: CitiKeyword) -> bool:
    return line.keyword == "CONSTANT" and first_word(line.text)[0].upper() == "TIME"


def _with_time(line: CitiKeyword, fields: list[str]) -> CitiKeyword:
    """Set the time fields of a line. If they are unchanged, the line keeps its spacing."""
    name, *stated = line.text.split()
    return line if stated == fields else line._replace(text=" ".join([name, *fields]))
