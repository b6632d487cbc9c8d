"""`vnaformats explain`."""

import gzip
import random
import re
import struct
import zlib

import numpy as np
import pytest

import vnaformats as vf
from tests.support import (
    EXAMPLE_FILES,
    EXAMPLES,
    REAL_SDATB,
    named,
    needs_corpus,
    random_network,
    run,
    written,
)
from vnaformats.diagnostics.catalogue import all_rules
from vnaformats.diagnostics.rule import example_bytes
from vnaformats.explain.files import explanation
from vnaformats.explain.request import Request, Subject
from vnaformats.formats.containers.samples import example_zip
from vnaformats.model import ivi

every_example = pytest.mark.parametrize("path", EXAMPLE_FILES, ids=lambda path: path.name)
LONG = "# Hz S RI R 50\n" + "".join(f"{n} 0.5 0.25\n" for n in range(2, 1001))


def explain(*arguments, content=None):
    source = [] if content is None else ["-"]
    return run("explain", *source, *arguments, input=content, env={"COLUMNS": "120"})


def shown(content, *arguments):
    """The output, with each run of blanks as one."""
    return re.sub(" +", " ", explain(*arguments, content=content).stdout)


def assert_tells_what_check_does(content, name, limits=None, **request):
    limits = limits or vf.Limits()
    lines = explanation(Subject(name, content, limits).checked(), Request(**request))
    text = [line.text for line in lines]
    assert all(line.isprintable() for line in text)
    for found in vf.check(named(content, name), limits=limits).diagnostics:
        assert any(line.startswith("!!") and f" {found.code}: " in line for line in text), found


@every_example
@pytest.mark.parametrize("flags", [[], ["--all"]])
def test_examples(path, flags):
    result = explain(path, *flags)
    assert result.exit_code == 0
    assert f": {vf.detect(path)} (" in result.stdout.splitlines()[0]
    assert len(result.stdout.splitlines()) > 10


@every_example
def test_damage_is_marked(path):
    content, rng = path.read_bytes(), random.Random(1)
    for _ in range(4):
        at = rng.randrange(len(content))
        assert_tells_what_check_does(content[:at], path.name)
        changed = content[:at] + rng.randbytes(1) + content[at + 1 :]
        assert_tells_what_check_does(changed, path.name, everything=at % 2 == 0)


def test_every_rule_is_marked():
    for rule in (one for one in all_rules().values() if one.has_examples):
        limits = vf.Limits(**rule.limits)
        assert_tells_what_check_does(example_bytes(rule.failing), rule.file_name, limits)


def test_binary_rows_have_offset_bytes_path_value_and_meaning():
    text = shown(written(random_network(points=18), "sdatb")[0])
    assert " 11 12 00 00 00 frequency_count 18 - The number of frequencies.\n" in text
    assert f" 27 {struct.pack('<d', 2e9).hex(' ')} frequencies[1] 2000000000.0\n" in text
    assert " 43 ... frequencies[3] to [17] (120 bytes)\n" in text


@pytest.mark.parametrize("version", [1, 2, 5])
def test_unfolded_rows_account_for_every_byte(version):
    content = written(random_network(inputs=7), "sdatb", version=version, compress=False)[0]
    text = explain("--all", content=content).stdout
    rows = re.findall(r"^ +(\d+)  ((?:[0-9a-f]{2} ?)+)(\+?)", text, re.MULTILINE)
    ends = [int(row[0]) for row in rows[1:]] + [len(content)]
    assert rows[0][0] == "0"
    for (start, digits, more), end in zip(rows, ends, strict=True):
        assert content[int(start) : end][: 8 if more else None] == bytes.fromhex(digits)


def test_jump_into_a_bulk_array():
    network = random_network(points=40, inputs=30)
    content = written(network, "sdatb")[0]
    sensitivity = float(network.data.jacobian[300, 17])
    offset = content.index(struct.pack("<d", sensitivity))
    text = shown(content, "--at", hex(offset + 3))
    (target,) = [line for line in text.splitlines() if line.startswith(">")]
    assert target.startswith(f"> {offset} ")
    assert f"dependencies[304].entries[17].jacobi {sensitivity}" in target  # after 4 of z_ref
    assert "frequency_count" not in text


def test_cut_file_is_shown_up_to_its_fault():
    content = written(random_network(points=40, inputs=30), "sdatb")[0]
    result = explain(content=content[:-3])
    *_, step, rest, fault, advice = result.stdout.splitlines()
    assert result.exit_code == 1
    assert "dependencies[323].entries[29].step" in step
    assert "(5 bytes not read)" in rest
    assert fault.startswith(f"!! byte {len(content) - 8}, ")
    assert "help:" in advice


def test_cut_gzip_is_shown_as_far_as_it_unpacks():
    text = shown(gzip.compress(LONG.encode())[:1000])
    assert " 1 option_line | # Hz S RI R 50\n" in text
    assert "the gzip stream is cut off" in text


