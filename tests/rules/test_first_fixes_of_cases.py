from pathlib import Path

import pytest

from tests.scores import fixes, rules

CASES = Path(__file__).parents[1] / "cases" / "flag"
NAMED = {
    "backup-counts-chord-notes": "Let the backup on beat 5 land on beat 1",
    "backup-missing": "Start voice 2 on beat 1, with a backup before C4 on beat 5",
    "backup-without-duration": "Set <duration> to 16",
    "chord-doubled-note": "Remove the second C5 on beat 1",
    "chord-without-first-note": "Remove the <chord/> of C5 on beat 1",
    "divisions-missing": "Declare divisions of 2",
    "divisions-per-whole-note": "Set the divisions to 4",
    "dot-missing": "Add a dot to C5 on beat 1",
    "duration-wrong": "Set the duration of D5 on beat 2 to 4",
    "overflow-cue-notes": "Turn E5 on beat 3 and F5 on beat 3¼ into grace notes",
    "overflow-hidden-rest": "Remove the hidden rest on beat 5",
    "septuplet-rounded": "Make the rounded durations exact, with finer divisions",
    "tie-without-stop": "Stop the tie on C5 on beat 1 of measure 2",
    "tuplet-start-missing": "Start the bracket at the C5 on beat 1",
    "tuplet-stop-missing": "Stop the bracket at the E5 on beat 1⅔",
    "type-misspelt": "Set <type> to 32nd",
    "type-wrong": "Write E5 on beat 3 as a half note",
    "voices-merged": "Move the line from A4 on beat 1½ to voice 2",
    "whole-rest-too-long": "Set the duration of the rest on beat 1 to 16",
}


@pytest.mark.parametrize(("name", "title"), NAMED.items())
def test_the_first_fix_is_the_one_that_the_case_names_and_leaves_it_clean(name, title):
    first, text = next(iter(fixes((CASES / f"{name}.musicxml").read_text(encoding="utf-8")).items()))
    assert (first, rules(text)) == (title, [])
