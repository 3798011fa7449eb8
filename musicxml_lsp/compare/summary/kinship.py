"""Tells two versions of one piece from two different pieces, whose thousands of changes would mean nothing."""

from musicxml_lsp.compare.alignment import earlier_places
from musicxml_lsp.compare.change import Difference, ScoreChange, Side, Verb
from musicxml_lsp.compare.facts import Aspect, ScoreFacts

# Anything shorter is quickly read, change by change.
_FEWEST_MEASURES, _FEWEST_NOTES = 8, 48
_PHRASE = 6
_SHARED_PHRASES, _SHARED_NOTES = 0.25, 0.4


def another_piece(old: ScoreFacts, new: ScoreFacts) -> ScoreChange | None:
    """Return the one change that says so, if the scores share neither their phrases nor the places of their notes."""
    ours, theirs = ({m.source for part in score.parts for m in part.measures} for score in (old, new))
    sizes = [max((len(part.measures) for part in score.parts), default=0) for score in (old, new)]
    if min(sizes) < _FEWEST_MEASURES or 2 * len(ours & theirs) > min(len(ours), len(theirs)):
        return None
    notes = min(
        sum(len(m.music.placed) for part in score.parts for m in part.measures) for score in (old, new)
    )
    if notes < _FEWEST_NOTES:
        return None
    was, now = _phrases(old), _phrases(new)
    if len(was & now) > _SHARED_PHRASES * min(len(was), len(now)):
        return None
    kept = sum(
        len(old.parts[a].measures[first].music.placed & new.parts[b].measures[second].music.placed)
        for (b, second), (a, first) in earlier_places(old.parts, new.parts).items()
    )
    if kept >= _SHARED_NOTES * notes:
        return None
    sentence = f"these are not the same piece: only {kept / notes:.0%} of the notes agree"
    what = Difference(Aspect.MEASURE, Verb.CHANGED, frozenset(["piece"]), sentence)
    return ScoreChange(what, f"{sentence.capitalize()}.", Side(None), Side(None))


def _phrases(score: ScoreFacts) -> set[object]:
    """Collect each run of a few pitches in a voice. It stays the same if lengths or barlines change."""
    phrases: set[object] = set()
    for part in score.parts:
        lines: dict[str, list[object]] = {}
        for measure in part.measures:
            for note in measure.music.notes:
                if note.pitch:
                    lines.setdefault(note.voice, []).append(note.pitch.height)
        for line in lines.values():
            phrases.update(zip(*(line[at:] for at in range(_PHRASE)), strict=False))
    return phrases
