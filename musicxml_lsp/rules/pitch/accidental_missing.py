from collections.abc import Iterable, Iterator

from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import Fix, Kind
from musicxml_lsp.edit.naming import named
from musicxml_lsp.edit.writing.sounds import set_alter
from musicxml_lsp.rules.base import Place, RawFinding, Rule, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.pitch.accidentals import is_tied_over
from musicxml_lsp.score.pitch.spelling import ACCIDENTALS, on_its_line
from musicxml_lsp.score.pitch.unsigned_notes import Unsigned
from musicxml_lsp.source.edits import Edit

# A new pitch goes on through the note's ties, which may be in later measures.
_FOLLOW = Kind("accidental: let the note sound as it reads", Permit(anywhere=("pitch",)), is_tried=False)
_DRAW = Kind("accidental: draw it", Permit(anywhere=((Verb.ADDED, "accidental"),)), is_tried=False)


class AccidentalMissing(Rule):
    """A note sounds other than the key and the measure's earlier signs say, and has no sign.

    **Wrong:** In D major, an F with no `<alter>` and no `<accidental>`. It is read as F♯ and played as F.

    **Right:** `<alter>1</alter>` in its `<pitch>`, or `<accidental>natural</accidental>`.

    **Why:** `<alter>` is never implied by the key or by an earlier sign. A program that draws only the signs of
    the file shows one pitch and plays another. There is one finding for the notes that one sign would mend.

    **Exceptions:** Files that do not draw their accidentals: those that say so with `<supports>`, and those
    that say nothing and lack more signs than they have. Tied and hidden notes, microtones, tablature,
    percussion and timpani. A sign that only another voice or octave calls for, or that would repeat that of a
    tied note. A run of notes that another key explains is a `key-mismatch`.
    """

    name = "accidental-missing"
    severity = Severity.WARNING
    may_be_a_trace = True
    example = Example(
        wrong="d1 k2 2/4 G#5:1:quarter! F5:1:quarter",
        right="d1 k2 2/4 G#5:1:quarter! F#5:1:quarter",
    )

    def of_note(self, note: Unsigned) -> RawFinding:
        source = "the key" if note.sign is None else "an earlier sign"
        read = note.pitch._replace(alter=note.read_as)
        message = f"This note sounds as {note.pitch}, but has no sign, so {source} makes it read as {read}."
        related = [] if note.sign is None else [("The earlier sign", Place(note.sign, "accidental"))]
        related += [("The same again", Place(item, "pitch")) for item in note.followers]
        return RawFinding(self, message, Place(note.item, "pitch"), note.voice, tuple(related), note)

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        note: Unsigned = finding.detail
        event, read = site.measure.event(note.item), note.pitch._replace(alter=note.read_as)
        # An <alter> is easily forgotten, and seldom written by mistake.
        case = "the note is altered" if note.pitch.alter else "the note is not altered"
        others = f", and {len(note.followers)} more after it" * bool(note.followers)
        yield Fix(f"Make it sound as {read}{others}", sounding_as_read(site, [note]), _FOLLOW.where(case))
        if edits := with_signs(site, [note]):
            title = f"Draw the {ACCIDENTALS[note.pitch.alter]} of {named(site, event)}"
            yield Fix(title, edits, _DRAW.where(case))


def sounding_as_read(site: Site, notes: Iterable[Unsigned]) -> list[Edit]:
    """Give these notes the pitch that is drawn, along with the notes that they are tied to."""
    edits: list[Edit] = []
    for note in notes:
        for item in (note.item, *note.followers):
            for holder, event in _tied_on(site, site.measure.event(item)):
                edits += set_alter(holder.editor, holder.editor.item(event.index), note.read_as)
    return list(dict.fromkeys(edits))


def _tied_on(site: Site, event: Event) -> Iterator[tuple[Site, Event]]:
    """Return the note, and then each that its tie leads to."""
    yield site, event
    while any(tie.start for tie in event.note.ties):
        later = [
            (site, each)
            for each in site.measure.events
            if each.onset >= event.end and each.index != event.index
        ]
        if (following := site.neighbour(1)) and not following.summary.broken:
            later += [(following, each) for each in following.measure.events if not each.onset]
        stops = [
            pair for pair in later if pair[1].note.pitch == event.note.pitch and is_tied_over(pair[1].note)
        ]
        stops = [
            pair
            for pair in stops
            if pair[0] is not site or pair[1].onset > event.onset or pair[1].index > event.index
        ]
        if not stops:
            return
        site, event = min(
            stops, key=lambda pair: (pair[0].index, pair[1].onset, pair[1].voice != event.voice)
        )
        yield site, event


def with_signs(site: Site, notes: Iterable[Unsigned]) -> list[Edit]:
    """Draw the signs of these notes, and those that later notes then need to keep their pitch."""
    signed: dict[int, str] = {}
    for note in notes:
        if note.pitch.alter not in ACCIDENTALS:
            continue
        signed[note.item], alter = ACCIDENTALS[note.pitch.alter], note.pitch.alter
        for later in on_its_line(site.measure, site.measure.event(note.item))[1]:
            if later.note.accidental or later.note.pitch is None:
                break
            if not is_tied_over(later.note) and later.note.pitch.alter != alter:
                if name := ACCIDENTALS.get(alter := later.note.pitch.alter):
                    signed[later.index] = name
    editor = site.editor
    return [
        e for item, name in signed.items() for e in editor.set_child(editor.item(item), "accidental", name)
    ]
