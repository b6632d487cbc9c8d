"""`vf.fix`: what holds for every fix and every format."""

import gzip
import os

import pytest

import vnaformats as vf
from tests.support import CORPUS, EXAMPLES, named, needs_corpus, read_quietly, written
from vnaformats.diagnostics.catalogue import all_rules
from vnaformats.diagnostics.rule import example_bytes
from vnaformats.formats.core.envelope_rules import example_envelope
from vnaformats.formats.core.fixing.available import fix_summaries
from vnaformats.formats.core.fixing.fix import Fix
from vnaformats.formats.core.fixing.sameness import is_same_data
from vnaformats.formats.touchstone import fixes as touchstone_fixes
from vnaformats.parsing.text import rules as text_rules

FAULTY = "! 23 \xb0C\r\n# GHz S MAG R 50\r\n1.50 0.250 -5.0E+01 ! first\r\n".encode("cp1252")
FIXED = b"! 23 degC\r\n# GHz S MA R 50\r\n1.50 0.250 -5.0E+01 ! first\r\n"
# The failing examples of these rules are ambiguous, or show a form of the fault that has no fix.
NOT_BY_THEIR_EXAMPLES = {"CIT037", "TS005", "TS016", "TS022", "TS028"}
NEED_AN_ASSUMPTION = {"TS020", "TS025", "TS035"}


@pytest.mark.parametrize("code", sorted(fix_summaries()))
def test_failing_example_is_fixed_exactly_if_its_finding_says_so(code):
    rule = all_rules()[code]
    content = example_bytes(rule.failing)
    (found,) = vf.check(named(content, rule.file_name)).diagnostics
    repair = vf.fix(named(content, rule.file_name))
    assert found.fixable == bool(repair.fixed)
    assert found.fixable == (code not in NOT_BY_THEIR_EXAMPLES | NEED_AN_ASSUMPTION)
    assert [one.code for one in repair.diagnostics] == ([] if found.fixable else [code])


def test_file_is_replaced_and_keeps_its_digits_line_ends_and_permissions(tmp_path):
    path = tmp_path / "load.s1p"
    path.write_bytes(FAULTY)
    path.chmod(0o640)
    mode = path.stat().st_mode
    repair = vf.fix(path)
    assert (path.read_bytes(), path.stat().st_mode) == (FIXED, mode)
    assert [(one.code, one.line) for one in repair.fixed] == [("TXT002", 1), ("TS021", 2)]
    assert repair and not repair.diagnostics
    os.utime(path, (0, 0))
    assert (vf.fix(path).fixed, path.stat().st_mtime) == ((), 0)


def test_dry_run_gives_a_diff_and_writes_nothing(tmp_path):
    (path := tmp_path / "load.s1p").write_bytes(b"# GHz S MAG R 50\n! \x1b[2J\n1 0.5 0")
    repair = vf.fix(path, dry_run=True)
    assert b"MAG" in path.read_bytes()
    assert repair.diff.splitlines()[2:] == [
        "@@ -1,3 +1,3 @@",
        "-# GHz S MAG R 50",
        "+# GHz S MA R 50",
        " ! \\x1b[2J",
        " 1 0.5 0",
        "\\ No newline at end of file",
    ]


def test_compressed_file_stays_compressed():
    assert gzip.decompress(vf.fix(gzip.compress(FAULTY)).content) == FIXED


@pytest.mark.parametrize("choice", [{"select": ["TS"]}, {"ignore": "txt002"}])
def test_only_the_chosen_rules_are_fixed(choice):
    assert vf.fix(FAULTY, **choice).content == FAULTY.replace(b"MAG", b"MA")


@pytest.mark.parametrize(
    "content",
    [
        example_envelope(FAULTY),
        FAULTY + b"2 0.5\r\n",
        (EXAMPLES / "measurements.zip").read_bytes(),
        gzip.compress(FAULTY)[:-9],
        b"",
    ],
    ids=["signed", "refused", "container", "cut gzip", "empty"],
)
def test_what_is_left_alone(content):
    repair = vf.fix(content, assume="GHz MA")
    assert (repair.fixed, repair.content) == ((), b"")
    assert not any(found.fixable for found in repair.diagnostics)


