"""The writer's part for a measure that is all new."""

from math import lcm

from musicxml_lsp.edit.drafts.beams import beams_of
from musicxml_lsp.edit.drafts.draft import Draft
from musicxml_lsp.edit.xml import Editor, New, move, numeral
from musicxml_lsp.score.time import Number, Time, in_divisions, magnitude

from .notes import new_note


def children_of(beside: Editor, draft: Draft, divisions: Number) -> list[New]:
    """Write a draft like the measure `beside` it. Finer divisions, where it needs them, end with the measure."""
    finer = lcm(*(in_divisions(chord.length, divisions).denominator for chord in draft))
    children: list[New] = []
    cursor: Time = 0
    for chord in draft:
        step = chord.length - cursor * chord.opens_line
        count = in_divisions(magnitude(step), divisions * finer)
        children += [new_note(beside, chord, tone, count, beams_of(chord)) for tone in chord.tones]
        if step and not chord.tones:
            children.append(move("backup" if step < 0 else "forward", count))
        cursor += step
    return children if finer == 1 else [_declaring(divisions * finer), *children, _declaring(divisions)]


def _declaring(divisions: Number) -> New:
    return New("attributes", [New("divisions", numeral(divisions))])
