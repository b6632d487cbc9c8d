#!/usr/bin/env python3
"""Compile the text grammars ahead of time, so that a short run does not have to."""

from vnaformats.parsing.text.compiled import our_grammar
from vnaformats.parsing.text.conventions import GRAMMARS

# Touchstone's comments become regular expressions, and the common pieces are only imported.
WITHOUT_TABLES = ("touchstone_comments", "common")


def stale() -> list[tuple[str, str]]:
    """Each grammar whose stored notation or tables are out of date, with that form."""
    return [
        (path.stem, form)
        for path in sorted((GRAMMARS / "text").glob("*.lark"))
        for form in (["notation"] if path.stem in WITHOUT_TABLES else ["notation", "tables"])
        if our_grammar(path.stem).stored(form) is None
    ]


if __name__ == "__main__":
    for name, form in stale():
        our_grammar(name).store(form)
