"""What the tests of the inspector and of the report share."""

import json
import re
from html.parser import HTMLParser

from tests.support import run

MARKUP = "</script><img src=x onerror=alert(1)><!--\"'&amp;"
# A file's name cannot have a slash. The last character is a byte that is no UTF-8.
ODD_NAME = "<img src=x onerror=alert(1)>\"'&amp;\x1b\u202e\udcff"
SHOWN_NAME = "<img src=x onerror=alert(1)>\"'&amp;\\x1b\\u202e\\udcff"


def inspector(file, *arguments):
    """The page for a file, or for bytes on standard input."""
    given, content = ("-", file) if isinstance(file, bytes) else (file, None)
    result = run("explain", given, "--html", "-", *arguments, input=content)
    assert result.exit_code in (0, 1), result.stderr
    return result.stdout


def data_of(page):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', page)[1])


def show(tab, page, folder):
    path = folder / "page.html"
    path.write_text(page)
    tab.goto(path.as_uri())


class Parsed(HTMLParser):
    """The tags of a page, and its text with each run of blanks as one."""

    def __init__(self, page):
        super().__init__()
        self.tags, self._texts = [], []
        self.feed(page)
        self.text = " ".join("".join(self._texts).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self._texts.append(" " if tag in ("td", "li", "p", "br", "pre") else "")

    def handle_data(self, data):
        if self.lasttag not in ("script", "style"):
            self._texts.append(data)
