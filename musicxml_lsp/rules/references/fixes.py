"""The fixes that take what a reference has. `python -m benchmarks.proofreading.references CORPUS --fit` measures their kinds."""

from collections.abc import Callable, Container, Iterator, Sequence
from functools import partial

from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import TIMING, Permit
from musicxml_lsp.edit.drafts.draft import Draft, lines_of, timed
from musicxml_lsp.edit.fix import FarEdits, Fix, Kind, nearby_edits
from musicxml_lsp.edit.writing.writer import FOLLOWING, write
from musicxml_lsp.reference.proof import FalseMeasure, LostMeasures, WrongMeter, WrongSigns
from musicxml_lsp.reference.reading.measures import bar_of
from musicxml_lsp.reference.taking.measures import taken, with_measures, without_measure
from musicxml_lsp.reference.taking.signs import with_sign
from musicxml_lsp.reference.tones import sounds
from musicxml_lsp.reference.voting import Rival
from musicxml_lsp.rules.base import Site
from musicxml_lsp.rules.meter.time_signatures import set_meters
from musicxml_lsp.score.items import Pitch
from musicxml_lsp.score.time import Time
from musicxml_lsp.source.edits import Edit

from .findings import Grounds, Objection, measures, named, names_of, sign_name

# Only what the reference contradicts is named. A slur goes with either of its notes, and a long note may get
# the strokes that it has lost.
_NOTES = Kind(
    "reference: take its notes",
    Permit(
        named=(Aspect.NOTE, Aspect.PITCH, Aspect.MARK, Aspect.LYRIC, "place"),
        anywhere=(
            Aspect.RHYTHM,
            Aspect.VOICE,
            Aspect.TIE,
            *FOLLOWING,
            "accidental",
            "tremolo",
            (Verb.REMOVED, "slur"),
        ),
    ),
    is_tried=False,
    replaces_notes=True,
)
# Only pitches are written. But when all of them move, the comparison pairs each note with a neighbour.
_SIGN = Kind(
    "reference: take its key or clef",
    Permit(anywhere=("key", "clef", *_NOTES.permit.named, *_NOTES.permit.anywhere)),
    is_tried=False,
)
_METER = Kind("reference: take its meter", Permit(anywhere=("time", *TIMING)), is_tried=False)
_MOVED = (Aspect.MEASURE, (Verb.ADDED, Aspect.SIGN), (Verb.REMOVED, Aspect.SIGN), "place")
_LOST = Kind("reference: add lost measures", Permit(anywhere=_MOVED), is_tried=False, replaces_notes=True)
_FALSE = Kind(
    "reference: remove a false measure", Permit(anywhere=_MOVED), is_tried=False, replaces_notes=True
)


_LONG_RUN = 3


def _kind(kind: Kind, grounds: Grounds) -> Kind:
    # No seeded slip can show how often an editor differs on purpose.
    return kind.where(grounds).only_offered() if grounds is Grounds.CAREFUL else kind.where(grounds)


