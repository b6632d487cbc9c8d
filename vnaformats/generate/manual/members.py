"""Grammars that are tables already: the IVI schemas and functions, and the names in containers."""

from collections.abc import Iterator, Mapping
from types import ModuleType

from vnaformats.generate.manual import document as doc
from vnaformats.generate.manual.prose import described, layout_page, paragraphs, slug
from vnaformats.grammars.hdf5.functions import Function
from vnaformats.grammars.hdf5.tables import (
    Compound,
    Field,
    Instance,
    Member,
    Numbered,
    Schema,
    Values,
)
from vnaformats.parsing.hdf5.schemas import names_in

_Links = Mapping[str, doc.Link]


def member_blocks(module: ModuleType, modules: Mapping[str, ModuleType]) -> Iterator[doc.Block]:
    """The tables of one of the modules, which are keyed by their grammar's name."""
    links = {
        one.name: doc.Link(one.name, layout_page(grammar), slug(one.name))
        for grammar, other in modules.items()
        for one in (*getattr(other, "SCHEMAS", {}).values(), *getattr(other, "DATATYPES", ()))
    }
    yield from paragraphs(module.__doc__, module.__name__)
    if common := getattr(module, "IDENTIFICATION", ()):
        yield doc.Heading(2, "Members of every schema")
        yield _member_table(common, "every schema", links)
    for schema in getattr(module, "SCHEMAS", {}).values():
        yield from _schema_blocks(schema, links)
    for compound in getattr(module, "DATATYPES", ()):
        yield from _compound_blocks(compound, links)
    if functions := getattr(module, "FUNCTIONS", ()):
        yield doc.table(
            ("Function", "Clause", "Coefficients", "Value at x", "Remarks"),
            map(_function_row, functions.values()),
        )
    for names in getattr(module, "TABLES", ()):
        yield doc.Heading(2, names.title, slug(names.title))
        yield from paragraphs(names.description, names.title)
        rows = ((doc.Code(one.name), described(one.meaning, one.name)) for one in names.entries)
        yield doc.table(("Name", "Meaning"), rows)


def _cited(declared: Schema | Compound) -> doc.Text:
    clause = f" Clause {declared.clause}." if declared.clause[:1].isdigit() else ""
    return (described(declared.description, declared.name), clause)


def _schema_blocks(schema: Schema, links: _Links) -> Iterator[doc.Block]:
    yield doc.Heading(2, f"{schema.title}: {schema.name}", slug(schema.name))
    yield doc.Paragraph(_cited(schema))
    if schema.refines:
        claimed, name = links[schema.refines.name], doc.Code(schema.name)
        holder = schema.refines.members["description"].name
        yield doc.Paragraph(("It is an ", claimed, f" whose {holder} is ", name, "."))
    yield _member_table(schema.members, schema.name, links)


def _compound_blocks(compound: Compound, links: _Links) -> Iterator[doc.Block]:
    yield doc.Heading(2, f"Compound datatype: {compound.name}", slug(compound.name))
    yield doc.Paragraph(_cited(compound))
    yield doc.table(
        ("Field", "Type", "Presence", "Meaning"),
        (
            (
                doc.Code(one.name),
                _type(one.type, links),
                _presence(one),
                described(one.meaning, f"field {one.name} of {compound.name}"),
            )
            for one in compound.fields.values()
        ),
    )


def _member_table(members: Mapping[str, Member], owner: str, links: _Links) -> doc.Table:
    rows = []
    for outer in members.values():
        extra = outer.type.extra.values() if isinstance(outer.type, Numbered) else ()
        for prefix, one in [("", outer), *((f"{outer.name}/n/", inner) for inner in extra)]:
            meaning = described(one.meaning, f"member {one.name} of {owner}")
            rival = members.get(one.overridden_by or "")
            ignored = f" It is ignored if {rival.name} is present." if rival else ""
            kind = f"{one.kind}, dataset or group" if one.also_object else one.kind
            name = doc.Code(prefix + one.name)
            rows.append((name, kind, _type(one.type, links), _presence(one), (meaning, ignored)))
    return doc.table(("Member", "Kind", "Type", "Presence", "Meaning"), rows)


def _presence(member: Member | Field) -> doc.Text:
    default = "" if member.default is None else ("default ", doc.Code(str(member.default)))
    return doc.joined(["required" if member.required else "optional", default])


def _type(declared: Values | Instance | Numbered | None, links: _Links) -> doc.Text:
    match declared:
        case None:
            return "not checked"
        case Numbered(item):
            return ("groups 0, 1, ... of ", _type(item, links))
        case Instance():
            return doc.joined((links.get(name, name) for name in names_in(declared)), " or ")
        case Values(compound=Compound(name)) if name in links:
            return doc.Link(declared.title, links[name].page, links[name].anchor)
    return str(declared)


def _function_row(function: Function) -> list[doc.Text]:
    conditions = "; ".join(condition.text for condition in function.conditions)
    remarks = {
        f"Requires: {conditions}.": bool(conditions),
        "Every reader must support it.": function.required,
        "Its argument and coefficients may be complex.": function.takes_complex,
        "It cannot be used as a scaling.": function.needs_axis,
        "It is missing from table 2.": not function.listed,
        f"Also called {', '.join(function.aliases)}.": bool(function.aliases),
    }
    return [
        doc.Code(function.name),
        function.clause,
        "any number" if function.coefficients is None else ", ".join(function.coefficients.split()),
        described(function.formula, f"function {function.name}"),
        " ".join(remark for remark, holds in remarks.items() if holds),
    ]
