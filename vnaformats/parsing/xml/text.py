"""Repairs the encoding and prolog of an XML file, and gives its text in pieces.

Line numbers are preserved. The prolog is handled here, so the XML parser never sees a document
type.
"""

import codecs
import io
import re
from collections.abc import Iterator
from itertools import chain, islice

from vnaformats.diagnostics import Findings, Location, Refusal, quoted
from vnaformats.io.source import Source
from vnaformats.parsing.text.lines import decode, unmarked
from vnaformats.parsing.xml import rules as rules

PIECE = 1 << 17
FOREIGN_BLANKS = "\xa0\u2007\u2009\u202f\ufeff"

_LONGEST_PROLOG = 1 << 17
_LONGEST_TAG = 1 << 10
_LONGEST_SOURCE_LINE = 2000
_PROLOG = re.compile(
    r"(?P<declaration><\?xml\s[^<>]*>)|(?P<doctype><!DOCTYPE)|(?P<root><[^\W\d][\w.:-]*)"
    r"|(?P<markup>[ \t\n]+|<!--.*?-->|<\?.*?\?>)|(?P<open><[!?]|<\Z)"
    r"|(?P<text>[\xa0\ufeff]+|.(?:(?!<\?xml|<!DOCTYPE)[^\n])*)",
    re.IGNORECASE | re.DOTALL,
)
_DECLARATION = re.compile(
    r"""<\?xml\s+version\s*=\s*(["'])1\.\d+\1(\s+encoding\s*=\s*(["'])[A-Za-z][\w.-]*\3)?"""
    r"""(\s+standalone\s*=\s*(["'])(yes|no)\5)?\s*\?>""",
    re.ASCII,
)
_DECLARED = re.compile(rb"""(?i)<\?xml\s[^<>]{0,200}?encoding\s*=\s*["']([\w .:-]{1,40})["']""")
_CODE_PAGE = re.compile(r"ascii|(iso8859-|cp125|cp[489]\d\d|mac-|koi8|euc_|shift_jis|gb|big5).*")
_UNDECODED = re.compile("[\udc80-\udcff]")
_TAG = re.compile(r"<[^\W\d][^<>]*>|</[^<>]*>")
_SHOUTED = re.compile(r"(?<=\s)XMLNS(?=[:=])|&(?:LT|GT|AMP|QUOT|APOS|#X[0-9A-F]+);")


