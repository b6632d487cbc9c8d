"""Binary grammars as pages: a table for each structure, and for each version where they differ."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from types import ModuleType
from typing import Any

from construct import Union

from vnaformats.generate.manual import document as doc
from vnaformats.generate.manual.binary_fields import (
    Shape,
    Shapes,
    Titles,
    members_of,
    primitive_anchor,
)
from vnaformats.generate.manual.expressions import Known, words_for
from vnaformats.generate.manual.prose import described, listed, paragraphs, prose, rule_link, slug
from vnaformats.grammars.binary.fields import Structure, Version, bare

_NOTATION = (
    "Fields follow one another in the order of their table, with no padding. Offset is the number "
    "of bytes from the start of the structure, and is given as long as it is fixed. A field with "
    "a Count is an array of that many elements. Bytes is the size, and is given where it is "
    "fixed. A field with a Condition is present only if the condition is true. A name in a count "
    "or condition refers to an earlier field of the same structure, or else of the nearest "
    "enclosing one. The operator & is the bitwise AND. If a structure has a table for each of its "
    "versions, these tables are the same up to the field that states the version."
)
_Describe = Callable[[str | None, str], doc.Text]
_HEADERS = ("Offset", "Field", "Type", "Bytes", "Count", "Condition", "Meaning")


@dataclass(frozen=True)
class _Version:
    """One value of the field that states the version."""

    field: str
    value: int
    label: str


@dataclass
class _Entry:
    """A structure, with the tables of each of its versions."""

    structure: Structure
    has_own_version: bool
    tables: dict[str, list[doc.Block]] = field(default_factory=dict)
    users: dict[str, None] = field(default_factory=dict)


def roots_of(module: ModuleType) -> list[Structure]:
    """The structures of a module that no other of them contains."""
    declared = [one for one in vars(module).values() if isinstance(one, Structure)]
    shapes = Shapes({})
    for structure in declared:
        list(shapes.of_fields(structure))
    return [one for one in declared if one not in shapes.structures]


def binary_blocks(module: ModuleType, roots: Sequence[Structure]) -> Iterator[doc.Block]:
    """All that a reader of these structures needs, down to the primitives."""
    survey = _Survey(module)
    for root in roots:
        survey.visit_root(root)
    homes: dict[ModuleType, list[_Entry]] = {module: []}
    for entry in survey.entries.values():
        homes.setdefault(_home_of(entry.structure, module), []).append(entry)
    yield from paragraphs(module.__doc__, module.__name__)
    yield from _opening([entry for entries in homes.values() for entry in entries], survey)
    for home, entries in homes.items():
        title, _, introduction = (home.__doc__ or "").partition("\n")
        title = "Structures" if home is module else title.rstrip(".")
        yield doc.Heading(2, title, "all-structures" if home is module else slug(title))
        if home is not module and introduction.strip():
            yield from paragraphs(introduction, home.__name__)
        for entry in entries:
            yield from _entry_blocks(entry, described)


def engine_blocks(engine: Any) -> Iterator[doc.Block]:
    """The page of anyone's grammar, which need not describe or name its parts."""
    survey = _Survey(None)
    survey.visit_root(survey.titles.structure(engine.struct, engine.name))
    if engine.description.strip():
        yield from paragraphs(engine.description, engine.name)
    yield from _opening(list(survey.entries.values()), survey)
    yield doc.Heading(2, "Structures", "all-structures")
    for entry in survey.entries.values():
        yield from _entry_blocks(entry, survey.described)


def _opening(entries: list[_Entry], survey: "_Survey") -> Iterator[doc.Block]:
    links = (_link(entry.structure.title) for entry in entries)
    yield doc.Paragraph(("Structures: ", doc.joined(links), "."), is_navigation=True)
    yield doc.Heading(2, "Notation and primitives", "notation-and-primitives")
    yield doc.Paragraph(_NOTATION)
    if primitives := sorted(survey.primitives.items()):
        rows = (
            ((doc.Target(primitive_anchor(name)), name), described(how, name))
            for name, how in primitives
        )
        yield doc.table(("Type", "Encoding"), rows)


