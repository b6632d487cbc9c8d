"""What `explain --html` puts into its page."""

import base64
import gzip
import json
import random
import struct
from collections import namedtuple

import numpy as np
import pytest

import vnaformats as vf
from tests.explain.pages import MARKUP, Parsed, data_of, inspector
from tests.support import EXAMPLE_FILES, EXAMPLES, REAL_SDATB, named, needs_corpus, run, written
from vnaformats.diagnostics.catalogue import all_rules
from vnaformats.diagnostics.rule import example_bytes
from vnaformats.explain.html import inspector as module
from vnaformats.explain.request import Request, Room, Subject
from vnaformats.formats.containers.samples import example_zip
from vnaformats.formats.core.plug_ins import registering
from vnaformats.generate.manual.general_examples import GENERAL_EXAMPLES

Node = namedtuple("Node", "depth name value start size meaning is_fold")
every_example = pytest.mark.parametrize("path", EXAMPLE_FILES, ids=lambda path: path.name)


def nodes_of(file):
    return [Node(*node) for node in file["nodes"]]


def content_of(file):
    [(_, _, _, content)] = file["pieces"]
    return content if file["isText"] else base64.b64decode(content)


def stretches(file, name):
    """The part of the file that each node of this name selects."""
    content = content_of(file)
    return [content[one.start : one.start + one.size] for one in nodes_of(file) if one.name == name]


def only_file(*arguments):
    [file] = data_of(inspector(*arguments))["files"]
    return file


def assert_is_a_tree(file):
    lineage = []
    for node in nodes_of(file):
        assert node.depth <= len(lineage)
        assert 0 <= node.start <= node.start + node.size <= file["size"]
        for parent in lineage[: node.depth]:
            assert (
                parent.start <= node.start <= node.start + node.size <= parent.start + parent.size
            )
        lineage[node.depth :] = [node]


def assert_marks_what_check_finds(content, name, limits=None):
    limits = limits or vf.Limits()
    page = module.inspector_page(Subject(name, content, limits).checked(), Request(), str)
    data = data_of(page)
    marked = {found["code"] for file in data["files"] for found in file["findings"]}
    assert marked >= {one.code for one in vf.check(named(content, name), limits=limits).diagnostics}
    assert all(data["rules"][code]["reason"] for code in marked)
    for file in data["files"]:
        assert_is_a_tree(file)


@pytest.fixture
def small_page(monkeypatch):
    monkeypatch.setattr(module, "Room", lambda: Room(200, 200))
    monkeypatch.setattr(module, "_MOST_CONTENT", 2000)


@every_example
def test_page_has_every_value_and_meaning_that_the_terminal_has(path):
    data = data_of(inspector(path))
    files = [file for file in data["files"] if file["isData"]]
    meanings = {line for meaning in data["meanings"] for line in meaning.split("\n")}
    for file, told in zip(files, json.loads(run("explain", path, "--json").stdout), strict=True):
        assert file["label"] == told["path"]
        assert_is_a_tree(file)
        values = {node.value for node in nodes_of(file)}
        for row in told["rows"]:
            assert set(row["meanings"]) <= meanings
            assert not 0 < len(row.get("value", "")) < 2000 or row["value"] in values


@every_example
def test_damage_is_marked(path):
    content, rng = path.read_bytes(), random.Random(2)
    at = rng.randrange(len(content))
    assert_marks_what_check_finds(content[:at], path.name)
    assert_marks_what_check_finds(content[:at] + b"\xff" + content[at + 1 :], path.name)


