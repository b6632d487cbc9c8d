"""Reading sdatx and vdatx: meaning, files as people save them, and damage."""

import gzip
import json
import random
import re

import numpy as np
import pytest

import vnaformats as vf
from tests.support import (
    CORPUS,
    EXAMPLES,
    codes,
    named,
    needs_corpus,
    random_network,
    read_quietly,
    written,
)
from vnaformats.parsing.xml import text as xml_text
from vnaformats.parsing.xml.rules import EXAMPLE

LOAD = (EXAMPLES / "load.sdatx").read_text("utf-8")
RECEIVERS = (EXAMPLES / "receivers.vdatx").read_text("utf-8")


@pytest.fixture(params=[37, 700, xml_text.PIECE])
def any_piece_size(request, monkeypatch):
    """Read in small pieces, to exercise the code that otherwise only large files reach."""
    monkeypatch.setattr(xml_text, "PIECE", request.param)


def number(tag, value):
    parts = (
        f"<{p}><Value>{v}</Value><Dependencies/></{p}>" for p, v in [("Real", value), ("Imag", 0)]
    )
    return f"<{tag}>{''.join(parts)}</{tag}>"


def facts(data):
    arrays = (data.frequency, data.data.values, data.z_ref.values, data.data.covariance())
    return [array.tolist() for array in arrays], data.ports, list(data.data.inputs)


def test_example_has_the_stated_covariance(any_piece_size):
    data = vf.read(LOAD.encode())
    normal, uniform = 0.002**2, 2**2 / 12
    want = [[normal, 0.5 * normal], [0.5 * normal, 0.25 * normal + 0.0005**2 * uniform]]
    assert data.data.values.ravel().tolist() == [0.012 - 0.004j, 0.021 + 0.009j]
    np.testing.assert_allclose(data.covariance_per_frequency()[0], want, rtol=1e-14)
    assert data.data.covariance()[0, 2] == pytest.approx(1.25 * normal)


def test_matrix_is_receiver_by_source(any_piece_size):
    rows = "".join(
        f"<ReceiverPort>{number('SourcePort', 10 * r + 1)}{number('SourcePort', 10 * r + 2)}"
        "</ReceiverPort>"
        for r in (1, 2)
    )
    data = vf.read(
        "<SParamData><FrequencyList><Frequency>5</Frequency></FrequencyList>"
        "<PortList><Port>1d:IV</Port><Port>2sII</Port></PortList>"
        f"<PortZrList>{number('PortZr', 100)}{number('PortZr', 75)}</PortZrList>"
        f"<Data><Frequency>{rows}</Frequency></Data></SParamData>".encode()
    )
    assert data.data.values.tolist() == [[[11, 12], [21, 22]]]
    assert data.z_ref.values.tolist() == [100, 75]
    assert data.ports == (vf.Port(1, "d", 4), vf.Port(2, "s", 2))


def test_vna_data_names_its_parameters(any_piece_size):
    data = vf.read(RECEIVERS.encode())
    assert list(map(str, data.parameters)) == ["a1/b1,2", "b2,1"]
    assert data.data.values.tolist() == [[0.05 - 0.02j, 0.5 + 0.125j]]


def test_idof_is_one_over_the_degrees_of_freedom():
    text = re.sub(
        r'(?s)<Distribution xsi:type="Normal">.*?</Distribution>', "<IDof>0.2</IDof>", LOAD
    )
    text = re.sub(r"(?s)<Distribution .*?</Distribution>", "<IDof>0</IDof>", text)
    inputs = vf.read(text.encode()).data.inputs
    assert [one.distribution for one in inputs] == [vf.StudentT(0, 1, 5), vf.StandardNormal()]


@needs_corpus
def test_corpus_matches_what_unclib_computed(any_piece_size):
    expected = json.loads((CORPUS / "metas" / "expected.json").read_text("utf-8"))
    cases = {name: want for name, want in expected.items() if name.endswith("datx")}
    assert cases
    for name, want in cases.items():
        data = vf.read(CORPUS / "metas" / name, strict=True).data
        std = data.std.transpose(1, 0, 2) if name.endswith("vdatx") else data.std
        np.testing.assert_allclose(std, want["stdunc"], rtol=1e-12)
        described = {one["id"]: one["description"] for one in want["inputs"]}
        assert {one.id.hex(): one.description for one in data.inputs}.items() <= described.items()


def in_numbers(old, new):
    return lambda text: re.sub(r">[-\d.]+<", lambda match: match[0].replace(old, new), text)


