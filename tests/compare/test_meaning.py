"""An order, a side or a link is a change where it changes the music. A number or a default by itself is none."""

import re

import pytest

from musicxml_lsp import compare_text
from musicxml_lsp.check.comparing import facts_of
from musicxml_lsp.check.document import Document
from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.changes import score_changes
from tests.scores import score


def quarters(notes):
    return score("d1 4/4 " + re.sub(r"(?<!\S)(\+?[A-G]\d)(?=[ {]|$)", r"\1:1:quarter", notes))


def said(old, new, **options):
    assert old != new
    return [change.message for change in compare_text(old, new, **options)]


def guard_sees(old, new):
    changes = score_changes(facts_of(Document(old)), facts_of(Document(new)))
    return [(change.what.verb, *sorted(change.what.subjects)) for change in changes]


def marks(text):
    return f"{{<notations>{text}</notations>}}"


def direction(text):
    return f"{{<direction><direction-type>{text}</direction-type></direction>}}"


def turn(*accidentals, sign="turn"):
    written = "".join(
        f"<accidental-mark{side and f' placement={side!r}'}>{name}</accidental-mark>"
        for name, side in accidentals
    )
    return quarters("C4" + marks(f"<ornaments><{sign}/>{written}</ornaments>"))


def test_the_side_of_a_turns_accidental_tells_which_note_it_alters():
    assert said(turn(("sharp", "above")), turn(("sharp", "below"))) == [
        'Measure 1: C4 on beat 1 has the accidental mark "sharp" below the turn'
        ' in place of the accidental mark "sharp".'
    ]
    both = turn(("flat", "above"), ("sharp", "below"))
    assert len(said(both, turn(("sharp", "above"), ("flat", "below")))) == 1
    assert len(said(both, turn(("sharp", ""), ("flat", "")))) == 1
    assert not said(both, turn(("sharp", "below"), ("flat", "above")))
    assert not said(both, turn(("flat", ""), ("sharp", "")))


def test_the_side_of_a_trills_accidental_is_layout():
    assert not said(*(turn(("sharp", side), sign="trill-mark") for side in ("above", "below")))


def fingered(*fingers):
    written = "".join(f"<fingering>{finger}</fingering>" for finger in fingers)
    return quarters("C4" + marks(f"<technical>{written}</technical>"))


def test_the_order_of_fingers_counts():
    assert said(fingered(1, 3), fingered(3, 1)) == [
        'Measure 1: C4 on beat 1 has its fingering "1" and fingering "3" in another order.'
    ]


def test_a_finger_that_goes_does_not_reorder_the_others():
    assert guard_sees(fingered(1, 3, 2), fingered(3, 2)) == [(Verb.REMOVED, "fingering")]
    assert said(fingered(1, 3), quarters("C4")) == [
        'Measure 1: C4 on beat 1 has lost its fingering "1" and fingering "3".'
    ]


FOUR, THREE = (
    f"{{<figured-bass><figure><figure-number>{n}</figure-number></figure></figured-bass>}}" for n in "43"
)
G, C = (f"{{<harmony><root><root-step>{n}</root-step></root><kind>major</kind></harmony>}}" for n in "GC")
NON, TROPPO, FORTE = "<words>non</words>", "<words>troppo</words>", "<dynamics><f/></dynamics>"


@pytest.mark.parametrize(
    ("old", "new", "names"),
    [
        (f"{FOUR} {THREE}", f"{THREE} {FOUR}", 'the figures "4" and the figures "3"'),
        (f"{G} {C}", f"{C} {G}", "the chord symbol G major and the chord symbol C major"),
        (direction(NON + TROPPO), direction(TROPPO + NON), 'the words "non" and the words "troppo"'),
        (direction(NON + FORTE), direction(FORTE + NON), 'the words "non" and the dynamic f'),
    ],
)
def test_the_order_of_signs_in_a_row_counts(old, new, names):
    assert said(quarters(f"{old} C4"), quarters(f"{new} C4")) == [
        f"Measure 1: {names} on beat 1 are in another order."
    ]


def test_the_order_of_other_signs_does_not():
    first, second = direction(NON), direction(TROPPO)
    assert not said(quarters(f"{first} {second} C4"), quarters(f"{second} {first} C4"))
    assert not said(quarters(f"{direction(NON + TROPPO)} C4"), quarters(f"{first} {second} C4"))
    upper, lower = f"v1 {G} E4", f"v2 {C} C4"
    assert not said(quarters(f"{upper} <1 {lower}"), quarters(f"{lower} <1 {upper}"))


def test_a_sign_that_goes_does_not_reorder_the_others():
    assert guard_sees(quarters(f"{G} {C} {G} C4"), quarters(f"{C} {G} C4")) == [(Verb.REMOVED, "harmony")]


