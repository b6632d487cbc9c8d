"""The inspector and the report, as users work with them in Chromium."""
# ruff: noqa: F811

import struct
import sys

import numpy as np
import pytest

import vnaformats as vf
from tests.browser import browser, tab  # noqa: F401
from tests.explain.pages import MARKUP, ODD_NAME, SHOWN_NAME, inspector, show
from tests.support import EXAMPLES, run, written
from vnaformats.formats.containers.samples import example_zip

FREQUENCIES = np.arange(1, 201) * 1.25e7
BINARY = written(vf.NetworkData(FREQUENCIES, np.linspace(-1, 1, 200)), "sdatb")[0]
FAULTY = b"! \xf0\x9f\x93\xa1\n# Hz S RI R 50\n1 0.5 0.25\n2 oops 0.25\n"


def selected_source(tab):
    return "".join(tab.locator("#source :is(.digits, .text) .selected").all_text_contents())


def path_of_selection(tab):
    return tab.inner_text("#details .path")


def enter(tab, field, text):
    tab.fill(field, text)
    tab.press(field, "Enter")


def is_wider_than_window(tab):
    return tab.evaluate("document.documentElement.scrollWidth > innerWidth")


def test_field_and_bytes_select_each_other(tab, tmp_path):
    show(tab, inspector(BINARY), tmp_path)
    tab.click("#tree .name:text-is('frequency_count')")
    assert selected_source(tab) == struct.pack("<i", 200).hex()
    assert "The number of frequencies." in tab.inner_text("#details")
    assert tab.locator("#tree .name:text-is('[7]')").count() == 0

    offset = BINARY.index(struct.pack("<d", FREQUENCIES[7]))
    tab.click(f"#source .digits [data-offset='{offset + 5}']")
    assert tab.inner_text("#tree .selected .value") == "100000000.0"
    assert path_of_selection(tab) == "frequencies[7]"

    enter(tab, "#jump input", hex(offset + 8 * 190))
    assert selected_source(tab) == struct.pack("<d", FREQUENCIES[197]).hex()
    enter(tab, "#find input", "PORT_count")
    assert path_of_selection(tab) == "port_count"


def test_line_selects_its_xml_element(tab, tmp_path):
    show(tab, inspector(EXAMPLES / "load.sdatx"), tmp_path)
    tab.click("#source .label:text-is('4')")
    assert selected_source(tab) == "<Frequency>1000000000</Frequency>"
    tab.keyboard.press("ArrowDown")
    assert tab.inner_text("#tree .selected .value") == "2000000000"


def test_end_of_a_list_that_is_taller_than_a_browser_allows(tab, tmp_path):
    show(tab, inspector(BINARY), tmp_path)
    tab.evaluate("Rows.TALLEST = 1000")
    tab.set_viewport_size({"width": 900, "height": 600})
    tab.wait_for_selector("#source .label:text-is('8')")
    enter(tab, "#jump input", str(len(BINARY) - 1))
    box, cell = (tab.locator(one).bounding_box() for one in ("#source", ".digits .cursor"))
    assert box["y"] < cell["y"] < box["y"] + box["height"] - 10


def test_keyboard_reaches_everything(tab, tmp_path):
    show(tab, inspector(BINARY), tmp_path)
    steps = [
        ("Tab Tab Tab ArrowRight", "version"),
        ("Tab ArrowDown ArrowDown ArrowDown ArrowRight ArrowRight ArrowDown", "frequencies[1]"),
        ("Shift+Tab ArrowDown", "frequencies[3]"),
        ("Tab ArrowLeft ArrowLeft ArrowDown", "ports"),
        ("Home", "header"),
    ]
    for keys, path in steps:
        for key in keys.split():
            tab.keyboard.press(key)
        assert path_of_selection(tab) == path


