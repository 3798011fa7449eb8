"""Measures to which a program gives another length than the file does, so that all later notes are shifted."""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.edit.xml import New, move
from musicxml_lsp.rules.base import Place, Ranks, Rule, Site
from musicxml_lsp.rules.meter.measure_overflow import MeasureOverflow
from musicxml_lsp.rules.meter.measure_short import MeasureShort
from musicxml_lsp.rules.meter.short_measures import length_elsewhere
from musicxml_lsp.rules.targets import Program
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.time import Time, in_divisions
from musicxml_lsp.source.comments import ignore_comment
from musicxml_lsp.source.edits import Edit

from .digest import Counted, has_additive_meter, is_free_rest, measure_rest, stretched_rest
from .hidden_rests import hidden_rests, last_in_step, put_after, untyped_rests
from .pitfall import Harm, Pitfall, Snag, is_sound, same_music

_LENGTH = same_music("state the measure's length", anywhere=("measure", "value", "measure length"))


class _Column(NamedTuple):
    """A measure in all parts. It lasts as long as its longest part, and an empty one as its meter."""

    length: Time
    by_verovio: Time
    longest: int
    """The rank of the first part that has that length."""
    is_silent: bool
    """True if Verovio finds nothing with a length of its own."""


def _vote(site: Site, rule: Rule) -> Counted | None:
    counted: Counted = site.digest(rule).counted
    return counted if site.summary.reliable else None


def _column(ranks: Ranks[Counted | None], rule: Rule) -> _Column | None:
    if None in ranks:
        return None
    votes = {vote: parts[0] for vote, parts in ranks.items() if vote}
    longest = max(votes, key=lambda vote: (vote.stated, -votes[vote]))
    resting = max(vote.resting for vote in votes)
    by_verovio = max(vote.by_verovio for vote in votes)
    return _Column(longest.stated or longest.bar, by_verovio or resting, votes[longest], not by_verovio)


def _find(site: Site, rule: Rule) -> Iterator[Snag]:
    if not site.neighbour(1) or not (column := site.poll(_vote, _column, rule)) or not is_sound(site):
        return
    own: Counted = site.digest(rule).counted
    if not (harm := _harm(own, column, site.rank)):
        return
    # Parts that should be equally long and are not have lost or gained something, which a hidden rest would hide.
    if length_elsewhere(site) or length_elsewhere(site.of_rank(column.longest)):
        return
    event, what = _cause(site.measure, column.length)
    if event:
        yield Snag(Place(event.index), what, harm, event.voice_name, column)
    else:
        yield Snag(Place(), what, harm, detail=column, covers=((MeasureShort.name, Place()),))


def _harm(own: Counted, column: _Column, rank: int) -> Harm:
    counts = {Program.MUSIC21: own.by_music21, Program.PARTITURA: own.stated}
    is_missed = column.by_verovio < column.length or column.is_silent
    if own.by_verovio > column.length or (is_missed and rank == column.longest):
        counts[Program.VEROVIO] = max(own.by_verovio, column.by_verovio)
    if not own.stated and own.bar > column.length:
        counts[Program.MUSESCORE] = own.bar
    return {
        program: f"gives the measure {words.quarters(length) if length else 'no time'}, which shifts all that follows"
        for program, length in counts.items()
        if length != column.length
    }


def _measure_rests(measure: Measure) -> list[Event]:
    return list(filter(None, map(measure_rest, measure.voices.values())))


def _cause(measure: Measure, length: Time) -> tuple[Event | None, str]:
    due = words.quarters(length)
    if not measure.events:
        return None, f"This measure lasts {due}, and has no note or rest."
    last = max(measure.events, key=lambda event: (event.end, -event.index))
    if measure.length < length:
        return last, f"This measure lasts {words.quarters(measure.length)} here, and {due} in another part."
    for rest in _measure_rests(measure):
        if rest.note.written not in (None, rest.length) and not is_free_rest(rest):
            return rest, f"This rest fills a measure of {due}, but is written with another value."
    if last.end < length:
        return last, f"Only a <forward> fills this measure up to its {due}."
    if is_free_rest(last) and has_additive_meter(measure) and length == measure.longest_bar:
        return last, f"Only a measure rest fills this measure of {due}, whose meter is a sum."
    if taken := stretched_rest(measure) or next(filter(is_free_rest, measure.events), None):
        return (
            taken,
            f"This rest lasts {words.quarters(taken.length)}, but is written like one that fills its meter.",
        )
    return last, f"No written value reaches the end of this measure of {due}."


