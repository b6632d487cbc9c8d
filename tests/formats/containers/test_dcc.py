"""Digital Calibration Certificates, as saved by the programs that write or edit them."""

import base64
import gzip
import re
from xml.etree import ElementTree

import pytest

import vnaformats as vf
from tests.support import CORPUS, codes, needs_corpus, random_network, read_quietly, written
from vnaformats.api.attachments import embed, extract
from vnaformats.formats.containers.samples import DATA, DCC, DCC_FILE

PREFIXES = {"dcc": "https://ptb.de/dcc"}
APPENDIX_PATH = (
    "dcc:measurementResults/dcc:measurementResult/dcc:results/dcc:result/dcc:data/dcc:byteData"
)
ENCODED = base64.b64encode(DATA).decode()
GERMAN = DCC.replace("load", "Dämpfer")
OLD = DCC.replace("3.3.0", "2.4.0").replace("dataBase64", "data")


def queried(content, name, element="dataBase64"):
    """The XQuery of appendix C, run by another XML parser."""
    query = f"{APPENDIX_PATH}[dcc:fileName='{name}']/dcc:{element}"
    return base64.b64decode(ElementTree.fromstring(content).findtext(query, None, PREFIXES))


def with_content(text):
    return GERMAN.replace(ENCODED, text)


SAVED = {
    "mark": (GERMAN.encode("utf-8-sig"), set()),
    "utf-16": (GERMAN.replace("UTF-8", "UTF-16").encode("utf-16"), set()),
    "utf-16 declared otherwise": (GERMAN.encode("utf-16"), {"XML004"}),
    "code page": (GERMAN.replace("UTF-8", "windows-1252").encode("cp1252"), set()),
    "code page declared otherwise": (GERMAN.encode("cp1252"), {"XML004"}),
    "cr": (GERMAN.replace("\n", "\r"), set()),
    "cr lf": (GERMAN.replace("\n", "\r\n"), set()),
    "title": ("Certificate 17\n" + GERMAN, {"XML005"}),
    "ctrl-z": (GERMAN + "\x1a", {"XML005"}),
    "gzip": (gzip.compress(GERMAN.encode()), set()),
    "wrapped": (with_content("\n\t" + base64.encodebytes(DATA).decode()), set()),
    "comment": (with_content(f"{ENCODED[:9]}<!-- AAAA --><![CDATA[{ENCODED[9:]}]]>"), set()),
    "no-break space": (with_content(f"\xa0{ENCODED}"), {"XML006"}),
    "default namespace": (GERMAN.replace("dcc:", "").replace("xmlns:dcc", "xmlns"), set()),
    "other namespace": (GERMAN.replace("https://", "http://"), {"BOX041"}),
    "upper case": (re.sub(r"(?<=dcc:)\w+", lambda tag: tag[0].upper(), GERMAN), {"BOX041"}),
    "schema 2.4": (OLD.replace("load", "Dämpfer"), set()),
}


@pytest.mark.parametrize(("content", "expected"), SAVED.values(), ids=SAVED)
def test_as_people_save_it(content, expected):
    assert codes(content) == expected
    data = read_quietly(content.encode() if isinstance(content, str) else content)
    assert data.names == ["Dämpfer.sdatb"]
    assert data[0].data.values.item() == 0.5


@pytest.mark.parametrize("text", [ENCODED[1:], "!" + ENCODED, "ä" + ENCODED, "QQ==" + ENCODED])
def test_faulty_base64_is_refused(text):
    assert codes(with_content(text)) == {"BOX002"}


def test_blank_and_repeated_names_lose_nothing():
    files = DCC_FILE * 2 + DCC_FILE.replace("load.sdatb", " ")
    data = vf.read(DCC.replace(DCC_FILE, files).encode())
    assert data.names == ["load.sdatb", "load.sdatb", "attachment"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("declaration", ['[<!ENTITY e SYSTEM "{}">]', 'SYSTEM "{}"'])
def test_no_document_type_or_entity_is_resolved(declaration, encoding, tmp_path):
    (tmp_path / "private").write_text("hidden words")
    doctype = f"<!DOCTYPE d {declaration.format((tmp_path / 'private').as_uri())}>"
    text = DCC.replace("?>", "?>" + doctype).replace("load", "&e;").replace("UTF-8", encoding)
    report = vf.check(text.encode(encoding))
    assert [found.code for found in report.diagnostics] == ["XML003"]
    assert "hidden" not in str(report)


def test_undeclared_entity_is_broken_markup():
    assert codes(DCC.replace("load", "&e;")) == {"XML001"}


def test_every_cut_is_refused_and_changed_bytes_give_a_report():
    whole = DCC.encode().rstrip()
    for position in range(len(whole)):
        assert not vf.check(whole[:position], format="dcc").ok
        changed = bytearray(whole)
        changed[position] ^= 1 << position % 8
        assert vf.check(changed, format="dcc").format == "dcc"


def test_a_certificate_cannot_be_invented():
    with pytest.raises(vf.ConversionError, match="vnaformats embed"):
        written(random_network(), "dcc")


@pytest.mark.parametrize(("start", "element"), [(DCC, "dataBase64"), (OLD, "data")])
def test_added_file_answers_the_query_of_the_appendix(start, element):
    network = random_network(inputs=2)
    content, _ = written(vf.Collection({"R&D": network}), "dcc", into=start.encode())
    assert queried(content, "R&D.sdatb", element) == written(network, "sdatb")[0]
    assert queried(content, "load.sdatb", element) == DATA
    assert codes(content) == set()


def test_signed_certificate_is_changed_only_by_force():
    signature = '<Signature xmlns="http://www.w3.org/2000/09/xmldsig#"/></dcc:digital'
    signed = DCC.replace("</dcc:digital", signature).encode()
    with pytest.raises(vf.ConversionError, match="signed"):
        written(random_network(), "dcc", into=signed)
    assert len(vf.read(written(random_network(), "dcc", into=signed, force=True)[0])) == 2


def test_certificate_without_results_takes_no_files():
    with pytest.raises(vf.ConversionError, match="no measurement results"):
        written(random_network(), "dcc", into=DCC.replace("dcc:results", "dcc:other").encode())


@needs_corpus
def test_real_certificate_with_data():
    data = vf.read(CORPUS / "containers" / "minimal_dcc_3.3.0.xml")
    assert data["Standard_01.sdatcv"].data.values.ravel().tolist() == [0.1 - 0.25j, 0.15 - 0.5j]


@needs_corpus
def test_real_certificate_gives_up_all_its_files_and_changes_only_by_what_is_added(tmp_path):
    path = CORPUS / "containers" / "pydcc_3.0.0.xml"
    stated = ElementTree.parse(path).iterfind(".//dcc:dataBase64", PREFIXES)
    saved = extract(path, tmp_path / "files")
    assert [one.read_bytes() for one in saved] == [base64.b64decode(one.text) for one in stated]

    (tmp_path / "new.sdatb").write_bytes(DATA)
    embed(path, [tmp_path / "new.sdatb"], tmp_path / "out.xml")
    after = (tmp_path / "out.xml").read_text("utf-8")
    assert queried(after, "new.sdatb") == DATA
    added = r"\s*<dcc:result><dcc:name><dcc:content>new.sdatb.*?</dcc:result>"
    assert ElementTree.canonicalize(
        re.sub(added, "", after), with_comments=True
    ) == ElementTree.canonicalize(from_file=path, with_comments=True)
