"""At 60 quarters a minute, a second is a quarter."""

import pytest

from musicxml_lsp.engrave.performance import as_timed, as_written, perform, tempi
from musicxml_lsp.engrave.revision import revise
from tests.engrave.test_pages import checked
from tests.scores import score


def played(*parts, timing=as_written):
    document = checked(score(*parts))
    return perform(revise(document, document.score.parts, 0, 9), timing, 60)


def onsets(performance):
    return [round(tone.at, 3) for tone in performance.tones]


@pytest.mark.parametrize(
    ("measure", "written", "timed"),
    [
        ("d4 2/4 C5:6:quarter D5:4:quarter", [0, 1], [0, 1.5]),
        # The durations are the half that is right, and the backup counts them.
        ("d4 2/4 C5:4:half D5:4:quarter <8 v2 C4:8:half", [0, 0, 2], [0, 0, 1]),
        ("d4 1/4 C5:2:eighth*3:2 +E5:2:eighth*3:2 r:2:eighth*3:2 D5:2:eighth*3:2", [0, 0, 0.667], [0, 0, 1]),
    ],
)
def test_notes_last_their_written_values_or_their_durations(measure, written, timed):
    assert [onsets(played(measure, timing=each)) for each in (as_written, as_timed)] == [written, timed]


def test_tied_notes_are_struck_once_and_grace_notes_come_early():
    performance = played(
        "d1 1/4 C5:1:quarter~ | C5:1:quarter_~ | C5:1:quarter_ | gD5::16th gE5::16th C5:1:quarter"
    )
    assert [round(tone.held, 2) for tone in performance.tones] == [3, 0, 0, 0.06, 0.06, 1]
    assert onsets(performance)[3:] == [2.88, 2.94, 3]


def test_a_drum_has_no_pitch_wherever_it_stands_on_the_staff():
    place = "<display-step>C</display-step><display-octave>5</display-octave>"
    (tone,) = played(f"d1 1/4 {{<note><unpitched>{place}</unpitched><duration>1</duration></note>}}").tones
    assert tone.key is None


def test_parts_keep_their_barlines_together_and_sound_at_their_pitch():
    clarinet = "{<attributes><transpose><chromatic>-2</chromatic></transpose></attributes>}"
    performance = played("d1 2/4 C5:1:quarter | C5:2:half", f"d1 2/4 {clarinet} D5:2:half | D5:2:half")
    assert [(round(tone.at), tone.key) for tone in performance.tones] == [(0, 72), (0, 72), (2, 72), (2, 72)]


@pytest.mark.parametrize(
    ("measure", "clicks"),
    [
        ("d2 6/8 C5:6:half.", [(0, True), (1.5, False), (3, True)]),
        ("d1 2/4 C5:1:quarter", [(0, True), (1, False), (2, True)]),
        ("d1 2/4 C5:4:whole", [(0, True), (1, False), (2, True), (3, False)]),
    ],
)
def test_clicks_keep_to_the_meter(measure, clicks):
    assert [(round(at, 3), strong) for at, strong in played(measure).clicks] == clicks


def test_a_measure_that_would_last_for_years_is_cut_short():
    performance = played(f"d1 2/4 C5:{10**60}: D5:1:", timing=as_timed)
    assert (len(performance.tones), len(performance.clicks)) == (1, 256)


def test_a_tempo_holds_until_the_next():
    marks = ["", '{<sound tempo="60"/>}', "", '{<sound tempo="0"/>}', '{<sound dynamics="1" tempo="132.5"/>}']
    document = checked(score("d1 1/4 " + " | ".join(f"{mark} C5:1:quarter" for mark in marks)))
    assert (tempi(document, 0, 1), tempi(document, 2, 6)) == ([90], [60, 60, 132.5, 132.5])
