"""An edit that fits, and the steps that write it."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.compare.change import Verb
from musicxml_lsp.edit.drafts.fitting import finished
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.edit.fix import FarEdits
from musicxml_lsp.edit.writing.writer import write_sounds
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.items import Note
from musicxml_lsp.source.edits import Edit

from .bench import Bench, written
from .following.figures import counted, figures_placed, figuring
from .following.frets import refretted, restrung, stop_written
from .following.marks import passed_to_last_pieces, passed_to_rests
from .following.repeat_signs import Resigning, Splice, after_splice
from .following.signs import signs_due, signs_placed
from .grants import RESTRUNG, Allowed, Grant, in_measures, on_items, on_notes
from .redrafting import Redraft
from .selection import Chosen, Reach, RunEdit, Selection
from .tied import NoteAt

Touch = Callable[[SlotSite, Redraft], Iterable[Edit]]
"""Further edits to a measure, given how it stands once its new draft is written."""


class Plan(NamedTuple):
    title: str
    sites: Sequence[SlotSite]
    """The measures whose music it changes."""
    steps: Callable[[Bench], None]
    grants: Sequence[Grant]
    """What it may change. The guard refuses it if it does anything else."""
    splice: Splice | None = None
    """For an edit that adds or removes measures."""
    resignings: Sequence[Resigning] = ()


Refactoring = Callable[[Selection], Iterable[Plan]]
"""It raises `Unfit`, with the reason, where it has no plan."""


def of_runs(
    selection: Selection,
    title: str,
    edit: RunEdit,
    allowed: Allowed,
    *,
    reach: Reach = lambda run: run.chords,
    then: Touch | None = None,
    model: NoteAt | None = None,
) -> Plan:
    """The plan that makes one edit of the selected notes of each voice, and of their repetitions.

    It may make the `allowed` changes to the chords that `reach` gives. `model` is the note whose pitch the selected rests take.
    """
    pushed = 0
    for chosen in selection.by_measure:
        fitted = chosen.edited(edit)
        pushed += fitted.pushed
        redraft = Redraft(chosen.site, chosen.draft, fitted.draft)
        figuring(redraft)
        restrung(redraft, model)
    planned = selection.by_measure + selection.repeated

    def redrafted(site: SlotSite, ordinals: tuple[int, ...]) -> Redraft:
        chosen = Chosen(site, ordinals)
        return Redraft(site, chosen.draft, finished(chosen.room, chosen.draft, chosen.edited(edit).draft))

    def steps(bench: Bench) -> None:
        for chosen in planned:
            # A repetition in which the edit does not fit stays as it is, and loses its sign.
            with suppress(*[Unfit] * (chosen not in selection.by_measure)):
                # An earlier measure may have raised the divisions.
                rewrite(bench, redrafted(bench.site(chosen.site.slot), chosen.ordinals), then, model)

    def granted(allowed: Allowed, reach: Reach) -> Grant:
        return on_items(allowed, ((chosen.site, item) for chosen in planned for item in chosen.items(reach)))

    sites = [chosen.site for chosen in planned]
    # A bracket passes between a note and a rest, and figures keep their share of their note.
    grants = [
        granted(allowed, reach),
        in_measures(("tuplet", "timing", (Verb.ADDED, "measure length")), sites),
    ]
    if pushed:
        title += f", and move the next {f'{pushed} notes' if pushed > 1 else 'note'} later"
        grants.append(granted(("onset", *RESTRUNG), lambda run: run.line[run.stop :]))
    return Plan(title, sites, steps, grants)


def rewrite(bench: Bench, redraft: Redraft, then: Touch | None = None, model: NoteAt | None = None) -> None:
    """Write a new draft, and let signs, figures, frets and marks follow its notes."""
    touches = [*_touches(redraft, model), then]
    bench.write(redraft.site, redraft.old, redraft.new, counted(figuring(redraft)))
    bench.arrivals[redraft.site.slot] = redraft.items_in
    for touch in filter(None, touches):
        bench.apply(touch(bench.site(redraft.site.slot), redraft))


def rewrite_all(bench: Bench, slots: Iterable[Slot], redrafted: Callable[[SlotSite], Redraft]) -> None:
    """The same for many measures, with one check of the score for each step and not for each measure."""
    together = []
    for slot in slots:
        redraft = redrafted(bench.site(slot))
        if redraft.new == redraft.old:
            continue
        # Raising the divisions changes the other measures too.
        if isinstance(_edits_of(redraft), FarEdits):
            rewrite(bench, redraft)
        else:
            together.append(slot)
    redrafts = [redrafted(bench.site(slot)) for slot in together]
    touches = [_touches(redraft, None) for redraft in redrafts]
    bench.apply(edit for redraft in redrafts for edit in _edits_of(redraft))
    bench.arrivals |= {redraft.site.slot: redraft.items_in for redraft in redrafts}
    for step in zip(*touches, strict=True):
        pairs = zip(step, redrafts, strict=True)
        bench.apply(edit for touch, each in pairs for edit in touch(bench.site(each.site.slot), each))


def _edits_of(redraft: Redraft) -> Sequence[Edit]:
    return written(redraft.site, redraft.old, redraft.new, counted(figuring(redraft))).edits


def _touches(redraft: Redraft, model: NoteAt | None) -> list[Touch]:
    """Return the steps by which the rest of a measure follows its notes. Call it before they are written."""
    signs, figures, stops = signs_due(redraft), figuring(redraft), restrung(redraft, model)
    return [
        lambda now, _: signs_placed(now, signs),
        lambda now, _: figures_placed(now, figures),
        lambda now, _: (
            edit
            for was, stop in stops.items()
            for edit in stop_written(now, redraft.by_item[was.index].event(now), stop)
        ),
        passed_to_rests,
        passed_to_last_pieces,
    ]


def of_sounds(
    selection: Selection,
    title: str,
    chains: Sequence[Sequence[tuple[SlotSite, Event, Note]]],
    allowed: Allowed,
) -> Plan:
    """The plan for notes that keep their time. Those of one chain are tied, or repeat each other."""
    by_site: dict[SlotSite, dict[Event, Note]] = {}
    for site, event, note in (each for chain in chains for each in chain):
        by_site.setdefault(site, {})[event] = note
    stops = refretted(chains)

    def steps(bench: Bench) -> None:
        bench.apply(edit for site, notes in by_site.items() for edit in write_sounds(site, notes))
        fretted = (
            (bench.site(site.slot), was) for site, notes in by_site.items() for was in notes if was in stops
        )
        bench.apply(
            edit
            for now, was in fretted
            for edit in stop_written(now, now.measure.event(was.index), stops[was])
        )

    spots = ((site, event) for site, notes in by_site.items() for event in notes)
    return Plan(title, list(by_site), steps, [on_notes((*allowed, *RESTRUNG), spots)])


def of_measures(
    selection: Selection,
    title: str,
    sites: Sequence[SlotSite],
    steps: Callable[[Bench], None],
    splice: Splice,
    grants: Sequence[Grant],
) -> Plan:
    """The plan for an edit that adds or removes measures, in all parts."""
    return Plan(
        title, sites, steps, grants, splice, [after_splice(strand, splice) for strand in selection.strands]
    )
