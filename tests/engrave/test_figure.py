import pytest
from lxml import etree

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.engrave.drawing import FAULT_COLOUR
from musicxml_lsp.engrave.figure import ROOMY, Box, compose, finding_figure
from musicxml_lsp.source.disk.files import load
from tests.engrave import pictures as p
from tests.scores import score

BLOCK = "@height='9'"


def picture(engraver, text, box=ROOMY):
    document = Document(text)
    return drawn(document, locate(document)[0], engraver, box)


def drawn(document, located, engraver, box=ROOMY):
    figure = finding_figure(document, located)
    return compose(engraver.engrave(figure.job), figure.timeline, box)


def extent(block):
    return float(block.get("x")), float(block.get("x")) + float(block.get("width"))


def barline(svg):
    (line,) = p.find(svg, "path", "@stroke='currentColor' and @stroke-width='1.5'")
    return float(line.get("d")[1:].split()[0])


def test_only_the_faulty_measure_is_drawn_and_only_its_faulty_note_is_red(engraver):
    svg = picture(engraver, score("d4 3/4 C5:12:half. | C5:8:half D5:6:quarter | C5:12:half."))
    assert p.glyphs(svg) == [p.G_CLEF, p.THREE, p.FOUR, p.HALF_HEAD, p.BLACK_HEAD]
    assert p.glyphs(svg, p.RED) == [p.BLACK_HEAD]
    assert "beat" not in p.words(svg)


def test_the_clef_key_and_meter_are_those_in_force(engraver):
    first = (
        "{<attributes><key><fifths>3</fifths></key><clef><sign>C</sign><line>3</line></clef></attributes>}"
    )
    second = (
        "{<attributes><key><fifths>-2</fifths></key><clef><sign>F</sign><line>4</line></clef></attributes>}"
    )
    svg = picture(engraver, score(f"d4 3/4 {first} C4:12:half. | 2/4 {second} C3:8:half | C3:6:half"))
    assert p.glyphs(svg) == [p.F_CLEF, p.FLAT, p.FLAT, p.TWO, p.FOUR, p.HALF_HEAD]


def test_what_the_measure_declares_replaces_what_was_in_force(engraver):
    clef = "{<attributes><clef><sign>C</sign><line>3</line></clef></attributes>}"
    svg = picture(engraver, score(f"d4 3/4 C4:12:half. | 2/4 {clef} C4:6:half"))
    assert p.glyphs(svg) == [p.C_CLEF, p.TWO, p.FOUR, p.HALF_HEAD]


@pytest.mark.parametrize(
    "measures", ["{0} C5:6:half", "{0} C5:8:half | C5:6:half", "{1} C5:8:half | {2} C5:6:half"]
)
def test_each_staff_has_its_own_key_and_meter(engraver, measures):
    signs = "<key{0}><fifths>{1}</fifths></key><time{0}><beats>{2}</beats><beat-type>4</beat-type></time>"
    both, lower = signs.format("", 1, 2), signs.format(' number="2"', -1, 3)
    blocks = (f"{{<attributes>{each}</attributes>}}" for each in (both + lower, both, lower))
    document = Document(score("d4 {<attributes><staves>2</staves></attributes>} " + measures.format(*blocks)))
    located = next(found for found in locate(document) if found.finding.rule.name == "duration-mismatch")
    assert p.glyphs(drawn(document, located, engraver)) == [
        *(p.G_CLEF, p.SHARP, p.TWO, p.FOUR, p.HALF_HEAD),
        *(p.F_CLEF, p.FLAT, p.THREE, p.FOUR),
    ]


def test_hidden_notes_and_rests_are_drawn_faintly(engraver):
    svg = picture(engraver, score("d4 4/4 hr:4:quarter hC5:8:half D5:6:quarter"))
    assert p.glyphs(svg, p.FAINT) == [p.QUARTER_REST, p.HALF_HEAD]


def test_a_colour_in_the_file_is_not_taken_for_a_finding(engraver):
    text = score("d4 3/4 C5:8:half D5:6:quarter").replace("<note>", f'<note color="{FAULT_COLOUR}">')
    document = Document(text)
    located = next(found for found in locate(document) if found.finding.rule.name == "duration-mismatch")
    assert p.glyphs(drawn(document, located, engraver), p.RED) == [p.BLACK_HEAD]


def test_an_overflow_is_red_from_the_barline_on(engraver):
    svg = picture(engraver, score("d4 2/4 C5:8:half D5:4:quarter hr:4:quarter <16 v2 C4:8:half"))
    assert p.glyphs(svg, p.RED) == [p.BLACK_HEAD, p.QUARTER_REST]
    assert {"voice 1", "voice 2"} <= set(p.words(svg))
    beyond = [extent(block)[0] > barline(svg) for block in p.find(svg, "rect", BLOCK)]
    assert beyond == [False, True, True, False]


