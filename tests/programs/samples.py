"""Small legal scores, each with the programs that misread it."""

import re
from pathlib import Path
from typing import NamedTuple

from musicxml_lsp.rules.targets import Program
from tests.scores import score

MUSESCORE, VEROVIO, MUSIC21, PARTITURA, LILYPOND = Program
STAVES = "{<attributes><staves>2</staves></attributes>}"
WORDS = "{<direction><direction-type><words>rit.</words></direction-type></direction>}"
_CASES = Path(__file__).parents[1] / "cases" / "programs"


class Sample(NamedTuple):
    text: str
    victims: set[Program]
    has_fix: bool = True


def written(*parts):
    """The shorthand, with `t` for a triplet eighth of one division. Programs want one `<attributes>` at the start."""
    text = score(*(re.sub(r":t\b", ":1:eighth*3:2", part) for part in parts))
    return re.sub(r"</attributes>\s*<attributes>", "", text).replace('"4.0"', '"3.1"')


def measure_rest(duration):
    return f'{{<note><rest measure="yes"/><duration>{duration}</duration><voice>1</voice></note>}}'


def _octave(end):
    return (
        f'{{<direction><direction-type><octave-shift type="{end}" size="8"/></direction-type></direction>}}'
    )


def _tremolo(end):
    return f'{{<notations><ornaments><tremolo type="{end}">3</tremolo></ornaments></notations>}}'


_PLAIN = "<beat-unit>quarter</beat-unit>"
_DOTTED = f"{_PLAIN}<beat-unit-dot/>"


def _equal(old, new):
    return f"{{<direction><direction-type><metronome>{old}{new}</metronome></direction-type></direction>}}"


def _meter(*terms):
    inner = "".join(f"<beats>{beats}</beats><beat-type>{unit}</beat-type>" for beats, unit in terms)
    return f"{{<attributes><time>{inner}</time></attributes>}}"


def _of(*parts, by, has_fix=True):
    return Sample(written(*parts), set(by), has_fix)


def _headed(header):
    return Sample(written("d1 2/4 C5:2:half").replace("<part-list", f"{header}<part-list"), {LILYPOND})


_VICTIMS_OF_CASES = {
    "cadenza-over-measure-rest": {MUSIC21, PARTITURA},
    "decimal-duration": {PARTITURA, LILYPOND},
    "divisions-change-within-measure": {PARTITURA},
    "empty-measure": {VEROVIO, PARTITURA},
    "five-voices-on-a-staff": {MUSESCORE},
    "forward-ends-the-measure": {VEROVIO, MUSIC21},
    "lyric-number-is-a-word": {LILYPOND},
    "measure-rest-in-pickup": {MUSIC21},
    "measure-rest-unmarked": {VEROVIO},
    "measure-rest-with-no-meter": {MUSIC21},
    "note-with-no-written-value": {MUSESCORE, VEROVIO},
    "offset-past-barline": {VEROVIO, MUSIC21},
    "parts-in-unequal-meters": {MUSIC21, PARTITURA},
    "tuplet-over-barline": {VEROVIO},
    "tuplet-starts-with-a-gap": {VEROVIO},
    "tuplet-with-no-bracket": {VEROVIO},
    "voice-numbers-keep-rising": {MUSESCORE},
    "voices-interleaved": {VEROVIO},
}
_SHOWN = (
    '{<notations><tuplet type="start"><tuplet-actual><tuplet-number>3</tuplet-number></tuplet-actual>'
    "<tuplet-normal><tuplet-number>1</tuplet-number></tuplet-normal></tuplet></notations>}"
)
_HALF = "C5:2:half"
_FIVE = "C5:3:quarter. C5:2:quarter"
_ADDITIVE = f"d2 {_meter(('3+2', 8))} {_FIVE}"
_EIGHTH, _SIXTEENTH = "C5:2:eighth*3:2", "D5:1:16th*6:4"
_UNSEEN_START = '{<notations><tuplet type="start" bracket="no" show-number="none"/></notations>}'
_BASS, _TREBLE = (
    f"{{<attributes><clef><sign>{sign}</sign><line>{line}</line></clef></attributes>}}"
    for sign, line in ("F4", "G2")
)
_SHARP_ABOVE = "{<notations><accidental-mark>sharp</accidental-mark></notations>}"

