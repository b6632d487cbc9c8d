"""The catalogue of rules, and the places where a specification falls short."""

import tomllib
from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath
from typing import Any

from vnaformats.diagnostics import Rule
from vnaformats.diagnostics.catalogue import rules_in
from vnaformats.formats.core.built_in import BuiltIn
from vnaformats.formats.core.fixing.available import fix_summaries
from vnaformats.formats.core.format import Format
from vnaformats.generate.manual import document as doc
from vnaformats.generate.manual.examples import excerpts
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
_SEVERITIES = (
    "An error means that the file breaks a requirement of the specification. A warning marks "
    "something that is allowed but may be a mistake. A note is advice. A rule's code never "
    "changes."
)
_EXAMPLES = (
    "The failing example breaks that rule and no other, and the passing one breaks none. Long "
    "examples are shortened to where they differ, and [...] marks what is left out. In text, "
    r"characters outside printable ASCII are written like \r, \xa0 and \u2212. The command "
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
        packages += [f"parsing.{format.grammar._engine.kind}", "formats.core"]
        named = getattr(format.grammar._engine, "rules", [])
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


def rule_pages(chosen: Iterable[Rule]) -> Iterator[doc.Page]:
    fixes = fix_summaries()
    for family, rules in families(chosen).items():
        overview = (
            (rule_link(one.code), one.name, one.severity + ", fixable" * (one.code in fixes))
            for one in rules
        )
        blocks = [
            doc.Paragraph(_SEVERITIES),
            doc.Paragraph(_EXAMPLES),
            doc.Bullets([doc.Item((code, f" {name} ({kind})")) for code, name, kind in overview]),
            *(block for rule in rules for block in _rule_blocks(rule, fixes.get(rule.code))),
        ]
        yield doc.Page(rules_page(family), family_title(family), "Rules", blocks)


def _rule_blocks(rule: Rule, fix: str | None) -> Iterator[doc.Block]:
    yield doc.Heading(2, f"{rule.code} {rule.name}", rule.code.lower())
    severity = doc.Strong(f"{rule.severity.capitalize()}.")
    yield doc.Paragraph((severity, " ", described(rule.reason, f"reason of {rule.code}")))
    yield doc.Paragraph(("What to do: ", described(rule.advice, f"advice of {rule.code}")))
    if fix:
        yield doc.Paragraph(("What check --fix does: ", described(fix, f"fix of {rule.code}")))
    clause = described(rule.clause.rstrip("."), f"clause of {rule.code}")
    if not (shown := excerpts(rule)):
        yield doc.Paragraph(("Source: ", clause, "."))
        return
    if not any(one.lines for one in shown):
        yield doc.Paragraph(("Source: ", clause, ". For examples, run vnaformats suite."))
        return
    yield doc.Paragraph(("Source: ", clause, ". ", circumstances(rule)))
    for one in shown:
        yield doc.Paragraph(one.caption)
        if one.lines:
            yield doc.Listing(one.lines)


def errata_pages() -> Iterator[doc.Page]:
    paths = sorted((GRAMMARS / "errata").glob("*.toml"), key=lambda path: path.name)
    files = [tomllib.loads(path.read_text("utf-8")) for path in paths]
    yield _page_of_entries(
        "errata",
        "Where specifications fall short",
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
    return doc.Page(name, title, "Specifications", blocks)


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
