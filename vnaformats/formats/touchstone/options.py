"""Finds the option line among the lines that start with #, and reads its fields."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import inf
from typing import Any

from fastnumbers import try_float

from vnaformats.diagnostics import Findings, Location, quoted
from vnaformats.formats.core.option_line import (
    DEFAULT_RESISTANCE,
    OptionLine,
    field_of,
    option_words,
    parse_assumption,
    read_line,
)
from vnaformats.formats.touchstone import rules
from vnaformats.formats.touchstone.parts import Parts
from vnaformats.formats.touchstone.syntax import GRAMMAR
from vnaformats.parsing.text.faults import Fault
from vnaformats.parsing.text.nodes import Statement
from vnaformats.parsing.text.number_words import allows_plain_numbers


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
    is_over_frequency: bool = True

    @property
    def resistance(self) -> complex:
        return self.resistances[0] if self.resistances else DEFAULT_RESISTANCE

    @property
    def at(self) -> Location:
        return self.line.line.at() if self.line else Location(1, 1)

    def __str__(self) -> str:
        ohms = [one.real for one in self.resistances if 0 < one.real < inf] or [DEFAULT_RESISTANCE]
        return option_words(self.unit, self.kind, self.format, [f"{one:g}" for one in ohms])


def ask_for_assumption(guess: Options) -> str:
    return f'say what the file holds, for example with --assume "{guess}" (assume=)'


def read_options(parts: Parts, assume: str | None, findings: Findings) -> Options:
    assumed = parse_assumption(assume)
    lines = [(statement, read_line(statement.text)) for statement in parts.option_lines]
    if not lines:
        return Options(**assumed, given=frozenset(assumed), assumed=frozenset(assumed))
    statement, line = lines[0] if len(lines) == 1 else _chosen(lines, parts)
    fields = line.fields | assumed
    if line.fields.get("resistances") and "resistances" not in assumed:
        plain = line.ohms if allows_plain_numbers() else []
        fields["resistances"] = plain or _unusual_resistances(statement, line, parts, findings)
        fields["resistances_last"] = line.node.children[-1].name == "resistance"
    given = frozenset(line.fields.keys() | assumed.keys())
    options = Options(**fields, line=statement, given=given, assumed=frozenset(assumed))
    if assumed:
        options.overruled = _overruled(line, assumed)
    if (line.mismatch or line.repeats or line.dialects) and (
        sweep := _other_sweep(statement, line)
    ):
        options.is_over_frequency = False
        sweep.report(findings)
    elif line.mismatch or line.repeats:
        _faulty(statement, line, options).report(findings)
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
    first_row = min((int(rows.lines[0]) for *_, rows in parts.runs if len(rows.lines)), default=0)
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
    if all(node.name != "COMPLEX_OHMS" for node in line.dialects):
        return [parts.numbers.number(word, at) for word in words]
    try:
        return [complex(words[0])]
    except ValueError:
        findings.refuse(rules.BAD_OPTION, f"{quoted(words[0])} is not a number", at)
        return [DEFAULT_RESISTANCE]


def _report_dialects(statement: Statement, line: OptionLine, findings: Findings) -> None:
    for node in line.dialects:
        whole = next(one for one in line.node.children if one is node or node.name in one)
        _dialect(node.name, statement.at(whole)).report(findings)


def _dialect(name: str, at: Location) -> Fault:
    return GRAMMAR.fault("used", name, GRAMMAR.definitions[name].phrase, at)


def _other_sweep(statement: Statement, line: OptionLine) -> Fault | None:
    """The fault of a sweep over power or time, whose first column must not be read as frequency."""
    if unit := line.other_sweep:
        return _dialect(unit.name, statement.at(unit))._replace(refuses=True)
    kinds = [node.children[0].name for node in line.node.all("kind")]
    if kinds == ["S", "S"] and "unit" not in line.fields and "TIME_UNIT" in GRAMMAR.definitions:
        seconds = statement.at(line.node.children[0])
        return _dialect("TIME_UNIT", seconds)._replace(refuses=True)
    return None


def _faulty(statement: Statement, line: OptionLine, options: Options) -> Fault:
    """A line with unreadable or repeated fields is refused, unless an assumption settles it."""
    if line.others:
        word, at = quoted(line.others[0][0]), statement.at(line.others[0].start() + 1)
        message = f"{word} is not a unit, a parameter type, a number format or R with a value"
    elif line.mismatch:
        message, at = line.mismatch.message, statement.at(line.mismatch.column)
    else:
        message = f"{quoted(line.repeats[0].text)} repeats an earlier field"
        at = statement.at(line.repeats[0])
    fault = GRAMMAR.fault("malformed", "option_line", message, at)._replace(topic="")
    if _is_settled(line, options):
        return fault._replace(refuses=False, assumed=f"read as {quoted(str(options))}")
    return fault._replace(message=f"{message}; {ask_for_assumption(options)}")


def _is_settled(line: OptionLine, options: Options) -> bool:
    """Whether each field that an unreadable word could mean is given, and is not a default."""
    in_doubt = {"unit", "format"} if line.mismatch else set()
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
