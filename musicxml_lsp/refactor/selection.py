"""The notes and the measures that an edit is about."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import groupby

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.edit.drafts.draft import Chord, Draft, draft_of, lines_of
from musicxml_lsp.edit.drafts.fitting import Fitted, Run
from musicxml_lsp.edit.drafts.room import Room, Unfit
from musicxml_lsp.edit.writing.rescaling import can_refine
from musicxml_lsp.repair.applying import is_editable
from musicxml_lsp.repair.typed import is_about_lengths
from musicxml_lsp.rules.base import Severity
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event
from musicxml_lsp.source.edits import Span
from musicxml_lsp.source.outline import Node
from musicxml_lsp.source.text import line_ends

from .bench import written
from .following.repetitions import Strand, strands_of, twins
from .tied import NoteAt, Ties

RunEdit = Callable[[Run], Fitted]
Reach = Callable[[Run], Iterable[Chord]]


class Chosen:
    """Some notes of one measure. They are counted among its notes, which other divisions leave in place."""

    def __init__(self, site: SlotSite, ordinals: tuple[int, ...]) -> None:
        self.site, self.ordinals = site, ordinals
        self.events = [site.measure.events[at] for at in ordinals]

    @cached_property
    def draft(self) -> Draft:
        return draft_of(self.site.measure)

    @cached_property
    def chords(self) -> list[Chord]:
        items = {event.index for event in self.events}
        return [chord for chord in self.draft if chord.tones and not items.isdisjoint(chord.items)]

    @cached_property
    def room(self) -> Room:
        return Room(self.site, self.site.column()[1:])

    @cached_property
    def ends(self) -> list[tuple[Chord, Chord]]:
        """The first and the last of its chords in each voice of each line."""
        chosen = set(self.chords)
        lines = ([chord for chord in line if chord in chosen] for line in lines_of(self.draft))
        runs = (list(run) for line in lines for _, run in groupby(line, lambda chord: chord.voice))
        return [(run[0], run[-1]) for run in runs]

    def items(self, reach: Reach) -> list[int]:
        """Those of the chords that an edit of its notes takes in."""
        runs = (Run(self.room, self.draft, first, last) for first, last in self.ends)
        return [item for run in runs for chord in reach(run) for item in chord.items]

    def edited(self, edit: RunEdit) -> Fitted:
        check_rhythm(self.site)
        draft, pushed = self.draft, 0
        for first, last in self.ends:
            if first not in draft or last not in draft:
                raise Unfit("The selected voices are in each other's way.")
            fitted = edit(Run(self.room, draft, first, last))
            draft, pushed = fitted.draft, pushed + fitted.pushed
        if not can_refine(self.site):
            written(self.site, self.draft, draft)
        return Fitted(draft, pushed)


def has_faulty_rhythm(slot: Slot) -> bool:
    rules = (finding.rule for finding in slot.findings if finding.rule.severity is not Severity.INFO)
    return not (slot.result and slot.result.summary.reliable) or any(map(is_about_lengths, rules))


def check_rhythm(site: SlotSite) -> None:
    if has_faulty_rhythm(site.slot):
        raise Unfit("The rhythm of this measure has a fault. Fix that first.")


class Selection:
    """The document must be up to date."""

    def __init__(self, document: Document, span: Span, count: int | None = None, typed: str = "") -> None:
        self.document, self.span = document, span
        self.count = count
        """A number that the person gave."""
        self.typed = typed
        """A text that the person gave, such as a line of words or the name of a key."""
        text = document.text
        first, last = text.locate(span.start)[0], text.locate(max(span.end - 1, span.start))[0]
        self.slots = [slot for slot in document.slots[first : last + 1] if slot]
        if len(self.slots) > 1:
            self.slots = self.slots[:-1] if self._ends_before(self.slots[-1].chunk) else self.slots

    def _ends_before(self, chunk: int) -> bool:
        """A selection of whole lines reaches into the space before the next measure."""
        return not self.document.text.between(self.document.text.start(chunk), self.span.end).strip()

    @cached_property
    def sites(self) -> list[SlotSite]:
        if not self.slots:
            raise Unfit("Put the cursor in a measure.")
        if not all(is_editable(self.document, slot) for slot in self.slots):
            raise Unfit("The XML of this measure is not well-formed, or its notes stand in entities.")
        return [self.document.score.site(slot) for slot in self.slots]

    @property
    def site(self) -> SlotSite:
        if len(self.sites) > 1:
            raise Unfit("This edit is for one measure at a time.")
        return self.sites[0]

    @cached_property
    def by_measure(self) -> list[Chosen]:
        found = []
        for site in self.sites:
            items = set(self._items(site))
            if ordinals := tuple(at for at, event in enumerate(site.measure.events) if event.index in items):
                found.append(Chosen(site, ordinals))
        if not found:
            raise Unfit("Put the cursor on a note or a rest.")
        return found

    def _items(self, site: SlotSite) -> Iterator[int]:
        children = site.editor.element.children
        start, end = self.span.shifted(-site.editor.base)
        if start < end:
            yield from (at for at, child in enumerate(children) if child.start < end and start < child.end)
        elif (at := _at_cursor(children, start)) is not None:
            yield at

    @property
    def node(self) -> Node | None:
        """The measure's child at the start of the selection."""
        editor = self.site.editor
        at = next(self._items(self.site), None)
        return None if at is None else editor.item(at)

    @cached_property
    def chords(self) -> list[Chord]:
        return [chord for chosen in self.by_measure for chord in chosen.chords]

    def check_one_voice(self) -> None:
        if len(self.by_measure) > 1 or len(self.by_measure[0].ends) > 1:
            raise Unfit("Select the notes of one voice in one measure.")

    @cached_property
    def spots(self) -> list[NoteAt]:
        return [(chosen.site, event) for chosen in self.by_measure for event in chosen.events]

    @cached_property
    def ties(self) -> Ties:
        return Ties(self.sites)

    @cached_property
    def strands(self) -> list[Strand]:
        """The measure repeats of all parts."""
        return strands_of(self.document, self.document.score.parts)

    def twins(self, site: SlotSite, event: Event) -> list[NoteAt]:
        """A note as it stands in the measures that repeat its own under a sign."""
        found = ((self.ties.known(there), twin.index) for there, twin in twins(self.strands, site, event))
        return [(there, there.measure.event(item)) for there, item in found]

    @cached_property
    def repeated(self) -> list[Chosen]:
        """The selected notes in the repetitions that have no selected notes of their own."""
        found: dict[SlotSite, set[int]] = {}
        for chosen in self.by_measure:
            own: dict[SlotSite, set[int]] = {}
            for there, twin in (spot for event in chosen.events for spot in self.twins(chosen.site, event)):
                own.setdefault(there, set()).add(there.measure.events.index(twin))
            found |= own
        taken = {chosen.site for chosen in self.by_measure}
        return [
            Chosen(site, tuple(sorted(ordinals))) for site, ordinals in found.items() if site not in taken
        ]

    @cached_property
    def all_spots(self) -> list[NoteAt]:
        """The selected notes, and then their repetitions."""
        return self.spots + [(chosen.site, event) for chosen in self.repeated for event in chosen.events]

    @cached_property
    def chains(self) -> list[list[NoteAt]]:
        """Each pitched note once, with the notes that are tied to it or repeat it."""
        chains: list[list[NoteAt]] = []
        seen: set[Event] = set()
        for site, event in self.spots:
            if event.note.pitch and not event.note.unpitched and event not in seen:
                chains.append([])
                waiting = [(site, event)]
                while waiting:
                    if (first := waiting.pop())[1] not in seen:
                        tied = [spot for spot in self.ties.chain(*first) if spot[1] not in seen]
                        seen.update(event for _, event in tied)
                        chains[-1] += tied
                        waiting += [twin for spot in tied for twin in self.twins(*spot)]
        return chains

    @cached_property
    def name(self) -> str:
        """`C5`, `the C5 chord`, `the rest` or `3 notes`."""
        first, *others = self.chords
        if others:
            nouns = sorted({"rests" if chord.is_rest else "notes" for chord in self.chords})
            return f"{len(self.chords)} {words.listed(nouns)}"
        if first.is_rest or first.note.unpitched or not first.note.pitch:
            return "the rest" if first.is_rest else "the note"
        return str(first.note.pitch) if len(first.tones) == 1 else f"the {first.note.pitch} chord"


def _at_cursor(children: list[Node], cursor: int) -> int | None:
    """The child that holds the cursor, or else one beside it on its line."""
    after = next((at for at, child in enumerate(children) if cursor < child.end), len(children))
    for at in (after, after - 1):
        if 0 <= at < len(children):
            child = children[at]
            between = child.source[cursor : child.start] if at == after else child.source[child.end : cursor]
            if not between.strip() and not line_ends(between):
                return at
    return None


def notes_named(events: list[Event]) -> str:
    """For an edit that takes the notes of a chord one by one."""
    if len(events) > 1:
        return f"{len(events)} notes"
    note = events[0].note
    return "the note" if note.unpitched or not note.pitch else str(note.pitch)
