import shutil
import sys

import pytest

from tests.support import EXAMPLES, REAL_SDATB, needs_corpus, run

AMPLIFIER = EXAMPLES / "amplifier.s2p"


def plot(*arguments):
    return run("plot", "--dpi", 30, *arguments)


@pytest.mark.parametrize(
    ("source", "name", "start"),
    [
        pytest.param(REAL_SDATB, "out.png", b"\x89PNG", marks=needs_corpus),
        (EXAMPLES / "kit.scolb", "out.PDF", b"%PDF"),
        (EXAMPLES / "A4STAT.DBF", "out.svg", b"<?xml"),
    ],
)
def test_the_name_chooses_the_kind_of_picture(tmp_path, source, name, start):
    result = plot(source, "-o", tmp_path / name)
    assert result.exit_code == 0, result.output
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_failure_leaves_the_old_picture(tmp_path):
    (output := tmp_path / "out.png").write_bytes(b"old")
    result = plot(AMPLIFIER, "-o", output, "-p", "S31")
    assert (result.exit_code, output.read_bytes()) == (2, b"old")
    assert "S[1,1], S[1,2]" in result.output
    assert list(tmp_path.iterdir()) == [output]


def test_a_certificate_is_not_replaced_by_its_picture(tmp_path):
    certificate = shutil.copy(EXAMPLES / "certificate.pdf", tmp_path)
    assert "overwrite an input file" in plot(certificate, "-o", certificate).output


def test_standard_output_gets_the_picture():
    assert plot(AMPLIFIER, "-p", "S21", "-o", "-").stdout_bytes.startswith(b"\x89PNG")


def test_files_of_one_name_are_told_apart_by_their_folders(tmp_path):
    for folder in ("before", "after"):
        (tmp_path / folder).mkdir()
        shutil.copy(AMPLIFIER, tmp_path / folder / "a.s2p")
    picture = plot(*tmp_path.glob("*/a.s2p"), "-p", "S21", "-o", "-", "--to", "svg").stdout
    assert "before/a.s2p S[2,1]" in picture
    assert "after/a.s2p S[2,1]" in picture


def test_an_unknown_kind_of_picture_is_refused(tmp_path):
    assert ".png, .svg, .pdf" in plot(AMPLIFIER, "-o", tmp_path / "out.s2p").output


def test_without_matplotlib_the_message_says_how_to_get_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "pip install matplotlib" in plot(AMPLIFIER, "-o", tmp_path / "out.png").output
