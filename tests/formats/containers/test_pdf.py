"""PDF, against documents laid out by hand, real ones and Poppler."""

import base64
import hashlib
import io
import logging
import shutil
import subprocess
import zlib

import numpy as np
import pypdf
import pytest

import vnaformats as vf
from tests.support import CORPUS, REAL_SDATB, codes, needs_corpus, random_network, written
from vnaformats.api.attachments import embed, extract
from vnaformats.formats.containers.samples import DATA, example_pdf, pdf_of, pdf_stream

CONTAINERS = CORPUS / "containers"
FLATE = b"/Filter /FlateDecode"
needs_poppler = pytest.mark.skipif(not shutil.which("pdfdetach"), reason="Poppler is not installed")


def document(catalogue=b"", page=b"", *more):
    """Object 4 is the specification of an embedded a.sdatb; `more` are numbered from 6."""
    return pdf_of(
        b"<< /Type /Catalog /Pages 2 0 R %s >>" % catalogue,
        b"<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        b"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 9 9] %s >>" % page,
        b"<< /Type /Filespec /F (a.sdatb) /EF << /F 5 0 R >> >>",
        pdf_stream(DATA),
        *more,
    )


def poppler_names(path):
    listing = subprocess.run(["pdfdetach", "-list", "-enc", "UTF-8", path], capture_output=True)
    assert (listing.returncode, listing.stderr) == (0, b"")
    return [line.partition(": ")[2] for line in listing.stdout.decode().splitlines()[1:]]


TREE = b"/Names << /EmbeddedFiles << /Names [(key) 4 0 R] >> >>"
ANNOTATION = b"/Annots [null << /Subtype /Link >> << /Subtype /FileAttachment /FS 4 0 R >>]"
PLACES = {
    "tree": document(TREE),
    "annotation": document(b"", ANNOTATION),
    "associated": document(b"/AF [4 0 R]"),
    "page": document(b"", b"/AF [4 0 R]"),
    "all at once": document(TREE + b" /AF [4 0 R]", ANNOTATION),
    "looping tree": document(
        b"/Names << /EmbeddedFiles 6 0 R >>",
        b"",
        b"<< /Kids [7 0 R 6 0 R] >>",
        b"<< /Kids [6 0 R] /Names [(key) 4 0 R] >>",
    ),
    "junk around": b"Content-Type: application/pdf\r\n\r\n" + document(TREE) + b"\0\0<html>",
}


@pytest.mark.parametrize("content", PLACES.values(), ids=PLACES)
def test_attachment_is_found_once_wherever_it_hangs(content):
    data = vf.read(content)
    assert data.names == ["a.sdatb"]
    assert data[0].data.values.item() == 0.5


def lzw_literals(content):
    """LZW of nine-bit codes only: a clear code before each byte, and then the end code."""
    bits = "".join(f"{256:09b}{byte:09b}" for byte in content) + f"{257:09b}"
    bits += "0" * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8)


PACKINGS = {
    b"/Filter [/FlateDecode /FlateDecode]": zlib.compress(zlib.compress(DATA)),
    b"/Filter [/ASCII85Decode /FlateDecode]": base64.a85encode(zlib.compress(DATA)) + b"~>",
    b"/Filter /ASCIIHexDecode": DATA.hex().encode() + b">",
    b"/Filter /RunLengthDecode": b"".join(bytes([0, byte]) for byte in DATA) + b"\x80",
    b"/Filter /LZWDecode": lzw_literals(DATA),
    FLATE + b" /DecodeParms << /Predictor 12 /Columns %d >>" % len(DATA): zlib.compress(
        b"\0" + DATA
    ),
}


@pytest.mark.parametrize("entries", PACKINGS)
def test_filters(entries):
    assert vf.read(example_pdf(pdf_stream(PACKINGS[entries], entries)))[0].data.values.item() == 0.5


@pytest.mark.parametrize(
    ("stream", "code"),
    [
        (pdf_stream(zlib.compress(DATA)[:-4], FLATE), "BOX002"),
        (pdf_stream(zlib.compress(DATA)[:-1] + b"x", FLATE), "BOX002"),
        (pdf_stream(DATA, b"/Params << /Size 5 >>"), "BOX002"),
        (pdf_stream(DATA, b"/Params << /CheckSum <%s> >>" % (b"00" * 16)), "BOX002"),
        (pdf_stream(b"zz>", b"/Filter /ASCIIHexDecode"), "BOX002"),
        (pdf_stream(DATA, b"/Filter /JBIG2Decode"), "BOX004"),
    ],
    ids=["cut", "adler", "size", "md5", "hex", "image filter"],
)
def test_stream_in_doubt_is_refused(stream, code):
    with pytest.raises(vf.FormatError, match=code):
        vf.read(example_pdf(stream))


