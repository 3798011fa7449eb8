"""The commands for signs leave public scores right, and every note at its pitch and its time."""

from collections import Counter
from random import Random

from musicxml_lsp.check.document import Document
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.refactor.carrying_out import carried_out
from musicxml_lsp.refactor.catalogue import OF_SIGNS, plans_named
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.source.edits import Span, apply_edits
from tests.refactor.series import faults

TEXTS = {
    "lyrics": ["A-maz-ing grace_", "1. la la"],
    "dynamic": ["p", "sfz"],
    "key": ["C", "E", "Fm"],
    "meter": ["2/4", "3/4", "6/8", "4/4"],
    "pickup": ["0", "1", "0.5"],
}
_LONGEST = 150_000


def sounding(document):
    """How long each pitch sounds in each part."""
    lengths = Counter()
    for slot in filter(None, document.slots):
        for event in document.score.site(slot).measure.events:
            if event.note.pitch:
                lengths[slot.part.id, event.note.pitch] += event.length
    return lengths


def edit_at_random(text, random):
    """Gives each edit that had a plan, with the reason if it was then refused."""
    document = Document(text)
    if document.root != "score-partwise" or faults(document):
        return
    before = sounding(document)
    for name in OF_SIGNS:
        site = document.score.site(random.choice([slot for slot in document.slots if slot]))
        if not site.measure.events:
            continue
        start = site.editor.base + site.editor.item(random.choice(site.measure.events).index).start
        selection = Selection(document, Span(start, start), typed=random.choice(TEXTS.get(name, [""])))
        try:
            (plan,) = plans_named(selection, name)
        except Unfit:
            continue
        try:
            edited = Document(apply_edits(text, carried_out(selection, name, plan.title).edits))
        except Unfit as refusal:
            yield name, f"{plan.title}: {refusal}"
            continue
        assert (faults(edited), sounding(edited)) == ([], before), plan.title
        yield name, None


def test_public_scores(some_scores):
    texts = (text for text in some_scores() if len(text) < _LONGEST)
    results = [result for text in texts for result in edit_at_random(text, Random(len(text)))]
    assert {name for name, refusal in results if not refusal} == set(OF_SIGNS)
    assert [refusal for _, refusal in results if refusal and "more than it says" in refusal] == []
