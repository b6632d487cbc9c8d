"""The public functions: what they take, warn of and raise."""

import io
import stat
import sys

import pytest

import vnaformats as vf
from tests.support import EXAMPLES, random_network

PATH = EXAMPLES / "amplifier.s2p"


@pytest.mark.parametrize("name", vf.__all__)
def test_every_public_name_exists_and_is_documented(name):
    assert getattr(vf, name).__doc__


def test_sources_of_every_kind():
    with PATH.open("rb") as binary, PATH.open() as text:
        sources = [PATH, str(PATH), PATH.read_bytes(), binary, text, io.StringIO(PATH.read_text())]
        assert {len(vf.read(source).frequency) for source in sources} == {4}


def test_faults_of_certain_meaning_give_one_warning_or_a_strict_error():
    content = b"Title\n# Hz\n1 1D0 0\n"
    with pytest.warns(vf.ConformanceWarning, match="(?s)TS001.*TXT010.*read as 1.0") as caught:
        vf.read(content)
    assert len(caught) == 1
    with pytest.raises(vf.FormatError) as error:
        vf.read(content, strict=True)
    assert error.value.diagnostics == vf.check(content).diagnostics


def test_a_foreign_file():
    content = b"\x89PNG\r\n\x1a\n" + bytes(100)
    assert vf.check(content).format is None
    for function in (vf.read, vf.detect):
        with pytest.raises(vf.FormatError, match="byte 0: error GEN001"):
            function(content)


def test_losses_are_returned_and_warned_of(tmp_path):
    with pytest.warns(vf.LossWarning, match="uncertainty"):
        assert vf.write(random_network(inputs=1), tmp_path / "a.s2p") == ["uncertainty"]


@pytest.mark.skipif(sys.platform == "win32", reason="permissions and links differ")
def test_replacing_keeps_permissions_and_links(tmp_path):
    target, link = tmp_path / "a.s2p", tmp_path / "link.s2p"
    target.touch(0o640)
    link.symlink_to(target)
    vf.write(random_network(), link)
    assert (link.is_symlink(), stat.S_IMODE(target.stat().st_mode)) == (True, 0o640)
    assert vf.check(target).ok


def test_what_no_format_allows_is_refused():
    with pytest.raises(vf.ConversionError, match="repeat"):
        vf.write(random_network().replace(ports=[1, 1]), io.BytesIO(), format="sdatb")
