from collections.abc import Iterator

from ..edit.draft import draft_of, end_of, lines_of
from ..edit.fix import Fix, Odds
from ..edit.musical import applied, keep_tones, split
from ..edit.writer import write
from ..machine.state import Guard, Outcome
from ..score import words
from ..score.events import Event, Measure
from .base import Place, RawFinding, Rule, RuleOptions, Severity, Site


class ChordDuplicate(Rule):
    """A chord holds the same pitch twice.

    **Wrong:** C5, E5 and C5 again in one chord.

    **Right:** C5 and E5. A true unison goes in two voices.

    **Why:** One key cannot be struck twice at once. The copy hardly shows on the page, but players and
    analyses count it.

    **Exceptions:** Notes on different strings or instruments, and unpitched notes with different heads.
    Notes whose `time-only` puts them on different times through a repeat.
    """

    name = "chord-duplicate"
    severity = Severity.WARNING
    needs_trouble = True

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        for _, _, event, twin, _ in outcome.failed(Guard.NEW_IN_CHORD):
            if event and twin:
                spelling = f", as {twin.note.pitch}" if twin.note.pitch != event.note.pitch else ""
                message = f"{event.note.pitch} is already in this chord{spelling}."
                yield self.at(event, message, related=[("The same pitch", Place(twin.index))])

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        measure, draft = site.measure, draft_of(site.measure)
        event, twin = measure.event(finding.place.item), measure.event(finding.related[0][1].item)
        chord = next(chord for chord in draft if event.index in chord.items)
        where = words.beat(event.onset, measure.meter(event.note.staff))
        # The copy may be the one that carries the tie.
        carries_tie = bool(event.note.ties) and event.note.ties != twin.note.ties
        odds = Odds.FAIR if _stands_alone(site, event, twin) else Odds.STRONG
        for which, gone in (("second", event), ("first", twin))[: 2 if carries_tie else 1]:
            kept = [tone for tone in chord.tones if tone.item != gone.index]
            if written := write(site, draft, applied(draft, keep_tones(chord, kept))):
                title = f"Remove the {which} {gone.note.pitch} on {where}"
                yield Fix(title, written.change, odds=odds, reason="The chord has this pitch twice.")
        line, bar = (
            next(line for line in lines_of(draft) if chord in line),
            measure.limit(event.note.staff) or 0,
        )
        room = bar - end_of(line)
        if 0 < chord.length <= room and (
            written := write(site, draft, applied(draft, split(chord, chord.items.index(event.index))))
        ):
            lacks_time = (
                room == chord.length or measure.length < bar or any(s.end < 0 for s in measure.shifts)
            )
            yield Fix(
                f"Let the second {event.note.pitch} follow the first on {where}, with no <chord/>",
                written.change,
                odds=Odds.STRONG if lacks_time else Odds.FAIR,
                reason="Its voice has room for it.",
                stand_in=written.within,
            )


def _stands_alone(site: Site, event: Event, twin: Event) -> bool:
    """It has a syllable or a beam that a mere copy would not have."""
    own, other = (
        [text.value for text in site.editor.item(e.index).find_all("lyric/text")] for e in (event, twin)
    )
    return bool(own and own != other) or bool(event.note.beams and event.note.beams != twin.note.beams)
