"""`vnaformats suite`."""

from pathlib import Path

import click

from vnaformats.diagnostics import printable


@click.command(
    epilog="""\b
Examples:
  vnaformats suite conformance       then read conformance/README.md"""
)
@click.argument("out", type=click.Path(file_okay=False, path_type=Path))
def suite(out: Path) -> None:
    """Write a conformance suite for other implementers.

    It has valid files of every format and version with their expected values as JSON, a file
    that breaks each rule, and a manifest. The folder OUT must be new, empty or an earlier suite.
    """
    from vnaformats.docgen.suite import build

    build.require_room(out)
    files, manifest = build.suite_files()
    build.write_files(files, out)
    counts = f"{len(manifest['valid'])} valid files and examples of {len(manifest['rules'])} rules"
    click.echo(f"Wrote {counts}. Start at {printable(str(out / 'README.md'))}")
