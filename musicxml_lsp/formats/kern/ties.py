"""The ties of **kern that need no other end in their own part: those left to ring, and linked ones."""

import re
from collections.abc import Container, Sequence

from musicxml_lsp.formats.timed import TimedNote, excuse_tie
from musicxml_lsp.score.items import Note

_LINK_SIGN = re.compile(r"!!!RDF\*\*kern[ \t]*+:[ \t]*+(\S)[ \t]*+=[^\r\n]{0,200}?\blink", re.IGNORECASE)


def let_ring(chord: Sequence[TimedNote], comments: Sequence[str]) -> None:
    """Excuse the ties that a comment `!LO:T:lv` lets ring. With `n=2`, it is for a chord's second note alone."""
    for comment in comments:
        given = dict(each.partition("=")[::2] for each in comment.split(":")[2:])
        if comment.startswith("!LO:T:") and given.get("lv", "false") not in ("false", "0"):
            for place, timed in enumerate(chord, 1):
                if given.get("n", str(place)) == str(place):
                    excuse_tie(timed.note, start=True)


class LinkedTies:
    """Collects the ties with the sign that a record `!!!RDF**kern: N = linked` names. They pair across spines."""

    def __init__(self, text: str) -> None:
        self._text = text
        signs = re.escape("".join(set(_LINK_SIGN.findall(text))))
        self._linked = re.compile(rf"[{signs}][\[\]_]|[\[\]_][{signs}]") if signs else None
        self._ends: list[tuple[int, bool, TimedNote]] = []

    def take(self, measure: int, chord: Sequence[TimedNote]) -> None:
        for timed in chord:
            if self._linked and timed.span and self._linked.search(self._text, *timed.span):
                self._ends += [(measure, tie.start, timed) for tie in timed.note.ties]

    def excuse_pairs(self, after_repeats: Container[int]) -> None:
        """Excuse the ends that have a partner. A measure after a repeat sign may be reached from any earlier one."""
        starts: dict[object, tuple[int, Note]] = {}
        for measure, start, timed in sorted(self._ends, key=lambda end: (end[0], end[2].onset, end[1])):
            note = timed.note
            if start:
                starts[note.height] = measure, note
            elif (first := starts.get(note.height)) and (measure - first[0] < 2 or measure in after_repeats):
                excuse_tie(first[1], start=True)
                excuse_tie(note, start=False)
