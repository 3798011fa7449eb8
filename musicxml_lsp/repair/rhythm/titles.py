"""Words a fix's title, which names each note that it changes and that note's beat."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache, partial

from musicxml_lsp.edit.drafts.draft import Chord
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Meter
from musicxml_lsp.score.time import QUARTER, Time

from .correction import Correction

_MOST_NAMED = 3
_PLAINEST, _HAIR = 24, Fraction(1, 1000)


def title(measure: Measure, corrections: Sequence[Correction]) -> str:
    """Join the titles of some corrections. Those that do the same thing share a clause."""
    about: dict[str, list[Chord]] = {}
    for correction in sorted(corrections, key=lambda correction: min(correction.about[0].items, default=0)):
        about.setdefault(correction.title, []).extend(correction.about)
    clauses = []
    for template, chords in about.items():
        chords = sorted(dict.fromkeys(chords), key=lambda chord: min(chord.items, default=0))
        ending, each = ("s", "each of ") if len(chords) > 1 else ("", "")
        clause = template.format(_names(measure, chords, template), s=ending, each=each)
        clauses.append(clause[:1].lower() + clause[1:])
    return words.capital("; ".join(clauses))


def _names(measure: Measure, chords: Sequence[Chord], template: str) -> str:
    voices = {chord.voice for chord in chords if chord.tones and not chord.voice.startswith("<")}
    where = f" in voice {next(iter(voices))}" if len(voices) == 1 < len(measure.voices) else ""
    if where.removeprefix(" in") + " " in template:
        where = ""
    names = [_name(measure, chord) for chord in chords[: _MOST_NAMED + 1]]
    if len(set(names)) == len(chords) <= _MOST_NAMED:
        return words.listed(names) + where
    nouns = dict.fromkeys(f"{_noun(chord)}s" for chord in chords)
    first, last = min(chords, key=partial(_onset, measure)), max(chords, key=partial(_onset, measure))
    start, end = _beat(measure, first), _beat(measure, last)
    span = f"on {start}" if start == end else f"from {start} to {end}"
    return f"{len(chords)} {words.listed(list(nouns))} {span}{where}"


def _noun(chord: Chord) -> str:
    if not chord.tones:
        return chord.moves[-1].move.name if chord.moves else "gap"
    return ("" if chord.is_visible else "hidden ") + ("rest" if chord.is_rest else "note")


def _name(measure: Measure, chord: Chord) -> str:
    if chord.sounds and chord.note.pitch:
        name = str(chord.note.pitch) if len(chord.tones) == 1 else f"the {chord.note.pitch} chord"
    else:
        name = f"the {_noun(chord)}"
    return f"{name} on {_beat(measure, chord)}"


def _onset(measure: Measure, chord: Chord) -> Time:
    """Return where a chord stands before the fix."""
    if chord.tones and chord.items:
        return measure.event(chord.items[0]).onset
    return chord.moves[-1].start if chord.moves else 0


def _beat(measure: Measure, chord: Chord) -> str:
    return _plain_beat(_onset(measure, chord), measure.meter(chord.note.staff if chord.tones else 1))


@lru_cache(maxsize=1024)
def _plain_beat(onset: Time, meter: Meter | None) -> str:
    """Name the beat of an onset. After a rounded duration, it is the plain beat that the onset just misses."""
    quarters = Fraction(onset, QUARTER)
    plain = quarters.limit_denominator(_PLAINEST)
    return words.beat((plain if abs(plain - quarters) < _HAIR else quarters) * QUARTER, meter)