def test_long_blocks_of_text_are_folded_except_around_faults():
    text = shown(LONG.replace("\n500 0.5", "\n500 0.x"))
    assert " 499 ROWS | 499 0.5 0.25\n 500 ROWS | 500 0.x 0.25\n ^^^\n!! 500:5: error" in text
    assert "... lines 7 to 496\n" in text
    assert len(text.splitlines()) < 50
    assert shown(LONG, "--all").count(" ROWS |") == 999


@pytest.mark.parametrize("encode", [str.encode, lambda t: t.replace("\n", "\r").encode("utf-16")])
def test_jump_to_a_line(encode):
    text = shown(encode(LONG), "--at", 700)
    assert "\n> 700 ROWS | 700 0.5 0.25" in text
    assert "option_line" not in text


def test_a_dialect_names_its_rule():
    assert "Dialect, see TS021" in shown("# GHz S MAG R 50\n1 0.5 0\n")


def test_xml_is_a_tree_with_meanings_that_opens_at_a_fault():
    content = written(random_network(ports=1, points=50), "sdatx")[0]
    assert re.search(r"\.\.\. 40 more <Frequency>", shown(content))
    assert re.search(r" Frequency 1000000000\S* - One frequency, in Hz", shown(content))
    text = shown(content.replace(b">30000000000", b">thirty"))
    assert re.search(r"Frequency thirty\S*\n!! \d+:\d+: error", text)


def test_ivi_is_a_tree_whose_datasets_unfold():
    trace = ivi.IviTrace([ivi.IviExplicit(np.arange(100, 120), unit="V")])
    content = written(ivi.IviFile([ivi.IviDataGroup({"T": trace})]), "ivi")[0]
    assert " group T IviTrace" in shown(content)
    assert "119" not in shown(content).partition("\n")[2]
    assert " [19] 119\n" in shown(content, "--all")
    assert "\n> dataset Data [100, " in shown(content, "--at", "/T/Dependent/0/Data")


def test_rows_of_a_text_table_have_lines_and_columns():
    content = (EXAMPLES / "A4STAT.TXT").read_bytes()
    assert "\n> 3:1 rows[2].TYPE 'WOOFER-8 '" in shown(content, "--at", 3)


def test_members_are_explained_in_turn():
    inner = example_zip(("b.s1p", b"# Hz S RI R 50\n1 0.5 x\n"))
    content = example_zip(("a.s1p", LONG.encode()), ("note.txt", b"Hello"), ("in.zip", inner))
    result = explain(content=content)
    assert result.exit_code == 1
    assert "!a.s1p: touchstone" in result.stdout
    assert "!note.txt: not read as data, 5 bytes" in result.stdout
    assert re.search(r"(?s)!in\.zip!b\.s1p: touchstone.*!! 2:7: error", result.stdout)
    assert "a.s1p" not in shown(content, "--member", "in.zip!b.s1p")
    assert "\n> 9 ROWS" in shown(content, "--member", 1, "--at", 9)


def test_content_cannot_drive_the_terminal():
    escape = "\x1b]0;x\x07\x9b2J\u202e"
    inputs = [vf.Input(b"id", escape)]
    data = vf.UncertainArray([0j], jacobian=np.ones((2, 1)), inputs=inputs)
    sdatb = written(vf.NetworkData([1.0], data), "sdatb")[0]
    for content in (sdatb, f"! {escape}\n{LONG}".encode(), example_zip((f"{escape}.sdatb", sdatb))):
        text = explain(content=content).stdout
        assert "\\x1b]0;x\\x07" in text
        assert text.replace("\n", "").isprintable()


def test_nothing_is_unpacked_beyond_a_limit():
    packer = zlib.compressobj(wbits=31)
    content = example_zip(("a.s1p.gz", packer.compress(LONG.encode()) + packer.flush()))
    result = explain("--max-expanded-bytes", 5000, content=content)
    assert result.exit_code == 1
    assert "GEN004" in result.stdout
    assert "ROWS" not in result.stdout


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("amplifier.s2p", ["--at", 9999], "there is no line 9999"),
        ("attenuator.sdatb", ["--at", "end"], "--at takes a byte offset"),
        ("attenuator.ivif", ["--at", 3], "--at takes a path"),
        ("measurements.zip", ["--at", 3], "use --member to choose"),
        ("measurements.zip", ["--member", "other"], "there is no member 'other'"),
        ("amplifier.s2p", ["--member", 1], "has no members"),
        ("absent.s2p", [], "absent.s2p"),
    ],
)
def test_what_cannot_be_done_gives_status_2(name, arguments, message):
    result = explain(EXAMPLES / name, *arguments)
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_long_log_is_not_traced_to_its_end():
    log = (EXAMPLES / "A4M_STAT.DAT").read_bytes() * 150
    assert re.search(r"\.\.\. records\[3\] and what follows", shown(log))
    assert f"\n> {len(log) // 150 * 149} " in shown(log, "--at", len(log) // 150 * 149)


@needs_corpus
def test_the_real_file_folds_to_a_page_or_two():
    result = explain(REAL_SDATB)
    assert result.exit_code == 0
    assert "array of 43,876" in result.stdout
    assert len(result.stdout.splitlines()) < 120
