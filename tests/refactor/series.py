"""Random series of edits, each of which is checked and judged."""

from collections import Counter
from contextlib import suppress

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.refactor.carrying_out import carried_out
from musicxml_lsp.refactor.catalogue import OF_SIGNS, REFACTORINGS, plans_named
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.rules.base import Severity
from musicxml_lsp.source.edits import Span, apply_edits, difference
from tests.refactor import oracle

_TRIES = 12


def faults(document):
    found = (each for each in locate(document) if each.severity is not Severity.INFO)
    return [(each.finding.rule.name, each.finding.message) for each in found]


def _choice(document, random, name, near):
    """A selection at which an edit fits, its plan, and the place of the selected notes."""
    for _ in range(_TRIES):
        part = random.randrange(len(document.score.parts))
        slots = document.score.parts[part].slots
        at = min(max(near + random.choice((-1, 0, 0, 1)), 0), len(slots) - 1)
        site = document.score.site(slots[at])
        if events := site.measure.events:
            first = random.randrange(len(events))
            stop = min(first + random.choice((1, 1, 1, 2, 3, 6)), len(events))
            start, end = site.editor.item(events[first].index), site.editor.item(events[stop - 1].index)
            selection = Selection(document, Span(start.start, end.end).shifted(site.editor.base))
            with suppress(Unfit):
                return selection, random.choice(plans_named(selection, name)), (part, at, slice(first, stop))
    return None


def edit_at_random(text, random, count, also=None):
    """Edits near one measure, so that they build on each other. Gives how often each was made.

    `also` judges the texts before and after an edit, and is true if that is all there is to judge.
    """
    document, made = Document(text), Counter()
    assert faults(document) == []
    before, near = oracle.read(text), random.randrange(len(document.score.parts[0].slots))
    for name in random.choices([name for name in REFACTORINGS if name not in OF_SIGNS], k=count):
        if choice := _choice(document, random, name, near):
            selection, plan, (part, at, notes) = choice
            try:
                edited = apply_edits(text, carried_out(selection, name, plan.title).edits)
                assert str(document.text) == text != edited
                document.edit(difference(text, edited))
                assert faults(document) == []
                after = oracle.read(edited)
                if not (also and also(name, text, edited, at)):
                    oracle.judge(name, plan.title, before, after, part, at, notes)
            except Exception as error:
                error.add_note(f"{plan.title}: part {part}, measure {at}, notes {notes}, after {dict(made)}")
                raise
            text, before = edited, after
            made[name] += 1
    assert faults(Document(text)) == []
    return made