def test_overlapping_notes_lie_in_two_rows_of_one_lane(engraver):
    svg = picture(engraver, score("d4 2/4 C5:8:half <4 E5:4:quarter"))
    held, late = p.find(svg, "rect", f"{BLOCK} and {p.RED}")
    assert held.get("y") != late.get("y")
    assert extent(held)[0] < extent(late)[0] < extent(held)[1]
    assert [word for word in p.words(svg) if word.startswith("voice")] == ["voice 1"]


def test_a_faulty_move_is_an_arrow(engraver):
    svg = picture(engraver, score("d4 2/4 C5:8:half <12 v2 C4:8:half"))
    assert "backup" in p.words(svg)
    assert len(p.find(svg, "path", f"@stroke='{FAULT_COLOUR}'")) == 1


def test_a_forward_that_crosses_the_barline_too_blames_no_note_of_the_next_voice(engraver):
    svg = picture(engraver, score("d4 2/4 C5:8:half >2 <10 v2 r:4:quarter r:2:eighth C4:4:quarter"))
    assert p.glyphs(svg, p.RED) and p.QUARTER_REST not in p.glyphs(svg, p.RED)


def test_a_voice_name_stays_text(engraver):
    svg = picture(engraver, score("d4 1/4 va&lt;&amp; C5:8:half"))
    assert "voice a<&" in p.words(svg)


def test_a_long_measure_is_shrunk_into_its_box(engraver):
    root = etree.fromstring(picture(engraver, score("d4 1/4 " + "C5:1:16th " * 90), Box(500, 150)))
    assert 490 <= int(root.get("width")) <= 500 and int(root.get("height")) <= 150


@pytest.mark.parametrize(
    "text", [score("d4 1/4 C5:4:quarter {<note>}"), "<score-partwise><oops></score-partwise>"]
)
def test_broken_xml_has_no_figure(text):
    document = Document(text)
    assert finding_figure(document, locate(document)[0]) is None


@pytest.mark.parametrize(
    ("name", "number"),
    [
        ("Beethoven-Piano_Sonatas-17-2", "94"),
        ("Beethoven-Piano_Sonatas-31-1", "55"),
        ("Beethoven-Piano_Sonatas-17-3", "364"),
        ("Chopin-Etudes_op_25-12", "7"),
        ("Liszt-Transcendental_Etudes-3", "97"),
        ("Beethoven-Piano_Sonatas-21-1", "97"),
        ("Beethoven-Piano_Sonatas-3-1", "232"),
    ],
)
def test_each_figure_of_the_paper_has_red_notes(engraver, corpus, name, number):
    document = Document(load(corpus / "asap" / f"{name}.mxl").text)
    located = next(found for found in locate(document) if found.slot and found.slot.number == number)
    assert p.glyphs(drawn(document, located, engraver), p.RED)


@pytest.mark.parametrize("measure", ["+C5:4:quarter", "r:4:quarter +C5:4:quarter"])
def test_a_chord_note_with_no_first_note_is_drawn(engraver, measure):
    assert p.glyphs(picture(engraver, score(f"d4 1/4 {measure}")), p.RED) == [p.BLACK_HEAD]


def test_tablature_keeps_its_frets(engraver):
    tuning = (
        "<staff-tuning line='1'><tuning-step>E</tuning-step><tuning-octave>2</tuning-octave></staff-tuning>"
    )
    details = f"<staff-details><staff-lines>6</staff-lines>{tuning}</staff-details>"
    staff = f"{{<attributes><clef><sign>TAB</sign></clef>{details}</attributes>}}"
    fret = "{<notations><technical><string>6</string><fret>3</fret></technical></notations>}"
    assert "3" in p.words(picture(engraver, score(f"d4 1/4 {staff} G2:6:quarter{fret}")))


def test_a_meter_s_symbol_stays_on_the_staves_that_have_that_meter(engraver):
    common = '<time symbol="common"><beats>4</beats><beat-type>4</beat-type></time>'
    lower = '<time number="2"><beats>3</beats><beat-type>4</beat-type></time>'
    opening = f"{{<attributes>{common}{lower}<staves>2</staves></attributes>}}"
    document = Document(score(f"d4 {opening} C5:16:whole | C5:14:whole"))
    located = next(found for found in locate(document) if found.finding.rule.name == "duration-mismatch")
    glyphs = p.glyphs(drawn(document, located, engraver))
    assert glyphs[-3:] == [p.F_CLEF, p.THREE, p.FOUR] and glyphs.count(p.FOUR) == 1
