"""Judges the changes to slurs and ties by both their ends, which may stand in different measures."""

from collections.abc import Hashable, Sequence

from musicxml_lsp.compare.change import ScoreChange, Side, Verb
from musicxml_lsp.compare.facts import MeasureFacts, ScoreFacts
from musicxml_lsp.compare.note_changes import named

from .slurs import PlacedNote, other_end, slur_ends


def joined_across_barlines(changes: list[ScoreChange], old: ScoreFacts, new: ScoreFacts) -> list[ScoreChange]:
    """Make one change of both ends of a slur or a tie that is new or gone. It stands where that starts."""
    halves: dict[tuple[Hashable, PlacedNote], tuple[int, ScoreFacts, Side]] = {}
    for at, change in enumerate(changes):
        what, is_new = change.what, change.what.verb is Verb.ADDED
        if what.subjects in ({"slur"}, {"tie"}) and what.verb is not Verb.CHANGED:
            score, side, items = (
                (new, change.new, what.new_items) if is_new else (old, change.old, what.old_items)
            )
            if side and (own := _note(score, side, items)):
                halves[(side.part, *what[:3]), own] = at, score, side
    result = dict(enumerate(changes))
    for (kind, start), (at, score, side) in halves.items():
        change, measures = changes[at], _measures(score, side)
        noun = min(change.what.subjects)
        stop = _stop(measures, start, noun) if _is_only(change, f"{noun} start") else None
        if not stop or stop.measure == start.measure or (kind, stop) not in halves:
            continue
        if (second := halves[kind, stop][0]) in result and _is_only(changes[second], f"{noun} stop"):
            first, last = (named([each.note], measures[each.measure].music.meter) for each in (start, stop))
            number = measures[stop.measure].number or stop.measure + 1
            state = "new" if change.what.verb is Verb.ADDED else "gone"
            sentence = f"the {noun} from {first} to {last} of measure {number} is {state}"
            message = change.message.replace(change.what.sentence, sentence)
            result[at] = change._replace(what=change.what._replace(sentence=sentence), message=message)
            del result[second]
    return list(result.values())


def _is_only(change: ScoreChange, mark: str) -> bool:
    return change.what.sentence.endswith((f" the {mark}", f" its {mark}"))


def _stop(measures: Sequence[MeasureFacts], start: PlacedNote, noun: str) -> PlacedNote | None:
    note, after = start.note, start.measure + 1
    if noun == "slur":
        ends = [end for end in slur_ends(note) if end.starts]
        return other_end(measures, start, ends[0]) if len(ends) == 1 else None
    if after == len(measures) or note.onset + note.length < measures[start.measure].music.length:
        return None
    wanted = (note.voice, 0, 0), note.pitch
    notes = (each for each in measures[after].music.notes if (each.moment, each.pitch) == wanted)
    return next((PlacedNote(after, each) for each in notes), None)


def _measures(score: ScoreFacts, side: Side) -> Sequence[MeasureFacts]:
    return score.parts[side.part or 0].measures


def _note(score: ScoreFacts, side: Side, items: Sequence[int]) -> PlacedNote | None:
    if side.measure_index is None or len(items) != 1:
        return None
    notes = _measures(score, side)[side.measure_index].music.notes
    return next((PlacedNote(side.measure_index, note) for note in notes if note.item in items), None)