class XmlText:
    """The text of one XML file. `line` is the last line that has been handed out.

    `root_name` is known once the first piece has been taken.
    """

    def __init__(self, source: Source, findings: Findings) -> None:
        self.source, self.findings = source, findings
        self.line = 1
        self.root_name = ""
        self._head_lines: list[str] = []
        self._shouts = False

    def at(self, line: int | None, near: str = "", column: int = 1) -> Location:
        """A location.

        It quotes the line only in the head of the file, since the rest is not kept.
        """
        if line is None or not 0 < line <= len(self._head_lines):
            return Location(line or 1, column)
        text = self._head_lines[line - 1]
        if near and text.count(near) == 1:
            column = text.index(near) + 1
        is_quoted = column <= _LONGEST_SOURCE_LINE
        return Location(line, column, text[:_LONGEST_SOURCE_LINE] if is_quoted else None)

    def at_tag(self, line: int, name: str, value: str | None) -> Location:
        """The location of a start tag. The parser tells only its line, which may have many tags.

        The element's `value` tells apart those of one name. If it does not, the column is 1.
        """
        text = self._head_lines[line - 1] if 0 < line <= len(self._head_lines) else ""
        start_tag = rf"<{re.escape(name)}(?=[\s/>]|$)"
        tags = list(islice(re.finditer(start_tag, text), 2))
        if len(tags) > 1 and value:
            tags = list(islice(re.finditer(rf"{start_tag}[^<>]*>{re.escape(value)}</", text), 2))
        return self.at(line, column=tags[0].start() + 1 if len(tags) == 1 else 1)

    def pieces(self) -> Iterator[str]:
        decoded = self._decoded()
        head = ""
        while len(head) < _LONGEST_PROLOG and (piece := next(decoded, "")):
            head += piece
        whole = len(head) < _LONGEST_PROLOG
        self._head_lines = _as_code_page(head).split("\n")[: None if whole else -1]
        head = self._without_prolog(head.removeprefix("\ufeff"), whole)
        held = ""
        for piece in chain((head[i : i + PIECE] for i in range(0, len(head), PIECE)), decoded):
            # The last tag is held back, because it may be incomplete or be the end of the file.
            text = held + piece
            cut = text.rfind("<", -_LONGEST_TAG)
            cut = max(len(text) - _LONGEST_TAG, 0) if cut < 0 else cut
            held = text[cut:]
            yield self._mended(text[:cut])
        body = held.rstrip("\x1a\0 \t\n" + FOREIGN_BLANKS)
        if body.endswith(">") and (extra := held[len(body) :].strip(" \t\n")):
            what = "Ctrl-Z" if extra[0] == "\x1a" else quoted(extra)
            at = self.at(self.line + held.count("\n", 0, held.index(extra, len(body))))
            self.findings.report(
                rules.OUTSIDE_ROOT,
                f"{what} follows the last tag",
                at,
                assumed="ignored",
                topic="end",
            )
            held = body
        yield self._mended(held)

    def _decoded(self) -> Iterator[str]:
        if self.source.compressed:
            self._measure()
        encoding = self._encoding()
        errors = "strict" if encoding.startswith(("utf-16", "utf-32")) else "surrogateescape"
        with io.TextIOWrapper(self.source.open(), encoding, errors) as stream:
            try:
                while piece := stream.read(PIECE):
                    yield piece
            except UnicodeError as fault:
                if "truncated" in str(fault) or "end of data" in str(fault):
                    message = "the file ends inside a character"
                    raise Refusal(rules.CUT_OFF, message, self.at(self.line)) from None
                message = f"the bytes after this point are not valid {encoding.upper()}"
                raise Refusal(rules.ENCODING, message, self.at(self.line)) from None

    def _measure(self) -> None:
        """Unpack once without parsing, to find a decompression bomb or a bad checksum early."""
        with self.source.open() as stream:
            size = sum(map(len, iter(lambda: stream.read(1 << 20), b"")))
        self.source.budget.spend("expanded_bytes", size, "the unpacked gzip stream")

    def _encoding(self) -> str:
        """The encoding. What the first bytes show takes precedence over the declaration."""
        head, shown = unmarked(self.source.head)
        match = _DECLARED.search(head)
        label = match[1].decode() if match else None
        declared = _codec(label)
        if shown is None and declared and _CODE_PAGE.fullmatch(declared) and not _is_utf8(head):
            return declared
        actual = shown or "utf-8"
        if label and declared not in (actual, actual[:6]):
            message = f"the declaration says {quoted(label)}, but the file has another encoding"
        elif actual != "utf-8" and declared != actual and not _is_marked(self.source.head, actual):
            message = f"{actual[:6].upper()} needs a byte-order mark"
        else:
            return actual
        self.findings.report(rules.ENCODING, message, Location(1, 1), assumed=f"read as {actual}")
        return actual

    def _without_prolog(self, head: str, whole: bool) -> str:
        """The head, with blanks in place of the declaration and of any title."""
        kept: list[str] = []
        line = 1
        for token in _PROLOG.finditer(head):
            kind, text = token.lastgroup, token[0]
            if kind == "root":
                self.root_name = text[1:].rpartition(":")[2]
                self._shouts = "XMLNS" in head[token.start() :].partition(">")[0]
                return "".join(kept) + head[token.start() :]
            if kind == "open":
                break
            if kind == "doctype":
                message = "the file declares a document type, which is never read"
                raise Refusal(rules.DOCUMENT_TYPE, message, self.at(line, text))
            if kind != "markup":
                self._report_prolog(token, line)
            kept.append(text if kind == "markup" else re.sub(".", " ", text))
            line += text.count("\n")
        if whole:
            raise Refusal(rules.CUT_OFF, "the file ends before any element", self.at(line))
        raise Refusal(rules.MALFORMED, "no element starts in the first 128 kB", self.at(line))

    def _report_prolog(self, token: re.Match[str], line: int) -> None:
        if token.lastgroup == "text":
            message = f"{quoted(_as_code_page(token[0]))} comes before the root element"
        elif token.start():
            message = "the XML declaration is not at the very start"
        elif not _DECLARATION.fullmatch(token[0]):
            message = "the XML declaration is malformed"
        else:
            return
        self.findings.report(rules.OUTSIDE_ROOT, message, self.at(line), assumed="ignored")

    def _mended(self, piece: str) -> str:
        if not piece.isascii():
            piece = self._without_foreign_blanks(self._without_undecoded(piece))
        if self._shouts:
            piece, count = _SHOUTED.subn(lambda match: match[0].lower(), piece)
            if count:
                message = "XML's own words, such as xmlns, are in upper case"
                self.findings.report(rules.NAME_SPELLING, message, self.at(self.line, "XMLNS"))
        self.line += piece.count("\n")
        return piece

    def _without_undecoded(self, piece: str) -> str:
        try:
            piece.encode()
        except UnicodeEncodeError as fault:
            message = (
                f"the byte 0x{ord(piece[fault.start]) & 255:02X} is not valid in the file's "
                "encoding"
            )
            line = self.line + piece.count("\n", 0, fault.start)
            self.findings.report(
                rules.ENCODING, message, self.at(line), assumed="read as Windows-1252", topic="byte"
            )
            return _as_code_page(piece)
        return piece

    def _without_foreign_blanks(self, piece: str) -> str:
        """Replace no-break spaces inside tags.

        Elsewhere, only the schema shows if they are text.
        """
        if "\xa0" not in piece or "<![CDATA[" in piece:
            return piece
        first = next((tag for tag in _TAG.finditer(piece) if "\xa0" in tag[0]), None)
        if first:
            at = self.at(self.line + piece.count("\n", 0, first.start()), "\xa0")
            message = "a tag has a no-break space"
            self.findings.report(rules.FOREIGN_BLANK, message, at, assumed="read as a space")
        return _TAG.sub(lambda tag: tag[0].replace("\xa0", " "), piece) if first else piece


def _codec(label: str | None) -> str | None:
    try:
        return codecs.lookup(label).name if label else None
    except LookupError:
        return None


def _is_marked(head: bytes, encoding: str) -> bool:
    return head.startswith("\ufeff".encode(encoding))


def _is_utf8(head: bytes) -> bool:
    """Whether the bytes have non-ASCII characters and are valid UTF-8, unlike code page text."""
    try:
        return not codecs.getincrementaldecoder("utf-8")().decode(head).isascii()
    except UnicodeDecodeError:
        return False


def _as_code_page(text: str) -> str:
    if text.isascii():
        return text
    return _UNDECODED.sub(lambda byte: decode(bytes([ord(byte[0]) & 255])), text)
