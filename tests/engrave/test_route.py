"""What the preview plays: repeats, endings, cue notes, doublings and tempi."""

import pytest

from musicxml_lsp.engrave.excerpts.excerpt import NoteId
from musicxml_lsp.engrave.route import route
from musicxml_lsp.server.features.playback import stretch
from tests.engrave.test_pages import checked
from tests.scores import score

NOTE = "C5:1:quarter"
LEFT, RIGHT = (f'{{{{<barline location="{side}">{{}}</barline>}}}}'.format for side in ("left", "right"))


def word(sign):
    if sign.startswith("["):
        return LEFT(f'<ending number="{sign[1:]}" type="start"/>')
    if sign.startswith(":)"):
        return RIGHT('<repeat direction="backward"' + (f' times="{sign[2:]}"/>' if sign[2:] else "/>"))
    signs = {
        "x": NOTE,
        "(:": LEFT('<repeat direction="forward"/>'),
        "]": RIGHT('<ending number="1" type="stop"/>'),
        "end": RIGHT("<bar-style>light-heavy</bar-style>"),
    }
    return signs.get(sign, sign)


def drawn(*parts):
    return checked(score(*("d1 1/4 " + " ".join(map(word, part.split())) for part in parts)))


@pytest.mark.parametrize(
    ("form", "played"),
    [
        ("x | x :) | x", "12123"),
        ("x | (: x :)3 | x :) | x", "1222334"),
        ("x | [1 x ] :) | [2 x ] | x", "12134"),
        ("x | [1 x ] :) | [2 x ] | x | x :)", "12134545"),
        ("x | [1,2 x ] :) | [3 x ]", "121213"),
        ("x | [1,3 x ] :) | [2 x ] :) | [4 x ]", "12131214"),
        ("x | [1 x ] | x :) | [2 x ]", "12314"),
        ("x | [1 x ] :) | x", "1213"),
        ("x | [1 x ] :) | (: [2 x ] | x :)", "1213434"),
        ("x | [7 x ] :) | [7 x ]", "1213"),
        ("x | [1 x ] | [2 x ]", "123"),
        ("x end | x :)", "122"),
        ("(: x | x", "12"),
        ("(: [1 x ] :) | [2 x ] | x", "123"),
        ("[1 x | x ] :) | [2 x ]", "123"),
        ("x | (: [1,2 x ] :) | [3 x ]", "1223"),
        ("(: x | (: x :) | x :) | x", "122312234"),
        ("(: x | (: x :) | (: x :)3 | x :)", "1223334" * 2),
        ("(: x | (: x | [1 x ] :) | [2 x ] | x :)", "123245" * 2),
        ("(: x | (: x :) | [1 x ] :) | [2 x ]", "12231224"),
        ("(: x | [1 x | (: x :) | x ] :) | [2 x ]", "1233415"),
        ("(: x | (: x :) | x", "1223"),
        ("(: x | (: x :) | x end | x :)", "122344"),
        ("(: x end | x :)", "1212"),
        ("x :)999999999", "1" * 16),
    ],
)
def test_repeats_and_endings_are_taken(form, played):
    assert "".join(str(visit.measure + 1) for visit in route(drawn(form))) == played


def test_a_turn_is_that_of_the_innermost_repeat():
    assert [visit.turn for visit in route(drawn("(: x | (: x :) | x :)"))] == [1, 1, 2, 1, 2, 1, 2, 2]


def test_repeats_within_repeats_come_to_an_end():
    visits = route(drawn(" | ".join(["(: x"] * 12 + ["x :)16"] * 12)))
    assert {visit.measure for visit in visits} == set(range(24))
    assert len(visits) <= 64 * 24


def heard(document, start=0):
    """The key and the time for which it is held, of each tone that is struck."""
    tones = []
    while start is not None:
        answer = stretch(document, start)
        tones += [(tone["key"], tone["held"]) for tone in answer["tones"] if tone["held"]]
        start = answer["next"]
    return tones


SLOW = '{<sound tempo="60"/>}'


def test_playback_from_a_note_takes_the_repeat_that_one_part_shows():
    document = drawn("r:1:quarter | r:1:quarter | r:1:quarter :)", f"{SLOW} x | D5:1:quarter | E5:1:quarter")
    assert [key for key, _ in heard(document, NoteId(1, 1, 0))] == [74, 76, 72, 74, 76]


def test_a_tie_leads_into_either_ending():
    assert heard(drawn(f"{SLOW} {NOTE}~ | [1 {NOTE}_ ] :) | [2 {NOTE}_ ]")) == [(72, 2), (72, 2)]


def test_a_tie_from_the_first_ending_does_not_ring_through_the_repeat():
    played = heard(drawn(f"{SLOW} D5:1:quarter | [1 {NOTE}~ ] :) | [2 {NOTE}_ ]"))
    assert played == [(74, 1), (72, 1), (74, 1), (72, 1)]


def test_two_voices_in_unison_keep_to_their_own_ties():
    first, second = "C5:2:half~ <1 v2 C5:1:quarter~", "v1 C5:2:half_ <2 v2 C5:1:quarter_ r:1:quarter"
    assert heard(checked(score(f"d1 2/4 {SLOW} {first} | {second}"))) == [(72, 4), (72, 2)]


def test_a_long_tie_is_held_to_its_end():
    music = " | ".join([f"{SLOW} {NOTE}~", *[f"{NOTE}_~"] * 18, f"{NOTE}_", "D5:1:quarter"])
    assert heard(drawn(music)) == [(72, 20), (74, 1)]


def test_a_note_for_the_second_time_waits_for_it():
    text = score(f"d1 1/4 {SLOW} {NOTE} {word(':)')}").replace("<note>", '<note time-only="2">')
    assert heard(checked(text)) == [(72, 1)]


def test_only_a_cue_is_silent_and_not_a_note_of_its_size():
    text = score(f"d1 1/4 {SLOW} {NOTE} | cD5:1:quarter").replace("<type>", '<type size="cue">')
    assert heard(checked(text)) == [(72, 1)]


@pytest.mark.parametrize(
    ("double", "keys"), [("<double/>", [60, 72, 72]), ('<double above="yes"/>', [72, 72, 84])]
)
def test_a_doubled_part_sounds_in_two_octaves_until_it_is_transposed_anew(double, keys):
    transposed = "{{<attributes><transpose><chromatic>0</chromatic>{}</transpose></attributes>}}".format
    document = checked(score(f"d1 1/4 {transposed(double)} {NOTE} | {transposed('')} {NOTE}"))
    assert sorted(key for key, _ in heard(document)) == keys


def test_a_tempo_counts_in_any_part_but_not_in_a_comment():
    document = checked(
        score(f'd1 1/4 {{<!-- <sound tempo="200"/> -->}} {NOTE}', f"d1 1/4 {SLOW} r:1:quarter")
    )
    assert heard(document) == [(72, 1)]
