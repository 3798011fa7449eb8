"""Writes a reading into one of our measures or into new ones, and takes a false measure out."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from musicxml_lsp.edit.drafts.draft import Draft, Line, draft_of, lines_of
from musicxml_lsp.edit.measures import number_of, renumbered
from musicxml_lsp.edit.silent_measures import silence
from musicxml_lsp.edit.site import EditSite
from musicxml_lsp.edit.writing.new_measures import children_of
from musicxml_lsp.edit.xml import New
from musicxml_lsp.reference.collation import Reading
from musicxml_lsp.reference.reading.measures import bar_of
from musicxml_lsp.reference.tones import BareMeasure, BareNote
from musicxml_lsp.score.events import Context
from musicxml_lsp.score.pitch.accidentals import Staves
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

from .barline_ties import with_barline_ties
from .lines import lines_from, with_accidentals, written_out
from .merging import is_unseen, merged
from .voices import in_our_voices

_LASTING = ("attributes", "direction", "sound")


class Taken(NamedTuple):
    old: Draft
    new: Draft
    ties: list[Edit]
    """The edits to the ties in the measures beside it."""
    is_sure: bool
    """False if the lengths of a played reading are a guess."""
    confirmed: frozenset[int | None]
    """The items of our notes that the reading has too, at their time and pitch."""


def taken(site: EditSite, reading: Reading) -> Taken | None:
    measure = site.measure
    if any(event.context.is_tablature(event.note.staff) for event in measure.events):
        return None
    context = measure.events[0].context if measure.events else measure.end
    bar, old, contexts = bar_of(measure), draft_of(measure), Staves(measure).at
    if (found := written_out(reading, bar, contexts, context)) is None or not found.tones:
        return None
    meter, length = measure.meter(), reading.bar.length
    items = [{item for c in line for item in c.items if _is_a_voice(line)} for line in lines_of(old)]
    ours = [[tone for tone in bar.tones if tone.item in own] for own in items]
    seen = {tone[:3:2] for tone in bar.tones if not tone.is_unseen}
    # What our hidden notes and cues play, such as an ornament, is not written a second time.
    unseen = {tone[:3:2] for tone in bar.tones if tone.height is not None and tone.is_unseen} - seen
    tones = [tone for tone in found.tones if tone[:3:2] not in unseen]
    revoiced = in_our_voices(tones, ours, length, meter)
    tones, ties = with_barline_ties(
        site, with_accidentals(revoiced or tones, contexts), reading.edition.is_played
    )
    upbeat = max(meter.length - length, 0) if meter and not site.index else 0
    is_beamed = reading.edition.is_beamed and not revoiced
    lines = lines_from(tones, meter, upbeat, is_beamed, is_sung="<lyric" in site.editor.source)
    there = {(tone[:3:2], not tone.length) for tone in tones if tone.height is not None}
    confirmed = frozenset(tone.item for tone in bar.tones if (tone[:3:2], not tone.length) in there)
    new = merged(old, lines, length)
    # Where played notes overlap, their lengths and voices are a guess, unless our voices are as they were.
    was, now = (sum(any(chord.sounds for chord in line) for line in lines_of(each)) for each in (old, new))
    is_sure = found.is_sure and (now <= 1 or (now, length) == (was, bar.length))
    return Taken(old, new, ties, is_sure, confirmed)


def _is_a_voice(line: Line) -> bool:
    """A line of hidden notes is none, nor is one that only places signs."""
    return not (is_unseen(line) or (line[0].opens_line and not any(chord.is_visible for chord in line)))


def with_measures(site: EditSite, readings: Sequence[Reading | None], before: bool) -> list[Edit]:
    """Add measures after one, or before the first. The later ones are renumbered, unless they have left room."""
    editor, number, measure = site.editor, number_of(site.editor), site.measure
    context = measure.events[0].context if before and measure.events else measure.end
    bodies = [
        _body(site, each, context, (at == 0, at == len(readings) - 1)) for at, each in enumerate(readings)
    ]
    if not before:
        numbers = (f"X{at + 1}" if number is None else str(number + at + 1) for at in range(len(bodies)))
        new = (editor.sibling([("number", each)], body) for each, body in zip(numbers, bodies, strict=True))
        later = [] if number is None else renumbered(site.neighbour(1), number, len(bodies))
        return editor.insert_after(editor.element, *new) + later
    first = measure.events[0].index if measure.events else len(editor.element.children)
    opening = [child for child in editor.element.children[:first] if child.name in ("attributes", "print")]
    meter, lengths = context.meter(), [each.bar.length for each in readings if each]
    is_pickup = bool(meter and lengths and lengths[0] < meter.length)
    has_room = number is None or is_pickup or number > 1
    tag = [
        ("number", "X1" if number is None else str(max(number - has_room, 0))),
        *[("implicit", "yes")] * is_pickup,
    ]
    edits = editor.insert_before(editor.element, editor.sibling(tag, [*map(_text, opening), *bodies[0]]))
    edits += [edit for child in opening for edit in editor.cut(child.start, child.end)]
    return edits + ([] if has_room or number is None else renumbered(site, number, 1))


def _body(site: EditSite, reading: Reading | None, context: Context, at_ends: tuple[bool, bool]) -> list[New]:
    found = reading and written_out(reading, BareMeasure(meter=context.meter()), lambda _: context, context)
    if not (reading and found and found.tones):
        return silence(site.measure, context)
    tones = [
        _without_outer_ties(tone, reading, at_ends)
        for tone in with_accidentals(found.tones, lambda _: context)
    ]
    lines = lines_from(
        tones, context.meter(), 0, reading.edition.is_beamed, is_sung="<lyric" in site.editor.source
    )
    return children_of(
        site.editor, merged(draft_of(site.measure), lines, -1, reuses=False), context.divisions or 1
    )


def _without_outer_ties(tone: BareNote, reading: Reading, at_ends: tuple[bool, bool]) -> BareNote:
    is_outer = {False: at_ends[0] and not tone.onset, True: at_ends[1] and tone.end == reading.bar.length}
    ties = tuple(tie for tie in tone.note.ties if not is_outer[tie.start])
    return tone._replace(note=replace(tone.note, ties=ties))


def without_measure(site: EditSite) -> list[Edit]:
    """Remove a measure. What it sets for later ones, its directions and its barlines go to the measures beside it."""
    editor, earlier, later = site.editor, site.neighbour(-1), site.neighbour(1)
    edits, number = editor.remove(editor.element), number_of(editor)
    barlines = list(editor.element.find_all("barline"))
    if later and later.editor.element.children:
        onward = [child for child in editor.element.children if child.name in _LASTING]
        if later.editor.element.find("print") is None:
            onward = [*editor.element.find_all("print"), *onward]
        if not any(map(_is_left, later.editor.element.find_all("barline"))):
            onward = [*filter(_is_left, barlines), *onward]
        edits += later.editor.insert_before(later.editor.item(0), *map(_text, onward))
    if earlier and (children := earlier.editor.element.children):
        if all(map(_is_left, earlier.editor.element.find_all("barline"))):
            closing = (_text(each) for each in barlines if not _is_left(each))
            edits += earlier.editor.insert_after(children[-1], *closing)
    follows_on = later and number is not None and number_of(later.editor) == number + 1
    return edits + (renumbered(later, number, -1) if follows_on and number else [])


def _is_left(barline: Node) -> bool:
    return barline.get("location") == "left"


def _text(node: Node) -> str:
    return node.source[node.start : node.end]
