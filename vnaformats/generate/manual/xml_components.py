"""The page of an XML schema: the tree of elements, then a table for each type."""

from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any

from xmlschema import XMLSchema10
from xmlschema.validators import XsdAnyElement, XsdComplexType, XsdGroup, XsdList, XsdUnion

from vnaformats.generate.manual import document as doc
from vnaformats.generate.manual.prose import described, layout_page, paragraphs, prose, slug
from vnaformats.parsing.text.conventions import GRAMMARS
from vnaformats.parsing.xml.components import children_of, documentation, is_own, local, roots_of

_MODELS = {"sequence": ", ", "choice": " | ", "all": " & "}
_SIGNS = {(1, 1): "", (0, 1): "?", (0, None): "*", (1, None): "+"}
_OCCURRENCES = {
    (1, 1): "once",
    (0, 1): "optional",
    (0, None): "any number",
    (1, None): "one or more",
}
_NOTATION = (
    "A name with @ is an attribute. In the content of a type, a comma means 'followed by', | means "
    "'or', and & means 'in any order'. ? marks what is optional, * any number, and + one or more."
)


def schema_blocks(schema: Any, roots: list[Any]) -> Iterator[doc.Block]:
    """For a user's schema, whose types need not have names or descriptions."""
    if text := documentation(schema.root):
        yield doc.Paragraph(prose(text))
    yield from _blocks(_Page(), schema, roots)


def our_schema_blocks(grammar: str, introduction: str) -> Iterator[doc.Block]:
    """For a file in `grammars/`. The types that it includes are on the pages of their own files."""
    schema, page = XMLSchema10(str(GRAMMARS / grammar), allow="local"), _Page(grammar)
    for kind in schema.types.values():
        page.link(kind, "")
    yield from paragraphs(introduction, grammar)
    yield from _blocks(page, schema, roots_of(schema))


def _blocks(page: "_Page", schema: Any, roots: list[Any]) -> Iterator[doc.Block]:
    tree = [page.branch(root, set()) for root in roots]
    for element in schema.elements.values():
        page.link(element.type, element.local_name)
    if schema.target_namespace:
        yield doc.Paragraph(("The namespace is ", doc.Code(schema.target_namespace), "."))
    if tree:
        yield doc.Heading(2, "Element tree", "element-tree")
        yield doc.Paragraph("The children of a type are shown where it is first used.")
        yield doc.Bullets(tree)
    if page.kinds:
        yield doc.Heading(2, "Types", "all-types")
        yield doc.Paragraph(_NOTATION)
    for kind in page.kinds:  # it grows as the types mention others
        yield from page.type_blocks(kind)


