"""`vnaformats docs`"""

from pathlib import Path

import click

from vnaformats.cli.options import grammar_option
from vnaformats.formats.core.format import Format

_EXAMPLES = """\b
Examples:
  vnaformats docs manual                      then open manual/index.html
  vnaformats docs docs/reference --markdown
  vnaformats docs manual --grammar acme.lark  the manual of your own format
"""


@click.command(epilog=_EXAMPLES)
@click.argument("out", type=click.Path(file_okay=False, path_type=Path))
@click.option("--markdown", "as_markdown", is_flag=True, help="Write only the Markdown.")
@click.option("--html", "as_html", is_flag=True, help="Write only the HTML site.")
@grammar_option
def docs(out: Path, as_markdown: bool, as_html: bool, grammar: Format | None) -> None:
    """Write the format reference, as Markdown and as HTML.

    The reference has the layout of every format, what each format can hold, every rule, and the
    places where a specification is wrong or incomplete. The site and its search work offline. An
    earlier reference in the folder OUT is replaced, and other files are not changed.
    """
    from vnaformats.diagnostics import printable
    from vnaformats.generate.generated_files import write_generated
    from vnaformats.generate.manual import build, document, markdown, website

    pages = build.all_pages() if grammar is None else build.pages_for(grammar)
    files: dict[str, str] = {}
    if as_markdown or not as_html:
        files |= markdown.render(pages)
    if as_html or not as_markdown:
        files |= website.render(pages)
    write_generated(files, out, document.GENERATED)
    start = out / ("index.html" if "index.html" in files else "README.md")
    click.echo(f"Wrote {len(pages)} pages. Start at {printable(str(start))}")
