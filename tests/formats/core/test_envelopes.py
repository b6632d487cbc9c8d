"""Files inside a signature envelope, against envelopes from OpenSSL."""

import shutil
import subprocess

import pytest

import vnaformats as vf
from tests.support import codes, run
from vnaformats.api.attachments import embed, extract
from vnaformats.formats.containers.samples import DATA, DCC, example_pdf, example_zip
from vnaformats.formats.core.envelope_rules import example_envelope

CONTAINERS = {"pdf": example_pdf(), "xml": DCC.encode(), "zip": example_zip()}


@pytest.fixture(scope="module")
def sign(tmp_path_factory):
    if not shutil.which("openssl"):
        pytest.skip("OpenSSL is not installed")
    folder = tmp_path_factory.mktemp("signer")

    def openssl(command, content=b""):
        arguments = ["openssl", *command.split()]
        done = subprocess.run(arguments, input=content, cwd=folder, capture_output=True, check=True)
        return done.stdout

    openssl("req -x509 -newkey rsa:2048 -nodes -keyout key -out certificate -subj /CN=Test")
    start = "cms -sign -binary -signer certificate -inkey key -outform DER"
    return lambda content, options: openssl(f"{start} {options}", content)


@pytest.mark.parametrize("options", ["-nodetach", "-nodetach -stream"])
@pytest.mark.parametrize("kind", CONTAINERS)
def test_signed_container_is_read_and_extracted(sign, kind, options, tmp_path):
    signed = sign(CONTAINERS[kind], options)
    assert codes(signed, f"certificate.{kind}.p7m") == {"BOX050"}
    assert [path.read_bytes() for path in extract(signed, tmp_path)] == [DATA]


def test_content_in_pieces_is_joined(sign):
    rows = "".join(f"{number} 0.5 0.25\n" for number in range(1, 3001))
    network = vf.read(sign(f"# Hz S RI R 50\n{rows}".encode(), "-nodetach -stream"))
    assert network.frequency.tolist() == list(range(1, 3001))


def test_signature_without_the_file_is_named(sign):
    with pytest.raises(vf.FormatError, match="only a signature"):
        vf.read(sign(DATA, ""))


def test_every_cut_is_refused():
    whole = example_envelope()
    assert all(codes(whole[:length]) == {"BOX051"} for length in range(17, len(whole)))


@pytest.mark.parametrize("kind", CONTAINERS)
def test_embedding_never_strips_the_envelope_unasked(kind, tmp_path):
    signed, added = tmp_path / f"a.{kind}.p7m", tmp_path / "open.sdatb"
    signed.write_bytes(example_envelope(CONTAINERS[kind]))
    added.write_bytes(DATA)
    assert "is signed" in run("embed", signed, added, "-o", signed).stderr
    assert "no signature" in run("embed", signed, added, "-o", signed, "--force").stderr
    assert signed.read_bytes() == example_envelope(CONTAINERS[kind])
    with pytest.warns(vf.LossWarning, match="signature"):
        embed(signed, added, tmp_path / f"out.{kind}", force=True)
    assert vf.read(tmp_path / f"out.{kind}").names == ["load.sdatb", "open.sdatb"]
