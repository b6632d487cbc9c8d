"""The engine for XML. It streams, and resolves no document type, entity or remote schema.

lxml builds the tree from one piece of text at a time. Complete elements are validated, passed to
their handlers and removed. So only the open elements and the last piece are in memory.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import chain
from typing import Any

from lxml import etree

from vnaformats.diagnostics import Findings, Refusal, printable, quoted
from vnaformats.io.source import Source
from vnaformats.parsing.xml import rules as rules
from vnaformats.parsing.xml.declarations import XSI_TYPE, Declaration, Element, XmlType
from vnaformats.parsing.xml.grammar import XmlGrammar
from vnaformats.parsing.xml.inspection import Inspector, Respell
from vnaformats.parsing.xml.text import XmlText

Handler = Callable[[Element], None]

# Text that must be in memory all at once counts against the limit on values, at this rate.
_VALUES_PER_CHARACTER = 2
_MOST_CHILDREN = 64
_ADVICE = re.compile(r",? (?:use|try) XML_PARSE_HUGE.*|, line \d+, column \d+$", re.DOTALL)
_PARSER_WORDS = {
    r"^(?:xml|html)\w+(?: ?:|$) ?": "",
    r"^(?:StartTag|EndTag|EntityRef|AttValue|CharRef|ParsePI): ": "",
    r"^expecting ';'|^no name": "the character & must be written as &amp;",
    r"PCDATA invalid Char|invalid xmlChar": "XML cannot hold the character with the",
}


def outline(source: Source, *, attributes: bool = False) -> Iterator[tuple[int, int, str, str]]:
    """The line, depth, tag and text of each element of any XML file, up to its first fault.

    The root has depth 0 and tags have no namespace. The text of an element without any is its
    xsi:type, if it has one. A fault ends the iteration silently, because reporting it is the job of
    `check`. With `attributes`, each attribute follows its element as a child, with "@" in its tag.
    """
    depth, waiting = -1, None

    def entries(element: Element) -> Iterator[tuple[int, int, str, str]]:
        text = (element.text or "").strip() or element.get(XSI_TYPE, "")
        line = element.sourceline or 1
        yield line, depth, element.tag.rpartition("}")[2], text
        for key, value in element.items() if attributes else ():
            if key != XSI_TYPE:
                yield line, depth + 1, "@" + key.rpartition("}")[2], value

    for event, element in _events(source):
        if waiting is not None:  # only now is its text complete
            yield from entries(waiting)
        waiting = element if event == "start" else None
        depth += 1 if event == "start" else -1
        while event == "end" and element.getprevious() is not None:
            del element.getparent()[0]
    if waiting is not None:
        yield from entries(waiting)


class XmlReader:
    """Reads one document of a grammar.

    Elements that hold text, and those of the types in `whole`, are passed to a handler only when
    they are complete and valid. For any other element, a handler may use only the tag and the line.
    """

    def __init__(
        self,
        grammar: XmlGrammar,
        source: Source,
        findings: Findings,
        *,
        whole: Collection[XmlType],
        respell: Respell,
    ) -> None:
        self.grammar, self.text, self._whole = grammar, XmlText(source, findings), whole
        self.inspector = Inspector(grammar, self.text, whole, respell)
        pieces = self.text.pieces()
        self._pieces = _unsplit(chain([next(pieces)], pieces))
        self._parser = _parser(
            events=("start",), tag=f"{{*}}{self.text.root_name or grammar.root_tag}"
        )
        self._handlers: dict[str, Handler] = {}
        self._top: tuple[Element, Declaration] = None, grammar.document
        self._root: Element = None
        self._held = 0
        self._ended = False
        self._ending = ""

    def read(self, handlers: Mapping[Declaration, Handler]) -> None:
        """Give each element to the handler of its declaration, in document order.

        A handler must not keep the element.
        """

        def by_place(element: Element) -> None:
            if handler := handlers.get(self._declaration_of(element)):
                handler(element)

        kinds = self.grammar.types.values()
        declared = [self.grammar.document, *(one for k in kinds for one in k.declarations.values())]
        uses = Counter(one.tag for one in declared)
        self._handlers = {
            one.tag: handler if uses[one.tag] == 1 else by_place
            for one, handler in handlers.items()
        }
        while self._root is None:
            self._feed()
        if self.inspector.name(self._root, {self.grammar.root_tag: self.grammar.root}) is None:
            found = quoted(self._root.tag.rpartition("}")[2])
            message = f"the root element is {found}, not <{self.grammar.root_tag}>"
            raise Refusal(rules.STRUCTURE, message, self.inspector.at(self._root))
        self._element(self._root, self.grammar.document)
        self.inspector.finish()

    def _hand_out(self, top: Element, declared: Declaration, elements: Iterable[Element]) -> None:
        self._top, handlers = (top, declared), self._handlers
        for element in elements:
            handlers[element.tag](element)

    def _hand_out_found(self, top: Element, declared: Declaration, found: list[Element]) -> None:
        self._hand_out(top, declared, (one for one in found if one.tag in self._handlers))

    def _declaration_of(self, element: Element) -> Declaration:
        """Find an element's declaration from its parents, for a tag that has several."""
        if element is self._top[0]:
            return self._top[1]
        parent = element.getparent()
        kind = self._declaration_of(parent).type
        if kind.subtypes:
            kind = kind.subtypes[parent.get(XSI_TYPE).strip()]
        return kind.declarations[element.tag]

    def _element(self, element: Element, declared: Declaration) -> None:
        kind = declared.type
        if kind.is_simple or kind in self._whole:
            self._complete(element)
        elif not self._is_complete(element):
            self._feed()
        self._held = 0
        if not self._is_complete(element):
            self.inspector.attributes(element, kind)
            self._hand_out_found(element, declared, [element])
            (self._list if kind.is_list else self._sequence)(element, declared)
        elif self.grammar.clears(element, kind):
            self._hand_out(element, declared, element.iter(*self._handlers))
        else:
            found: list[Element] = []
            self.inspector.sound_parts(element, kind, found)
            self._hand_out_found(element, declared, found)

    def _sequence(self, element: Element, declared: Declaration) -> None:
        kind = declared.type
        for index in range(_MOST_CHILDREN):
            while len(element) <= index and not self._is_complete(element):
                self._feed()
            if len(element) <= index:
                break
            child = element[index]
            if self.inspector.name(child, kind.children):
                self._element(child, kind.declarations[child.tag])
            self._complete(child)
            del child[:]
        self._complete(element)
        self.inspector.sequence(element, kind)

    def _list(self, element: Element, declared: Declaration) -> None:
        kind, is_empty = declared.type, True
        while True:
            complete = self._is_complete(element)
            if ready := element[:] if complete else element[:-1]:
                self._items(element, declared, ready)
            is_empty &= not ready
            if complete:
                break
            own = self.inspector.name(element[0], kind.children) if len(element) else None
            if not own or not self._held or own.is_simple or own in self._whole:
                self._feed()
                continue
            # This item has filled a whole piece, so it is streamed too.
            item, is_empty = element[0], False
            self._element(item, kind.declarations[item.tag])
            self.inspector.blank(item.tail, item)
            element.remove(item)
        if is_empty:
            self.inspector.sequence(element, kind)
        else:
            self.inspector.blank(element.text, element)

    def _items(self, element: Element, declared: Declaration, items: list[Element]) -> None:
        """Move complete items out of the document, into a list of their own."""
        self._held = 0
        try:
            batch = element.makeelement(element.tag, nsmap=element.nsmap)
        except ValueError:  # a namespace is not a valid URI, which the parser reports later
            batch = element.makeelement(element.tag)
        batch.extend(items)
        if self.grammar.clears(batch, declared.type):
            self._hand_out(batch, declared, batch.iterdescendants(*self._handlers))
        else:
            found: list[Element] = []
            self.inspector.content(batch, declared.type, found)
            self._hand_out_found(batch, declared, found)

    def _is_complete(self, element: Element) -> bool:
        """Whether something follows the element. Until then, the parser may still add to it."""
        while element is not None and not self._ended:
            if element.getnext() is not None:
                return True
            element = element.getparent()
        return self._ended

    def _complete(self, element: Element) -> None:
        while not self._is_complete(element):
            self._feed()

    def _feed(self) -> None:
        piece = next(self._pieces, None)
        try:
            if piece is None:
                self._root, self._ended = self._parser.close(), True
                return
            self._ending = (self._ending + piece[-200:])[-200:]
            self._parser.feed(piece.encode())
        except etree.XMLSyntaxError as fault:
            unclosed = _unclosed(self.grammar.root_tag, self._ending) if piece is None else None
            raise _refusal(self._parser, fault, self.text, unclosed) from None
        for _, element in self._parser.read_events():
            self._root = element.getroottree().getroot()
        self.inspector.notice_points(piece)
        self._held += len(piece)
        _require_room(self.text, self._held, "the size of one XML element")


