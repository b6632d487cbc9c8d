"""The corpus of outside files, through its own verifier."""

import subprocess
import sys

import pytest
from numpy.testing import assert_allclose

import vnaformats as vf
from tests.support import CORPUS, REAL_SDATB, needs_corpus, read_quietly, run, same_bits, written

pytestmark = needs_corpus

# The corpus expects this file to be read as GHz and MA, which gives 8e16 Hz and |S11| = 42.
WITHOUT_OPTION_LINE = "TeledyneLeCroy+SignalIntegrity/TLP-1-GS-1 - Copy.s2p"


@pytest.mark.parametrize("part", ["touchstone", "citi", "metas", "mdif", "tables"])
def test_verifier(part):
    command = [sys.executable, CORPUS / "verify.py", part]
    *mismatches, total = subprocess.run(command, capture_output=True, text=True).stdout.splitlines()
    assert [line for line in mismatches if not line.startswith(WITHOUT_OPTION_LINE)] == []
    assert total.endswith("files as expected")
    assert int(total.split()[0]) > 0


def test_a_file_that_lost_its_option_line_is_refused_and_then_read_like_its_original():
    path = CORPUS / "touchstone" / WITHOUT_OPTION_LINE
    with pytest.raises(vf.FormatError, match='--assume "Hz S DB R 50"'):
        vf.read(path)
    got, want = read_quietly(path, assume="Hz S DB R 50"), vf.read(str(path).replace(" - Copy", ""))
    assert same_bits(got.data.values, want.data.values)
    assert same_bits(got.frequency, want.frequency)


def test_every_readable_touchstone_file_is_rewritten_conforming():
    rewritten = 0
    for path in sorted((CORPUS / "touchstone").glob("*/*")):
        try:
            before = read_quietly(path)
            content, _ = written(before, name=f"a.s{len(before.ports)}p")
        except (vf.FormatError, vf.ConversionError):
            continue
        assert same_bits(read_quietly(content, strict=True).data.values, before.data.values), path
        rewritten += 1
    assert rewritten > 100


def test_certificate_converts_with_the_covariance_of_its_file(tmp_path):
    certificate = CORPUS / "containers" / "metas_certificate.pdf"
    assert run("convert", certificate, tmp_path / "out.sdatcv").exit_code == 0
    want = vf.read(REAL_SDATB).covariance_per_frequency()
    got = vf.read(tmp_path / "out.sdatcv", strict=True).covariance_per_frequency()
    assert_allclose(got, want, rtol=0, atol=1e-12 * want.max())
