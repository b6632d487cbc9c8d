"""The site as its readers use it: in Chromium, from files, and without a network."""

# ruff: noqa: F811

import re

import pytest

from tests.browser import browser, tab  # noqa: F401
from tests.support import run

# It has no descriptions, and its literals look like markup.
OWN_GRAMMAR = r"""
start: item+
item: "SET"i NAME "=" value ";" | STOP
value: NAME | "</svg><img src=x onerror=alert(1)>"
STOP: /<b>Stop[ _]here/
NAME: /[a-z]+/
%ignore " "
"""
LABEL_SIZES = """labels => labels.filter((one) => one.getBoundingClientRect().width)
    .map((one) => parseFloat(getComputedStyle(one).fontSize) * one.getScreenCTM().a)"""
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


@pytest.fixture(scope="module")
def folder(browser, site, tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    for name, content in site.items():
        (folder / name).write_text(content, "utf-8")
    (grammar := folder / "own.lark").write_text(OWN_GRAMMAR)
    assert run("docs", folder / "own", "--html", "--grammar", grammar).exit_code == 0
    return folder


@pytest.fixture
def visit(tab, folder):
    def visit(address, width=1280):
        tab.set_viewport_size({"width": width, "height": 800})
        tab.goto(f"{folder.as_uri()}/{address}")

    return visit


def results(tab, query=None):
    if query is not None:
        tab.fill("input[name=q]", query)
    return tab.eval_on_selector_all("#results a", "links => links.map(a => a.getAttribute('href'))")


def style(tab, selector, name):
    return tab.eval_on_selector(selector, f"one => getComputedStyle(one).{name}")


def is_highlighted(tab, selector):
    return style(tab, selector, "backgroundColor") != "rgba(0, 0, 0, 0)"


def test_a_box_spells_its_keyword_and_leads_to_its_definition(tab, visit):
    visit("text-touchstone.html")
    assert "[Version] 2.1" in tab.inner_text("main")
    tab.locator("svg a:visible", has_text="number_of_ports").first.locator("rect").click(
        position={"x": 3, "y": 3}
    )
    assert tab.url.endswith("#production-number_of_ports")
    tab.locator("svg a:visible", has_text='"[Number of Ports]"').locator("text").click()
    assert tab.inner_text("tr:has(:target)").startswith("NUMBER_OF_PORTS")
    assert is_highlighted(tab, "tr:has(:target)")


def test_narrow_windows_cut_nothing_off(tab, visit):
    visit("text-touchstone.html", 390)
    assert min(tab.eval_on_selector_all("svg text", LABEL_SIZES)) > 10
    assert tab.evaluate(OVERFLOW) == 0
    tab.click("text=All pages")
    tab.click("nav >> text=sdatb:")
    for width in (390, 768, 1280):
        tab.set_viewport_size({"width": width, "height": 800})
        edges = "cells => cells.map(one => one.getBoundingClientRect().right)"
        assert 0 < max(tab.eval_on_selector_all("td[data-label=Meaning]", edges)) <= width
        assert tab.evaluate(OVERFLOW) == 0


def test_search_puts_the_main_section_first(tab, visit):
    visit("search.html")
    expected = {
        "TS040:": "rules-ts.html#ts040",
        "a.s2p:7:1: error TS040 this row has 8 numbers": "rules-ts.html#ts040",
        '"mixed mode"': "text-touchstone.html#production-mixed_mode_order",
        "reference impedance": "text-touchstone.html#production-reference",
        "[Number of Ports]": "text-touchstone.html#production-number_of_ports",
        "IVI": "hdf5-ivi.html",
        "s2p": "text-touchstone.html",
        "dB": "text-touchstone.html#terminal-db",
        "errata": "errata.html",
        "tuchstone": "text-touchstone.html",
    }
    assert {query: results(tab, query)[0] for query in expected} == expected
    assert "similar words" in tab.inner_text("#status")
    assert results(tab, "<qqqq/>") == []
    assert "Try another word" in tab.inner_text("#status")


def test_back_shows_the_last_query_with_its_results(tab, visit):
    visit("index.html")
    tab.fill("input[name=q]", "noise")
    tab.keyboard.press("Enter")
    tab.wait_for_selector("#results a")
    first, second = results(tab), results(tab, "checksum")
    tab.click("#results a")
    tab.wait_for_url(re.compile(second[0]))
    tab.go_back()
    assert tab.input_value("input[name=q]") == "checksum"
    assert results(tab) == second != first


def test_the_sidebar_is_a_few_keys_away(tab, visit):
    visit("text-touchstone.html")
    for _ in range(4):
        tab.keyboard.press("Tab")
    assert tab.locator("nav a:focus").count() == 1


@pytest.mark.parametrize("width", [390, 1280])
def test_the_headings_of_the_table_of_formats_stay_in_view(tab, visit, width):
    visit("holds.html", width)
    tab.eval_on_selector(".matrix tbody tr:last-child", "row => row.scrollIntoView(false)")
    assert tab.locator(".matrix th").first.bounding_box()["y"] >= -1
    assert tab.evaluate(OVERFLOW) == 0


def test_links_lead_to_a_highlighted_section(tab, visit):
    visit("binary-sdatb.html")
    tab.click("main a:text-is('errata')")
    assert tab.inner_text(":target") == "METAS VNA Tools: binary formats"
    assert is_highlighted(tab, ":target")
    visit("formats.html")
    tab.click("tr:has(#sdatb) a:text-is('3')")
    assert tab.inner_text(":target") == "sdatb, version 3"
    visit("binary-vdatb.html#vnaparameter-version-4")  # it shares its table with 3 and 5
    assert is_highlighted(tab, "h4:has(:target)")


def test_a_grammar_of_a_user_has_the_same_pages_and_stays_text(tab, visit):
    tab.emulate_media(color_scheme="dark")
    visit("own/index.html", 390)
    fill, ink = (
        [int(one) for one in re.findall(r"\d+", style(tab, selector, "fill"))]
        for selector in ("svg rect", "svg text")
    )
    assert max(fill) < 100 < 200 < min(ink)
    assert tab.locator("main :is(img, b)").count() == 0
    tab.locator("svg a:visible", has_text='"<b>Stop here"').locator("text").click()
    assert tab.url.endswith("#terminal-stop")
    visit("own/search.html")
    assert results(tab, "onerror img")
    assert tab.locator("main :is(img, b)").count() == 0
    assert results(tab, "GRM001:")[0] == "rules-grm.html#grm001"
