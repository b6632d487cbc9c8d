"""The impedances and propagation constants that HFSS writes in comments after each block."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import compress
from typing import NamedTuple

import fastnumbers
import numpy as np

from vnaformats.formats.core.comments import PHRASES
from vnaformats.model.arrays import Complexes, Floats, offsets_of
from vnaformats.parsing.text.number_words import allows_plain_numbers
from vnaformats.parsing.text.numbers import comments_in, plain_numbers

# Reads a word that is not a plain number, and reports its dialect. None if it is no number at all.
ReadNumber = Callable[[str], float | None]

_KEYWORDS = ("GAMMA", "PORT_IMPEDANCE")
# When many entries are decoded together, each keyword is replaced by its tag. The tags are control
# characters, which mark the lines with which the entries start and are then read as blanks.
_TAGS = dict(zip(_KEYWORDS, b"\x01\x02", strict=True))
_TAGS_AS_BLANKS = bytes.maketrans(bytes(_TAGS.values()), b" " * len(_TAGS))


class PortData(NamedTuple):
    """The arrays are frequency x port, or None if absent.

    `coupled` says that the impedances had entries off the diagonal. `problem` says why they are
    unusable.
    """

    other_comments: list[str]
    impedance: Complexes | None = None
    propagation: Complexes | None = None
    coupled: bool = False
    problem: str | None = None


@dataclass
class _Series:
    """The numbers of all comments with one keyword. `sizes` are the counts in one comment."""

    numbers: bytearray = field(default_factory=bytearray)  # which grows in place
    sizes: set[int] = field(default_factory=set)
    entries: int = 0
    has_text: bool = False

    def extend(self, values: Floats, entries: int, sizes: set[int]) -> None:
        self.numbers += values.tobytes()
        self.sizes |= sizes
        self.entries += entries

    def fits(self, points: int, ports: int) -> bool:
        is_regular = self.sizes in ({2 * ports}, {2 * ports**2})
        return is_regular and self.entries == points and not self.has_text

    def diagonals(self, ports: int) -> tuple[Complexes, bool]:
        """One value for each frequency and port, and whether there were more off the diagonal."""
        values = np.frombuffer(self.numbers, complex).reshape(self.entries, -1)
        if values.shape[1] == ports:
            return values, False
        diagonal = values[:, :: ports + 1].copy()
        return diagonal, bool(np.count_nonzero(values) > np.count_nonzero(diagonal))


def may_have_port_data(runs: list[bytes]) -> bool:
    return any(PHRASES.may_occur("port_data", run.decode("latin-1").lower()) for run in runs)


def plain_comments(runs: list[bytes]) -> list[str]:
    return [comment for run in runs for comment in _shared(comments_in(run))]


def port_data(runs: list[bytes], points: int, ports: int, number: ReadNumber) -> PortData:
    """`runs` are the comments below the first line of data, many to a run, with LF between."""
    gatherer = _Gatherer(ports, number, _KEYWORDS)
    others = gatherer.gather(runs)
    gammas, impedances = (gatherer.series[keyword] for keyword in _KEYWORDS)
    used = tuple(key for key, series in gatherer.series.items() if series.fits(points, ports))
    if any(series.entries for key, series in gatherer.series.items() if key not in used):
        others = _Gatherer(ports, lambda _: 0.0, used).gather(runs)  # the others stay comments
    propagation = gammas.diagonals(ports)[0] if "GAMMA" in used else None
    if "PORT_IMPEDANCE" in used:
        impedance, coupled = impedances.diagonals(ports)
        return PortData(others, impedance, propagation, coupled)
    # A single remark such as "Port impedance 50 ohm" is only text.
    if impedances.entries < (2 if impedances.has_text else 1):
        return PortData(others, None, propagation)
    problem = (
        f"the {impedances.entries:,} 'Port Impedance' comments do not give {ports} complex "
        f"numbers for each of the {points:,} frequencies"
    )
    return PortData(others, None, propagation, problem=problem)


class _Gatherer:
    """Sorts comments into the series of some keywords, and the rest."""

    def __init__(self, ports: int, number: ReadNumber, keywords: tuple[str, ...]) -> None:
        self.series = {keyword: _Series() for keyword in keywords}
        self._ports, self._number = ports, number
        self._pattern = PHRASES.line_pattern("port_data")

    def gather(self, runs: list[bytes]) -> list[str]:
        """Fill the series, and return the other comments."""
        others: list[str] = []
        step, group = self._pattern.groups + 1, self._pattern.groupindex
        for text in self._whole_entries(runs):
            if len(self.series) == len(_KEYWORDS) and self._add_regular(text):
                continue
            parts = self._pattern.split(text)
            gaps, numbers = parts[::step], parts[group["NUMBERS"] :: step]
            for keyword in _KEYWORDS:
                found = parts[group[keyword] :: step]
                places = list(compress(range(len(found)), found))
                if keyword not in self.series:
                    for place in places:
                        gaps[place] += f"\n{found[place]} {numbers[place]}"
                elif places:
                    entries = list(compress(numbers, found))
                    for index, surplus in self._add(self.series[keyword], entries):
                        gaps[places[index] + 1] = surplus + gaps[places[index] + 1]
            others += _shared("".join(gaps).split("\n")[1:])
        return others

    def _add_regular(self, text: str) -> bool:
        """A fast path for text that has only complete entries in their usual spelling."""
        entries, tagged = 0, text.encode() + b"\n"
        for keyword, tag in _TAGS.items():
            if tag in tagged:
                return False
            tagged, count = _usual_start(keyword).subn(b"\n%c" % tag, tagged)
            entries += count
        plain = plain_numbers(tagged[1:].translate(_TAGS_AS_BLANKS)) if entries else None
        if plain is None or not plain[1].all():
            return False  # there is text, an empty comment, or a keyword without numbers
        values, counts = plain
        size, rest = divmod(len(values), entries)
        if rest or size not in (2 * self._ports, 2 * self._ports**2):
            return False
        codes = np.frombuffer(tagged, np.uint8)
        first_bytes = codes[1:][codes[:-1] == ord("\n")]
        tags = first_bytes[offsets_of(counts)[:-1] % size == 0]
        chosen = {keyword: tags == tag for keyword, tag in _TAGS.items()}
        if sum(map(np.count_nonzero, chosen.values())) != entries:
            return False  # the entries differ in size
        for keyword, is_its in chosen.items():
            if len(rows := values.reshape(entries, size)[is_its]):
                self.series[keyword].extend(rows, len(rows), {size})
        return True

    def _whole_entries(self, runs: list[bytes]) -> Iterator[str]:
        """The runs as text, cut so that an entry that continues in the next run stays whole."""
        text = ""
        for run in runs:
            more = "\n" + (run.decode() if run.isascii() else "\n".join(comments_in(run)))
            first = self._pattern.search(more) if text else None
            if first:
                yield text + more[: first.start()]
                text = more[first.start() :]
            else:
                text += more
        yield text

    def _add(self, series: _Series, entries: list[str]) -> list[tuple[int, str]]:
        """Returns the lines that look like a continuation, but follow a complete entry."""
        surplus = []
        values, sizes = self._decoded(entries, series)
        if len(set(sizes)) > 1 or sizes[0] not in (2 * self._ports, 2 * self._ports**2):
            trimmed = list(map(self._trimmed, entries))
            surplus = [(index, rest) for index, (_, rest) in enumerate(trimmed) if rest]
            if surplus:
                values, sizes = self._decoded([entry for entry, _ in trimmed], series)
        series.extend(values, len(entries), set(sizes))
        return surplus

    def _decoded(self, entries: list[str], series: _Series) -> tuple[Floats, list[int]]:
        """All numbers, and how many each entry has."""

        def odd_word(word: str) -> float:
            value = self._number(word)
            series.has_text |= value is None
            return 0.0 if value is None else value

        # Each entry becomes one line. No comment contains a CR, so that can stand between them.
        text = "\r".join(entries)
        if "!" in text:
            text = re.sub("![^\r\n]*", "", text)
        text = text.replace("\n", " ").replace("\r", "\n") + "\n"
        if text.isascii() and (plain := plain_numbers(text.encode())):
            return plain[0], plain[1].tolist()
        words = text.split()
        if allows_plain_numbers():
            values = fastnumbers.try_array(words, on_fail=odd_word, nan=odd_word, inf=odd_word)
        else:
            values = np.array(list(map(odd_word, words)))
        return values, [len(line.split()) for line in text.split("\n")[:-1]]

    def _trimmed(self, entry: str) -> tuple[str, str]:
        first, *lines = entry.split("\n")
        count, taken = len(first.partition("!")[0].split()), 0
        for line in lines:
            more = len(line.split())
            if count >= 2 * self._ports and (more < 2 or count >= 2 * self._ports**2):
                break
            count, taken = count + more, taken + 1
        return "\n".join([first, *lines[:taken]]), "".join(f"\n{line}" for line in lines[taken:])


@cache
def _usual_start(keyword: str) -> re.Pattern[bytes]:
    """The start of an entry. HFSS may put a second comment mark before the numbers."""
    return re.compile(rb"\n %b(?: +!)?" % re.escape(PHRASES.spelling(keyword)).encode())


def _shared(comments: list[str]) -> list[str]:
    """The comments without leading and trailing spaces. Equal comments share their memory."""
    stripped = {text: text.strip() for text in set(comments)}
    return list(map(stripped.__getitem__, comments))