@pytest.mark.parametrize(
    ("old", "new"), [(b"0.250", b"0.25000000000000006"), (b"R 50", b"R 75"), (b"1.50", b"x")]
)
def test_edit_that_changes_the_data_is_not_kept(old, new, monkeypatch):
    def careless(draft):
        draft.data = FIXED.replace(old, new)

    fixes = touchstone_fixes.FIXES._replace(fixes=(Fix(text_rules.NOT_ASCII, "", careless),))
    monkeypatch.setattr(touchstone_fixes, "FIXES", fixes)
    assert not vf.fix(FAULTY).fixed


def test_same_data_sees_uncertainty_and_the_sign_of_zero():
    text = (EXAMPLES / "attenuator.sdatcv").read_text()
    network = vf.read(text.encode())
    assert is_same_data(network, vf.read(f"% another comment\n{text}".encode()))
    assert not is_same_data(network, network.replace(data=network.data.values))
    assert not is_same_data(network, read_quietly(f"{text.rstrip()}1\n".encode()))
    assert not is_same_data(vf.NetworkData([1], [0.0]), vf.NetworkData([1], [-0.0]))


@pytest.mark.parametrize(
    ("comment", "plain"),
    [
        ("50 Ω ±1 µs, café".encode(), rb"50 Ohm +/-1 us, cafe"),
        ("Фильтр".encode()[:4], rb"\u0424\u0438"),
        ("Фи".encode("cp1251"), rb"\xd4\xe8"),
        ("Prüfling, 5 µm".encode("cp1252"), rb"Pr\xfcfling, 5 um"),
        ("Nº 5 at 23 ºC, 30 kÅ, 2 μΩ".encode(), rb"N\xba 5 at 23 degC, 30 k\xc5, 2 uOhm"),
        ("Ωμή".encode(), rb"\u03a9\u03bc\u03ae"),
    ],
)
def test_comment_becomes_ascii_without_losing_its_text(comment, plain):
    row = b"\n# GHz S RI R 50\n1 0.5 0\n"
    assert vf.fix(b"! " + comment + row + b"\x1a").content == b"! " + plain + row


def saved_badly(text):
    """Ways in which editors and spreadsheets damage any of the formats."""
    yield text.encode("utf-16")
    yield ("Measured on Monday\n" + text).encode("utf-8-sig")
    yield text.replace(" -", " \u2212").replace("\t-", "\t\u2212").replace(" ", "\xa0").encode()
    yield (text + "\x1a").encode()


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("name", ["amplifier.s2p", "attenuator.cti", "kit.scolcv"])
def test_badly_saved_example_conforms_again(name, line_end):
    want = written(vf.read(EXAMPLES / name), "csv")[0]
    for content in saved_badly((EXAMPLES / name).read_text().replace("\n", line_end)):
        repair = vf.fix(named(content, name))
        assert not repair.diagnostics
        assert written(vf.read(named(repair.content, name)), "csv")[0] == want


# Fixing these would change the data, or would hide a doubt about it.
IN_DOUBT = {
    "scikit_unordered.s2p": "TS042",
    "unordered.s1p": "TS042",
    "RCladderSP1_step.cir.s2p": "TS042",
    "test-error_5.s2p": "TS042",
    "double_option_line.s2p": "TS024",
    "no_option_line.s1p": "TS025",
    "Example20.ts": "TS016",
    "ex_3.ts": "TS073",
    "skrf_2port_3f_1nets.sdatcv": "TXT013",
}


@needs_corpus
def test_corpus_files_whose_meaning_is_certain_come_out_conforming():
    fixed, left = 0, {}
    paths = [*CORPUS.glob("touchstone/*/*"), *CORPUS.glob("citi/*/*"), *CORPUS.glob("sdatcv/*")]
    for path in paths:
        repair = vf.fix(path, dry_run=True)
        assert bool(repair.fixed) == any(one.fixable for one in vf.check(path).diagnostics), path
        try:
            before = read_quietly(path)
        except vf.FormatError:
            continue
        if not repair.ok:
            (left[path.name],) = {one.code for one in repair.diagnostics if one.severity == "error"}
        if repair.fixed:
            after = read_quietly(named(repair.content, path.name))
            assert written(after, "csv")[0] == written(before, "csv")[0], path
            assert not vf.fix(named(repair.content, path.name)).fixed, path
            fixed += 1
    assert left.items() <= IN_DOUBT.items()
    assert fixed >= 22