def declaring(label, encoding):
    return lambda text: text.replace("utf-8", label).encode(encoding)


SAVED = {
    "utf-8 mark": (declaring("UTF-8", "utf-8-sig"), ""),
    "utf-16": (declaring("utf-16", "utf-16"), ""),
    "utf-16 big-endian": (lambda text: ("\ufeff" + text[39:]).encode("utf-16-be"), ""),
    "utf-32": (declaring("utf-32", "utf-32"), ""),
    "declared code page": (declaring("windows-1252", "cp1252"), ""),
    "CR": (lambda text: text.replace("\n", "\r"), ""),
    "one line": (lambda text: re.sub(r"\n *", "", text), ""),
    "gzip": (lambda text: gzip.compress(text.encode()), ""),
    "comments": (lambda text: text.replace("0.012", "0.0<!-- x -->1<![CDATA[2]]>"), ""),
    "padded numbers": (lambda text: text.replace("<Value>", "<Value>\n\t"), ""),
    "last hyphen": (lambda text: text.replace("</Id>", "-</Id>"), ""),
    "utf-16 unmarked": (declaring("utf-16", "utf-16-le"), "XML004"),
    "utf-16 called utf-8": (declaring("utf-8", "utf-16"), "XML004"),
    "utf-8 called utf-16": (declaring("utf-16", "utf-8"), "XML004"),
    "utf-8 called latin-1": (declaring("iso-8859-1", "utf-8"), "XML004"),
    "code page called utf-8": (declaring("utf-8", "cp1252"), "XML004"),
    "unknown encoding": (declaring("ANSI", "cp1252"), "XML004"),
    "not an encoding": (declaring("zlib", "utf-8"), "XML004"),
    "title": (lambda text: "Load <draft>, 3 < 4\n" + text, "XML005"),
    "blank lines first": (lambda text: "\n\n" + text, "XML005"),
    "ctrl-z": (lambda text: text + "\x1a", "XML005"),
    "no-break spaces": (lambda text: text.replace("  ", " \xa0"), "XML006"),
    "no-break in tags": (lambda text: text.replace(" xsi:", "\xa0xsi:"), "XML006"),
    "no-break in numbers": (lambda text: text.replace("</Value>", "\xa0</Value>"), "XML006"),
    "lower case": (lambda text: re.sub("<[^>]*>", lambda tag: tag[0].lower(), text), "XML007"),
    "upper case": (
        lambda text: re.sub("<[^>]*>", lambda tag: tag[0].upper(), text),
        "XML005 XML007",
    ),
    "namespace": (lambda text: text.replace(" xmlns:", ' xmlns="urn:x" xmlns:'), "XML007"),
    "padded port": (lambda text: text.replace("<Port>1<", "<Port> 1S <"), "XML011"),
    "D exponent": (lambda text: text.replace("0.012", "1.2D-02"), "TXT010"),
    "unicode minus": (in_numbers("-", "\u2212"), "TXT011"),
    "decimal commas": (in_numbers(".", ","), "TXT012"),
}


@pytest.mark.parametrize("form", SAVED)
def test_files_as_people_save_them(form, any_piece_size):
    save, expected = SAVED[form]
    clean = LOAD.replace("Cable drift", "Drift at 23 \N{DEGREE SIGN}C, 5 \N{EURO SIGN}")
    assert codes(save(clean)) == set(expected.split())
    assert facts(read_quietly(named(save(clean), ""))) == facts(vf.read(clean.encode()))


def test_a_comma_that_could_group_thousands_needs_company():
    doubtful = EXAMPLE.replace(">50<", ">1,050<").replace("-0.5", "0")
    for other in ("0.25", "1"):
        with pytest.raises(vf.FormatError, match="could group thousands"):
            vf.read(doubtful.replace("0.25", other).encode())
    assert read_quietly(doubtful.replace("0.25", "0,25").encode()).z_ref.values[0] == 1.05


@pytest.mark.parametrize("word", ["", "1e", "1 2", "1_0", "0x10", "1.234,5", "\u0661", "5 GHz"])
def test_what_is_no_number_is_refused(word):
    with pytest.raises(vf.FormatError, match=r"XML010|TXT012"):
        vf.read(EXAMPLE.replace("0.25", word).encode())


