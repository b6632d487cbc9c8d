"""The whole manual, and the writing of it to a folder."""

from collections.abc import Mapping
from itertools import groupby
from pathlib import Path

from vnaformats.docgen.manual import document as doc
from vnaformats.docgen.manual.format_pages import format_pages
from vnaformats.docgen.manual.rule_pages import errata_pages, rule_pages
from vnaformats.io.atomic_writing import replace_atomically


def all_pages() -> list[doc.Page]:
    pages = [*format_pages(), *rule_pages(), *errata_pages()]
    blocks: list[doc.Block] = [
        doc.Paragraph(
            "The layout of every format that vnaformats reads or writes, and every rule that it "
            "checks. These pages are generated from the grammars and rules that it runs on."
        )
    ]
    for section, members in groupby(pages, lambda page: page.section):
        links = [doc.Item(doc.Link(page.title, page.name)) for page in members]
        blocks += [doc.Heading(2, section), doc.Bullets(links)]
    return [doc.Page(doc.HOME, "Format reference", "Overview", blocks), *pages]


def write_files(files: Mapping[str, str], folder: Path) -> None:
    """Replace an earlier manual's files of these kinds, and touch nobody else's."""
    targets = {folder / name: content for name, content in files.items()}
    for target in targets:
        if target.exists() and not _is_generated(target):
            raise ValueError(f"{target} is in the way and is no part of a manual; use a new folder")
    for target, content in targets.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        replace_atomically(target, [content.encode()])
    for place, suffix in {(target.parent, target.suffix) for target in targets}:
        for path in list(place.glob(f"*{suffix}")):
            if path not in targets and _is_generated(path):
                path.unlink()


def _is_generated(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return doc.GENERATED.encode() in stream.read(512)