SAMPLES = {
    case.stem: Sample(case.read_text("utf-8"), _VICTIMS_OF_CASES[case.stem])
    for case in sorted(_CASES.iterdir())
} | {
    "silent pickup": _of(f"d1 2/4 implicit {measure_rest(1)} | {_HALF}", by=[VEROVIO, MUSIC21]),
    "empty pickup": _of(
        f"d1 2/4 implicit C5:1:quarter | {_HALF}",
        f"d1 2/4 implicit | {_HALF}",
        by=[MUSESCORE, MUSIC21, PARTITURA],
    ),
    "lone whole rest in a pickup": _of(
        "d1 6/4 implicit C5:4:whole | C5:6:whole.", "d1 6/4 implicit r:4:whole | C5:6:whole.", by=[MUSIC21]
    ),
    "hidden rest with no type at the end": _of(f"d1 2/4 C5:1:quarter hr:1: | {_HALF}", by=[VEROVIO]),
    "rest with no type": _of("d2 2/4 C5:2:quarter r:2: | C5:4:half", by=[VEROVIO]),
    "hidden rest of no one value": _of("d4 2/4 C5:1:16th hr:5: C5:2:eighth | C5:8:half", by=[MUSESCORE]),
    "triplets with no type": _of(
        "d3 1/4 C5:1: D5:1: E5:1: | C5:3:quarter", by=[MUSESCORE, VEROVIO, LILYPOND]
    ),
    "note with no type that reaches into a triplet": _of(
        "d12 4/4 C5:4: D5:4: E5:4: C5:20: D5:4: E5:12: | C5:48:whole", by=[MUSESCORE, VEROVIO, LILYPOND]
    ),
    "chord with no type from one triplet to another": _of(
        "d3 3/4 C5:1: D5:7: +F5:7: E5:1: | C5:9:half.", by=[MUSESCORE, VEROVIO, LILYPOND]
    ),
    "measure rests in an additive meter": _of(
        f"{_ADDITIVE} | {measure_rest(5)} | r:5:whole | {_FIVE}", by=[VEROVIO]
    ),
    "measure rests of two parts in a meter of two fractions": _of(
        *[f"d2 {_meter((3, 8), (1, 4))} {_FIVE} | {measure_rest(5)} | {_FIVE}"] * 2, by=[VEROVIO]
    ),
    "measure rest under a longer meter": _of(
        "d1 4/4 C5:4:whole | 5/4 C5:4:whole C5:1:quarter | 4/4 C5:4:whole",
        f"d1 4/4 C5:4:whole | {measure_rest(4)} | C5:4:whole",
        by=[MUSIC21, PARTITURA],
    ),
    "measure rests in unequal meters": _of(
        f"d1 3/4 C5:3:half. | 6/4 {measure_rest(6)} | 3/4 C5:3:half.",
        f"d1 3/4 C5:3:half. | {measure_rest(3)} | C5:3:half.",
        by=[MUSIC21, PARTITURA],
    ),
    "whole rest under a longer meter": _of(
        "d1 4/4 C5:4:whole | 5/4 C5:4:whole C5:1:quarter | 4/4 C5:4:whole",
        "d1 4/4 C5:4:whole | r:4:whole | C5:4:whole",
        by=[MUSIC21, PARTITURA],
    ),
    "bare triplet with two ratios": _of(
        f"d6 2/4 {_EIGHTH} {_SIXTEENTH} {_SIXTEENTH} {_EIGHTH} {_SIXTEENTH} {_SIXTEENTH} {_EIGHTH} {_EIGHTH}"
        " | C5:12:half",
        by=[VEROVIO],
    ),
    "gap inside a bracket": _of(
        "d3 2/4 C5:6:half <6 v2 C4:t[ >1 C4:t] C4:3:quarter | C5:6:half", by=[VEROVIO]
    ),
    "gap after a bracket": _of(
        "d3 2/4 C5:6:half <6 v2 C4:t[ C4:t] >1 C4:3:quarter | C5:6:half", by=[VEROVIO]
    ),
    "gap between bare triplets": _of(
        "d3 2/4 C5:6:half <6 v2 C4:t >1 C4:t C4:3:quarter | C5:6:half", by=[VEROVIO]
    ),
    "triplet gap ends the measure": _of(
        "d3 2/4 C5:3:quarter C5:t C5:t >1 | C5:6:half", by=[VEROVIO, MUSIC21]
    ),
    "bracket on a later chord note": _of("d3 1/4 C5:t +E5:t[ C5:t C5:t] | C5:3:quarter", by=[VEROVIO]),
    "bracket stops on a hidden rest": _of(
        f"d3 1/4 C5:t{_UNSEEN_START} D5:t hr:t] | C5:3:quarter", by=[LILYPOND]
    ),
    "bracket stops on a hidden note": _of(
        f"d3 1/4 C5:t{_UNSEEN_START} hD5:t hE5:t] | C5:3:quarter", by=[LILYPOND], has_fix=False
    ),
    "metronome mark that ends with a note": _of(f"d1 2/4 {_equal(_DOTTED, _PLAIN)} {_HALF}", by=[LILYPOND]),
    "empty measure on two staves": _of(
        f"d1 2/4 {STAVES} s1 {_HALF} <2 v5 s2 C3:2:half | | v1 s1 {_HALF} <2 v5 s2 C3:2:half",
        by=[VEROVIO, PARTITURA],
    ),
    "gap after a clef": _of(f"d1 2/4 {_HALF} | {_BASS} >1 C3:1:quarter", by=[VEROVIO]),
    "gap after a second clef": _of(
        f"d1 2/4 {_HALF} | {_BASS} C4:2:half <1 {_TREBLE} >1 <2 >1 v2 E4:1:quarter", by=[VEROVIO]
    ),
    "gap that ends in a clef": _of(
        f"d1 2/4 {_HALF} | {_BASS} C4:2:half <1 {_TREBLE} v2 E4:1:quarter", by=[VEROVIO]
    ),
    "mordent on one line": _of(
        f"d1 2/4 {_HALF}{{<notations><ornaments><mordent/></ornaments></notations>}} | {_HALF}",
        by=[MUSESCORE],
    ),
    "accidental as a mark": _of(f"d1 2/4 {_HALF}{_SHARP_ABOVE}", by=[VEROVIO], has_fix=False),
    "tremolo with no ratio": _of(
        f"d1 2/4 {_HALF} | C5:1:quarter{_tremolo('start')} E5:1:quarter{_tremolo('stop')}",
        by=[MUSESCORE, VEROVIO],
        has_fix=False,
    ),
    "bare triplet ends in a hidden rest": _of("d3 1/4 C5:t D5:t hr:t | C5:3:quarter", by=[VEROVIO]),
    "voices with no numbers": _of(f"d1 2/4 v0 {_HALF} <2 C4:2:half | v0 {_HALF}", by=[VEROVIO]),
    "voices with names": _of(f"d1 2/4 va {_HALF} <2 vb C4:2:half | va {_HALF}", by=[VEROVIO]),
    "a voice written backwards": _of(f"d1 2/4 >1 C5:1:quarter <2 D5:1:quarter | {_HALF}", by=[VEROVIO]),
    "five voices, two in turn": _of(
        f"d1 2/4 {_HALF} <2 v2 A4:2:half <2 v3 F4:2:half <2 v4 D4:1:quarter v5 C4:1:quarter | {_HALF}",
        by=[MUSESCORE],
    ),
    "coarser divisions midway": _of(
        f"d2 2/4 C5:2:quarter d1 C5:1:quarter <2 v2 C4:2:half | {_HALF}", by=[VEROVIO, PARTITURA]
    ),
    "a sign in a chord": _of(
        f"d1 2/4 C5:1:quarter {WORDS} +E5:1:quarter C5:1:quarter | {_HALF}", by=[MUSIC21]
    ),
    "octave line reversed": _of(
        f"d1 2/4 {_HALF} {_octave('stop')} <2 v2 {_octave('up')} C4:2:half | {_HALF} | {_HALF}",
        by=[MUSESCORE],
    ),
    "no staff": _of(f"d1 2/4 {STAVES} {_HALF} <2 v2 s2 C3:2:half | s1 {_HALF}", by=[MUSIC21]),
    "arrow with no alter": _of(f"d1 2/4 {_HALF}{{<accidental>natural-up</accidental>}}", by=[PARTITURA]),
    "alter with a point": Sample(
        written("d1 2/4 C#5:2:half").replace(">1</alter>", ">1.0</alter>"), {PARTITURA}
    ),
    "halving ratio": _of(
        "d2 2/4 C5:1:quarter*2:1[ C5:1:quarter*2:1] C5:2:quarter | C5:4:half", by=[MUSESCORE], has_fix=False
    ),
    "another ratio shown": _of(f"d3 1/4 C5:t{_SHOWN} D5:t E5:t] | C5:3:quarter", by=[VEROVIO], has_fix=False),
    "fingering in letters": _of(
        f"d1 2/4 {_HALF}{{<notations><technical><fingering>p</fingering></technical></notations>}}",
        by=[PARTITURA],
        has_fix=False,
    ),
    "drum chord": Sample(
        re.sub("<(/?)(step|octave)>", r"<\1display-\2>", written(f"d1 2/4 {_HALF} +E5:2:half")).replace(
            "pitch>", "unpitched>"
        ),
        {PARTITURA},
        has_fix=False,
    ),
    "opening tremolo": _of(
        f"d1 2/4 C5:1:half*2:1{_tremolo('start')} E5:1:half*2:1{_tremolo('stop')}",
        by=[LILYPOND],
        has_fix=False,
    ),
    "quotation in a title": _headed('<movement-title>Song "To Night" </movement-title>'),
    "quotation in a description": _headed(
        '<identification><miscellaneous><miscellaneous-field name="description">Sing "ah".\n'
        "</miscellaneous-field></miscellaneous></identification>"
    ),
    "last quotation mark": _of(
        f'd1 2/4 {_HALF}{{<lyric number="1"><text>night."</text></lyric>}}', by=[LILYPOND]
    ),
}

