"""The HTML report, in Chromium."""

import os
import re
import shutil
import sys
from pathlib import Path
from urllib.parse import unquote

import pytest
from click.testing import CliRunner
from playwright.sync_api import expect, sync_playwright

from musicxml_lsp.cli.main import commands
from musicxml_lsp.cli.reports.html import html
from musicxml_lsp.collection import illustrating
from musicxml_lsp.collection.checking import Checked
from musicxml_lsp.collection.results import FileResult, Finding, Related
from musicxml_lsp.engrave.drawing import FAULT_COLOUR, FIX_COLOUR
from tests.cli.test_formats import MESSAGE, RIGHT, WRONG
from tests.scan.printing import encoded, printed, tune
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
    expect(page.locator(".place")).to_have_text("Measure 12, voice 1, line 8")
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
    assert bars(page, "by-rule") == [["chord-duplicate", "2"], ["duration-mismatch", "2"]]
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
    show(write("a.xml", score("d4 1/4 " + " | ".join([DOUBLED] * 53))), "--all")
    figures = page.locator("figure")
    expect(figures).to_have_count(50)
    expect(figures.first.locator("img").first).to_be_visible()
    assert figures.last.locator("img").count() == 0
    figures.last.scroll_into_view_if_needed()
    expect(figures.last.locator("img").first).to_be_visible()
    page.get_by_role("button", name="Next").click()
    expect(page.locator(".place")).to_contain_text(["Measure 51", "Measure 52", "Measure 53"])
    expect(page.get_by_role("button", name="Next")).to_be_disabled()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows allows no such names")
def test_markup_and_control_characters_stay_text(show, page, write):
    text = WRONG.replace('"12"', '"&lt;/script>&lt;i>{{ 1 }}\u202e"')
    text = text.replace("<duration>", "<!--</script><i>é--><duration>")
    show(write("<!--<script><i>&amp;\x1b.xml", text))
    expect(page.locator(".path")).to_have_text(r"<!--<script><i>&amp;\x1b.xml")
    expect(page.locator(".place")).to_contain_text(r"Measure </script><i>{{ 1 }}\u202e")
    expect(page.locator("pre")).to_contain_text("<!--</script><i>é-->")
    assert page.locator("i").count() == 0
    assert Path("report.html").read_bytes().isascii()


def test_a_clean_collection_says_so(show, page, write):
    assert show(write("a.xml", RIGHT)).exit_code == 0
    expect(page.locator("#totals")).to_have_text("No findings in 1 file.")
    expect(page.locator("main")).to_be_hidden()


def test_a_finding_without_a_range_or_a_picture_is_listed(page):
    finding = Finding(
        "voice-overlap", "error", "Wrong.", measure="3", measure_index=2, related=(Related("This", None),)
    )
    report = Path("report.html").absolute()
    report.write_text("".join(html([illustrating.Illustrated(Checked(FileResult("a.krn", (finding,))))])))
    page.goto(report.as_uri())
    expect(page.locator("article .place, h3, .related")).to_have_text(["Measure 3", "Wrong.", "This"])
    assert page.locator("pre, figure").count() == 0


def open_findings(page, *findings, parts=()):
    report, checked = Path("report.html").absolute(), Checked(FileResult("a.xml", findings), parts=parts)
    report.write_text("".join(html([illustrating.Illustrated(checked)])))
    page.goto(report.as_uri())


def test_a_habit_counts_under_each_of_its_rules(page):
    rules = ["measure-overflow", "voice-overlap", "voice-overlap"]
    open_findings(page, *(Finding(rule, "error", "Wrong.", habit="one") for rule in rules))
    assert bars(page, "by-rule") == [["voice-overlap", "2"], ["measure-overflow", "1"]]
    page.locator("#by-rule button", has_text="voice-overlap").click()
    expect(page.locator("article")).to_have_count(1)
    expect(page.locator("#matching")).to_have_text("2 findings")


def test_parts_go_by_their_names_and_words_are_found_in_any_order_also_after_a_reload(browser):
    page = browser.new_page()
    places = [("P1", "2"), ("P2", "2"), ("P2", "21")]
    findings = [Finding("voice-overlap", "error", "Too long.", part, at, int(at), "2") for part, at in places]
    open_findings(page, *findings, parts=(("P1", "Viola"), ("P2", "Flûte")))
    page.get_by_label("Search").fill("long flute measure 2")
    page.get_by_label("Hints").uncheck()
    page.get_by_label("Rule", exact=True).select_option("voice-overlap")
    for _ in range(2):
        expect(page.locator(".place")).to_have_text(["Measure 2, Flûte, voice 2"])
        expect(page.get_by_label("Hints")).not_to_be_checked()
        expect(page.get_by_label("Rule", exact=True)).to_have_value("voice-overlap")
        page.reload()
    page.close()


def test_the_scan_beside_a_score_frames_each_measure_and_a_click_corrects_it(show, page, write):
    printed(music := tune(9), [4, 5]).save("a.pdf")
    show(write("a.xml", encoded(music, wrong=(5, 7))))
    expect(page.locator(".scan p").first).to_contain_text("Page 1 of 1, system 2.")
    sheet = page.locator(".sheet").first.bounding_box()

    def frames():
        boxes = [each.bounding_box() for each in page.locator(".frame").all()]
        return [int(5 * (box["x"] + box["width"] / 2 - sheet["x"]) / sheet["width"]) for box in boxes]

    assert frames() == [1, 3]
    page.locator(".sheet").first.click(position={"x": sheet["width"] / 2, "y": 20})
    assert frames() == [2, 4]

    page.set_viewport_size({"width": 375, "height": 700})
    page.locator("figure").first.scroll_into_view_if_needed()
    before, after = (page.locator("figure img").nth(at).bounding_box() for at in (0, 1))
    assert after["y"] >= before["y"] + before["height"]
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_a_score_from_standard_input_is_found_in_its_scan(tmp_path):
    printed(music := tune(9), [4, 5]).save(scan := tmp_path / "a.png")
    arguments = ["check", "-", "--format", "html", "--scan", str(scan)]
    result = CliRunner().invoke(commands, arguments, input=encoded(music, wrong=(5,)))
    assert (result.stderr, "Page 1 of 1, system 2" in result.stdout) == ("", True)


def test_a_parts_name_stays_text(page):
    name = '</script><i onclick="x">{{ 1 }}&amp;'
    open_findings(
        page, Finding("voice-overlap", "error", "Too long.", "P1", "2", 2), parts=(("P1", name), ("P2", "B"))
    )
    page.get_by_label("Search").fill("</script>")
    expect(page.locator(".place")).to_contain_text("</script><i onclick")
    assert page.locator("i").count() == 0


def test_a_damaged_scan_is_named_and_the_check_goes_on(show, run, page, write):
    result = show(write("a.xml", WRONG), "--scan", write("b.pdf", "%PDF-1.4"))
    message = "b.pdf is damaged, and cannot be read as a PDF."
    assert (result.exit_code, result.stderr) == (1, f"Warning: {message}\n")
    expect(page.locator(".problem, h3")).to_have_text([message, MESSAGE])
    as_text = run("check", "a.xml", "--scan", "b.pdf")
    assert (as_text.exit_code, message in as_text.stderr, MESSAGE in as_text.stdout) == (1, True, True)