def encrypted(password):
    writer, stream = pypdf.PdfWriter(clone_from=io.BytesIO(example_pdf())), io.BytesIO()
    writer.encrypt(password, "owner", algorithm="RC4-128")
    writer.write(stream)
    return stream.getvalue()


def test_encryption_stops_reading_only_if_it_takes_a_password():
    assert vf.read(encrypted("")).names == ["load.sdatb"]
    assert codes(encrypted("secret")) == {"BOX003"}
    with pytest.raises(vf.ConversionError, match="encrypted"):
        written(random_network(), "pdf", into=encrypted(""))


def test_cut_update_is_not_read_as_the_revision_before():
    first, stream = document(), io.BytesIO()
    writer = pypdf.PdfWriter(io.BytesIO(first), incremental=True)
    writer.add_attachment("load.sdatb", DATA)
    writer.write(stream)
    whole = stream.getvalue().rstrip()
    assert vf.read(whole).names == ["load.sdatb"]
    for length in range(len(first) + 1, len(whole)):
        assert codes(whole[:length]) == {"BOX030"}


def test_damage_gives_a_report_and_neither_other_data_nor_a_log(caplog):
    caplog.set_level(logging.DEBUG)
    whole = example_pdf()
    for position in range(0, len(whole), 2):
        changed = bytearray(whole)
        changed[position] ^= 1 << position % 7
        if not vf.check(changed, format="pdf").diagnostics:
            assert [one.data.values.item() for one in vf.read(changed, format="pdf")] == [0.5]
    assert caplog.records == []


def test_log_of_the_callers_own_pypdf_is_left_alone(caplog):
    vf.read(example_pdf())
    pypdf.PdfReader(io.BytesIO(b"junk\n" + example_pdf()))
    assert caplog.records


def test_a_document_cannot_be_invented():
    with pytest.raises(vf.ConversionError, match="vnaformats embed"):
        written(random_network(), "pdf")


def test_added_file_is_an_associated_file():
    network = random_network(inputs=2)
    start = document(TREE + b" /AF [4 0 R]")
    content, _ = written(vf.Collection({"thru": network}), "pdf", into=start)
    assert content == written(vf.Collection({"thru": network}), "pdf", into=start)[0]
    assert content.startswith(b"%PDF-1.7")
    old, new = (one.get_object() for one in pypdf.PdfReader(io.BytesIO(content)).root_object["/AF"])
    assert old["/F"] == "a.sdatb"
    assert (new["/F"], new["/UF"], new["/AFRelationship"]) == ("thru.sdatb", "thru.sdatb", "/Data")
    stream, sdatb = new["/EF"]["/F"], written(network, "sdatb")[0]
    assert (stream.get_data(), stream["/Subtype"]) == (sdatb, "/application/octet-stream")
    assert stream["/Params"]["/CheckSum"].original_bytes == hashlib.md5(sdatb).digest()
    assert "/ModDate" in stream["/Params"]
    assert codes(content) == set()


def test_signed_document_is_changed_only_by_force():
    signed = document(b"/AcroForm << /Fields [<< /FT /Sig /V << /ByteRange [0 1 2 3] >> >>] >>")
    with pytest.raises(vf.ConversionError, match="signed"):
        written(random_network(), "pdf", into=signed)
    assert vf.read(written(random_network(), "pdf", into=signed, force=True)[0]).names == [
        "data.sdatb"
    ]


@needs_poppler
def test_poppler_sees_what_is_embedded(tmp_path):
    (tmp_path / "Dämpfer Ω.sdatb").write_bytes(DATA)
    embed(example_pdf(), [tmp_path / "Dämpfer Ω.sdatb"], tmp_path / "out.pdf")
    assert poppler_names(tmp_path / "out.pdf") == ["load.sdatb", "Dämpfer Ω.sdatb"]
    subprocess.run(["pdfdetach", "-save", "2", "-o", "got", "out.pdf"], cwd=tmp_path, check=True)
    assert (tmp_path / "got").read_bytes() == DATA


