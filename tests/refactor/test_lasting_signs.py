"""What outlasts a measure that is deleted, copied or joined: tempi, dynamics, pedals, barlines, keys and lines."""

import pytest

from tests.refactor.asking import edited, key, marked
from tests.scores import score

C, D, E = (f"{step}5:4:quarter" for step in "CDE")
block = "{{<attributes>{}</attributes>}}".format
right = "{{<barline>{}</barline>}}".format
left = '{{<barline location="left">{}</barline>}}'.format
style = "<bar-style>{}</bar-style>".format
clef = '<clef number="{}"><sign>{}</sign><line>{}</line></clef>'.format
key_on = '<key number="{}"><fifths>{}</fifths></key>'.format
transpose = "<transpose><diatonic>{}</diatonic><chromatic>{}</chromatic></transpose>".format
slash = '<measure-style><slash type="{}"/></measure-style>'.format


def direction(*types, more=""):
    inner = "".join(f"<direction-type>{each}</direction-type>" for each in types)
    return f"{{<direction>{inner}{more}</direction>}}"


ALLEGRO, LOUD, SOUND = "<words>Allegro</words>", "<dynamics><f/></dynamics>", '<sound tempo="120"/>'
FAST, SLOW = direction(ALLEGRO, more=SOUND), direction("<words>Lento</words>", more='<sound tempo="50"/>')
FORTE, SOFT, ACCENT = (direction(f"<dynamics><{sign}/></dynamics>") for sign in ("f", "p", "sf"))
LEVEL, MIXED = (
    '<sound dynamics="90"/>',
    '<sound tempo="60" dynamics="90" damper-pedal="yes"><offset>1</offset></sound>',
)
ON_THE_NOTE = "{<notations><dynamics><p/></dynamics></notations>}"
BELOW = direction(LOUD, more='<staff>2</staff><sound dynamics="110"/>')
METRONOME = direction("<metronome><beat-unit>half</beat-unit><per-minute>60</per-minute></metronome>")
PRESS, LIFT, CHANGE = (direction(f'<pedal type="{kind}"/>') for kind in ("start", "stop", "change"))
OTTAVA, LOCO = (direction(f'<octave-shift type="{kind}"/>') for kind in ("down", "stop"))
FERMATA, FINAL, DOUBLE = "<fermata/>", style("light-heavy"), style("light-light")
OPEN, CLOSE = (f'<repeat direction="{way}"/>' for way in ("forward", "backward"))
HELD = f'{{<barline location="middle">{style("none")}{FERMATA}</barline>}}'
PIANO = block("<staves>2</staves>")

