"""Kaitai's own compiler takes our definitions, and its readers get the right values."""

import gzip
import json
import math
import os
import re
import shutil
import subprocess
from itertools import accumulate
from pathlib import Path

import numpy as np
import pytest
import yaml

import vnaformats as vf
from tests.support import CORPUS, EXAMPLES, REAL_SDATB, ROOT, needs_corpus, run, written
from vnaformats.diagnostics.catalogue import all_rules
from vnaformats.diagnostics.rule import example_bytes
from vnaformats.generate.kaitai.definitions import binary_formats, definition_of
from vnaformats.generate.suite.expected import expected_values
from vnaformats.generate.suite.valid import valid_files

HERE = Path(__file__).parent
MODULES = ROOT / "build" / "node" / "node_modules"
PAGE = ROOT / "docs" / "tasks" / "write-a-reader.md"

# The standard uncertainty of each distribution, by its type code, from JCGM 101 and METAS UncLib.
STANDARD_UNCERTAINTY = {
    0: lambda: 1,
    1: lambda mu, sigma: sigma,
    2: lambda: 1 / math.sqrt(12),
    3: lambda a, b: (b - a) / math.sqrt(12),
    4: lambda a, b, d: math.sqrt((b - a) ** 2 / 12 + d**2 / 9),
    5: lambda a, b, beta: (b - a) * math.sqrt((1 + beta**2) / 24),
    6: lambda a, b: (b - a) / math.sqrt(24),
    7: lambda a, b: (b - a) / math.sqrt(8),
    8: lambda mu: mu,
    9: lambda a, b: math.sqrt(a) * b,
    10: lambda k: math.sqrt(2 * k),
    11: lambda mu, sigma, dof: sigma,
    12: lambda samples, **_: np.std(samples, ddof=1) / math.sqrt(len(samples)),
    99: lambda samples, **_: np.std(samples),
}


