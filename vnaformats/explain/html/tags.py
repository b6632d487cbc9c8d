"""Finds where the elements of an XML file begin and end. The parser only tells their lines."""

import re
from array import array
from bisect import bisect_left

_MARKUP = re.compile(
    r"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)|<\?.*?(?:\?>|\Z)"
    r"""|<(?P<end>/)?[^\s<>!/](?:[^<>"']++|"[^<"]*+"|'[^<']*+')*+>""",
    re.S,
)
_NAME = re.compile(r"<(?:[^\s/>:]*:)?([^\s/>]*)")
_ATTRIBUTE = re.compile(r"""\s+((?:[^\s=:]+:)?([^\s=>]+)\s*=\s*(?:"[^"]*"|'[^']*'))""")


class Tags:
    """The elements in the order of their start tags. An unclosed one ends with the text."""

    def __init__(self, text: str) -> None:
        self._text, self._starts, self._stops = text, array("q"), array("q")
        unclosed: list[int] = []
        for tag in _MARKUP.finditer(text):
            start, stop = tag.span()
            if tag["end"]:
                if unclosed:
                    self._stops[unclosed.pop()] = stop
            elif text[start + 1] not in "!?":
                is_empty = text[stop - 2] == "/"
                if not is_empty:
                    unclosed.append(len(self._starts))
                self._starts.append(start)
                self._stops.append(stop if is_empty else len(text))

    def span(self, element: int, name: str, siblings: int = 1) -> tuple[int, int] | None:
        """The extent of an element and the siblings after it, or of its attribute "@name".

        It is None if the element has another name, which can happen in a file that was mended.
        """
        tag = (
            _NAME.match(self._text, self._starts[element]) if element < len(self._starts) else None
        )
        if tag and name.startswith("@"):
            return self._attribute(tag.end(), name[1:])
        if tag is None or tag[1] != name:
            return None
        for _ in range(siblings - 1):
            element = min(bisect_left(self._starts, self._stops[element]), len(self._starts) - 1)
        return tag.start(), self._stops[element]

    def _attribute(self, position: int, name: str) -> tuple[int, int] | None:
        while attribute := _ATTRIBUTE.match(self._text, position):
            if attribute[2] == name:
                return attribute.span(1)
            position = attribute.end()
        return None
