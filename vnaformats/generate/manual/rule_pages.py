"""The catalogue of rules, and the places where a specification falls short."""

import tomllib
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cache
from pathlib import PurePosixPath
from typing import Any

from vnaformats.diagnostics import Rule
from vnaformats.diagnostics.catalogue import rules_in
from vnaformats.formats.core.built_in import BuiltIn
from vnaformats.formats.core.fixing.available import fix_summaries
from vnaformats.formats.core.format import Format
from vnaformats.generate.manual import document as doc
from vnaformats.generate.manual.examples import Pair, excerpts, excerpts_of
from vnaformats.generate.manual.general_examples import GENERAL_EXAMPLES
from vnaformats.generate.manual.prose import (
    described,
    family_of,
    prose,
    rule_link,
    rules_page,
    slug,
)
from vnaformats.parsing.text.conventions import GRAMMARS

# In the order of the manual. Any other family comes after these, with its letters as its title.
_FAMILIES = {
    "GEN": "Any file",
    "GRM": "Any text grammar of your own",
    "TXT": "Any text format",
    "BIN": "Any binary format",
    "TS": "Touchstone",
    "CIT": "CITIfile",
    "MET": "METAS data in any format",
    "SDB": "sdatb and vdatb",
    "XML": "XML, sdatx and vdatx",
    "CV": "METAS covariance text",
    "BOX": "ZIP, PDF, DCC, scolb and vcolb",
    "IVI": "IVI and HDF5",
    "A4M": "A4M logs and tables",
    "MDF": "MDIF",
    "TAB": "Tables of network data",
    "QCS": "Qucs datasets",
    "PLG": "Any plug-in",
    "PHY": "Physical plausibility",
}
_ENGINES = {"binary": "binary", "text": "text", "xsd": "xml", "hdf5": "hdf5"}
_NO_FIX = "'check --fix' cannot repair this."
_SEVERITIES = (
    "An error means that the file breaks a requirement of the specification. A warning marks "
    "something that is allowed but may be a mistake. A note is advice. A rule's code never "
    "changes."
)
_EXAMPLES = (
    "The failing example breaks that rule and no other, and the passing one breaks none. Long "
    "examples are shortened to where they differ, and [...] marks what is left out. In text, "
    r"characters outside printable ASCII are written like \r, \xa0 and \u2212. A file that "
    "holds others, or an HDF5 file, is shown as an outline of what is inside. The command "
    "vnaformats suite writes the examples as whole files."
)


def families(rules: Iterable[Rule]) -> dict[str, list[Rule]]:
    """The rules by the letters of their codes."""
    grouped: dict[str, list[Rule]] = {family: [] for family in _FAMILIES}
    for rule in rules:
        grouped.setdefault(family_of(rule.code), []).append(rule)
    return {family: members for family, members in grouped.items() if members}


def rules_for(format: Format) -> list[Rule]:
    """The format's own rules, and those of its engine and of any file."""
    packages, named = ["io"], list[Rule]()
    if isinstance(format, BuiltIn):
        kinds = {_ENGINES.get(PurePosixPath(one).parent.name) for one in format.layouts[:1]}
        packages += [f"parsing.{kind}" for kind in kinds if kind]
    elif format.grammar is not None:
        packages += [f"parsing.{format.grammar._engine.kind}"]
        of_plug_ins = families(rules_in("vnaformats.formats.core"))["PLG"]
        named = [*getattr(format.grammar._engine, "rules", []), *of_plug_ins]
    general = (rule for one in packages for rule in rules_in(f"vnaformats.{one}"))
    return sorted({*format.rules, *named, *general}, key=lambda rule: rule.code)


def family_title(family: str) -> str:
    return f"{family}: {_FAMILIES[family]}" if family in _FAMILIES else family


def circumstances(rule: Rule) -> str:
    """How the examples must be checked."""
    if not rule.has_examples:
        return ""
    limits = "".join(f", with the limit {name} = {value}" for name, value in rule.limits.items())
    return f"The examples are checked as {rule.file_name or 'a stream without a name'}{limits}."


def fix_sentence(summary: str | None) -> str:
    return f"What 'check --fix' does: {summary}" if summary else _NO_FIX


def rule_pages(chosen: Iterable[Rule], own: Mapping[str, Pair]) -> Iterator[doc.Page]:
    """`own` has examples in a user's format, by the code of their rule."""
    fixes = fix_summaries()
    for family, rules in families(chosen).items():
        title = family_title(family)
        overview = [_summary(rule, rule.code in fixes) for rule in rules]
        blocks: list[doc.Block] = [
            doc.Paragraph(_SEVERITIES),
            doc.Paragraph(_EXAMPLES),
            doc.Bullets(overview),
        ]
        for rule in rules:
            blocks += _rule_blocks(rule, fixes.get(rule.code))
            blocks += _example_blocks(rule, own.get(rule.code))
        yield doc.Page(rules_page(family), title, "Rules", blocks, "catalogue")