class _Survey:
    """Walks from a root through each of its versions, and makes a table for each structure."""

    def __init__(self, module: ModuleType | None) -> None:
        """A built-in grammar has a module, and must describe each of its parts."""
        self.module, self.titles = module, Titles()
        self.described: _Describe = described if module else lambda text, _: prose(text or "")
        self._open: list[Structure] = []
        self.entries: dict[str, _Entry] = {}
        self.primitives: dict[str, str] = {}

    def visit_root(self, root: Structure) -> None:
        versions = self._versions(root)
        for version in versions:
            known = {version.field: version.value}
            self._visit(root, {**known, "_root": known}, version.label, version)
        if not versions:
            self._visit(root, {"_root": {}}, "", None)

    def _visit(self, structure: Structure, known: Known, label: str, own: _Version | None) -> None:
        """`label` is the version of the file, and `own` that of the structure, if it has one."""
        entry = self.entries.setdefault(structure.title, _Entry(structure, own is not None))
        if structure in self._open:  # it contains itself
            return
        self._open.append(structure)
        shapes = Shapes(known, primitives=self.primitives, titles=self.titles)
        entry.tables[own.label if own else label] = list(
            _tables(structure, shapes, own, self.described)
        )
        for inner in dict.fromkeys(shapes.structures):
            around = {"_root": known["_root"], "_": known}
            versions = self._versions(inner)
            for version in versions:
                self._visit(inner, {**around, version.field: version.value}, label, version)
            if not versions:
                self._visit(inner, around, label, None)
            self.entries[inner.title].users[structure.title] = None
        self._open.pop()

    def _versions(self, structure: Structure) -> list[_Version]:
        """The versions of a structure: from a Version field, or `format_code` and VERSIONS."""
        named = getattr(self.module, "VERSIONS", None)
        for member in members_of(structure):
            kind = bare(member)
            if isinstance(kind, Version):
                return [_Version(member.name, one, str(one)) for one in kind.values]
            if member.name == "format_code" and isinstance(named, Mapping):
                return [_Version(member.name, code, name) for code, name in named.items()]
        return []


def _tables(
    structure: Structure, shapes: Shapes, own: _Version | None, describe: _Describe
) -> Iterator[doc.Block]:
    members = list(shapes.of_fields(structure))
    rows, is_union = [], isinstance(bare(structure), Union)
    offset: int | None = 0
    for member, shape in members:
        if own and member.name == own.field == "version":
            shape = replace(shape, remarks=("Here ", doc.Code(str(own.value)), "."))
        meaning = describe(member.docs, f"field {member.name} of {structure.title}")
        rows.append(_row(member.name, meaning, shape, None if shapes.in_bits else offset))
        if not is_union:
            offset = None if offset is None or shape.total is None else offset + shape.total
    if shapes.in_bits:
        yield doc.Paragraph("These are bit fields, from the highest bit of the first byte on.")
    elif is_union:
        yield doc.Paragraph("These fields are different views of the same bytes.")
    yield doc.table(_HEADERS, rows) if rows else doc.Paragraph("It has no fields, and no bytes.")
    for member, shape in members:
        if shape.choices:
            yield doc.Paragraph(
                ("The type of ", doc.Code(member.name or ""), ", ", shape.type, ":")
            )
            yield doc.table(("Value", "Type"), shape.choices)
    for counts in structure.constraints:
        if any(member.name == counts.path[0] for member, _ in members):
            rule = (" (", rule_link(counts.rule), ")") if counts.rule else ""
            name, expected = doc.Code(".".join(counts.path)), doc.Code(words_for(counts.expected))
            yield doc.Paragraph((name, " must be ", expected, rule, "."))


def _row(name: str | None, meaning: doc.Text, shape: Shape, offset: int | None) -> list[doc.Text]:
    return [
        "" if offset is None or shape.size == 0 else str(offset),
        doc.Code(name) if name else "",
        shape.type,
        _bytes(shape),
        doc.Code(shape.count) if isinstance(shape.count, str) else str(shape.count or ""),
        shape.condition,
        doc.joined([meaning, shape.remarks], " "),
    ]


def _bytes(shape: Shape) -> str:
    if shape.size and isinstance(shape.count, str):
        return f"{shape.size} each"
    return str(replace(shape, condition="").total or "")


def _entry_blocks(entry: _Entry, describe: _Describe) -> Iterator[doc.Block]:
    title = entry.structure.title
    yield doc.Heading(3, title, slug(title))
    users = ("Used in ", doc.joined(map(_link, entry.users)), ".") if entry.users else ""
    if text := doc.joined([describe(entry.structure.description, title), users], " "):
        yield doc.Paragraph(text)
    distinct: list[list[doc.Block]] = []
    for tables in entry.tables.values():
        if tables not in distinct:
            distinct.append(tables)
    for tables in distinct:
        if len(distinct) > 1:
            labels = [label for label, other in entry.tables.items() if other == tables]
            whose = f"{title}, version" if entry.has_own_version else f"{title} in file version"
            first, *others = (version_anchor(title, label) for label in labels)
            heading = f"{whose}{'s' if others else ''} {listed(labels)}"
            yield doc.Heading(4, (*map(doc.Target, others), heading), first)
        yield from tables


def version_anchor(title: str, version: object) -> str:
    return slug(f"{title} version {version}")


def _link(title: str) -> doc.Link:
    return doc.Link(title, anchor=slug(title))


def _home_of(structure: Structure, start: ModuleType) -> ModuleType:
    """The module that declares a structure, as opposed to those that only import it.

    A module gets its final position in `sys.modules` when it has finished running, and so after the
    modules that it imports. The first module that has the structure therefore declares it.
    """
    for name, module in list(sys.modules.items()):
        if name.startswith(f"{start.__package__}."):
            for value in vars(module).values():
                held = value.values() if isinstance(value, dict) else [value]
                if any(one is structure for one in held):
                    return module
    return start
