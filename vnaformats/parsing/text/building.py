"""Builds a file from nested dictionaries and lists, and holds the result to the reader.

`docs/text-grammars.md` says which values each part takes.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import cache, partial
from random import Random
from typing import Any

import numpy as np

from vnaformats.diagnostics import Findings, Refusal, printable, quoted
from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.text.conventions import DEDENT, INDENT, LINE_END, is_rows, is_run
from vnaformats.parsing.text.drafts import Draft, spellings_of, spelt
from vnaformats.parsing.text.filling import Fill, Filler, Pending, names_with_values, next_value
from vnaformats.parsing.text.number_writer import format_rows
from vnaformats.parsing.text.parts import Part
from vnaformats.parsing.text.pattern_samples import sample_of
from vnaformats.parsing.text.reading import Reader
from vnaformats.parsing.text.row_tables import is_complex, separator_of
from vnaformats.parsing.text.spelling import is_keyword, spelling_of
from vnaformats.parsing.text.structure import MANY
from vnaformats.parsing.text.trees import TreeNode

_MASKED = "some numbers are masked, and a row cannot have an empty cell"


class BuildError(GrammarError, ValueError):
    """The values do not fit the grammar."""


class Builder(Filler[Draft]):
    def __init__(self, reader: Reader) -> None:
        super().__init__(reader.grammar)
        self._reader, self._definitions = reader, reader.definitions
        self._line_end = line_end_of(reader)
        self._needs_value = cache(self._is_variable)
        self._occurs_often = cache(
            lambda body, name: reader.structure.occurrences(body, name, is_deep=False) == MANY
        )

    def build(self, tree: Any) -> bytes:
        draft, start = Draft(self._reader), self._reader.start
        if isinstance(tree, TreeNode) and (tree.start, tree.stop) == (0, len(tree._file.text.data)):
            draft.add(tree._file.text.data)
        else:
            is_wrapped = isinstance(tree, Mapping) and list(tree) == [start]
            try:
                self._write(start, tree[start] if is_wrapped else tree, draft)
            except RecursionError:
                del draft.path[3:]
                raise self._error(
                    draft, "the values are nested too deeply, or end too soon"
                ) from None
        content = draft.finish()
        self._read_back(content, draft, may_use_dialects=isinstance(tree, TreeNode))
        return content

    def _read_back(self, content: bytes, draft: Draft, *, may_use_dialects: bool) -> None:
        findings, tree = Findings(), None
        try:
            tree = self._reader.read(self._reader.source_of(content), findings)
        except Refusal as refusal:
            findings.stop(refusal)
        for found in findings.diagnostics(doubts_only=may_use_dialects):
            if found.severity == "error":
                problem = f"line {found.line} would break {found.code}: {found.message}"
                raise self._error(draft, problem)
        if tree is not None and (spans := draft.value_spans()):
            tokens = {(token.start, token.stop) for token in tree.tokens()}
            for start, stop in spans:
                if (start, stop) not in tokens:
                    value = quoted(content[start:stop].decode())
                    raise self._error(draft, f"{value} would not be read back as one value")

    def _error(self, draft: Draft, problem: str) -> BuildError:
        where = f" in {'.'.join(draft.path[1:])}" if draft.path[1:] else ""
        return BuildError(
            printable(f"{self._grammar.path.name} cannot build this{where}: {problem}")
        )

    def _compiled(self, part: Part) -> Fill[Draft]:
        if part.kind == "repeat" and part.parts[0].text == LINE_END and not part.least:
            return lambda draft, _: draft.end_line(self._line_end, is_optional=True)
        if part.kind == "alias":
            return partial(self._alias, part, super()._compiled(part))
        return super()._compiled(part)

    def _leaf(self, part: Part) -> Fill[Draft]:
        if part.kind == "production":
            return partial(self._production, part.text)
        if part.kind == "terminal":
            return partial(self._run if is_run(part.text) else self._terminal, part.text)
        return partial(self._literal, part)

    def _rank(self, names: frozenset[str], given: tuple[str, ...]) -> tuple[int, ...]:
        unmet = [name for name in names.difference(given) if self._needs_value(name)]
        return (*super()._rank(names, given), -len(unmet))

    def _is_variable(self, name: str) -> bool:
        """Whether a name stands for something other than fixed text."""
        if name not in self._definitions or name.startswith("_"):
            return False
        one = self._definitions[name]
        if one.is_terminal:
            return name not in self._reader.patterns or not is_keyword(self._reader.patterns[name])
        inside = (self._definitions.get(other) for other in self._reader.structure.inside(name))
        terminals = (other.name for other in inside if other and other.is_terminal)
        return _is_choice_of_texts(one.part) or any(map(self._needs_value, terminals))

    def _production(self, name: str, draft: Draft, pending: Pending) -> None:
        value = next_value(name, pending)
        if value is None and name.startswith("_"):
            self._fill_of(name)(draft, pending)
        else:
            self._write(name, value, draft)

    def _alias(self, part: Part, fill: Fill[Draft], draft: Draft, pending: Pending) -> None:
        if (value := next_value(part.text, pending)) is None:
            fill(draft, pending)
        else:
            self._write(part.text, value, draft, part.parts[0], fill)

    def _write(
        self,
        name: str,
        value: Any,
        draft: Draft,
        body: Part | None = None,
        fill: Fill[Draft] | None = None,
    ) -> None:
        draft.path.append(name)
        body = body or self._body(name)
        if isinstance(value, TreeNode):
            draft.add(value.text)
            if LINE_END in self._reader.structure.inside(name):
                draft.end_line(self._line_end, is_optional=True)
        elif (values := self._by_name(name, body, value, draft)) is None:
            draft.add(value)
        else:
            pending = dict(self._pending(body, values))
            (fill or self._fill_of(name))(draft, pending)
            if pending:
                raise self._error(draft, f"{name} has no place for {', '.join(map(str, pending))}")
        draft.path.pop()

    def _by_name(self, name: str, body: Part, value: Any, draft: Draft) -> Mapping[str, Any] | None:
        """The values of a production as a mapping, or None if the value is its whole text."""
        if value is None or value is True:
            if _is_choice_of_texts(body):
                raise self._error(draft, f"{name} needs a value: {body}")
            return {}
        if isinstance(value, Mapping):
            columns = self._columns_of(name)
            if not columns or set(value) != set(columns):
                if columns and set(value) & set(columns) - self._reader.structure.inside(name):
                    raise self._error(draft, f"{name} takes the columns {', '.join(columns)}")
                return value
            if len({np.shape(value[column]) for column in columns}) > 1:
                raise self._error(draft, "the columns differ in length")
            if any(np.ma.is_masked(value[column]) for column in columns):
                raise self._error(draft, _MASKED)
            value = np.column_stack([value[column] for column in columns])
        slots = sorted(filter(self._needs_value, names_with_values(body, self._definitions)))
        if isinstance(value, str) and self._is_whole_text(value, body, slots):
            return None
        if len(slots) == 1:
            return {slots[0]: value}
        raise self._error(draft, f"{name} takes a dictionary with the keys {', '.join(slots)}")

    def _is_whole_text(self, text: str, body: Part, slots: list[str]) -> bool:
        """Whether a string is all of a production, and not the value of its only variable part."""
        if not text.isprintable() or not slots:
            return text.isprintable()
        first = body.parts[0] if body.kind == "sequence" else body
        if first.kind != "text" or not text.startswith(first.value):
            return False
        return len(slots) > 1 or not re.fullmatch(self._reader.patterns.get(slots[0], ".*"), text)

    def _columns_of(self, name: str) -> list[str]:
        constraints = self._reader.checker.constraints.get(name, ())
        return next((one.names for one in constraints if one.key == "Columns"), [])

    def _pending(self, body: Part, values: Mapping[str, Any]) -> Iterator[tuple[str, list[Any]]]:
        """A list stands for several occurrences of a name, if that can occur more than once."""
        templates = {
            self._definitions[one].template: one
            for one in names_with_values(body, self._definitions)
            if one in self._definitions
        }
        for key, value in values.items():
            name = templates.get(key, key)
            is_list = isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0
            if is_list and is_rows(name):
                is_list = len(value) > 0 and np.ndim(value[0]) == 2
            elif is_list and not self._occurs_often(body, name):
                is_list = len(value) == 1 and isinstance(value[0], Mapping | TreeNode)
            if is_list and len(value):
                yield name, list(value)[::-1]
            elif not (is_list or value is None or value is False):
                yield name, [value]

    def _terminal(self, name: str, draft: Draft, pending: Pending) -> None:
        value, pattern = next_value(name, pending), self._reader.patterns.get(name)
        if name == LINE_END:
            draft.end_line(self._line_end, is_optional=False)
        elif pattern is None:
            if name not in (INDENT, DEDENT):
                raise self._error(draft, f"{name} is only declared, so it has no text")
            draft.depth += 1 if name == INDENT else -1
        elif value is not None and value is not True:
            draft.add(self._text_of(value, name, draft), is_value=not name.startswith("_"))
        elif not self._needs_value(name):
            draft.add(usual_text(pattern))
        elif self._reader.checker.is_count([*draft.path[-1:], name]):
            draft.add_open_count(spelt(1, pattern) or usual_text(pattern), pattern)
        else:
            raise self._error(draft, f"{name} needs a value")

    def _text_of(self, value: Any, name: str, draft: Draft) -> str:
        pattern = self._reader.patterns[name]
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, int | float | complex):
            text = spelt(value, pattern)
        else:
            text = value.text if isinstance(value, TreeNode) else value
        if not (isinstance(text, str) and re.fullmatch(pattern, text)):
            raise self._error(draft, f"{quoted(str(value))} does not match {name}")
        return text

    def _literal(self, part: Part, draft: Draft, pending: Pending) -> None:
        text = usual_text(part.pattern)
        if part.kind == "pattern" and text.strip() and not is_keyword(part.pattern):
            raise self._error(draft, f"{part.text} needs a name, so that it can be given a value")
        draft.add(text)

    def _run(self, name: str, draft: Draft, pending: Pending) -> None:
        value = next_value(name, pending)
        if value is None or value is True:
            raise self._error(draft, f"{name} needs a value")
        if np.ma.is_masked(value):
            raise self._error(draft, _MASKED)
        if isinstance(value, TreeNode | str | bytes):
            draft.add(value.text if isinstance(value, TreeNode) else value)
        elif not is_rows(name):
            draft.add("".join(f"{line}\n" for line in value))
        else:
            try:
                draft.add(rows_text(self._reader, name, np.asarray(value)))
            except (ValueError, TypeError):
                kind = "numbers" if is_complex(self._definitions[name]) else "real numbers"
                raise self._error(draft, f"{name} takes rows of {kind}, of equal length") from None
        draft.end_line(self._line_end, is_optional=True)


def _is_choice_of_texts(body: Part) -> bool:
    return body.kind == "choice" and all(part.kind == "text" for part in body.parts)


@cache
def usual_text(pattern: str) -> str:
    """The text of a keyword or a separator."""
    if is_keyword(pattern):
        return spelling_of(pattern) or ""
    for text in (spelling_of(pattern), " ", "\n"):
        if text and re.fullmatch(pattern, text):
            return "\n" if text.isspace() and "\r" in text and re.fullmatch(pattern, "\n") else text
    return sample_of(pattern, Random(0))


def line_end_of(reader: Reader) -> str:
    pattern = reader.patterns.get(LINE_END, "\n")
    return "\n" if re.fullmatch(pattern, "\n") else usual_text(pattern)


def rows_text(reader: Reader, run: str, table: Any) -> bytes:
    """The rows of an array, with the separator that the run declares or that its pattern takes."""
    definition = reader.definitions[run]
    table = table.reshape(-1, 1) if table.ndim == 1 else table
    if table.ndim != 2 or table.dtype.kind not in ("iufc" if is_complex(definition) else "iuf"):
        raise ValueError("not a table of numbers")
    if not table.size:
        return b""

    def text(rows: Any, separator: str) -> bytes:
        if rows.dtype.kind != "f":
            lines = (
                separator.join(next(spellings_of(one)) for one in row) for row in rows.tolist()
            )
            return "".join(f"{line}\n" for line in lines).encode()
        return b"".join(format_rows(rows, [*[separator.encode()] * (rows.shape[1] - 1), b"\n"]))

    def fits(separator: str) -> bool:
        found = re.match(reader.patterns[run], first := text(table[:1], separator).decode())
        return found is not None and found.end() >= len(first) - 1

    return text(table, separator_of(definition) or next(filter(fits, " ,\t"), " "))
