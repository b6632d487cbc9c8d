"""`vnaformats rules`"""

from __future__ import annotations

import json
import textwrap
from collections.abc import Container, Iterator
from difflib import get_close_matches
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from vnaformats.diagnostics import Rule

_WIDTH = 80
_JSON_FIELDS = ("code", "name", "severity", "clause", "reason", "advice")
_EXAMPLES = """\b
Examples:
  vnaformats rules                  all rules
  vnaformats rules TS               the rules for Touchstone
  vnaformats rules TXT012           one rule, with its examples
  vnaformats rules decimal-comma    the same, by its name
"""


@click.command(epilog=_EXAMPLES)
@click.argument("code", default="")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with one object for each rule.")
def rules(code: str, as_json: bool) -> None:
    """List the rules that files are checked against, or show one.

    CODE is the code or name of one rule, or a code prefix such as TS.
    """
    from vnaformats.diagnostics.catalogue import all_rules
    from vnaformats.formats.core.fixing.available import fix_summaries
    from vnaformats.formats.core.plug_ins import plug_ins

    plug_ins()  # they declare their rules when they are loaded
    fixes = fix_summaries()
    catalogue = list(all_rules().values())
    named = [rule for rule in catalogue if code.lower() in (rule.code.lower(), rule.name)]
    chosen = named or [rule for rule in catalogue if rule.code.startswith(code.upper())]
    if not chosen:
        raise ValueError(_no_such_rule(code, catalogue))
    if as_json:
        records = [
            {name: getattr(rule, name) for name in _JSON_FIELDS} | {"fix": fixes.get(rule.code)}
            for rule in chosen
        ]
        click.echo(json.dumps(records, indent=2))
    elif named:
        click.echo("\n\n".join("\n".join(_in_full(rule, fixes.get(rule.code))) for rule in named))
    else:
        click.echo("\n".join(_listing(chosen, fixes)))


def _no_such_rule(code: str, catalogue: list[Rule]) -> str:
    words = {word.lower(): word for rule in catalogue for word in (rule.code, rule.name)}
    close = [words[word] for word in get_close_matches(code.lower(), words, 3, 0.7)]
    hint = f"did you mean {' or '.join(close)}?" if close else "'vnaformats rules' lists them"
    return f"there is no rule {code!r}; {hint}"


def _listing(chosen: list[Rule], fixes: Container[str]) -> Iterator[str]:
    from vnaformats.generate.manual.rule_pages import families, family_title

    for family, members in families(chosen).items():
        yield click.style(family_title(family), bold=True)
        for rule in members:
            yield f"  {rule.code:6}  {rule.severity:7}  {rule.name}" + (
                " *" if rule.code in fixes else ""
            )
        yield ""
    yield "A star marks the rules that 'vnaformats check --fix' can fix."
    yield "'vnaformats rules CODE' shows a rule with its reason and examples."


def _in_full(rule: Rule, fix: str | None) -> Iterator[str]:
    from vnaformats.generate.manual.examples import excerpts
    from vnaformats.generate.manual.rule_pages import circumstances, fix_sentence

    yield click.style(f"{rule.code} {rule.name} ({rule.severity})", bold=True)
    fixing = fix_sentence(fix)
    advice = rule.advice and f"What to do: {rule.advice}"
    source = rule.clause and f"Source: {rule.clause}"
    for paragraph in filter(None, [rule.reason, advice, fixing, source, circumstances(rule)]):
        yield from ("", textwrap.fill(paragraph, _WIDTH))
    for excerpt in excerpts(rule):
        yield from ("", excerpt.caption)
        yield from (f"    {line}" for line in excerpt.lines.splitlines())
