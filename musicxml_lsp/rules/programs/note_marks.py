"""Single elements of a note that a program stumbles over: staves, accidentals, fingerings, drums and tremolos."""

import re
from collections.abc import Iterator
from itertools import pairwise

from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.rules.base import Place, Rule, Site
from musicxml_lsp.rules.targets import Program
from musicxml_lsp.score.items import Note
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

from .pitfall import Pitfall, Snag, same_music

_STAFF = same_music("name the first staff")
_ALTER = same_music("write a whole alter")
_KNOWN_TO_PARTITURA = (None, "sharp", "natural", "flat", "double-sharp", "double-flat")
_NOTE_START = re.compile(r"<note[\s>]")
_DECIMAL_ALTER = re.compile(r"alter>\s*[-+0-9]*\.")


def outlined_notes(site: Site) -> Iterator[tuple[int, Note, Node]]:
    for item, (note, node) in enumerate(zip(site.content.items, site.editor.element.children, strict=False)):
        if isinstance(note, Note) and node.name == "note":
            yield item, note, node


def _without_staff(site: Site) -> list[tuple[int, Note, Node]]:
    # Looking at the text first spares most measures an outline.
    texts = (piece.partition("</note>")[0] for piece in _NOTE_START.split(site.editor.source)[1:])
    if (site.measure.end.staves or 1) == 1 or all("<staff>" in text for text in texts):
        return []
    return [each for each in outlined_notes(site) if not each[2].find("staff")]


def _find_staff(site: Site, rule: Rule) -> Iterator[Snag]:
    for item, note, _ in _without_staff(site):
        if not (note.rest or note.chord):
            what = "This note has no <staff>, in a part with several."
            yield Snag(Place(item), what, {Program.MUSIC21: "puts it on each staff"}, note.voice)
            return


def _mend_staff(snag: Snag, site: Site, rule: Rule) -> Iterator[Fix]:
    edits = [
        edit for _, _, node in _without_staff(site) for edit in site.editor.set_child(node, "staff", "1")
    ]
    yield Fix("Write <staff>1</staff> on the measure's notes that have none", edits, _STAFF)


def _find_alter(site: Site, rule: Rule) -> Iterator[Snag]:
    """partitura reads only a whole number. Failing that it takes the accidental, of which it knows five."""
    is_plain = all(note.accidental in _KNOWN_TO_PARTITURA for note in site.content.notes)
    if is_plain and not _DECIMAL_ALTER.search(site.editor.source):
        return
    for item, note, node in outlined_notes(site):
        if note.pitch is None or note.unpitched:
            continue
        alter, is_known = node.find("pitch/alter"), note.accidental in _KNOWN_TO_PARTITURA
        harm = {Program.PARTITURA: "reads another pitch" if is_known else "refuses the file"}
        if alter is None and not is_known:
            yield Snag(Place(item, "accidental"), "This rare accidental has no <alter>.", harm, note.voice)
        elif alter and "." in alter.value:
            is_read_anyway = (
                is_known and note.pitch.alter % 1 == 0 and (note.accidental or not note.pitch.alter)
            )
            if not is_read_anyway:
                yield Snag(Place(item, "pitch/alter"), "This <alter> has a decimal point.", harm, note.voice)


def _mend_alter(snag: Snag, site: Site, rule: Rule) -> Iterator[Fix]:
    event = site.measure.event(snag.place.item)
    if event.note.pitch and (alter := event.note.pitch.alter) % 1 == 0:
        edits: list[Edit] = site.editor.set_child(
            site.editor.item(event.index).nearest("pitch"), "alter", str(int(alter))
        )
        yield Fix(f"Write <alter>{int(alter)}</alter>", edits, _ALTER)


def _find_fingering(site: Site, rule: Rule) -> Iterator[Snag]:
    for item, note, node in outlined_notes(site) if "fingering" in site.editor.source else ():
        technical = node.find("notations/technical")
        if (
            technical
            and (fingering := technical.find("fingering"))
            and not re.search("[0-9]", fingering.value)
        ):
            place = Place(item, "notations/technical/fingering")
            yield Snag(
                place, "This fingering has no digit.", {Program.PARTITURA: "refuses the file"}, note.voice
            )


def _find_drum_chord(site: Site, rule: Rule) -> Iterator[Snag]:
    for before, event in pairwise(site.measure.events):
        if event.note.chord and before.note.unpitched:
            what = "This chord has unpitched notes."
            yield Snag(
                Place(event.index, "chord"), what, {Program.PARTITURA: "refuses the file"}, event.voice_name
            )
            return


def _find_tremolo(site: Site, rule: Rule) -> Iterator[Snag]:
    """musicxml2ly counts a tremolo's strokes from the last plain value that it has written, and needs one."""
    if site.index or site.rank or "tremolo" not in site.editor.source:
        return
    for item, note, node in outlined_notes(site):
        if note.value is None or not (note.value.dots or (note.value.ratio and note.tremolo)):
            return
        if (sign := node.find("notations/ornaments/tremolo")) and sign.value not in ("", "0"):
            what = "The score opens with a tremolo between two notes, or on a dotted one."
            yield Snag(
                Place(item, "notations/ornaments/tremolo"),
                what,
                {Program.LILYPOND: "refuses the file"},
                note.voice,
            )
            return


NO_STAFF = Pitfall("staves-unnamed", (Program.MUSIC21,), _find_staff, _mend_staff)
ODD_ALTER = Pitfall("alters-unread", (Program.PARTITURA,), _find_alter, _mend_alter)
LETTER_FINGERING = Pitfall("fingerings-in-letters", (Program.PARTITURA,), _find_fingering)
DRUM_CHORD = Pitfall("chords-unpitched", (Program.PARTITURA,), _find_drum_chord)
OPENING_TREMOLO = Pitfall("tremolo-at-start", (Program.LILYPOND,), _find_tremolo)
