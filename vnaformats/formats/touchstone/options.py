"""Finds the option line among the lines that start with #, and reads its fields."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import inf
from typing import Any

from fastnumbers import try_float

from vnaformats.diagnostics import Findings, Location, quoted
from vnaformats.diagnostics.rule import DECLARED
from vnaformats.formats.core.option_line import (
    DEFAULT_RESISTANCE,
    OptionLine,
    field_of,
    option_words,
    parse_assumption,
    read_line,
)
from vnaformats.formats.touchstone import rules
from vnaformats.formats.touchstone.syntax import GRAMMAR, Parts
from vnaformats.parsing.text.grammar_comments import definitions
from vnaformats.parsing.text.nodes import Statement


@dataclass
class Options:
    """The fields of the option line. A field that the user assumes replaces that of the file.

    `given` names the fields that are not defaults, and `assumed` those among them that come from
    the user. `resistances` is empty if there is no R. `line` is None if there is no option line.
    `overruled` has the words of the line that the user's assumption contradicts.
    """

    unit: str = "GHz"
    kind: Any = "S"
    format: str = "MA"
    resistances: list[complex] = field(default_factory=list)
    resistances_last: bool = True
    line: Statement | None = None
    given: frozenset[str] = frozenset()
    assumed: frozenset[str] = frozenset()
    overruled: tuple[str, ...] = ()

    @property
    def resistance(self) -> complex:
        return self.resistances[0] if self.resistances else DEFAULT_RESISTANCE

    @property
    def at(self) -> Location:
        return self.line.line.at() if self.line else Location(1, 1)

    def __str__(self) -> str:
        ohms = [one.real for one in self.resistances if 0 < one.real < inf] or [DEFAULT_RESISTANCE]
        return option_words(self.unit, self.kind, self.format, [f"{one:g}" for one in ohms])


UNITS = ("Hz", "kHz", "MHz", "GHz")


def ask_for_assumption(guess: Options) -> str:
    return f'say what the file holds, for example with --assume "{guess}" (assume=)'


def read_options(parts: Parts, assume: str | None, findings: Findings) -> Options:
    assumed = parse_assumption(assume)
    lines = [(statement, read_line(statement.text)) for statement in parts.option_lines]
    if not lines:
        options = Options(**assumed, given=frozenset(assumed), assumed=frozenset(assumed))
        message, reading = "there is no option line", f"read as {quoted(str(options))}"
        findings.report(rules.NO_OPTION_LINE, message, options.at, assumed=reading)
        return options
    statement, line = lines[0] if len(lines) == 1 else _chosen(lines, parts)
    fields = line.fields | assumed
    if line.fields.get("resistances") and "resistances" not in assumed:
        fields["resistances"] = line.ohms or _unusual_resistances(statement, line, parts, findings)
        fields["resistances_last"] = line.node.children[-1].name == "resistance"
    given = frozenset(line.fields.keys() | assumed.keys())
    options = Options(**fields, line=statement, given=given, assumed=frozenset(assumed))
    if assumed:
        options.overruled = _overruled(line, assumed)
    if line.others or line.repeats:
        _report_faulty(statement, line, options, findings)
    elif line.dialects:
        _report_dialects(statement, line, findings)
    if len(lines) > 1 and not line.others:
        _report_further(lines, statement, line, parts, findings)
    return options


def _overruled(line: OptionLine, assumed: dict[str, Any]) -> tuple[str, ...]:
    stated = line.fields | ({"resistances": line.ohms} if line.ohms else {})
    differing = {name for name in stated.keys() & assumed.keys() if stated[name] != assumed[name]}
    return tuple(node.text for node in line.node.children if field_of(node) in differing)


def _chosen(
    lines: list[tuple[Statement, OptionLine]], parts: Parts
) -> tuple[Statement, OptionLine]:
    """The first option line. Where '#' also starts comments, it need not be the first such line."""
    first_row = min((int(rows.lines[0]) for _, rows in parts.rows if len(rows.lines)), default=0)
    candidates = [one for one in lines if one[0].line.number < first_row] or lines
    has_comments = any(line.others for _, line in lines)
    for statement, line in candidates:
        if _is_meant_as_options(line) if line.others else line.node.children or not has_comments:
            return statement, line
    return next((one for one in candidates if not one[1].others), candidates[0])


def _is_meant_as_options(line: OptionLine) -> bool:
    """Whether a faulty line is more likely an option line than a comment."""
    return len(line.fields) >= 2 and len(line.fields) >= len(line.others) - 1


def _meaning(line: OptionLine) -> Options | None:
    ohms = [try_float(one) for one in line.fields.get("resistances") or [DEFAULT_RESISTANCE]]
    fields: dict[str, Any] = line.fields | {"resistances": ohms}
    return None if line.others else Options(**fields)


def _unusual_resistances(
    statement: Statement, line: OptionLine, parts: Parts, findings: Findings
) -> list[complex]:
    words = line.fields["resistances"]
    at = statement.at(line.node.all("resistance")[-1])
    if "COMPLEX_OHMS" not in line.node:
        return [parts.numbers.number(word, at) for word in words]
    try:
        return [complex(words[0])]
    except ValueError:
        findings.refuse(rules.BAD_OPTION, f"{quoted(words[0])} is not a number", at)
        return [DEFAULT_RESISTANCE]


def _report_dialects(statement: Statement, line: OptionLine, findings: Findings) -> None:
    for node in line.dialects:
        definition = definitions(GRAMMAR.name)[node.name]
        verdict = definition.verdicts.get("used")
        note = findings.refuse if verdict and verdict.refuses else findings.report
        whole = next(one for one in line.node.children if one is node or node.name in one)
        note(DECLARED[str(definition.dialect)], definition.phrase, statement.at(whole))


def _report_faulty(
    statement: Statement, line: OptionLine, options: Options, findings: Findings
) -> None:
    """Refuse a line with unreadable or repeated fields, unless the user's assumption settles it."""
    sweep = line.node.find("POWER_UNIT", "TIME_UNIT")
    kinds = [node.children[0].name for node in line.node.all("kind")]
    if sweep or (kinds == ["S", "S"] and "unit" not in line.fields):  # the first S is seconds
        phrase = definitions(GRAMMAR.name)[sweep.name if sweep else "TIME_UNIT"].phrase
        findings.refuse(rules.OTHER_SWEEP, phrase, statement.at(sweep or line.node.children[0]))
        return
    if line.others:
        word, at = quoted(line.others[0][0]), statement.at(line.others[0].start() + 1)
        message = f"{word} is not a unit, a parameter type, a number format or R with a value"
    else:
        message = f"{quoted(line.repeats[0].text)} repeats an earlier field"
        at = statement.at(line.repeats[0])
    if _is_settled(line, options):
        findings.report(rules.BAD_OPTION, message, at, assumed=f"read as {quoted(str(options))}")
    else:
        findings.refuse(rules.BAD_OPTION, f"{message}; {ask_for_assumption(options)}", at)