class _Page:
    """`grammar` is the file, if it is one of ours. Everything in those must have a description."""

    def __init__(self, grammar: str = "") -> None:
        self._grammar = grammar
        self.kinds: list[Any] = []
        self._titles: dict[Any, str] = {}

    def link(self, kind: Any, user: str) -> doc.Text:
        """A type without a name is called after the first element or attribute that has it."""
        if not is_own(kind):
            return doc.Code(f"xs:{kind.local_name}")
        if self._grammar and kind.local_name:
            home = str(PurePosixPath(self._grammar).with_name(kind.schema.name))
            if home != self._grammar:
                return doc.Link(kind.local_name, layout_page(home), slug(kind.local_name))
        if kind not in self._titles:
            title = kind.local_name or f"type of {user}"
            if slug(title) in map(slug, self._titles.values()):
                title += f" {len(self.kinds) + 1}"
            self._titles[kind] = title
            self.kinds.append(kind)
        return doc.Link(self._titles[kind], anchor=slug(self._titles[kind]))

    def branch(self, element: Any, shown: set[Any]) -> doc.Item:
        kind, occurs = element.type, _occurs(element)
        facts = doc.joined(
            [self.link(kind, element.local_name), "" if occurs == "once" else occurs]
        )
        is_new = kind not in shown and is_own(kind)
        shown.add(kind)
        children = [self.branch(one, shown) for one in children_of(kind)] if is_new else []
        name = (doc.Code(element.local_name), " (", facts, ")")
        return doc.Item(doc.joined([name, self._meaning(element)], ": "), children)

    def type_blocks(self, kind: Any) -> Iterator[doc.Block]:
        title = self._titles[kind]
        yield doc.Heading(3, title, slug(title))
        if text := doc.joined([self._meaning(kind), *self._facts(kind, title)], " "):
            yield doc.Paragraph(text)
        if isinstance(kind, XsdComplexType):
            attributes = [one for name, one in kind.attributes.items() if name]
            rows = [self._row(one, "@") for one in attributes if one.use != "prohibited"]
            if rows := rows + [self._row(one, "") for one in children_of(kind)]:
                yield doc.table(("Name", "Type", "Occurs", "Meaning"), rows)

    def _meaning(self, component: Any) -> doc.Text:
        text = documentation(component)
        if self._grammar:
            return described(text, f"{component.local_name} in {self._grammar}")
        return prose(text)

    def _facts(self, kind: Any, title: str) -> Iterator[doc.Text]:
        if isinstance(kind, XsdList):
            yield "A list of ", self.link(kind.item_type, f"items of {title}"), "."
        elif isinstance(kind, XsdUnion):
            yield "One of ", doc.joined(self.link(one, title) for one in kind.member_types), "."
        elif kind.base_type is not None:
            yield "Based on ", self.link(kind.base_type, title), "."
        named = (one for one in kind.maps.types.values() if is_own(one) and one.base_type is kind)
        if derived := [self.link(one, "") for one in named]:
            yield "The base of ", doc.joined(derived), "."
        if kind.has_complex_content() and len(kind.content):
            yield "Content: ", doc.Code(_model(kind.content)), "."
        simple = kind.content if isinstance(kind, XsdComplexType) else kind
        if not isinstance(simple, XsdGroup) and (simple is kind or simple.name is None):
            yield from _facets(simple)

    def _row(self, declared: Any, mark: str) -> tuple[doc.Text, ...]:
        occurs = (
            ("once" if declared.use == "required" else "optional") if mark else _occurs(declared)
        )
        stated = {"Always ": declared.fixed, "The default is ": declared.default}
        remarks: list[doc.Text] = [
            (words, doc.Code(value), ".") for words, value in stated.items() if value is not None
        ]
        if not mark and (others := sorted(one.local_name for one in declared.iter_substitutes())):
            remarks.append(("In its place: ", doc.joined(map(doc.Code, others)), "."))
        meaning = doc.joined([self._meaning(declared), *remarks], " ")
        name = declared.local_name
        return doc.Code(mark + name), self.link(declared.type, name), occurs, meaning


def _occurs(element: Any) -> str:
    """How often an element occurs in its parent, counting the groups around it."""
    least, most, group = element.min_occurs, element.max_occurs, element.parent
    while isinstance(group, XsdGroup):
        least *= 0 if group.model == "choice" and len(group) > 1 else group.min_occurs
        most = None if None in (most, group.max_occurs) else most * group.max_occurs
        group = group.parent
    return _OCCURRENCES.get((least, most), f"{least} to {most or 'any number'}")


def _model(particle: Any, *, is_inner: bool = False) -> str:
    least, most = particle.min_occurs, particle.max_occurs
    sign = _SIGNS.get((least, most), f"{{{least},{most or ''}}}")
    if not isinstance(particle, XsdGroup):
        return (
            "any element" if isinstance(particle, XsdAnyElement) else particle.local_name
        ) + sign
    text = _MODELS[particle.model].join(_model(one, is_inner=True) for one in particle)
    return f"({text}){sign}" if sign or (is_inner and len(particle) > 1) else text


def _facets(kind: Any) -> Iterator[doc.Text]:
    values: dict[str, list[doc.Code]] = {}
    for facet in kind.elem.iter():
        if "value" in facet.attrib:
            values.setdefault(local(facet.tag), []).append(doc.Code(facet.get("value")))
    for name, listed in values.items() if not isinstance(kind, XsdList | XsdUnion) else ():
        label = "Values" if name == "enumeration" else name[0].upper() + name[1:]
        yield f"{label}: ", doc.joined(listed), "."