def fixes_for(objection: Objection, site: Site) -> Iterator[Fix]:
    def far(title: str, kind: Kind, grounds: Grounds, source: str, work: Callable[[], list[Edit]]) -> Fix:
        return Fix(title, FarEdits(work), _kind(kind, grounds), reason=_reason(source, grounds))

    # A fault of the rhythm in one part says little about a sign or a measure of all parts.
    whole, parts = objection._replace(is_suspect=False), list(site.in_parts())
    is_partwise = site.editor.element.name == "measure"
    match objection.fault:
        case WrongSigns(runs, reading):
            # No editor changes measure after measure just as another sign would.
            sign, is_long = runs[0][1].sign, sum(len(run.readings) for _, run in runs) >= _LONG_RUN
            yield far(
                f"Take the {sign_name(sign, sign.theirs)}, and let the notes follow it",
                _SIGN,
                whole._replace(is_misread=whole.is_misread or is_long).grounds(reading.collation, 1),
                reading.edition.name,
                lambda: [edit for part, run in runs for edit in with_sign(parts[part], run)],
            )
        case WrongMeter(rows, meter, reading):
            yield far(
                f"Set the meter to {meter.label} for {measures(len(rows))}",
                _METER,
                whole.grounds(reading.collation, 1),
                reading.edition.name,
                lambda: [edit for each in parts for edit in set_meters(each, [meter] * len(rows), tidy=True)],
            )
        case LostMeasures(readings, is_before, collations):
            if is_partwise and not any(each.summary.broken for each in parts):
                yield far(
                    f"Add the {'measure' if len(readings) == 1 else measures(len(readings))} of the reference",
                    _LOST.where("from MIDI") if collations[0].edition.is_played else _LOST,
                    whole.grounds(collations[0], len(collations)),
                    names_of(collations),
                    lambda: [
                        edit
                        for part, each in enumerate(parts)
                        for edit in with_measures(each, [own[part] for own in readings], is_before)
                    ],
                )
        case FalseMeasure(collations):
            if is_partwise and not any(each.summary.broken for each in parts):
                yield far(
                    "Remove this measure" + " from all parts" * (len(parts) > 1),
                    _FALSE,
                    whole.grounds(collations[0], len(collations)),
                    names_of(collations),
                    lambda: [edit for each in parts for edit in without_measure(each)],
                )
        case rivals:
            yield from filter(None, (_taking(objection, site, rivals, rival) for rival in rivals))


def _taking(objection: Objection, site: Site, rivals: Sequence[Rival], rival: Rival) -> Fix | None:
    reading = rival.reading
    if (found := taken(site, reading)) is None:
        return None
    old, new, ties, is_sure, confirmed = found
    if (written := write(site, old, new)) is None:
        return None
    edits: Sequence[Edit] = written.edits
    if isinstance(edits, FarEdits):
        edits = FarEdits(partial(_joined, edits, ties), [*nearby_edits(edits), *ties])
    else:
        edits = [*edits, *ties]
    grounds = objection.grounds(reading.collation, len(rival.names), is_disputed=len(rivals) > 1)
    kind = _kind(_NOTES.where(_case(objection, site, rival, grounds, new, is_sure)), grounds)
    if rival is not rivals[0]:
        kind = _NOTES.where("another reading is likelier")
    kept = {item for chord in new for item in chord.items}
    # Such a note is written anew, as in another voice, and what it carried would go with the old one.
    if any(_carries_something(site, item) for item in confirmed - kept):
        kind = kind.only_offered()
    if _may_lose_a_syllable(site, new):
        kind = kind.only_offered()
    if reading.edition.is_played and _loses_an_unnamed_note(site, new, rival):
        kind = kind.only_offered()
    # Of two notes with one pitch, the comparison cannot tell which has gone.
    gone = {e.note.pitch for e in site.measure.events if e.index not in confirmed & kept}
    gone |= _parted_unisons(site, new)
    right = {e.index for e in site.measure.events if e.note.pitch not in gone}
    on = [(site.key, item) for item in _contradicted(site, old, right)]
    source = "the majority" if rival.is_pieced else named(rival.names)
    return Fix(f"Take the notes of {source}", edits, kind, on, reason=_reason(named(rival.names), grounds))


def _contradicted(site: Site, old: Draft, right: Container[int]) -> Iterator[int]:
    """Yield the items that the guard lets change: all but the `right` notes and the signs that stand before those."""
    heads = {chord.items[0] for chord in old if any(item in right for item in chord.items)}
    steps, is_before_a_right_note = {item for chord in old for item in chord.items}, False
    for item in reversed(range(len(site.measure.content.items))):
        if item in steps:
            is_before_a_right_note = item in heads
        if item not in right and (item in steps or not is_before_a_right_note):
            yield item


def _loses_an_unnamed_note(site: Site, new: Draft, rival: Rival) -> bool:
    """Tell whether a note goes, although the finding says nothing against it."""
    objected = {tone.item for tone in rival.found.ours}
    tones = [(onset, tone) for line in lines_of(new) for onset, chord in timed(line) for tone in chord.tones]
    kept = {(tone.item, tone.note.height) for _, tone in tones}
    sounding = {(onset, tone.note.height) for onset, tone in tones}
    return any(
        (event.index, event.note.height) not in kept and (event.onset, event.note.height) not in sounding
        for event in site.measure.events
        if event.note.pitch and event.length and event.index not in objected
    )


