from collections.abc import Iterator

from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.drafts.draft import draft_of, end_of, lines_of
from musicxml_lsp.edit.drafts.musical import applied, split
from musicxml_lsp.edit.fix import Fix, Kind
from musicxml_lsp.edit.writing.sounds import HEAD_WIDTH
from musicxml_lsp.edit.writing.writer import FOLLOWING, write
from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.machine.state import Guard, Outcome
from musicxml_lsp.rules.base import Place, RawFinding, Rule, RuleOptions, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event, Measure

from .merging_notes import conflicts, merged

_AGAINST_THE_PAGE = 0.1
_REMOVE = Kind(
    "chord: remove a doubled note",
    Permit(((Verb.REMOVED, "note"), Aspect.MARK, Aspect.TIE, Aspect.LYRIC, "accidental")),
)
_SPLIT = Kind("chord: let a doubled note follow", Permit((Aspect.RHYTHM,), FOLLOWING))


class ChordDuplicate(Rule):
    """A chord holds the same pitch twice.

    **Wrong:** C5, E5 and C5 again in one chord.

    **Right:** C5 and E5, with the marks of both C5s on the one that stays. A true unison goes in two voices.

    **Why:** One key cannot be struck twice at once. The copy hardly shows on the page, but players and
    analyses count it.

    **Exceptions:** Notes on different strings or instruments, and unpitched notes with different heads.
    Notes whose `time-only` puts them on different times through a repeat.
    """

    name = "chord-duplicate"
    severity = Severity.WARNING
    may_be_a_trace = True
    example = Example(
        wrong="d1 1/4 C5:1:quarter +E5:1:quarter +C5:1:quarter",
        right="d1 1/4 C5:1:quarter +E5:1:quarter",
    )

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
        editor, is_apart = site.editor, _stands_apart(site, event, twin)
        kept, gone = editor.item(twin.index), editor.item(event.index)
        is_elsewhere = event.note.pitch != twin.note.pitch or kept.get("default-y") != gone.get("default-y")
        title, edits = f"Remove the second {event.note.pitch} on {where}", merged(editor, kept, gone)
        if (event.note.value, event.note.duration) != (twin.note.value, twin.note.duration):
            yield Fix(title, edits, _REMOVE.where("it has another length"))
        elif is_apart or is_elsewhere or conflicts(kept, gone):
            yield Fix(
                title,
                edits,
                _REMOVE.where("it is no mere copy"),
                reason="The chord has this pitch twice.",
                share=_AGAINST_THE_PAGE if is_apart else 1,
            )
        else:
            # Without its height on the page, a copy cannot be told from a note with a wrong pitch.
            case = "it is a copy at the same height" if gone.get("default-y") else "it is a copy"
            yield Fix(title, edits, _REMOVE.where(case), reason="The chord has this pitch twice.")
        line, bar = (
            next(line for line in lines_of(draft) if chord in line),
            measure.limit(event.note.staff) or 0,
        )
        if 0 < chord.length <= bar - end_of(line) and (
            written := write(site, draft, applied(draft, split(chord, chord.items.index(event.index))))
        ):
            yield Fix(
                f"Let the second {event.note.pitch} follow the first on {where}, with no <chord/>",
                written.edits,
                _SPLIT.where("it stands apart" if is_apart else "nothing shows that"),
                share=1 if is_apart else _AGAINST_THE_PAGE,
                reason="Its voice has room for it.",
            )


def _stands_apart(site: Site, event: Event, twin: Event) -> bool | None:
    """Tell whether a doubled note has a syllable, a beam or a place on the page that a mere copy would not.

    None means that nothing tells.
    """
    nodes = site.editor.item(event.index), site.editor.item(twin.index)
    own, other = ([text.value for text in node.find_all("lyric/text")] for node in nodes)
    if (own and own != other) or (event.note.beams and event.note.beams != twin.note.beams):
        return True
    x, twin_x = (read_number(node.get("default-x")) for node in nodes)
    return None if x is None or twin_x is None else x - twin_x > HEAD_WIDTH