def _mend(snag: Snag, site: Site, rule: Rule) -> Iterator[Fix]:
    """Rests are marked or unmarked first. Where that is not enough, hidden rests state the length."""
    measure, length = site.measure, snag.detail.length
    marking = [edit for rest in _measure_rests(measure) for edit in _marking(site, rest, length)]
    is_marked = length == measure.longest_bar
    if marking and measure.length == length:
        title = "Mark it as a measure rest" if is_marked else "Let the rest last as its duration says"
        yield Fix(title, marking, _LENGTH)
    if padding := _padding(site, length):
        # The overflow that a comment silences would fail a trial.
        kind = _LENGTH.untried() if _overflows(measure, length) else _LENGTH
        yield Fix("Fill the measure with hidden rests", marking + padding, kind, share=0.5)


def _marking(site: Site, rest: Event, length: Time) -> list[Edit]:
    """A lone rest with no type is drawn as a measure rest, and only a marked one is stretched to the meter."""
    editor, note = site.editor, rest.note
    node = editor.item(rest.index)
    untyped = editor.remove_all(node, "type", "dot") if note.written != rest.length else []
    if note.hidden:
        return untyped
    if rest.length == length == site.measure.bar(note.staff):
        marked = editor.set_attribute(node.nearest("rest"), "measure", "yes")
        return marked + ([] if note.value and note.value.type == "whole" else untyped)
    return editor.remove_attribute(node.nearest("rest"), "measure") + untyped


def _overflows(measure: Measure, length: Time) -> bool:
    return length > (measure.limit() or length)


def _padding(site: Site, length: Time) -> list[Edit]:
    """Hidden rests carry on the voice that ends last. Where no voice can be carried on, they get one of their own."""
    measure, editor = site.measure, site.editor
    comment = [ignore_comment(MeasureOverflow.name)] * _overflows(measure, length)
    # Rests with values that outlast a silent measure would pass for a change of meter that was lost.
    hidden = untyped_rests if comment and measure.events and site.metering.rests else hidden_rests
    last = max((voice[-1] for voice in measure.voices.values()), key=lambda head: head.end, default=None)
    # Verovio stretches a measure rest to the longest part, and would count the hidden rests on top of that.
    if last and last.end < length and (last.note.hidden or last not in _measure_rests(measure)):
        item, gap = last_in_step(site, last.index), length - last.end
        rests = hidden(site, item, gap, last.voice_name, last.note.staff)
        return put_after(site, item, _commented(comment, rests), gap) if rests else []
    steps = measure.steps()
    voice = next(name for name in map(str, count(1)) if name not in measure.voices)
    item = last_in_step(site, steps[-1].index) if steps else len(site.content.items)
    if not (rests := hidden(site, item, length, voice, 1)):
        return []
    written = _commented(comment, rests)
    # Each staff of an empty measure gets a rest, or the others would then be short.
    for staff in range(2, (measure.end.staves or 1) + 1) if not measure.events else ():
        back = in_divisions(length, measure.context_at(item).divisions or 1)
        own = hidden_rests(site, item, length, _voice_before(site, staff), staff)
        written += [move("backup", back), *_commented(comment, own)]
    if not steps:
        # The signs of an empty measure stand at its start, and so stay before the rests.
        item = last_in_step(site, -1)
        if item < 0:
            return [edit for each in written for edit in editor.insert_first(each)]
        return editor.insert_after(editor.item(item), *written)
    back = in_divisions(steps[-1].end, measure.end.divisions or 1)
    return editor.insert_after(editor.item(item), *[move("backup", back)] * bool(back), *written)


def _voice_before(site: Site, staff: int) -> str:
    """Return a voice that a lower staff has had in the measure before, or else the number that is usual there."""
    before = site.neighbour(-1)
    notes = before.content.notes if before and not before.summary.broken else ()
    return next((note.voice for note in notes if note.staff == staff and note.voice), str(4 * staff - 3))


def _commented(comment: list[str], rests: list[New]) -> list[New | str]:
    written: list[New | str] = []
    for rest in rests:
        written += [*comment, rest]
    return written


MEASURE_LENGTH = Pitfall(
    "length-unstated", (Program.MUSESCORE, Program.VEROVIO, Program.MUSIC21, Program.PARTITURA), _find, _mend
)