def _summary(rule: Rule, has_fix: bool) -> doc.Item:
    fixable = ", fixable" if has_fix else ""
    return doc.Item((rule_link(rule.code), f" {rule.name}: ", doc.Severity(rule.severity), fixable))


def _rule_blocks(rule: Rule, fix: str | None) -> Iterator[doc.Block]:
    yield doc.Heading(2, f"{rule.code} {rule.name}", rule.code.lower())
    severity = doc.Severity(rule.severity)
    yield doc.Paragraph((severity, " ", described(rule.reason, f"reason of {rule.code}")))
    yield doc.Paragraph(("What to do: ", described(rule.advice, f"advice of {rule.code}")))
    yield doc.Paragraph(prose(fix_sentence(fix)))
    clause = described(rule.clause.rstrip("."), f"clause of {rule.code}")
    yield doc.Paragraph(("Source: ", clause, "."))


def _example_blocks(rule: Rule, own: Pair | None) -> Iterator[doc.Block]:
    if own and (family_of(rule.code) in _FAMILIES or not rule.has_examples):
        yield doc.Paragraph("The examples were made at random from the grammar.")
        shown = excerpts_of(own)
    elif example := GENERAL_EXAMPLES.get(rule.code):
        yield doc.Paragraph("The examples are checked with this grammar:")
        yield doc.Listing(example.grammar)
        shown = excerpts_of(example.files)
    elif shown := excerpts(rule):
        yield doc.Paragraph(circumstances(rule))
    for one in shown:
        yield doc.Paragraph(one.caption)
        if one.lines:
            yield doc.Listing(one.lines)


@cache
def _errata_files() -> list[dict[str, Any]]:
    paths = sorted((GRAMMARS / "errata").glob("*.toml"), key=lambda path: path.name)
    return [tomllib.loads(path.read_text("utf-8")) for path in paths]


def errata_links(formats: Collection[str]) -> Iterator[doc.Link]:
    """Links to the sections on these formats, in the errata and the unchecked requirements."""
    files = [one for one in _errata_files() if not set(one["formats"]).isdisjoint(formats)]
    for key, page, label in [
        ("erratum", "errata", "errata"),
        ("unchecked", "unchecked", "unchecked requirements"),
    ]:
        titles = [one["title"] for one in files if key in one]
        for title in titles:
            yield doc.Link(f"{label} ({title})" if titles[1:] else label, page, slug(title))


def errata_pages() -> Iterator[doc.Page]:
    files = _errata_files()
    yield _page_of_entries(
        "errata",
        "Errata: where specifications fall short",
        "This page lists the places where a specification is wrong, silent, or contradicted by "
        "real files. Each entry says what vnaformats does, and gives the evidence.",
        {one["title"]: [_erratum(entry) for entry in one.get("erratum", [])] for one in files},
    )
    yield _page_of_entries(
        "unchecked",
        "Requirements that are not checked",
        "This page lists the requirements of each specification that no rule checks, with the "
        "reason.",
        {one["title"]: [_unchecked(entry) for entry in one.get("unchecked", [])] for one in files},
    )


def _page_of_entries(
    name: str, title: str, introduction: str, sections: dict[str, list[doc.Item]]
) -> doc.Page:
    sections = {heading: items for heading, items in sections.items() if items}
    contents = [doc.Item(doc.Link(heading, anchor=slug(heading))) for heading in sections]
    blocks: list[doc.Block] = [doc.Paragraph(introduction), doc.Bullets(contents)]
    for heading, items in sections.items():
        blocks += [doc.Heading(2, heading, slug(heading)), doc.Bullets(items)]
    return doc.Page(name, title, "Specifications", blocks, "catalogue")


def _erratum(entry: dict[str, Any]) -> doc.Item:
    where = doc.Strong(f"{entry['clause']} ({entry['kind']}).")
    details = [
        doc.Item((f"{key.capitalize()}: ", described(entry.get(key), f"{key} of {where.text}")))
        for key in ("resolution", "evidence")
    ]
    return doc.Item((where, " ", prose(entry["problem"])), details)


def _unchecked(entry: dict[str, Any]) -> doc.Item:
    why = doc.Item(("Why not: ", described(entry.get("why"), entry["requirement"])))
    return doc.Item((doc.Strong(f"{entry['clause']}."), " ", prose(entry["requirement"])), [why])
