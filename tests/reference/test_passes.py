"""Repeats, endings and reprises: a measure is held only against its own counterpart."""

import pytest

from tests.reference.tunes import midi, notes, part, played, tune, words
from tests.scores import score

BODY, FIRST, SECOND = tune(1), *tune(2, 2)
START = '{<barline location="left"><repeat direction="forward"/></barline>}'
END = '{<barline><repeat direction="backward"/></barline>}'
FINAL = "{<barline><bar-style>light-heavy</bar-style></barline>}"


def ending(number, measure):
    repeat = '<repeat direction="backward"/>' * (number == 1)
    return (
        f'{{<barline location="left"><ending number="{number}" type="start"/></barline>}} {words(measure)} '
        f'{{<barline><ending number="{number}" type="stop"/>{repeat}</barline>}}'
    )


def with_endings(second=SECOND):
    return score(part([*BODY, ending(1, FIRST), ending(2, second)]))


def repeated(measures):
    return [f"{START} {words(measures[0])}", *measures[1:-1], f"{words(measures[-1])} {END}"]


def varied(measure):
    return [*measure[:-1], ("C6", measure[-1][1])]


@pytest.fixture(params=["written", "played"])
def reference(request, tmp_path):
    """Makes a reference with no repeat signs."""
    if request.param == "written":
        return lambda measures: score(part(measures))
    return lambda measures: midi(tmp_path / "a.mid", played(measures))


@pytest.mark.parametrize("second", [SECOND, varied(BODY[0]), varied(FIRST)], ids=["new", "like 1", "like 9"])
@pytest.mark.parametrize("times", [0, 1, 2])
def test_a_right_second_ending_has_no_finding(against, reference, second, times):
    assert against(with_endings(second), reference([*BODY, FIRST] * times + [*BODY, second])).messages == []


def test_a_wrong_second_ending_is_mended_from_the_last_time_through(against, reference):
    compared = against(with_endings(varied(SECOND)), reference([*BODY, FIRST, *BODY, SECOND]))
    assert compared.places == [("P1", 9)]
    assert compared.mended() == with_endings()


@pytest.mark.parametrize("more", [0, 4])
def test_a_second_ending_that_the_reference_does_not_reach_is_not_compared(against, reference, more):
    assert against(with_endings(), reference([*BODY, FIRST, *BODY[:more]])).messages == []


def test_a_second_ending_that_has_lost_its_signs_has_no_finding(against, reference):
    assert (
        against(score(part([*BODY, FIRST, SECOND])), reference([*BODY, FIRST, *BODY, SECOND])).messages == []
    )


@pytest.mark.parametrize("second", [SECOND, varied(FIRST)], ids=["new", "like the first"])
def test_endings_that_the_score_has_written_out_have_no_finding(against, second):
    assert against(score(part([*BODY, FIRST, *BODY, second])), with_endings(second)).messages == []


@pytest.mark.parametrize("covered", [5, 6, 8])
def test_a_varied_tail_is_not_held_against_a_shorter_reference(against, reference, covered):
    measures = [*BODY[:5], *map(varied, BODY[1:5]), varied(varied(BODY[1])), SECOND]
    assert against(score(part(measures)), reference(measures[:covered])).messages == []


def test_a_repeat_that_both_sides_have_does_not_cover_a_variation_after_it(against):
    ours = score(part([*repeated(BODY), *map(varied, BODY)]))
    assert against(ours, score(part(repeated(BODY)))).messages == []


def test_the_covered_measures_are_still_compared(against, reference):
    ours = score(part([*BODY[:2], varied(BODY[2]), *BODY[3:], *map(varied, BODY)]))
    assert against(ours, reference(BODY)).places == [("P1", 2)]


def test_a_reference_that_stops_before_the_final_barline_does_not_make_the_last_measure_false(against):
    assert against(score(part([*BODY, f"{words(SECOND)} {FINAL}"])), score(part(BODY))).messages == []


