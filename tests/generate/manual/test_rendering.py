"""Text stays text in both renderings, and examples are the same on every machine."""

import gzip
from types import SimpleNamespace

import pytest

from vnaformats.diagnostics.catalogue import all_rules
from vnaformats.generate.manual import document as doc
from vnaformats.generate.manual import markdown, website
from vnaformats.generate.manual.examples import excerpts

MARKUP = '<script>"&'


def as_markdown(block):
    page = markdown.render([doc.Page(doc.HOME, "T", "S", [block])])["README.md"]
    return page.partition("# T\n\n")[2].rstrip("\n")


def shown(failing, passing, file_name="example.s1p"):
    return excerpts(SimpleNamespace(failing=failing, passing=passing, file_name=file_name))


def test_html_escapes_every_place_that_takes_text():
    text = (
        MARKUP,
        doc.Code(MARKUP),
        doc.Strong(MARKUP),
        doc.Severity(MARKUP),
        doc.Link(MARKUP, "p", MARKUP),
    )
    blocks = [
        doc.Heading(2, text, MARKUP),
        doc.Paragraph((text, doc.Target(MARKUP))),
        doc.Listing(MARKUP),
        doc.Bullets([doc.Item(text, [doc.Item(text)])]),
        doc.Table([MARKUP], [[text]]),
    ]
    page = website.render([doc.Page("p", MARKUP, MARKUP, blocks)])["p.html"]
    assert "script" not in page.replace("&lt;script&gt;&quot;&amp;", "")


@pytest.mark.parametrize(
    ("block", "expected"),
    [
        (doc.Paragraph("<b> *a* [x](y) _z_ a_b"), r"\<b> \*a\* \[x\](y) \_z\_ a_b"),
        (doc.Paragraph("# GHz\n# S"), r"\# GHz # S"),
        (doc.Paragraph("1. first"), r"1\. first"),
        (doc.Paragraph("2.0 or 2.1."), "2.0 or 2.1."),
        (doc.Paragraph(doc.Code("a`b")), "`` a`b ``"),
        (doc.Listing("```\n<b>"), "````text\n```\n<b>\n````"),
        (doc.Table(["a|b"], [[doc.Code("c|d")]]), "| a\\|b |\n|---|\n| `c\\|d` |"),
    ],
)
def test_markdown_escapes(block, expected):
    assert as_markdown(block) == expected


def test_control_characters_in_an_example_are_spelt_out():
    failing, _ = shown("a\x1b[2J\u2212\r\nb", "a\n")
    assert failing.lines == "a\\x1b[2J\\u2212\\r\nb"
    assert "no line end" in failing.caption


def test_long_examples_are_cut_down_to_where_they_differ():
    passing = "".join(f"{k}\n" for k in range(40))
    failing, _ = shown(passing.replace("20", "twenty"), passing)
    assert failing.lines.split() == ["[...]", "18", "19", "twenty", "21", "22", "[...]"]


def test_binary_examples_are_dumped():
    failing, _ = shown(b"\0AB", lambda: b"\0AC", "example.sdatb")
    assert failing.caption == "Failing, 3 bytes, first differing at 0002:"
    assert failing.lines.split() == ["0000", "00", "41", "42", ".AB"]


def test_a_packed_file_is_shown_by_its_content_whatever_packed_it():
    fast, small = (gzip.compress(b"1 2 3\n" * 3, level, mtime=level) for level in (0, 9))
    assert fast != small
    assert shown(fast, "1\n")[0] == shown(small, "1\n")[0]
    assert shown(fast, "1\n")[0].lines == "1 2 3\n1 2 3\n1 2 3"
    cut, _ = shown(small[:-6], small)
    assert cut == ("Failing: the other example without its last 6 bytes.", "")
    assert "damaged" in shown(small[:-6], "1\n")[0].lines


@pytest.mark.parametrize(
    ("code", "fault"),
    [
        ("IVI005", '@Start = "0"'),
        ("IVI007", "not null-terminated"),
        ("IVI008", r"23 \xb0C"),
        ("IVI015", "Data -> samples.h5:/Data"),
        ("IVI020", "i float64, r float64"),
        ("BOX003", "encrypted"),
        ("BOX007", "../load.sdatb"),
        ("BOX031", "/Size 1 "),
    ],
)
def test_an_outline_shows_the_fault(code, fault):
    failing, passing = excerpts(all_rules()[code])
    assert fault in failing.lines
    assert fault not in passing.lines


def test_the_two_excerpts_of_a_rule_differ():
    alike = []
    for code, rule in all_rules().items():
        if not rule.has_examples:
            continue
        failing, passing = excerpts(rule)
        assert passing.lines, code
        if (failing.lines, failing.caption[7:]) == (passing.lines, passing.caption[7:]):
            alike.append(code)
    assert alike == []
