"""Inspects, element by element, whatever lxml does not accept.

Each fault is reported. If the meaning is still certain, the fault is repaired in the tree.
"""

import re
from collections import Counter
from collections.abc import Callable, Container, Iterable
from itertools import groupby, islice

from vnaformats.diagnostics import Findings, Location, Refusal, Rule, quoted
from vnaformats.parsing.text import rules as text_rules
from vnaformats.parsing.text.number_words import GROUPED, SHAPE, dialects_of, value_of
from vnaformats.parsing.xml import rules as rules
from vnaformats.parsing.xml.declarations import STRING, XSI, XSI_TYPE, Element, XmlType
from vnaformats.parsing.xml.grammar import XS_SPELLING, XmlGrammar
from vnaformats.parsing.xml.text import FOREIGN_BLANKS, XmlText

Respell = Callable[[str], Iterable[str]]

_BLANKS = " \t\r\n"
_MOST_FAULTS = 250_000
_MOST_RUNS = 32
_LONGEST_NUMBER = 400
_XML = "http://www.w3.org/XML/1998/namespace"
_XS = "http://www.w3.org/2001/XMLSchema"
_SCHEMA_HINTS = {f"{{{XSI}}}schemaLocation", f"{{{XSI}}}noNamespaceSchemaLocation"}
_WITHOUT_EFFECT = {f"{{{_XML}}}space", f"{{{_XML}}}lang"}
_POINTED = re.compile(r">[-+]?\d*\.\d[-+\deE]*<")


def line_of(element: Element) -> int:
    """The line of an element, or else of its parent.

    After line 65,535, libxml2 keeps line numbers in text nodes, so a repaired value has none.
    """
    return element.sourceline or (
        1 if element.getparent() is None else line_of(element.getparent())
    )


