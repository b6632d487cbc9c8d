"""Restates text in ASCII without changing what it says, and checks that comments still say it."""

import re
import unicodedata
from collections.abc import Iterator

from vnaformats.model.base import Model
from vnaformats.model.citi import CitiFile
from vnaformats.model.collection import Collection
from vnaformats.model.network import NetworkData, Sweep
from vnaformats.parsing.text.lines import decode, to_ascii

# Each of these has the same byte in the Western, Central European, Cyrillic and Greek code pages.
_IN_ANY_CODE_PAGE = (
    {
        "\N{DEGREE SIGN}": "deg",
        "\N{MICRO SIGN}": "u",
        "\N{PLUS-MINUS SIGN}": "+/-",
        "\N{COPYRIGHT SIGN}": "(C)",
        "\N{REGISTERED SIGN}": "(R)",
        "\N{TRADE MARK SIGN}": "(TM)",
    }
    | dict.fromkeys("\u2013\u2014", "-")
    | dict.fromkeys("\u2018\u2019", "'")
    | dict.fromkeys("\u201c\u201d\u201e", '"')
    | dict.fromkeys("\v\f\xa0", " ")
)
_IN_UNICODE = (
    _IN_ANY_CODE_PAGE
    | {
        "\N{MASCULINE ORDINAL INDICATOR}": "deg",
        "\N{DEGREE CELSIUS}": "degC",
        "\N{GREEK SMALL LETTER MU}": "u",
        "\N{OHM SIGN}": "Ohm",
        "\N{GREEK CAPITAL LETTER OMEGA}": "Ohm",
        "\N{MULTIPLICATION SIGN}": "x",
        "\N{LATIN SMALL LETTER SHARP S}": "ss",
        "\N{SUPERSCRIPT TWO}": "^2",
        "\N{SUPERSCRIPT THREE}": "^3",
        "\N{ZERO WIDTH NO-BREAK SPACE}": "",
    }
    | dict.fromkeys("\u2010\u2011\u2212", "-")
    | dict.fromkeys("\u2007\u2009\u202f", " ")
)
_WORD_OR_SIGN = re.compile(r"\w+|[^ -~]")
_ABBREVIATION_OF_NUMBER = re.compile(r"(?<=\b[Nn])[\xb0\xba]")
# Two such bytes in a row are rare in Western text. They may be one character of an Asian script.
_DOUBLE_BYTE = re.compile(rb"[\x81-\x9f\xa1-\xff]{2}")
_SHORTEST_WORD = 3  # a shorter one may be a unit or a symbol
_LAYOUT = re.compile(r"[\s,;\"]+")


def in_ascii(raw: bytes) -> str:
    """A line in ASCII. What has no certain spelling becomes an escape, which loses nothing.

    A line that is not UTF-8 has an unknown code page, so its letters are unknown too.
    """
    line = decode(raw)
    if len(line) < len(raw):
        return _spelled(line, is_unicode=True)
    if _DOUBLE_BYTE.search(raw):
        return to_ascii(raw.decode("latin-1"))
    return _spelled(line, is_unicode=False)


def _spelled(line: str, *, is_unicode: bool) -> str:
    spellings = _IN_UNICODE if is_unicode else _IN_ANY_CODE_PAGE

    def spell(found: re.Match[str]) -> str:
        word = "".join(spellings.get(character, character) for character in found[0])
        if is_unicode and len(found[0]) >= _SHORTEST_WORD:
            word = "".join(map(_without_accent, word))
        return word if word.isascii() else found[0]  # a word of another script stays whole

    line = _ABBREVIATION_OF_NUMBER.sub(lambda sign: to_ascii(sign[0]), line)
    return to_ascii(_WORD_OR_SIGN.sub(spell, line))


def _without_accent(character: str) -> str:
    parts = unicodedata.normalize("NFD", character)
    is_angstrom = parts == "A\N{COMBINING RING ABOVE}"
    return parts[0] if parts[0].isascii() and not is_angstrom else character


def keeps_comments(before: Model, after: Model) -> bool:
    """Whether each comment is still there, as it was or in ASCII. Comments may have been joined."""
    present = dict.fromkeys(_comments(after))
    changed = [comment for comment in _comments(before) if comment not in present]
    if not changed:
        return True
    wordings = dict.fromkeys(_LAYOUT.sub("", comment) for comment in present)
    joined, position = "\n".join(wordings), 0
    for comment in changed:
        forms = [_LAYOUT.sub("", form) for form in _forms_of(comment)]
        if not any(form in wordings for form in forms):
            # Searching on from the last place keeps the time linear.
            places = (joined.find(form, start) for start in (position, 0) for form in forms)
            if (position := next((place for place in places if place >= 0), -1)) < 0:
                return False
    return True


def _forms_of(comment: str) -> Iterator[str]:
    """The comment, and what `in_ascii` makes of it in each encoding that its line may have."""
    yield comment
    yield _spelled(comment, is_unicode=True)
    yield _spelled(comment, is_unicode=False)
    for encoding in ("cp1252", "latin-1"):
        yield to_ascii(comment.encode(encoding, "replace").decode("latin-1"))


def _comments(model: Model) -> Iterator[str]:
    if isinstance(model, Collection):
        for member in model:
            yield from _comments(member)
    elif isinstance(model, CitiFile):
        yield from (line.text for package in model.packages for line in package.keywords)
    elif isinstance(model, Sweep):
        yield from model.comments
        yield from model.information if isinstance(model, NetworkData) else ()