def test_finding_is_marked_in_place_narrow_and_on_paper(tab, tmp_path):
    tab.set_viewport_size({"width": 360, "height": 700})
    show(tab, inspector(example_zip(("good.sdatb", BINARY), ("bad.s1p", FAULTY))), tmp_path)
    assert tab.inner_text("h1").endswith("!bad.s1p")
    assert tab.locator("#source .marked").all_text_contents() == ["\U0001f4e1", "oops"]
    tab.click("#findings button:has-text('TXT014')")
    assert selected_source(tab) == "2 oops 0.25"
    assert "TXT014" in tab.inner_text("#tree .selected")
    for words in ("not-a-number", "Correct the number"):
        assert words in tab.inner_text("#details")
    assert not is_wider_than_window(tab)

    tab.select_option("#files", label="good.sdatb")
    assert path_of_selection(tab) == "header"
    tab.click("#findings button:has-text('bad.s1p')")
    tab.emulate_media(media="print")
    tab.wait_for_selector("#printed table")
    for words in ("Correct the number", "option_line", "A resistance in ohms."):
        assert words in tab.inner_text("#printed")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems forbid such a name")
def test_text_stays_text_in_both_pages(tab, tmp_path):
    text = f"! {MARKUP}\x1b\u202e\n#\n1 {MARKUP} 0\n".encode() + b"! \xff\n"
    path = tmp_path / f"{ODD_NAME}.zip"
    path.write_bytes(example_zip(("<img src=x>.s1p", text)))
    for page in (inspector(path), run("check", path, "--output-format", "html").stdout):
        show(tab, page, tmp_path)
        assert tab.locator("img").count() == 0
        assert SHOWN_NAME in tab.title()
        for words in (SHOWN_NAME, "<img src=x>.s1p", f"! {MARKUP}\\x1b\\u202e"):
            assert words in tab.inner_text("body")


def test_filters_of_the_report(tab, tmp_path):
    rows = {
        "comma": "1 0,5 0,25",
        "word": "1 0 0\n2 oops 0",
        "active": "1 1.5 0",
        "both": "1 1,5 0",
    }
    for name, row in rows.items():
        (tmp_path / f"{name}.s1p").write_text(f"# Hz S RI R 50\n{row}\n")
    tab.set_viewport_size({"width": 360, "height": 700})
    show(tab, run("check", tmp_path, "--physics", "--output-format", "html").stdout, tmp_path)
    assert not is_wider_than_window(tab)

    def shown():
        names = tab.locator(".file:visible summary b").all_text_contents()
        return [name for name in rows if str(tmp_path / f"{name}.s1p") in names]

    tab.select_option("[name=severity]", "warning")
    assert shown() == ["active", "both"]
    assert tab.inner_text("#matches") == "2 findings in 2 files for: warning"
    tab.select_option("[name=rule]", "TXT012")
    assert shown() == []
    tab.select_option("[name=severity]", "")
    tab.reload()
    assert shown() == ["comma", "both"]
    tab.fill("[name=file]", "COMMA.")
    assert shown() == ["comma"]
    tab.click("#rules a:has-text('TXT014')")
    tab.wait_for_selector("#matches:has-text('TXT014')")
    assert shown() == ["word"]
    tab.select_option("[name=rule]", "")
    tab.select_option("[name=fix]", "fixable")
    assert shown() == ["comma", "both"]


def test_filter_finds_a_file_inside_a_container(tab, tmp_path):
    faulty = b"# Hz S RI R 50\n1 oops 0\n"
    (tmp_path / "kit.zip").write_bytes(example_zip(("Open.s1p", faulty), ("short.s1p", faulty)))
    files = tmp_path / "kit.zip", tmp_path / "missing.s1p"
    show(tab, run("check", *files, "--output-format", "html").stdout, tmp_path)
    assert tab.inner_text("#matches") == "2 findings in 2 files"
    tab.fill("[name=file]", "open.s1p")
    [shown] = tab.locator(".file li:visible").all_text_contents()
    assert "in Open.s1p" in shown


def test_number_in_a_later_row_is_named_with_its_fix(tab, tmp_path):
    rows = "".join(f"{row} 0,{row}25 0,{row}75\n" for row in range(1, 7))
    show(tab, inspector(f"# Hz S RI R 50\n{rows}".encode()), tmp_path)
    assert "check --fix can correct this: " in tab.inner_text("#details")
    assert tab.locator("#tree .name:text-is('S11 imaginary')").count() == 1
    tab.click("#source span:text-is('0,575')")
    assert tab.inner_text("#details .path").endswith("line 6 \u203a S11 imaginary")
