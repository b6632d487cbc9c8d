"""The page of `explain --html`. It gets the rows that a terminal gets, as JSON for its script."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from vnaformats.diagnostics import Diagnostic, Refusal, printable
from vnaformats.diagnostics.report import statement_of
from vnaformats.explain.files import Section, sections
from vnaformats.explain.html import tree
from vnaformats.explain.html.content import Lines, pieces, size_of
from vnaformats.explain.html.frame import Reword, asset, document, place_in_words, rule_text
from vnaformats.explain.page import shown_rows
from vnaformats.explain.request import Request, Room, Subject
from vnaformats.formats.core.fixing.available import fix_summaries
from vnaformats.parsing.text.lines import decode, unmarked

_SCRIPTS = ("dom.js", "source.js", "tree.js", "printing.js", "inspector.js")
# Bytes or characters: for all files of a page together, and for one file that has no fields.
_MOST_CONTENT, _MOST_WITHOUT_FIELDS = 3_000_000, 16_384
_LONGEST_MARK = 64
_TWO_START_TAGS = re.compile(r"<\w.*?<\w")


def inspector_page(subject: Subject, request: Request, reword: Reword) -> str:
    page = _Page(replace(request, room=Room()), reword)
    for section in sections(subject, page.request):
        if isinstance(section, Section):
            page.add(section)
        elif isinstance(section.record, Diagnostic):
            page.files[-1]["findings"].append(page.finding(section.record))
        elif section.style == "aside":
            page.remarks.append(section.text)
    data = {
        "files": page.files,
        "meanings": list(page.meanings),
        "rules": page.rules,
        "remarks": page.remarks,
    }
    # Without "<", nothing in the data can end its element or start a comment.
    encoded = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    body = f'{asset("inspector.html")}<script id="data" type="application/json">{encoded}</script>'
    return document(subject.name, body, "inspector.css", _SCRIPTS)


@dataclass
class _Page:
    """Collects the files of a page. Each meaning and each rule is stored once."""

    request: Request
    reword: Reword
    files: list[dict[str, Any]] = field(default_factory=list)
    meanings: dict[str, int] = field(default_factory=lambda: {"": 0})
    rules: dict[str, dict[str, str]] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    used: int = 0

    def add(self, section: Section) -> None:
        nodes, content = _nodes_and_content(section, self.request)
        owners = {found: number for number, node in enumerate(nodes) for found in node.faults}
        findings: list[dict[str, Any]] = []
        for found in section.diagnostics:
            owner = owners.get(found)
            span = _span(found, content, None if owner is None else nodes[owner])
            if span and section.view and section.view.kind == "xml" and isinstance(content, Lines):
                owner, span = _in_xml(found, content, nodes, owner, span)
            findings.append(self.finding(found) | {"node": owner, "span": span})
        with_members = section.subject.diagnostics if section.subject else ()
        size = size_of(content)
        spare = max(_MOST_CONTENT - self.used, 0)
        if section.view is None:
            spare = min(spare, _MOST_WITHOUT_FIELDS)
        self.used += min(spare, size)
        wanted = [node.start for node in nodes] + [
            one["span"][0] for one in findings if one["span"]
        ]
        self.files.append(
            {
                "label": printable(section.label),
                "about": printable(self.reword(section.about)),
                "isData": section.subject is not None,
                "conforms": all(found.severity != "error" for found in with_members),
                "kind": section.view.kind if section.view else None,
                "isText": isinstance(content, Lines),
                "size": size,
                "pieces": list(pieces(content, wanted, size if self.request.everything else spare)),
                "nodes": list(map(self._compact, nodes)),
                "target": next((n for n, node in enumerate(nodes) if node.is_target), None),
                "findings": findings,
            }
        )

    def finding(self, found: Diagnostic) -> dict[str, Any]:
        self.rules[found.code] = rule_text(found.code, self.reword)._asdict()
        return {
            "code": found.code,
            "severity": found.severity,
            "place": place_in_words(found),
            "message": self.reword(statement_of(found)),
            "advice": printable(self.reword(found.advice)),
            "fix": self.reword(fix_summaries().get(found.code, "")) if found.fixable else None,
            "node": None,
            "span": None,
        }

    def _compact(self, node: tree.Node) -> list[Any]:
        meaning = self.meanings.setdefault(node.meaning, len(self.meanings))
        size = node.stop - node.start
        return [node.depth, node.name, node.value, node.start, size, meaning, int(node.is_fold)]


def _nodes_and_content(section: Section, request: Request) -> tuple[list[tree.Node], bytes | Lines]:
    data, view = b"", section.view
    if section.subject is not None:
        data = section.subject.content
        with suppress(Refusal):  # the stored bytes are shown if they cannot be unpacked
            data = section.subject.source().data
    if view is None:
        has_lines = any(found.line is not None for found in section.diagnostics)
        return [], Lines.of(data) if has_lines else data
    rows = shown_rows(view, section.diagnostics, request)
    if view.kind == "binary":
        return tree.field_nodes(rows, len(data)), data
    if view.kind == "hdf5":
        nodes, listing = tree.hdf5_nodes(rows)
        return nodes, Lines(listing)
    if view.kind == "table":
        lines = Lines(decode(unmarked(data)[0]))
        return tree.field_nodes(rows, len(lines.text)), lines
    lines = Lines.of(data)
    return (tree.xml_nodes if view.kind == "xml" else tree.line_nodes)(rows, lines), lines


def _span(
    found: Diagnostic, content: bytes | Lines, owner: tree.Node | None
) -> tuple[int, int] | None:
    """The stretch to mark for a finding: a word, a line of the HDF5 listing, or a field's bytes."""
    if isinstance(content, Lines):
        if found.line is None and owner is not None:
            return content.span(content.line_at(owner.start))
        return content.word_of(found)
    if found.offset is None or found.path == "gzip" or not content:
        return None
    if owner and owner.start == found.offset < owner.stop and not owner.is_fold:
        return owner.start, min(owner.stop, owner.start + _LONGEST_MARK)
    start = min(found.offset, len(content) - 1)
    return start, start + 1


def _in_xml(
    found: Diagnostic,
    lines: Lines,
    nodes: list[tree.Node],
    owner: int | None,
    span: tuple[int, int],
) -> tuple[int | None, tuple[int, int]]:
    """The node and the stretch of a finding, where its line may have several elements.

    The readers give column 1 if they know only the line. Then no element is blamed.
    """
    start, stop = lines.span(found.line or 1)
    if not _TWO_START_TAGS.search(lines.text, start, stop):
        return owner, span
    if (found.column or 1) == 1:
        return None, (start, start)
    around = (n for n, node in enumerate(nodes) if node.start <= span[0] < node.stop)
    return max(around, default=None), span
