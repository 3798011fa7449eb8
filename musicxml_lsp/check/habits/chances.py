"""How often a measure could show a habit."""

import re
from itertools import groupby, pairwise

from musicxml_lsp.score.items import Content, Note, Sign
from musicxml_lsp.score.values import Value

_LARGEST_CHORD = 64


def _notes(content: Content) -> list[Note]:
    return [item for item in content.items if type(item) is Note]


def beams(content: Content, text: str, number: str, start: bool) -> int:
    """A `begin` that stands where its group ends is no beam of its own, and nor is such an `end`."""
    own, other = ("begin", "end") if start else ("end", "begin")
    values = [
        dict(note.beams).get(number) if note.beams else None for note in _notes(content) if not note.chord
    ]
    if own not in values:
        return 0
    row = [None, *(values if start else reversed(values)), None]
    count, is_open = 0, False
    for value, following in pairwise(row):
        is_last = is_open and value == own and following not in ("continue", other)
        count += value == own and not is_last
        is_open = value in (own, "continue") and not is_last
    return count


def ties(content: Content, text: str, start: bool) -> int:
    return sum(tie.start == start and not tie.optional for note in _notes(content) for tie in note.ties)


def spanners(content: Content, text: str, kind: str, start: bool) -> int:
    marks = [mark for note in _notes(content) for mark in note.slurs + note.spanners]
    marks += [mark for item in content.items if isinstance(item, Sign) for mark in item.spanners]
    return sum((mark.kind, mark.start) == (kind, start) for mark in marks)


def values(content: Content, text: str, value: Value) -> int:
    """A chord or a tuplet is one finding, so it is one chance too."""
    count, before = 0, None
    for note in _notes(content):
        goes_on = note.chord or (
            note.in_tuplet and before == value and not any(b.start for b in note.brackets)
        )
        count, before = count + (note.value == value and not goes_on), note.value
    return count


def tuplets(content: Content, text: str) -> int:
    """The runs of notes that have a ratio. Those that lack theirs cannot be told without the divisions."""
    return sum(has_ratio for has_ratio, _ in groupby(note.in_tuplet for note in _notes(content)))


def chords(content: Content, text: str) -> int:
    """Those of a tuplet share one finding, and are left out."""
    return sum(b.chord and not (a.chord or a.grace or a.in_tuplet) for a, b in pairwise(_notes(content)))


def measure_rests(content: Content, text: str) -> int:
    # Staves that overflow alike are one finding.
    return bool(resting_voices(content))


def elements(content: Content, text: str, name: str, attribute: str | None) -> int:
    has = rf"[^<>]*?\s{re.escape(attribute)}\s*=" if attribute else r"[\s/>]"
    return len(re.findall(f"<{re.escape(name)}{has}", text))


def parents(content: Content, text: str, parent: str, *children: str) -> int:
    """Those that have all these children."""
    tags = [re.compile(rf"<{re.escape(child)}[\s/>]") for child in children]
    bodies = (piece.rpartition(f"<{parent}>")[2] for piece in text.split(f"</{parent}>")[:-1])
    return sum(all(tag.search(body) for tag in tags) for body in bodies)


def resting_voices(content: Content) -> dict[tuple[int, str | None], list[Note]]:
    """By staff and voice, the rests of each voice that holds only measure rests."""
    voices: dict[tuple[int, str | None], list[Note]] = {}
    for note in _notes(content):
        voices.setdefault((note.staff, note.voice), []).append(note)
    return {key: notes for key, notes in voices.items() if all(note.is_measure_rest for note in notes)}


def is_mistimed_in_chord(content: Content, item: int) -> bool:
    """A chord note is written like the chord's first, and has another duration."""
    note, earlier = content.items[item], reversed(content.items[max(item - _LARGEST_CHORD, 0) : item])
    head = next((other for other in earlier if isinstance(other, Note) and not other.chord), None)
    if not (isinstance(note, Note) and head and head.value) or head.grace or note.grace:
        return False
    return note.value in (None, head.value) and note.duration != head.duration