def chords(tag, *numbers):
    ends = zip(("start", "start", "stop", "stop"), numbers, strict=True)
    return quarters(
        "C4{} +E4{} G4{} +B4{}".format(*(marks(f'<{tag} type="{t}" number="{n}"/>') for t, n in ends))
    )


@pytest.mark.parametrize("tag", ["glissando", "slide"])
def test_lines_between_chords_belong_to_their_pitches(tag):
    assert said(chords(tag, 1, 2, 1, 2), chords(tag, 1, 2, 2, 1)) == [
        f"Measure 1: {pitch} on beat 2 has its {tag} stop in another form." for pitch in ("G4", "B4")
    ]
    assert not said(chords(tag, 1, 2, 1, 2), chords(tag, 2, 1, 2, 1))


def test_slurs_between_chords_belong_to_the_chord():
    assert not said(chords("slur", 1, 2, 1, 2), chords("slur", 1, 2, 2, 1))


def test_the_loudness_of_a_note_is_a_mark_that_the_guard_passes_over():
    soft, loud = (quarters("C4").replace("<note>", f'<note dynamics="{n}">') for n in (40, 120))
    assert said(soft, loud) == [
        'Measure 1: C4 on beat 1 has the loudness "120" in place of the loudness "40".'
    ]
    assert not said(soft, loud, select=["layout"])
    assert not said(soft, soft.replace('"40"', '"40.00"'))
    assert not guard_sees(soft, loud)


def test_an_entity_says_what_it_stands_for():
    def sung(word, inner):
        text = quarters("C4{<lyric><text>&w;</text></lyric>}")
        doctype = f'<!DOCTYPE score-partwise [<!ENTITY w "{word}"><!ENTITY v "{inner}">]>'
        return text.replace("<score-partwise", f"{doctype}<score-partwise")

    changed = ['Measure 1: C4 on beat 1 has the lyric "new" in place of the lyric "old".']
    assert said(sung("old", ""), sung("new", "")) == said(sung("&v;", "old"), sung("&v;", "new")) == changed
    assert not said(sung("old", "a"), sung("old", "b"))


LINES = [
    (direction, "wedge", "crescendo"),
    (direction, "pedal", "start"),
    (direction, "octave-shift", "down"),
    (direction, "dashes", "start"),
    (direction, "bracket", "start"),
    (marks, "slur", "start"),
    (marks, "glissando", "start"),
    (marks, "tuplet", "start"),
    (lambda text: marks(f"<ornaments>{text}</ornaments>"), "wavy-line", "start"),
    (lambda text: marks(f"<technical>{text}</technical>"), "hammer-on", "start"),
]


@pytest.mark.parametrize(("wrap", "tag", "opening"), LINES, ids=[line[1] for line in LINES])
def test_the_number_of_a_line_counts_only_where_it_links_other_places(wrap, tag, opening):
    def lines(*numbers):
        ends = zip((opening, opening, "stop", "stop"), numbers, strict=True)
        written = (" " * (wrap is direction) + wrap(f'<{tag} type="{t}" number="{n}"/>') for t, n in ends)
        return quarters("C4{} D4{} E4 | F4{} G4{} A4".format(*written))

    nested = lines(1, 2, 2, 1)
    assert not said(nested, lines(3, 1, 1, 3))
    assert not said(nested, lines(2, 1, 1, 2))
    assert len(said(nested, lines(1, 2, 1, 2))) == 2
    assert len(said(nested, lines(3, 2, 2, 1))) == 1
    assert guard_sees(nested, lines(3, 2, 2, 3)) == [(Verb.CHANGED, tag)] * 2


def test_lines_that_meet_or_go_on_may_be_renumbered():
    def pedalled(first, second):
        kinds = zip(("start", "change", "stop", "start", "stop"), [first] * 3 + [second] * 2, strict=True)
        signs = (direction(f'<pedal type="{kind}" number="{n}"/>') for kind, n in kinds)
        return quarters("{} C4 {} D4 {} {} E4 {}".format(*signs))

    assert not said(pedalled(1, 1), pedalled(2, 1))
    assert not said(pedalled(1, 2), pedalled(2, 1))


def test_ties_that_change_places_in_a_chord_are_no_renumbering():
    assert said(quarters("C4:1:quarter_ +E4:1:quarter~"), quarters("C4:1:quarter~ +E4:1:quarter_"))
    dashed, plain = (marks(f'<tied type="start"{style}/>') for style in (' line-type="dashed"', ""))
    assert said(quarters(f"C4{dashed} +E4{plain}"), quarters(f"C4{plain} +E4{dashed}"))


def test_a_line_that_is_now_played_at_its_offset_is_no_renumbering():
    def pedalled(sound):
        start = direction('<pedal type="start"/>').replace(
            "</direction>", f"<offset{sound}>1</offset></direction>"
        )
        return quarters(f"{start} C4 D4 " + direction('<pedal type="stop"/>'))

    assert len(said(pedalled(""), pedalled(' sound="yes"'))) == 1


