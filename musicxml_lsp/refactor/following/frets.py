"""Tablature stays playable: a note's fret gives its pitch, and notes that start together have a string each.

E4 on string 1 at fret 0, down a step  →  D4 on string 2 at fret 3
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.edit.xml import Editor, New
from musicxml_lsp.refactor.redrafting import Redraft
from musicxml_lsp.refactor.tied import NoteAt
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.items import Note
from musicxml_lsp.score.time import Time
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

from .tunings import FretPosition, stop_of, strings

_HIGHEST_FRET = 24


@dataclass(slots=True, eq=False)
class Plucked:
    """A note as an edit leaves it."""

    site: SlotSite
    was: Event
    note: Note
    onset: Time
    end: Time
    model: NoteAt | None = None
    """For one that was a rest, the note whose pitch it takes."""

    @property
    def moment(self) -> tuple[object, int, Time, int | None]:
        """It is equal for notes that are plucked together."""
        grace = self.site.measure.head(self.was).index if self.onset == self.end else None
        return self.site.key, self.note.staff, self.onset, grace

    @property
    def old(self) -> FretPosition | None:
        return stop_of(self.site, self.was)

    @property
    def needs_a_stop(self) -> bool:
        """It has a fret, or it is new to a staff of tablature."""
        if self.note.pitch is None or self.note.unpitched:
            return False
        is_new = self.was.note.rest or self.was.note.staff != self.note.staff
        return bool(self.old or (is_new and self.was.context.is_tablature(self.note.staff)))


def restrung(redraft: Redraft, model: NoteAt | None) -> dict[Event, FretPosition]:
    """For the notes of a new draft that have another onset or pitch, or were rests."""
    site = redraft.site
    if "<fret" not in site.editor.source and not (model or any(e.note.rest for e in site.measure.events)):
        return {}
    moving: list[Plucked] = []
    others: list[Plucked] = []
    for was, new in redraft.survivors():
        if new.tone.note.rest:
            continue
        each = Plucked(site, was, new.tone.note, new.onset, new.end, model if was.note.rest else None)
        # A tie holds its notes on one string. That of a note which joins a chord is cut.
        has_moved = new.onset != was.onset and not (was.note.ties and new.is_head != was.note.chord)
        is_new = was.note.rest or was.note.pitch != each.note.pitch
        (moving if is_new or has_moved else others).append(each)
    return _stops([[each] for each in moving], others)


def refretted(chains: Iterable[Sequence[tuple[SlotSite, Event, Note]]]) -> dict[Event, FretPosition]:
    """For notes that get another pitch or staff. Those of a chain share their string."""
    moving = [[Plucked(site, e, note, e.onset, e.end) for site, e, note in chain] for chain in chains]
    changed = {each.was for chain in moving for each in chain}
    sites = dict.fromkeys(each.site for chain in moving for each in chain if each.needs_a_stop)
    others = [
        Plucked(site, e, e.note, e.onset, e.end)
        for site in sites
        for e in site.measure.events
        if e not in changed
    ]
    return _stops(moving, others)


def _stops(chains: list[list[Plucked]], others: list[Plucked]) -> dict[Event, FretPosition]:
    """Raises Unfit where a note cannot be played."""
    chains = [own for chain in chains if (own := [each for each in chain if each.needs_a_stop])]
    held: dict[object, list[tuple[Plucked, int | None]]] = {}
    for each in others if chains else ():
        if stop := each.old:
            held.setdefault(each.site.key, []).append((each, stop.string))
    found: dict[Event, FretPosition] = {}
    chains.sort(key=lambda chain: (chain[0].site.index, chain[0].note.staff, chain[0].onset))
    for _, group in groupby(chains, lambda chain: chain[0].moment):
        together = list(group)
        frets = [[_frets(each) for each in chain] for chain in together]
        choices = [_choices(chain, own, held) for chain, own in zip(together, frets, strict=True)]
        for chain, by_note, string in zip(together, frets, _one_each(together, choices), strict=True):
            for each, fret in zip(chain, by_note, strict=True):
                found[each.was] = FretPosition(string, fret[string])
                held.setdefault(each.site.key, []).append((each, string))
    return found


def _frets(plucked: Plucked) -> dict[int | None, int]:
    """The fret that gives a note on each string that has one."""
    assert plucked.note.pitch
    site, event = plucked.model or (plucked.site, plucked.was)
    old, pitch = plucked.old, plucked.note.pitch
    frets = {
        string: pitch.height - height for string, height in strings(site, event, plucked.note.staff).items()
    }
    highest = max(_HIGHEST_FRET, old.fret if old else 0)
    playable = {
        string: fret.numerator
        for string, fret in frets.items()
        if fret.denominator == 1 and 0 <= fret <= highest
    }
    if not playable:
        raise Unfit(f"No string has a fret for {pitch}.")
    return playable


def _choices(
    chain: list[Plucked],
    frets: list[dict[int | None, int]],
    held: dict[object, list[tuple[Plucked, int | None]]],
) -> list[int | None]:
    """The free strings for tied notes: first their own, then those on which nothing rings, the nearest first."""
    taken, ringing = set(), set()
    for each in chain:
        for other, string in held.get(each.site.key, ()):
            if string and other.note.staff == each.note.staff and not _is_unison(each, other):
                if other.moment == each.moment:
                    taken.add(string)
                elif other.onset < each.end and each.onset < other.end:
                    ringing.add(string)
    own = chain[0].old
    near = own or (stop_of(*chain[0].model) if chain[0].model else None)

    def rank(string: int | None) -> tuple[bool, bool, int, int]:
        distance = abs((string or 0) - (near.string or 0)) if near else 0
        return not own or string != own.string, string in ringing, distance, frets[0][string]

    return sorted((s for s in frets[0] if s not in taken and all(s in fret for fret in frets)), key=rank)


def _is_unison(first: Plucked, second: Plucked) -> bool:
    """Two voices may share one plucked note."""
    heights = {each.note.pitch and each.note.pitch.height for each in (first, second)}
    return len(heights) == 1 and first.was.voice != second.was.voice and first.onset == second.onset


def _one_each(chains: list[list[Plucked]], choices: list[list[int | None]]) -> list[int | None]:
    """A string for each. One note gives way to another only if that has no free string left."""
    seated: dict[int, int | None] = {}

    def rivals(at: int, string: int | None) -> list[int]:
        others = (other for other, own in seated.items() if string and own == string and other != at)
        return [other for other in others if not _is_unison(chains[at][0], chains[other][0])]

    def seat(at: int, tried: set[int | None]) -> bool:
        for string in sorted(choices[at], key=lambda string: bool(rivals(at, string))):
            if string not in tried:
                tried.add(string)
                if all(seat(other, tried) for other in rivals(at, string)):
                    seated[at] = string
                    return True
        return False

    def must_move(at: int) -> bool:
        old = chains[at][0].old
        return not old or old.string not in choices[at]

    for at in sorted(range(len(chains)), key=must_move):
        if not seat(at, set()):
            raise Unfit(f"No string is free for {chains[at][0].note.pitch}.")
    return [seated[at] for at in range(len(chains))]


def stop_written(site: SlotSite, event: Event, stop: FretPosition) -> Iterator[Edit]:
    editor, old = site.editor, stop_of(site, event)
    if stop == old:
        return
    note = editor.item(event.index)
    if event.context.is_tablature(event.note.staff) and (old is None or old.string != stop.string):
        yield from editor.remove_attribute(note, "default-y")
    yield from _technical(editor, note, {name: str(n) for name, n in stop._asdict().items() if n is not None})


def _technical(editor: Editor, note: Node, values: dict[str, str]) -> Iterator[Edit]:
    missing = []
    for name, value in values.items():
        if node := note.find(f"notations/technical/{name}"):
            yield from editor.set_text(node, value)
        else:
            missing.append(New(name, value))
    if (technical := note.find("notations/technical")) and technical.children:
        yield from (edit for new in missing for edit in editor.add(technical, new))
    elif missing:
        yield from editor.add_notation(note, New("technical", missing))