def _parted_unisons(site: Site, new: Draft) -> set[Pitch | None]:
    """Return the pitches that two of our notes share at one time, where one of the two keeps it."""
    heights = {tone.item: tone.note.height for chord in new for tone in chord.tones}
    stays: dict[tuple[Time, Pitch | None], set[bool]] = {}
    for event in site.measure.events:
        is_kept = heights.get(event.index) == event.note.height
        stays.setdefault((event.onset, event.note.pitch), set()).add(is_kept)
    return {pitch for (_, pitch), fates in stays.items() if pitch and len(fates) == 2}


def _may_lose_a_syllable(site: Site, new: Draft) -> bool:
    """Tell whether a sung note goes while another comes, which may be the same one, misread."""
    tones = [tone for chord in new if chord.sounds for tone in chord.tones]
    kept = {item for tone in tones for item in (tone.item, tone.heir_of)}
    return any(tone.item is None for tone in tones) and any(
        event.note.has_lyric for event in site.measure.events if event.index not in kept
    )


def _carries_something(site: Site, item: int | None) -> bool:
    note = site.editor.item(item)
    marks = (mark for notations in note.find_all("notations") for mark in notations.children)
    return bool(note.get("id") or note.find("lyric")) or any(m.name not in ("tied", "tuplet") for m in marks)


def _joined(edits: Sequence[Edit], more: Sequence[Edit]) -> list[Edit]:
    return [*edits, *more]


def _case(objection: Objection, site: Site, rival: Rival, grounds: Grounds, new: Draft, is_sure: bool) -> str:
    """Name what makes a reading more or less likely to be what was printed."""
    reading, (ours, theirs) = rival.reading, rival.found
    if rival.is_pieced:
        return "pieced together"
    if not reading.bar.is_sound:
        return "it overflows there"
    if grounds is Grounds.DOUBTFUL:
        has_more = len(sounds(reading.bar.tones)) > len(sounds(bar_of(site.measure).tones))
        return "it has more notes" if has_more and objection.is_misread else "it has no more notes"
    # Editions differ in a single pitch, in grace notes, and in how long a note of a chord is held.
    is_one_pitch = len(ours) == len(theirs) == 1 and ours[0].onset == theirs[0].onset
    is_one_pitch = is_one_pitch and ours[0].height != theirs[0].height
    only_lengths = {tone[:3:2] for tone in ours if tone.length} == {
        tone[:3:2] for tone in theirs if tone.length
    }
    is_detail = is_one_pitch or (only_lengths and bool(ours or theirs) and not objection.is_suspect)
    if not reading.edition.is_played:
        return "written, a detail differs" if is_detail else "written"
    known = {event.note.pitch for event in site.measure.events}
    notes = (tone.note for chord in new for tone in chord.tones)
    altered = [note.pitch for note in notes if note.pitch and note.accidental and note.pitch not in known]
    # Nothing tells a sharp from a flat where our measure has no note on that line.
    lines = {pitch[::2] for pitch in known if pitch}
    if not is_sure or any(pitch.alter and pitch[::2] not in lines for pitch in altered):
        return "from MIDI with a guess"
    if altered:
        return "from MIDI with new accidentals"
    return "from MIDI, a detail differs" if is_detail else "from MIDI"


def _reason(source: str, grounds: Grounds) -> str:
    said = {
        Grounds.AGREED: f"{source} agree on this.",
        Grounds.DISPUTED: f"This follows {source}, from which another reference differs.",
        Grounds.DOUBTFUL: f"This follows {source}, which may be misread too.",
        Grounds.MISREAD: f"This follows {source}, and the score seems to be misread.",
        Grounds.SUSPECT: f"This follows {source}, and the measure has a fault of its own.",
        Grounds.CAREFUL: f"This follows {source}, whose editor may differ on purpose.",
    }
    return said[grounds]