def test_a_wavy_line_may_have_both_ends_on_one_note():
    def trills(*numbers):
        line = '<wavy-line type="start" number="{0}"/><wavy-line type="stop" number="{0}"/>'
        return quarters(" ".join("C4" + marks(f"<ornaments>{line.format(n)}</ornaments>") for n in numbers))

    assert not said(trills(1, 1), trills(2, 1))


def test_the_number_of_an_arpeggio_counts_only_where_it_joins_other_notes():
    def rolled(*numbers):
        return quarters("E4{} <1 v2 C4{}".format(*(marks(f'<arpeggiate number="{n}"/>') for n in numbers)))

    assert not said(rolled(1, 1), rolled(2, 2))
    assert said(rolled(1, 1), rolled(1, 2))


def test_the_number_of_a_group_counts_only_where_it_spans_other_parts():
    def grouped(bracket, brace, first_stop, last_stop):
        starts = "".join(
            f'<part-group type="start" number="{n}"><group-symbol>{symbol}</group-symbol></part-group>'
            for n, symbol in ((bracket, "bracket"), (brace, "brace"))
        )
        stop = '<part-group type="stop" number="{}"/>'.format
        text = score("d1 4/4 C4:4:whole", "d1 4/4 E4:4:whole").replace("<part-list>", f"<part-list>{starts}")
        text = text.replace("</score-part>", f"</score-part>{stop(first_stop)}", 1)
        return text.replace("</part-list>", f"{stop(last_stop)}</part-list>")

    assert not said(grouped(1, 2, 2, 1), grouped(3, 1, 1, 3))
    assert said(grouped(1, 2, 2, 1), grouped(1, 2, 1, 2))
    assert said(grouped(1, 2, 2, 1), grouped(2, 1, 2, 1))


def clef(sign, more=""):
    return f"{{<attributes><clef><sign>{sign}</sign>{more}</clef></attributes>}} C4"


@pytest.mark.parametrize(
    ("plain", "spelt", "other"),
    [
        tuple(f'{{<sound tempo="{n}"/>}} C4' for n in ("60", "60.0", "60.5")),
        tuple(
            G.replace("</root>", f"{alter}</root>") + " C4"
            for alter in ("", "<root-alter>0.0</root-alter>", "<root-alter>1</root-alter>")
        ),
        ("C4", *(f"{{<attributes><staves>{n}</staves></attributes>}} C4" for n in (1, 2))),
        (clef("G"), clef("G", "<line>2</line>"), clef("G", "<line>1</line>")),
        (clef("C"), clef("C", "<line>3</line>"), clef("C", "<line>4</line>")),
        (clef("F"), *(clef("F", f"<clef-octave-change>{n}</clef-octave-change>") for n in (0, -1))),
        ("C4", "C4{<notehead>normal</notehead>}", 'C4{<notehead parentheses="yes">normal</notehead>}'),
        tuple(
            "C4" + marks(each)
            for each in (
                "<fermata/>",
                '<fermata type="upright">normal</fermata>',
                "<fermata>square</fermata>",
            )
        ),
        tuple(
            direction(f'<octave-shift type="up"{size}/>') + " C4" for size in ("", ' size="8"', ' size="15"')
        ),
    ],
)
def test_a_default_that_is_spelt_out_is_no_change_but_to_the_guard(plain, spelt, other):
    assert not said(quarters(plain), quarters(spelt))
    assert len(said(quarters(plain), quarters(other))) == 1
    assert len(guard_sees(quarters(spelt), quarters(plain))) == 1


def test_one_staff_after_two_is_no_default():
    two, one = (f"{{<attributes><staves>{n}</staves></attributes>}}" for n in (2, 1))
    assert said(quarters(f"{two} C4 | D4"), quarters(f"{two} C4 | {one} D4")) == [
        'Measure 2: the staves "1" on beat 1 is new.'
    ]


def test_a_number_of_the_header_may_be_spelt_in_another_way():
    def played(volume):
        instrument = f'<midi-instrument id="I"><volume>{volume}</volume></midi-instrument>'
        return quarters("C4").replace("</score-part>", f"{instrument}</score-part>")

    assert not said(played("80"), played("80.00"))
    assert len(said(played("80"), played("8"))) == 1


def test_a_slur_that_continues_on_its_first_note_may_be_renumbered():
    def slurred(number):
        start, on, stop = (
            f'<slur type="{kind}" number="{number}"/>' for kind in ("start", "continue", "stop")
        )
        return quarters(f"C4{marks(start + on)} | D4{marks(on + stop)}")

    assert not said(slurred(1), slurred(2))
