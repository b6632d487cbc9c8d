"""`vnaformats generate`."""

from pathlib import Path

import click

from vnaformats.diagnostics import printable

_EXAMPLES = """\b
Examples:
  vnaformats generate kaitai definitions/
  kaitai-struct-compiler --target csharp definitions/sdatb.ksy"""


@click.group(epilog=_EXAMPLES)
def generate() -> None:
    """Generate parsers for other languages from the grammars."""


@generate.command(epilog=_EXAMPLES)
@click.argument("out", type=click.Path(file_okay=False, path_type=Path))
def kaitai(out: Path) -> None:
    """Write Kaitai Struct definitions of the binary formats.

    The folder OUT gets sdatb.ksy, vdatb.ksy, a4m.ksy and dbase.ksy. Kaitai's compiler, version
    0.11 or later, turns them into readers for C#, C++, Java, JavaScript, Go, Rust and more.
    """
    from vnaformats.generate.generated_files import write_generated
    from vnaformats.generate.kaitai.definitions import GENERATED, definition_files

    files = definition_files()
    write_generated(files, out, GENERATED)
    click.echo(f"Wrote {', '.join(files)} to {printable(str(out))}")