READ_ALIKE = {
    "gap in another voice than the clef's": written(f"d1 2/4 {_HALF} | {_BASS} C4:2:half <1 v2 E3:1:quarter"),
    "metronome mark that ends with a dot": written(f"d1 2/4 {_equal(_PLAIN, _DOTTED)} {_HALF}"),
    "metronome mark with a comment": written(f"d1 2/4 {_equal(f'{_PLAIN}<!--=-->', _PLAIN)} {_HALF}"),
    "gap in the first measure": written("d1 2/4 >1 C5:1:quarter"),
    "accidental as a mark and an alter": written(f"d1 2/4 C#5:2:half{_SHARP_ABOVE}"),
    "title in quotation marks": _headed('<movement-title>"To Night"</movement-title>').text,
    "measure rest under notes in an additive meter": written(
        f"{_ADDITIVE} | {measure_rest(5)} | {_FIVE}", f"{_ADDITIVE} | {_FIVE} | {_FIVE}"
    ),
    "whole rest in 4/4": written("d1 4/4 r:4:whole | C5:4:whole"),
    "whole rest under a longer measure": written(
        "d1 6/4 r:6:whole | C5:6:whole.", "d1 6/4 C4:6:whole. | C5:6:whole."
    ),
    "forward under a full voice": written(f"d1 2/4 C5:1:quarter >1 <2 v2 C4:2:half | {_HALF}"),
    "forward in the last measure": written(f"d1 2/4 {_HALF} | C5:1:quarter >1"),
    "rest with no type in a pickup": written(
        f"d1 2/4 implicit C5:1:quarter | {_HALF}", f"d1 2/4 implicit r:1: | {_HALF}"
    ),
    "a voice that comes back after a backup": written(
        "d1 2/4 C5:1:quarter <1 v2 C4:2:half <1 v1 D5:1:quarter"
    ),
    "a bracket that stops early": written("d3 2/4 C5:6:half <6 v2 C4:t[ C4:t] | C5:6:half"),
    "a tremolo": written(
        f"d1 2/4 {_HALF} | C5:1:half*2:1{_tremolo('start')} E5:1:half*2:1{_tremolo('stop')}"
    ),
    "new divisions with no backup": written("d1 2/4 C5:1:quarter d2 C5:2:quarter | C5:4:half"),
    "six voices on two staves": written(
        f"d1 2/4 {STAVES} "
        + " <2 ".join(f"v{at + 1} s{at // 3 + 1} {'CEG'[at % 3]}4:2:half" for at in range(6))
    ),
}
