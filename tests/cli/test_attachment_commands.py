"""`vnaformats extract` and `vnaformats embed`."""

from click.testing import CliRunner

import vnaformats as vf
from tests.support import EXAMPLES
from vnaformats.cli.commands.embed import embed
from vnaformats.cli.commands.extract import extract
from vnaformats.formats.containers.samples import example_zip


def run(command, *arguments, **options):
    return CliRunner().invoke(command, list(map(str, arguments)), **options)


def test_embed_then_extract(tmp_path):
    added, output = EXAMPLES / "attenuator.sdatcv", tmp_path / "out.pdf"
    assert run(embed, EXAMPLES / "certificate.pdf", added, "-o", output).exit_code == 0
    assert vf.read(output).names == ["attenuator.sdatcv", "standard.sdatb"]

    result = run(extract, output, tmp_path / "data")
    saved = [tmp_path / "data" / name for name in ("attenuator.sdatcv", "standard.sdatb")]
    assert (result.exit_code, result.stdout.splitlines()) == (0, list(map(str, saved)))
    assert saved[0].read_bytes() == added.read_bytes()


def test_extract_from_standard_input_says_what_it_left_out(tmp_path):
    content = example_zip(("a.png", b"picture"), ("b.txt", b"x")).replace(b"picture", b"pasture")
    result = run(extract, "-", tmp_path, input=content)
    assert (result.exit_code, result.stdout) == (0, f"{tmp_path / 'b.txt'}\n")
    assert "BOX006: 'a.png'" in result.stderr


def test_limit_flags_apply(tmp_path):
    result = run(extract, EXAMPLES / "measurements.zip", tmp_path, "--max-members", 2)
    assert "--max-members (limits=Limits(members=)), which is 2" in str(result.exception)
    assert list(tmp_path.iterdir()) == []
