"""A fix never completes, guesses or overrules, and never changes what a comment says."""

import codecs
import itertools
import re
import sys
import unicodedata

import pytest

import vnaformats as vf
from tests.support import named, random_network, read_quietly, written
from vnaformats.formats.core.fixing import text_fixes
from vnaformats.formats.core.fixing.fix import Fix
from vnaformats.formats.core.registry import FORMATS
from vnaformats.formats.touchstone import fixes as touchstone_fixes
from vnaformats.parsing.text import rules as text_rules

pytestmark = pytest.mark.filterwarnings("ignore::vnaformats.NoticeWarning")

NOISE = vf.Noise([0.7e9, 1.9e9], [0.8, 1.1], [0.3, 0.2], [40, -70], [11.0, 17.0], z_ref=75)
NETWORK = random_network(z_ref=75, noise=NOISE, comments=["bias 3 V"])
WITH_FIXES = [
    (format, version)
    for format in FORMATS.values()
    if format.codec.fixes
    for version in format.codec.holds
]
every_format = pytest.mark.parametrize(
    ("format", "version"), WITH_FIXES, ids=[f"{one.name} {v}" for one, v in WITH_FIXES]
)


def whole_file(format, version, network=NETWORK):
    return written(network, format.name, version=version)[0]


def fixed(content, format, **options):
    return vf.fix(content, format=format.name, **options).content or content


def as_saved_badly(lines):
    """The lines as they are, with a fault that has a fix, and with each line left out in turn."""
    yield lines
    yield [b"Measured on Monday\n", *lines]
    yield [codecs.BOM_UTF8 + lines[0], *lines[1:]]
    for index in range(len(lines)):
        yield lines[:index] + lines[index + 1 :]


def has_fault(content, format):
    found = vf.check(content, format=format.name).diagnostics
    return any(one.severity != "note" for one in found)


def numbers_of(model):
    return written(model, "csv")[0]


@every_format
def test_a_cut_that_shows_is_never_hidden(format, version):
    lines = whole_file(format, version).splitlines(keepends=True)
    shown = 0
    for count in range(1, len(lines)):
        for cut in (lines[:count], [*lines[:count], lines[count][:-4]]):
            if not has_fault(b"".join(cut), format):
                continue
            shown += 1
            conforms = vf.check(b"".join(cut), format=format.name).ok
            for content in map(b"".join, itertools.islice(as_saved_badly(cut), 9)):
                repair = vf.fix(content, format=format.name)
                if repair.fixed:
                    assert repair.diagnostics, content
                    # Version 2.0 conforms without its end, and has only a warning of it.
                    assert conforms or not repair.ok or version == "2.0", content
    assert shown


@every_format
def test_data_and_comments_stay_whichever_line_is_missing(format, version):
    repairs = 0
    for lines in as_saved_badly(whole_file(format, version).splitlines(keepends=True)):
        content = b"".join(lines)
        if (after := fixed(content, format)) != content:
            repairs += 1
            first, second = (read_quietly(one, format=format.name) for one in (content, after))
            assert numbers_of(first) == numbers_of(second)
            assert (b"bias 3 V" in content) == (b"bias 3 V" in after)
    assert repairs >= 2


@pytest.mark.parametrize("keyword", ["[Number of Frequencies]", "[Number of Noise Frequencies]"])
@pytest.mark.parametrize("version", ["2.0", "2.1"])
def test_rows_are_counted_only_in_a_file_that_has_its_end(keyword, version):
    whole = whole_file(FORMATS["touchstone"], version)
    uncounted = re.sub(re.escape(keyword.encode()) + rb".*\n", b"", whole)
    assert not vf.fix(uncounted).diagnostics
    assert not vf.fix(uncounted.replace(b"[End]\n", b"")).fixed


FIELDS = {"unit": ("GHz", "Hz"), "format": ("MA", "DB"), "reference": ("R 75", "R 50")}
ROWS = ["1 0.4 10\n2 0.3 20\n", "1 0.4 10\n2 -0.0001 20\n", "1e9 -20 45\n2e9 -18 12\n"]