@needs_corpus
@needs_poppler
@pytest.mark.parametrize("path", sorted(CONTAINERS.glob("*.pdf")), ids=lambda path: path.name)
def test_real_documents_agree_with_poppler_before_and_after_embedding(path, tmp_path):
    names = poppler_names(path)
    assert [one.name for one in extract(path, tmp_path / "files")] == names
    (tmp_path / "new.sdatb").write_bytes(DATA)
    embed(path, tmp_path / "new.sdatb", tmp_path / "out.pdf")
    assert sorted(poppler_names(tmp_path / "out.pdf")) == sorted([*names, "new.sdatb"])
    assert codes((tmp_path / "out.pdf").read_bytes()) == set()
    before, after = pypdf.PdfReader(path), pypdf.PdfReader(tmp_path / "out.pdf")
    assert (after.pdf_header, after.metadata) == (before.pdf_header, before.metadata)
    assert set(before.trailer) - {"/Prev"} <= set(after.trailer)
    assert set(before.root_object) <= set(after.root_object)
    assert after.pages[0].extract_text() == before.pages[0].extract_text()


@needs_corpus
def test_certificate_has_the_covariance_of_its_sdatb():
    certificate = vf.read(CONTAINERS / "metas_certificate.pdf")
    assert certificate.names == [REAL_SDATB.name]
    want = vf.read(REAL_SDATB).covariance_per_frequency()
    got = vf.read(written(certificate, "sdatcv")[0]).covariance_per_frequency()
    np.testing.assert_allclose(got, want, rtol=0, atol=1e-12 * want.max())


def claiming(description):
    metadata = b'<rdf:Description xmlns:id="http://www.aiim.org/pdfa/ns/id/" %s' % description
    return document(b"/Metadata 6 0 R", b"", pdf_stream(zlib.compress(metadata), FLATE))


@pytest.mark.parametrize(
    ("description", "lost"),
    [
        (b"><id:part>1</id:part><id:conformance>B</id:conformance>", "PDF/A-1b"),
        (b"id:conformance='U' id:part = '2'/>", "PDF/A-2u"),
        (b'id:part="4"/>', "PDF/A-4,"),
        (b'id:part="4" id:conformance="F"/>', None),
        (b'id:part="3" id:conformance="B" pdfuaid:part="1"/>', None),
        (b"/>", None),
    ],
)
def test_claim_of_an_archival_standard_without_attachments_is_reported(description, lost):
    _, dropped = written(random_network(), "pdf", into=claiming(description))
    assert [lost in loss for loss in dropped] == ([True] if lost else [])


def test_what_surrounds_the_document_is_not_lost_in_silence():
    _, dropped = written(random_network(), "pdf", into=PLACES["junk around"])
    assert dropped == ["the bytes before and after the PDF itself"]
    mail = document(TREE) + b"--part\r\nContent-Type: application/pkcs7-signature\r\n\r\nMIIB"
    with pytest.raises(vf.ConversionError, match="signed"):
        written(random_network(), "pdf", into=mail)


def test_name_tree_is_in_the_order_of_its_bytes():
    kit = vf.Collection({name: random_network() for name in ("Load 50 Ω", "é", "Open", "z")})
    content, _ = written(kit, "pdf", into=document(TREE))
    items = pypdf.PdfReader(io.BytesIO(content)).root_object["/Names"]["/EmbeddedFiles"]["/Names"]
    assert items[::2] == ["Open.sdatb", "key", "z.sdatb", "é.sdatb", "Load 50 Ω.sdatb"]
    assert items[-1].get_object()["/UF"] == "Load 50 Ω.sdatb"


def test_missing_cryptography_is_named(monkeypatch):
    def fail(*_):
        raise pypdf.errors.DependencyError("cryptography>=3.1 is required for AES algorithm")

    monkeypatch.setattr(pypdf.PdfReader, "__init__", fail)
    with pytest.raises(vf.FormatError, match="pip install cryptography"):
        vf.read(example_pdf())


@pytest.mark.parametrize("tree", [b"/Names [%s 4 0 R]", b"/Kids [<< /Names [%s 4 0 R] >>]"])
def test_a_key_that_is_not_text_keeps_its_bytes(tree):
    key = "Meßkabel".encode()
    names = b"/Names << /EmbeddedFiles << %s >> >>" % (tree % f"<{key.hex()}>".encode())
    content, _ = written(vf.Collection({"Open": random_network()}), "pdf", into=document(names))
    items = pypdf.PdfReader(io.BytesIO(content)).root_object["/Names"]["/EmbeddedFiles"]["/Names"]
    assert [one.original_bytes for one in items[::2]] == [key, b"Open.sdatb"]
    assert len(vf.read(content)) == 2
