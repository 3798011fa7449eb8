"""Compares the measures before and after a musical edit, and refuses it if it does more than it has declared."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from musicxml_lsp.check.comparing import changes_by, facts_of, revised_measures
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.compare.barlines import as_one
from musicxml_lsp.compare.change import Difference, ScoreChange, Side, Verb
from musicxml_lsp.compare.changes import header_changes
from musicxml_lsp.compare.facts import Aspect, MeasureFacts, Music, NoteFacts, ScoreFacts
from musicxml_lsp.compare.guard import TIMING, Permit, unpermitted
from musicxml_lsp.compare.note_changes import beat, named, note_differences
from musicxml_lsp.compare.pairing import Partners
from musicxml_lsp.compare.sign_changes import sign_differences
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.source.edits import Edit

from .comparable import in_their_order, paired, sign_by_sign, with_pieces_united, without_plain_rests
from .grants import Allowed
from .plan import Plan

_WITH_TWO_ENDS = (
    "tie",
    "slur",
    "glissando",
    "slide",
    "wavy-line",
    "wedge",
    "dashes",
    "bracket",
    "octave-shift",
)
_FOLLOWING: Allowed = (
    *("beam", "accidental", "measure-style"),
    *((Verb.REMOVED, name) for name in _WITH_TWO_ENDS),
)
"""What follows any edit by itself, in any measure."""
_MADE_EXACT: Allowed = (*TIMING, "place")
"""Where an edit makes the divisions rise, the durations that were rounded become exact."""
_WRITTEN_OUT: Allowed = ((Verb.ADDED, Aspect.NOTE), (Verb.ADDED, "figured-bass"), (Verb.ADDED, "timing"))
"""A blank measure that loses its repeat sign gets the notes that it stood for."""

_Permits = list[tuple[Allowed, set[int] | None]]


class EditGuard:
    """It must be made before the edit."""

    def __init__(self, document: Document, plan: Plan) -> None:
        self._document, self._plan = document, plan
        self._keys = [list(part.slots) for part in document.score.parts]
        self._names = [part.name or part.id for part in document.score.parts]
        self.resignings = list(plan.resignings)
        """The changes to measure-repeat signs. Those that follow from new notes are known only after the edit."""
        self.arrivals: dict[Slot, dict[int, int]] = {}
        """For each measure whose notes were written anew, the new item of each old one."""
        self._before = facts_of(document) if plan.splice else ScoreFacts([])

    def check_edits(self, edits: Sequence[Edit]) -> None:
        """For edits that keep the row of measures, and have not been made. Raises Unfit."""
        revised = revised_measures(self._document, edits)
        for _, part, old, new in revised or ():
            self._check_kept(part, old, new, self._permits(part, old.index))
        # Only the numbers of a timewise score stand outside its measures.
        for change in changes_by(self._document, edits) if revised is None else ():
            if change.what.subjects != {"number"}:
                raise _refusal(change.message)

    def check_splice(self) -> None:
        """For an edit that adds or removes measures, and has been made. Raises Unfit."""
        splice, after = self._plan.splice, facts_of(self._document)
        assert splice
        origins = splice.origins(len(self._keys[0]))
        if [len(part.measures) for part in after.parts] != [len(origins)] * len(self._keys):
            raise Unfit(
                "This edit would change more than it says: the parts would not have the measures that are due."
            )
        come = range(splice.at, splice.at + len(splice.come))
        for part, (was, now) in enumerate(zip(self._before.parts, after.parts, strict=True)):
            for index, (origin, new) in enumerate(zip(origins, now.measures, strict=True)):
                if origin is not None:
                    own: _Permits = [(splice.allowed, None)] if index in come else self._permits(part, origin)
                    self._check_kept(part, was.measures[origin], new, own)
            if None in splice.come:
                old, new = self._replaced(part, after, come)
                self._check(part, old, new, [(splice.allowed, None)], None)

    def _replaced(self, part: int, after: ScoreFacts, come: range) -> tuple[MeasureFacts, MeasureFacts]:
        """The measures that an edit replaces, and those in their place, each as one measure."""
        assert self._plan.splice
        gone = range(come.start, come.start + self._plan.splice.gone)
        new = _in_one(after, part, come)
        old = _in_one(self._before, part, gone).music if gone else Music(length=new.music.length)
        return _with_music(new, old), _with_music(new, with_pieces_united(old, new.music))

    def _permits(self, part: int, index: int) -> _Permits:
        key = self._keys[part][index]
        return [(grant.allowed, grant.items[key]) for grant in self._plan.grants if key in grant.items]

    def _check_kept(self, part: int, old: MeasureFacts, new: MeasureFacts, permits: _Permits) -> None:
        """For a measure that the edit keeps or copies."""
        if old.heading == new.heading and old.holds_the_same(new):
            return
        if _inexact(new.music) < _inexact(old.music):
            permits = [*permits, (_MADE_EXACT, None)]
        if any(each.strand.place == part and new.index in each.notes for each in self.resignings):
            self._check(part, old, new, [*permits, (_WRITTEN_OUT, None)], None)
        else:
            arrivals = self.arrivals.get(self._keys[part][old.index]) or in_their_order(old.music, new.music)
            self._check(part, old, new, permits, arrivals)

    def _check(
        self,
        part: int,
        old: MeasureFacts,
        new: MeasureFacts,
        permits: _Permits,
        arrivals: Mapping[int, int] | None,
    ) -> None:
        side = Side(part, None, old.number, old.index)
        changes = [ScoreChange(what, what.sentence, side, side) for what in _differences(old, new, arrivals)]
        for allowed, items in [(_FOLLOWING, None), *permits]:
            permit = Permit(anywhere=allowed) if items is None else Permit(named=allowed)
            changes = unpermitted(changes, permit, {(part, old.index, item) for item in items or ()})
        if changes:
            name = f", {self._names[part]}" if len(self._names) > 1 else ""
            raise _refusal(f"Measure {old.number or old.index + 1}{name}: {changes[0].message}.")


def _refusal(reason: str) -> Unfit:
    return Unfit(f"This edit would change more than it says. {reason}")


def _inexact(music: Music) -> int:
    """How many notes and rests do not last their written value. A whole-measure rest need not."""
    typed = ((note, note.value.length) for note in music.notes if note.value and note.length)
    return sum(
        note.length != length and not (note.rest and note.length == music.length) for note, length in typed
    )


def _with_music(measure: MeasureFacts, music: Music) -> MeasureFacts:
    return MeasureFacts(measure.index, measure.number, measure.heading, lambda: music)


def _in_one(score: ScoreFacts, part: int, row: range) -> MeasureFacts:
    """A measure that is empty in this part lasts as long as in the others."""
    measures = [score.parts[part].measures[at] for at in row]
    lengths = (max(each.measures[at].music.length for each in score.parts) for at in row)
    return as_one(
        [_with_music(m, replace(m.music, length=n)) for m, n in zip(measures, lengths, strict=True)]
    )


def _differences(
    before: MeasureFacts, after: MeasureFacts, arrivals: Mapping[int, int] | None
) -> Iterator[Difference]:
    with_rests = paired(before.music, after.music, arrivals)
    old, new, partners = without_plain_rests(before.music, after.music, with_rests)
    yield from (change.what for change in header_changes(before.heading, after.heading))
    for what in note_differences(old, new, partners):
        yield what
        yield from _losses(what)
    for ours, theirs in sign_by_sign(old, new):
        signs = sign_differences(ours, theirs, with_rests)
        yield from (what for what in signs if not _keeps_its_place(what, ours, theirs, with_rests))
    # The comparison passes over notes that another change has pushed along, but an edit must declare those too.
    for was, now in partners.items():
        if was.onset != now.onset:
            sentence = f"{named([was], old.meter)} now starts on {beat(now.onset, new.meter)}"
            yield Difference(Aspect.RHYTHM, Verb.CHANGED, frozenset(["onset"]), sentence, (was.item,))
    if new.length != old.length:
        verb, how = (Verb.ADDED, "longer") if new.length > old.length else (Verb.REMOVED, "shorter")
        yield Difference(Aspect.MEASURE, verb, frozenset(["measure length"]), f"it is now {how}")


def _losses(what: Difference) -> Iterator[Difference]:
    """Each mark that goes with a note needs a permit of its own."""
    return (
        what._replace(aspect=mark.aspect, subjects=frozenset([mark.subject]), lost=()) for mark in what.lost
    )


def _keeps_its_place(what: Difference, old: Music, new: Music, partners: Partners) -> bool:
    """A sign that has not moved with the note that starts at its time may have another right place."""
    if what.subjects != {"place"}:
        return False
    was = next(sign for sign in old.signs if sign.item in what.old_items)
    times = [sign.time for sign in new.signs if sign.item in what.new_items and sign.staff == was.staff]
    begun = [(note.onset + note.length, now) for note, now in partners.items() if note.onset < was.time]

    def stays_within(notes: Iterable[NoteFacts]) -> bool:
        return any(now.onset <= time <= now.onset + now.length for now in notes for time in times)

    match was.fact.subject:
        case "measure-style":
            # Repeat signs are set anew where they are true.
            return True
        case "harmony":
            return was.time in times
        case "figured-bass":
            return stays_within(now for end, now in begun if was.time < end)
    return was.time in times or stays_within(now for end, now in begun if was.time <= end)
