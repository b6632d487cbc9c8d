"""Finds the headings among the lines above some rows, and splits them so that they fit the rows."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from vnaformats.diagnostics import Location
from vnaformats.formats.csv_json.reading.headings import (
    GRAMMAR,
    NAMED_BY_ROW,
    NAMES,
    Heading,
    has_both_parts,
    heading_of,
    parts_in,
)
from vnaformats.parsing.text.cells import BLANKS, SEPARATORS, Cell, Sample, cells_of
from vnaformats.parsing.text.nodes import Statement
from vnaformats.parsing.text.number_words import is_number, value_of

# The mark of a comment line. Before a tab, it may also head a column of row numbers.
_MARKS = (re.compile(r" *(?:[!#%]+ *)?"), re.compile(r"\s*(?:[!#%]+\s*)?"))
# Separators do not count inside quotation marks, inside brackets, or in a name such as S2,1.
_BRACKETS = r"\[[^\[\]]*+\]|\{[^{}]*+\}|\((?:[^()]|\([^()]*+\))*+\)"
_NAME_WITH_COMMA = r"(?<![A-Za-z])[SYZsyz](?:\d++,\d|\w++\(\d++\),)"
_PROTECTED = rf'"[^"]*+"|{_NAME_WITH_COMMA}|{_BRACKETS}'
_BEFORE_A_UNIT = r" +(?=[\[(])| +/ +"
_MOST_CANDIDATES = 8
_MOST_LINES_BELOW = 2
# Smaller numbers in an index may be row numbers, temperatures, or frequencies in another unit.
_LEAST_UNNAMED_FREQUENCY = 1e6


class Headings(NamedTuple):
    """The headings of a table. `places` has the text column at which each heading starts.

    `lines` are all the lines that they were made from, and `line` is the main one. `inherited`
    has the positions of those that take their parameter from the heading before them.
    """

    line: Statement
    cells: list[Heading]
    places: list[int]
    lines: tuple[Statement, ...] = ()
    separator: str = ""
    inherited: tuple[int, ...] = ()

    def at(self, position: int) -> Location:
        return self.line.line.at(self.places[position])

    @property
    def has_frequency(self) -> bool:
        return any(one.subject == "FREQUENCY" for one in self.cells)

    @property
    def has_parameter(self) -> bool:
        return any(one.has_parameter or one.subject == NAMES for one in self.cells)

    @property
    def has_part_of_parameter(self) -> bool:
        return any(one.has_parameter and one.part for one in self.cells)


def find_headings(lines: Sequence[Statement], sample: Sample) -> Headings | None:
    """The reading of these lines that says most about the rows. If two say as much, the lower."""

    def worth(headings: Headings) -> tuple[bool, bool, bool, int]:
        is_network = headings.has_frequency and headings.has_parameter
        known = sum(map(_known_facts, headings.cells))
        return is_network, sample.fits(len(headings.cells)), headings.has_frequency, known

    best = max(map(_with_bare_unit, _readings(lines, sample)), key=worth, default=None)
    return best and _with_unnamed_frequency(best, sample)


def _known_facts(heading: Heading) -> int:
    if heading.subject == "FREQUENCY" or heading.part:
        return 1 + bool(heading.unit) + (2 if heading.subject else 0)
    return int(bool(heading.subject))


def _readings(lines: Sequence[Statement], sample: Sample) -> Iterator[Headings]:
    """Each way to read the lines as headings, the likelier first."""
    yield from _in_quoted_lines(lines)
    candidates = [index for index, line in enumerate(lines) if line.name.endswith("headings")]
    for index in reversed(candidates[-_MOST_CANDIDATES:]):
        for headings in _splits(lines[index]):
            below = lines[index + 1 : index + 1 + _MOST_LINES_BELOW]
            longer = [headings]
            for line in below:
                if continued := _with_line_below(longer[-1], line):
                    longer.append(continued)
            for one in reversed(longer):
                yield _with_line_above(one, lines[index - 1]) if index else one
            is_network = headings.has_frequency and headings.has_part_of_parameter
            if is_network and sample.fits(len(headings.cells)):
                break  # no other separator can do better
    if lines and not candidates:  # these have no frequency, but a refusal can show them
        yield from _splits(lines[-1])


def _splits(line: Statement) -> Iterator[Headings]:
    text = line.line.text
    for separator in SEPARATORS:
        if separator.startswith(BLANKS) or separator in text:
            for cells in _cells(text, separator):
                yield _headings(line, cells, separator)
                if separator == BLANKS:
                    yield _headings(line, _joined_words(cells), separator)


def _cells(text: str, separator: str) -> Iterator[list[Cell]]:
    """The cells of a line, for each way in which its comment mark can be meant."""
    protected = f"{_PROTECTED}|{_BEFORE_A_UNIT}" if separator == BLANKS else _PROTECTED
    for start in dict.fromkeys(found.end() for mark in _MARKS if (found := mark.match(text))):
        yield [
            Cell(cell.text.replace('"', "").strip(), start + cell.start, start + cell.stop)
            for cell in cells_of(text[start:], separator, protected)
        ]


def _headings(line: Statement, cells: list[Cell], separator: str) -> Headings:
    cells = _trimmed(cells)
    meanings = [heading_of(cell.text) for cell in cells]
    return Headings(line, meanings, [cell.start + 1 for cell in cells], (line,), separator)


def _trimmed(cells: list[Cell]) -> list[Cell]:
    return cells[: max((count for count, cell in enumerate(cells, 1) if cell.text), default=0)]


def _joined_words(words: list[Cell]) -> list[Cell]:
    """Join the words of headings such as 'S11 re', where blanks also separate the headings."""
    cells: list[Cell] = []
    parameter_is_first = False
    for word in words:
        meaning = heading_of(word.text)
        is_next_parameter = parameter_is_first and meaning.has_parameter
        if cells and not is_next_parameter and not word.text.startswith("-"):
            joined = f"{cells[-1].text} {word.text}"
            if heading_of(joined).is_understood:
                parameter_is_first |= heading_of(cells[-1].text).has_parameter
                cells[-1] = Cell(joined, cells[-1].start, word.stop)
                continue
        cells.append(word)
    return cells


def _in_quoted_lines(lines: Sequence[Statement]) -> Iterator[Headings]:
    """Headings that have line breaks inside their quotation marks, as ADS writes them."""
    first = next((k for k, line in enumerate(lines) if line.text.count('"') % 2), None)
    if first is None or not lines[-1].text.count('"') % 2:
        return
    text = "\n".join(line.line.text for line in lines[first:])
    for separator in ",;\t":
        texts = [_one_line(cell.text) for cell in _trimmed(cells_of(text, separator))]
        meanings = list(map(heading_of, texts))
        yield Headings(lines[first], meanings, [1] * len(texts), tuple(lines[first:]), separator)


def _one_line(text: str) -> str:
    """All the lines of a heading if they are understood, or else its name and its number format."""
    if heading_of(whole := " ".join(text.split())).is_understood or " : " not in text:
        return whole
    pairs = (GRAMMAR.pattern(name).search(text) for name in ("POLAR_PAIR", "CARTESIAN_PAIR"))
    return " ".join([text.partition("\n")[0], *(found[0] for found in pairs if found)])


def _with_line_below(upper: Headings, line: Statement) -> Headings | None:
    """Add the parts and units from a second line, if that is what the line has."""
    if GRAMMAR.pattern("FREQUENCY_UNIT").fullmatch(unit := line.text.strip("!#%[]() \t")):
        return with_frequency_unit(upper, unit)._replace(lines=(*upper.lines, line))
    for cells in _cells(line.line.text, upper.separator):
        lower = [cell.text for cell in cells]
        meanings = [heading_of(f"({text})") for text in lower if text]
        if not meanings or 2 * sum(one.is_understood for one in meanings) < len(meanings):
            continue
        if upper.has_parameter and any(one.subject for one in meanings):
            continue
        if spread := _spread_over(upper, lower[: len(_trimmed(cells))], len(lower)):
            texts = [f"{above} ({under})" if under else above for above, under, _ in spread]
            return upper._replace(
                cells=[heading_of(text.strip()) for text in texts],
                places=[place for _, _, place in spread],
                lines=(*upper.lines, line),
            )
    return None


def _spread_over(upper: Headings, lower: list[str], count: int) -> list[tuple[str, str, int]]:
    """Each upper text with the text below it and its place. A parameter may span several columns.

    `count` is the number of lower cells with the empty ones at the end.
    """
    above = list(zip(upper.cells, upper.places, strict=True))
    if len(above) < 2 or count < len(above):
        return []
    has_gaps = any(not one.text for one in upper.cells[1:])
    span, rest = divmod(len(lower) - 1, len(above) - 1)
    if span > 1 and not rest and not has_gaps:
        above = [above[0], *(one for one in above[1:] for _ in range(span))]
    elif len(lower) > len(above) and not has_gaps:
        return []
    above += [(Heading(""), above[-1][1])] * (len(lower) - len(above))
    lower = lower + [""] * (len(above) - len(lower))
    for index in range(1, len(above)):
        is_merged = not above[index][0].text and above[index - 1][0].has_parameter
        if is_merged and heading_of(lower[index]).part:
            above[index] = above[index - 1]
    return [(one.text, under, place) for (one, place), under in zip(above, lower, strict=True)]


def _with_line_above(lower: Headings, line: Statement) -> Headings:
    """Take the parameters from the line above, if the headings have only parts."""
    if lower.has_parameter or not any(one.lacks_parameter for one in lower.cells):
        return lower
    cells = next(_cells(line.line.text, lower.separator))
    meanings = [heading_of(cell.text) for cell in cells if cell.text]
    if not all(one.has_parameter or one.subject in ("FREQUENCY", "INDEX") for one in meanings):
        return lower
    named = with_parameters(lower, [one for one in meanings if one.has_parameter])
    return named._replace(lines=(line, *lower.lines)) if named.has_parameter else lower


def with_parameters(headings: Headings, parameters: list[Heading]) -> Headings:
    """Give parameters to the headings that have only a part: by trace number, or in order."""
    lacking = [k for k, one in enumerate(headings.cells) if one.lacks_parameter]
    if not lacking or not parameters or any(one.part for one in parameters):
        return headings
    traces = [headings.cells[k].trace for k in lacking]
    if all(trace.isdecimal() and 0 < int(trace) <= len(parameters) for trace in traces):
        owners = [int(trace) - 1 for trace in traces]
    elif len(lacking) % len(parameters) or any(traces):
        return headings
    else:
        owners = [k * len(parameters) // len(lacking) for k in range(len(lacking))]
    cells = list(headings.cells)
    for k, owner in zip(lacking, owners, strict=True):
        cells[k] = cells[k].of_parameter(parameters[owner])
    meanings = {
        (owner, cells[k].part, cells[k].coverage) for k, owner in zip(lacking, owners, strict=True)
    }
    return headings._replace(cells=cells) if len(meanings) == len(lacking) else headings


def with_pairs_divided(headings: Headings, sample: Sample) -> Headings:
    """A heading such as 'S11 (re/im)' stands over two cells, if the rows have that many."""
    cells: list[Heading] = []
    places, divided = [], []
    for before, one, place in zip(
        [Heading(""), *headings.cells], headings.cells, headings.places, strict=False
    ):
        if _names_two_parts(one):
            divided += [len(cells), len(cells) + 1]
            cells += [one._replace(part=p.part, unit=p.unit, pair="") for p in parts_in(one.pair)]
            places += [place, place]
        elif one.text or not _names_two_parts(before):
            cells.append(one)
            places.append(place)
    if not divided or not sample.fits(len(cells)):
        return headings
    row = sample.first_row(len(cells))
    are_numbers = all(is_number("".join(row[k : k + 1])) for k in divided)
    return headings._replace(cells=cells, places=places) if are_numbers else headings


def _names_two_parts(heading: Heading) -> bool:
    return heading.has_parameter and bool(heading.pair) and not heading.part


def with_column_of_names(headings: Headings, sample: Sample) -> Headings:
    """If the headings have only parts, a column may name the parameter of each row."""
    cells = list(headings.cells)
    if headings.has_parameter or not has_both_parts({one.part for one in cells}):
        return headings
    for k, (one, word) in enumerate(zip(cells, sample.first_row(len(cells)), strict=False)):
        if one.subject in ("", "LABEL") and not one.part and heading_of(word).is_bare_element:
            cells[k] = Heading(one.text, subject=NAMES)
            cells = [c._replace(subject=NAMED_BY_ROW) if c.lacks_parameter else c for c in cells]
            return headings._replace(cells=cells)
    return headings


def with_coverage(headings: Headings, factor: float) -> Headings:
    """Give a coverage factor to the uncertainties that leave it open."""
    if any(one.subject == "COVERAGE_FACTOR" for one in headings.cells):
        return headings
    cells = [
        one._replace(coverage=factor, is_vague=False) if one.coverage == 0 or one.is_vague else one
        for one in headings.cells
    ]
    return headings._replace(cells=cells)


def with_frequency_unit(headings: Headings, unit: str) -> Headings:
    """Give a unit to the frequency headings that have none."""
    cells = [
        one._replace(unit=one.unit or unit) if one.subject == "FREQUENCY" else one
        for one in headings.cells
    ]
    return headings._replace(cells=cells)


def _with_bare_unit(headings: Headings) -> Headings:
    """A first heading such as 'GHz' means the frequency, if no other heading does."""
    first = headings.cells[0] if headings.cells else Heading("")
    if headings.has_frequency or first.subject or first.part or not first.unit:
        return headings
    return headings._replace(cells=[first._replace(subject="FREQUENCY"), *headings.cells[1:]])


def _with_unnamed_frequency(headings: Headings, sample: Sample) -> Headings:
    """pandas gives its index no heading, and scikit-rf keeps the frequency there, in hertz."""
    cells = headings.cells
    if not cells or cells[0].text or not all(one.has_parameter for one in cells[1:]):
        return headings
    words = sample.first_column(len(cells))
    if not (words and sample.all_fit(len(cells)) and all(map(is_number, words))):
        return headings
    values = list(map(value_of, words))
    if values[-1] < _LEAST_UNNAMED_FREQUENCY or any(b - a <= 1 for a, b in pairwise(values)):
        return headings
    return headings._replace(cells=[Heading("", True, "FREQUENCY"), *cells[1:]])


def with_variables_after_labels(headings: Headings) -> Headings:
    """In our exports, swept variables stand between the labels and the frequency, by any name."""
    cells = list(headings.cells)
    first_value = next((k for k, one in enumerate(cells) if one.has_parameter and one.part), 0)
    frequencies = (k for k in range(first_value) if cells[k].subject == "FREQUENCY")
    for k in range(max(frequencies, default=0)):
        if cells[k].subject != "LABEL":
            cells[k] = Heading(cells[k].text)
    return headings._replace(cells=cells)


def with_inherited_parameters(headings: Headings) -> Headings:
    """In 'S11 dB, Phase (deg)', the phase is that of S11.

    Nothing is inherited if another parameter stands alone too, since the part could be its own.
    """
    cells, inherited = list(headings.cells), []
    for k, (before, one) in enumerate(pairwise(headings.cells), 1):
        completes = before.has_parameter and has_both_parts({before.part, one.part})
        if one.lacks_parameter and one.coverage is None and completes:
            cells[k] = one.of_parameter(before)
            inherited.append(k)
    parts: dict[str, set[str]] = {}
    for one in cells:
        if one.has_parameter:
            parts.setdefault(one.name, set()).add(one.part)
    if not all(map(has_both_parts, parts.values())):
        return headings
    return headings._replace(cells=cells, inherited=tuple(inherited))
