"""Edits keep frets, drums, figures, cues, microtones, offsets and measure repeats right."""

from pathlib import Path

import pytest
from lxml import etree

from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.engrave.performance import as_written, perform
from musicxml_lsp.engrave.revision import revise
from musicxml_lsp.refactor.catalogue import plans_named
from musicxml_lsp.source.edits import Span
from tests.refactor.asking import edited, marked, selection_of
from tests.refactor.series import faults
from tests.scores import score

CASES = Path(__file__).parents[1] / "cases" / "edits"
H, Q, E = "8:half", "4:quarter", "2:eighth"


def case(name):
    return (CASES / f"{name}.musicxml").read_text("utf-8")


def at_note(text, ordinal):
    start = -1
    for _ in range(ordinal + 1):
        start = min(at for tag in ("<note>", "<note ") if (at := text.find(tag, start + 1)) >= 0)
    return text, Span(start, start)


def after(text, name, ordinal):
    result = edited(*at_note(text, ordinal), name)[1]
    assert faults(selection_of(result, Span(0, 0)).document) == []
    return result


def values(text, path):
    return " ".join(etree.fromstring(text.encode()).xpath(path))


def stops(text):
    return values(text, "//step/text() | //octave/text() | //string/text() | //fret/text()")


def played(text):
    document = selection_of(text, Span(0, 0)).document
    tones = perform(revise(document, document.score.parts, 0, 2), as_written, 60).tones
    return [(tone.key, round(tone.held, 2)) for tone in tones if tone.held and not tone.silent]


def test_a_cue_note_stays_silent_as_a_grace_note():
    text = after(case("cue-grace"), "grace", 0)
    assert "<grace/><cue/>" in text and played(text) == []


def test_a_note_of_cue_size_sounds_through_a_split():
    text = after(case("cue-size-split"), "splitMeasure", 2)
    assert "<cue/>" not in text and values(text, "//type/@size | //tie/@type") == "start cue stop cue"
    assert played(text) == played(case("cue-size-split")) == [(67, 4), (64, 2), (57, 2)]


def test_a_tied_half_keeps_its_drum():
    text = after(case("drum-split-measure"), "splitMeasure", 2)
    assert values(text, "//note[tie]/instrument/@id | //note[tie]/notehead/text()") == "P1-I50 x P1-I50 x"


def test_a_tied_half_keeps_its_string():
    text = after(case("tab-split-measure"), "splitMeasure", 2)
    assert stops(text) == "G 4 1 3 E 2 6 0 G 4 1 3 A 2 5 0"


@pytest.mark.parametrize(
    ("name", "ordinal", "expected"),
    [
        ("stepDown", 0, "D 4 2 3 G 4 1 3 A 4 1 5"),
        ("stepUp", 0, "F 4 1 1 G 4 1 3 A 4 1 5"),
        ("octaveDown", 1, "E 4 1 0 G 3 3 0 A 4 1 5"),
        ("rest", 2, "E 4 1 0 G 4 1 3 G 4 1 3 A 4 1 5"),
        ("joinChord", 0, "E 4 1 0 G 4 2 8 A 4 1 5"),
    ],
)
def test_tablature_stays_playable(name, ordinal, expected):
    assert stops(after(case("tab-open-string-down"), name, ordinal)) == expected


def test_a_note_in_tablature_is_drawn_on_its_string():
    heights = (
        values(after(case("tab-open-string-down"), name, 0), "//@default-y")
        for name in ("stepUp", "stepDown")
    )
    assert list(heights) == ["0 0", "0"]


def test_frets_follow_the_octave_in_which_the_guitar_is_written():
    text = case("tab-open-string-down").replace("<octave>4", "<octave>5")
    assert stops(after(text, "stepDown", 0)).startswith("D 5 2 3")


def test_the_first_note_of_tablature_is_an_open_string_at_the_capo():
    tuning = (
        '<staff-tuning line="1"><tuning-step>E</tuning-step><tuning-octave>4</tuning-octave></staff-tuning>'
    )
    staff = f"<clef><sign>TAB</sign></clef><staff-details><staff-lines>1</staff-lines>{tuning}<capo>2</capo></staff-details>"
    title, text = edited(*marked(f"d4 1/4 {{<attributes>{staff}</attributes>}} ‸r:{Q}"), "rest")
    assert (title, stops(text)) == ("Turn the rest into F♯4", "F 4 1 0")


@pytest.mark.parametrize(
    ("source", "name", "ordinal", "reason"),
    [
        ("tab-split-measure", "stepDown", 1, "No string has a fret for D2"),
        ("figured-halve", "joinChord", 0, "Both notes have figured bass"),
        ("figured-join", "grace", 1, "Figured bass needs a note"),
    ],
)
def test_what_cannot_be_played_is_refused(source, name, ordinal, reason):
    with pytest.raises(Unfit, match=reason):
        plans_named(selection_of(*at_note(case(source), ordinal)), name)


def test_the_durations_of_figures_follow_their_note():
    once = after(case("figured-halve"), "halve", 0)
    counts = "//divisions/text() | //duration/text()"
    assert values(once, counts) == "2 1 1 2 2 4"
    assert values(after(once, "halve", 0), counts) == "4 1 1 2 2 4 8"


def test_a_figure_joins_the_chord_with_its_note():
    text = after(case("figured-join"), "joinChord", 0)
    assert values(text, "//figure-number/text() | //step/text()") == "6 E F G"


