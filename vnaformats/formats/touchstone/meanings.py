"""The names in `touchstone.lark` that have a meaning. The grammar is held to them at load."""

from vnaformats.formats.core.comments import require_comment_meanings
from vnaformats.formats.core.option_line import GRAMMAR, require_option_meanings
from vnaformats.grammars.meanings import GrammarError, require_meanings
from vnaformats.model.ports import Mode
from vnaformats.parsing.text.meanings import require_children, require_comment_mark

MODES: dict[str, Mode] = {"SINGLE_ENDED": "s", "DIFFERENTIAL": "d", "COMMON": "c"}
HALVES = ("LOWER", "UPPER")
OPTION_LINES = ("option_line", "later_option_line")
UNKNOWN_KEYWORDS = ("unknown_keyword", "misspelt_keyword")

# For each keyword, the names of which its argument has exactly one.
_ARGUMENTS = {
    "version": ("VERSION_NUMBER",),
    "number_of_ports": ("COUNT",),
    "two_port_order": ("by_columns", "by_rows"),
    "number_of_frequencies": ("COUNT",),
    "number_of_noise_frequencies": ("COUNT",),
    "matrix_format": ("FULL", *HALVES),
}
# For each other keyword, what its line may list.
_LISTS = {
    "reference": ("RESISTANCES",),
    "mixed_mode_order": ("descriptor",),
    "begin_information": (),
    "end_information": (),
    "network_data": (),
    "noise_data": (),
    "end": (),
}
KEYWORDS = frozenset(_ARGUMENTS | _LISTS)

_SECTIONS = ("version_1_file", "version_2_file", "file_with_keywords")
_OTHER_LINES = ("option_line", "descriptors", "information", "ROWS")
_OPTIONAL_LINES = (
    *("later_option_line", "title", "TEXT_LINES", "AFTER_END_LINES", "no_option_line", "no_end"),
    *UNKNOWN_KEYWORDS,
)

# The keywords that may come in any order are required if the grammar has a rule for their absence.
REQUIRED_SETTINGS = [
    name
    for name in GRAMMAR.alternatives("_setting")
    if "missing" in GRAMMAR.definitions[name].verdicts
]


def _require_all() -> None:
    lines = [*_ARGUMENTS, *_LISTS, *_OTHER_LINES]
    require_meanings("Touchstone", GRAMMAR.statement_names(), lines, optional=_OPTIONAL_LINES)
    sections = [name for name in _SECTIONS if name in GRAMMAR.definitions]
    require_meanings("Touchstone", sections, _SECTIONS)
    if GRAMMAR.pattern("COUNT").fullmatch("0"):
        raise GrammarError("COUNT in touchstone.lark must not allow 0, which has no meaning.")
    require_comment_mark(GRAMMAR)
    require_option_meanings()
    require_comment_meanings()
    for keyword, argument in _ARGUMENTS.items():
        require_children(GRAMMAR, keyword, argument, others=[keyword.upper()])
    for keyword, listed in _LISTS.items():
        require_children(GRAMMAR, keyword, others=[keyword.upper(), *listed])
    require_children(GRAMMAR, "descriptor", MODES, others=["PORT"])


_require_all()
