"""Changes that go together as text, and would give music that neither side has meant."""

import re

import pytest

from musicxml_lsp.merge.scores import merge_texts
from tests.merge.test_merging import LA, LU, TUNE, A, C, D, E, F, G, both_ways, taken, titled
from tests.scores import key, rules, score

START, STOP = (f'{{<notations><slur type="{end}"/></notations>}}' for end in ("start", "stop"))
CHORD_SYMBOL = "{<harmony><root><root-step>C</root-step></root><kind>major</kind></harmony>}"
A_SECOND_UP = "d1 2/4 " + " | ".join(
    " ".join(f"{pitch}:1:quarter" for pitch in pair.split())
    for pair in ("D5 E5", "F#5 G5", "A5 B5", "C#6 D5")
)
LOW, HIGH, REST = TUNE.replace("5:", "3:"), f"d1 2/4 {A} {A} | {G} {G} | {D} {D} | {E} {E}", "r:2:half"


def slurred(first, last, tune=TUNE, number=1):
    start, stop = (end.replace("/>", f' number="{number}"/>') for end in (START, STOP))
    return tune.replace(first, first + start).replace(last, last + stop)


def between_rests(*measures):
    return " | ".join((f"d1 2/4 {C} {D}", *measures, f"{G} {A}"))


DOUBTFUL = {
    "a chord symbol in the old key": (TUNE, A_SECOND_UP, TUNE.replace(E, f"{CHORD_SYMBOL} {E}")),
    "a key before the transposition": (TUNE, A_SECOND_UP, TUNE.replace(G, f"{key(1)} {G}")),
    "a correction that equals the transposed pitch": (TUNE, A_SECOND_UP, TUNE.replace(F, G)),
    "slurs that cross": (TUNE, slurred(D, F), slurred(E, G)),
    "a slur in a slur": (TUNE, slurred(D, G), slurred(E, F)),
    "which of the equal measures is gone": (
        between_rests(REST, REST, REST),
        between_rests(REST, REST),
        between_rests(REST, f"{E} {E}", REST),
    ),
    "which of the equal notes is gone": (f"d1 2/4 {C} {C} {D}", f"d1 2/4 {C} {D}", f"d1 2/4 {E} {C} {D}"),
    "a verse with and without a name": (
        TUNE,
        TUNE + LA,
        TUNE + LU.replace("<lyric>", '<lyric name="verse">'),
    ),
}


@pytest.mark.parametrize("name", DOUBTFUL)
@pytest.mark.parametrize("order", [1, -1])
def test_it_is_a_conflict(name, order):
    base, *sides = map(score, DOUBTFUL[name])
    assert len(merge_texts(base, *sides[::order]).conflicts) == 1


SURE = {
    "slurs with two numbers": (TUNE, slurred(D, F), slurred(E, G, number=2), slurred(E, G, slurred(D, F), 2)),
    "one transposition on both sides": (TUNE, A_SECOND_UP, A_SECOND_UP + LA, A_SECOND_UP + LA),
    "a chord symbol and another octave": (
        TUNE,
        LOW,
        TUNE.replace(E, f"{CHORD_SYMBOL} {E}"),
        LOW.replace("E3", f"{CHORD_SYMBOL} E3"),
    ),
    "a change beside the equal measures": (
        between_rests(REST, REST),
        between_rests(REST),
        between_rests(REST, REST) + LA,
        between_rests(REST) + LA,
    ),
}


@pytest.mark.parametrize("versions", SURE.values(), ids=SURE)
def test_it_is_no_conflict(versions):
    *sides, both = map(score, versions)
    assert both_ways(*sides) == (both, both)


def ensemble(**parts):
    """The ids run from P1, as a notation program deals them. A name that ends in _ gets an abbreviation."""
    names = (
        f"<part-name>{name.rstrip('_')}</part-name>"
        + f"<part-abbreviation>{name[0]}.</part-abbreviation>" * ("_" in name)
        for name in parts
    )
    return re.sub("<part-name>Piano</part-name>", lambda _: next(names), score(*parts.values()))


DUO = ensemble(Flute=TUNE, Cello=LOW)


@pytest.mark.parametrize(
    "parts",
    [{"Oboe": HIGH, "Flute": TUNE, "Cello": LOW}, {"Cello": LOW}, {"Cello": LOW, "Flute": TUNE}],
    ids=["a new part", "a lost part", "another order"],
)
def test_a_change_in_the_part_list_stays_with_its_part_when_the_ids_move(parts):
    both = ensemble(**{name.replace("Cello", "Cello_"): music for name, music in parts.items()})
    assert both_ways(DUO, ensemble(**parts), ensemble(Flute=TUNE, Cello_=LOW)) == (both, both)


@pytest.mark.parametrize(
    "sides",
    [
        (ensemble(Cello=LOW), ensemble(Flute=TUNE + LA, Cello=LOW)),
        (ensemble(Cello=LOW), ensemble(Flute_=TUNE, Cello=LOW)),
        (ensemble(Oboe=HIGH, Flute=TUNE, Cello=LOW), ensemble(Flute=TUNE, Cello=LOW, Viola=HIGH)),
        (ensemble(Cello=LOW, Bass=HIGH.replace("5:", "2:")), ensemble(Flute=TUNE + LA, Cello=LOW)),
    ],
    ids=["its notes", "its entry", "one id for two parts", "another part in its place"],
)
@pytest.mark.parametrize("order", [1, -1])
def test_either_side_of_a_conflict_over_parts_has_its_own_ids(sides, order):
    assert taken(merge_texts(DUO, *sides[::order]).text) == sides[::order]


def test_a_conflict_over_ids_costs_no_change_to_the_part_that_stays():
    text, _ = merge_texts(DUO, ensemble(Cello=LOW + LU), ensemble(Flute=TUNE + LA, Cello=LOW))
    assert rules(text) == ["merge-conflict"]
    assert taken(text)[1] == ensemble(Flute=TUNE + LA, Cello=LOW + LU)


def test_a_new_part_in_the_old_key_is_a_conflict():
    _, conflicts = merge_texts(score(TUNE), score(A_SECOND_UP), score(TUNE, LOW))
    assert conflicts == ["Ours: the score is transposed. Theirs: it has a new part."]


def test_a_part_that_is_renamed_and_transposed_is_the_same_part():
    both = ensemble(Clarinet=A_SECOND_UP + LA, Cello=LOW)
    sides = ensemble(Clarinet=A_SECOND_UP, Cello=LOW), ensemble(Flute=TUNE + LA, Cello=LOW)
    assert both_ways(DUO, *sides) == (both, both)


def test_a_part_that_takes_the_place_of_the_only_one_is_taken_with_the_other_sides_title():
    sides = ensemble(Flute=TUNE), ensemble(Oboe=HIGH), titled(ensemble(Flute=TUNE), "Air")
    assert both_ways(*sides) == (titled(ensemble(Oboe=HIGH), "Air"),) * 2