def call(*command, folder, input=None):
    environment = os.environ | {"NODE_PATH": str(MODULES)}
    done = subprocess.run(
        command, cwd=folder, env=environment, input=input, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


def compile_to(language, folder, formats=None):
    if not (shutil.which("node") and (MODULES / "kaitai-struct-compiler").is_dir()):
        pytest.skip("needs node and Kaitai's compiler, which `tools/dev.py test` installs with npm")
    definitions = json.dumps(
        [yaml.safe_load(definition_of(one)[1]) for one in formats or binary_formats()]
    )
    call("node", HERE / "compile.js", language, folder, folder=folder, input=definitions)


@pytest.fixture(scope="module")
def csharp(tmp_path_factory):
    if not shutil.which("mcs"):
        pytest.skip("needs Mono's C# compiler, mcs")
    compile_to("csharp", folder := tmp_path_factory.mktemp("csharp"))
    return folder, [HERE / "Runtime.cs", *folder.glob("*.cs")]


@pytest.fixture(scope="module", params=["javascript", "csharp"])
def parse(request, tmp_path_factory):
    """A function that gives the trees of some files, with None for a file that is refused."""
    if request.param == "csharp":
        folder, sources = request.getfixturevalue("csharp")
        call("mcs", "-out:Dump.exe", HERE / "Dump.cs", *sources, folder=folder)
        command = ["mono", "Dump.exe"]
    else:
        compile_to("javascript", folder := tmp_path_factory.mktemp("javascript"))
        command = ["node", HERE / "dump.js"]

    def trees(reader, contents):
        paths = [folder / f"{number}.data" for number in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(gzip.decompress(content) if content[:2] == b"\x1f\x8b" else content)
        return list(map(json.loads, call(*command, reader, *paths, folder=folder).splitlines()))

    return trees


def uncertainty_of(an_input):
    if "distribution" not in an_input:
        return 1
    return STANDARD_UNCERTAINTY[an_input["distribution"]["type"]](
        **an_input["distribution"]["fields"]
    )


def real_numbers(tree):
    """The value and the standard uncertainty of each real number, in the order of the file."""
    if flat := tree.get("flat_vector"):
        spread = [uncertainty_of(one) for one in flat["inputs"]]
        for value, row in zip(flat["values"], flat["dependencies"], strict=True):
            columns = accumulate(entry["step"] for entry in row["entries"])
            pairs = zip(row["entries"], columns, strict=True)
            yield float(value), math.hypot(*(float(e["jacobi"]) * spread[k] for e, k in pairs))
        return
    data = [number for one in tree["data"] for number in one.get("data", [one])]
    for number in (
        one[part] for one in tree["port_impedances"] + data for part in ("real", "imag")
    ):
        terms = (
            one["jacobi"] * uncertainty_of(one.get("input", one)) for one in number["dependencies"]
        )
        yield float(number["value"]), math.hypot(*terms)


def assert_holds(tree, frequency, z_ref, data, std):
    """`data` and `std` are in the order of the file, with real and imaginary part last."""
    values, uncertainties = np.array(list(real_numbers(tree))).T
    assert tree["frequencies"] == frequency
    assert values.tolist() == [*np.ravel(z_ref), *np.ravel(data)]
    assert uncertainties[np.size(z_ref) :] == pytest.approx(np.ravel(std), rel=1e-9, abs=0)


@pytest.mark.parametrize("format", ["sdatb", "vdatb"])
def test_values_and_uncertainties_of_the_suite(parse, format):
    files = list(valid_files([format]))
    assert any(b"\xff\xff\xff\xff\x0f" in one.content for one in files)  # a step of -1
    for file, tree in zip(
        files, parse(format.title(), [one.content for one in files]), strict=True
    ):
        want = expected_values(file.data, with_inputs=False)
        data, std = np.array(want["data"]), np.array(want.get("std", 0 * np.array(want["data"])))
        if format == "vdatb":
            data, std = data.swapaxes(0, 1), std.swapaxes(0, 1)
        assert_holds(tree, want["frequency"], want["z_ref"], data, std)


@needs_corpus
def test_the_real_certificate_agrees_with_metas_unclib(parse):
    want = json.loads((CORPUS / "metas" / "expected.json").read_bytes())[f"real/{REAL_SDATB.name}"]
    (tree,) = parse("Sdatb", [REAL_SDATB.read_bytes()])
    assert_holds(tree, want["frequency"], want["z_ref"], want["values"], want["stdunc"])


def test_validations_refuse_what_the_grammar_does(parse):
    good, _ = written(vf.read(EXAMPLES / "attenuator.sdatb"), "sdatb", version=3)
    wrong_version = good[:7] + b"\x09" + good[8:]
    negative_count = good[:14] + b"\x80" + good[15:]
    cut = example_bytes(all_rules()["BIN001"].failing)
    trees = parse("Sdatb", [good, b"?" + good[1:], wrong_version, negative_count, cut, good + b"!"])
    assert [tree is not None for tree in trees] == [True] + [False] * 5


def text(hexadecimal):
    return bytes.fromhex(hexadecimal).decode().strip()


def test_a4m_logs_of_the_suite(parse):
    files = list(valid_files(["a4m"]))
    assert any("length_counts_itself" in one.options for one in files)
    for file, tree in zip(files, parse("A4m", [one.content for one in files]), strict=True):
        for want, entry in zip(file.data.records, tree["entries"], strict=True):
            record = entry.get("old") or entry["current"]["content"]
            assert text(record["type_name"]) == want.type_name
            assert [one["counts"] for one in record["channels"]] == [
                one.counts.tolist() for one in want.channels
            ]
            fields = {one["code"]: one["data"] for one in record.get("user_fields", [])}
            if want.results:
                assert text(fields[0xFF]["text"]) == want.serial_number
                assert text(fields[0xEF]["q_value"]) == want.results.readings["q_value"]


def test_dbase_table_agrees_with_dbfread(parse):
    from dbfread import DBF

    (tree,) = parse("Dbase", [(EXAMPLES / "A4STAT.DBF").read_bytes()])
    ends = list(accumulate(one["width"] for one in tree["header"]["columns"]))
    rows = [bytes.fromhex(row["cells"]) for row in tree["rows"]]
    cells = [[row[a:b] for a, b in zip([0, *ends], ends, strict=False)] for row in rows]
    assert cells == [list(row.values()) for row in DBF(EXAMPLES / "A4STAT.DBF", raw=True)]


def test_the_program_of_the_manual_prints_what_the_manual_says(csharp, tmp_path):
    folder, sources = csharp
    program, printed = re.search(
        r"(?s)```csharp\n(.*?)```.*?```text\n(.*?)```", PAGE.read_text()
    ).groups()
    (tmp_path / "Program.cs").write_text(program)
    call("mcs", "-out:Program.exe", tmp_path / "Program.cs", *sources, folder=folder)
    assert call("mono", "Program.exe", EXAMPLES / "attenuator.sdatb", folder=folder) == printed
    s21 = vf.read(EXAMPLES / "attenuator.sdatb").data[0, 1, 0]
    assert f"{s21.values.real:.6f}" in printed
    assert f"{s21.std[0]:.6f}" in printed


@pytest.mark.parametrize("language", ["cpp_stl", "go", "java", "rust"])
def test_the_compiler_accepts_other_languages(language, tmp_path):
    compile_to(language, tmp_path)
    assert len(list(tmp_path.iterdir())) >= 4


def test_the_command_keeps_names_and_descriptions_and_spares_other_files(tmp_path):
    assert run("generate", "kaitai", tmp_path).exit_code == 0
    assert sorted(path.stem for path in tmp_path.iterdir()) == ["a4m", "dbase", "sdatb", "vdatb"]
    field = yaml.safe_load((tmp_path / "sdatb.ksy").read_text())["seq"][2]
    assert (field["id"], field["type"], field["valid"]) == ("frequency_count", "s4le", {"min": 0})
    assert "frequencies" in field["doc"]
    (tmp_path / "a4m.ksy").write_text("mine")
    assert run("generate", "kaitai", tmp_path).exit_code == 2
    assert (tmp_path / "a4m.ksy").read_text() == "mine"
