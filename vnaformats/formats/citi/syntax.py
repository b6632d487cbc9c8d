"""The CITI grammar, and the lines that the model keeps as keywords."""

from functools import cache

from vnaformats.formats.citi.package_builder import COLUMNS
from vnaformats.grammars.meanings import require_meanings
from vnaformats.model.citi import CitiKeyword
from vnaformats.model.citi.keywords import TIME_FIELDS, first_word, parse_time
from vnaformats.model.citi.own_settings import WAVE_KINDS
from vnaformats.model.network import KINDS
from vnaformats.parsing.text.engine import Grammar
from vnaformats.parsing.text.nodes import Node

GRAMMAR = Grammar("citi", looks_back=False)
NAMES = Grammar("citi_names")

REVISIONS = ("A.01.00", "A.01.01")

# The model stores these words under the names of their terminals, whatever their spelling in the
# grammar.
_WORDS_OF_THE_MODEL = ("COMMENT", "CONSTANT", "TIME", "COVERAGEFACTOR")

# For each production with alternatives, the names to which the code gives a meaning.
_KNOWN_ALTERNATIVES = {
    (GRAMMAR, "package"): "package_start name variable data value_list segment_list block comment "
    "constant device standard unknown stray_keyword loose_rows late_header late_variable",
    (GRAMMAR, "format"): " ".join([*map(str, COLUMNS), "OTHER_FORMAT"]),
    (NAMES, "array_name"): "element ratio uncertainty reference zpi zpv zvi zo line_impedance "
    "propagation noise",
    (NAMES, "kind"): " ".join(KINDS),
    (NAMES, "noise"): "NFMIN SOPT RN",
    (NAMES, "wave_kind"): " ".join(map(str, WAVE_KINDS)),
    (NAMES, "own_setting"): "OWN_DEVICE vna_data port_order waves assumed_reference unmeasured "
    "unit constant_variable member_name",
}


@cache
def require_known_alternatives() -> None:
    """The grammars may have fewer alternatives than the code knows, but no others."""
    for (grammar, production), names in _KNOWN_ALTERNATIVES.items():
        stated, known = grammar.alternatives(production), names.split()
        require_meanings(f"CITI's {production}", stated, known, optional=known)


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
