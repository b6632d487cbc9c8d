"""The pages on formats: the overview, and one for the layout that each grammar gives."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from importlib import import_module
from types import ModuleType

from vnaformats.diagnostics.catalogue import all_rules
from vnaformats.formats.core.built_in import BUILT_IN, BuiltIn
from vnaformats.formats.core.registry import FORMATS, Format
from vnaformats.generate.manual import binary, capabilities, text, xml
from vnaformats.generate.manual import document as doc
from vnaformats.generate.manual.binary import binary_blocks, roots_of, version_anchor
from vnaformats.generate.manual.introductions import introduction_blocks
from vnaformats.generate.manual.members import member_blocks
from vnaformats.generate.manual.prose import layout_page, rules_page, slug, title_of
from vnaformats.generate.manual.rule_pages import errata_links, families, rules_for
from vnaformats.generate.manual.text import text_blocks, title_block
from vnaformats.generate.manual.xml import introduction, xml_blocks
from vnaformats.parsing.text.conventions import GRAMMARS

# A layout's page, and the formats that it serves.
_Layout = tuple[doc.Page, list[Format]]
_SECTIONS = {"binary": "Binary", "text": "Text", "xml": "XML"}


def format_pages() -> list[doc.Page]:
    layouts = _layouts_of(FORMATS.values())
    sections = list(dict.fromkeys(page.section for page, _ in layouts))
    layouts.sort(key=lambda layout: sections.index(layout[0].section))
    return [
        doc.Page("formats", "Formats", "Overview", list(_overview(layouts))),
        doc.Page("holds", "What each format holds", "Overview", list(_capabilities())),
        *(_introduced(page, users, layouts) for page, users in layouts),
    ]


def pages_of_format(format: Format) -> list[doc.Page]:
    """The pages on the layout of one format, without building the whole manual."""
    layouts = _layouts_of([format])
    return [_introduced(page, users, layouts) for page, users in layouts if format in users]


def _layouts_of(formats: Iterable[Format]) -> list[_Layout]:
    all_rules()  # descriptions link to the rules that they mention
    formats = list(formats)
    grammars = dict.fromkeys(name for one in formats for name in _files_of(one))
    layouts = [layout for grammar in grammars for layout in _layouts(grammar, grammars)]
    return layouts + [
        (_page_of_plug_in(one), [one]) for one in formats if not _files_of(one) and one.grammar
    ]


def _files_of(format: Format) -> tuple[str, ...]:
    return format.layouts if isinstance(format, BuiltIn) else ()


def _page_of_plug_in(format: Format) -> doc.Page:
    assert format.grammar is not None
    engine = format.grammar._engine
    kind = {"binary": binary, "text": text, "xml": xml}[engine.kind]
    name, blocks = f"{engine.kind}-{slug(format.name)}", list(kind.engine_blocks(engine))
    return doc.Page(name, format.title, _SECTIONS[engine.kind], blocks)


def _introduced(page: doc.Page, users: list[Format], layouts: list[_Layout]) -> doc.Page:
    """The main page of a format opens with an introduction. Pages that it builds on have none."""
    blocks: list[doc.Block] = [_context(page, layouts)]
    owners = [one for one in users if one.codec.read and _pages_of(one, layouts)[0] is page]
    owner = next(iter(owners), None)
    if isinstance(owner, BuiltIn):
        blocks += [*introduction_blocks(owner), doc.Heading(2, "Layout", "layout")]
    role: doc.Role = "main" if owner else "part"
    names = [name for one in owners for name in (one.name, *one.extensions)]
    return replace(page, blocks=[*blocks, *page.blocks], role=role, other_names=names)


def _module(grammar: str) -> ModuleType:
    return import_module("vnaformats.grammars." + grammar.removesuffix(".py").replace("/", "."))


def _layouts(grammar: str, grammars: Iterable[str]) -> Iterator[_Layout]:
    users: list[Format] = [one for one in BUILT_IN if grammar in one.layouts]
    blocks: Iterable[doc.Block]
    if grammar.startswith("binary/"):
        yield from _binary_layouts(grammar, users)
        return
    if grammar.endswith(".lark"):
        name = (GRAMMARS / grammar).stem
        section, title, blocks = "Text", title_block(name)[0], text_blocks(name)
    elif grammar.endswith(".xsd"):
        section, title, blocks = "XML", title_of(introduction(grammar)), xml_blocks(grammar)
    elif grammar.endswith(".py"):
        modules = {name: _module(name) for name in grammars if name.endswith(".py")}
        section = "HDF5" if grammar.startswith("hdf5/") else "Containers"
        title, blocks = title_of(modules[grammar].__doc__), member_blocks(modules[grammar], modules)
    else:
        section, title = "Exports", (GRAMMARS / grammar).name
        blocks = [doc.Listing((GRAMMARS / grammar).read_text("utf-8").rstrip())]
    yield doc.Page(layout_page(grammar), title, section, list(blocks)), users


def _binary_layouts(grammar: str, users: list[Format]) -> Iterator[_Layout]:
    """A structure with the name of a format is that whole format, and gets its own page."""
    module = _module(grammar)
    roots = roots_of(module)
    for root in roots:
        if format := FORMATS.get(root.title):
            title, blocks = f"{format.name}: {format.title}", list(binary_blocks(module, [root]))
            yield doc.Page(f"binary-{format.name}", title, "Binary", blocks), [format]
    if rest := [root for root in roots if root.title not in FORMATS]:
        blocks = list(binary_blocks(module, rest))
        yield doc.Page(layout_page(grammar), title_of(module.__doc__), "Binary", blocks), users


def _link(page: doc.Page) -> doc.Link:
    return doc.Link(page.title, page.name)


def _context(page: doc.Page, layouts: list[_Layout]) -> doc.Paragraph:
    users = next(formats for other, formats in layouts if other is page)
    related = [
        _link(other) for other, formats in layouts if other is not page and {*users} <= {*formats}
    ]
    related += _rule_links(users)
    related += errata_links([one.name for one in users])
    names = doc.joined(
        doc.Link(one.name, "formats", one.name) if isinstance(one, BuiltIn) else doc.Code(one.name)
        for one in users
    )
    label = "Formats: " if len(users) > 1 else "Format: "
    text = (label, names, ". See also: ", doc.joined(related, "; "), ".")
    return doc.Paragraph(text, is_navigation=True)


def _rule_links(formats: list[Format]) -> Iterator[doc.Link]:
    for family in families(rule for one in formats for rule in rules_for(one)):
        yield doc.Link(f"{family} rules", rules_page(family))


def _pages_of(format: Format, layouts: list[_Layout]) -> list[doc.Page]:
    """Its own layout first, then those that it builds on."""
    order = {layout_page(grammar): k for k, grammar in enumerate(_files_of(format))}
    pages = (page for page, users in layouts if format in users)
    return sorted(pages, key=lambda page: order.get(page.name, 0))


def _version_links(format: Format, pages: list[doc.Page]) -> Iterator[doc.Text]:
    """A version is a link if it has a table of its own."""
    places = {anchor: page.name for page in pages for anchor in doc.anchors_of_headings(page)}
    for version in capabilities.versions_of(format):
        anchor = version_anchor(format.name, version)
        yield doc.Link(str(version), places[anchor], anchor) if anchor in places else str(version)


def _overview(layouts: list[_Layout]) -> Iterator[doc.Block]:
    yield doc.Paragraph(
        "The first file extension is the usual one. N stands for the number of ports."
    )
    yield doc.table(
        ("Format", "What it is", "Extensions", "Versions", "Layout"),
        (
            (
                (doc.Target(one.name), doc.Code(one.name)),
                one.title + ("" if one.codec.read else " (written, not read)"),
                " ".join(one.extensions),
                doc.joined(_version_links(one, _pages_of(one, layouts))),
                doc.joined(map(_link, _pages_of(one, layouts)), "; "),
            )
            for one in FORMATS.values()
        ),
    )
    yield doc.Heading(2, "Signatures", "signatures")
    yield doc.Paragraph(
        "The format is detected from the first bytes of a file, after gzip is unpacked, a "
        "byte-order mark is removed and UTF-16 is decoded. If several of these regular "
        "expressions match, the earliest match that its reader confirms decides. A hint is used "
        "only if no signature matches and the name of the file implies no format. The binary "
        "formats share one pattern, and their readers confirm it with the constant fields at the "
        "start of their layouts."
    )
    patterns = [(one.name, one.signature) for one in FORMATS.values()]
    patterns += [(f"{one.name} (hint)", one.hint) for one in BUILT_IN]
    rows = (
        (name, doc.Code(pattern.decode("ascii", "backslashreplace")))
        for name, pattern in patterns
        if pattern
    )
    yield doc.table(("Format", "Pattern"), rows)


def _capabilities() -> Iterator[doc.Block]:
    columns = capabilities.columns(FORMATS.values())
    headers = [
        " ".join([name, ", ".join(versions)]).strip()
        for name, versions in (next(iter(column.members.items())) for column in columns)
    ]
    marks = (one for one in capabilities.Support if one.mark)
    yield doc.Bullets([doc.Item((doc.Strong(one.mark), f": {one.meaning}.")) for one in marks])
    below = doc.Link("The columns", anchor="columns")
    yield doc.Paragraph((below, " are explained below the tables, with the options."))
    for heading, features in capabilities.FEATURE_GROUPS.items():
        yield doc.Heading(2, heading)
        rows = [
            [capabilities.label_of(feature), *(one.support[feature].mark for one in columns)]
            for feature in features
        ]
        yield doc.Table(["Feature", *headers], rows, matrix=True)
    yield doc.Heading(2, "The columns", "columns")
    yield doc.Paragraph(
        "Formats that hold the same features share a column, named after the first of them. "
        "The numbers are versions."
    )
    yield doc.Bullets(
        [
            doc.Item((doc.Strong(header), " stands for ", "; ".join(column.labels), "."))
            for header, column in zip(headers, columns, strict=True)
            if len(column.members) > 1
        ]
    )
    yield doc.Paragraph(" ".join(capabilities.remarks(FORMATS.values())))