def _is_settled(line: OptionLine, options: Options) -> bool:
    """Whether each field that an unreadable word could mean is given, and is not a default."""
    in_doubt = {"unit", "format"} if line.others else set()
    if line.others and in_doubt <= line.fields.keys():
        in_doubt.add("kind")
    if any(character.isdigit() for word in line.others for character in word[0]):
        in_doubt.add("resistances")
    repeated = set(map(field_of, line.repeats))
    return bool(options.assumed) and in_doubt <= options.given and repeated <= options.assumed


def _report_further(
    lines: list[tuple[Statement, OptionLine]],
    chosen: Statement,
    chosen_line: OptionLine,
    parts: Parts,
    findings: Findings,
) -> None:
    for statement, line in lines:
        at = statement.line.at()
        if statement.start < chosen.start:
            message = f"{quoted(statement.line.text)} is not an option line"
            findings.report(rules.HASH_COMMENT, message, at, assumed="read as a comment")
            comment = statement.line.text.strip().removeprefix(GRAMMAR.spelling("_HASH"))
            parts.comments.append(comment.strip())
        elif statement is not chosen and _meaning(line) != _meaning(chosen_line):
            message = f"this differs from the option line on line {chosen.line.number}"
            findings.report(rules.OTHER_OPTION_LINE, message, at, assumed="ignored this line")