def test_a_step_takes_the_microtone_of_the_key():
    title, text = edited(*at_note(case("koma-key-step-up"), 0), "stepUp")
    assert title == "Move A4 up a step, to B(-0.2264)4"
    assert values(text, "//alter/text() | //accidental/text()") == "-0.2264"


def test_reduced_divisions_count_an_offset():
    text = after(case("reduce-offset"), "reduceDivisions", 0)
    assert values(text, "//divisions/text() | //offset/text() | //duration/text()") == "3 1 12"


@pytest.mark.parametrize(
    ("name", "ordinal", "expected"),
    [
        ("stepUp", 0, "D start D stop G"),
        ("stepUp", 1, "C D G"),
        ("insertMeasureAfter", 0, "C C G"),
        ("insertMeasureAfter", 1, "C start C stop G"),
        ("duplicateMeasure", 1, "C start C C stop G"),
        ("deleteMeasure", 0, "C G"),
        ("deleteMeasure", 1, "C G"),
        ("joinMeasures", 1, "C C G"),
    ],
)
def test_a_measure_repeat_stays_true(name, ordinal, expected):
    text = after(case("measure-repeat-pitch"), name, ordinal)
    assert values(text, "//step/text() | //measure-repeat/@type") == expected


def test_a_blank_repetition_gets_its_notes_when_its_model_goes():
    sign = '{{<attributes><measure-style><measure-repeat type="{}">1</measure-repeat></measure-style></attributes>}}'
    before = f"d4 1/4 D5:{Q} | ‸C5:{Q} | {sign.format('start')} r:{Q} | r:{Q}"
    assert edited(*marked(before), "deleteMeasure")[1] == score(
        f"d4 1/4 D5:{Q} | C5:{Q} | {sign.format('start')} r:{Q}"
    )


notations = "{{<notations>{}</notations>}}".format
words = "{{<direction><direction-type><words>dolce</words></direction-type>{}</direction>}}".format
figure = "{{<figured-bass><figure><figure-number>{}</figure-number></figure><duration>{}</duration></figured-bass>}}".format
FERMATA = notations("<fermata/>")
lift = '{{<direction><direction-type><pedal type="stop"/></direction-type>{}</direction>}}'.format
EARLIER = '<offset sound="yes">-2</offset>'
DOTTED = '{<barline location="middle"><bar-style>dotted</bar-style></barline>}'


@pytest.mark.parametrize(
    ("name", "before", "expected"),
    [
        ("rest", f"‸C5:{H} +E5:{H}{FERMATA}", f"r:{H}{FERMATA}"),
        ("double", f"‸C5:{Q} {words('')} r:{Q}", f"""C5:{H} {words('<offset sound="yes">-4</offset>')}"""),
        ("joinChord", f"‸C5:{Q} {DOTTED} E5:{Q}", f"C5:{Q} +E5:{Q} {DOTTED} r:{Q}"),
        ("dot", f"‸C5:{Q} {lift('')} r:{Q}", f"C5:6:quarter. {lift(EARLIER)} r:{E}"),
        ("double", f"‸C5:{E} D5:{E} {lift('')} r:{Q}", f"C5:{Q} D5:{E} {lift('')} r:{E}"),
        ("voice", f"C5:{Q} {figure(6, 4)} ‸D5:{Q}", f"C5:{Q} r:{Q} <4 v2 {figure(6, 4)} D5:{Q}"),
    ],
)
def test_marks_signs_and_figures_stay_with_their_music(name, before, expected):
    assert edited(*marked(f"d4 2/4 {before}"), name)[1] == score(f"d4 2/4 {expected}")


def test_a_split_deals_out_figures_and_what_ends_a_note():
    marks = notations("<articulations><accent/><breath-mark/></articulations><fermata/>")
    before = f"d4 2/4 {figure(4, 6)} {figure(3, 2)} C3:{H}{marks} <8 v2 C5:{Q} ‸D5:{Q}"
    first, second = etree.fromstring(edited(*marked(before), "splitMeasure")[1].encode()).iter("measure")
    shown = ("accent", "breath-mark", "fermata", "figure-number")
    assert [[each.text or each.tag for each in m.iter(*shown)] for m in (first, second)] == [
        ["4", "accent"],
        ["3", "breath-mark", "fermata"],
    ]
    assert [m.xpath("figured-bass/duration/text()") for m in (first, second)] == [["4"], ["2", "2"]]


def test_a_new_tie_is_not_hidden_with_other_notations():
    hidden = '{<notations print-object="no"><fermata/></notations>}'
    _, text = edited(*marked(f"d4 2/4 ‸C5:{Q}{hidden} C5:{Q}"), "tie")
    assert values(text, "//notations[not(@print-object)]/tied/@type") == "start stop"


@pytest.mark.parametrize(("ordinal", "expected"), [(0, "start stop"), (1, ""), (2, ""), (3, "start stop")])
def test_a_beat_repeat_goes_when_its_beats_differ(ordinal, expected):
    sign = '{{<attributes><measure-style><beat-repeat type="{}"/></measure-style></attributes>}}'.format
    text = score(f"d4 2/4 A4:{Q} C5:{Q} | {sign('start')} C5:{Q} {sign('stop')} E5:{Q}")
    assert values(after(text, "stepUp", ordinal), "//beat-repeat/@type") == expected
