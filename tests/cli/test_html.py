"""The HTML report, in Chromium."""

import os
import re
import shutil
import sys
from pathlib import Path
from urllib.parse import unquote

import pytest
from playwright.sync_api import expect, sync_playwright

from musicxml_lsp.cli.reports.html import html
from musicxml_lsp.collection import illustrating
from musicxml_lsp.collection.checking import Checked
from musicxml_lsp.collection.results import FileResult, Finding, Related
from musicxml_lsp.engrave.drawing import FAULT_COLOUR, FIX_COLOUR
from tests.cli.test_formats import MESSAGE, RIGHT, WRONG
from tests.scores import score

DOUBLED = "C5:4:quarter +C5:4:quarter"
PATIENCE_MS = 120_000


@pytest.fixture(scope="module")
def browser():
    if not (path := os.environ.get("MUSICXML_BROWSER") or shutil.which("chromium")):
        pytest.skip("There is no chromium on PATH, and MUSICXML_BROWSER names no browser")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, timeout=PATIENCE_MS)


@pytest.fixture
def page(browser):
    """Offline. A script error, a breach of the page's policy or a request for another file fails the test."""
    page = browser.new_page(offline=True)
    page.set_default_timeout(PATIENCE_MS)
    complaints, requests = [], []
    page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    yield page
    page.close()
    assert complaints == []
    assert [url.rpartition("/")[2] for url in requests if not url.startswith("data:")] == ["report.html"]


@pytest.fixture
def show(run, page):
    def show(*arguments):
        result = run("check", "--format", "html", "--output", "report.html", "--jobs", "1", *arguments)
        page.goto(Path("report.html").absolute().as_uri())
        return result

    return show


def bars(page, chart):
    return [row.split() for row in page.locator(f"#{chart} button").all_inner_texts()]


def test_a_finding_has_its_place_source_lines_fixes_and_engraved_measure(show, page, write):
    assert show(write("song.musicxml", WRONG), write("clean.xml", RIGHT), "--statistics").exit_code == 1
    expect(page.locator("#totals")).to_have_text("1 error in 1 of 2 files.")
    expect(page.locator("h3")).to_have_text(MESSAGE)
    expect(page.locator(".place")).to_have_text("part P1, measure 12, voice 1, line 8")
    expect(page.locator(".number")).to_have_text([str(number) for number in range(5, 12)])
    expect(page.locator("mark")).to_have_text("<duration>6</duration>")
    expect(page.locator(".fix")).to_have_text(
        [
            re.compile(r"^Fix: Set the duration of C5 on beat 1 to 4 \(9\d%\)\. The voice"),
            re.compile("^Or: Add a dot"),
        ]
    )
    picture, fixed = (page.locator("figure img").nth(at) for at in (0, 1))
    assert FIX_COLOUR in unquote(fixed.get_attribute("src"))
    assert picture.evaluate("image => image.decode().then(() => image.naturalWidth)") > 50
    assert FAULT_COLOUR in unquote(picture.get_attribute("src"))


def test_charts_and_filters_narrow_the_list(show, page, write):
    write("all/a.xml", WRONG)
    write("all/b.xml", score(f"d4 1/4 {DOUBLED} | {DOUBLED} | C5:6:quarter"))
    show("all")
    rules = page.locator("article .rule")
    assert bars(page, "by-rule") == [["duration-mismatch", "2"], ["chord-duplicate", "2"]]
    assert bars(page, "by-score") == [["b.xml", "3"], ["a.xml", "1"]]

    page.locator("#by-rule button", has_text="duration-mismatch").click()
    expect(page.locator("article .path")).to_have_text(["a.xml", "b.xml"])
    assert bars(page, "by-score") == [["a.xml", "1"], ["b.xml", "1"]]
    page.get_by_label("Score", exact=True).select_option(label="b.xml")
    expect(rules).to_have_text(["error: duration-mismatch"])

    page.get_by_role("button", name="Clear").click()
    expect(rules).to_have_count(4)
    page.get_by_label("Errors", exact=True).uncheck()
    expect(rules).to_have_text(["warning: chord-duplicate"] * 2)
    page.get_by_label("Search").fill("Measure 2,")
    expect(page.locator("#matching")).to_have_text("1 finding")


def test_a_long_list_comes_in_pages_and_is_drawn_as_it_is_scrolled(show, page, write):
    show(write("a.xml", score("d4 1/4 " + " | ".join([DOUBLED] * 53))))
    figures = page.locator("figure")
    expect(figures).to_have_count(50)
    expect(figures.first.locator("img").first).to_be_visible()
    assert figures.last.locator("img").count() == 0
    figures.last.scroll_into_view_if_needed()
    expect(figures.last.locator("img").first).to_be_visible()
    page.get_by_role("button", name="Next").click()
    expect(page.locator(".place")).to_contain_text(["measure 51", "measure 52", "measure 53"])
    expect(page.get_by_role("button", name="Next")).to_be_disabled()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows allows no such names")
def test_markup_and_control_characters_stay_text(show, page, write):
    text = WRONG.replace('"12"', '"&lt;/script>&lt;i>{{ 1 }}\u202e"')
    text = text.replace("<duration>", "<!--</script><i>é--><duration>")
    show(write("<!--<script><i>&amp;\x1b.xml", text))
    expect(page.locator(".path")).to_have_text(r"<!--<script><i>&amp;\x1b.xml")
    expect(page.locator(".place")).to_contain_text(r"measure </script><i>{{ 1 }}\u202e")
    expect(page.locator("pre")).to_contain_text("<!--</script><i>é-->")
    assert page.locator("i").count() == 0
    assert Path("report.html").read_bytes().isascii()


def test_a_clean_collection_says_so(show, page, write):
    assert show(write("a.xml", RIGHT)).exit_code == 0
    expect(page.locator("#totals")).to_have_text("No findings in 1 file.")
    expect(page.locator("main")).to_be_hidden()


def test_a_finding_without_a_range_or_a_picture_is_listed(page):
    finding = Finding("voice-overlap", "error", "Wrong.", measure="3", related=(Related("This", None),))
    report = Path("report.html").absolute()
    report.write_text("".join(html([illustrating.Illustrated(Checked(FileResult("a.krn", (finding,))))])))
    page.goto(report.as_uri())
    expect(page.locator("article .place, h3, .related")).to_have_text(["measure 3", "Wrong.", "This"])
    assert page.locator("pre, figure").count() == 0
