"""The binary tables are right: a reader that knows nothing but the Markdown page reads files."""

import gzip
import io
import math
import re
import struct

import numpy as np
import pytest
from construct import Byte, Struct, this

import vnaformats as vf
from tests.support import REAL_SDATB, needs_corpus, random_network, read_quietly, written
from vnaformats.generate.manual import document as doc
from vnaformats.generate.manual.binary import binary_blocks
from vnaformats.generate.manual.expressions import words_against, words_for
from vnaformats.grammars.binary import metas
from vnaformats.grammars.binary.fields import Structure

NUMBERS = {"byte": "B", "uint8": "B", "int16": "<h", "int32": "<i", "float64": "<d"}
TIMES = "\N{MULTIPLICATION SIGN}"


def tables_of(page):
    """For each structure, its tables in order: the heading above, and the rows."""
    found = {}
    for section in re.split(r"^### .*</a>", page, flags=re.M)[1:]:
        title = heading = section.partition("\n")[0]
        found[title] = []
        for block in re.sub(r"\[(\w+)\]\(.*?\)|`", r"\1", section).split("\n\n"):
            heading = block if block.startswith("#") else heading
            if block.startswith("|"):
                head, _, *rows = (
                    [cell.strip() for cell in line.split("|")] for line in block.splitlines()
                )
                found[title].append((heading, [dict(zip(head, row, strict=True)) for row in rows]))
    return found


class PageReader:
    def __init__(self, page, content):
        self.tables, self.stream = tables_of(page), io.BytesIO(content)

    def read(self, kind, around):
        if kind in NUMBERS:
            return struct.unpack(NUMBERS[kind], self.stream.read(struct.calcsize(NUMBERS[kind])))[0]
        if kind == "string":
            return self.stream.read(self.read("varint", around)).decode()
        if kind == "varint":
            groups = [self.read("byte", around)]
            while groups[-1] & 0x80:
                groups.append(self.read("byte", around))
            value = sum((group & 0x7F) << 7 * k for k, group in enumerate(groups))
            return value - (value >> 31 << 32)
        return self.structure(self.tables[kind], around) if self.tables[kind] else {}

    def structure(self, tables, around):
        values, start, rows = {}, self.stream.tell(), tables[0][1]
        while len(values) < len(rows):
            row, before = rows[len(values)], self.stream.tell()
            assert row["Offset"] in ("", str(before - start))
            values[row["Field"]] = self.field(row, tables, around | values)
            if row.get("Bytes", "").isdigit() and self.stream.tell() > before:
                assert self.stream.tell() - before == int(row["Bytes"])
            if row["Field"] == "version" and len(tables) > 1:
                [rows] = [rows for heading, rows in tables if heading[-1] == str(values["version"])]
        return values

    def field(self, row, tables, known):
        if row.get("Condition"):
            name, mask = re.fullmatch(r"\((\w+) & (\d)\) = 0", row["Condition"]).groups()
            if known[name] & int(mask):
                return self.previous if "previous element" in row["Meaning"] else None
        kind = row["Type"]
        if kind.startswith("chosen by "):
            choices = {one["Value"]: one["Type"] for one in tables[1][1]}
            kind = choices[str(known[kind.removeprefix("chosen by ")])]
        if row.get("Count"):
            factors = row["Count"].split(f" {TIMES} ")
            count = math.prod(int(known.get(factor, factor)) for factor in factors)
            return [self.read(kind, known) for _ in range(count)]
        value = self.read(kind, known)
        if "previous element" in row["Meaning"]:
            self.previous = value
        return value


def read_by_the_page(markdown_files, content):
    content = gzip.decompress(content) if content[:2] == b"\x1f\x8b" else content
    reader = PageReader(markdown_files["binary-sdatb.md"], content)
    file = reader.read("sdatb", {})
    assert reader.stream.read() == b""
    return file


@pytest.mark.parametrize("version", [2, 3, 4, 5])
def test_flat_versions_can_be_read_from_the_page(markdown_files, version):
    network = random_network(inputs=3)
    file = read_by_the_page(markdown_files, written(network, "sdatb", version=version)[0])
    vector = file["flat_vector"]
    assert file["frequencies"] == [1e9, 2e9, 3e9]
    assert np.array(vector["values"]).view(complex).tolist() == [50, 50, *network.data.values.flat]
    sigmas = [one["distribution"]["fields"]["sigma"] for one in vector["inputs"]]
    entries = vector["dependencies"][-1]["entries"]
    indices = np.cumsum([entry["step"] for entry in entries])
    components = [one["jacobi"] * sigmas[k] for one, k in zip(entries, indices, strict=True)]
    assert math.hypot(*components) == pytest.approx(network.data.std[-1, -1, -1, 1])


def test_version_1_can_be_read_from_the_page(markdown_files):
    network = random_network(inputs=2)
    file = read_by_the_page(markdown_files, written(network, "sdatb", version=1)[0])
    values = [complex(one["real"]["value"], one["imag"]["value"]) for one in file["data"]]
    assert values == list(network.data.values.flat)


@needs_corpus
def test_a_real_file_can_be_read_from_the_page(markdown_files):
    file = read_by_the_page(markdown_files, REAL_SDATB.read_bytes())
    network = read_quietly(REAL_SDATB)
    assert isinstance(network, vf.NetworkData)
    values = np.array(file["flat_vector"]["values"]).view(complex)[file["port_count"] :]
    assert values.tolist() == list(network.data.values.flat)


def test_each_version_shows_only_its_own_fields(markdown_files):
    tables = tables_of(markdown_files["binary-sdatb.md"])["sdatb"]
    assert [[row["Field"] for row in rows[6:]] for _, rows in tables] == [
        ["port_impedances", "data"],
        *[["flat_vector"]] * 2,
        *[["conversions", "flat_vector"]] * 2,
    ]


def test_versions_that_agree_share_a_table(markdown_files):
    tables = tables_of(markdown_files["binary-vdatb.md"])["VnaParameter"]
    assert [(heading.partition(" in ")[2], rows[1]["Type"]) for heading, rows in tables] == [
        ("file versions 1 and 2", "int32"),
        ("file versions 3, 4 and 5", "VnaPortDescription"),
    ]


def test_a_field_without_a_meaning_is_noticed():
    blocks = binary_blocks(metas, [Structure("Bare", "A test.", Struct("size" / Byte))])
    *_, table = blocks
    assert list(doc.spans(table.rows[0][-1])) == [doc.Undescribed("field size of Bare")]


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ((this.a + 1) * this._root.b, f"(a + 1) {TIMES} b"),
        (this.a - (this.b - 1), "a - (b - 1)"),
        ((this._.size - 89) % 27 >= 11, "(size - 89) mod 27 ≥ 11"),
        (((this.a == 1) | (this.a == 2)) & (this.b != 0), "(a = 1 or a = 2) and b ≠ 0"),
        (this.flags & 4 == 0, "(flags & 4) = 0"),
    ],
)
def test_expressions_in_words(expression, words):
    assert words_for(expression) == words


def test_opposite_conditions():
    assert words_against(this.a != 0) == "a = 0"
    assert words_against(this.a > 0) == "not (a > 0)"


def test_an_expression_that_has_no_words_is_still_shown():
    assert words_for(lambda context: context.a) == "a function in the grammar"
    assert words_for(this._.a / 2) == "(a / 2)"
