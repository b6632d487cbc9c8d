"""Generates whole files from a grammar. Each is read back, and tried again unless it is valid."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from random import Random

import numpy as np

from vnaformats.diagnostics import Findings, Refusal
from vnaformats.parsing.text.building import line_end_of, rows_text, usual_text
from vnaformats.parsing.text.constraints import Bounds, Constraint
from vnaformats.parsing.text.conventions import DEDENT, INDENT, LINE_END, is_rows
from vnaformats.parsing.text.drafts import Draft, spelt
from vnaformats.parsing.text.filling import names_with_values
from vnaformats.parsing.text.parts import Part
from vnaformats.parsing.text.pattern_samples import sample_of
from vnaformats.parsing.text.reading import Reader
from vnaformats.parsing.text.row_tables import is_complex

_ATTEMPTS = 400
_MOST_HOPELESS = 3  # the engine takes seconds to give up on a file
_MOST_TOKENS = 150
_DEEPEST = 60
_MOST_ROWS = 8
_SHARE_OF_USUAL_FILES = 0.85
_MOST_COUNTED = 10_000


class Sampler:
    """`heights` has the depth of each name's shallowest tree, which is infinite for a dialect."""

    def __init__(self, reader: Reader) -> None:
        self.reader, self.line_end = reader, line_end_of(reader)
        self.heights = dict.fromkeys(reader.definitions, math.inf)
        usable = [one for one in reader.definitions.values() if not (one.dialect or one.parameters)]
        for one in usable:
            if one.is_terminal and (one.has_body or one.name in (INDENT, DEDENT)):
                self.heights[one.name] = 0
        while lower := {
            one.name: height
            for one in usable
            if not one.is_terminal
            if (height := 1 + self._height(one.part)) < self.heights[one.name]
        }:
            self.heights |= lower
        self.usual, self.unusual = (
            {one.name for one in usable if one.declared(key) is not None}
            for key in ("Usually once", "Usually absent")
        )
        self.names_in = cache(lambda part: names_with_values(part, reader.definitions))
        self.height = cache(self._height)
        self.examples = cache(self._examples)

    def sample(self, random: Random) -> bytes:
        start = self.reader.definitions[self.reader.start]
        problem = "each of them needs a dialect, a terminal without a pattern, or has no end"
        hopeless = 0
        for attempt in range(_ATTEMPTS if self.heights[start.name] < math.inf else 0):
            size = random.randint(_MOST_TOKENS // 5, _MOST_TOKENS) * 20 // (20 + attempt)
            content, findings = _File(self, random, size).generate(), Findings()
            try:
                self.reader.read(self.reader.source_of(content), findings)
            except Refusal as refusal:
                findings.stop(refusal)
            if not findings.diagnostics():
                return content
            problem = f"the last try broke a rule ({findings.diagnostics()[0].message})"
            problem += "; an 'Examples:' line above a definition can help"
            hopeless += bool(findings.stopped_by)
            if hopeless > _MOST_HOPELESS:
                break
        raise start.mistake(f"no valid file could be generated: {problem}")

    def _height(self, part: Part) -> float:
        if part.is_name:
            return self.heights[part.text]
        if part.kind == "repeat" and not part.least:
            return 0
        heights = list(map(self._height, part.parts))
        return min(heights) if part.kind == "choice" else max(heights, default=0)

    def _examples(self, name: str, owner: str) -> list[str]:
        """The examples of a name that its own definition gives, or that of a production."""
        definition = self.reader.definitions[owner]
        written = definition.declared("Examples", "" if name == owner else name)
        try:
            return list(map(str, json.loads(f"[{written or ''}]")))
        except ValueError:
            raise definition.mistake('write its examples like \'Examples: "a", "b".\'') from None


@dataclass
class _Active:
    """A constraint of a production that is being generated, and the values that it has seen."""

    constraint: Constraint
    seen: list[float | str] = field(default_factory=list)


class _File:
    """One attempt. Once it has `size` tokens, it takes the shortest way to the end."""

    def __init__(self, sampler: Sampler, random: Random, size: int) -> None:
        self._sampler, self._reader, self._random, self._left = (
            sampler,
            sampler.reader,
            random,
            size,
        )
        self._draft = Draft(self._reader)
        self._active: list[_Active] = []
        self._promised: dict[str, int] = {}  # the count that was written for each name
        self._used: list[set[str]] = [set()]  # in each section, what may stand only once
        self._width = random.randint(2, 5)
        self._is_usual = random.random() < _SHARE_OF_USUAL_FILES
        self._example = random.randrange(math.lcm(*range(1, 10)))

    def generate(self) -> bytes:
        self._name(self._reader.start)
        return self._draft.finish()

    @property
    def _is_hurried(self) -> bool:
        return self._left <= 0 or len(self._draft.path) > _DEEPEST

    def _part(self, part: Part) -> None:
        if part.is_name:
            self._name(part.text)
        elif part.kind == "choice":
            finite = [one for one in part.parts if self._sampler.height(one) < math.inf]
            options = list(filter(self._is_possible, finite)) or finite
            if len(self._draft.path) <= _DEEPEST and (due := list(filter(self._is_due, options))):
                options = due[:1]
            elif self._is_hurried:
                options = [min(options, key=self._sampler.height)]
            self._part(self._random.choice(options))
        elif part.kind == "repeat":
            self._repeat(part)
        elif part.kind in ("text", "pattern"):
            self._left -= 1
            self._draft.add(part.value if part.kind == "text" else self._token(part.pattern))
        else:
            for inner in part.parts:
                self._part(inner)

    def _is_possible(self, part: Part, depth: int = 0) -> bool:
        """Whether it can do without dialects, and without what is used up or usually absent."""
        if part.is_name:
            if part.text in self._used[-1] or (
                self._is_usual and part.text in self._sampler.unusual
            ):
                return False
            if part.kind == "terminal" or not part.text.startswith("_") or depth > 2:
                return self._sampler.height(part) < math.inf
            return self._is_possible(self._reader.definitions[part.text].part, depth + 1)
        inner = (self._is_possible(one, depth) for one in part.parts)
        return not part.least or (any(inner) if part.kind == "choice" else all(inner))

    def _is_due(self, part: Part) -> bool:
        """Whether it can give a part that is required or usual, and that is not there yet."""
        usual = self._sampler.usual & self._sampler.names_in(part) if self._is_usual else set()
        if not usual <= self._used[-1]:
            return True
        return any(
            self._reader.structure.holds(part, one.constraint.subject)
            for one in self._active
            if one.constraint.key == "Required" and not one.seen
        )

    def _repeat(self, part: Part) -> None:
        inner = part.parts[0]
        if inner.text == LINE_END and not part.least:
            self._draft.end_line(self._sampler.line_end, is_optional=True)
            return
        promised = self._promised_repeats(part)
        count = part.least + self._random.choice([0, 1] if part.most == 1 else [0, 1, 1, 2, 3])
        for index in range(_MOST_COUNTED if part.most is None else part.most):
            is_wanted = index < count and not self._is_hurried
            if promised is not None:
                is_wanted = index < promised
            is_wanted |= index < _MOST_ROWS and self._is_due(inner)
            if index >= part.least and not (is_wanted and self._is_possible(inner)):
                break
            self._part(inner)

    def _promised_repeats(self, repeat: Part) -> int | None:
        """How often to repeat a part, if a count or a size is about it or about its production."""
        names, production = repeat.names(), self._draft.path[-1]
        counted = [name for name in (*names, production) if name in self._promised]
        if not counted or repeat.most == 1 or any(map(is_rows, names)):
            return None
        siblings = self._reader.definitions[production].part.parts
        fixed = [
            one for one in siblings if one.is_name and one.text in names and one.text[0] != "_"
        ]
        return self._promised.pop(counted[0]) - len(fixed)

    def _activate(self, name: str, constraints: Iterable[Constraint]) -> None:
        for one in self._active:
            if one.constraint.key == "Required" and one.constraint.subject == name:
                one.seen.append(name)
        for constraint in constraints:
            self._active.append(_Active(constraint))
            if constraint.key == "Size":
                factor, other = constraint.multiple
                size = self._promised.setdefault(other, self._random.randint(1, 3)) if other else 1
                self._promised[constraint.subject] = factor * size

    def _name(self, name: str) -> None:
        definition, depth = self._reader.definitions[name], len(self._active)
        self._activate(name, self._reader.checker.constraints.get(definition.template or name, ()))
        self._draft.path.append(name)
        if "repeated" in definition.verdicts or (self._is_usual and name in self._sampler.usual):
            self._used[-1].add(name)
        if (example := self._example_of(name)) is not None:
            self._left -= 1
            self._draft.add(example)
        elif definition.is_terminal:
            self._left -= 1
            self._terminal(name)
        else:
            self._used.append(self._used[-1] if name.startswith("_") else set())
            self._part(definition.part)
            self._used.pop()
        self._draft.path.pop()
        del self._active[depth:]

    def _example_of(self, name: str) -> str | None:
        """In a usual file, all examples have the same position, so that they can fit together."""
        owners = self._draft.path[-_DEEPEST:][::-1]
        listed = (self._sampler.examples(name, owner) for owner in (*owners[1:], name))
        examples = next(filter(None, listed), None)
        if examples is None or (not self._is_usual and self._random.random() < 0.2):
            return None
        is_free = not self._is_usual or any(
            one.constraint.key == "Unique" for one in self._applying("")
        )
        position = self._random.randrange(len(examples)) if is_free else self._example
        example = examples[position % len(examples)]
        if not is_rows(name):
            return example
        return re.sub(r"(?<=\.)\d+", lambda _: str(self._random.randrange(1, 10**6)), example)

    def _terminal(self, name: str) -> None:
        draft, pattern = self._draft, self._reader.patterns.get(name)
        if name == LINE_END:
            draft.end_line(self._sampler.line_end, is_optional=False)
        elif pattern is None:
            draft.depth += 1 if name == INDENT else -1
        elif is_rows(name):
            draft.add(self._rows(name))
        elif name.startswith("_"):
            draft.add(usual_text(pattern))
        elif self._reader.checker.is_count(draft.path[-2:]) and spelt(1, pattern):
            low, high, _ = self._bounds(self._applying(""))
            least = math.ceil(min(max(low, 1), _MOST_COUNTED, high))
            count = self._random.randint(
                least, math.floor(max(least, min(high, least + _MOST_ROWS)))
            )
            for one in self._active:
                if one.constraint.key == "Counts" and one.constraint.owner in draft.path[-2:]:
                    self._promised[one.constraint.wording] = count
            draft.add_open_count(spelt(1, pattern) or "", pattern)
        else:
            draft.add(self._token(pattern))

    def _token(self, pattern: str) -> str:
        columns = self._columns()
        is_numeric = any(spelt(number, pattern) for number in (1, 2, 0.5))
        column = ""
        if columns and is_numeric:
            column = columns.constraint.names[len(columns.seen) % len(columns.constraint.names)]
            columns.seen.append(column)
        applying = self._applying(column)
        text = ""
        for _ in range(20):
            text = self._text(pattern, applying, is_numeric)
            if not any(text in one.seen for one in applying):
                break
        for one in applying:
            if one.constraint.key == "Unique":
                one.seen.append(text)
        return text

    def _text(self, pattern: str, applying: list[_Active], is_numeric: bool) -> str:
        is_bound = any(one.constraint.key in ("Range", "Increasing") for one in applying)
        is_text = re.fullmatch(pattern, "x")
        if is_bound or (is_numeric and not is_text and self._random.random() < 0.8):
            for is_whole in (self._random.random() < 0.3, True, False):
                number = self._number(applying, is_whole)
                if text := spelt(number, pattern):
                    self._note(applying, number)
                    return text
        return sample_of(pattern, self._random)

    def _rows(self, name: str) -> str | bytes:
        columns, random = self._columns(), self._random
        names = columns.constraint.names if columns else [""] * self._width
        counted = [one for one in self._draft.path if one in self._promised]
        count = self._promised.pop(counted[-1]) if counted else random.randint(1, _MOST_ROWS)
        table = np.empty((max(count, 1), len(names)))
        for position, column in enumerate(names):
            applying = self._applying(column)
            for row in range(len(table)):
                table[row, position] = number = self._number(applying, is_whole=False)
                self._note(applying, number)
        if is_complex(self._reader.definitions[name]) and not self._applying(""):
            return rows_text(self._reader, name, table + 1j * table[::-1, ::-1])
        text = rows_text(self._reader, name, table)
        found = re.match(self._reader.patterns[name], text.decode())
        if found and found.end() >= len(text) - 1:
            return found[0]
        return sample_of(self._reader.patterns[name], random)

    def _columns(self) -> _Active | None:
        return next((one for one in self._active[::-1] if one.constraint.key == "Columns"), None)

    def _applying(self, column: str) -> list[_Active]:
        """The constraints on the value that comes next."""
        subjects = ("", column, *self._draft.path)
        return [
            one
            for one in self._active
            if one.constraint.key in ("Range", "Increasing", "Unique")
            if one.constraint.subject in subjects
        ]

    def _bounds(self, applying: list[_Active]) -> Bounds:
        ranges = [one.constraint.bounds for one in applying if one.constraint.key == "Range"]
        lows, highs, wholes = zip(Bounds(), *ranges, strict=True)
        return Bounds(max(lows), min(highs), any(wholes))

    def _number(self, applying: list[_Active], is_whole: bool) -> float:
        """A number within the range. One that must increase leaves room for those after it."""
        random, (low, high, must_be_whole) = self._random, self._bounds(applying)
        is_whole = is_whole or must_be_whole
        increasing = [one for one in applying if one.constraint.key == "Increasing"]
        scale = 10.0 ** random.choice([1, 1, 2, 3] if is_whole else [-2, 0, 0, 1, 3, 9])
        if earlier := [float(one.seen[-1]) for one in increasing if one.seen]:
            low = max(low, math.nextafter(max(earlier), math.inf))
        elif low == -math.inf:
            low = min(high - scale, 0 if increasing or is_whole else -scale)
        high = min(high, low + 2 * max(scale, abs(low)))
        if increasing:
            high = low + (high - low) / _MOST_ROWS
        if is_whole:
            return random.randint(math.ceil(low), max(math.ceil(low), math.floor(high)))
        number = random.uniform(low, high)
        rounded = float(f"{number:.{random.choice([3, 6, 9])}g}")
        return rounded if low <= rounded <= high else number

    def _note(self, applying: list[_Active], number: float) -> None:
        for one in applying:
            if one.constraint.key == "Increasing":
                one.seen.append(number)
