"""The option line: which of the lines that start with # it is, and what it says."""

import re
from dataclasses import dataclass, field
from typing import Any

from fastnumbers import try_float

from vnaformats.diagnostics import Findings, Location, quoted
from vnaformats.formats.touchstone import rules
from vnaformats.formats.touchstone.scanning import GRAMMAR, Document
from vnaformats.parsing.text.grammar import Mismatch, Parsed
from vnaformats.parsing.text.lines import Line

UNITS = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}
DEFAULT_RESISTANCE = 50.0

_UNIT_NAMED = {unit.upper(): unit for unit in UNITS}
_FIELD_OF = {"UNIT": "unit", "KIND": "kind", "FORMAT": "format", "MAG": "format"}


@dataclass
class Options:
    """`resistances` is empty if the line gives none. `line` is None if there is no line."""

    unit: str = "GHz"
    kind: Any = "S"
    format: str = "MA"
    resistances: list[complex] = field(default_factory=list)
    resistances_last: bool = True
    line: Line | None = None

    @property
    def resistance(self) -> complex:
        return self.resistances[0] if self.resistances else DEFAULT_RESISTANCE

    @property
    def at(self) -> Location:
        return self.line.at() if self.line else Location(1, 1)


def read_options(document: Document, findings: Findings) -> Options:
    lines = document.hash_lines
    valid = [(line, result) for line, result in lines if isinstance(result, Parsed)]
    if any(isinstance(result, Mismatch) for _, result in lines):
        # Where '#' also starts comments, a bare one is an empty comment.
        valid = [(line, result) for line, result in valid if result.tree.children] or valid
    mistyped = [(line, r) for line, r in lines if isinstance(r, Mismatch) and _has_options(line)]
    if mistyped and valid and mistyped[0][0].number < valid[0][0].number:
        return _without_option_line(mistyped, findings)
    first_row = min((int(r.lines[0]) for _, r in document.rows if len(r.lines)), default=None)
    if not valid or (first_row and lines[0][0].number < first_row < valid[0][0].number):
        return _without_option_line(lines, findings)
    chosen, parsed = valid[0]
    options = _options(GRAMMAR.accept(parsed, chosen, findings), chosen, document, findings)
    for line, result in lines:
        if line.number < chosen.number:
            message = f"{quoted(line.text)} is not an option line"
            findings.report(rules.HASH_COMMENT, message, line.at(), assumed="read as a comment")
            document.comments.append(line.text.strip().removeprefix("#").strip())
        elif line.number > chosen.number and _meaning(result) != _meaning(parsed):
            message = f"this differs from the option line on line {chosen.number}"
            findings.report(rules.OTHER_OPTION_LINE, message, line.at(), assumed="ignored")
    return options


def _without_option_line(lines: list[tuple[Line, Any]], findings: Findings) -> Options:
    if not lines:
        assumed = "read as '# GHz S MA R 50'"
        findings.report(
            rules.NO_OPTION_LINE, "there is no option line", Location(1, 1), assumed=assumed
        )
        return Options()
    line, mismatch = lines[0]
    indent = len(line.text) - len(line.text.lstrip())
    words = list(re.finditer(r"[^\s#]+", line.text))
    word = next((one for one in words if one.end() >= indent + mismatch.column), None)
    wrong, column = (word[0], word.start() + 1) if word else (line.text, 1)
    message = f"{quoted(wrong)} is not a unit, a parameter type, a number format or R with a value"
    findings.refuse(rules.BAD_OPTION, message, line.at(column))
    return Options(line=line)


def _has_options(line: Line) -> bool:
    """Whether a line that does not parse is more likely a faulty option line than a comment."""
    words = line.text.partition("!")[0].replace("#", " ").split()
    fields = sum(isinstance(GRAMMAR.match(f"# {word}"), Parsed) for word in words[:20])
    return fields >= 2 and 2 * fields >= len(words) - 1


def _meaning(result: Parsed | Mismatch) -> dict[str, Any] | None:
    if isinstance(result, Mismatch):
        return None
    fields: dict[str, Any] = {"unit": "GHZ", "kind": "S", "format": "MA", "resistances": "R 50"}
    stated: list[Any] = result.tree.children
    fields |= {_FIELD_OF.get(token.type, "resistances"): token.upper() for token in stated}
    return fields | {"resistances": list(map(try_float, fields["resistances"][1:].split()))}


def _options(tree: Any, line: Line, document: Document, findings: Findings) -> Options:
    options, seen = Options(line=line), set()
    for token in tree.children:
        name, at = _FIELD_OF.get(token.type, "resistances"), line.at(token.column)
        if name in seen:
            findings.refuse(rules.BAD_OPTION, f"{quoted(token)} repeats an earlier field", at)
        seen.add(name)
        if token.type == "COMPLEX_RESISTANCE":
            options.resistances = [_complex(token[1:], at, findings)]
        elif name == "resistances":
            options.resistances = [document.numbers.number(word, at) for word in token[1:].split()]
            options.resistances_last = token is tree.children[-1]
        elif name == "unit":
            options.unit = _UNIT_NAMED[token.upper()]
        else:
            setattr(options, name, token.upper()[:2])
    return options


def _complex(text: str, at: Location, findings: Findings) -> complex:
    try:
        return complex(text)
    except ValueError:
        findings.refuse(rules.BAD_OPTION, f"{quoted(text.strip())} is not a number", at)
        return DEFAULT_RESISTANCE
