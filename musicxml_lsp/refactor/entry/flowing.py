"""The plan for a typed note or rest. What its measure has no time for goes on in the next, tied.

3/4: C5 half, and a half D5 typed  →  C5 half, D5 quarter tied to | D5 quarter
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.edit import ties
from musicxml_lsp.edit.drafts.draft import draft_of
from musicxml_lsp.edit.drafts.fitting import finished
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.refactor.bench import Bench
from musicxml_lsp.refactor.following.frets import stop_written
from musicxml_lsp.refactor.following.marks import played_like
from musicxml_lsp.refactor.following.tunings import stop_of
from musicxml_lsp.refactor.grants import RETIMED, Allowed, in_measures, on_items, on_notes
from musicxml_lsp.refactor.plan import Plan, rewrite
from musicxml_lsp.refactor.redrafting import Redraft
from musicxml_lsp.refactor.tied import NoteAt
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.items import Pitch
from musicxml_lsp.score.values import Value, value_of

from .caret import Caret, advanced, barline_of, from_below, room_of
from .overwriting import Overwritten, overwritten, tuplet_at

TAKEN_AWAY: Allowed = (Aspect.NOTE, (Verb.REMOVED, Aspect.MARK), (Verb.REMOVED, Aspect.LYRIC), "tie")
"""For notes that a key removes or replaces, with all that stands on them."""
OF_THE_MEASURE: Allowed = ("tuplet", "timing", (Verb.ADDED, "measure length"))
_WRITTEN_OVER: Allowed = (
    *TAKEN_AWAY,
    *RETIMED,
    "pitch",
    "print-object",
    "rest position",
    "instrument",
    "notehead",
)


class Share(NamedTuple):
    """What one measure gets of a typed note."""

    caret: Caret
    values: list[Value]

    def carets(self) -> Iterator[Caret]:
        onset = self.caret.onset
        for value in self.values:
            yield self.caret._replace(onset=onset)
            onset += value.length


def shares_of(document: Document, caret: Caret, value: Value) -> list[Share] | None:
    """Return None if the score ends before the note does. Raises Unfit."""
    shares: list[Share] = []
    left = value.length
    while caret.exists_in(document):
        site = caret.site(document)
        if not shares and (member := _in_tuplet(site, caret, value)):
            return [Share(caret, [member])]
        if (length := min(left, barline_of(site) - caret.onset)) <= 0:
            raise Unfit("This measure has no time for a note. Give it a meter first.")
        one = value_of(length)
        is_plain = one and (one.dots < 2 or length == value.length)
        shares.append(Share(caret, [one] if one and is_plain else room_of(site).values(caret.onset, length)))
        if not (left := left - length):
            return shares
        caret = advanced(document, caret, caret.onset + length)
    return None


def _in_tuplet(site: SlotSite, caret: Caret, value: Value) -> Value | None:
    """A value that is too long for a tuplet replaces it, if it is typed on the first note."""
    if (tuplet := tuplet_at(draft_of(site.measure), caret)) is None:
        return None
    member, left = value._replace(ratio=tuplet.ratio), tuplet.end - caret.onset
    if caret.onset == tuplet.start:
        return member if member.length < left else None
    if member.length > left:
        raise Unfit(f"The tuplet has no time left for {words.a(words.value_name(value))}.")
    return member


def typing(
    document: Document,
    title: str,
    shares: Sequence[Share],
    pitches: Sequence[Pitch],
    model: Caret | None = None,
    is_tied: bool = False,
) -> Plan:
    """With no pitches, it types rests. `model` is the chord that the new one repeats, and may be tied to."""
    source = model and model.site(document)
    original = model and source and model.event(source)
    models = [(source, event) for event in from_below(original)] if source and original else []
    drums = {event.note.pitch for _, event in models if event.note.unpitched and event.note.pitch}
    tied_from = model if is_tied else None

    def drafted(site: SlotSite, share: Share) -> tuple[Redraft, Overwritten]:
        room, old = room_of(site), draft_of(site.measure)
        result = overwritten(room, old, share.caret, share.values, pitches, drums)
        return Redraft(site, old, finished(room, old, result.draft)), result

    def steps(bench: Bench) -> None:
        for share in shares:
            # An earlier measure may have raised the divisions.
            rewrite(bench, drafted(bench.site_at(share.caret.part, share.caret.measure), share)[0])
        chain = [caret for share in shares for caret in share.carets()]
        for caret in chain if models else ():
            _play_like(bench, caret, models)
        _untie(bench, chain[0])
        for share in shares[1:]:
            _untie(bench, share.caret)
        if pitches:
            tie_along(bench, [tied_from, *chain] if tied_from else chain, pitches)

    sites = [share.caret.site(document) for share in shares]
    items = [
        (site, item)
        for site, share in zip(sites, shares, strict=True)
        for item in drafted(site, share)[1].items
    ]
    grants = [
        on_items(_WRITTEN_OVER, items),
        in_measures((*OF_THE_MEASURE, (Verb.ADDED, Aspect.NOTE)), sites),
    ]
    if tied_from and (head := tied_from.event(before := tied_from.site(document))):
        grants.append(on_notes(("tie",), ((before, event) for event in head.notes)))
        sites = [before, *sites] if before.slot is not sites[0].slot else sites
    return Plan(title, sites, steps, grants)


def _play_like(bench: Bench, caret: Caret, models: Sequence[NoteAt]) -> None:
    """Give each note of a chord the drum, the instrument and the fret of the note that it repeats."""

    def pairs() -> Iterator[tuple[SlotSite, Event, SlotSite, Event]]:
        site = bench.site_at(caret.part, caret.measure)
        notes = head.notes if (head := caret.event(site)) else ()
        return ((site, event, *model) for event, model in zip(notes, models, strict=True))

    bench.apply(
        edit
        for site, event, _, model in pairs()
        if model.note.unpitched
        for name in ("instrument", "notehead")
        for node in site.editor.item(event.index).find_all(name)
        for edit in site.editor.remove(node)
    )
    bench.apply(
        edit
        for site, event, source, model in pairs()
        for edit in played_like(
            site.editor, site.editor.item(event.index), source.editor.item(model.index), model.note.unpitched
        )
    )
    bench.apply(
        edit
        for site, event, source, model in pairs()
        if (stop := stop_of(source, model))
        for edit in stop_written(site, event, stop)
    )


def _untie(bench: Bench, caret: Caret) -> None:
    """A note that is typed anew does not inherit the ties of the one that it replaces."""
    for start in (True, False):
        site = bench.site_at(caret.part, caret.measure)
        if (head := caret.event(site)) and head.note.ties:
            bench.apply(ties.untie(site, head, start))


def tie_along(bench: Bench, chain: Sequence[Caret], pitches: Sequence[Pitch]) -> None:
    """Tie some pitches from each chord to the next."""
    # A note may get both ends, and the second must find the `<notations>` of the first.
    for carets, start in ((chain[:-1], True), (chain[1:], False)):
        heads = ((site := bench.site_at(each.part, each.measure), each.event(site)) for each in carets)
        bench.apply(
            edit
            for there, head in heads
            for event in (head.notes if head else ())
            if event.note.pitch in pitches and not any(tie.start == start for tie in event.note.ties)
            for edit in ties.tie(there, event.index, start)
        )