def test_measures_that_were_read_twice_are_false(against, reference):
    measures = tune(5, 12)
    assert against(score(part(measures[:6] + measures[3:])), reference(measures)).places == [
        ("P1", row) for row in (6, 7, 8)
    ]


@pytest.mark.parametrize("slurred", [0, 1])
def test_of_two_measures_with_the_same_notes_the_bare_one_is_false(against, slurred):
    bare = "C5:8:half E5:8:half"
    marked = (
        'C5:8:half{<notations><slur type="start"/></notations>} '
        'E5:8:half{<notations><slur type="stop"/></notations>}'
    )
    twins = [bare, marked] if slurred else [marked, bare]
    compared = against(score(part([*BODY[:4], *twins, *BODY[4:]])), score(part([*BODY[:4], bare, *BODY[4:]])))
    assert compared.mended() == score(part([*BODY[:4], marked, *BODY[4:]]))


@pytest.mark.parametrize("order", [1, -1])
def test_the_bare_copy_of_a_sung_measure_is_false(against, order):
    bare, sung = "C5:16:whole", "C5:16:whole{<lyric><text>love</text></lyric>}"
    ours, theirs = (score(part([*BODY[:4], *own, *BODY[4:]])) for own in ([sung, bare][::order], [bare]))
    assert against(ours, theirs).mended() == score(part([*BODY[:4], sung, *BODY[4:]]))


def test_measures_that_are_lost_near_the_end_of_a_repeat_are_found(against, reference):
    verse = [*BODY, *BODY[1:3], FIRST, SECOND]
    compared = against(score(part(repeated([*BODY, FIRST, SECOND]))), reference(verse))
    assert compared.places == [("P1", 7)]
    assert notes(compared.mended()) == notes(score(part(repeated(verse))))


def test_a_repeat_sign_within_a_measure_is_no_difference_from_a_midi_file(against, tmp_path):
    head, upbeat = [("C5", 8), ("E5", 4)], [("G5", 4)]
    verse = [upbeat, *BODY, head]
    recording = midi(tmp_path / "a.mid", played([head, *verse * 3]))
    assert against(score(part([head, *repeated(verse)])), recording).messages == []


@pytest.mark.parametrize("count", [4, 8])
def test_a_varied_opening_is_not_held_against_a_reference_that_starts_later(against, count):
    covered = [*repeated(BODY[:count]), *tune(6, 4)]
    edition = score(part([words(BODY[0]), *covered[1:]]))
    assert against(score(part([*map(varied, BODY[:count]), *covered])), edition).messages == []


def test_a_doubled_measure_within_a_repeat_is_not_taken_for_a_lost_pass(against, reference):
    ours = score(part(repeated([*BODY[:4], *BODY[3:]])))
    assert [each for each in against(ours, reference(BODY * 2)).messages if "measures more" in each] == []


@pytest.mark.parametrize(("lost", "before"), [(3, 2), (11, 10)])
def test_a_measure_that_is_lost_from_a_written_out_repeat_is_found(against, lost, before):
    twice = [*BODY, *BODY, FIRST, SECOND]
    compared = against(
        score(part(twice[:lost] + twice[lost + 1 :])), score(part([*repeated(BODY), FIRST, SECOND]))
    )
    assert compared.places == [("P1", before)]


def test_a_pickup_is_fitted_only_the_first_time_through(against):
    padded, pickup = [("r", 8), ("r", 4), ("G5", 4)], "implicit G5:4:quarter"
    ours = score(part([pickup, *BODY, padded, *BODY, FIRST]))
    assert against(ours, score(part([*repeated([padded, *BODY]), FIRST]))).messages == []


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_equal_measures_the_one_with_a_direction_stays(against, order):
    bare = "C5:16:whole"
    marked = f"{{<direction><direction-type><words>Allegro</words></direction-type></direction>}} {bare}"
    ours, theirs = (score(part([*BODY[:4], *own, *BODY[4:]])) for own in ([marked, bare][::order], [bare]))
    assert against(ours, theirs).mended() == score(part([*BODY[:4], marked, *BODY[4:]]))