@pytest.mark.parametrize(("name", "port"), [("1D", "1d"), ("2C:IV", "2c:IV"), ("1d:iv", "1d:IV")])
def test_a_port_in_the_wrong_case_keeps_its_mode(name, port):
    with pytest.warns(vf.ConformanceWarning, match=port):
        data = vf.read(EXAMPLE.replace("<Port>1<", f"<Port>{name}<").encode())
    assert str(data.ports[0]) == port


def line_of(text, fragment):
    return text.count("\n", 0, text.index(fragment)) + 1


def test_independent_faults_are_all_located(any_piece_size):
    text = "Title\n" + LOAD.replace("0.021", "O.021").replace("0.002", "0.003", 1)
    text = text.replace("<Frequency>2000000000</Frequency>", "")
    found = {one.code: one.line for one in vf.check(text.encode()).diagnostics}
    assert set(found) == {"XML005", "XML010", "XML020", "XML021"}
    assert found["XML010"] == line_of(text, "O.021")
    assert found["XML020"] == line_of(text, "<Data>")


@pytest.mark.parametrize("tag", ["PortZr", "Frequency", "ReceiverPort", "SourcePort"])
def test_a_missing_entry_is_never_read_past(tag, any_piece_size):
    text = written(random_network(points=2), "sdatx")[0].decode()
    start, stop = text.rindex(f"<{tag}>"), text.rindex(f"</{tag}>") + len(tag) + 3
    assert codes(text[:start] + text[stop:]) == {"XML020"}


def test_a_repeated_fault_is_one_entry_and_late_lines_are_right():
    text = written(random_network(ports=1, points=6000), "sdatx")[0].decode()
    head, _, tail = text.rpartition("<Value>")
    text = f"{head}<Value>x{tail}".replace("<Dependencies />", "<dependencies />")
    spelling, value = vf.check(text.encode()).diagnostics
    assert (spelling.code, spelling.count) == ("XML007", 12_002)
    assert value.line == line_of(text, "<Value>x") > 65_535


def test_values_are_mended_past_line_65535():
    text = EXAMPLE.replace("<Data>", "\n" * 70_000 + "<Data>").replace("0.25", "0,25")
    assert read_quietly(text.encode()).data.values.item() == 0.25 - 0.5j


def test_a_title_in_a_code_page_is_quoted_as_text():
    (found,) = vf.check(("23 \N{DEGREE SIGN}C\n" + EXAMPLE).encode("cp1252")).diagnostics
    assert found.source_line == "23 \N{DEGREE SIGN}C"


def test_the_other_root_is_refused():
    assert codes(RECEIVERS, format="sdatx") == {"XML008"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_cut_file_is_never_read(encoding):
    content = LOAD.rstrip().replace("utf-8", encoding).encode(encoding)
    for length in [*range(60, len(content), 13), len(content) - 1]:
        assert "XML002" in codes(content[:length], "a.sdatx"), length


@pytest.mark.parametrize("text", [LOAD, RECEIVERS], ids=["sdatx", "vdatx"])
def test_a_changed_byte_gives_a_report(text, any_piece_size):
    rng, verdicts = random.Random(1), set()
    for _ in range(120):
        content = bytearray(text.encode())
        content[rng.randrange(len(content))] = rng.choice([rng.randrange(256), *b"<>&/:-e,0 "])
        verdicts.add(vf.check(bytes(content)).ok)
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("</PortZrList>", "</PortZrList><FrequencyConversionList />", "XML008"),
        ("<Description>", '<Description xml:space="preserve" xml:lang="en">', "XML009"),
    ],
)
def test_additions_without_a_meaning_are_passed_over(any_piece_size, old, new, code):
    content = LOAD.replace(old, new).encode()
    with pytest.warns(vf.ConformanceWarning, match=code):
        assert facts(vf.read(content)) == facts(vf.read(LOAD.encode()))


@pytest.mark.parametrize("declared_at", ["<SParamData", "<Value"])
@pytest.mark.parametrize(("name", "faults"), [("double", set()), ("string", {"XML009"})])
def test_a_value_may_state_that_it_is_a_double(any_piece_size, declared_at, name, faults):
    typed = LOAD.replace("<Value>", f'<Value xsi:type="w3:{name}">')
    typed = re.sub(' xmlns:xsd="[^"]*"', "", typed)
    typed = typed.replace(declared_at, declared_at + ' xmlns:w3="http://www.w3.org/2001/XMLSchema"')
    assert codes(typed) == faults
    if not faults:
        assert facts(vf.read(typed.encode())) == facts(vf.read(LOAD.encode()))