TEMPI = [
    (f"{C} | {FAST} ‸{D} | {E}", f"{C} | {FAST} {E}"),
    (f"{C} | {METRONOME} ‸{D} | {key(1)} {E}", f"{C} | {key(1)} {METRONOME} {E}"),
    (f"{C} | {SLOW} ‸{D} {FAST} | {E}", f"{C} | {FAST} {E}"),
    (f"{C} | {SLOW} ‸{D} {{{SOUND}}} | {E}", f"{C} | {SLOW} {{{SOUND}}} {E}"),
    (f"{C} | {FAST} {METRONOME} ‸{D} | {E}", f"{C} | {FAST} {METRONOME} {E}"),
    (f"{C} | {FAST} ‸{D} | {SLOW} {E}", f"{C} | {SLOW} {E}"),
    (f"{C} | {FAST} ‸{D} | {E} {SLOW}", f"{C} | {FAST} {E} {SLOW}"),
    (
        f"{C} | {direction(ALLEGRO, LOUD, more='<offset>2</offset>' + SOUND)} ‸{D} | {E}",
        f"{C} | {FAST} {FORTE} {E}",
    ),
    (f"{C} | {direction(LOUD, more=SOUND)} ‸{D} | {E}", f"{C} | {{{SOUND}}} {FORTE} {E}"),
    (f"{C} | {FAST} ‸{D}", C),
]
DYNAMICS = [
    (f"{C} | {FORTE} ‸{D} | {E}", f"{C} | {FORTE} {E}"),
    (f"{C} | {FORTE} ‸{D} {SOFT} | {E}", f"{C} | {SOFT} {E}"),
    (f"{C} | {FORTE} ‸{D} | {SOFT} {E}", f"{C} | {SOFT} {E}"),
    (f"{C} | {FORTE} ‸{D} | {E} {SOFT}", f"{C} | {FORTE} {E} {SOFT}"),
    (f"{C} | {FORTE} {ACCENT} ‸{D} | {ACCENT} {E}", f"{C} | {FORTE} {ACCENT} {E}"),
    (f"{PIANO} {C} | {FORTE} {BELOW} ‸{D} | {SOFT} {E}", f"{PIANO} {C} | {BELOW} {SOFT} {E}"),
    (f"{C} | {FORTE} ‸{D}", C),
    (f"{C} | {FORTE} {direction('<dynamics><fp/></dynamics>')} ‸{D} | {E}", f"{C} | {E}"),
    (f"{C} | {FORTE} ‸{D} | {E}{ON_THE_NOTE}", f"{C} | {E}{ON_THE_NOTE}"),
    (
        f"{C} | {direction(LOUD, more=MIXED)} ‸{D} | {SLOW} {E}",
        f"{C} | {direction(LOUD, more=LEVEL)} {SLOW} {E}",
    ),
]
PEDALS = [
    (f"{PRESS} {C} | ‸{D} {LIFT} | {E}", f"{PRESS} {C} {LIFT} | {E}"),
    (f"{PRESS} {C} | {C} | ‸{D} {LIFT}", f"{PRESS} {C} | {C} {LIFT}"),
    (f"{PRESS} {C} <4 v2 C4:2:eighth | ‸{D} {LIFT}", f"{PRESS} {C} {LIFT} <4 v2 C4:2:eighth"),
    (f"{C} | {PRESS} ‸{D} | {E} {LIFT}", f"{C} | {PRESS} {E} {LIFT}"),
    (f"{C} | {PRESS} ‸{D} {LIFT} | {E}", f"{C} | {E}"),
    (f"{C} | {PRESS} ‸{D} | {LIFT} {E}", f"{C} | {E}"),
    (f"{C} | {PRESS} ‸{D} | {LIFT} {PRESS} {E} {LIFT}", f"{C} | {PRESS} {E} {LIFT}"),
    (f"{C} | {PRESS} ‸{D} | {CHANGE} {E} {LIFT}", f"{C} | {PRESS} {E} {LIFT}"),
    (f"{C} | {PRESS} ‸{D} {CHANGE} | {E} {LIFT}", f"{C} | {PRESS} {E} {LIFT}"),
    (f"{PRESS} {C} | {CHANGE} ‸{D} | {E} {LIFT}", f"{PRESS} {C} | {CHANGE} {E} {LIFT}"),
    (f"{PRESS} {C} | {LIFT} {PRESS} ‸{D} | {E} {LIFT}", f"{PRESS} {C} {LIFT} | {PRESS} {E} {LIFT}"),
    (f"{PRESS} {C} | {LIFT} {PRESS} ‸{D} | {LIFT} {E}", f"{PRESS} {C} {LIFT} | {E}"),
    (f"{PRESS} {C} | ‸{D} | {E} {LIFT}", f"{PRESS} {C} | {E} {LIFT}"),
]
BARLINES = [
    (f"{C} | ‸{D} {right(FERMATA)} | {E}", f"{C} | {E}"),
    (f"{C} {right(FERMATA)} | ‸{D} {right(style('dashed'))} | {E}", f"{C} {right(FERMATA)} | {E}"),
    (f"{C} | ‸{D} {right(DOUBLE + FERMATA)} | {E}", f"{C} {right(DOUBLE)} | {E}"),
    (f"{C} {right(FERMATA)} | ‸{D} {right(FINAL)}", f"{C} {right(FINAL + FERMATA)}"),
    (f"{C} {right(DOUBLE)} | ‸{D} {right(FINAL)}", f"{C} {right(FINAL)}"),
    (f"{C} | ‸{D} {right(style('heavy-heavy'))}", f"{C} {right(style('heavy-heavy'))}"),
    (f"{C} {right(CLOSE)} | ‸{D} {right(FINAL)}", f"{C} {right(CLOSE)}"),
    (f"{C} {right(FERMATA)} | ‸{D} {right(FINAL + CLOSE)} | {E}", f"{C} {right(FINAL + FERMATA + CLOSE)} | {E}"),
    (
        f"{C} | {left(OPEN)} ‸{D} | {left(FERMATA)} {E} {right(CLOSE)}",
        f"{C} | {left(FERMATA + OPEN)} {E} {right(CLOSE)}",
    ),
    (f"{C} | {right(OPEN)} ‸{D} | {E} {right(CLOSE)}", f"{C} | {right(OPEN)} {E} {right(CLOSE)}"),
]  # fmt: skip
COPIES = [
    *(
        (f"‸{C} {block(sign)} {D}", f"{C} {block(sign)} {D} | {block(default)} {C} {block(sign)} {D}")
        for sign, default in (
            ("<key><fifths>1</fifths></key>", "<key><fifths>0</fifths></key>"),
            (key_on(1, 1), key_on(1, 0)),
            (clef(1, "C", 3), clef(1, "G", 2)),
            (transpose(-1, -2), transpose(0, 0)),
            (slash("start"), slash("stop")),
        )
    ),
    (
        f"{PIANO} ‸{C} {D} <8 {block(clef(2, 'F', 4))} v2 s2 C3:8:half",
        f"{PIANO} {C} {D} <8 {block(clef(2, 'F', 4))} v2 s2 C3:8:half | {C} {D} <8 {block(clef(2, 'F', 4))} v2 s2 C3:8:half",
    ),
    (
        f"{PIANO} {key(1)} {block(key_on(1, -1))} ‸{E} {block(key_on(2, 3))} {D}",
        f"{PIANO} {key(1)} {block(key_on(1, -1))} {E} {block(key_on(2, 3))} {D}"
        f" | {block('<key><fifths>1</fifths></key>' + key_on(1, -1))} {E} {block(key_on(2, 3))} {D}",
    ),
    (f"‸{C} {D} {right(FINAL + FERMATA)}", f"{C} {D} {right(FERMATA)} | {C} {D} {right(FINAL + FERMATA)}"),
    (f"{right(OPEN)} ‸{C} {D} {right(CLOSE)}", f"{right(OPEN)} {C} {D} | {C} {D} {right(CLOSE)}"),
    (f"{OTTAVA} {C} {D} | {LOCO} ‸{E} {E}", f"{OTTAVA} {C} {D} | {LOCO} {E} {E} | {E} {E}"),
    (f"‸{C} {D} {OTTAVA} | {E} {E} {LOCO}", f"{C} {D} | {C} {D} {OTTAVA} | {E} {E} {LOCO}"),
]  # fmt: skip
JOINS = [
    (f"‸{C} {right(FERMATA)} | {D}", f"{C} {HELD} {D}"),
    (f"‸{C} | {left(FERMATA)} {D}", f"{C} {HELD} {D}"),
    (f"‸{C} <4 v2 C4:2:eighth {right(DOUBLE + FERMATA)} | {D}", f"{C} {HELD} {D} <8 v2 C4:2:eighth"),
    (f"{right(OPEN)} ‸{C} | {D} {right(CLOSE)}", f"{right(OPEN)} {C} {D} {right(CLOSE)}"),
]


