"""What both pages share: the document around them, safe text, and the description of a rule."""

import base64
import hashlib
import html
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from vnaformats import __version__
from vnaformats.diagnostics import Diagnostic, printable
from vnaformats.diagnostics.rule import DECLARED
from vnaformats.explain.style import shared_style

# Puts a message of the library into the words of the command line.
Reword = Callable[[str], str]


class RuleText(NamedTuple):
    name: str
    reason: str
    clause: str


def rule_text(code: str, reword: Reword) -> RuleText:
    """The rule may be unknown here, if only a worker process has loaded its plug-in."""
    rule = DECLARED.get(code)
    return RuleText(rule.name, reword(rule.reason), rule.clause) if rule else RuleText("", "", "")


def place_in_words(found: Diagnostic) -> str:
    place = replace(found, member=None).place()
    if found.line is not None:
        place = f"line {found.line}, column {found.column or 1}"
    return printable(", ".join(filter(None, [found.member and f"in {found.member}", place])))


def escaped(text: str) -> str:
    """Text for an element or a quoted attribute. Control characters show as in a terminal."""
    return html.escape(printable(text))


def asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text("utf-8")


def document(title: str, body: str, style: str, scripts: Iterable[str]) -> str:
    """A whole page in ASCII, so that no console or pipe can spoil its encoding.

    `style` and `scripts` name files of this folder. The policy lets the browser run only these
    scripts, and fetch nothing.
    """
    script = "\n".join(['"use strict";', *map(asset, scripts)])
    digest = base64.b64encode(hashlib.sha256(script.encode("ascii")).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    page = f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="vnaformats {__version__}">
<title>{escaped(title)}</title>
<style>
{shared_style()}
{asset(style)}</style>
</head>
<body>
{body}
<script>{script}</script>
</body>
</html>"""
    return page.encode("ascii", "xmlcharrefreplace").decode()