def whole_document(text: XmlText) -> Element:
    """The root of any XML file, with all its white space. Raises Refusal if the XML is broken."""
    parser, size, ending = _parser(events=(), remove_blank_text=False), 0, ""
    try:
        for piece in text.pieces():
            size, ending = size + len(piece), (ending + piece[-200:])[-200:]
            _require_room(text, size, "the size of the XML document")
            parser.feed(piece.encode())
    except etree.XMLSyntaxError as fault:
        raise _refusal(parser, fault, text, None) from None
    try:
        return parser.close()
    except etree.XMLSyntaxError as fault:
        raise _refusal(parser, fault, text, _unclosed(text.root_name, ending)) from None


def _require_room(text: XmlText, characters: int, what: str) -> None:
    amount = characters * _VALUES_PER_CHARACTER
    text.source.budget.require("values", amount, what, text.at(text.line))


def _unclosed(root: str, ending: str) -> str | None:
    """The tag of the root, unless the last characters of the file close it."""
    return None if f"{root}>".lower() in ending.lower().rpartition("</")[2] else root


def _refusal(parser: Any, fault: Any, text: XmlText, unclosed: str | None) -> Refusal:
    first = next(iter(parser.feed_error_log.filter_from_errors()), None)
    message = _ADVICE.sub("", (first.message if first else fault.msg).strip())
    line, column = (first.line, first.column) if first else fault.position
    at = text.at(line, column=column or 1)
    if unclosed and first and first.level_name == "FATAL":
        return Refusal(rules.CUT_OFF, f"the file ends before </{printable(unclosed[:80])}>", at)
    for pattern, words in _PARSER_WORDS.items():
        message = re.sub(pattern, words, message)
    return Refusal(rules.MALFORMED, f"the XML is broken: {printable(message[:120])}", at)


def _unsplit(pieces: Iterator[str]) -> Iterator[str]:
    """Move a final `<` to the next piece.

    libxml2 must see the `/` after it to know that the blanks before it are content.
    """
    held = ""
    for piece in pieces:
        piece, held = held + piece.removesuffix("<"), ("<" if piece.endswith("<") else "")
        yield piece
    if held:
        yield held


def _parser(*, remove_blank_text: bool = True, **options: Any) -> Any:
    return etree.XMLPullParser(
        encoding="utf-8",
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        collect_ids=False,
        remove_blank_text=remove_blank_text,
        remove_comments=True,
        remove_pis=True,
        **options,
    )


def _events(source: Source) -> Iterator[tuple[str, Element]]:
    parser = _parser(events=("start", "end"), huge_tree=True)
    with suppress(Refusal, etree.XMLSyntaxError):
        for piece in XmlText(source, Findings()).pieces():
            parser.feed(piece.encode())
            yield from parser.read_events()
        parser.close()
    yield from parser.read_events()
