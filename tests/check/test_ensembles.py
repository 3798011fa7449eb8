"""What links measures is kept up change by change, and must stay what a fresh check would make it."""

import gc
import random
import re

import pytest

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.collection.memory import collector_paused
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.repair.ranking import ranked_fixes
from musicxml_lsp.source.edits import Edit
from tests.scores import score

NOTES = [
    *["C5:4:half"] * 4,
    *("C5:2:quarter", "C5:2:quarter", "C5:3:quarter.", "r:4:", "C5:4:half~", "C5:4:half_"),
    *("implicit C5:2:quarter", "implicit C5:8:whole", "C5:1:eighth*3:2 C5:3:quarter.", "d4 C5:8:half d2"),
]
SIGNS = [
    *[""] * 12,
    *(f'{{<barline><repeat direction="{way}"/></barline>}}' for way in ("forward", "backward")),
    *(
        f'{{<barline><ending number="{number}" type="{end}"/></barline>}}'
        for number in "12"
        for end in ("start", "stop")
    ),
    *(f"{{<sound {jump}/>}}" for jump in ('dalsegno="a"', 'segno="a"', 'dacapo="yes"')),
    '{<print new-system="yes"/>}',
]
HEADINGS = [
    *[""] * 12,
    '<measure number="7"',
    '<measure number="7"',
    '<measure non-controlling="yes" number="2"',
]


def any_measure(chance):
    return f"{chance.choice(NOTES)} {chance.choice(SIGNS)}"


def any_score(chance):
    return score(*("d2 2/4 " + " | ".join(any_measure(chance) for _ in range(6)) for _ in range(4)))


def any_edit(chance, text):
    old = chance.choice(list(re.finditer(r"<measure .*?</measure>", text, re.DOTALL)))
    new = re.search(r"<measure .*?</measure>", score(any_measure(chance)), re.DOTALL)[0]
    number = re.search(r'number="\d+"', old[0])[0]
    return Edit(
        *old.span(), new.replace('<measure number="1"', chance.choice(HEADINGS) or f"<measure {number}")
    )


def report(document):
    return [(found.finding.message, found.span, found.related) for found in locate(document)]


@pytest.mark.parametrize("seed", range(12))
def test_after_edits_and_trials_the_findings_are_those_of_a_fresh_check(seed):
    chance = random.Random(seed)
    document = Document(any_score(chance))
    for _ in range(25):
        for _ in range(chance.randint(1, 2)):
            document.edit(any_edit(chance, str(document.text)))
        assert report(document) == report(Document(str(document.text)))
        ranked_fixes(FixFinder(document), chance.choice(locate(document)))


def steps_after(parts, old, new):
    """How many measures are looked at again when the last part changes."""
    text = score(
        *(f"d2 2/4 C5:4:half | {('C5:4:half', 'C5:2:quarter')[at % 2]} | C5:4:half" for at in range(parts))
    )
    document = Document(text)
    document.score.refresh()
    at = text.rindex(old)
    document.edit(Edit(at, at + len(old), new))
    return len(list(document.score.steps()))


@pytest.mark.parametrize(
    ("old", "new"),
    [("<duration>2", "<duration>3"), ("<note>", "<attributes><divisions>2</divisions></attributes><note>")],
)
def test_an_edit_in_one_part_costs_the_same_however_many_there_are(old, new):
    assert steps_after(60, old, new) == steps_after(6, old, new)


def test_an_ending_in_one_part_sends_no_rule_over_the_others():
    def steps(parts):
        rest = '{<barline><repeat direction="backward"/></barline>} | C5:4:half'
        document = Document(score(*[f"d2 2/4 C5:4:half | C5:4:half | C5:4:half {rest}"] * parts))
        document.score.refresh()
        text = str(document.text)
        at = text.index("<note>", text.rindex('<measure number="3"'))
        document.edit(Edit(at, at, '<barline><ending number="1" type="start"/></barline>'))
        return len(list(document.score.steps()))

    assert steps(60) == steps(6)


def test_a_repeat_sign_sends_no_rule_over_the_whole_score():
    text = score("d2 2/4 C5:4:half" + " | C5:4:half" * 99)
    document = Document(text)
    document.score.refresh()
    at = text.rindex("</measure>")
    document.edit(Edit(at, at, '<barline><repeat direction="backward"/></barline>'))
    assert len(list(document.score.steps())) < 5


def test_a_closed_score_is_freed_without_the_collector():
    document = Document(any_score(random.Random(1)))
    with collector_paused():
        gc.collect()
        for found in locate(document):
            ranked_fixes(FixFinder(document), found)
        slots = sum(isinstance(each, Slot) for each in gc.get_objects())
        del found
        document.close()
        assert slots - sum(isinstance(each, Slot) for each in gc.get_objects()) == 4 * 6