@pytest.mark.parametrize("rows", ROWS)
@pytest.mark.parametrize("junk", ["", "x"])
def test_an_assumption_never_replaces_a_stated_field(rows, junk):
    for chosen in itertools.product([False, True], repeat=len(FIELDS)):
        stated = [words[0] for words, has in zip(FIELDS.values(), chosen, strict=True) if has]
        content = f"# S {junk} {' '.join(stated)}\n{rows}"
        for assumed in itertools.product(*FIELDS.values()):
            repair = vf.fix(named(content, "a.s1p"), assume=" ".join(assumed))
            assert all(word in (repair.content.decode() or content) for word in stated)
            assert bool(repair.notices) == (not set(stated) <= set(assumed))


@pytest.mark.parametrize("heading", ["freq[MHz] re:S11 im:S11", "# MHz S RI R 50"])
@pytest.mark.parametrize("assumed", ["MHz RI", "GHz RI", "MHz MA", "MHz DB"])
def test_an_assumption_never_overrules_a_heading(heading, assumed):
    repair = vf.fix(named(f"! {heading}\n1 0.1 0.2\n", "a.s1p"), assume=assumed)
    assert bool(repair.fixed) == (assumed == "MHz RI") != bool(repair.notices)


def comment_after_fixing(comment):
    return vf.fix(b"! " + comment + b"\n# GHz S RI R 50\n1 0.5 0\n").content.split(b"\n")[0][2:]


def test_a_sign_is_never_replaced_by_the_sign_that_it_negates():
    characters = map(chr, range(0x80, sys.maxunicode // 16))
    negated = [one for one in characters if "\u0338" in unicodedata.normalize("NFD", one)]
    comment = " ".join(f"a{sign}b {sign}" for sign in negated)
    assert len(negated) > 40
    assert comment_after_fixing(comment.encode()).decode("unicode_escape") == comment


@pytest.mark.parametrize("encoding", ["utf-8", "cp1250", "cp1251", "cp1252", "cp1253"])
def test_a_unit_never_becomes_another_unit(encoding):
    letters = bytes(range(0xC0, 0x100)).decode(encoding.replace("utf-8", "cp1252"), "ignore")
    for unit in (f"{prefix}{letter}" for prefix in ("", "m") for letter in letters):
        if unit.isalpha() and "\xdf" not in unit:
            assert b"\\" in comment_after_fixing(f"Vd = 3 {unit}".encode(encoding))


@pytest.mark.parametrize("careless", [b"! 23 degF", b"! 32 degC", b"!", b""])
def test_a_fix_that_changes_a_comment_is_not_kept(careless, monkeypatch):
    def edit(draft):
        draft.data = careless + draft.data[draft.data.index(b"\n") :]

    content = "! 23 \xb0C\n# GHz S RI R 50\n1 0.5 0\n".encode()
    for fix, is_kept in ((text_fixes.ASCII, True), (Fix(text_rules.NOT_ASCII, "", edit), False)):
        monkeypatch.setattr(
            touchstone_fixes, "FIXES", touchstone_fixes.FIXES._replace(fixes=(fix,))
        )
        assert bool(vf.fix(content).fixed) == is_kept


def test_a_fix_that_hides_a_cut_is_not_kept(monkeypatch):
    def edit(draft):
        draft.data = draft.data.removeprefix(codecs.BOM_UTF8) + b"[End]\n"

    content = codecs.BOM_UTF8 + whole_file(FORMATS["touchstone"], "2.1").replace(b"[End]\n", b"")
    assert vf.fix(content).fixed
    careless = touchstone_fixes.FIXES._replace(fixes=(Fix(text_rules.ENCODING, "", edit),))
    monkeypatch.setattr(touchstone_fixes, "FIXES", careless)
    assert not vf.fix(content).fixed
