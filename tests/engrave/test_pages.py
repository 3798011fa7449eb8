import re

import pytest
from lxml import etree

from musicxml_lsp.check.document import Document
from musicxml_lsp.engrave.drawing import SVG, parse, redraw
from musicxml_lsp.engrave.engraver import Engraving
from musicxml_lsp.engrave.excerpts.excerpt import NoteId
from musicxml_lsp.engrave.excerpts.rewriting import rewrite
from musicxml_lsp.engrave.pages import Pages
from musicxml_lsp.source.edits import Edit
from tests.engrave import pictures as p
from tests.scores import score

FORTY = "d4 1/4 " + " | ".join(["C5:4:quarter"] * 40)


def checked(text):
    document = Document(text)
    document.score.refresh()
    return document


def page_svg(engraver, text, page=0):
    return engraver.engrave(Engraving(Pages(checked(text)).excerpt(page), 800)).svg()


def note_ids(svg):
    return re.findall(r'id="(note-[\d-]+)"', svg)


def test_every_note_of_every_part_is_on_one_page(engraver):
    text = score(FORTY, FORTY)
    assert len(Pages(checked(text))) == 3
    drawn = [NoteId.parse(name)[:2] for page in range(3) for name in note_ids(page_svg(engraver, text, page))]
    assert sorted(drawn) == [(part, measure) for part in range(2) for measure in range(40)]


def test_a_later_page_restates_the_clef_but_not_the_meter(engraver):
    signs = [set(p.glyphs(page_svg(engraver, score(FORTY), page))) for page in (0, 1)]
    assert [(p.G_CLEF in shown, p.FOUR in shown) for shown in signs] == [(True, True), (True, False)]


def test_an_edit_changes_its_own_page_alone():
    text = score(FORTY)
    document = checked(text)
    before = [Pages(document).excerpt(page) for page in range(3)]
    at = text.index("<step>C", text.index('number="20"')) + len("<step>")
    document.edit(Edit(at, at + 1, "D"))
    document.score.refresh()
    assert [Pages(document).excerpt(page) == before[page] for page in range(3)] == [True, False, True]


def test_a_timewise_score_is_drawn_like_a_partwise_one(engraver):
    partwise = score("d4 1/4 C5:4:quarter")
    timewise = re.sub(r'(<part id="P1">)\s*(<measure[^>]*>)', r"\2\1", partwise).replace(
        "partwise", "timewise"
    )
    timewise = re.sub(r"</measure>\s*</part>", "</part></measure>", timewise)
    assert page_svg(engraver, timewise) == page_svg(engraver, partwise)


def test_a_broken_measure_is_left_empty(engraver):
    svg = page_svg(engraver, score("d4 1/4 C5:4:quarter | {<note>} | C5:4:quarter"))
    assert note_ids(svg) == ["note-0-0-2", "note-0-2-0"]


def test_an_octave_line_that_runs_off_the_page_ends_with_it():
    line = '{<direction><direction-type><octave-shift type="down"/></direction-type></direction>}'
    xml = rewrite(Pages(checked(score(f"{line} {FORTY}"))).excerpt(0), bare=False).xml
    assert etree.fromstring(xml).xpath("//measure[last()]//octave-shift/@type") == ["stop"]


def test_words_of_the_score_stay_text(engraver):
    markup = "<script>a</script>&"
    escaped = markup.replace("&", "&amp;").replace("<", "&lt;")
    direction = f"{{<direction><direction-type><words>{escaped}</words></direction-type></direction>}}"
    svg = page_svg(
        engraver, score(f"d4 1/4 {direction} C5:4:quarter{{<lyric><text>{escaped}</text></lyric>}}")
    )
    assert p.words(svg).count(markup) == 2
    assert p.find(svg, "script") == []


def test_nothing_but_drawing_is_kept_of_an_svg():
    inside = (
        '<script>a</script><a href="b"><path/></a><use href="c.svg#d" onclick="e" fill="url(#f)" id="g"/>'
    )
    svg = f'<svg xmlns="{SVG}" width="1px" height="1px"><svg viewBox="0 0 1 1">{inside}</svg></svg>'
    body = etree.fromstring(redraw(parse(svg), (), {}, with_ids=True).body)
    assert [(element.tag, element.items()) for element in body] == [("use", [])]


@pytest.mark.parametrize("page", [0, 1])
def test_a_slur_over_a_page_break_shows_on_both_pages(engraver, page):
    start, stop = (
        f'C5:4:quarter{{<notations><slur type="{end}"/></notations>}}' for end in ("start", "stop")
    )
    svg = page_svg(engraver, score("d4 1/4 " + "C5:4:quarter | " * 15 + f"{start} | {stop}"), page)
    assert len(p.find(svg, "path", f"parent::*[starts-with(@id, 'sign-0-{15 + page}-')]")) == 1
    assert len(note_ids(svg)) == [16, 1][page]


def test_a_metronome_mark_needs_no_font_with_notes(engraver):
    kinds = (
        "<words>Slow (</words>",
        "<metronome><beat-unit>half</beat-unit><per-minute/></metronome>",
        "<words>48)</words>",
    )
    mark = "".join(f"<direction-type>{kind}</direction-type>" for kind in kinds)
    svg = page_svg(engraver, score(f"d4 1/4 {{<direction>{mark}</direction>}} C5:4:quarter"))
    assert "".join("".join(p.words(svg)).split()) == "Slow(=48)"
    assert len(p.find(svg, "ellipse", "@fill='none'")) == 1


def test_a_chord_whose_notes_each_have_beams_loses_no_note(engraver):
    chords = (
        f'{note}:2:eighth*3:2{bracket}{{<beam number="1">{end}</beam>}}'
        for end, brackets in (("begin", "[ "), ("continue", "  "), ("end", "] "))
        for note, bracket in zip(("C5", "+E5"), map(str.strip, brackets), strict=True)
    )
    assert len(note_ids(page_svg(engraver, score(f"d6 2/4 {' '.join(chords)} r:6:quarter")))) == 7


def test_dense_music_has_shorter_pages():
    dense = "d8 8/4 " + " | ".join(["C5:1:32nd " * 64] * 16)
    assert [Pages(checked(score(each))).size for each in (FORTY, dense)] == [16, 4]