def test_example_of_every_rule_is_marked():
    for rule in all_rules().values():
        if rule.failing and not rule.code.startswith("PHY"):
            content = example_bytes(rule.failing)
            assert_marks_what_check_finds(content, rule.file_name, vf.Limits(**rule.limits))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_binary_field_selects_its_bytes(pack):
    content = written(vf.NetworkData([1.5e9, 2.25e9, 4e9], [0.5, -0.25, 0.125j]), "sdatb")[0]
    file = only_file(pack(content))
    assert stretches(file, "frequency_count") == [struct.pack("<i", 3)]
    assert stretches(file, "frequencies") == [struct.pack("<3d", 1.5e9, 2.25e9, 4e9)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_tokens_columns_and_findings_select_their_words(end, encoding):
    lines = ["! \U0001f4e1 \xb5", "#\tMHz S RI R 75", "  1\t0.5  -0.25", "2 0.125 x", ""]
    file = only_file(end.join(lines).encode(encoding), "--format", "touchstone")
    assert stretches(file, "OHMS") == ["75"]
    assert stretches(file, "option_line") == [lines[1]]
    assert {content_of(file)[slice(*found["span"])] for found in file["findings"]} >= {"x"}
    file = only_file(end.join(lines[:3]).encode(encoding), "--format", "touchstone")
    assert stretches(file, "S11 imaginary") == ["-0.25"]


def test_xml_element_selects_its_tags_even_on_one_line():
    lines = (EXAMPLES / "load.sdatx").read_text().splitlines()
    content = "".join(map(str.strip, lines)).replace("<Freq", "<!-- <Frequency>0 --><Freq", 2)
    assert stretches(only_file(content.encode()), "Frequency")[:2] == [
        "<Frequency>1000000000</Frequency>",
        "<Frequency>2000000000</Frequency>",
    ]


def blamed(file):
    """For each finding, the text of its node and the text that it marks."""
    text, nodes = content_of(file), nodes_of(file)
    spans = [(node.start, node.start + node.size) for node in nodes]
    return {
        (one["node"] is not None and text[slice(*spans[one["node"]])], text[slice(*one["span"])])
        for one in file["findings"]
    }


def test_xml_finding_is_at_its_own_element_among_many_on_a_line():
    text = "".join(map(str.strip, (EXAMPLES / "load.sdatx").read_text().splitlines()))
    spoiled = text.replace("<Value>-0.004", " " * 3000 + "<Value>oops")
    assert blamed(only_file(spoiled.encode())) == {("<Value>oops</Value>", "<Value>")}
    [found] = vf.check(named(spoiled.encode(), "a.sdatx")).diagnostics
    assert found.column == spoiled.index("<Value>oops") + 1
    # Which <Real> it is cannot be told, so none is blamed.
    assert blamed(only_file(text.replace("<Value>0.012</Value>", "").encode())) == {(False, "")}


def test_finding_of_a_schema_is_at_its_own_element(tmp_path):
    (tmp_path / "g.xsd").write_text(
        '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="pp"><complexType>'
        '<sequence><element name="p" type="double" maxOccurs="9"/></sequence>'
        "</complexType></element></schema>"
    )
    file = only_file(b"<pp><p>1</p><p>x</p><p>3</p></pp>", "--grammar", tmp_path / "g.xsd")
    assert blamed(file) == {("<p>x</p>", "<p>")}
    assert len(file["findings"]) == 1


@pytest.mark.parametrize("ports", [1, 2, 3, 5])
@pytest.mark.parametrize("points", [3, 400])
def test_numbers_of_later_rows_are_named_and_never_wrongly(ports, points, request):
    """The real part of each value spells the ports of its parameter. The long files are folded."""
    if points > 3:
        request.getfixturevalue("small_page")
    labels = np.arange(1, ports + 1)
    values = np.tile(10 * labels[:, None] + labels + 0.5j, (points, 1, 1))
    content = written(vf.NetworkData(np.arange(1, points + 1), values), "touchstone")[0]
    content = content.replace(b"0.5\n", b"0.5 ! a, b\n! c\n")
    file = only_file(content, "--format", "touchstone")
    reals = [node for node in nodes_of(file) if node.name.endswith(" real")]
    assert all(node.name == f"S{float(node.value):.0f} real" for node in reals)
    assert len(reals) == points * ports**2 if points == 3 else reals


def test_columns_stop_being_named_when_the_rows_change_their_shape():
    first = "1 11 0 12 0 13 0\n21 0 22 0 23 0\n31 0 32 0 33 0\n"
    second = "2 11 0\n12 0 13 0 21 0\n22 0 23 0 31 0\n32 0 33 0\n"
    file = only_file(f"# Hz S RI R 50\n{first}{second}".encode(), "--format", "touchstone")
    assert stretches(file, "S21 real") == ["21"]


def test_semicolons_decide_the_columns_of_a_row_with_decimal_commas():
    file = only_file(b"freq (GHz);S11 re;S11 im\n1;0,25;0,5\n2;0,75;0\n", "--format", "csv")
    assert stretches(file, "S11 real part") == ["0,25", "0,75"]


def test_columns_of_a_grammar_are_named(tmp_path):
    (tmp_path / "g.lark").write_text(GENERAL_EXAMPLES["GRM006"].grammar)
    file = only_file(b"POINTS 2\n100 -3.5\n200 -4.25\n", "--grammar", tmp_path / "g.lark")
    assert stretches(file, "level") == ["-3.5", "-4.25"]


def test_every_token_of_a_free_layout_selects_itself(tmp_path):
    (tmp_path / "g.lark").write_text(
        'start: block\nblock: "{" (setting | flag)* "}"\nsetting: "set" NAME\nflag: "use" NAME\n'
        "NAME: /[^\\s{}]+/\n%ignore /\\s+/\n"
    )
    text = "{ set \xb5 set s use e\n use u }"
    file = only_file(text.encode(), "--grammar", tmp_path / "g.lark")
    starts = [node.start for node in nodes_of(file) if node.name == "NAME"]
    assert starts == [text.index(f" {name}{end}") + 1 for name, end in ["\xb5 ", "s ", "e\n", "u "]]
    assert nodes_of(file)[0].name == "block"


def test_findings_are_fixable_as_in_check():
    for rows, is_fixable in [("1 0,5 0,25", True), ("1 0.5 oops", False)]:
        content = f"# Hz S RI R 50\n{rows}\n".encode()
        assert [one.fixable for one in vf.check(content).diagnostics] == [is_fixable]
        assert [bool(one["fix"]) for one in only_file(content)["findings"]] == [is_fixable]


def test_hdf5_is_listed_with_its_values():
    file = only_file(written(vf.NetworkData([1e9, 2e9], [0.5, -0.25j]), "ivi")[0])
    assert stretches(file, "[1]") == ["/S/Independent/0/Data[1] = 2000000000.0"]


def test_container_has_all_its_files_and_member_chooses():
    archive = example_zip(("a.s1p", b"# Hz S RI R 50\n1 x 0\n"), ("notes.txt", b"Notes"))
    files = data_of(inspector(archive))["files"]
    assert [(file["label"].partition("!")[2], file["isData"]) for file in files] == [
        ("", True),
        ("a.s1p", True),
        ("notes.txt", False),
    ]
    assert [found["code"] for found in files[1]["findings"]] == ["TXT014"]
    assert [file["conforms"] for file in files[:2]] == [False, False]
    assert len(data_of(inspector(archive, "--member", "1"))["files"]) == 2


@pytest.mark.usefixtures("small_page")
@pytest.mark.parametrize("format", ["touchstone", "sdatb", "sdatx", "citi"])
def test_large_file_is_folded_but_keeps_the_target(format):
    content = written(vf.NetworkData(np.arange(1, 1001), np.linspace(-1, 1, 1000)), format)[0]
    at = len(content) // 2 if format == "sdatb" else content.count(b"\n") // 2
    file = only_file(content, "--at", str(at))
    assert_is_a_tree(file)
    assert len(file["nodes"]) < 600
    target = nodes_of(file)[file["target"]]
    assert not target.is_fold
    assert any(start <= target.start < start + len(text) for start, _, _, text in file["pieces"])
    assert sum(len(text) for *_, text in file["pieces"]) < file["size"] * 0.6
    whole = only_file(content, "--all")
    assert len(content_of(whole)) == len(content)
    assert not any(node.is_fold for node in nodes_of(whole))


@pytest.mark.usefixtures("small_page")
def test_late_finding_in_a_file_of_many_short_runs_keeps_its_line():
    blocks = "".join(
        f"VAR n={n}\nBEGIN B\n% freq(real) S[1,1](complex)\n1 0 0\nEND\n" for n in range(400)
    )
    file = only_file(f"{blocks[:-4]}2 oops 0\nEND\n".encode(), "--format", "mdif")
    [found] = [one for one in file["findings"] if "oops" in one["message"]]
    assert nodes_of(file)[found["node"]].value == "2 oops 0"
    start, line, _, text = file["pieces"][-1]
    assert line + text.count("\n", 0, found["span"][0] - start) == 2000
    assert len(file["nodes"]) < 1500


@needs_corpus
def test_page_of_the_real_certificate_is_small():
    page = inspector(REAL_SDATB)
    assert len(page) < 8e6
    assert content_of(data_of(page)["files"][0]) == REAL_SDATB.read_bytes()


GRAMMARS = {
    "g.lark": (
        'start: size\n// A size.\nsize: "size" NUMBER\n%import common.NUMBER\n%ignore " "\n',
        b"size 12",
        ("NUMBER", "12"),
    ),
    "g.py": (
        'from construct import *\nfile = Struct("a" / Byte, "b" / Int16ub * "A size.")\n',
        b"\1\2\3",
        ("b", b"\2\3"),
    ),
    "g.xsd": (
        '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="box"><annotation>'
        "<documentation>A size.</documentation></annotation><complexType>"
        '<attribute name="a"/><attribute name="b"/></complexType></element></schema>',
        b"<box a=\"b='1'\"\n b='2'/>",
        ("@b", "b='2'"),
    ),
}


@pytest.mark.parametrize("name", GRAMMARS)
def test_own_grammar(name, tmp_path):
    grammar, content, (field, stretch) = GRAMMARS[name]
    (tmp_path / name).write_text(grammar)
    data = data_of(inspector(content, "--grammar", tmp_path / name))
    assert stretches(data["files"][0], field) == [stretch]
    assert any("A size." in meaning for meaning in data["meanings"])


def test_markup_in_a_file_adds_no_element():
    plain, marked = (inspector(f"! {text}\n#\n1 {text} 0\n".encode()) for text in ("x", MARKUP))
    assert Parsed(marked).tags == Parsed(plain).tags
    assert marked.isascii()


def test_page_replaces_only_a_page(tmp_path):
    first, second, page = (tmp_path / name for name in ("a.s1p", "b.html", "page"))
    content = (EXAMPLES / "measured.s1p").read_bytes()
    for path in (first, second):
        path.write_bytes(content)
    for arguments in ([second, "--html", second], ["--html", first, second]):
        assert run("explain", *arguments).exit_code == 2
    assert first.read_bytes() == second.read_bytes() == content
    for _ in range(2):
        assert run("explain", first, "--html", page).exit_code == 0
    assert page.read_text().startswith("<!DOCTYPE html>")
    assert run("explain", first, "--html", page, "--json").exit_code == 2


def test_registered_format_has_both_pages(tmp_path):
    (tmp_path / "g.py").write_text(GRAMMARS["g.py"][0])
    path, grammar = tmp_path / "short.box", vf.Grammar.load(tmp_path / "g.py")
    path.write_bytes(b"\1\2")
    with registering(vf.Format("box", extensions=[".box"], grammar=grammar)):
        file = only_file(path)
        report = run("check", path, "--output-format", "html").stdout
    assert stretches(file, "a") == [b"\1"]
    [found] = file["findings"]
    assert f"{found['code']} {found['message']} byte 1, b" in Parsed(report).text