def after(name, *parts):
    return edited(*marked(*parts), name)[1]


@pytest.mark.parametrize(("before", "expected"), TEMPI + DYNAMICS + PEDALS + BARLINES)
def test_deleting(before, expected):
    assert after("deleteMeasure", f"d4 1/4 {before}") == score(f"d4 1/4 {expected}")


def test_a_tempo_gives_way_to_that_of_another_part():
    parts = f"d4 1/4 {C} | {FAST} ‸{D} | {E}", f"d4 1/4 {C} | {D} | {SLOW} {E}"
    assert after("deleteMeasure", *parts) == score(f"d4 1/4 {C} | {E}", f"d4 1/4 {C} | {SLOW} {E}")


def test_a_slash_outside_a_measure_style_is_not_handed_on():
    before = f"d4 1/4 {C} | {block('<slash/>')} ‸{D} | {key(1)} {E}"
    assert after("deleteMeasure", before) == score(f"d4 1/4 {C} | {key(1)} {E}")


@pytest.mark.parametrize(("before", "expected"), COPIES)
def test_duplicating(before, expected):
    assert after("duplicateMeasure", f"d4 2/4 {before}") == score(f"d4 2/4 {expected}")


@pytest.mark.parametrize(("before", "expected"), JOINS)
def test_joining(before, expected):
    assert after("joinMeasures", f"d4 1/4 {before}") == score(f"implicit d4 1/4 {expected}")


def test_a_new_last_measure_takes_the_final_barline_without_its_fermata():
    rest = '{<note><rest measure="yes"/><duration>4</duration><voice>1</voice></note>}'
    expected = score(f"d4 1/4 {C} {right(FERMATA)} | {rest} {right(FINAL)}")
    assert after("insertMeasureAfter", f"d4 1/4 ‸{C} {right(FINAL + FERMATA)}") == expected
