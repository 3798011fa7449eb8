"""The time that a measure has to give, and how rests fill a stretch of it."""

from collections.abc import Sequence
from dataclasses import replace

from musicxml_lsp.edit.figured_bass import figures_of
from musicxml_lsp.edit.site import EditSite
from musicxml_lsp.score import words
from musicxml_lsp.score.meter.beats import beam_group, pulse
from musicxml_lsp.score.time import Time, divide
from musicxml_lsp.score.values import TYPES, Ratio, Value, value_of

from .draft import Chord
from .musical import new_chord, with_notes


class Unfit(Exception):
    """An edit cannot be made here. The message says why."""


class Room:
    def __init__(self, site: EditSite, others: Sequence[EditSite] = (), length: Time | None = None) -> None:
        """`others` are the same measure in the other parts. `length` is its own, if not what the checker takes."""
        self._site = site
        summary = site.summary
        self.pulse = pulse(summary.meter)
        length = summary.length if length is None else length
        bar = summary.bar or length
        is_fixed = summary.implicit or any(other.summary.length == length for other in others)
        self.limit = length if is_fixed else max(bar, length)
        """How far a line may grow. An unfinished measure may grow up to its barline."""
        self.upbeat = max(bar - length, 0) if summary.implicit and not site.index else 0
        """How much of a full measure is missing before its start."""

    def beam_group(self, onset: Time) -> int:
        """A number that the notes share which the meter puts under one beam."""
        return beam_group(self._site.summary.meter, onset + self.upbeat)

    def shows(self, chord: Chord, name: str) -> bool:
        """Whether one of its notes has such an element."""
        nodes = (self._site.editor.item(item) for item in chord.items)
        return any(node.source.find(f"<{name}", node.start, node.end) >= 0 for node in nodes)

    def is_divided(self, first: Chord, last: Chord) -> bool:
        """Whether a barline, a clef or other attributes stand between two chords."""
        between = self._site.editor.element.children[first.items[0] : last.items[0]]
        return any(node.name in ("attributes", "barline") for node in between)

    def can_give(self, chord: Chord) -> bool:
        """It is a gap, or a rest that says nothing but its length."""
        if not chord.tones:
            return chord.length > 0
        note = chord.note
        return chord.is_rest and not (chord.grace or note.slurs or note.spanners or self._is_marked(chord))

    def _is_marked(self, rest: Chord) -> bool:
        """It has a lyric, figures, or a notation that is no tuplet bracket."""
        editor = self._site.editor
        for item in rest.items:
            node = editor.item(item)
            signs = (sign for notations in node.find_all("notations") for sign in notations.children)
            if (
                node.find("lyric")
                or any(sign.name != "tuplet" for sign in signs)
                or figures_of(self._site, item)
            ):
                return True
        return False

    def values(self, onset: Time, length: Time, ratio: Ratio | None = None) -> list[Value]:
        """Values that fill a stretch and show its beats. In a tuplet, the onset counts from its start."""
        if ratio:
            onset, length = (divide(time * ratio.actual, ratio.normal) for time in (onset, length))
        else:
            onset += self.upbeat
        beat = value_of(self.pulse)
        dotted = self.pulse if beat and beat.dots and not ratio else None
        values = []
        while length:
            value = _first_value(onset, length, dotted)
            values.append(value._replace(ratio=ratio))
            onset, length = onset + value.length, length - value.length
        return values

    def rests(self, beside: Chord, onset: Time, length: Time, ratio: Ratio | None = None) -> list[Chord]:
        return [rest_like(beside, value) for value in self.values(onset, length, ratio)]


def rest_like(beside: Chord, value: Value) -> Chord:
    """In the voice and on the staff of a chord, and hidden if that is."""
    rest = new_chord(beside, value, value.length)
    return rest if beside.is_visible else with_notes(rest, lambda note: replace(note, hidden=True))


def _first_value(onset: Time, length: Time, dotted_beat: Time | None) -> Value:
    if dotted_beat:
        beats = (dotted_beat * count for count in (4, 2, 1))
        if value := next((value_of(size) for size in beats if size <= length and not onset % size), None):
            return value
        onset %= dotted_beat
        length = min(length, dotted_beat - onset) if not onset % TYPES["1024th"] else length
    fitting = [name for name, size in TYPES.items() if size <= length]
    if not fitting:
        raise Unfit(f"No rests add up to the {words.quarters(length)} that would be left.")
    return Value(next((name for name in fitting if not onset % TYPES[name]), fitting[0]))
