"""Tells whether two voices can be written as one line of chords, and whether that would show."""

from itertools import pairwise

from musicxml_lsp.edit.drafts.draft import Chord, Line, timed
from musicxml_lsp.rules.base import Site
from musicxml_lsp.score.values import TYPES

_STEM_IN_STEPS = 7


def can_join(site: Site, host: Line, guest: Line) -> bool:
    """Tell whether two lines have the same values, stems and beams, and no rests."""

    def look(line: Line) -> list[object]:
        return [
            (
                onset,
                chord.length,
                chord.value,
                chord.note.beams,
                chord.note.staff,
                chord.note.cue,
                stem(chord.items[0]),
            )
            for onset, chord in timed(line)
            if chord.tones
        ]

    def stem(item: int) -> str | None:
        node = site.editor.item(item).find("stem")
        return node.value if node else None

    chords = [[chord for chord in line if chord.tones] for line in (host, guest)]
    if look(host) != look(guest) or not all(
        chord.sounds and not chord.grace for own in chords for chord in own
    ):
        return False
    if any(site.editor.item(item).find("lyric") for chord in chords[1] for item in chord.items):
        return False
    heights = ([tone.note.height for tone in a.tones + b.tones] for a, b in zip(*chords, strict=True))
    return all(len(set(own)) == len(own) for own in heights)


def is_drawn_as_chords(site: Site, host: Line, guest: Line) -> bool:
    """Tell whether two lines already look like chords, so that nobody could see that they have been joined."""
    chords = ([chord for chord in line if chord.tones] for line in (host, guest))
    return can_join(site, host, guest) and all(
        _looks_like_one(site, *pair) for pair in zip(*chords, strict=True)
    )


def _looks_like_one(site: Site, host: Chord, guest: Chord) -> bool:
    nodes = [site.editor.item(item) for item in (*host.items, *guest.items)]
    # A mark would come to hold for the other's notes too, and a tie or a slur might change sides.
    if any(node.find("notations") for node in nodes):
        return False
    if len({(node.get("default-x"), node.get("print-object"), node.get("color")) for node in nodes}) > 1:
        return False
    # Each has flags or beams of its own.
    if not host.value or TYPES[host.value.type] < TYPES["quarter"]:
        return False
    pitches = [tone.note.pitch for tone in host.tones + guest.tones]
    steps = sorted(7 * pitch.octave + "CDEFGAB".index(pitch.step) for pitch in pitches if pitch)
    # The heads of a second stand side by side, and the stem of one note must reach the next.
    if len(steps) < len(pitches) or not all(1 < b - a <= _STEM_IN_STEPS for a, b in pairwise(steps)):
        return False
    if TYPES[host.value.type] > TYPES["half"] or nodes[0].find("stem"):
        return True
    # With no <stem>, programs point odd voices up and even ones down.
    return (
        host.voice.isdecimal()
        and guest.voice.isdecimal()
        and (host.voice[-1] in "13579") == (guest.voice[-1] in "13579")
    )
