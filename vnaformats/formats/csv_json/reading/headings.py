"""Works out the meaning of one heading from its words, as `tables.lark` defines them."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

from vnaformats.grammars.meanings import require_meanings
from vnaformats.model.variables import Setting
from vnaformats.parsing.text.engine import Grammar
from vnaformats.parsing.text.nodes import Node

GRAMMAR = Grammar("tables", looks_back=False)

PARAMETERS = ("ELEMENT", "NAMED_ELEMENT", "MATRIX", "RATIO", "KEYSIGHT_RATIO", "CITI_UNCERTAINTY")
# The subject of a column that the user has left without a name.
SKIPPED = "SKIPPED"
# The subject of a column whose cells say which parameter each row has.
NAMES = "NAMES"
# The subject of a column that holds a part of that parameter.
NAMED_BY_ROW = "NAMED_BY_ROW"
MILLIHERTZ = "mHz"

_SUBJECTS = (
    *PARAMETERS,
    *("FREQUENCY", "REFERENCE", "PROPAGATION", "CONVERTED_FREQUENCY", "COVARIANCE"),
    *("WAVES", "COVERAGE_FACTOR", "LABEL", "INDEX", "UNNAMED", "PORT_IMPEDANCE"),
)
# For each part: what a message calls it, and how a suggested heading spells it.
_PARTS = {
    "REAL": ("real part", "re"),
    "IMAGINARY": ("imaginary part", "im"),
    "MAGNITUDE": ("magnitude", "mag"),
    "DECIBELS": ("magnitude in dB", "dB"),
    "PHASE": ("phase", "phase"),
    "VSWR": ("VSWR", "VSWR"),
    "CORRELATION": ("correlation", "correlation"),
}
_ROLES = {SKIPPED: "left out", "UNNAMED": "unknown", "INDEX": "row number", NAMES: "parameter name"}
_ANGLE_UNITS = ("DEGREES", "RADIANS")
_PREFIXES = {"KILO": 1e3, "MILLI": 1e-3, "MICRO": 1e-6}
_UNITS = ("FREQUENCY_UNIT", *_ANGLE_UNITS, "OHMS", "SIEMENS", *_PREFIXES)
_QUALIFIERS = (
    *("STANDARD", "EXPANDED", "UNCERTAINTY", "FACTOR", "REPEAT", "INDICES", "TRACE"),
    *("TRACE_NUMBER", "VARIANT", "CONDITION", "STATED_REFERENCE", "CARTESIAN_PAIR", "POLAR_PAIR"),
)
# The pairs of parts that give a complex value, best first.
PAIRS = {"RI": ("REAL", "IMAGINARY"), "MA": ("MAGNITUDE", "PHASE"), "DB": ("DECIBELS", "PHASE")}
_LONGEST_HEADING = 2000
_NAME_AND_UNIT = re.compile(r"(.+?) ?(?:\[([^\[\]]*)\]|\(([^()]*)\)| / (\S+))", re.DOTALL)

Conditions = tuple[tuple[str, Setting], ...]


class Heading(NamedTuple):
    """The meaning of a column. `subject` and `part` are terminals, or empty if there is none.

    name: the text of the subject.
    coverage: the coverage factor of an uncertainty. It is None for a column of values, and 0 for
        an expanded uncertainty whose factor is not stated. `is_vague` marks an uncertainty that
        is called neither standard nor expanded.
    pair: the words that say which two numbers each cell has, such as "dB/deg".
    """

    text: str
    is_understood: bool = False
    subject: str = ""
    name: str = ""
    part: str = ""
    unit: str = ""
    scale: float = 1.0
    coverage: float | None = None
    is_vague: bool = False
    repeat: str = ""
    trace: str = ""
    variant: str = ""
    conditions: Conditions = ()
    reference: float | None = None
    pair: str = ""

    @property
    def has_parameter(self) -> bool:
        return self.subject in PARAMETERS

    @property
    def is_bare_element(self) -> bool:
        """Whether it is the name of a matrix element, such as S21, and nothing else."""
        return self.subject == "ELEMENT" and self.name == self.text

    @property
    def lacks_parameter(self) -> bool:
        """Whether it names a part, such as 'Phase (deg)', but not what that is a part of."""
        return not self.subject and bool(self.part)

    def of_parameter(self, other: "Heading") -> "Heading":
        """This part, of the parameter that another heading names."""
        own = {key: getattr(self, key) for key in ("text", "part", "unit", "scale", "coverage")}
        return other._replace(**own, is_vague=self.is_vague, trace=self.trace or other.trace)


@lru_cache(maxsize=1 << 17)  # a file's headings are read twice, and 200 ports have 80,000
def heading_of(text: str) -> Heading:
    _check_grammar()
    node = (
        GRAMMAR.match(plain_characters(text), "heading")
        if 0 < len(text) < _LONGEST_HEADING
        else None
    )
    if not isinstance(node, Node):
        return Heading(text)
    words: dict[str, list[str]] = {}
    for word in node.children:
        words.setdefault(word.name, []).append(word.text)
    return _meaning(text, words) or Heading(text)


@cache
def _check_grammar() -> None:
    for production, known in (
        ("_subject", _SUBJECTS),
        ("_part", _PARTS),
        ("_unit", _UNITS),
        ("_qualifier", _QUALIFIERS),
    ):
        stated = [name for name in GRAMMAR.alternatives(production) if not name.startswith("_")]
        require_meanings(f"a heading's {production[1:]}", stated, known)


def plain_characters(text: str) -> str:
    """The text with ordinary blanks, digits and brackets in place of typographic ones."""
    text = unicodedata.normalize("NFKC", text.replace("\xba", "\xb0").replace("\u02da", "\xb0"))
    return " ".join(text.split())


def _meaning(text: str, words: dict[str, list[str]]) -> Heading | None:
    """None if the words contradict each other, as two parameters or two parts do."""
    subjects = [(key, name) for key in _SUBJECTS for name in words.get(key, ())]
    angle_units = [key for key in _ANGLE_UNITS if key in words]
    parts = {key for key in _PARTS if key in words} | ({"PHASE"} if angle_units else set())
    if "DECIBELS" in parts:
        parts.discard("MAGNITUDE")
    units = angle_units + list(dict.fromkeys(words.get("FREQUENCY_UNIT", ())))
    if max(len(subjects), len(parts), len(units)) > 1:
        return None
    subject, name = subjects[0] if subjects else ("", "")
    first = {key: texts[0] for key, texts in words.items()}
    reference = first.get("STATED_REFERENCE")
    heading = Heading(
        text,
        is_understood=True,
        subject=subject,
        name=name + first.get("INDICES", "") if subject == "MATRIX" else name,
        part="".join(parts),
        unit="".join(units),
        scale=next((scale for key, scale in _PREFIXES.items() if key in words), 1.0),
        coverage=_coverage(first),
        is_vague="UNCERTAINTY" in words and not words.keys() & {"STANDARD", "EXPANDED", "FACTOR"},
        repeat=first.get("REPEAT", ""),
        trace=first.get("TRACE_NUMBER") or first.get("TRACE", ""),
        variant=" ".join(words.get("VARIANT", ())),
        conditions=conditions_in(" ".join(words.get("CONDITION", ()))),
        reference=float(re.findall(r"[\d.]+", reference)[-1]) if reference else None,
        pair=first.get("POLAR_PAIR") or first.get("CARTESIAN_PAIR", ""),
    )
    return heading if _makes_sense(heading, first) else None


def _makes_sense(heading: Heading, words: dict[str, str]) -> bool:
    if ("INDICES" in words) != (heading.subject == "MATRIX"):
        return False
    if heading.subject == "FREQUENCY":
        return not heading.part and heading.coverage is None and heading.scale == 1
    if not heading.subject:  # a single letter, such as R or A, is a part only beside a parameter
        return len(words.get(heading.part, "")) != 1 or not words[heading.part].isalpha()
    if not heading.has_parameter:
        return True
    is_impedance = heading.name[0] in "sS" and bool(words.keys() & {"OHMS", "SIEMENS"})
    return not is_impedance and not words.keys() & {"TRACE_NUMBER", "FREQUENCY_UNIT"}


def _coverage(words: dict[str, str]) -> float | None:
    if words.keys() & {"EXPANDED", "FACTOR", "CITI_UNCERTAINTY"}:
        return float(words.get("FACTOR", "0").rpartition("=")[2])
    return 1.0 if words.keys() & {"STANDARD", "UNCERTAINTY"} else None


def has_both_parts(parts: set[str]) -> bool:
    return any(parts.issuperset(pair) for pair in PAIRS.values())


def parts_in(pair: str) -> list[Heading]:
    """The two parts that words such as "dB/deg" name."""
    return [heading_of(word) for word in re.split("[-/]", pair)]


def conditions_in(text: str) -> Conditions:
    """The variables to which a text gives values."""
    found = GRAMMAR.pattern("CONDITION").finditer(text) if text else ()
    pairs = (one[0].split("=", 1) for one in found)
    return tuple((name.strip(), Setting.parse(value.strip(" '"))) for name, value in pairs)


def variable_of(heading: Heading) -> tuple[str, str]:
    """The name and the unit of a variable, from a heading such as 'Vg (V)'."""
    found = _NAME_AND_UNIT.fullmatch(heading.text[:_LONGEST_HEADING])
    return (found[1], found[2] or found[3] or found[4] or "") if found else (heading.text, "")


def describe(heading: Heading) -> str:
    """How a heading was understood, for `explain` and for refusals."""
    if heading.subject in _ROLES:
        return _ROLES[heading.subject]
    if not heading.subject and not heading.part:
        return "unknown"
    name = "frequency" if heading.subject == "FREQUENCY" else heading.name
    words = [name, _PARTS[heading.part][0] if heading.part else ""]
    if heading.coverage is not None:
        words.append("uncertainty")
    if heading.unit:
        words.append(f"in {heading.unit.lower() if heading.unit in _ANGLE_UNITS else heading.unit}")
    elif heading.subject == "FREQUENCY" or (heading.part, heading.coverage) == ("PHASE", None):
        words.append("without a unit")
    if not heading.subject:
        words.append("of no parameter")
    return " ".join(filter(None, words))


def spelling_of(part: str) -> str:
    return _PARTS[part][1]
