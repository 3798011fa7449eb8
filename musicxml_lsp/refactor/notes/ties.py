"""Tie a note to the next one of its pitch, and remove a tie."""

from collections.abc import Iterator

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.edit import ties
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.machine.ties import sounding
from musicxml_lsp.refactor.bench import Bench
from musicxml_lsp.refactor.grants import on_notes
from musicxml_lsp.refactor.plan import Plan
from musicxml_lsp.refactor.selection import Selection, notes_named
from musicxml_lsp.refactor.tied import NoteAt, has_end
from musicxml_lsp.score.events import Event


def tie(selection: Selection) -> Iterator[Plan]:
    spots = [(site, event) for site, event in selection.spots if event.note.pitch]
    pairs = _pairs(selection, spots)
    if len(selection.chords) > 1:
        chosen = {(site.key, event.index) for site, event in spots}
        pairs = [(spot, after) for spot, after in pairs if (after[0].key, after[1].index) in chosen]
    if pairs:
        name = notes_named([event for (_, event), _ in pairs])
        repeated = (twin for spot, _ in pairs for twin in selection.twins(*spot))
        pairs += _pairs(selection, [twin for twin in dict.fromkeys(repeated) if twin not in dict(pairs)])
        yield _plan(f"Tie {name} to the next", [spot for spot, _ in pairs], [spot for _, spot in pairs], True)
    elif starts := [spot for spot in spots if has_end(spot[1], True)]:
        name = notes_named([event for _, event in starts])
        starts += [twin for spot in starts for twin in selection.twins(*spot) if has_end(twin[1], True)]
        # Another voice in unison may share the tie's other end.
        stops = [other for spot in starts for other in selection.ties.partners(*spot, True)]
        yield _plan(f"Remove the tie from {name}", starts, stops, False)
    else:
        raise Unfit(
            "The next note of this voice has another pitch, string or drum, or does not follow at once."
        )


def _pairs(selection: Selection, spots: list[NoteAt]) -> list[tuple[NoteAt, NoteAt]]:
    untied = (spot for spot in spots if not has_end(spot[1], True))
    return [(spot, after) for spot in untied if (after := _next(selection, *spot))]


def _next(selection: Selection, site: SlotSite, event: Event) -> NoteAt | None:
    head = site.measure.head(event)
    line = site.measure.voices.get(head.voice, [head])
    there, onset, later = site, event.end, line[line.index(head) + 1 :]
    if not later and event.end >= site.measure.length:
        played = {other.key for other in site.played_after()}
        for there in selection.ties.beyond(site, True)[:1]:
            if there.index == site.index + 1 and there.key in played:
                onset, later = 0, there.measure.voices.get(head.voice, [])
    following = next((other for other in later if other.length), None)
    for other in following.notes if following and following.onset == onset else ():
        if (
            sounding(other) == sounding(event)
            and not has_end(other, False)
            and other.note.silent == event.note.silent
            and len({other.note.player, event.note.player} - {""}) < 2
        ):
            return there, other
    return None


def _plan(title: str, starts: list[NoteAt], stops: list[NoteAt], adds: bool) -> Plan:
    def steps(bench: Bench) -> None:
        # A note may get both ends, and the second must find the `<notations>` of the first.
        for spots, start in ((starts, True), (stops, False)):
            now = [
                (bench.site(slot), item) for slot, item in dict.fromkeys((s.slot, e.index) for s, e in spots)
            ]
            bench.apply(
                edit
                for site, item in now
                for edit in (
                    ties.tie(site, item, start) if adds else ties.untie(site, site.measure.event(item), start)
                )
            )

    return Plan(title, [site for site, _ in starts + stops], steps, [on_notes(("tie",), starts + stops)])