class Inspector:
    """Inspects the parts of one document. `respell` gives other spellings to try for a value.

    `spoiled` counts, by tag and type, the elements that were left out because their meaning is
    uncertain.
    """

    def __init__(
        self, grammar: XmlGrammar, text: XmlText, whole: Container[XmlType], respell: Respell
    ) -> None:
        self.grammar, self.text, self.whole, self.respell = grammar, text, whole, respell
        self.findings: Findings = text.findings
        self.structure_is_sound = True
        self.spoiled: Counter[tuple[str, XmlType]] = Counter()
        self._faults = 0
        self._groupable: tuple[str, Location] | None = None
        self._comma_is_decimal = self._has_points = False

    def at(self, element: Element) -> Location:
        return self.text.at_tag(line_of(element), element.tag, element.text)

    def sound_parts(self, element: Element, kind: XmlType, found: list[Element]) -> bool:
        """Add the element and all below it to `found`, except the values that are in doubt."""
        start = len(found)
        found.append(element)
        actual = self.attributes(element, kind)
        sound = actual is not None
        if actual or not kind.subtypes:
            sound &= self.content(element, actual or kind, found)
        if not sound and (kind.is_simple or kind in self.whole):
            del found[start:]
            self.spoiled[element.tag, kind] += 1
        return sound

    def content(self, element: Element, kind: XmlType, found: list[Element]) -> bool:
        if kind.is_simple:
            return self.sequence(element, kind) if len(element) else self._value(element, kind)
        kinds = [self.name(child, kind.children) for child in element]
        sound = self.sequence(element, kind)
        for child, own in zip(element, kinds, strict=True):
            sound &= own is not None and self.sound_parts(child, own, found)
        return sound

    def name(self, element: Element, known: dict[str, XmlType]) -> XmlType | None:
        """The type for an element's name, after its letter case and namespace are corrected."""
        tag = element.tag
        if tag not in known:
            if (proper := _proper(tag.rpartition("}")[2], known)) is None:
                self._count_fault(element)
                return None
            how = "is in a namespace" if "}" in tag else f"is spelled {quoted(tag)}"
            self._mend(rules.NAME_SPELLING, f"<{proper}> {how}", element, f"read as <{proper}>")
            element.tag = tag = proper
        return known[tag]

    def attributes(self, element: Element, kind: XmlType) -> XmlType | None:
        """The actual type of the element, or None if its attributes do not determine it."""
        actual = None if kind.subtypes else kind
        for key, value in element.items():
            name = key.rpartition("}")[2]
            if kind.subtypes and actual is None and name.lower() == "type":
                if (actual := self._subtype(element, kind, key, value)) is None:
                    return None
            elif key not in _SCHEMA_HINTS and not _restates_type(element, kind, key, value):
                message = f"<{element.tag}> cannot have the attribute {quoted(name)}"
                if kind is not self.grammar.root and key not in _WITHOUT_EFFECT:
                    self._refuse(rules.ATTRIBUTE, message, element)
                    return None
                self._mend(rules.ATTRIBUTE, message, element, "ignored")
        if actual is None:
            self._refuse(rules.ATTRIBUTE, f"<{element.tag}> has no xsi:type", element)
        return actual

    def sequence(self, element: Element, kind: XmlType) -> bool:
        """Check which children there are, and that no text stands between them."""
        if not kind.is_simple:
            self.blank(element.text, element)
            for child in element:
                self.blank(child.tail, child)
        # If a tag repeats, its first two occurrences are enough to check the order.
        runs = islice(groupby(element, lambda child: child.tag), _MOST_RUNS)
        children = [child for _, run in runs for child in islice(run, 2)]
        tags = tuple(child.tag for child in children)
        if kind.allows(tags):
            return True
        if kind.is_optional and not tags:
            self._mend(rules.STRUCTURE, f"<{element.tag}> is empty", element, "read without it")
            return True
        index, expected = self.grammar.fault_in_sequence(kind, tags)
        wanted = " or ".join(f"<{tag}>" for tag in expected)
        if index >= len(children):
            self.misplaced(f"<{element.tag}> lacks {wanted}", element)
        else:
            found = quoted(tags[index].rpartition("}")[2])
            what = f"expected {wanted}" if wanted else "expected no further element"
            self.misplaced(f"{what} in <{element.tag}>, found {found}", children[index])
        return False

    def blank(self, text: str | None, near: Element) -> None:
        if text and (rest := text.strip(_BLANKS)):
            if rest.strip(_BLANKS + FOREIGN_BLANKS):
                self.misplaced(
                    f"the text {quoted(rest)} is not inside an element that holds text",
                    near,
                    "text",
                )
            else:
                message = f"there is a character U+{ord(rest[0]):04X} between elements"
                self._mend(rules.FOREIGN_BLANK, message, near, "read as a space")

    def misplaced(self, message: str, element: Element, topic: str | None = None) -> None:
        self.structure_is_sound = False
        self._refuse(rules.STRUCTURE, message, element, topic or message)

    def notice_points(self, piece: str) -> None:
        self._has_points = self._has_points or _POINTED.search(piece) is not None

    def finish(self) -> None:
        """Refuse a number such as 1,234, unless others have decimal commas and none has a point."""
        if self._groupable and (self._has_points or not self._comma_is_decimal):
            word, at = self._groupable
            message = (
                f"{quoted(word)} may have a decimal comma, but the comma could group thousands"
            )
            self.findings.refuse(text_rules.DECIMAL_COMMA, message, at, count=0)

    def _subtype(self, element: Element, kind: XmlType, key: str, value: str) -> XmlType | None:
        proper = _proper(value.strip(), kind.subtypes)
        if proper is None:
            self._refuse(rules.ATTRIBUTE, f"{quoted(value)} is not {kind.phrase}", element)
            return None
        if (key, value.strip()) != (XSI_TYPE, proper):
            message = f"the xsi:type of <{element.tag}> has the wrong case or namespace"
            self._mend(rules.NAME_SPELLING, message, element, f'read as xsi:type="{proper}"')
        element.set(XSI_TYPE, proper)
        return kind.subtypes[proper]

    def _value(self, element: Element, kind: XmlType) -> bool:
        if kind.name == STRING:
            return True
        text = element.text or ""
        word = text.strip(_BLANKS + FOREIGN_BLANKS)
        if word != text.strip(_BLANKS):
            message = f"<{element.tag}> has a no-break space"
            self._mend(rules.FOREIGN_BLANK, message, element, "read as a space")
        proper = self._number(word, element, kind) if kind.is_number else self._word(element, kind)
        if proper not in (None, text):
            element.text = proper
        return proper is not None

    def _word(self, element: Element, kind: XmlType) -> str | None:
        text = element.text or ""
        word = "".join(text.split())
        if word == text and self.grammar.accepts_text(kind, word):
            return word
        for proper in self.respell(text.strip()):
            if proper == "".join(proper.split()) and self.grammar.accepts_text(kind, proper):
                message = f"<{element.tag}> is spelled {quoted(text)}"
                self._mend(rules.VALUE_SPELLING, message, element, f"read as {quoted(proper)}")
                return proper
        self._refuse_value(text, element, kind)
        return None

    def _number(self, word: str, element: Element, kind: XmlType) -> str | None:
        shape = word.translate(SHAPE)  # which digits there are does not matter
        if self.grammar.accepts_text(kind, shape):
            return word
        dialects = dialects_of(word) if len(word) < _LONGEST_NUMBER else None
        # The case-insensitive pattern for inf also matches some non-ASCII letters.
        if dialects is None or not "".join(filter(str.isalpha, word)).isascii():
            self._refuse_value(word, element, kind)
            return None
        proper = repr(value_of(word))
        proper = XS_SPELLING.get(proper, proper)
        for rule, phrase, refuses in dialects:
            message = f"{quoted(word)}: {phrase}"
            if refuses:
                self._refuse(rule, message, element)
                return None
            if rule is text_rules.NOT_FINITE:
                rule, message = rules.VALUE_SPELLING, f"{proper} is spelled {quoted(word)}"
            elif rule is text_rules.DECIMAL_COMMA and GROUPED.fullmatch(word):
                self._groupable = self._groupable or (word, self.at(element))
            elif rule is text_rules.DECIMAL_COMMA:
                self._comma_is_decimal = True
            self._mend(rule, message, element, f"read as {proper}")
        return proper

    def _refuse_value(self, word: str, element: Element, kind: XmlType) -> None:
        if kind.is_number and re.fullmatch(r"[-+\d.eE,']+", word) and re.search("[,']", word):
            message = (
                f"{quoted(word)} has separators that may be decimal marks or may group thousands"
            )
            self._refuse(text_rules.DECIMAL_COMMA, message, element)
        else:
            message = f"{quoted(word)} in <{element.tag}> is not {kind.phrase}"
            self._refuse(rules.VALUE, message, element, kind.name)

    def _mend(self, rule: Rule, message: str, element: Element, assumed: str) -> None:
        self.findings.report(rule, message, self.at(element), assumed=assumed)

    def _refuse(self, rule: Rule, message: str, element: Element, topic: str = "") -> None:
        self.findings.refuse(rule, message, self.at(element), topic=topic)
        self._count_fault(element)

    def _count_fault(self, element: Element) -> None:
        self._faults += 1
        if self._faults > _MOST_FAULTS:
            raise Refusal(
                rules.STRUCTURE, "there are too many faults to continue", self.at(element)
            )


def _restates_type(element: Element, kind: XmlType, key: str, value: str) -> bool:
    """Whether an attribute is an xsi:type that only names the type which the element has anyway.

    A number is an xs:double, even where our schema gives that type a name of its own.
    """
    if key != XSI_TYPE:
        return False
    prefix, _, name = value.strip().rpartition(":")
    if element.nsmap.get(prefix) == _XS:
        return f"xs:{name}" == ("xs:double" if kind.is_number else kind.name)
    return value.strip() == kind.name


def _proper(name: str, known: Iterable[str]) -> str | None:
    return next((one for one in known if one.lower() == name.lower()), None)
