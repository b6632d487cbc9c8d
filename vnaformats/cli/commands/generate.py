"""`vnaformats generate`."""

from pathlib import Path

import click

from vnaformats.cli.options import grammar_option
from vnaformats.diagnostics import printable
from vnaformats.formats.core.format import Format
from vnaformats.grammars.meanings import GrammarError

_EXAMPLES = """\b
Examples:
  vnaformats generate kaitai definitions/
  vnaformats generate kaitai definitions/ --grammar acme.py
  kaitai-struct-compiler --target csharp definitions/sdatb.ksy"""


@click.group(epilog=_EXAMPLES)
def generate() -> None:
    """Generate parsers for other languages from the grammars."""


@generate.command(epilog=_EXAMPLES)
@click.argument("out", type=click.Path(file_okay=False, path_type=Path))
@grammar_option
def kaitai(out: Path, grammar: Format | None) -> None:
    """Write Kaitai Struct definitions of the binary formats.

    The folder OUT gets a .ksy file for each binary format, or for the one of --grammar. Kaitai's
    compiler, version 0.11 or later, turns them into readers for C#, C++, Java, JavaScript, Go, Rust
    and more.
    """
    from vnaformats.generate.generated_files import write_generated
    from vnaformats.generate.kaitai.definitions import GENERATED, binary_formats, definition_of

    files = {}
    for format in [grammar] if grammar else binary_formats():
        try:
            name, files[name] = definition_of(format)
        except GrammarError as error:
            if grammar:
                raise
            click.echo(f"Left out {printable(str(error))}", err=True)
    write_generated(files, out, GENERATED)
    click.echo(f"Wrote {', '.join(files)} to {printable(str(out))}")
