"""The fixes that rules make by themselves, with the score before and after. The shorthand is that of `tests/scores.py`."""

from tests.fix_tables import among_the_fixes, as_first_fix
from tests.scores import fixes, score

Q = "C5:4:quarter"
T = "4:eighth*3:2"

FIRST = [
    ("Set the divisions to 4", f"d16 4/4 {Q} {Q} {Q} {Q}", f"d4 4/4 {Q} {Q} {Q} {Q}"),
    ("Set <divisions> to 4", f"d0 1/4 {Q}", f"d4 1/4 {Q}"),
    ("Set <type> to 32nd", "d8 1/32 C5:1:32th", "d8 1/32 C5:1:32nd"),
    ("Set <type> to quarter", "d4 1/4 C5:4:crotchet", f"d4 1/4 {Q}"),
    ("Set <duration> to 4", "d4 1/4 C5::quarter", f"d4 1/4 {Q}"),
    ("Set <duration> to 4", f"d4 1/4 {Q} {{<backup>4</backup>}} v2 {Q}", f"d4 1/4 {Q} <4 v2 {Q}"),
    ("Set <duration> to 4", f"d4 1/4 {Q} {{<backup/>}} v2 {Q}", f"d4 1/4 {Q} <4 v2 {Q}"),
    ("Set <actual-notes> to 3", "d12 C5:4:eighth*0:2", f"d12 C5:{T}"),
    ("Set <beat-type> to 4", f"d4 1/0 {Q}", f"d4 1/4 {Q}"),
    (
        "Rename <durtion> to <duration>",
        f"d4 1/4 {Q} {{<backup><durtion>4</durtion></backup>}} v2 {Q}",
        f"d4 1/4 {Q} <4 v2 {Q}",
    ),
    ("Remove the second C5 on beat 1", f"d4 1/4 {Q} +{Q}", f"d4 1/4 {Q}"),
    ("Remove the second C5 on beat 1", f"d4 1/4 {Q} +{Q}~ | {Q}_", f"d4 1/4 {Q}~ | {Q}_"),
    (
        "Stop the bracket at the E5 on beat 1⅔",
        f"d12 1/4 C5:{T}[ D5:{T} E5:{T}",
        f"d12 1/4 C5:{T}[ D5:{T} E5:{T}]",
    ),
    (
        "Start the bracket at the C5 on beat 1",
        f"d12 1/4 C5:{T} D5:{T} E5:{T}]2",
        f"d12 1/4 C5:{T}[2 D5:{T} E5:{T}]2",
    ),
    ("Stop the tie on C5 on beat 1 of measure 2", f"d4 1/4 {Q}~ | {Q}", f"d4 1/4 {Q}~ | {Q}_"),
    ("Stop the tie on C5 on beat 2", f"d4 3/4 {Q}~ {Q}~ {Q}_", f"d4 3/4 {Q}~ {Q}_~ {Q}_"),
    ("Start the tie on C5 on beat 1 of measure 1", f"d4 1/4 {Q} | {Q}_", f"d4 1/4 {Q}~ | {Q}_"),
    ("Remove the tie of C5 on beat 1", f"d4 1/4 {Q}~ | D5:4:quarter", f"d4 1/4 {Q} | D5:4:quarter"),
    ("Make the second note C♯5", f"d4 1/4 C#5:4:quarter~ | {Q}_", "d4 1/4 C#5:4:quarter~ | C#5:4:quarter_"),
]

OTHER = [
    ("Remove this end of the bracket", f"d12 1/4 C5:{T}[ D5:{T} E5:{T}", f"d12 1/4 C5:{T} D5:{T} E5:{T}"),
]


test_first_fix = as_first_fix(FIRST)
test_further_fix = among_the_fixes(OTHER)


def test_missing_divisions_are_declared_first_in_the_attributes():
    before = score("1/4 C5:2:quarter")
    assert fixes(before) == {
        "Declare divisions of 2": before.replace("<time>", "<divisions>2</divisions><time>")
    }
